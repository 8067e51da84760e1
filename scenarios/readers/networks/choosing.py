"""Chooses the reader for a network file."""

from dataclasses import replace
from pathlib import Path

from ...errors import Findings
from ...settings import NetworkSettings
from ..conventions.directions import FORTH
from ..conventions.headers import LINK_COLUMNS
from ..files import read_sheet
from ..formats.archives import unpacked
from ..formats.kinds import OSM, Kind, is_geodatabase, kind_of
from ..formats.tntp import read_tntp
from .gmns import is_gmns, roads_of_gmns
from .graphs import read_graphml
from .nodes import read_nodes
from .osm import read_osm
from .roads import Nodes, Roads
from .simulators import SIMULATORS, read_simulated
from .tables import roads_of_sheet


def read_roads(
    links: Path, nodes: Path | None, settings: NetworkSettings, findings: Findings
) -> Roads:
    wanted = LINK_COLUMNS.renamed(settings.columns)
    with unpacked(links_in(links), wanted, settings, findings) as (file, settings):
        if (kind := kind_of(file)) in OSM:
            return read_osm(file, settings, findings)
        if kind is Kind.GRAPHML or kind in SIMULATORS:
            roads = (
                read_graphml(file, settings, findings)
                if kind is Kind.GRAPHML
                else read_simulated(file, kind, settings, findings)
            )
            return replace(roads, nodes=read_nodes(nodes, settings, findings)) if nodes else roads
        if kind is Kind.TNTP:
            return _read_tntp(file, read_nodes(nodes, settings, findings), settings, findings)
        sheet = read_sheet(file, wanted, settings, findings)
        if is_gmns(file, sheet):
            return roads_of_gmns(sheet, file.parent, nodes, settings, findings)
        return roads_of_sheet(sheet, read_nodes(nodes, settings, findings), settings, findings)


def links_in(path: Path) -> Path:
    """A GMNS network may be named by its folder."""
    return path / "link.csv" if path.is_dir() and not is_geodatabase(path) else path


def _read_tntp(path: Path, nodes: Nodes, settings: NetworkSettings, findings: Findings) -> Roads:
    sheet, tags = read_tntp(path, findings, settings.encoding)
    roads = roads_of_sheet(sheet.where(settings.where), nodes, settings, findings, FORTH)
    first = tags.get("FIRST THRU NODE", "")
    ends = {*roads.links["from"], *roads.links["to"]} if first.isdecimal() else ()
    centroids = {node for node in ends if node.isdecimal() and int(node) < int(first)}
    return replace(roads, nodes=replace(nodes, centroids=nodes.centroids | centroids))
