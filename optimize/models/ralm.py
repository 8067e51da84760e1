"""The rest-area location model, RALM: equations 4–6 of Kakimoto and Shimakawa.

(4) Minimise the sum of x[i], here weighted by cost. The paper prints "Maximize".
(5) For each truck j, the sum of u[i] x[i] over the sites on its route is at least its buffer b[j].
(6) Each x[i] is 0 or 1.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import mip

from ...scenarios import InputError, listing, ticks
from .cover import Cover, cheapest, one_for_each


class Need(NamedTuple):
    """The open ones among `sites` must supply at least `amount`."""

    sites: tuple[int, ...]
    amount: int


def ralm(
    routes: Mapping[Hashable, Iterable[Hashable]],
    buffer_min: float | Mapping[Hashable, float],
    rest_min: float | Mapping[Hashable, float],
    *,
    costs: Mapping[Hashable, float] | None = None,
    solver: str = "cbc",
    time_limit_s: float = 60,
) -> Cover:
    """Solve the rest-area location model: the cheapest sites at which every trip can spend its
    buffer.

    With x_i = 1 for an open site, it minimises Σ cost_i x_i, subject to Σ rest_i x_i ≥ buffer over
    the sites of each trip. Time and bays are ignored.

    Args:
        routes: For each trip, the sites at which it may rest.
        buffer_min: The minutes that each trip must spend, by trip or as one number.
        rest_min: The minutes that a rest lasts, by site or as one number.
        costs: The cost of each site. By default each costs 1.
        solver: The MIP solver: "cbc", "highs" or "gurobi".
        time_limit_s: Seconds after which the best solution so far is returned.

    Returns:
        The open sites, their cost, and whether that is proven least.

    Raises:
        InputError: Something cannot be covered even with every site open, or the solver is not
            installed.
        NoPlanError: Time ran out before any solution was found.
    """
    number: dict[Hashable, int] = {}
    passed = [{number.setdefault(site, len(number)) for site in r} for r in routes.values()]
    supply = ticks(one_for_each(rest_min, number, "rest_min")).tolist()
    amounts = ticks(one_for_each(buffer_min, routes, "buffer_min")).tolist()
    needs = [Need(tuple(sorted(s)), amount) for s, amount in zip(passed, amounts, strict=True)]
    short = [
        name
        for name, need in zip(routes, needs, strict=True)
        if sum(supply[site] for site in need.sites) < need.amount
    ]
    if short:
        raise InputError(f"Even all sites together do not cover {listing(short)}. Add sites.")
    if not any(amounts):
        return Cover((), 0, 0, "optimal")
    rows = partial(spend_buffers_5, needs=essential(needs), supply=supply)
    return cheapest(number, costs, rows, solver, time_limit_s)


def essential(needs: Iterable[Need]) -> list[Need]:
    """Without each need that another implies, by asking as much of a subset of its sites."""
    kept: list[Need] = []
    by_first_site: dict[int, list[tuple[frozenset[int], int]]] = defaultdict(list)
    for need in sorted(set(needs), key=lambda need: (len(need.sites), -need.amount, need.sites)):
        sites = frozenset(need.sites)
        if need.amount > 0 and not any(
            amount >= need.amount and subset <= sites
            for site in need.sites
            for subset, amount in by_first_site.get(site, ())
        ):
            kept.append(need)
            by_first_site[need.sites[0]].append((sites, need.amount))
    return kept


def spend_buffers_5(
    model: mip.Model, x: Sequence[mip.Var], needs: Sequence[Need], supply: Sequence[int]
) -> None:
    for number, need in enumerate(needs):
        given, least = given_and_needed(x, need, supply)
        model.add_constr(given >= least, f"cover_{number}")


def given_and_needed(
    x: Sequence[mip.Var], need: Need, supply: Sequence[int]
) -> tuple[mip.LinExpr, int]:
    """The two sides of equation (5), rounded as far as whole x allow, which tightens the LP."""
    unit = math.gcd(*(supply[site] for site in need.sites))
    least = -(-need.amount // unit)
    return mip.xsum(min(supply[site] // unit, least) * x[site] for site in need.sites), least
