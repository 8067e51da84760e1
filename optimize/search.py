"""Local search over open sites and schedules.

The schedule always keeps to the bays, and trips that do not fit are left short. Each step opens
the site that helps a short trip most and closes the one that is missed least. A trip weighs more
for each step that it stays short, so the search turns to it in the end.
"""

import time
from functools import cache
from typing import NamedTuple

import numpy as np

from ..scenarios.arrays import Bools, Floats, Ints, ranges
from . import moves
from .board import NONE, Records, coarse_slots, lay_out
from .problem import Problem
from .solution import Budget, Objective, Rests
from .stays import Stays, find_stays, list_stays

PUSHES = 60  # the longest ejection chain
_PUSHES_ON_TRIAL = 1
_PATIENCE, _PATIENCE_IN_A_STEP = 150, 6  # rounds of mending without progress
_WEIGHT_STEP = 0.15
_MOST_TO_OPEN, _MOST_TO_CLOSE = 30, 100  # sites tried in one step
_WORK_A_STEP = 20_000  # stands for the time spent in Python


class Snapshot(NamedTuple):
    cost: float
    arrays: list[Records]


class Search:
    def __init__(self, stays: Stays, objective: Objective, seed: int = 0) -> None:
        self.stays, self.slots = stays, coarse_slots(stays)
        self.board = lay_out(stays, self.slots)
        self.rng = np.random.default_rng(seed)
        self._trips, self._bays = self.board.trips, self.board.sites["bays"]
        self._cost = objective.site_values
        self._changed = np.zeros(len(self._cost), dtype=np.int64)  # the step at which each last did
        self._step = 0
        self.weight_unit = 1.0  # large enough that serving a required trip outweighs any price
        whole = np.repeat(stays.unspent[stays.states[:-1]], np.diff(stays.states))
        self.board.ending[:] = np.where(stays.unspent > 0, 1 + stays.unspent / whole.clip(1), 0)

    @property
    def short(self) -> Ints:
        """The required trips that are not served."""
        return np.flatnonzero(self._trips["short"])

    @property
    def weights(self) -> Floats:
        return self._trips["weight"]

    @property
    def is_open(self) -> Bools:
        return self._bays > 0

    def left_of(self, budget: Budget) -> Budget:
        is_open = self.is_open
        return Budget(budget.cost - self._cost[is_open].sum(), budget.sites - is_open.sum())

    @property
    def work(self) -> int:
        return int(self.board.counters["work"][0]) + _WORK_A_STEP * self._step

    @property
    def cost(self) -> float:
        """The prices and crowding that the schedule pays."""
        return float(self.board.counters["cost"][0])

    def snapshot(self) -> Snapshot:
        return Snapshot(self.cost, [array.view(np.uint8).copy() for array in self._state()])

    def restore(self, snapshot: Snapshot) -> None:
        self.board.counters["cost"] = snapshot.cost
        for array, saved in zip(self._state(), snapshot.arrays, strict=True):
            array.view(np.uint8)[:] = saved

    def _state(self) -> list[Records]:
        return [self.board.trips, self.board.sites, self.board.slots, self.board.steps]

    def start(self, rests: Rests, required: Bools) -> None:
        """Take over these sites and rests, and schedule the required trips that have none."""
        board, stays = self.board, self.stays
        self._bays[:] = np.where(rests.is_open, stays.problem.bays, 0)
        self._trips["required"], self._trips["weight"] = required, required * self.weight_unit
        self._trips["length"] = np.bincount(rests.trip, minlength=len(self._trips))
        board.steps["stay"][self._steps()] = find_stays(stays, rests.trip, rests.site)
        board.slots["load"] = board.slots["near"] = board.counters["cost"] = 0
        board.slots["step"] = NONE
        moves.place(board)
        choices = np.bincount(stays.trip, rests.is_open[stays.site], len(self._trips))
        short = self.short
        moves.reschedule(board, short[np.argsort(choices[short], kind="stable")], _PUSHES_ON_TRIAL)

    @property
    def chosen(self) -> Ints:
        """The stays of the schedule."""
        return self.board.steps["stay"][self._steps()].astype(np.int64)

    def rests(self) -> Rests:
        """The schedule as it stands, without the trips that are short."""
        stays, chosen = self.stays, self.chosen
        chosen = chosen[~self._trips["short"][stays.trip[chosen]]]
        return Rests(self.is_open, stays.trip[chosen], stays.site[chosen], stays.begin[chosen])

    def serve_all(self, budget: Budget, work: float, deadline: float) -> bool:
        """Look for sites within the budget that leave no trip short, for so much work."""
        end = self.work + work
        while True:
            while min(self.left_of(budget)) < 0:
                if time.time() >= deadline or not self.close_one(self.closable):
                    return False
            self.mend(deadline, _PATIENCE_IN_A_STEP)
            short = self.short
            if not len(short) or self.work >= end or time.time() >= deadline:
                return not len(short)
            self.open_one(self.sites_of(self.rng.choice(short, 1)))

    def mend(self, deadline: float, patience: int = _PATIENCE) -> None:
        """Push short trips in, until that has not helped for some rounds."""
        self._step += 1
        fewest, stalled = np.inf, 0
        while len(short := self.short) and stalled < patience and time.time() < deadline:
            # With many trips short, a round is long, and one fewer is no sign of an end.
            stalled = 0 if len(short) < 0.95 * fewest else stalled + 1 + len(short) // 20
            fewest = min(fewest, len(short))
            self.weights[short] += _WEIGHT_STEP * self.weight_unit
            moves.reschedule(self.board, self.rng.permutation(short), PUSHES)

    def sites_of(self, trips: Ints) -> Ints:
        """The sites at which any of these trips could rest."""
        own = self._trips[trips]
        return np.unique(self.stays.site[ranges(own["start"], own["stop"] - own["start"])[1]])

    @property
    def closable(self) -> Ints:
        return np.flatnonzero(self.is_open & (self._cost > 0) & ~self.stays.problem.fixed)

    def close_one(self, sites: Ints) -> bool:
        """Close the one of these sites that is missed least for its cost."""
        return self._change_best(sites, np.zeros_like(self._bays), _MOST_TO_CLOSE)

    def open_one(self, sites: Ints) -> bool:
        """Open the one of these sites that helps most for its cost."""
        closed = sites[self._bays[sites] == 0]
        return self._change_best(closed, self.stays.problem.bays, _MOST_TO_OPEN)

    def rivals(self, trip: int, most: int) -> list[int]:
        """A trip, those that hold the bays that it could use, those that hold theirs, and so on."""
        board, found = self.board, {trip: None}
        queue = [trip]
        for other in queue:
            own = board.stays[self._trips["start"][other] : self._trips["stop"][other]]
            for stay in own[self._bays[own["site"]] > 0]:
                loads = board.slots["load"][stay["first"] : stay["last"]]
                full = stay["first"] + np.flatnonzero(loads >= self._bays[stay["site"]])
                for slot in {*full[:1], *full[-1:]}:
                    new = [rival for rival in self._holders(slot) if rival not in found]
                    found |= dict.fromkeys(new)
                    queue += new
            if len(found) >= most:
                break
        return list(found)

    def _holders(self, slot: int) -> list[int]:
        board, first = self.board, slot
        found: list[int] = []
        while len(found) < board.slots["load"][slot]:
            step = board.slots["step"][first]
            while step != NONE:
                stay, trip, step = board.steps[step].tolist()
                if board.stays["last"][stay] > slot:
                    found.append(trip)
            first -= 1
        return found

    def _change_best(self, sites: Ints, bays: Ints, most: int) -> bool:
        """Of some of `sites`, give these bays to the one where that does best for its cost."""
        if not len(sites):
            return False
        sites = self.rng.permutation(sites)[:most]
        sites = sites[np.argsort(self._changed[sites], kind="stable")]  # ties go to the oldest
        scales, best = 1 / self._cost[sites].clip(0.5), 0
        if len(sites) > 1:
            best, _ = moves.resize(self.board, sites, bays[sites], scales, _PUSHES_ON_TRIAL, False)
        site = sites[best : best + 1]
        moves.resize(self.board, site, bays[site], scales, PUSHES, True)
        self._changed[site] = self._step
        return True

    def _steps(self) -> Ints:
        return ranges(self._trips["path"], self._trips["length"])[1]


@cache
def compile_moves() -> None:
    """Have numba compile the moves, or load them from its cache, before a clock starts."""
    one, none = np.ones(1, dtype=np.int64), np.zeros(1, dtype=np.int64)
    problem = Problem(one, one, one * 1.0, one < 0, np.arange(2), none, none, none, none, one, 0)
    search = Search(list_stays(problem), Objective(problem, one > 0))
    search.start(Rests.none(one < 0), one > 0)
    search.open_one(none)
