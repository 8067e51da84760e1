"""What may be built, and the gain that each work must bring to be worth its price."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...scenarios import Floats, Ints, Scenario
from ..models.allowed_sites import keeps_to_rows, with_required_sites
from ..problem.objective import Budget, Objective, in_units
from ..problem.problem import Problem, make_problem_of_sites

# Nothing is built for a gain too small to notice. A work must gain this many hours a day, or this
# share of today's hours if that is less, and each of its bays a tenth as much.
_LEAST_HOURS, _LEAST_SHARE, _FOR_A_BAY = 1 / 60, 1e-3, 0.1


@dataclass(frozen=True, eq=False)
class Spending:
    """Prices are in hours a day, so that they can be set against what a work gains."""

    objective: Objective  # with the budget, in units of cost
    hours_a_unit: float  # of cost
    hours_a_work: float

    @classmethod
    def of(cls, scenario: Scenario, hours_for_money: float, hours_today: float) -> Self:
        """With no budget. `hours_for_money` is the daily gain that a unit of money must bring."""
        problem = make_problem_of_sites(scenario)
        hours_a_work = min(_LEAST_HOURS, _LEAST_SHARE * hours_today) + 1e-9
        return cls(
            Objective(problem, Budget()), hours_for_money * problem.money.amount(1), hours_a_work
        )

    @property
    def problem(self) -> Problem:
        return self.objective.problem

    @property
    def budget(self) -> Budget:
        assert self.objective.budget
        return self.objective.budget

    @property
    def hours_a_bay(self) -> float:
        return _FOR_A_BAY * self.hours_a_work

    def within(self, budget: Budget) -> Self:
        return replace(self, objective=Objective(self.problem, in_units(budget, self.problem)))

    def allows(self, bays: Ints) -> bool:
        return self.objective.affords(bays) and keeps_to_rows(self.objective, bays)

    @cached_property
    def cheapest(self) -> Ints:
        """Today's and the forced bays, with any sites that a user's rows demand."""
        bays = with_required_sites(self.objective, self.problem.least)
        return self.problem.least if bays is None else bays

    def costs(self, bays: Ints) -> Floats:
        """In units. The last axis of `bays` is the sites, here and below."""
        return self.objective.costs(slice(None), bays).astype(float)

    def prices(self, bays: Ints) -> Floats:
        added = (bays - self.problem.built).clip(0)
        least = self.hours_a_work * (added > 0) + self.hours_a_bay * added * self.problem.sized
        return self.hours_a_unit * self.costs(bays) + least

    def most_affordable(self, bays: Ints) -> Ints:
        """By site, the most bays that it can have if no other site changes."""
        problem, objective = self.problem, self.objective
        costs = objective.costs(slice(None), bays)
        left = self.budget.less(objective.used(bays))
        fixed, each = (prices.astype(float) for prices in objective.prices)
        for_bays = float(left.cost) + costs.astype(float) - fixed
        most = problem.built + np.floor(np.minimum(for_bays / each.clip(1), problem.bays))
        affords_all = objective.costs(slice(None), problem.bays) - costs <= left.cost
        most = np.where(affords_all, problem.bays, most * problem.sized).astype(np.int64)
        is_allowed = objective.may_grow(bays, left) & (most >= problem.smallest)
        return np.where(is_allowed, np.minimum(most, problem.bays), 0).clip(bays)
