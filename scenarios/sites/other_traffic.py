"""Where the parked trucks stand that are none of the scenario's trips."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..arrays import Floats, Ints
from .sites import Sites


def other_traffic_at(sites: Sites, bays: Ints, overflow_share: float, near_min: float) -> Ints:
    """By site and hour of the day, the other traffic in a layout with these bays.

    Each truck has a home site, and takes a bay there if it can. One that cannot moves to the
    nearest bays that the layout adds within `near_min` of driving. It keeps away from today's other
    bays, as the counts show that it does. Failing that it stands beyond the bays at home.
    """

    def room(own_bays: Ints) -> Ints:
        return (own_bays * (1 + overflow_share) + 1e-9).astype(np.int64)[:, None]

    parked = np.minimum(sites.taken, room(np.maximum(bays, sites.built)))
    without_bay = (parked - bays[:, None]).clip(0) * sites.existing[:, None]
    homes = np.flatnonzero(without_bay.any(axis=1))
    works = np.flatnonzero(bays > sites.built)
    if not (len(homes) and len(works)):
        return np.minimum(parked, room(bays))
    minutes = minutes_from(sites, works, near_min)[:, homes]
    free = (bays[:, None] - np.maximum(parked, sites.built[:, None])).clip(0)
    for work, home in _nearest_pairs_first(minutes, works, homes):
        moved = np.minimum(without_bay[home], free[work])
        without_bay[home] -= moved
        free[work] -= moved
        parked[home] -= moved
        parked[work] += moved
    return np.minimum(parked, room(bays))


def minutes_from(sites: Sites, origins: Ints, most_min: float) -> Floats:
    """The driving from some sites to all, whatever their directions. It is infinite if too long."""
    if not len(origins):
        return np.zeros((0, len(sites)))
    minutes = dijkstra(sites.road_graph, directed=False, indices=origins, limit=most_min)
    return minutes[:, : len(sites)]


def _nearest_pairs_first(minutes: Floats, works: Ints, homes: Ints) -> list[list[int]]:
    work, home = np.nonzero(np.isfinite(minutes))
    order = np.argsort(minutes[work, home], kind="stable")
    return np.column_stack([works[work], homes[home]])[order].tolist()
