"""What makes one plan better than another, and what it may cost."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...scenarios import Bools, Floats, Frozen, Ints, Scenario
from ..plan import Plan
from .problem import Problem
from .rests import Rests


class Budget(NamedTuple):
    """The most that may be spent, the most new sites, and the most that are built or enlarged."""

    cost: float = math.inf
    sites: float = math.inf
    works: float = math.inf

    def allows(self, plan: Plan) -> bool:
        return min(self.less(Budget.of(plan))) >= 0

    def less(self, used: "Budget") -> "Budget":
        return Budget(*(most - own for most, own in zip(self, used, strict=True)))

    @staticmethod
    def of(plan: Plan) -> "Budget":
        """What the plan takes."""
        is_a_work = plan.sites["added_bays"] > 0
        is_new = is_a_work & (plan.sites["added_bays"] == plan.sites["capacity"])
        return Budget(plan.cost, int(is_new.sum()), int(is_a_work.sum()))


@dataclass(frozen=True, eq=False)
class Objective(Frozen):
    """Lose as little as possible, and then spend the least: as one whole number.

    Without a budget, a loss is a trip that is not served. With one, it is unspent buffer.
    """

    problem: Problem
    budget: Budget | None = None  # in the problem's cost units
    may_drop: bool = False  # otherwise a model serves every trip that it is given
    below: float = math.inf  # a model looks only for values below this

    @cached_property
    def counted(self) -> Bools:
        """The trips that a plan can do something for."""
        problem = self.problem
        return problem.possible if self.budget is None else problem.needy & ~problem.too_far

    @cached_property
    def loss_unit(self) -> int:
        """The ticks of buffer that are one loss, under a budget."""
        problem = self.problem
        amounts = np.concatenate([problem.buffer, problem.rest, problem.access])
        return math.gcd(*np.unique(amounts).tolist(), problem.pause, problem.rule.night) or 1

    @cached_property
    def loss_value(self) -> int:
        """One loss is worse than spending all that can be spent."""
        return int(min(self.spent(self.problem.bays), (self.budget or Budget()).cost)) + 1

    def losses(self, unspent: Ints, served: Bools) -> Ints:
        """What it loses to end with so much of the buffer left."""
        return np.where(
            served, 0, 1 if self.budget is None else (unspent // self.loss_unit).clip(1)
        )

    @cached_property
    def unavoidable(self) -> int:
        """The losses that are left with every site open."""
        buffer, spendable = self.problem.buffer, self.problem.spendable
        return int(self.losses(buffer - spendable, spendable == buffer)[self.counted].sum())

    def lost(self, rests: Rests) -> Ints:
        """By trip."""
        problem = self.problem
        rested = rests.rested(problem)
        return self.counted * self.losses(problem.buffer - rested, rested >= problem.buffer.clip(1))

    def costs(self, sites: Ints | slice, bays: Ints) -> Ints:
        """What it costs for these sites to have at least so many bays."""
        fixed, each = self.prices
        added = (self.problem.rounded_up(bays, sites) - self.problem.built[sites]).clip(0)
        return np.where(added > 0, fixed[sites], 0) + each[sites] * added

    def spent(self, bays: Ints) -> int:
        return int(self.costs(slice(None), bays).sum())

    def value(self, rests: Rests) -> int:
        return self.loss_value * int(self.lost(rests).sum()) + self.spent(rests.bays)

    def affords(self, bays: Ints) -> bool:
        return min((self.budget or Budget()).less(self.used(bays))) >= 0

    def used(self, bays: Ints) -> Budget:
        works = bays > self.problem.built
        new = works & (self.problem.built == 0)
        return Budget(self.spent(bays), int(new.sum()), int(works.sum()))

    def may_grow(self, bays: Ints, left: Budget) -> Bools:
        """The sites at which the limits on sites and works, and any rows, allow more bays."""
        may_open = (left.sites > 0) & (self.problem.rows.excess_if_switched(bays) <= 0)
        return ((bays > 0) | may_open) & ((bays > self.problem.built) | (left.works > 0))

    def budget_shares(self, bays: Ints) -> Floats:
        """By site, the share of what is left of the budget that so many bays take beyond its least.

        With several limits it is the mean of their shares. A plan's add up to at most 1.
        """
        budget = self.budget or Budget()
        least = self.problem.least
        everywhere = slice(None)
        built = self.problem.built
        limits = [
            (
                self.costs(everywhere, bays) - self.costs(everywhere, least),
                budget.cost - self.spent(least),
            ),
            ((bays > 0) & (least == 0), budget.sites - self.used(least).sites),
            ((bays > built) & (least <= built), budget.works - (least > built).sum()),
        ]
        shares = [
            used.astype(float) / max(float(left), 1e-9) for used, left in limits if left < math.inf
        ]
        return np.mean(shares, axis=0) if shares else np.zeros(bays.shape)

    @cached_property
    def prices(self) -> tuple[Ints, Ints]:
        """Of a work at each site, and of each bay there."""
        problem = self.problem
        most = len(problem.bays) + int(problem.bays[problem.bay_cost > 0].sum())
        return problem.money.in_units(problem.cost, most), problem.money.in_units(
            problem.bay_cost, most
        )


def in_units(budget: Budget, problem: Problem) -> Budget:
    return budget._replace(cost=problem.money.within(budget.cost))


def budget_of(scenario: Scenario) -> Budget | None:
    settings = scenario.settings.plan
    if not settings.has_budget:
        return None
    return Budget(
        np.inf if settings.budget is None else settings.budget,
        np.inf if settings.max_sites is None else settings.max_sites,
        np.inf if settings.max_works is None else settings.max_works,
    )
