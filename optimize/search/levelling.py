"""Moving rests out of each site's peak, so that it needs fewer bays.

A site's cost is taken to be a soft maximum of its load over the day. Its slope is a toll on each
slot, and the trips choose their schedules anew, a few at a time, as the maximum gets sharper.
"""

import numpy as np

from ...scenarios import Floats
from ..solver.deadline import Deadline
from . import moves
from .local import Search

_SWEEPS, _BATCHES = 24, 40  # over all trips, and the parts of each: lower peaks, or speed
_SOFTEST, _SHARPEST = 0.25, 0.02  # the width of the maximum, as a share of a site's peak
_LEAST_WIDTH = 0.5  # in trucks; with less, a batch overshoots
_TOLL = 0.01  # for the whole day at the dearest site: far less than leaving a trip short


def level(search: Search, deadline: Deadline) -> None:
    """The search must have no crowding of its own, since the tolls take its place."""
    stays, slots = search.board.stays, search.board.slots
    stays["near_first"], stays["near_last"] = stays["first"], stays["last"]
    slots["near"] = slots["load"] - slots["of_twin"]
    trips = search.problem.trips
    for softness in np.geomspace(_SOFTEST, _SHARPEST, _SWEEPS):
        for batch in np.array_split(search.rng.permutation(trips), min(_BATCHES, trips)):
            if deadline.passed():
                break
            slots["crowding"] = _tolls(search, softness) / slots["near"].clip(1) ** 2
            moves.reschedule(search.board, np.sort(batch), 0)
    stays["near_first"] = stays["near_last"] = slots["near"] = slots["crowding"] = 0


def _tolls(search: Search, softness: float) -> Floats:
    problem, site = search.problem, search.slots.site
    load = search.board.slots["load"] + search.slots.taken
    peak = problem.least.copy()
    np.maximum.at(peak, site, load)
    width = (softness * peak).clip(_LEAST_WIDTH)
    weight = np.exp((load - peak[site]) / width[site])
    free = np.exp((problem.least - peak) / width)  # the bays that it has anyway
    price = _TOLL * problem.sized * problem.bay_cost / problem.bay_cost.max()
    return weight * (price / (np.bincount(site, weight, len(peak)) + free))[site]
