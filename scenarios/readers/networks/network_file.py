"""Chooses the reader for a network file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...errors import Findings
from ...settings import NetworkSettings
from ..conventions.directions import FORTH
from ..conventions.headers import LINK_COLUMNS
from ..files import read_sheet
from ..filters import filtered
from ..formats.archives import unpacked
from ..formats.kinds import OSM, FileKind, is_geodatabase, kind_of
from ..formats.tntp import read_tntp
from ..input_file import InputFile
from .gmns import is_gmns, roads_of_gmns
from .graphs import read_graphml
from .nodes import read_nodes
from .osm import read_osm
from .roads import Nodes, Roads, merged
from .simulators import SIMULATORS, read_simulated
from .tables import roads_of_sheet


def read_roads(
    links: Sequence[InputFile],
    nodes: Sequence[InputFile],
    settings: NetworkSettings,
    findings: Findings,
) -> Roads:
    stated = read_nodes(nodes, findings) if nodes else None
    return merged([_read(source, stated, settings, findings) for source in links])


def _read(
    source: InputFile, nodes: Nodes | None, settings: NetworkSettings, findings: Findings
) -> Roads:
    """The `nodes` that a scenario names replace any that the file has."""
    wanted = LINK_COLUMNS.renamed(source.keys.columns)
    with unpacked(replace(source, path=links_in(source.path)), wanted, findings) as file:
        if (kind := kind_of(file.path)) in OSM:
            return read_osm(file, settings, findings)
        if kind is FileKind.GRAPHML:
            roads = read_graphml(file, settings, findings)
            return replace(roads, nodes=nodes or roads.nodes)
        if kind in SIMULATORS:
            roads = read_simulated(file, kind, settings, findings)
            return replace(roads, nodes=nodes or roads.nodes)
        if kind is FileKind.TNTP:
            return _read_tntp(file, nodes or Nodes(), settings, findings)
        sheet = read_sheet(file, LINK_COLUMNS, findings)
        if is_gmns(file.path, sheet):
            return roads_of_gmns(sheet, file, nodes, settings, findings)
        return roads_of_sheet(sheet, file, nodes or Nodes(), settings, findings)


def links_in(path: Path) -> Path:
    """A GMNS network may be named by its folder."""
    return path / "link.csv" if path.is_dir() and not is_geodatabase(path) else path


def _read_tntp(
    source: InputFile, nodes: Nodes, settings: NetworkSettings, findings: Findings
) -> Roads:
    sheet, tags = read_tntp(source.path, findings, source.keys.encoding)
    sheet = filtered(sheet, LINK_COLUMNS, source, findings)
    roads = roads_of_sheet(sheet, source, nodes, settings, findings, FORTH)
    first = tags.get("FIRST THRU NODE", "")
    ends = {*roads.links["from"], *roads.links["to"]} if first.isdecimal() else ()
    centroids = {node for node in ends if node.isdecimal() and int(node) < int(first)}
    return replace(roads, nodes=replace(nodes, centroids=nodes.centroids | centroids))
