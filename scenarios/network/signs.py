"""The direction that a road's signs would give."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from .network import Network

_MAIN_AXIS = 3  # counts so many times as much as the other; more would misname ring roads


def signed_directions(network: Network, ends: Floats, roads: Sequence[str]) -> list[str]:
    """Such as "eastbound", from the lon and lat of both ends of each stretch.

    As on its signs, a road with a name keeps its main axis in a bend.
    """
    names, road_of_link = np.unique(network.roads, return_inverse=True)
    across, along = (
        np.bincount(road_of_link, abs(each)) for each in _steps(network.positions[network.ends])
    )
    leanings = dict(zip(names, np.where(across > along, _MAIN_AXIS, 1 / _MAIN_AXIS), strict=True))
    leaning = np.array([leanings.get(road, 1) if road else 1 for road in roads])
    east, north = _steps(ends)
    eastward = np.where(east > 0, "eastbound", "westbound")
    northward = np.where(north > 0, "northbound", "southbound")
    return np.where(leaning * abs(east) > abs(north), eastward, northward).tolist()


def _steps(ends: Floats) -> tuple[Floats, Floats]:
    """To the east and to the north, in degrees of latitude."""
    east, north = (ends[:, 1] - ends[:, 0]).T
    return east * np.cos(np.radians(ends[:, 0, 1])), north
