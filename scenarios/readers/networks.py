"""Chooses the reader for a network file."""

from pathlib import Path

from ..errors import Findings
from ..settings import NetworkSettings
from .delimited import read_table
from .geojson import read_geojson
from .lines import roads_of_lines
from .roads import LINK_COLUMNS, NODE_COLUMNS, Roads, link_frame, no_nodes, node_frame


def read_roads(
    links: Path, nodes: Path | None, settings: NetworkSettings, findings: Findings
) -> Roads:
    if links.suffix.lower() in {".geojson", ".json"}:
        properties, geometries = read_geojson(links, settings.encoding)
        return roads_of_lines(links.name, properties, geometries, settings, findings)
    places = no_nodes()
    if nodes is not None:
        with findings.collecting():
            wanted = NODE_COLUMNS.renamed(settings.columns)
            places = node_frame(read_table(nodes, wanted, findings, settings.encoding))
    table = read_table(links, LINK_COLUMNS.renamed(settings.columns), findings, settings.encoding)
    return Roads(links.name, link_frame(table, settings, two_way=True), places)
