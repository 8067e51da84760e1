"""Solutions in the optimiser's own numbering, and how they are ranked."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import mip
import numpy as np

from ..scenarios.arrays import Bools, Floats, Ints
from .problem import Problem


class Budget(NamedTuple):
    """The most that may be spent, and the most sites that may be open."""

    cost: float = math.inf
    sites: float = math.inf


class Rests(NamedTuple):
    """Which sites are open, and the trip, site and beginning of each rest, in order."""

    is_open: Bools
    trip: Ints
    site: Ints
    begin: Ints

    @classmethod
    def none(cls, is_open: Bools) -> "Rests":
        """These sites, with nobody scheduled yet."""
        nothing = np.zeros(0, dtype=np.int64)
        return cls(is_open, nothing, nothing, nothing)


@dataclass(frozen=True, eq=False)
class Objective:
    """Serve as many trips as possible, and then spend the least: as one whole number."""

    problem: Problem
    possible: Bools  # the trips that count
    may_drop: bool = False  # otherwise a model serves every trip that it is given
    below: float = math.inf  # a model looks only for values below this

    @cached_property
    def site_values(self) -> Floats:
        return np.rint(self.problem.cost / self.problem.cost_unit)

    @cached_property
    def drop_value(self) -> float:
        """Leaving one trip out is worse than opening every site."""
        return float(self.site_values.sum()) + 1

    def dropped(self, rests: Rests) -> Bools:
        return self.possible & (np.bincount(rests.trip, minlength=self.problem.trips) == 0)

    def spent(self, is_open: Bools) -> float:
        return float(self.site_values[is_open].sum())

    def value(self, rests: Rests) -> float:
        return self.drop_value * int(self.dropped(rests).sum()) + self.spent(rests.is_open)

    def add_sites(self, model: mip.Model) -> tuple[list[mip.Var], mip.LinExpr]:
        """Returns x, and what it costs."""
        x = [
            model.add_var(f"x_{site}", lb=int(fixed), ub=1, var_type=mip.INTEGER)
            for site, fixed in enumerate(self.problem.fixed)
        ]
        return x, mip.xsum(value * var for value, var in zip(self.site_values, x, strict=True))

    def add_to(
        self, model: mip.Model, trips: Ints
    ) -> tuple[list[mip.Var], list[mip.LinExpr | int]]:
        """Equation (7). Returns x, and for each of `trips` a term that is 1 if it is served."""
        x, total = self.add_sites(model)
        served: list[mip.LinExpr | int] = [1] * len(trips)
        if self.may_drop:
            drops = [model.add_var(f"drop_{trip}", var_type=mip.BINARY) for trip in trips]
            served = [1 - drop for drop in drops]
            total += self.drop_value * mip.xsum(drops)
        model.objective = mip.minimize(total)
        if self.below < math.inf:
            model.add_constr(total <= self.below - 1)
        return x, served


def without_idle_sites(rests: Rests, problem: Problem) -> Rests:
    return rests._replace(
        is_open=problem.fixed | np.isin(np.arange(len(problem.fixed)), rests.site)
    )


@dataclass
class Best:
    """The best plan so far and a lower bound on every plan, kept up to date in case of Ctrl-C."""

    objective: Objective
    rests: Rests | None = None
    bound: float = 0

    @property
    def value(self) -> float:
        return math.inf if self.rests is None else self.objective.value(self.rests)

    @property
    def drops(self) -> int:
        return 0 if self.rests is None else int(self.objective.dropped(self.rests).sum())

    @property
    def proven(self) -> bool:
        return self.bound >= self.value

    def offer(self, rests: Rests) -> None:
        rests = without_idle_sites(rests, self.objective.problem)
        if self.objective.value(rests) < self.value:
            self.rests = rests

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, min(bound, self.value))
