"""The best sites and bays of the capture model within the limits, by python-mip.

    maximise   Σ w[s] z[s] + Σ b[i, l] y[i, l] − the prices of the works
    such that  z[s] ≤ m[s],  and z[s] ≤ Σ over p in S[s] of v[p]
               v[p] = u[p] + Σ over i of r[p, i] u[i]
               u[i] = Σ over l of u[i, l] y[i, l]
               Σ over l of y[i, l] ≤ 1 if site i has a work, and else 0
               Σ over l of n[i, l] y[i, l] ≤ the bays that site i gets
               the limits on cost, sites and works

y[i, l] is the share of site i's l-th size, of n[i, l] bays. The other letters are those of
`capture.py`. Bays are rounded afterwards, since whole ones take the solver far longer.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import mip
import numpy as np

from ...scenarios import Bools, Floats, Ints
from ..models.allowed_sites import worthiest_sites
from ..models.sites import SiteVariables, add_sites
from ..solver import milp
from ..solver.deadline import Deadline
from .budget import Spending
from .capture import CaptureModel
from .neighbours import filled
from .relaxation import relax

_STEPS, _BRIEF_STEPS = 200, 70  # of the relaxation: more give a lower bound and fewer sites, later
_SIZES = 12  # of each site: more follow its curve closer, and give the MIP more columns
# The MIP chooses among the sites that the relaxation used at least this much, and among up to twice
# as many as it needs, and so many more: better sites, or speed.
_FAVOURED, _SPARE_SITES = 0.05, 10
_MOST_NODES, _GAP = 8, 1e-3  # more nodes or a smaller gap find sites that differ by noise
_FEW_LAYERS = 300  # which the MIP solves in a moment
_LEAST_LAYERS, _LAYERS_A_SITE = 1000, 20  # that the MIP gets; more change its sites by noise
_ROUNDED_FROM = 0.5, 0  # the shares of the relaxation's choices that a site must have, in turn
_UNITS = 1e5  # of the objective, in which the solver's tolerances are harmless


class Selection(NamedTuple):
    bays: Ints
    gain: float  # in hours a day, by the model
    bound: float  # the model gives no other layout a greater gain, at the same price
    timed_out: bool


def select_sites(
    model: CaptureModel, spending: Spending, solver: str, limit_s: float, in_brief: bool = False
) -> Selection:
    """`in_brief`, a large model is not given to the MIP, and its relaxation is rounded instead."""
    bays = spending.cheapest
    deadline = Deadline.after(limit_s)
    sizes = _sizes(model, spending)
    bound, chosen = relax(model, spending, sizes, _BRIEF_STEPS if in_brief else _STEPS)
    pool = _promising_sites(model, spending, sizes, chosen)
    if pool.any() and spending.allows(bays):
        pool |= bays > spending.problem.built
        among = model.at(pool)
        found = [_rounded(among, spending, chosen * pool), bays]
        if not in_brief or len(among.layers.hours) <= _FEW_LAYERS or spending.problem.rows:
            layers = among.layers.thinned(max(_LEAST_LAYERS, _LAYERS_A_SITE * int(pool.sum())))
            formulation = _Mip(replace(among, layers=layers), spending, sizes, pool)
            solution = milp.solve(formulation, solver, deadline).solution
            if solution is not None:
                found[:0] = filled(among, spending, solution, pool), solution
        allowed = filter(spending.allows, found)
        bays = max(allowed, key=lambda own: among.gain(own) - spending.prices(own).sum())
    gain = model.gain(bays)
    return Selection(bays, gain, max(gain, bound + spending.prices(bays).sum()), deadline.met)


def _promising_sites(model: CaptureModel, spending: Spending, sizes: Ints, chosen: Floats) -> Bools:
    """The relaxation knows none of a user's rows, so under those more sites are taken."""
    count = max(round(2 * chosen.sum()) + _SPARE_SITES, np.count_nonzero(chosen > _FAVOURED))
    if not spending.problem.rows:
        return (chosen > 0) & (np.argsort(np.argsort(-chosen, kind="stable")) < count)
    alone = model.gains_beside(spending.problem.built, sizes[-1]).clip(0)
    pool = np.argsort(np.lexsort((-alone, -chosen))) < 2 * count
    allowed = worthiest_sites(spending.objective, alone)
    return (alone > 0) & (pool if allowed is None else pool | (allowed > 0))


