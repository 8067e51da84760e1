"""What the two covering models share: choosing the cheapest sites that satisfy some rows."""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal

import mip
import numpy as np

from ...scenarios import InputError, listing
from ..money import Money, total
from ..plan import NoPlanError
from ..solver import milp
from ..solver.deadline import Deadline


@dataclass(frozen=True)
class Cover:
    """The sites that a covering model opens. `bound` is a proven lower bound on `cost`."""

    sites: tuple[Hashable, ...]
    cost: float
    bound: float
    status: Literal["optimal", "feasible"]


def cheapest(
    sites: Collection[Hashable],
    costs: Mapping[Hashable, float] | None,
    add_rows: Callable[[mip.Model, list[mip.Var]], None],
    solver: str,
    time_limit_s: float,
) -> Cover:
    cost = np.array(one_for_each(1 if costs is None else costs, sites, "costs"), dtype=float)
    money = Money.of(cost)
    model = partial(_formulate, money.in_units(cost, len(cost)).tolist(), add_rows)
    answer = milp.solve(model, solver, Deadline.after(time_limit_s))
    if answer.solution is None:
        raise NoPlanError(time_limit_s)
    chosen = tuple(site for site, is_open in zip(sites, answer.solution, strict=True) if is_open)
    spent = total(cost[answer.solution])
    if answer.finished:
        return Cover(chosen, spent, spent, "optimal")
    return Cover(chosen, spent, money.amount(max(0, answer.bound)), "feasible")


def _formulate(
    prices: list[int], add_rows: Callable[[mip.Model, list[mip.Var]], None], model: mip.Model
) -> milp.Built:
    """The objective is equation (1) or (4), and x being binary (3) or (6)."""
    x = [model.add_var(f"x_{site}", var_type=mip.BINARY) for site in range(len(prices))]
    add_rows(model, x)
    cost = mip.xsum(price * var for price, var in zip(prices, x, strict=True))
    return milp.Built(cost, lambda: milp.chosen(x))


def one_for_each(
    values: float | Mapping[Hashable, float], keys: Iterable[Hashable], name: str
) -> list[float]:
    """One value for each key."""
    keys = list(keys)
    if not hasattr(values, "keys"):
        values = dict.fromkeys(keys, values)
    assert not isinstance(values, int | float)
    if bad := [key for key in keys if key not in values or not 0 <= values[key] < math.inf]:
        raise InputError(f"{name} needs a number of at least 0 for {listing(bad)}.")
    return [values[key] for key in keys]
