"""A table of nodes: their places, names and zones."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...errors import Findings
from ..conventions.headers import NODE_COLUMNS
from ..conventions.words import CENTROIDS
from ..coordinates import UnknownCrsError, points
from ..files import read_table
from ..input_file import InputFile
from ..table import Table
from .roads import Nodes


def read_nodes(sources: Sequence[InputFile], findings: Findings) -> Nodes:
    with findings.collecting():
        table = read_table(sources, NODE_COLUMNS, findings)
        if (totals := table.totals()).any():
            table = table.without(totals & ~table.has_point(), "of totals")
        if table.geometries is None and len(table.titles) == 1:
            table.require("lon", "x")
        return nodes_of(table)
    return Nodes()


def nodes_of(table: Table) -> Nodes:
    ids = table.ids("id" if "id" in table or "name" not in table else "name")
    kinds = (
        kind.casefold() in CENTROIDS or "centroid" in kind.casefold() for kind in table.text("kind")
    )
    centroid = table.flags("centroid") | np.fromiter(kinds, bool, len(table))
    nodes = Nodes(
        names={node: name for node, name in zip(ids, table.optional("name"), strict=True) if name},
        zones={node: zone for node, zone in zip(ids, table.optional("zone"), strict=True) if zone},
        centroids=frozenset(np.array(ids, dtype=object)[centroid]),
    )
    try:
        lonlat = pd.DataFrame(points(table), pd.Index(ids, dtype=object), ["lon", "lat"])
    except UnknownCrsError as error:
        table.findings.warnings.append(f"{error} Until then the network has no coordinates.")
        return nodes
    bare = table.geometries is None and table.crs is None and "lon" not in table
    return replace(nodes, lonlat=lonlat, maybe_plane=bare)
