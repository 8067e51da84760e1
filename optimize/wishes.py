"""Among the site sets that the RALM allows within a budget, the one that grants most wishes.

It ignores bays, and gives the search a place to start from that single moves would not reach.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import mip

from ..scenarios.arrays import Ints
from .covering import Need, add_needs
from .cuts import Cut, add_cuts
from .solution import Budget, Objective


class Wish(NamedTuple):
    """At least so many of these sites should be open."""

    sites: tuple[int, ...]
    least: int


@dataclass(frozen=True)
class Wishes:
    objective: Objective
    budget: Budget
    weights: Mapping[Wish, float]
    needs: Sequence[Need]
    cuts: Sequence[Cut] = ()

    def __call__(self, model: mip.Model) -> Callable[[], Ints]:
        variables = self.objective.add_sites(model, self.budget)
        x = variables.x
        add_cuts(model, x, self.cuts)
        add_needs(model, x, self.needs, self.objective.problem.rest.tolist())
        unmet = []
        for (sites, least), weight in self.weights.items():
            missing = model.add_var(ub=least)
            model.add_constr(mip.xsum(x[site] for site in sites) + missing >= least)
            unmet.append(weight * missing)
        model.objective = mip.minimize(mip.xsum(unmet))
        # Good is enough here, and a limit on nodes, unlike one on time, gives the same each run.
        model.max_mip_gap, model.max_nodes, model.cuts = 0.005, 30, 0
        return variables.read
