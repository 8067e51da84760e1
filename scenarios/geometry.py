"""Distances on the ground, from lon and lat."""

from collections.abc import Callable, Sequence

import numpy as np
import pyproj

from .arrays import Floats, offsets

_EARTH = pyproj.Geod(ellps="WGS84")


def lengths_km(shapes: Sequence[Floats]) -> Floats:
    """The length of each line."""
    if not len(shapes):
        return np.zeros(0)
    points = np.concatenate(shapes)
    starts = offsets([len(shape) for shape in shapes])
    metres = np.append(_EARTH.line_lengths(points[:, 0], points[:, 1]), 0)
    metres[starts[1:] - 1] = 0  # from one line's end to the next one's start
    return np.add.reduceat(metres, starts[:-1]) / 1000


def projection(around: Floats) -> Callable[[Floats], Floats]:
    """A function from lon and lat to metres on a plane that is true near these points."""
    lon = np.angle(np.exp(1j * np.radians(around[:, 0])).mean(), deg=True)
    plane = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=around[:, 1].mean(), ellps="WGS84")
    return lambda points: np.column_stack(plane(points[:, 0], points[:, 1]))
