"""Solutions in the optimiser's own numbering, and how they are ranked."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import mip
import numpy as np

from ..scenarios.arrays import Bools, Floats, Ints
from . import milp
from .problem import Problem
from .slots import find_slots


class Budget(NamedTuple):
    """The most that may be spent, and the most sites that may be open."""

    cost: float = math.inf
    sites: float = math.inf


class Rests(NamedTuple):
    """Each site's bays, 0 if it is closed; and each rest's trip, site, beginning and length."""

    bays: Ints
    trip: Ints
    site: Ints
    begin: Ints
    length: Ints

    @classmethod
    def none(cls, bays: Ints) -> "Rests":
        """These sites, with nobody scheduled yet."""
        return cls(bays, *np.zeros((4, 0), dtype=np.int64))

    def rested(self, problem: Problem) -> Ints:
        """By trip, the ticks that it stands."""
        return np.bincount(self.trip, self.length, problem.trips).astype(np.int64)

    def without_idle_sites(self, problem: Problem) -> "Rests":
        used = np.bincount(self.site, minlength=len(self.bays)) > 0
        return self._replace(bays=np.where(used, self.bays, problem.least))

    def without_idle_bays(self, problem: Problem) -> "Rests":
        bays = self.without_idle_sites(problem).bays
        if problem.sized.any():
            slots = find_slots(problem, self.site, self.begin, self.length)
            bays = np.where(problem.sized, slots.bays_needed(slots.load, problem.least), bays)
        return self._replace(bays=bays)


class SiteVariables(NamedTuple):
    x: list[mip.Var]
    bays: list[Any]  # a variable, or else x times all the site's bays
    cost: mip.LinExpr

    def read(self) -> Ints:
        return np.rint(milp.values(self.bays)).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Objective:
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
        return (
            math.gcd(*np.unique(np.append(problem.buffer, problem.rest)).tolist(), problem.pause)
            or 1
        )

    @cached_property
    def loss_value(self) -> float:
        """One loss is worse than spending all that can be spent."""
        return min(self.spent(self.problem.bays), (self.budget or Budget()).cost) + 1

    def losses(self, unspent: Ints, served: Bools) -> Ints:
        """What it loses to end with so much of the buffer left."""
        return np.where(
            served, 0, 1 if self.budget is None else (unspent // self.loss_unit).clip(1)
        )

    def lost(self, rests: Rests) -> Ints:
        """By trip."""
        problem = self.problem
        rested = rests.rested(problem)
        return self.counted * self.losses(problem.buffer - rested, rested >= problem.buffer.clip(1))

    def costs(self, sites: Ints | slice, bays: Ints) -> Floats:
        """What it costs for these sites to have so many bays."""
        opening, each = self._prices
        return (bays > 0) * opening[sites] + each[sites] * (bays - self.problem.built[sites]).clip(
            0
        )

    def spent(self, bays: Ints) -> float:
        return float(self.costs(slice(None), bays).sum())

    def value(self, rests: Rests) -> float:
        return self.loss_value * int(self.lost(rests).sum()) + self.spent(rests.bays)

    def add_sites(self, model: mip.Model, budget: Budget | None) -> SiteVariables:
        problem, (opening, each) = self.problem, self._prices
        x, bays, costs = [], [], []
        for site, (least, most) in enumerate(
            zip(problem.least.tolist(), problem.bays.tolist(), strict=True)
        ):
            x.append(
                model.add_var(f"x_{site}", lb=min(1, least), ub=min(1, most), var_type=mip.INTEGER)
            )
            if problem.sized[site]:
                bays.append(model.add_var(f"b_{site}", lb=least, ub=most, var_type=mip.INTEGER))
                model.add_constr(bays[-1] <= most * x[-1])
                model.add_constr(bays[-1] >= x[-1])
                costs.append(each[site] * (bays[-1] - int(problem.built[site]) * x[-1]))
            else:
                bays.append(most * x[-1])
        cost = mip.xsum(
            [*(price * var for price, var in zip(opening.tolist(), x, strict=True)), *costs]
        )
        if budget is not None:
            model.add_constr(mip.xsum(x) <= min(budget.sites, len(x)))
            if budget.cost < self.spent(problem.bays):
                model.add_constr(cost <= budget.cost)
        return SiteVariables(x, bays, cost)

    def minimise(self, model: mip.Model, sites: SiteVariables, losses: list[Any]) -> None:
        """Equation (7), after the losses."""
        total = sites.cost + self.loss_value * mip.xsum(losses)
        model.objective = mip.minimize(total)
        if self.below < math.inf:
            model.add_constr(total <= self.below - 1)

    @cached_property
    def _prices(self) -> tuple[Floats, Floats]:
        problem = self.problem
        return np.rint(problem.cost / problem.cost_unit), np.rint(
            problem.bay_cost / problem.cost_unit
        )


@dataclass
class Best:
    """The best plan so far and a lower bound on every plan, kept up to date in case of Ctrl-C."""

    objective: Objective
    rests: Rests | None = None
    value: float = math.inf
    bound: float = 0

    @property
    def losses(self) -> int:
        return 0 if self.rests is None else int(self.value // self.objective.loss_value)

    @property
    def proven(self) -> bool:
        return self.bound >= self.value

    def offer(self, rests: Rests) -> None:
        rests = rests.without_idle_bays(self.objective.problem)
        if (value := self.objective.value(rests)) < self.value:
            self.rests, self.value = rests, value

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, min(bound, self.value))


def in_units(budget: Budget, unit: float) -> Budget:
    return budget._replace(cost=np.floor(budget.cost / unit + 1e-6))
