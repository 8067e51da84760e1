"""The default method: bound first, schedule by local search, and give the MIP what is left.

The MIP starts as the RALM. The search tries to schedule every trip at the sites that it picks.
If that works, plan and bound meet. If not, the trips that are stuck yield cuts, or join the core
of trips that the MIP schedules itself, and the MIP picks again. With every trip in the core it is
the whole RALMTD, so the method is exact. In between, the search improves the plan on its own.

Effort is counted in work, not in seconds, so that a run that ends in time is repeatable.
"""

import time
from collections import Counter
from dataclasses import replace

import numpy as np

from . import milp
from .compact import Compact
from .covering import essential, needs_of
from .cuts import Cut, find_cuts
from .search import Search
from .solution import Best, Budget, Rests
from .stays import Stays
from .wishes import Wish, Wishes

_TRIES = 4  # sets of sites tried for each unit of effort
_WORK_A_STAY = 500  # the search's work for each unit of effort
_CORE_STEP = 8  # trips that join the core for each unit of effort
_MOST_WISHES = 1000


def bound_and_search(stays: Stays, best: Best, solver: str, deadline: float) -> None:
    """Improve `best` until it is proven or time is up."""
    if time.time() < deadline:
        _Method(stays, best, solver, deadline).run()


class _Method:
    def __init__(self, stays: Stays, best: Best, solver: str, deadline: float) -> None:
        self.stays, self.best, self.solver, self.deadline = stays, best, solver, deadline
        self.search = Search(stays, best.objective)
        self.possible = best.objective.possible
        self.core = np.zeros_like(self.possible)
        self.cuts: dict[Cut, None] = {}
        self.stuck = np.zeros(len(self.core))  # how much trouble each trip has given
        self.mip_keeps_up = True
        self.needs = needs_of(stays.problem, np.flatnonzero(self.possible))
        self.essential = essential(self.needs.values())

    @property
    def done(self) -> bool:
        return self.best.proven or time.time() >= self.deadline

    def run(self) -> None:
        self._open_everything()
        effort = 1
        while not self.done:
            if self.mip_keeps_up:
                self._try_sites(_TRIES * effort)
            self._improve(effort * _WORK_A_STAY * len(self.stays))
            newcomers = np.lexsort((-self.stuck, self.core | ~self.possible))
            self.core[newcomers[: _CORE_STEP * effort]] = True
            self.core &= self.possible
            effort = min(2 * effort, 1 << 20)

    def _open_everything(self) -> None:
        """A first plan, which also shows whether the bays suffice."""
        self.search.start(Rests.none(self.stays.problem.bays > 0), self.possible)
        self.best.offer(self.search.rests())
        self._mend()
        self.best.offer(self.search.rests())

    def _try_sites(self, tries: int) -> None:
        """Schedule at site sets that cost no more than the bound, and cut off those that fail."""
        relaxation_changed = True
        for _ in range(tries):
            rests = self._relax() if relaxation_changed else self._with_spare_sites()
            if rests is None or self.done:
                return
            dropped = self.best.objective.dropped(rests) & self.core if self.best.drops else False
            self.search.start(rests, self.possible & ~np.array(dropped))
            self._mend()
            self.best.offer(self.search.rests())
            if self.done or self.best.drops:
                return
            known = len(self.cuts)
            self.cuts |= dict.fromkeys(find_cuts(self.search))
            relaxation_changed = len(self.cuts) > known

    def _relax(self) -> Rests | None:
        """Solve the MIP, and raise the bound to its value."""
        best, core = self.best, np.flatnonzero(self.core)
        objective = replace(best.objective, may_drop=best.drops > 0, below=best.value)
        model = Compact(objective, core, self.essential, list(self.cuts))
        if best.drops:
            # A plan that drops no more trips than the core forces serves all outside the core.
            outside = (need for trip, need in self.needs.items() if not self.core[trip])
            model = Compact(objective, core, essential(outside))
        answer = milp.solve(model, self.solver, self._half_time())
        best.raise_bound(answer.bound)
        self.mip_keeps_up = answer.finished
        return answer.solution

    def _with_spare_sites(self) -> Rests | None:
        """Other sites at the cost of the bound, with room to spare for the trips that got stuck."""
        trips = np.array(list(self.needs))
        weights = (self.stays.fewest + self.stuck)[trips] * self.search.rng.uniform(
            1, 2, len(trips)
        )
        choices = np.diff(self.stays.starts)[trips]
        wishes: Counter[Wish] = Counter()
        for at in np.argsort(choices / weights, kind="stable")[:_MOST_WISHES]:
            spare = Wish(self.needs[trips[at]].sites, self.stays.fewest[trips[at]] + 1)
            wishes[spare] += int(weights[at])
        model = Wishes(
            self.best.objective, Budget(self.best.bound), wishes, self.essential, list(self.cuts)
        )
        is_open = milp.solve(model, self.solver, self._half_time()).solution
        return None if is_open is None else Rests.none(is_open)

    def _mend(self) -> None:
        self.search.mend(self.deadline)
        extra = self.search.weights - self.search.board.trips["required"]
        self.stuck += extra / max(extra.max(), 1e-9)
        self.stuck[self.search.short] += 2

    def _improve(self, work: float) -> None:
        """Go on from the sites last tried until everyone is served, then try to spend less."""
        search, best = self.search, self.best
        if self.done:
            return
        if not best.drops and search.serve_all(Budget(), work, self.deadline):
            best.offer(search.rests())
        assert best.rests is not None
        search.start(best.rests, self.possible & ~best.objective.dropped(best.rests))
        while not self.done:
            budget = Budget(best.objective.spent(best.rests.is_open) - 1)
            if not search.serve_all(budget, work, self.deadline):
                return
            best.offer(search.rests())

    def _half_time(self) -> float:
        return (time.time() + self.deadline) / 2
