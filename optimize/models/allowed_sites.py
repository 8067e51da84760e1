"""Small MIPs that find sets of sites which keep to the user's rows and to the budget."""

import math
from dataclasses import dataclass, replace

import mip
import numpy as np

from ...scenarios import Floats, Ints
from ..problem.objective import Objective
from ..problem.rests import Rests
from ..solver import milp
from ..solver.deadline import Deadline
from .sites import add_sites

_MOST_NODES = 100  # where a good set of sites will do
_LEVELS = 1000  # of a site's worth, which the solver wants as a whole number


def keeps_to_rows(objective: Objective, bays: Ints) -> bool:
    """Only the solver can tell whether values of the user's own variables exist that fit."""
    rows = objective.problem.rows
    if rows.is_broken(bays) or not len(rows.own_bounds):
        return not rows.is_broken(bays)
    return (
        _solved(_AllowedSitesMip(replace(objective, budget=None), bays, may_open_more=False))
        is not None
    )


def with_required_sites(objective: Objective, bays: Ints) -> Ints | None:
    """These bays, and the cheapest further sites with which the rows hold. None if none do."""
    return bays if keeps_to_rows(objective, bays) else _solved(_AllowedSitesMip(objective, bays))


def tidied(objective: Objective, rests: Rests) -> Rests | None:
    """Without idle bays, apart from those that the rows demand. None if the rows cannot hold."""
    rests = rests.without_idle_bays(objective.problem)
    bays = with_required_sites(objective, rests.bays)
    return None if bays is None else rests._replace(bays=bays)


def worthiest_sites(objective: Objective, worth: Floats) -> Ints | None:
    """The bays of allowed sites with a great sum of `worth`, as if no two shared any trucks."""
    levels = np.ceil(_LEVELS * worth / max(1e-12, worth.max(initial=0)))
    return _solved(_AllowedSitesMip(objective, objective.problem.least, worth=levels))


@dataclass(frozen=True)
class _AllowedSitesMip:
    objective: Objective
    at_least: Ints
    may_open_more: bool = True
    worth: Floats | None = None  # by site, to maximise. Without it, the cost is minimised

    def __call__(self, model: mip.Model) -> milp.Built:
        sites = add_sites(model, self.objective, self.objective.budget)
        sized = self.objective.problem.sized
        for site, bays in enumerate(self.at_least.tolist()):
            if bays:
                sites.x[site].lb = 1
            elif not self.may_open_more:
                sites.x[site].ub = 0
            if bays and sized[site]:
                sites.bays[site].lb = bays
        if self.worth is None:
            return milp.Built(sites.cost, sites.read)
        lacking = mip.xsum(-own * x for own, x in zip(self.worth.tolist(), sites.x, strict=True))
        return milp.Built(lacking, sites.read, most_nodes=_MOST_NODES)


def _solved(model: _AllowedSitesMip) -> Ints | None:
    return milp.solve(model, model.objective.problem.rows.solver, Deadline(math.inf)).solution
