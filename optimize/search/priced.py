"""The search with prices: the least on-street time within a budget.

Each trip pays a price for its last stay, and a charge for crowding. Each step moves one site or
some bays, and is taken back unless it pays or nearly does.
"""

from collections import defaultdict
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...scenarios import Bools, Floats, Ints
from ..models.allowed_sites import with_required_sites
from ..models.cuts import Cut
from ..models.needs import needs_of
from ..models.ralm import essential
from ..models.wishes import Wish, Wishes
from ..problem.objective import Budget, Objective
from ..problem.rests import Rests
from ..problem.stays import Stays
from ..solver import milp
from ..solver.deadline import Deadline
from . import moves
from .local import LocalSearch
from .parameters import LOCAL, PRICED


class PricedSearch(LocalSearch):
    def __init__(self, stays: Stays, objective: Objective, solver: str | None = None) -> None:
        """With a `solver`, it also tries the sites that a MIP finds best for the prices."""
        super().__init__(stays, objective)
        self._solver = solver
        self._jumped: set[Budget] = set()

    def set_prices(self, after_stay: Floats, without_rest: Floats) -> None:
        """Minutes on the street, after each stay as a trip's last, and for each trip with none."""
        stays = self.stays
        illegal = without_rest[stays.trip] + 1  # no schedule may end before its last break
        self.board.stays["price"] = np.where(stays.legal[stays.reached], after_stay, illegal)
        self.board.trips["price"] = without_rest
        self.set_crowding(self.board.slots["crowding"])

    def set_crowding(self, crowding: Floats) -> None:
        """By slot: the charge for a stay there, times the square of the others near it."""
        board = self.board
        board.slots["crowding"] = crowding
        worst = np.append(0, np.cumsum(crowding * (3.0 * self.problem.bays[self.slots.site]) ** 2))
        most = (worst[board.stays["near_last"]] - worst[board.stays["near_first"]]).max()
        self.weight_unit = 2 + board.trips["price"].max() + most * self.stays.depth.max()

    def improve(
        self, rests: Rests, required: Bools, budget: Budget, effort: float, end: Deadline
    ) -> Rests | None:
        """The best schedule found from these rests. None if it could not keep to the budget."""
        most = min(1, effort) * PRICED.most_work
        work = effort * np.clip(PRICED.work_a_stay * len(self.stays), PRICED.least_work, most)
        deadline = end.share(LOCAL.before_tidying)
        self.start(rests, required)
        self.settle()
        if not self.serve_all(budget, work, deadline):
            return None
        self._fill(budget, self.work + work, deadline)
        if self._solver and budget not in self._jumped and not self.problem.sized.any():
            self._jumped.add(budget)
            self._jump(self._solver, budget, required, work, deadline)
        self._move_sites(budget, work, deadline)
        self.settle()
        self.close_needless(end)
        found = self.rests().without_idle_sites(self.problem)
        bays = with_required_sites(replace(self.objective, budget=budget), found.bays)
        return None if bays is None else found._replace(bays=bays)

    def settle(self) -> None:
        """Let every trip take a better schedule that is free."""
        for sweep in range(PRICED.most_sweeps):
            before = self.cost
            moves.reschedule(self.board, self.rng.permutation(self.problem.trips), 0)
            if sweep and self.cost >= PRICED.settled * before:
                return

    def _fill(self, budget: Budget, end: float, deadline: Deadline) -> None:
        """Add what helps most while the budget lasts."""
        cheapest = self._cheapest
        misses = 0
        while misses < 2 and self.work < end and not deadline.passed():
            left = self.left_of(budget)
            if left.cost < cheapest or (min(left[1:]) < 1 and not self.problem.sized.any()):
                return
            misses = 0 if self.grow_one(self._wanted(left), budget) else misses + 1

    def _jump(
        self, solver: str, budget: Budget, required: Bools, work: float, deadline: Deadline
    ) -> None:
        """Try the sites that the MIP finds best if every truck had a bay, and keep the better."""
        before = self.snapshot()
        needs = essential(
            need
            for own in needs_of(self.problem, np.flatnonzero(required)).values()
            for need in own
        )
        cuts: list[Cut] = []
        for _ in range(PRICED.jumps):
            model = Wishes(self.objective, budget, self._wishes, needs, cuts)
            bays = milp.solve(model, solver, deadline.share(1 / 2)).solution
            if bays is None:
                break
            self.start(Rests.none(bays), required)
            self.mend(deadline)
            if not 0 < len(self.short) <= PRICED.nearly:
                break
            # Where nothing can be proven, guess that a short trip needs another site on its route.
            ahead = self.sites_of(self.short[:1])
            closed = tuple((site, 1) for site in ahead[bays[ahead] == 0].tolist())
            cuts += self.cuts(deadline) or ([Cut(closed, 1)] if closed else [])
        hopeful = len(self.short) <= PRICED.hopeless
        served = hopeful and self.serve_all(budget, PRICED.work_to_land * work, deadline)
        self.settle()
        if not served or self.cost > before.cost:
            self.restore(before)

    def _move_sites(self, budget: Budget, work: float, deadline: Deadline) -> None:
        begun = self.work
        best = self.snapshot()
        current = best
        while (
            len(self.shrinkable)
            and (done := (self.work - begun) / work) < 1
            and not deadline.passed()
        ):
            if self.rng.random() < 0.5:
                self.grow_one(self._wanted())
            else:
                site = self.rng.choice(self.shrinkable, 1)
                chosen = self.chosen
                displaced = self.stays.trip[chosen[self.stays.site[chosen] == site]]
                self.shrink_one(site)
                displaced = self.rng.permutation(self.short if len(self.short) else displaced)
                self.grow_one(np.setdiff1d(self.sites_of(displaced[:2]), site))
            if self.serve_all(budget, PRICED.work_to_repair * work, deadline):
                self._fill(budget, begun + work, deadline)
                heat = PRICED.heat * (1 - done) * best.cost / max(1, (self.bays > 0).sum())
                if self.cost <= current.cost + heat * self.rng.exponential():
                    current = self.snapshot()
                    best = current if current.cost < best.cost else best
            self.restore(current)
            self.board.counters["work"] += 5 * self.problem.trips  # for the snapshots
        self.restore(best)

    def _wanted(self, left: Budget | None = None) -> Ints:
        """Some sites that could grow, drawn by how much a sample of the trips could gain there."""
        board, bays, most = self.board, self.bays, self.problem.bays
        sample = self.rng.choice(
            self.problem.trips, min(self.problem.trips, PRICED.trips_asked), replace=False
        )
        gains = np.zeros(len(bays))
        moves.add_gains(board, sample, gains)
        more = np.where(self.problem.sized, self.problem.rounded_up(bays + 1), most)
        price = self._price(np.arange(len(bays)), more) / np.where(
            self.problem.sized, more - bays, 1
        )
        score = (bays < most) * gains / price.astype(float).clip(0.5)
        if left:
            score *= self.objective.may_grow(bays, left)
        score *= self.rng.exponential(size=len(bays))
        top = np.argsort(-score, kind="stable")[: PRICED.most_wanted]
        return top[score[top] > 0]

    @cached_property
    def _cheapest(self) -> float:
        problem = self.problem
        sites = np.flatnonzero(self.problem.bays > self.problem.least)
        prices = np.where(problem.sized, problem.bay_cost, problem.cost)[sites]
        return problem.money.prices[prices.min()] if len(sites) else np.inf

    @cached_property
    def _wishes(self) -> dict[Wish, float]:
        """A trip wishes for one of its k best sites, by how much worse its next best is."""
        stays = self.stays
        price = self.board.stays["price"]
        without = self.board.trips["price"]
        grain = max(float(without.mean()) / PRICED.price_levels, 1e-6)
        wishes: dict[Wish, float] = defaultdict(float)
        for trip in self.rng.permutation(self.problem.trips)[: PRICED.most_wishing]:
            own = np.arange(stays.starts[trip], stays.starts[trip + 1])
            own = own[np.argsort(price[own], kind="stable")]
            levels = np.floor(np.append(price[own], without[trip]) / grain + self.rng.random())
            for at in np.flatnonzero(np.diff(levels) > 0):
                sites = tuple(sorted(set(stays.site[own[: at + 1]].tolist())))
                wishes[Wish(sites, 1)] += levels[at + 1] - levels[at]
        # The more sites a wish names, the likelier it is granted anyway.
        ranked = sorted(wishes, key=lambda wish: len(wish.sites) ** 2 / wishes[wish])
        return {wish: wishes[wish] for wish in ranked[: PRICED.most_wishes]}
