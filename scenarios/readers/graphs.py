"""NetworkX graphs to roads."""

from typing import Any

import networkx as nx
import pandas as pd

from ..errors import Findings
from ..settings import NetworkSettings
from .roads import LINK_COLUMNS, NODE_COLUMNS, Roads, link_frame, points
from .table import Table


def roads_of_graph(
    name: str, graph: "nx.Graph[Any]", settings: NetworkSettings, findings: Findings
) -> Roads:
    """Edge and node attributes count as the columns of a links table and a nodes table."""
    edges = list(graph.edges(data=True))
    ends = [str(tail) for tail, _, _ in edges], [str(head) for _, head, _ in edges]
    labels = [f"{tail} to {head}" for tail, head, _ in edges]
    frame = pd.DataFrame([data for _, _, data in edges], index=labels, dtype=object)
    links = Table.of(name, frame, LINK_COLUMNS.renamed(settings.columns), findings, "edge")
    ids = [str(node) for node in graph]
    frame = pd.DataFrame([data for _, data in graph.nodes(data=True)], index=ids, dtype=object)
    nodes = Table.of(name, frame, NODE_COLUMNS.renamed(settings.columns), findings, "node")
    return Roads(
        name,
        link_frame(links, settings, not graph.is_directed(), ends),
        pd.DataFrame(points(nodes), columns=["lon", "lat"], index=ids),
    )
