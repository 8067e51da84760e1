"""Distances on the ground, from lon and lat.

pyproj is imported where it is used, since that is slow and a network may have no coordinates.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .arrays import Floats, Ints

Projection = Callable[[Floats], Floats]


def lengths_km(lines: np.ndarray) -> Floats:
    """The length of each Shapely line."""
    from pyproj import Geod

    points, owner = shapely.get_coordinates(lines, return_index=True)
    metres = Geod(ellps="WGS84").line_lengths(*points.T) * (owner[1:] == owner[:-1])
    return np.bincount(owner[1:], metres, len(lines)) / 1000


def groups_of(pairs: Ints, count: int) -> Ints:
    """A group number for each of so many things, with the things of each pair in one group."""
    graph = sparse.coo_array((np.ones(len(pairs)), pairs.T), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def projection(around: Floats) -> Projection:
    """A function from lon and lat to metres on a plane that is true near these points."""
    from pyproj import Proj

    lon = np.angle(np.exp(1j * np.radians(around[:, 0])).mean(), deg=True)
    plane = Proj(proj="aeqd", lon_0=lon, lat_0=around[:, 1].mean(), ellps="WGS84")
    return lambda points: np.column_stack(
        plane(*points.T.tolist()) if len(points) == 1 else plane(*points.T)
    )


def tips(shapes: Any) -> Floats:
    """The first and last point of each line, in turn."""
    points, owner = shapely.get_coordinates(np.asarray(shapes), return_index=True)
    first, after = (
        np.searchsorted(owner, np.arange(len(shapes)), side) for side in ("left", "right")
    )
    return points[np.column_stack([first, after - 1]).ravel()]
