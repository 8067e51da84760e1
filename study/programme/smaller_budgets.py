"""Smaller budgets that are spent much better on other works than on the first of the list."""

from dataclasses import replace

import numpy as np

from ...scenarios import counted, named
from ...sim import Days, Layout, Result, Scale, difference_of
from ..progress import Stage
from .build_order import Programme
from .search import Search
from .tables import figures_of, points_of

_MUCH_BETTER = 1.15  # times the value of those first works, by the model and then in the replay


def with_smaller_budgets(result: Result, programme: Programme, search: Search) -> Result:
    """The model proposes works for evenly spaced budgets, and the replay checks the promising."""
    evaluation = programme.evaluation
    evaluation.progress.say("Trying other sites for smaller budgets", Stage.CURVE)
    shares = np.linspace(0, 1, evaluation.effort.curve_points + 2)[1:-1]
    days = min(evaluation.days, evaluation.effort.choosing)
    found: dict[bytes, tuple[Layout, Layout]] = {}
    for budget in result.plan.cost * shares:
        bays = search.sites.solved(search.limits._replace(cost=budget), in_brief=True).bays
        cost = evaluation.scenario.sites.cost_of(np.flatnonzero(bays), bays[bays > 0]).sum()
        steps = np.searchsorted(np.cumsum(programme.costs), max(budget, cost), "right")
        pair = programme.stages[steps].unscheduled(), programme.final.unscheduled().with_bays(bays)
        is_allowed = search.rounds.valuation.spending.allows(bays)
        if is_allowed and _is_much_better(programme, search, days, *pair):
            found[bays.tobytes()] = pair
    if not found:
        return result
    listed, others = zip(*found.values(), strict=True)
    table, works = points_of(
        result.scenario, [own.bays for own in others], figures_of(programme, list(others), days)
    )
    labels = named(result.scenario.sites, works["site"].unique())["label"]
    names = works["added_bays"].map(lambda bays: counted(bays, "bay")) + " at "
    names = (names + works["site"].map(labels)).groupby(works["point"]).agg("; ".join)
    instead, _ = points_of(
        result.scenario, [own.bays for own in listed], figures_of(programme, list(listed), days)
    )
    table = table.assign(
        works=table["point"].map(names),
        list_cost=instead["cost"],
        list_reduction=instead["reduction"],
    )
    return replace(result, smaller_budgets=table.drop(columns="point"))


def _is_much_better(
    programme: Programme, search: Search, days: int, listed: Layout, other: Layout
) -> bool:
    valuation = search.rounds.valuation
    evaluation = programme.evaluation
    own_price, price = (valuation.spending.prices(each.bays).sum() for each in (listed, other))
    model = search.sites.model
    if model.gain(other.bays) - price <= _MUCH_BETTER * max(0, model.gain(listed.bays) - own_price):
        return False
    evaluation.reported([listed, other], days)
    bare = programme.stages[0].unscheduled()
    none, own, gains = (
        valuation.gains(each, days, Days.REPORTED) for each in (bare, listed, other)
    )
    values, own_values = gains - none - price, own - none - own_price
    is_clear = difference_of(values, own_values, Scale()).low > 0
    return bool(is_clear and values.mean() > _MUCH_BETTER * own_values.mean())
