"""Sites and bays for a case whose stays are too many to list.

Every site is opened in full, and the bays that are missed least for their cost are given up. That
finds sites which help only together, such as one for a trip's break and one for its night. Each
change is judged by rescheduling the trips that it touches.

Effort is counted in work, not in seconds, so that a run that ends in time is repeatable.
"""

import heapq
import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...scenarios import Bools, Ints, owners
from ..models.allowed_sites import with_required_sites, worthiest_sites
from ..models.compact import Compact
from ..models.needs import needs_of
from ..models.ralm import essential
from ..problem.objective import Objective
from ..problem.rests import Rests
from ..search.best import Best
from ..solver import milp
from ..solver.deadline import Deadline
from .timetable import BayChange, Timetable, without_a_path

# Each of these buys a better plan with time.
_WORK_A_PHASE = 100_000_000
_STEPS_A_SITE = 4  # a site gives up this part of its added bays at once
_MOST_NEEDS = 500_000  # roughly, the rows of the RALM before those that others imply are dropped

Sizes = Callable[[int], list[int]]  # the numbers of bays to try at a site


def site_by_paths(best: Best, deadline: Deadline, solver: str, thorough: bool) -> None:
    """Under a user's rows it keeps to one set of sites that they allow, and proves nothing."""
    own = Best(_within_rows(best.objective)) if best.objective.problem.rows else best
    try:
        if best.objective.budget is None:
            Siting(own, deadline).serve_all(solver)
        else:
            Siting(own, deadline).spend_budget(thorough)
    finally:
        if own is not best:
            for rests in filter(None, (Rests.none(best.objective.problem.least), own.rests)):
                best.offer(rests)


def _within_rows(objective: Objective) -> Objective:
    """With the cheapest sites that the rows demand forced, and the busiest that they allow."""
    problem = objective.problem
    demanded = with_required_sites(objective, problem.least)
    assert demanded is not None
    problem = replace(problem, fixed=problem.fixed | (demanded > 0))
    trips = np.bincount(problem.route[problem.needy], minlength=len(problem.drive))
    passing = np.bincount(problem.pass_site, trips[owners(problem.passes)], len(problem.bays))
    busiest = worthiest_sites(Objective(problem), passing.astype(float))
    allowed = problem.fixed if busiest is None else busiest > 0
    return replace(objective, problem=replace(problem, bays=problem.bays * allowed))


