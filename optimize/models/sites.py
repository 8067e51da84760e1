"""The variables that every model of sites and bays has: which are open, how large, at what cost."""

from typing import Any, NamedTuple

import mip
import numpy as np
from scipy import sparse

from ...scenarios import Ints, SiteRows
from ..problem.objective import Budget, Objective
from ..solver import exact, milp


class SiteVariables(NamedTuple):
    x: list[mip.Var]
    bays: list[Any]  # a variable, or else x times all the site's bays
    works: list[Any]  # at most 1, and 1 if it gets bays beyond today's
    cost: mip.LinExpr

    def read(self) -> Ints:
        return np.rint(milp.values(self.bays)).astype(np.int64)


def add_sites(model: mip.Model, objective: Objective, budget: Budget | None) -> SiteVariables:
    problem, (fixed, each) = objective.problem, objective.prices
    are_limited = budget is not None and budget.works < np.inf
    x, bays, works, costs = [], [], [], []
    for site, (least, most, built) in enumerate(
        zip(problem.least.tolist(), problem.bays.tolist(), problem.built.tolist(), strict=True)
    ):
        x.append(
            model.add_var(f"x_{site}", lb=min(1, least), ub=min(1, most), var_type=mip.INTEGER)
        )
        works.append(x[-1] * (most > built))
        if not problem.sized[site]:
            bays.append(most * x[-1])
            continue
        bays.append(model.add_var(f"b_{site}", lb=least, ub=most, var_type=mip.INTEGER))
        added = bays[-1] - built * x[-1]
        fewest = int(problem.smallest[site]) - built
        if built and (fixed[site] or fewest > 1 or are_limited):
            works[-1] = model.add_var(f"enlarged_{site}", var_type=mip.BINARY)
        elif built:
            fewest = 0  # nothing hangs on whether it is enlarged
        model.add_constr(added <= (most - built) * works[-1])
        model.add_constr(added >= fewest * works[-1])
        costs.append(int(each[site]) * added)
    cost = mip.xsum(
        [*(price * work for price, work in zip(fixed.tolist(), works, strict=True)), *costs]
    )
    add_user_rows(model, x, problem.rows)
    if budget is not None:
        existing = int((problem.built > 0).sum())
        model.add_constr(mip.xsum(x) <= min(budget.sites + existing, len(x)))
        if are_limited and (problem.bays > problem.built).sum() > budget.works:
            model.add_constr(mip.xsum(works) <= budget.works)
        if budget.cost < objective.spent(problem.bays):
            exact.add_at_most(model, cost, int(budget.cost))
    return SiteVariables(x, bays, works, cost)


def add_user_rows(model: mip.Model, x: list[mip.Var], rows: SiteRows) -> None:
    own = [
        model.add_var(f"own_{number}", *bounds, var_type=mip.INTEGER if whole else mip.CONTINUOUS)
        for number, (bounds, whole) in enumerate(
            zip(rows.own_bounds.tolist(), rows.own_is_whole, strict=True)
        )
    ]
    for row, (lowest, highest) in enumerate(zip(rows.lowest, rows.highest, strict=True)):
        total = _row_of(rows.on_sites, row, x) + _row_of(rows.on_own, row, own)
        if lowest > -np.inf:
            model.add_constr(total >= float(lowest))
        if highest < np.inf:
            model.add_constr(total <= float(highest))


def _row_of(matrix: sparse.csr_array, row: int, variables: list[mip.Var]) -> mip.LinExpr:
    entries = slice(*matrix.indptr[row : row + 2])
    columns = [variables[column] for column in matrix.indices[entries]]
    return mip.LinExpr(columns, matrix.data[entries].tolist())


def goal(objective: Objective, sites: SiteVariables, losses: list[Any]) -> mip.LinExpr:
    """Equation (7), after the losses."""
    return (
        sites.cost + objective.loss_value * mip.xsum(losses) if objective.may_drop else sites.cost
    )
