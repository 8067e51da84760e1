"""The General Modeling Network Specification: link.csv, node.csv and config.csv in one folder."""

from dataclasses import replace
from pathlib import Path

from ...errors import Findings
from ...settings import NetworkSettings
from ..conventions.columns import Columns, columns, fold, unit_named
from ..conventions.directions import FORTH
from ..conventions.units import LENGTH, SPEED, Quantity
from ..files import read_table
from ..input_file import InputFile
from ..sheet import Sheet
from .nodes import read_nodes
from .roads import Nodes, Roads, Units
from .tables import roads_of_sheet

_CONFIG = columns(long_length="", speed="", crs="")
_GROUPS = columns(use_group="", uses="")


def is_gmns(path: Path, sheet: Sheet) -> bool:
    headers = set(map(fold, sheet.frame.columns))
    named = path.name.lower() == "link.csv" or (path.parent / "config.csv").is_file()
    return named and "from_node_id" in headers and sheet.geometries is None


def roads_of_gmns(
    links: Sheet,
    source: InputFile,
    nodes: Nodes | None,
    settings: NetworkSettings,
    findings: Findings,
) -> Roads:
    """A link whose `directed` is blank is one-way, as GMNS networks list both directions."""

    folder = source.path.parent

    def optional(name: str, wanted: Columns) -> dict[str, list[str]]:
        if not (folder / name).is_file():
            return {column: [] for column in wanted.headers}
        table = read_table(
            [InputFile(folder / name).keyed(encoding=source.keys.encoding)], wanted, findings
        )
        return {column: table.optional(column) for column in wanted.headers}

    def unit(key: str, quantity: Quantity, setting: str) -> str | None:
        found = unit_named(config[key], quantity)
        if config[key] and not found and not getattr(settings, setting):
            findings.problems.append(
                f'config.csv: {key} "{config[key]}" is not a known unit. Set network.{setting}.'
            )
        return found

    config = {key: "".join(cells[:1]) for key, cells in optional("config.csv", _CONFIG).items()}
    usual = Units(
        unit("long_length", LENGTH, "length_unit"), None, unit("speed", SPEED, "speed_unit")
    )
    groups = {
        name.lower(): uses
        for name, uses in zip(*optional("use_group.csv", _GROUPS).values(), strict=True)
    }
    source = source.keyed(crs=source.keys.crs or config["crs"] or None)
    beside = replace(source, path=folder / "node.csv").keyed(where={}, layer=None)
    known = nodes or (read_nodes([beside], findings) if beside.path.is_file() else Nodes())
    roads = roads_of_sheet(links, source, known, settings, findings, FORTH, usual, groups)
    return replace(roads, nodes=replace(known, centroids=known.centroids or _implied(roads)))


def _implied(roads: Roads) -> frozenset[str]:
    """By custom a centroid has its zone's id. A node that the roads hang on is none."""
    import networkx as nx  # slow to import, and seldom needed

    alike = {node for node, zone in roads.nodes.zones.items() if node == zone}
    graph: nx.Graph[str] = nx.Graph(
        roads.links[["from", "to"]].to_numpy().tolist() if alike else []
    )
    rest = graph.subgraph(set(graph) - alike)
    apart = nx.number_connected_components(rest) > nx.number_connected_components(graph)
    return frozenset(() if apart or len(rest) <= len(alike) else alike)
