"""Local search over open sites and schedules.

The schedule always keeps to the bays, and trips that do not fit are left short. Each step closes
the site that is missed least and opens the one that helps most. A trip weighs more for each step
that it stays short, so the search turns to it in the end.
"""

import time

import numpy as np

from ..scenarios.arrays import Bools, Floats, Ints, gather, ranges
from . import moves
from .board import NONE, coarse_slots, lay_out
from .solution import Objective, Rests
from .stays import Stays, find_stays

P = dict(trial=6, mend=30, sample=30, tabu=2, cl=100, stall=15, inc=0.05)
_WORK_A_STEP = 20_000  # stands for the time spent in Python


class Search:
    def __init__(self, stays: Stays, objective: Objective) -> None:
        self.stays, self.slots = stays, coarse_slots(stays)
        self._board = lay_out(stays, self.slots)
        self._trips, self._bays = self._board.trips, self._board.sites["bays"]
        self._cost = objective.site_values
        self._changed = np.zeros(len(self._cost), dtype=np.int64)  # the step at which each last did
        self._step = 0
        self._rng = np.random.default_rng(0)
        self._trips["required"] = stays.possible
        whole = np.repeat(stays.unspent[stays.states[:-1]], np.diff(stays.states))
        self._board.ending[:] = np.where(stays.unspent > 0, 1 + stays.unspent / whole.clip(1), 0)

    @property
    def short(self) -> Ints:
        """The trips that are not served."""
        return np.flatnonzero(self._trips["short"])

    @property
    def weights(self) -> Floats:
        return self._trips["weight"]

    @property
    def spent(self) -> float:
        return float(self._cost[self._bays > 0].sum())

    @property
    def work(self) -> int:
        return int(self._board.counters["work"][0]) + _WORK_A_STEP * self._step

    def start(self, rests: Rests) -> None:
        """Take over these sites and rests, and schedule the trips that have none."""
        board, stays = self._board, self.stays
        self._bays[:] = np.where(rests.is_open, stays.problem.bays, 0)
        self._trips["length"] = np.bincount(rests.trip, minlength=len(self._trips))
        board.steps["stay"][self._steps()] = find_stays(stays, rests.trip, rests.site)
        board.slots["load"], board.slots["step"] = 0, NONE
        moves.place(board)
        choices = np.bincount(stays.trip, rests.is_open[stays.site], len(self._trips))
        short = self.short
        moves.reschedule(board, short[np.argsort(choices[short], kind="stable")], P["mend"])

    def rests(self) -> Rests:
        """The schedule as it stands, without the trips that are short."""
        stays, chosen = self.stays, self._board.steps["stay"][self._steps()]
        chosen = chosen[stays.served_by(chosen)[stays.trip[chosen]]]
        return Rests(self._bays > 0, stays.trip[chosen], stays.site[chosen], stays.begin[chosen])

    def serve_all(self, budget: float, work: float, deadline: float) -> bool:
        """Look for sites within the budget that leave no trip short, for so much work."""
        end = self.work + work
        while self.spent > budget:
            if time.time() >= deadline or not self._close_one():
                return False
        while len(self.short) and self.work < end and time.time() < deadline:
            self._step += 1
            self._mend()
            if len(self.short) and not self._open_one(budget):
                self._close_one()
                self._open_one(budget)
        return not len(self.short)

    def _mend(self) -> None:
        fewest, stalled = np.inf, 0
        while len(short := self.short) and stalled < P["stall"]:
            fewest, stalled = min(fewest, len(short)), 0 if len(short) < fewest else stalled + 1
            self.weights[short] += P["inc"]
            moves.reschedule(self._board, self._rng.permutation(short), P["mend"])

    def _close_one(self) -> bool:
        sites = np.flatnonzero((self._bays > 0) & (self._cost > 0) & ~self.stays.problem.fixed)
        return self._change_best(sites, np.zeros_like(self._bays), P["cl"])

    def _open_one(self, budget: float) -> bool:
        short = self.short
        if not len(short):
            return False
        trip = self._trips[short[self._rng.integers(len(short))]]
        sites = np.unique(self.stays.site[trip["start"] : trip["stop"]])
        sites = sites[(self._bays[sites] == 0) & (self._cost[sites] <= budget - self.spent)]
        return self._change_best(sites, self.stays.problem.bays, P["sample"])

    def _change_best(self, sites: Ints, bays: Ints, most: int) -> bool:
        """Of some of `sites`, give these bays to the one where that does best for its cost."""
        if not len(sites):
            return False
        settled = sites[self._changed[sites] <= max(0, self._step - P["tabu"])]
        sites = self._rng.permutation(settled if len(settled) else sites)[:most]
        sites = sites[np.argsort(self._changed[sites], kind="stable")]  # ties go to the oldest
        scales = 1 / self._cost[sites].clip(0.5)
        best, _ = moves.resize(self._board, sites, bays[sites], scales, P["trial"], False)
        site = sites[best : best + 1]
        moves.resize(self._board, site, bays[site], scales, P["mend"], True)
        self._changed[site] = self._step
        return True

    def _steps(self) -> Ints:
        return ranges(self._trips["path"], self._trips["length"])[1]
