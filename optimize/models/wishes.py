"""Among the site sets that the RALM allows within a budget, the one that grants most wishes.

It ignores bays, and gives the search a place to start from that single moves would not reach.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import mip

from ..problem.objective import Budget, Objective
from ..solver import milp
from .cuts import Cut, add_cuts
from .ralm import Need, spend_buffers_5
from .sites import add_sites

_MOST_NODES = 30  # more find slightly better sites, which the search would soon find too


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

    def __call__(self, model: mip.Model) -> milp.Built:
        variables = add_sites(model, self.objective, self.budget)
        x = variables.x
        add_cuts(model, x, self.cuts)
        spend_buffers_5(model, x, self.needs, self.objective.problem.spends.tolist())
        unmet = []
        for (sites, least), weight in self.weights.items():
            missing = model.add_var(ub=least)
            model.add_constr(mip.xsum(x[site] for site in sites) + missing >= least)
            unmet.append(weight * missing)
        return milp.Built(mip.xsum(unmet), variables.read, most_nodes=_MOST_NODES)
