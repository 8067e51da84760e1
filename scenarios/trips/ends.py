"""Where trips start and end: at a node, a zone, a named place or a point."""

from dataclasses import replace

import numpy as np

from ..arrays import Ints
from ..network.network import Network
from ..network.node_lookup import by_name_or_point
from ..readers.conventions.columns import fold
from ..readers.conventions.headers import KINDS_OF_END
from ..readers.coordinates import points
from ..readers.input_file import InputFile
from ..readers.table import Table
from ..settings import TripSettings
from .trip_ends import Snapping

_ENDS = "origin", "destination"


def read_ends(table: Table, network: Network, settings: TripSettings) -> tuple[Ints, Ints]:
    """Each row's origin and destination, or -1 where that is recorded as a problem."""
    by_zone = _names_zones(table, network)
    nodes = []
    lonlat = []
    for end in _ENDS:
        table = by_name_or_point(table, network, end, f"{end}_", settings.snap_m, by_zone)
        table.require(end, f"{end}_lon", f"{end}_x", f"{end}_geometry")
        nodes.append(network.places.nodes_in(table, end, network.name, by_zone))
        unnamed = np.array([not name for name in table.text(end)], dtype=bool)
        lonlat.append(np.where(unnamed[:, None], points(table, f"{end}_"), np.nan))
        empty = unnamed & np.isnan(lonlat[-1]).any(axis=1)
        table.reject(empty, lambda _, end=end: f"{end} is empty. Fill it in.")  # type: ignore[misc]
    if np.isnan(np.sum(lonlat, axis=2)).all():
        return nodes[0], nodes[1]
    network.coordinates(table.name)
    return Snapping(table, network, settings.snap_m, np.array(nodes), np.array(lonlat)).ends()


def with_ends_named(source: InputFile) -> InputFile:
    """`columns.origin_zone` and its like name an end's column, and say what it holds."""
    stated = source.keys.columns
    ends = {end: stated[kind] for kind, end in KINDS_OF_END.items() if kind in stated}
    shared = source.shared | {KINDS_OF_END[kind] for kind in source.shared & KINDS_OF_END.keys()}
    return replace(source.keyed(columns=stated | ends), shared=shared)


def _names_zones(table: Table, network: Network) -> bool:
    """As the scenario or the headers say, or else as the cells show. Volumes are between zones."""
    stated = " ".join(KINDS_OF_END.keys() & table.source.keys.columns.keys())
    headers = stated or fold(" ".join(table.titles.get(end, "") for end in _ENDS))
    texts = {text for end in _ENDS for text in table.text(end)} - {""}
    says_zone = "zone" in headers or "taz" in headers
    if not texts or "node" in headers:
        return False
    nodes = network.places.find(texts)
    zones = network.places.find(texts, by_zone=True)
    if not network.zones:
        if says_zone and nodes and all(map(str.isdecimal, texts)):
            answers = {'network.zones = "..."': "a layer of the zones"} | _saying("node", table)
            table.ask(f"its ends are zones, and {network.name} has none.", answers)
        return False
    has_volumes = "volume" in table or "single_unit" in table
    if network.places.are_drawn and has_volumes:
        return True
    if says_zone or len(nodes) != len(zones) or nodes == zones:
        return says_zone or len(zones) > len(nodes)
    if not has_volumes:
        answers = _saying("node", table) | _saying("zone", table)
        table.ask("its ends could be nodes or zones, which are other places.", answers)
    table.note("its ends are zones")
    return True


def _saying(kind: str, table: Table) -> dict[str, str]:
    line = table.source.line(f"columns.origin_{kind}", table.titles.get("origin", "origin"))
    return {line: f"both ends are the ids of {kind}s"}
