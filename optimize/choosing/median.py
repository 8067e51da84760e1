"""The sites and bays within a budget that spare most parking: a p-median model with Erlang's loss.

Maximise the sum of w[s] z[s], where a set s is the best few options of some want, and w[s] is by
how much the worst of them beats the next. z[s] is at most 1, and at most the sum of u[i] over s.
A site's usefulness u[i] is a concave function of its bays.
"""

from dataclasses import dataclass
from itertools import pairwise

import mip
import numpy as np

from ...scenarios import Ints, running_total
from ..models.sites import SiteVariables, add_sites
from ..problem.objective import Budget, Objective
from ..solver import milp
from .savings import Savings
from .sizes import Sizes

_MOST_SETS = 12_000  # the lightest others are left out; more are truer, and slower to solve
_MOST_NODES, _GAP = 8, 1e-3  # more nodes or a smaller gap find sites that differ by noise
# The minutes a day that a site must spare to be built, and the share of that for a bay.
_WORTH_A_SITE, _OF_ALL, _WORTH_A_BAY = 1.0, 1e-3, 0.1
_UNITS = 1e5  # of the objective, in which the solver's tolerances are harmless


@dataclass(frozen=True)
class Median:
    objective: Objective
    budget: Budget
    savings: Savings  # at the sites that may be chosen
    sizes: Sizes
    effort: float  # with none, the sites are given and only their bays are chosen

    def __call__(self, model: mip.Model) -> milp.Built:
        sites, savings, today = (
            add_sites(model, self.objective, self.budget),
            self.savings,
            self.objective.problem.least,
        )
        free = np.bincount(savings.site, minlength=len(today)) > 0
        for site in np.flatnonzero(~free).tolist():
            model.add_constr(sites.bays[site] <= int(today[site]))
        useful = {site: self._useful(model, sites, site) for site in np.flatnonzero(free).tolist()}
        at_stake, spared = float(savings.minutes[savings.starts[:-1]] @ savings.most), []
        for last, weight in zip(*self._sets(), strict=True):
            own = slice(savings.starts[savings.want[last]], last + 1)
            granted = model.add_var(ub=savings.most[savings.want[last]])
            options = zip(savings.site[own].tolist(), savings.scale[own].tolist(), strict=True)
            model.add_constr(granted <= mip.xsum(scale * useful[site] for site, scale in options))
            spared.append(weight * granted)
        least = min(_WORTH_A_SITE, _OF_ALL * at_stake)
        sized = [
            bays for bays, own in zip(sites.bays, self.objective.problem.sized, strict=True) if own
        ]
        goal = least * (mip.xsum(sites.x) + _WORTH_A_BAY * mip.xsum(sized)) - mip.xsum(spared)

        def read() -> Ints:
            return np.floor(milp.values(sites.bays) + 1e-4).astype(np.int64)

        return milp.Built(goal * (_UNITS / at_stake), read, most_nodes=_MOST_NODES, gap=_GAP)

    def _useful(self, model: mip.Model, sites: SiteVariables, site: int) -> mip.LinExpr | mip.Var:
        x, bays = sites.x[site], sites.bays[site]
        levels = sorted(set(zip(*(each[site].tolist() for each in self.sizes), strict=True)))
        useful = model.add_var(ub=1)
        model.add_constr(useful <= levels[-1][1] * sites.works[site])
        if self.objective.problem.sized[site]:
            if self.effort:  # whole bays take far longer, and are chosen once the sites are
                bays.var_type = mip.CONTINUOUS
            model.add_constr(bays >= levels[0][0] * x)
            for (few, low), (more, high) in pairwise(levels):
                model.add_constr(useful <= low * x + (high - low) / (more - few) * (bays - few * x))
        return useful

    def _sets(self) -> tuple[list[int], list[float]]:
        """Each distinct set as the last of some want's options that make it, and its weight."""
        savings, rng = self.savings, np.random.default_rng(0)
        marks = rng.integers(1 << 40, size=len(self.sizes.bays))[savings.site]
        mark = (
            running_total(marks, savings.starts)
            + np.rint(savings.most * 1000).astype(np.int64)[savings.want]
        )
        _, last, which = np.unique(mark, return_index=True, return_inverse=True)
        weight = np.bincount(which, savings.steps)
        most = round(_MOST_SETS * (self.effort or 1))
        heaviest = np.argsort(-weight, kind="stable")[: min(most, np.count_nonzero(weight))]
        return last[heaviest].tolist(), weight[heaviest].tolist()
