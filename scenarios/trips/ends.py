"""Where trips start and end: at a node, a zone, a named place or a point."""

import numpy as np

from ..arrays import Ints
from ..network.network import Network
from ..readers.cells.coordinates import points
from ..readers.columns import fold
from ..readers.table import Table
from ..settings import TripSettings
from .snapping import Snapping

_ENDS = "origin", "destination"


def read_ends(table: Table, network: Network, settings: TripSettings) -> tuple[Ints, Ints]:
    """Each row's origin and destination, or -1 where that is recorded as a problem."""
    by_zone, nodes, lonlat = _names_zones(table, network), [], []
    for end in _ENDS:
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


def _names_zones(table: Table, network: Network) -> bool:
    """As the headers say, or else as the cells show. Volumes are usually between zones."""
    headers = fold(" ".join(table.titles.get(end, "") for end in _ENDS))
    texts = {text for end in _ENDS for text in table.text(end)} - {""}
    says_zone = "zone" in headers or "taz" in headers
    if not texts or "node" in headers or not network.zones:
        if texts and says_zone:
            table.warn(
                f"{network.name} has no zones, so zone ids are taken as node ids. If they "
                "differ, give the nodes a column zone, or set network.zones."
            )
        return False
    if network.places.are_drawn and ("volume" in table or "single_unit" in table):
        return True
    nodes, zones = network.places.find(texts), network.places.find(texts, by_zone=True)
    if says_zone or len(nodes) != len(zones) or nodes == zones:
        return says_zone or len(zones) > len(nodes)
    by_zone = "volume" in table
    table.warn(
        f"its ends could be nodes or zones, and are read as {'zones' if by_zone else 'nodes'}. "
        "Say which in the headers, as in origin_zone or origin_node."
    )
    return by_zone
