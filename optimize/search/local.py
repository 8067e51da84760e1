"""Local search over sites, their bays, and schedules.

The schedule always keeps to the bays, and trips that do not fit are left short. Each step opens
or enlarges the site that helps a short trip most, and takes bays from where they are missed
least. A trip weighs more for each step that it stays short, so the search turns to it in the end.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ...scenarios import Bools, Floats, Ints, ranges
from ..models.cuts import Cut, find_cuts
from ..problem.objective import Budget, Objective
from ..problem.problem import least_problem
from ..problem.rests import Rests
from ..problem.schedules import DONE
from ..problem.stays import AllStays, Stays, find_stays, list_stays
from ..solver.deadline import Deadline
from . import moves
from .board import NONE, Records, coarse_slots, lay_out
from .parameters import LOCAL


class Snapshot(NamedTuple):
    cost: float
    arrays: list[Records]


class LocalSearch:
    def __init__(self, stays: Stays, objective: Objective) -> None:
        self.stays = stays
        self.problem = stays.problem
        self.objective = objective
        self.slots = coarse_slots(stays)
        self.board = lay_out(stays, self.slots)
        self.rng = np.random.default_rng(0)
        self.bays, self._trips = self.board.sites["bays"], self.board.trips
        self.weight_unit = 1.0  # large enough that serving a required trip outweighs any price
        self.pushes_on_trial = 1  # while comparing changes: truer comparisons, or more steps
        self._changed = np.zeros(len(self.bays), dtype=np.int64)  # the step at which each last did
        self._step = 0
        whole = np.repeat(stays.unspent[stays.states[:-1]], np.diff(stays.states))
        self.board.ending[:] = 1 + stays.unspent / whole.clip(1) + ~stays.legal
        self.board.ending[stays.states[:-1] + DONE] = 0

    @property
    def short(self) -> Ints:
        """The required trips that are not served."""
        return np.flatnonzero(self._trips["short"])

    @property
    def weights(self) -> Floats:
        return self._trips["weight"]

    @property
    def work(self) -> int:
        return int(self.board.counters["work"][0]) + LOCAL.work_a_step * self._step

    @property
    def cost(self) -> float:
        """The prices and crowding that the schedule pays."""
        return float(self.board.counters["cost"][0])

    @property
    def chosen(self) -> Ints:
        """The stays of the schedule."""
        return self.board.steps["stay"][self._steps()].astype(np.int64)

    @property
    def shrinkable(self) -> Ints:
        return np.flatnonzero(self.bays > self.problem.least)

    def left_of(self, budget: Budget) -> Budget:
        return budget.less(self.objective.used(self.bays))

    def snapshot(self) -> Snapshot:
        return Snapshot(self.cost, [array.view(np.uint8).copy() for array in self._state()])

    def restore(self, snapshot: Snapshot) -> None:
        self.board.counters["cost"] = snapshot.cost
        for array, saved in zip(self._state(), snapshot.arrays, strict=True):
            array.view(np.uint8)[:] = saved

    def start(self, rests: Rests, required: Bools) -> None:
        """Take over these sites and rests, and schedule the required trips that have none."""
        board, stays = self.board, self.stays
        found = find_stays(stays, rests.trip, rests.site, rests.length)
        self.bays[:] = rests.bays
        self._trips["required"], self._trips["weight"] = required, required * self.weight_unit
        self._trips["length"] = np.bincount(rests.trip[found >= 0], minlength=len(self._trips))
        board.steps["stay"][self._steps()] = found[found >= 0]
        board.slots["load"] = board.slots["of_twin"] = board.slots["near"] = 0
        board.counters["cost"] = 0
        board.slots["step"] = NONE
        moves.place(board)
        if len(short := self.short):
            choices = np.bincount(stays.trip, rests.bays[stays.site] > 0, len(self._trips))
            moves.reschedule(
                board, short[np.argsort(choices[short], kind="stable")], self.pushes_on_trial
            )

    def rests(self) -> Rests:
        """The schedule as it stands, without the trips that are short."""
        stays, chosen = self.stays, self.chosen
        chosen = chosen[~self._trips["short"][stays.trip[chosen]]]
        columns = stays.trip, stays.site, stays.begin, stays.length
        return Rests(self.bays.copy(), *(column[chosen] for column in columns))

    def serve_all(self, budget: Budget, work: float, deadline: Deadline) -> bool:
        """Look for sites within the budget that leave no trip short, for so much work."""
        end = self.work + work
        while self.cut_back(budget, deadline):
            self.mend(deadline, LOCAL.patience_in_a_step)
            short = self.short
            if not len(short) or self.work >= end or deadline.passed():
                return not len(short)
            self.grow_one(self.sites_of(self.rng.choice(short, 1)))
        return False

    def cut_back(self, budget: Budget, deadline: Deadline) -> bool:
        """Give up what is missed least until the budget is kept. False if that cannot be done."""
        if not self._mend_rows(deadline):
            return False
        while min(left := self.left_of(budget)) < 0:
            least, sites = self.problem.least, self.shrinkable
            if too_many := min(left.sites, left.works) < 0:
                sites = sites[(least <= (0 if left.sites < 0 else self.problem.built))[sites]]
            if deadline.passed() or not self.shrink_one(sites, only_close=too_many):
                return False
        return True

    def _mend_rows(self, deadline: Deadline) -> bool:
        """Close sites, or else open some, until the user's rows hold."""
        while self.problem.rows.is_broken(self.bays):
            helps = self.problem.rows.excess_if_switched(self.bays) < 0
            to_close = np.flatnonzero(helps & (self.bays > 0) & (self.problem.least == 0))
            to_open = np.flatnonzero(helps & (self.bays == 0))
            if deadline.passed() or not (self.shrink_one(to_close, True) or self.grow_one(to_open)):
                return False
        return True

    def _may_close(self, sites: Ints) -> Bools:
        """Which of these the user's rows allow to go back to their least."""
        stays_open = self.problem.least[sites] > 0
        return stays_open | (self.problem.rows.excess_if_switched(self.bays)[sites] <= 0)

    def mend(self, deadline: Deadline, patience: int = LOCAL.patience) -> None:
        """Push short trips in, until that has not helped for some rounds."""
        self._step += 1
        fewest = np.inf
        stalled = 0
        while len(short := self.short) and stalled < patience and not deadline.passed():
            # With many trips short, a round is long, and one fewer is no sign of an end.
            stalled = 0 if len(short) < 0.95 * fewest else stalled + 1 + len(short) // 20
            fewest = min(fewest, len(short))
            self.weights[short] += LOCAL.weight_step * self.weight_unit
            moves.reschedule(self.board, self.rng.permutation(short), LOCAL.pushes)

    def drop_idle_bays(self) -> None:
        peak = self.slots.bays_needed(self.board.slots["load"], self.problem.least)
        peak = self.problem.rounded_up(peak)
        self.bays[:] = np.where(self.problem.sized, np.minimum(peak, self.bays), self.bays)

    def shave(self, deadline: Deadline) -> None:
        """Take bays from each site in turn, for as long as its trucks can be placed elsewhere."""
        least = self.problem.least
        one = np.ones(1)
        sites = self.rng.permutation(np.flatnonzero(self.problem.sized & (self.bays > least)))
        steps = dict.fromkeys(sites.tolist(), LOCAL.steps_a_site)
        while steps and not deadline.passed():
            for site, parts in list(steps.items()):
                step = max(1, self.bays[site] // parts)
                fewer = self.problem.rounded_down(self.bays[[site]] - step, site)
                _, change = moves.resize(
                    self.board, np.array([site]), fewer, one, LOCAL.pushes, 1e-6
                )
                if fewer[0] == least[site] or (change >= 1e-6 and step == 1) or deadline.passed():
                    del steps[site]
                elif change >= 1e-6:
                    steps[site] *= 2

    def close_needless(self, deadline: Deadline) -> None:
        """Close each site whose trucks do as well at the others: the dearest, then least used."""
        least = self.problem.least
        one = np.ones(1)
        sites = self.shrinkable
        use = np.bincount(self.stays.site[self.chosen], minlength=len(least))[sites]
        for site in sites[np.lexsort((use, self._price(sites, least[sites]).astype(float)))]:
            if deadline.passed():
                return
            if self._may_close(site):
                moves.resize(self.board, np.array([site]), least[[site]], one, LOCAL.pushes, 1e-6)

    def sites_of(self, trips: Ints) -> Ints:
        """The sites at which any of these trips could rest."""
        own = self._trips[trips]
        return np.unique(self.stays.site[ranges(own["start"], own["stop"] - own["start"])[1]])

    def shrink_one(self, sites: Ints, only_close: bool = False) -> bool:
        """Close or reduce the one of these sites at which that is missed least for its saving."""
        least = self.problem.least
        sized = sites[self.problem.sized[sites] & (not only_close)]
        fewer = self.bays[sized] - (self.bays[sized] // LOCAL.steps_a_site).clip(1)
        fewer = self.problem.rounded_down(fewer, sized)
        sized, fewer = sized[fewer > least[sized]], fewer[fewer > least[sized]]
        sites = self._least_missed(sites[self._may_close(sites)])
        return (
            self.change_best(
                np.append(sites, sized), np.append(least[sites], fewer), LOCAL.most_to_shrink
            )
            != NONE
        )

    def _least_missed(self, sites: Ints) -> Ints:
        """The few that seem best to close, and all that seem as good."""
        if len(sites) <= LOCAL.most_to_close:
            return sites
        losses = np.zeros(len(self.bays))
        moves.add_losses(self.board, losses)
        saving = -self._price(sites, self.problem.least[sites]).astype(float)
        losses = losses[sites] / saving.clip(0.5)
        return sites[losses <= np.sort(losses)[LOCAL.most_to_close - 1]]

    def grow_one(self, sites: Ints, budget: Budget | None = None) -> bool:
        """Open or enlarge the one of these sites that helps most for its cost.

        With a budget, only within it and only if that pays.
        """
        most = self.problem.bays
        sites = sites[self.bays[sites] < self.problem.bays[sites]]
        sized = sites[self.problem.sized[sites]]
        sites = np.setdiff1d(sites, sized)
        sized = sized.repeat(3)
        more = (self.bays[sized] // LOCAL.steps_a_site).clip(1) * np.resize([1, 3, 9], len(sized))
        bays = np.append(most[sites], np.minimum(most[sized], self.bays[sized] + more))
        sites = np.append(sites, sized)
        bays = self.problem.rounded_up(bays, sites)
        if budget is None:
            return self.change_best(sites, bays, LOCAL.most_to_grow) != NONE
        left = self.left_of(budget)
        fits = (self._price(sites, bays) <= left.cost) & self.objective.may_grow(self.bays, left)[
            sites
        ]
        return self.change_best(sites[fits], bays[fits], LOCAL.most_to_grow, below=-1e-6) != NONE

    def change_best(self, sites: Ints, bays: Ints, most: int, below: float = math.inf) -> int:
        """Of at most so many of these changes, make the best for its price. Returns its site."""
        tried = self.rng.permutation(len(sites))[:most]
        tried = tried[
            np.argsort(self._changed[sites[tried]], kind="stable")
        ]  # ties go to the oldest
        sites, bays = sites[tried], bays[tried]
        scales = 1 / np.abs(self._price(sites, bays).astype(float)).clip(0.5)
        best = 0
        if len(sites) > 1:
            best, _ = moves.resize(self.board, sites, bays, scales, self.pushes_on_trial, -math.inf)
        one = slice(best, best + 1)
        if (
            not moves.resize(self.board, sites[one], bays[one], np.ones(1), LOCAL.pushes, below)[1]
            < below
        ):
            return NONE
        self._changed[sites[best]] = self._step
        return int(sites[best])

    def cuts(self, deadline: Deadline) -> list[Cut]:
        """Cuts that the open sites violate, from the short trips and their rivals for bays."""
        if not isinstance(self.stays, AllStays):
            return []  # a group that does not fit might, with the stays that were left out
        groups = (
            self._rivals(trip, LOCAL.group) for trip in self.short[: LOCAL.most_groups].tolist()
        )
        return [
            cut
            for g in groups
            for cut in find_cuts(self.stays, self.bays > 0, g[: 2 * LOCAL.group], deadline)
        ]

    def _rivals(self, trip: int, most: int) -> list[int]:
        """A trip, those that hold the bays that it could use, those that hold theirs, and so on."""
        board = self.board
        found = {trip: None}
        queue = [trip]
        for other in queue:
            own = board.stays[self._trips["start"][other] : self._trips["stop"][other]]
            for stay in own[self.bays[own["site"]] > 0]:
                slots = board.slots[stay["first"] : stay["last"]]
                full = stay["first"] + np.flatnonzero(
                    slots["load"] + slots["taken"] >= self.bays[stay["site"]]
                )
                for slot in {*full[:1], *full[-1:]}:
                    new = [rival for rival in self._holders(slot) if rival not in found]
                    found |= dict.fromkeys(new)
                    queue += new
            if len(found) >= most:
                break
        return list(found)

    def _holders(self, slot: int) -> list[int]:
        board = self.board
        first = slot
        found: list[int] = []
        while len(found) < board.slots["load"][slot] - board.slots["of_twin"][slot]:
            step = board.slots["step"][first]
            while step != NONE:
                stay, trip, step = board.steps[step].tolist()
                if board.stays["last"][stay] > slot:
                    found.append(trip)
            first -= 1
        return found

    def _price(self, sites: Ints, bays: Ints) -> Ints:
        return self.objective.costs(sites, bays) - self.objective.costs(sites, self.bays[sites])

    def _steps(self) -> Ints:
        return ranges(self._trips["path"], self._trips["length"])[1]

    def _state(self) -> list[Records]:
        return [self.board.trips, self.board.sites, self.board.slots, self.board.steps]


@cache
def compile_moves() -> None:
    """Have numba compile the moves, or load them from its cache, before a clock starts."""
    problem = least_problem()
    none = np.zeros(1, dtype=np.int64)
    search = LocalSearch(list_stays(problem), Objective(problem))
    search.start(Rests.none(none), problem.needy)
    search.grow_one(none)
    moves.add_gains(search.board, none, np.zeros(1))
    moves.add_losses(search.board, np.zeros(1))
