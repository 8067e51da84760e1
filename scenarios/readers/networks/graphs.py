"""NetworkX graphs and GraphML files, those of OSMnx included."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...errors import Findings
from ...settings import NetworkSettings
from ..conventions.columns import fold
from ..conventions.directions import BOTH, FORTH
from ..conventions.headers import LINK_COLUMNS, NODE_COLUMNS
from ..filters import filtered
from ..formats.text import read_text, unreadable
from ..input_file import InputFile
from ..sheet import Sheet
from .nodes import nodes_of
from .roads import Roads, Units
from .tables import roads_of_sheet

if TYPE_CHECKING:
    import networkx as nx


def read_graphml(source: InputFile, settings: NetworkSettings, findings: Findings) -> Roads:
    graph = parse_graphml(source.path, source.keys.encoding)
    return roads_of_graph(source.path.name, graph, source, settings, findings)


def parse_graphml(path: Path, encoding: str | None) -> "nx.Graph[Any]":
    import networkx as nx  # slow to import, and seldom needed

    text = re.sub(r"^\s*<\?xml[^>]*>", "", read_text(path, encoding))  # it is decoded now
    with unreadable(path, "GraphML", "Export the file again."):
        graph: nx.Graph[Any] = nx.parse_graphml(text, force_multigraph=True)
    return graph


def edges_of(name: str, graph: "nx.Graph[Any]") -> Sheet:
    defaults = graph.graph.get("edge_default", {})
    rows = [defaults | data | _ends(a, b, data, graph) for a, b, data in graph.edges(data=True)]
    edges = pd.DataFrame(rows, [f"{row['from']} to {row['to']}" for row in rows], dtype=object)
    edges = edges.drop(columns=[c for c in edges if fold(c) in ("from", "to") and c != fold(c)])
    if graph.is_directed():  # each direction is an edge of its own, whatever its street is like
        edges = edges.drop(columns="oneway", errors="ignore")
    return Sheet(name, edges, "edge", crs=graph.graph.get("crs"))


def roads_of_graph(
    name: str,
    graph: "nx.Graph[Any]",
    source: InputFile,
    settings: NetworkSettings,
    findings: Findings,
) -> Roads:
    """Edge and node attributes count as the columns of a links table and a nodes table."""
    crs = graph.graph.get("crs")
    rows = [data | {"id": str(node)} for node, data in graph.nodes(data=True)]
    nodes = Sheet(name, pd.DataFrame(rows, list(map(str, graph)), dtype=object), "node", crs=crs)
    from_osmnx = "osmnx" in str(graph.graph.get("created_with")).lower()
    return roads_of_sheet(
        filtered(edges_of(name, graph), LINK_COLUMNS, source, findings),
        source,
        nodes_of(nodes.table(NODE_COLUMNS, findings, source)),
        settings,
        findings,
        FORTH if graph.is_directed() else BOTH,
        Units("m", "s", "kmh") if from_osmnx else Units(),
    )


def _ends(a: Any, b: Any, data: dict[str, Any], graph: "nx.Graph[Any]") -> dict[str, str]:
    """An undirected edge has no order of its own, so OSMnx notes that of the street."""
    turned = not graph.is_directed() and (str(data.get("from")), str(data.get("to"))) == (
        str(b),
        str(a),
    )
    return {"from": str(b if turned else a), "to": str(a if turned else b)}
