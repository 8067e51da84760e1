"""Which way a truck must be going to use a site."""

import re
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints
from ..geometry import projection
from ..network.nearby import NearestPoint
from ..network.network import Network
from ..readers.conventions.directions import COMPASS, TOWARDS_TOKYO, compass_letters
from ..readers.table import Table

# A compass word is taken for the sign of the whole road where the link runs more across it than
# this cosine allows. The road is then followed for so many links to each side.
_ACROSS, _LINKS_FOLLOWED = 0.5, 100
_TOKYO = 139.774, 35.684  # Nihonbashi, from which Japan's roads are measured
_ROAD, _SIDE = r"^[a-z]{1,10}[- ]?\d+[a-z]?", r"[ ,(]+([nsew]b|[a-z]{4,5}bound)\)?$"


def with_sides_of_roads(table: Table) -> Table:
    """With the column `direction`, if another names roads with their sides, as in "I-80 EB".

    So do the names of sites that share a node, as in "Adair EB" and "Adair WB".
    """
    if "direction" in table or "direction" in table.source.passed_over:
        return table
    labels = {title: (cells, _ROAD + _SIDE) for title, cells in table.unread.items()}
    if "name" in table and "node" in table:
        is_shared = table.cells["node"].duplicated(keep=False) & (table.cells["node"] != "")
        labels[table.titles["name"]] = table.cells["name"].where(is_shared, ""), _SIDE
    for title, (cells, pattern) in labels.items():
        sides = cells.str.extract(pattern, re.I)[0].fillna("")
        if sides.any():
            table.note(f'"{title}" says which direction a site serves')
            return replace(table, cells=table.cells.assign(direction=sides.tolist()))
    return table


def arcs_from(network: Network, spot: NearestPoint) -> Ints:
    """Those by which a truck can leave it."""
    at_node = spot.node >= 0
    arcs = np.flatnonzero(network.tails == spot.node) if at_node else 2 * spot.link + np.arange(2)
    return arcs[np.isfinite(network.minutes.ravel()[arcs])]


def bearings(network: Network, arcs: Ints) -> Floats:
    """From tail to head, in radians from north."""
    return _between(network, network.tails[arcs], network.heads[arcs])


def _between(network: Network, starts: Ints, ends: Ints) -> Floats:
    tails, heads = network.positions[starts], network.positions[ends]
    east, north = (heads - tails).T
    return np.arctan2(east * np.cos(np.radians(tails[:, 1])), north)


def arcs_served(network: Network, spot: NearestPoint, direction: str) -> frozenset[int]:
    """The arcs on which trucks leave a site that serves this direction.

    It is the next node, or a compass direction such as "N", "EB" or "southbound", or
    Japan's 上り and 下り: towards the end of the road that is nearer to Tokyo, and away from it.
    """
    arcs = arcs_from(network, spot)
    served = arcs[network.heads[arcs] == network.index.get(direction, -1)]
    word = compass_letters(direction)
    if not len(served) and word in COMPASS and network.lonlat is not None:
        served = arcs[_alignment(network, arcs, np.radians(COMPASS[word])) > 0.05]
    elif not len(served) and direction in TOWARDS_TOKYO and network.lonlat is not None:
        served = arcs[
            _approach_to_tokyo(network, arcs) * (1 if TOWARDS_TOKYO[direction] else -1) > 0.1
        ]
    return frozenset(served.tolist())


def _approach_to_tokyo(network: Network, arcs: Ints) -> Floats:
    """By arc, how much nearer to Tokyo its whole road leads, as a share of the road's extent."""
    starts, ends = ([_road_end(network, arc ^ back) for arc in arcs.tolist()] for back in (1, 0))
    project = projection(np.array([_TOKYO]))
    start, end = (project(network.positions[nodes].reshape(-1, 2)) for nodes in (starts, ends))
    return (np.hypot(*start.T) - np.hypot(*end.T)) / np.hypot(*(end - start).T).clip(1)


def _alignment(network: Network, arcs: Ints, heading: float) -> Floats:
    """The cosine between the heading and each arc, or its whole road where that is clearer."""
    own = np.cos(bearings(network, arcs) - heading)
    if (abs(own) >= _ACROSS).any():
        return own
    starts, ends = ([_road_end(network, arc ^ back) for arc in arcs.tolist()] for back in (1, 0))
    whole = np.cos(_between(network, np.array(starts, int), np.array(ends, int)) - heading)
    return np.where(abs(whole) >= _ACROSS, whole, own)


def _road_end(network: Network, arc: int) -> int:
    """The node that is reached by keeping to this arc's road, for as long as that is clear."""
    road = network.roads[arc // 2]
    for _ in range(_LINKS_FOLLOWED):
        leaving = np.flatnonzero(network.tails == network.heads[arc]).tolist()
        onward = [own for own in leaving if own != arc ^ 1 and network.roads[own // 2] == road]
        if len(onward) != 1:
            break
        arc = onward[0]
    return int(network.heads[arc])
