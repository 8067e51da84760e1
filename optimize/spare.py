"""Among the site sets that the RALM allows within a budget, the one that is easiest to schedule."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import mip

from ..scenarios.arrays import Bools
from . import milp
from .covering import Need, add_needs
from .cuts import Cut, add_cuts
from .solution import Objective


@dataclass(frozen=True)
class Spare:
    """Gives as many of the `wishes` as it can, by weight, one open site more than they need."""

    objective: Objective
    budget: float
    needs: Sequence[Need]
    cuts: Sequence[Cut]
    wishes: Mapping[Need, int]

    def __call__(self, model: mip.Model) -> Callable[[], Bools]:
        rest = self.objective.problem.rest.tolist()
        x, cost = self.objective.add_sites(model)
        model.add_constr(cost <= self.budget)
        add_cuts(model, x, self.cuts)
        add_needs(model, x, self.needs, rest)
        unmet = []
        for (sites, amount), weight in self.wishes.items():
            longest, missing = max(rest[site] for site in sites), model.add_var(ub=1)
            supply = mip.xsum(rest[site] / longest * x[site] for site in sites)
            model.add_constr(supply + missing >= -(-amount // longest) + 1)
            unmet.append(weight * missing)
        model.objective = mip.minimize(mip.xsum(unmet))
        model.max_mip_gap = 0.02  # it is only a place to start from
        model.max_nodes = 50
        return lambda: milp.chosen(x)
