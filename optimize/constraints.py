"""A user's own constraints: from a function that adds rows to a model, to `SiteRows`."""

import gc
from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import mip
import numpy as np
from scipy import sparse

from ..scenarios import InputError, Scenario, SiteRows, listing
from .models.allowed_sites import with_required_sites
from .problem.objective import Objective, budget_of, in_units
from .problem.problem import make_problem_of_sites
from .solver import milp

Constraints = Callable[[mip.Model, Mapping[str, mip.Var]], object]

_MOST_NAMED, _MOST_TERMS = 8, 6  # rows in a message, and terms of each


def constrained(scenario: Scenario, constraints: Constraints | None) -> Scenario:
    """The scenario with the function's rows. Raises an `InputError` if no plan can meet them."""
    if constraints is None:
        return scenario
    milp.require(scenario.settings.plan.solver)
    rows = _rows_of(scenario, constraints)
    gc.collect()  # a model that is collected during a later one's call would deadlock in cffi
    _check(scenario, rows)
    return replace(scenario, site_rows=rows)


class _Recorder(mip.Model):  # type: ignore[misc]
    """It keeps each row as it was written. A solver would drop one that has no variables."""

    def __init__(self) -> None:
        super().__init__(solver_name=mip.CBC)
        self.written: list[tuple[str, mip.LinExpr]] = []

    def add_constr(self, row: Any, name: str = "", priority: Any = None) -> Any:
        if isinstance(row, bool | np.bool_):  # Python has already compared an empty sum
            row = mip.LinExpr() <= (0 if row else -1)
        if not (isinstance(row, mip.LinExpr) and row.sense):
            raise InputError(
                "constraints added something that is no row. Compare a sum to a number."
            )
        self.written.append((name, row))
        return super().add_constr(row, name, priority)

    def __iadd__(self, other: Any) -> "_Recorder":
        self.add_constr(*(other if isinstance(other, tuple) else (other,)))
        return self

    def add_sos(self, *_: Any) -> None:
        raise InputError(
            "constraints can only add linear rows. Write the set as a sum of binaries."
        )


def _rows_of(scenario: Scenario, constraints: Constraints) -> SiteRows:
    model = _Recorder()
    ids = scenario.sites.listed.ids
    x = {site: model.add_var(var_type=mip.BINARY) for site in ids}
    constraints(model, dict(x))
    if model.objective.expr:
        raise InputError("constraints set an objective, but can only add rows. Remove that line.")
    fixed = [var >= 1 for var in x.values() if var.lb > 0]
    fixed += [var <= 0 for var in x.values() if var.ub < 1]
    written = [*model.written, *(("", row) for row in fixed)]
    own = list(model.vars)[len(ids) :]
    words = [*ids, *(var.name for var in own)]
    matrix = sparse.lil_array((len(written), len(words)))
    lowest = np.full(len(written), -np.inf)
    highest = np.full(len(written), np.inf)
    for number, (_, row) in enumerate(written):
        scale = max(map(abs, row.expr.values()), default=0) or 1
        for var, weight in row.expr.items():
            matrix[number, var.idx] = weight / scale
        if row.sense != mip.LESS_OR_EQUAL:
            lowest[number] = -row.const / scale
        if row.sense != mip.GREATER_OR_EQUAL:
            highest[number] = -row.const / scale
    whole = sparse.csr_array(matrix)
    if not np.isfinite(whole.data).all() or np.isnan([lowest, highest]).any():
        raise InputError(
            "constraints added a row with a missing or infinite number. Check its data."
        )
    bounds = np.array([(var.lb, var.ub) for var in own]).reshape(-1, 2)
    return SiteRows(
        whole[:, : len(ids)],
        whole[:, len(ids) :],
        lowest,
        highest,
        tuple(_called(number, *each, words) for number, each in enumerate(written, 1)),
        np.where(abs(bounds) < 1e30, bounds, np.copysign(np.inf, bounds)),
        np.array([var.var_type != mip.CONTINUOUS for var in own], dtype=bool),
        scenario.settings.plan.solver,
    )


def _called(number: int, name: str, row: mip.LinExpr, words: list[str]) -> str:
    """Its name or its number, and the row itself in brief."""
    terms = [f"{w:g} " * (w != 1) + words[var.idx] for var, w in row.expr.items() if w]
    total = " + ".join([*terms[:_MOST_TERMS], *["…"] * (len(terms) > _MOST_TERMS)]) or "0"
    sense = {mip.LESS_OR_EQUAL: "<=", mip.GREATER_OR_EQUAL: ">="}.get(row.sense, "==")
    called = f'"{name}"' if name else f"row {number}"
    return f"{called} ({total} {sense} {0 - row.const:g})"


def _check(scenario: Scenario, rows: SiteRows) -> None:
    problem, stated = make_problem_of_sites(scenario), budget_of(scenario)
    is_empty = np.diff(rows.on_sites.indptr) + np.diff(rows.on_own.indptr) == 0
    for row in np.flatnonzero(is_empty & ((rows.lowest > 0) | (rows.highest < 0))):
        raise InputError(
            f"No plan can meet the constraint {rows.names[row]}, since it names no site. "
            "Add a candidate for it, or leave it out."
        )
    for budget in (None, in_units(stated, problem)) if stated else (None,):

        def can_hold(numbers: list[int], budget: Any = budget) -> bool:
            own = replace(problem, rows=rows.chosen(np.array(numbers, dtype=np.int64)))
            return with_required_sites(Objective(own, budget), own.least) is not None

        if not can_hold(list(range(len(rows)))):
            names = [rows.names[row] for row in _conflict(len(rows), can_hold)]
            limits = (
                "the plan's budget and limits"
                if budget
                else "the existing, forced and forbidden sites"
            )
            raise InputError(
                f"No plan can meet these constraints together with {limits}: "
                f"{listing(names, _MOST_NAMED)}. Loosen one of them."
            )


def _conflict(count: int, can_hold: Callable[[list[int]], bool]) -> list[int]:
    """Rows that cannot hold together, though they could without any one of them."""
    found: list[int] = []
    while can_hold(found):
        count = bisect_left(range(count), True, key=lambda n: not can_hold([*found, *range(n + 1)]))
        found.append(count)
    return sorted(found)
