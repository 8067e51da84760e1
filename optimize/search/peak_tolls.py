"""Moving rests out of each site's peak, so that it needs fewer bays.

A site's cost is taken to be a soft maximum of its load over the day. Its slope is a toll on each
slot, and the trips choose their schedules anew, a few at a time. A slot that stays below the peak
is remembered, and gets ever cheaper. That is the exponential method of multipliers, which levels
the load with no need for a sharp maximum.
"""

import numpy as np

from ...scenarios import Floats
from ..solver.deadline import Deadline
from . import moves
from .local import LocalSearch
from .parameters import TOLLS


def level(search: LocalSearch, deadline: Deadline) -> None:
    """The search must have no crowding of its own, since the tolls take its place."""
    stays, slots = search.board.stays, search.board.slots
    stays["near_first"], stays["near_last"] = stays["first"], stays["last"]
    trips = search.problem.trips
    tolls = _Tolls(search)
    for softness in np.geomspace(TOLLS.softest, TOLLS.sharpest, TOLLS.sweeps):
        for batch in np.array_split(search.rng.permutation(trips), min(TOLLS.batches, trips)):
            if deadline.passed():
                break
            toll, width = tolls.next(softness)
            # A stay pays crowding × near². From this start, each truck that comes or goes within
            # the batch changes that as it would the toll, so they do not all rush to one gap.
            slots["near"] = np.rint(2 * width).clip(3)
            slots["crowding"] = toll / slots["near"] ** 2
            moves.reschedule(search.board, np.sort(batch), 0)
    stays["near_first"] = stays["near_last"] = slots["near"] = slots["crowding"] = 0


class _Tolls:
    """After the slots, each site has one more entry, whose load is the bays that it has anyway."""

    def __init__(self, search: LocalSearch) -> None:
        self._search, problem = search, search.problem
        self._site = np.append(search.slots.site, np.arange(len(problem.bays)))
        self._price = TOLLS.toll * problem.sized * problem.bay_cost / (problem.bay_cost.max() or 1)
        self._memory = np.zeros(len(self._site))

    def next(self, softness: float) -> tuple[Floats, Floats]:
        """By slot, its toll and the width of its site's maximum."""
        search, site = self._search, self._site
        load = np.append(search.board.slots["load"] + search.slots.taken, search.problem.least)
        peak = self._highest(load.astype(float))
        width = (softness * peak).clip(TOLLS.least_width)
        below = (load - peak) / width
        self._memory += TOLLS.memory / TOLLS.batches * below
        level = below + self._memory
        weight = np.exp(level - self._highest(level))
        toll = weight * (self._price / np.bincount(site, weight))[site]
        slots = len(search.slots.site)
        return toll[:slots], width[:slots]

    def _highest(self, values: Floats) -> Floats:
        """For each entry, the highest of its site."""
        highest = np.full(len(self._price), -np.inf)
        np.maximum.at(highest, self._site, values)
        return highest[self._site]
