"""The default method: bound first, schedule by local search, and give the MIP what is left.

The MIP starts as the RALM. The search tries to schedule every trip at the sites that it picks.
If that works, plan and bound meet. If not, the trips that are stuck yield cuts, or join the core
of trips that the MIP schedules itself, and the MIP picks again. With every trip in the core it is
the whole RALMTD, so the method is exact. In between, the search improves the plan on its own.

Effort is counted in work, not in seconds, so that a run that ends in time is repeatable.
"""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from ...scenarios import Bools
from .. import thresholds
from ..models.compact import Compact
from ..models.cuts import Cut
from ..models.flow import LeastBays, least_bays
from ..models.lagrangian import Lagrangian
from ..models.needs import needs_of
from ..models.ralm import essential
from ..models.wishes import Wish, Wishes
from ..problem.objective import Budget
from ..problem.rests import Rests
from ..problem.schedules import DONE
from ..problem.stays import AllStays, count_stays, is_large, list_stays, thin_stays
from ..solver import milp
from ..solver.deadline import Deadline
from .best import Best
from .local import LocalSearch
from .parameters import LOCAL, PROOF
from .peak_tolls import level
from .priced import PricedSearch


class BoundAndSearch:
    def __init__(self, best: Best, solver: str, deadline: Deadline) -> None:
        self.best = best
        self.solver = solver
        self.end = deadline
        self.deadline = deadline.share(LOCAL.before_tidying)
        self.problem = problem = best.objective.problem
        self.core = np.zeros_like(problem.possible)
        self.cuts: dict[Cut, None] = {}
        self.stuck = np.zeros(problem.trips)  # how much trouble each trip has given
        self.mip_keeps_up = True
        self.priced = False
        self.needs = needs_of(problem, np.flatnonzero(problem.possible))
        self.essential = essential(need for own in set(self.needs.values()) for need in own)
        self.least_bays: list[LeastBays] = []
        if problem.sized.any() and count_stays(problem) >= thresholds.FEWEST_TO_PRICE:
            self.least_bays = least_bays(problem, self._share_of_time())
        self.stays = thin_stays(problem, self._pool()) if is_large(problem) else list_stays(problem)
        self.search = LocalSearch(self.stays, best.objective)

    @property
    def done(self) -> bool:
        return self.best.proven or self.deadline.passed()

    def run(self) -> None:
        """Improve the best plan until it is proven or time is up."""
        if self.problem.rows:
            self._start_within_rows()
        else:
            self._schedule(Rests.none(self.problem.bays))  # it also shows whether the bays suffice
        effort = 1
        while not self.done:
            if self._is_past_proving:
                self._serve_most()
                return
            if self.mip_keeps_up and not is_large(self.problem):
                self._try_sites(PROOF.tries * effort)
            self.search.pushes_on_trial = min(effort, PROOF.most_pushes_on_trial)
            self._improve(effort * min(PROOF.work_a_stay * len(self.stays), PROOF.most_work))
            self._price_bays()
            newcomers = np.lexsort((-self.stuck, self.core | ~self.problem.possible))
            self.core[newcomers[: PROOF.core_step * effort]] = True
            self.core &= self.problem.possible
            effort = min(2 * effort, 1 << 20)
        if not self.best.proven:
            self._close_needless()

    def _start_within_rows(self) -> None:
        """The user's rows may not allow every site, so the MIP picks the first ones."""
        self.best.offer(Rests.none(self.problem.least))
        if (picked := self._relax(may_drop=False)) is not None:
            self._schedule(picked)
            if len(self.search.short):
                self._serve_all(Budget(), min(PROOF.work_a_stay * len(self.stays), PROOF.most_work))

    @property
    def _is_past_proving(self) -> bool:
        """Whether the rows leave trips out. Only the whole MIP could prove how many."""
        loses_trips = self.best.bound >= self.best.objective.loss_value
        return bool(
            self.problem.rows and loses_trips and len(self.stays) > thresholds.MOST_FOR_WHOLE
        )

    def _serve_most(self) -> None:
        """From the MIP's sites, by the search with prices. Each trip that is left out costs 1."""
        picked = self._relax(may_drop=True) or self.best.rests
        assert picked is not None
        search = PricedSearch(self.stays, self.best.objective)
        nobody = np.zeros_like(self.core)
        search.set_prices(1.0 * (self.stays.target != DONE), np.ones(self.problem.trips))
        if found := search.improve(picked, nobody, Budget(), PROOF.effort_to_serve_most, self.end):
            is_served = (self.best.objective.lost(found) == 0)[found.trip]
            self.best.offer(Rests(found.bays, *(column[is_served] for column in found[1:])))

    def _close_needless(self) -> None:
        """Thinned stays hide some of a trip's other sites, so those at the open ones are listed."""
        assert self.best.rests is not None
        is_open = self.best.rests.bays > 0
        if (
            is_large(self.problem)
            and count_stays(self.problem, is_open) <= thresholds.MOST_TO_PRICE
        ):
            self.search = LocalSearch(
                thin_stays(self.problem, is_open, frugal=False), self.best.objective
            )
        self._start_from_best()
        self.search.close_needless(self.end)
        self.best.offer(self.search.rests())

    def _start_from_best(self) -> None:
        rests = self.best.rests
        assert rests is not None
        self.search.start(rests, self.problem.possible & (self.best.objective.lost(rests) == 0))

    def _pool(self) -> Bools:
        """A very large case is searched only at the sites that the RALM picks, if it finds any."""
        picked = self._relax(may_drop=False)
        return (self.problem.bays if picked is None else picked.bays) > 0

    def _try_sites(self, tries: int) -> None:
        """Schedule at site sets that cost no more than the bound, and cut off those that fail."""
        relax = True
        for _ in range(tries):
            if self.done:
                return
            rests = self._relax(self.best.losses > 0) if relax else self._with_spare_sites()
            if rests is None or self.done:
                return
            self._schedule(
                rests, self.core & (self.best.objective.lost(rests) > 0) & (self.best.losses > 0)
            )
            if self.done or self.best.losses or not len(self.search.short):
                return
            known = len(self.cuts)
            self.cuts |= dict.fromkeys(self.search.cuts(self.deadline))
            nearly = len(self.search.short) <= PROOF.nearly
            relax = len(self.cuts) > known and not (relax and nearly)
            if nearly and (self.core.any() or len(self.cuts) == known):
                self._serve_all(
                    Budget(self.best.bound), PROOF.work_a_stay_if_nearly * len(self.stays)
                )

    def _schedule(self, rests: Rests, dropped: np.ndarray | bool = False) -> None:
        """Fit the other trips in at these sites, with all the bays that those can have."""
        search = self.search
        search.start(
            rests._replace(bays=(rests.bays > 0) * self.problem.bays),
            self.problem.possible & ~np.array(dropped),
        )
        if len(search.short):
            self.best.offer(search.rests())
            search.mend(self.deadline)
        self.best.offer(search.rests())
        extra = search.weights - search.board.trips["required"]
        self.stuck += extra / max(extra.max(), 1e-9)
        self.stuck[search.short] += 2
        if not len(search.short):
            if self.problem.sized.any() and len(self.stays) >= thresholds.FEWEST_TO_PRICE:
                level(search, self.deadline.share(3 / 4))
            self._shave()

    def _relax(self, may_drop: bool) -> Rests | None:
        """Solve the MIP, and raise the bound to its value."""
        best = self.best
        core = np.flatnonzero(self.core)
        objective = replace(best.objective, may_drop=may_drop, below=best.value)
        model = Compact(objective, core, self.essential, list(self.cuts), self.least_bays)
        outside = Counter(own for trip, own in self.needs.items() if not self.core[trip])
        if may_drop and self.problem.rows:
            model = Compact(objective, core, may_be_unmet=outside)
        elif may_drop:
            # A plan that drops no more trips than the core forces serves all outside the core.
            model = Compact(objective, core, essential(need for own in outside for need in own))
        answer = milp.solve(model, self.solver, self._share_of_time())
        # Where no plan serves everyone, it is proven only that one trip is lost.
        best.raise_bound(answer.bound if may_drop else min(answer.bound, objective.loss_value))
        self.mip_keeps_up = not answer.timed_out
        return answer.solution

    def _with_spare_sites(self) -> Rests | None:
        """Other sites at the cost of the bound, with room to spare for the trips that got stuck."""
        trips = np.array(list(self.needs))
        fewest = self.stays.fewest
        weights = (fewest + self.stuck)[trips] * self.search.rng.uniform(1, 2, len(trips))
        choices = np.diff(self.stays.starts)[trips]
        wishes: Counter[Wish] = Counter()
        for at in np.argsort(choices / weights, kind="stable")[: PROOF.most_wishes]:
            wishes[Wish(self.needs[trips[at]][0].sites, fewest[trips[at]] + 1)] += int(weights[at])
        model = Wishes(
            self.best.objective, Budget(self.best.bound), wishes, self.essential, list(self.cuts)
        )
        bays = milp.solve(model, self.solver, self._share_of_time()).solution
        return None if bays is None else Rests.none(bays)

    def _improve(self, work: float) -> None:
        """Go on from the sites last tried until everyone is served, then try to spend less."""
        best = self.best
        if not self.done and not best.losses and len(self.search.short):
            self._serve_all(Budget(), work)
        if self.done:
            return
        assert best.rests is not None
        self._start_from_best()
        while not self.done:
            before = best.value
            self._serve_all(Budget(best.objective.spent(best.rests.bays) - 1), work)
            if best.value >= before:
                return

    def _serve_all(self, budget: Budget, work: float) -> None:
        if self.search.serve_all(budget, work, self.deadline):
            self.best.offer(self.search.rests())
            self._shave()

    def _price_bays(self) -> None:
        """At a wide gap, try the Lagrangian bound. The MIP retires if that leaves it behind."""
        best = self.best
        if (
            self.done
            or not isinstance(self.stays, AllStays)
            or best.losses
            or best.value < PROOF.wide_gap * best.bound
        ):
            return
        if (
            thresholds.FEWEST_TO_PRICE <= len(self.stays) <= thresholds.MOST_TO_PRICE
            and not self.priced
        ):
            self.priced = True
            bound = Lagrangian(self.stays, best.objective).ascend(best.value, self._share_of_time())
            costs = best.objective.costs(slice(None), self.problem.bays.clip(max=1))
            self.mip_keeps_up &= bound <= best.bound + costs[costs > 0].min(
                initial=best.objective.loss_value
            )
            best.raise_bound(math.ceil(bound))

    def _shave(self) -> None:
        if self.problem.sized.any():
            self.search.drop_idle_bays()
            self.search.shave(self.deadline)
            self.best.offer(self.search.rests())

    def _share_of_time(self) -> Deadline:
        return self.deadline.share(1 / 4 if is_large(self.problem) else 1 / 2)
