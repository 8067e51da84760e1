"""Roads that nearly meet. Such a gap in a map cuts routes that exist on the ground."""

from bisect import bisect_left

import numpy as np
import pandas as pd
import scipy
import shapely
from scipy.sparse.csgraph import dijkstra

from ..arrays import Ints
from ..errors import Findings
from ..geometry import groups_of, projection
from ..settings import NetworkSettings
from .network import Network
from .routes import fastest_minutes

_NEAR_MISS_M = 500  # more asks about roads that truly end near each other
_DETOUR_MIN = 10  # round a gap between two ends; a shorter way round hardly changes a trip
_MOST_PAIRS, _MOST_TRIPS = 200, 2000  # that are tried for a detour; more take longer to load


def ask_about_gaps(
    network: Network, origin: Ints, destination: Ints, settings: NetworkSettings, findings: Findings
) -> None:
    """Ask about the near misses that keep these trips from their destinations, or send them round.

    A user who has set `join_m` or `merge_m` has said what is a miss.
    """
    key = "join_m" if network.places.numbered else "merge_m"
    if network.lonlat is None or {key, "merge_m"} & settings.model_fields_set:
        return
    is_apart = network.piece[origin] != network.piece[destination]
    gaps = (
        _between_pieces(network, origin[is_apart], destination[is_apart])
        if is_apart.any()
        else None
    )
    if (gaps is None or gaps.empty) and network.places.numbered:
        gaps = _with_a_detour(network, origin[~is_apart], destination[~is_apart])
    if gaps is None or gaps.empty:
        return
    node, metres = int(gaps["node"].iloc[-1]), float(gaps["metres"].iloc[-1])
    lon, lat = network.lonlat[node]
    findings.ask(
        f"{network.name}: a road ends {metres:,.0f} m short of another, at lat {lat:.5f} and lon "
        f"{lon:.5f}, so some trips have no route or a long way round.",
        {
            f"network.{key} = {10 * (metres // 10 + 1):.0f}": "the roads meet there",
            f"network.{key} = {getattr(settings, key):g}": "they do not",
        },
    )


def _dead_ends(network: Network) -> Ints:
    return np.flatnonzero((np.bincount(network.tails) == 1) & network.through)


def _between_pieces(network: Network, origin: Ints, destination: Ints) -> pd.DataFrame:
    """The narrowest gaps, up to the last whose closing joins the pieces of one of these trips."""
    project = projection(network.positions)
    piece = network.piece
    spots = shapely.points(project(network.positions))
    if network.places.numbered:  # a loose end can join any part of a line
        ends = _dead_ends(network)
        others = shapely.transform(network.lines, project)
        piece_of_other = piece[network.ends[:, 0]]
    else:
        ends = _dead_ends(network)
        others = spots
        piece_of_other = piece
    end, other = shapely.STRtree(others).query(spots[ends], "dwithin", _NEAR_MISS_M)
    gaps = pd.DataFrame(
        {
            "node": ends[end],
            "one": piece[ends[end]],
            "other": piece_of_other[other],
            "metres": shapely.distance(spots[ends[end]], others[other]),
        }
    )
    gaps = gaps.query("one != other").sort_values("metres").drop_duplicates(["one", "other"])
    wanted = np.unique([piece[origin], piece[destination]], axis=1)

    def joined(count: int) -> int:
        group = groups_of(gaps[["one", "other"]].to_numpy()[:count], network.pieces)
        return int((group[wanted[0]] == group[wanted[1]]).sum())

    return gaps[: bisect_left(range(len(gaps) + 1), joined(len(gaps)), key=joined)]


def _with_a_detour(network: Network, origin: Ints, destination: Ints) -> pd.DataFrame:
    """The gaps between two dead ends that a trip would cross to save time, the narrowest first."""
    ends = _dead_ends(network)
    ends = ends[np.isin(ends, network.ends[np.isfinite(network.minutes[:, 1])])]
    spots = projection(network.positions)(network.positions)
    pairs = ends[scipy.spatial.KDTree(spots[ends]).query_pairs(_NEAR_MISS_M, output_type="ndarray")]
    pairs = pairs[network.piece[pairs[:, 0]] == network.piece[pairs[:, 1]]][:_MOST_PAIRS]
    trips = np.unique([origin, destination], axis=1)[:, :: len(origin) // _MOST_TRIPS + 1]
    direct = fastest_minutes(network, *trips) if len(pairs) else np.zeros(0)
    found = []
    for pair in pairs:
        minutes = dijkstra(network.matrix, directed=False, indices=pair)
        across = (minutes[:, trips[0]] + minutes[::-1, trips[1]]).min(axis=0)
        if (np.isfinite(direct) & (across + _DETOUR_MIN < direct)).any() and minutes[
            0, pair[1]
        ] > _DETOUR_MIN:
            found.append((pair[0], np.hypot(*np.subtract(*spots[pair]))))
    return pd.DataFrame(found, columns=["node", "metres"]).sort_values("metres")
