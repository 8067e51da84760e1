"""A charge on stays that crowd each other, fitted to the refusals that a replay measured.

A stay is taken to be refused in proportion to the square of the share of bays that others hold at
about the same time. The factor is fitted to all sites, and then to each site and span of time as
far as that has shown otherwise.
"""

from functools import cached_property

import numpy as np

from ...scenarios import ENDLESS, Floats, Ints
from ..problem.rests import Rests
from ..problem.schedules import START
from ..search.priced import PricedSearch

# Delay is taken to shift a stay by up to its length over the first, and to bring a truck to a
# later stay so many times that early. Wider spaces stays further apart, and so wastes more bays.
_SHIFT, _EARLY = 4, 4


class Crowding:
    def __init__(self, search: PricedSearch) -> None:
        """Marks on the search's board the slots into which delay may shift each stay."""
        self.search, stays, slots = search, search.stays, search.slots
        shift = stays.length // _SHIFT
        begin = stays.begin % (stays.problem.period or ENDLESS)
        end = begin + stays.length + stays.problem.lag + shift
        span = int(max(end.max(), slots.time.max())) + 1
        moments = slots.site * span + slots.time
        board = search.board
        # Drivers cut early rests short to keep their reserve, and so come early to later ones.
        early = np.where(stays.source == START, shift, _EARLY * shift)
        first = np.searchsorted(moments, stays.site * span + (begin - early).clip(0))
        last = np.searchsorted(moments, stays.site * span + end)
        board.stays["near_first"] = np.minimum(slots.first, first)
        board.stays["near_last"] = np.maximum(slots.last, last)

    def fit(self, rests: Rests, site: Ints, start: Ints, refusals: Floats, minutes: float) -> None:
        """Make these rests pay `minutes` for each refusal, given by site and start of a span."""
        search, slots, problem = self.search, self.search.slots, self.search.problem
        search.start(rests, np.zeros(problem.trips, dtype=bool))
        near = search.board.slots["near"].astype(float)
        bays = np.where(rests.bays > 0, rests.bays, problem.bays)[slots.site] - slots.taken
        shape = self._slot_shares / bays.clip(1) ** 2
        exposure = shape * (near - 1) * near * (2 * near - 1) / 6  # 0² + 1² + … + (near − 1)²
        edges = np.unique(start)
        cell = slots.site * len(edges) + np.searchsorted(edges[1:], slots.time, side="right")
        seen_cell = site * len(edges) + np.searchsorted(edges, start)
        cells = len(problem.bays) * len(edges)
        seen = np.bincount(seen_cell, refusals, cells).reshape(-1, len(edges))
        expected = np.bincount(cell, exposure, cells).reshape(-1, len(edges))
        factor = seen.sum() / expected.sum() if expected.any() else 0
        prior = 0.05 + seen.sum() / max(1, (seen > 0).sum())
        local = (_smoothed(seen) + prior) / (factor * _smoothed(expected) + prior)
        search.set_crowding(minutes * factor * shape * local.ravel()[cell])

    @cached_property
    def _slot_shares(self) -> Floats:
        """What share of a stay each slot stands for, so that a stay's slots add up to about 1."""
        first, last = (self.search.board.stays[end] for end in ("near_first", "near_last"))

        def over_slots(values: Floats | None) -> Floats:
            size = len(self.search.slots.site) + 1
            return np.cumsum(np.bincount(first, values, size) - np.bincount(last, values, size))[
                :-1
            ]

        return over_slots(1 / (last - first)).clip(0) / over_slots(None).clip(1)


def _smoothed(values: np.ndarray) -> Floats:
    padded = np.pad(values, ((0, 0), (1, 1)))
    return padded[:, :-2] + padded[:, 1:-1] + padded[:, 2:]
