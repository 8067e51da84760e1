"""Where a site that is given as a point joins the roads."""

import numpy as np

from ..arrays import Floats
from ..network.nearby import Nearby, NearestPoint
from ..network.network import Network
from ..readers.conventions.directions import means_both
from .directions import arcs_from, arcs_served, bearings

_OPPOSITE = -0.7  # the cosine between two carriageways; more pairs roads that merely pass by
_MEDIAN_M = 150  # the widest gap that a site is taken to lie in; more takes in two separate roads


def snap(
    point: Floats, spots: list[NearestPoint], direction: str, nearby: Nearby
) -> list[NearestPoint]:
    """The nearest spot that its trucks pass, and one on the other carriageway if it serves that."""
    network = nearby.network
    both = means_both(direction)
    if direction and not both:
        spots = [spot for spot in spots if arcs_served(network, spot, direction)] or spots
    own = nearby.usable(spots)
    if (direction and not both) or (heading := _one_way_heading(network, own)) is None:
        return [own]
    opposite = [
        spot
        for spot in spots
        if (other := _one_way_heading(network, spot)) is not None
        and np.cos(other - heading) < _OPPOSITE
    ]
    twin = nearby.usable(opposite) if opposite else None
    if twin is None or not (both or _lies_between(point, own, twin, nearby)):
        return [own]
    return [own, twin]


def _one_way_heading(network: Network, spot: NearestPoint) -> float | None:
    arcs = arcs_from(network, spot)
    if not len(arcs) or np.isfinite(network.minutes.ravel()[arcs ^ 1]).any():
        return None
    return float(bearings(network, arcs)[0])


def _lies_between(point: Floats, one: NearestPoint, other: NearestPoint, nearby: Nearby) -> bool:
    """One that is drawn on a carriageway belongs to that alone."""
    here = nearby.project(point[None])[0]
    apart = (nearby.position(one) - here) @ (nearby.position(other) - here) < 0
    return bool(apart and one.metres > other.metres / 4 and one.metres + other.metres < _MEDIAN_M)
