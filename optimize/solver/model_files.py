"""A model as the text of an LP or a free MPS file.

CBC's own writers round coefficients to seven digits, and cannot add comments.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import mip

_TERMS_A_LINE = 4  # some readers take lines of 255 characters at most
_SIGNS = {"<": "<=", ">": ">=", "=": "="}
_ROW_KINDS = {"<": "L", ">": "G", "=": "E"}


class _ConstraintRow(NamedTuple):
    name: str
    terms: dict[str, float]
    sense: str
    limit: float


def model_text(
    model: mip.Model, goal: mip.LinExpr, unit: Fraction, notes: Sequence[str], is_lp: bool
) -> str:
    """The model that minimises `goal` times `unit`, with `notes` as comments above it."""
    variables = list(model.vars)
    nothing = {variables[0].name: 0.0}  # no row may be empty
    costs = {var.name: float(int(weight) * unit) for var, weight in goal.expr.items() if weight}
    rows = []
    for number, constraint in enumerate(model.constrs):
        sum_ = constraint.expr
        terms = {var.name: weight for var, weight in sum_.expr.items() if weight}
        name = f"row_{number}" if "(" in constraint.name else constraint.name
        rows.append(_ConstraintRow(name, terms or nothing, sum_.sense, -sum_.const))
    write, comment = (_lp, "\\") if is_lp else (_mps, "*")
    lines = [f"{comment} {note}" for note in notes]
    return "\n".join([*lines, *write(variables, costs or nothing, rows), ""])


def _lp(
    variables: list[mip.Var], costs: dict[str, float], rows: list[_ConstraintRow]
) -> Iterator[str]:
    yield "Minimize"
    yield f" cost: {_sum(dict.fromkeys(_unused(variables, rows), 0.0) | costs)}"
    yield "Subject To"
    for row in rows:
        yield f" {row.name}: {_sum(row.terms)} {_SIGNS[row.sense]} {_number(row.limit)}"
    yield "Bounds"
    for var in variables:
        upper = f" <= {_number(var.ub)}" if _is_bounded(var) else ""
        yield f" {_number(var.lb)} <= {var.name}{upper}"
    yield "Generals"
    yield from (f" {var.name}" for var in variables if var.var_type != mip.CONTINUOUS)
    yield "End"


def _mps(
    variables: list[mip.Var], costs: dict[str, float], rows: list[_ConstraintRow]
) -> Iterator[str]:
    entries = {var.name: [("cost", costs.get(var.name, 0.0))] for var in variables}
    for row in rows:
        for name, weight in row.terms.items():
            entries[name].append((row.name, weight))
    yield from ("NAME restarea FREE", "ROWS", " N cost")
    yield from (f" {_ROW_KINDS[row.sense]} {row.name}" for row in rows)
    yield "COLUMNS"
    for var in variables:
        is_whole = var.var_type != mip.CONTINUOUS
        yield from [" marker 'MARKER' 'INTORG'"] * is_whole
        yield from (f" {var.name} {row} {_number(weight)}" for row, weight in entries[var.name])
        yield from [" marker 'MARKER' 'INTEND'"] * is_whole
    yield "RHS"
    yield from (f" limit {row.name} {_number(row.limit)}" for row in rows if row.limit)
    yield "BOUNDS"
    for var in variables:
        yield f" LO bound {var.name} {_number(var.lb)}"
        yield (
            f" UP bound {var.name} {_number(var.ub)}"
            if _is_bounded(var)
            else f" PL bound {var.name}"
        )
    yield "ENDATA"


def _unused(variables: list[mip.Var], rows: list[_ConstraintRow]) -> list[str]:
    """An LP file must name each variable before its bounds."""
    used = {name for row in rows for name in row.terms}
    return [var.name for var in variables if var.name not in used]


def _is_bounded(var: mip.Var) -> bool:
    return bool(math.isfinite(var.ub) and var.ub < 1e30)


def _sum(terms: dict[str, float]) -> str:
    parts = [f"{'-' if w < 0 else '+'} {_number(abs(w))} {name}" for name, w in terms.items()]
    lines = (parts[at : at + _TERMS_A_LINE] for at in range(0, len(parts), _TERMS_A_LINE))
    return "\n  ".join(map(" ".join, lines))


def _number(value: float) -> str:
    """With every digit."""
    return repr(float(value) + 0.0).removesuffix(".0")