class Siting:
    def __init__(self, best: Best, deadline: Deadline) -> None:
        self.best = best
        self.deadline = deadline
        self.objective = best.objective
        self.problem = best.objective.problem
        self.timetable = Timetable(self.problem, partial=self.objective.budget is not None)
        self.bays = self.timetable.bays

    def serve_all(self, solver: str) -> None:
        """Serve as many trips as can be, at few sites. The RALM gives a bound and a start."""
        best, problem = self.best, self.problem
        hopeless = without_a_path(problem, np.flatnonzero(problem.possible))
        best.raise_bound(int(hopeless.sum()) * self.objective.loss_value)
        self.timetable.schedule(problem.bays)
        self._offer()
        if best.losses > hopeless.sum():
            self.timetable.make_room()
        self._tidy()
        if best.proven:
            return
        picked = self._relax(problem.possible & ~hopeless, solver)
        if not best.proven:
            self._open_all_after(problem.least if picked is None else (picked > 0) * problem.bays)
            self._tidy()

    def spend_budget(self, thorough: bool) -> None:
        """Leave little buffer unspent. If `thorough`, try to move each work elsewhere."""
        best, problem = self.best, self.problem
        best.raise_bound(self.objective.unavoidable * self.objective.loss_value)
        self._open_all_after(problem.least)
        self._cut_back()
        self._fill()
        self._tidy()
        if thorough:
            self._move_works()
        if best.rests is not None and not (best.proven or self.deadline.passed()):
            self.timetable.schedule(best.rests.bays)
            self.timetable.make_room()
            self._tidy()

    def _relax(self, served: Bools, solver: str) -> Ints | None:
        """The RALM's sites for these trips. Its bound is added to the loss of the others."""
        best, problem = self.best, self.problem
        places = np.diff(problem.passes)[problem.route]
        if np.where(problem.must_break, places, 1)[served].sum() > _MOST_NEEDS:
            return None
        by_trip = needs_of(problem, np.flatnonzero(served))
        needs = essential(need for own in set(by_trip.values()) for need in own)
        model = Compact(self.objective, np.zeros(0, dtype=np.int64), needs)
        answer = milp.solve(model, solver, self.deadline.share(1 / 2))
        best.raise_bound(best.bound + min(answer.bound, self.objective.loss_value))
        return None if answer.solution is None else answer.solution.bays

    def _open_all_after(self, first: Ints) -> None:
        """Fill these bays first, and then those of every site."""
        self.timetable.schedule(first)
        self._offer()
        self.timetable.enlarge(self.problem.bays)
        self._drop_idle_bays()

    def _cut_back(self) -> None:
        """Give up what is missed least for its saving, until the budget is kept."""
        budget, least = self.objective.budget, self.problem.least
        assert budget is not None

        def closings(site: int) -> list[int]:
            return [0] if self.bays[site] and not least[site] else []

        def undoings(site: int) -> list[int]:
            return [int(least[site])] * int(
                least[site] <= self.problem.built[site] < self.bays[site]
            )

        def savings(site: int) -> list[int]:
            return [bays for bays in self._smaller(site) if self._price(site, bays) < 0]

        self._greedily(
            closings, lambda: self.objective.used(self.bays).sites <= budget.sites, by_price=False
        )
        self._greedily(
            undoings, lambda: self.objective.used(self.bays).works <= budget.works, by_price=False
        )
        self._greedily(savings, lambda: self.objective.affords(self.bays))
        self.timetable.schedule(self._scaled_to_budget())

    def _scaled_to_budget(self) -> Ints:
        """The bays, or if work or time ran out, a share of the added ones at the busiest sites."""
        problem = self.problem
        added = self.bays - self.problem.least
        rests = self.timetable.rests()
        use = np.bincount(rests.site, rests.length, len(added))
        is_lumpy = (
            (problem.cost > 0) | (problem.least == 0) | (problem.smallest > problem.built + 1)
        )
        assert self.objective.budget
        new = np.flatnonzero((added > 0) & (is_lumpy | (self.objective.budget.works < math.inf)))
        kept_from = np.zeros(len(added), dtype=np.int64)  # the least share that includes the site
        busiest_first = new[np.argsort(-use[new], kind="stable")]
        kept_from[busiest_first] = 1 + 1000 * np.arange(len(new)) // max(1, len(new))

        def bays(thousandths: int) -> Ints:
            kept = np.where(problem.sized, added * thousandths // 1000, added)
            return problem.rounded_down(problem.least + kept * (kept_from <= thousandths))

        shares = range(1, 1001)
        return bays(bisect_left(shares, True, key=lambda n: not self.objective.affords(bays(n))))

    def _fill(self, but: int | None = None) -> None:
        """Add what helps most for its cost while the budget lasts, at any site but one."""
        self._greedily(
            lambda site: [] if site == but else self._larger(site), lambda: False, below=0
        )

    def _move_works(self) -> None:
        """Undo each work in turn, spend its money at other sites, and keep that if it is better."""
        best = self.best
        least = self.problem.least
        end = self.timetable.work + _WORK_A_PHASE
        tried = np.zeros(len(least), dtype=bool)
        while best.rests is not None and not best.proven:
            added = (best.rests.bays - least) * ~tried
            if not added.any() or self._is_spent(end):
                return
            site = int(np.where(added > 0, added, np.inf).argmin())
            tried[site] = True
            self.timetable.schedule(best.rests.bays)
            self.timetable.resize(site, int(least[site]))
            self._fill(but=site)
            self._tidy()

    def _tidy(self) -> None:
        """Give up the sites and bays that nobody would miss, and offer the plan."""
        self._drop_idle_bays()
        self._offer()
        end = self.timetable.work + _WORK_A_PHASE
        changed = True
        while changed:
            changed = False
            for site in self._dearest_for_their_use():
                while not self._is_spent(end) and self._shrinks_for_nothing(site):
                    changed = True
        self._offer()

    def _dearest_for_their_use(self) -> list[int]:
        sites = np.flatnonzero(self.bays > self.problem.least)
        use = np.bincount(self.timetable.rests().site, minlength=len(self.bays))[sites]
        costs = self.objective.costs(sites, self.bays[sites]).astype(float).clip(0.5)
        return list(sites[np.argsort(use / costs, kind="stable")].tolist())

    def _shrinks_for_nothing(self, site: int) -> bool:
        by_one = [int(self.bays[site]) - 1] * int(self.bays[site] > self.problem.smallest[site])
        for bays in dict.fromkeys([*self._smaller(site), *by_one]):
            if bays >= self.problem.least[site]:
                change = self.timetable.resize(site, bays)
                if self._loss(change) <= 0:
                    return True
                self.timetable.undo(change)
        return False

    def _greedily(
        self,
        sizes: Sizes,
        done: Callable[[], bool],
        by_price: bool = True,
        below: float = math.inf,
    ) -> None:
        """Make the change with the least loss for its price, again and again, if that is `below`.

        A site's best change is found anew only when its last value has come to the top.
        """
        queue = [(-math.inf, site) for site in range(len(self.bays))]
        end = self.timetable.work + _WORK_A_PHASE
        while queue and not done() and not self._is_spent(end):
            _, site = heapq.heappop(queue)
            trials = [(self._value(site, bays, by_price), bays) for bays in sizes(site)]
            value, bays = min(trials, default=(math.inf, 0))
            if value < below:
                if not queue or value <= queue[0][0]:
                    self.timetable.resize(site, bays)
                heapq.heappush(queue, (value, site))

    def _value(self, site: int, bays: int, by_price: bool) -> float:
        price = max(0.5, abs(self._price(site, bays))) if by_price else 1
        change = self.timetable.resize(site, bays)
        loss = self._loss(change)
        self.timetable.undo(change)
        return loss / price

    def _smaller(self, site: int) -> list[int]:
        bays = int(self.bays[site])
        least = int(self.problem.least[site])
        fewer = bays - max(1, (bays - least) // _STEPS_A_SITE)
        fewer = max(fewer, int(self.problem.smallest[site]))
        sized = self.problem.sized[site] and least < fewer < bays
        return [least, fewer] if sized else [least] if bays > least else []

    def _larger(self, site: int) -> list[int]:
        """Within the budget: the most bays, and if the plan chooses them 1, 3, 9… more."""
        bays = self.bays.copy()
        most = int(self.problem.bays[site])
        now = int(bays[site])

        def too_dear(size: int) -> bool:
            bays[site] = size
            return not self.objective.affords(bays)

        if not self.problem.sized[site]:
            return [] if now == most or too_dear(most) else [most]
        room = bisect_left(range(now + 1, most + 1), True, key=too_dear)
        steps = {min(room, 3**power) for power in range(room.bit_length() + 1)}
        sizes = np.array([now + step for step in steps if step], dtype=np.int64)
        return list(np.unique(self.problem.rounded_up(sizes, site)).tolist())

    def _price(self, site: int, bays: int) -> int:
        after, before = self.objective.costs(
            np.array([site, site]), np.array([bays, self.bays[site]])
        )
        return int(after - before)

    def _loss(self, change: BayChange) -> int:
        buffer = self.problem.buffer[change.trips]
        after, before = (
            self.objective.losses(buffer - rested, rested >= buffer.clip(1)).sum()
            for rested in (self.timetable.rested[change.trips], change.rested)
        )
        return int(after - before)

    def _drop_idle_bays(self) -> None:
        problem = self.problem
        peaks = self.timetable.peaks()
        self.bays[:] = np.maximum(
            problem.least,
            np.where(problem.sized, problem.rounded_up(peaks), self.bays * (peaks > 0)),
        )

    def _offer(self) -> None:
        self.best.offer(self.timetable.rests())

    def _is_spent(self, work: int) -> bool:
        return self.timetable.work >= work or self.deadline.passed()