def _rounded(model: CaptureModel, spending: Spending, chosen: Floats) -> Ints:
    """The best buys among the sites that the relaxation mostly chose, and then among the rest."""
    bays = spending.cheapest
    for share in _ROUNDED_FROM:
        bays = filled(model, spending, bays, chosen > share)
    return bays


def _sizes(model: CaptureModel, spending: Spending) -> Ints:
    """By size and site, the bays: the least, then from the smallest work to the largest of use."""
    problem = spending.problem
    first = np.where(problem.sized, problem.rounded_up(problem.least + 1), problem.bays)
    first = np.minimum(first, problem.bays)
    last = model.useful_bays.clip(first, problem.bays)
    more = np.rint(np.outer(np.linspace(0, 1, _SIZES) ** 2, last - first)).astype(np.int64)
    more = np.maximum(more, np.arange(_SIZES)[:, None])[: _SIZES if problem.sized.any() else 1]
    return np.vstack([problem.least, np.minimum(first + more, last)])


@dataclass(frozen=True)
class _Mip:
    capture: CaptureModel
    spending: Spending
    sizes: Ints
    pool: Bools  # the sites at which it knows a gain

    def __call__(self, model: mip.Model) -> milp.Built:
        spending, capture = self.spending, self.capture
        sites = add_sites(model, spending.objective, spending.budget)
        served, besides = self._add_sizes(model, sites)
        served = self._add_relief(model, served)
        matrix, hours, stops = capture.layers
        gains = []
        for layer, members in enumerate(
            np.split(matrix.indices, matrix.indptr[1:-1])[: len(hours)]
        ):
            gained = model.add_var(ub=stops[layer])
            model.add_constr(gained <= mip.xsum(served[site] for site in members.tolist()))
            gains.append(capture.factor * hours[layer] * gained)
        sized = np.flatnonzero(spending.problem.sized).tolist()
        price = spending.hours_a_unit * sites.cost + spending.hours_a_work * mip.xsum(sites.works)
        price += spending.hours_a_bay * mip.xsum(sites.bays[site] for site in sized)

        def read() -> Ints:
            return np.floor(milp.values(sites.bays) + 1e-4).astype(np.int64)

        at_stake = capture.factor * hours @ stops + abs(capture.besides[self.pool]).max()
        goal = (price - mip.xsum(gains) - besides) * (_UNITS / at_stake)
        return milp.Built(goal, read, most_nodes=_MOST_NODES, gap=_GAP)

    def _add_sizes(
        self, model: mip.Model, sites: SiteVariables
    ) -> tuple[dict[int, mip.Var], mip.LinExpr]:
        """The share that each site serves, and the sum of their other effects."""
        capture, problem = self.capture, self.spending.problem
        shares, effects = capture.share_served(self.sizes), capture.other_effects(self.sizes)
        served = {}
        besides = []
        for site in np.flatnonzero(self.pool).tolist():
            bays, rows = np.unique(self.sizes[:, site], return_index=True)
            added = bays - problem.built[site]
            parts = [model.add_var(ub=1) for _ in rows[added > 0]]
            rows, added = rows[added > 0], added[added > 0]
            model.add_constr(mip.xsum(parts) <= sites.works[site])
            if problem.sized[site]:
                sites.bays[site].var_type = mip.CONTINUOUS
                model.add_constr(_sum(added, parts) <= sites.bays[site] - int(problem.built[site]))
            served[site] = model.add_var(ub=shares[:, site].max())
            model.add_constr(served[site] <= _sum(shares[rows, site], parts))
            besides.append(_sum(effects[rows, site], parts))
        return served, mip.xsum(besides)

    def _add_relief(self, model: mip.Model, own: dict[int, mip.Var]) -> dict[int, mip.Var]:
        """The share of each place's wants that is served there or nearby."""
        served = dict(own)
        relief = self.capture.relief
        for place in np.flatnonzero(np.diff(relief.indptr)).tolist():
            entries = slice(*relief.indptr[place : place + 2])
            nearby = _sum(relief.data[entries], [own[site] for site in relief.indices[entries]])
            served[place] = model.add_var(ub=self.capture.layers.stops.max(initial=1))
            model.add_constr(served[place] <= nearby + own.get(place, 0))
        return served


def _sum(weights: np.ndarray, variables: list[mip.Var]) -> mip.LinExpr:
    return mip.xsum(weight * own for weight, own in zip(weights.tolist(), variables, strict=True))
