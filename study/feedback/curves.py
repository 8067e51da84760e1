"""What less or more would achieve, measured on days that no plan was chosen on."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...optimize import Budget, Plan, budget_of
from ...scenarios import named
from ...sim import Estimate, Layout, with_interval
from ..judging.evaluation import Evaluation
from ..optimisers.optimiser import Trial
from ..progress import Stage
from .rounds import Rounds

_EFFORT = 0.15  # of a round's, for each point of the curve: lower points, or speed


class Curve(NamedTuple):
    table: pd.DataFrame  # a row for each point
    works: pd.DataFrame  # a row for each work of each point


def curve_of(rounds: Rounds, final: Trial, order: Sequence[str]) -> Curve:
    """Plans with fewer and more sites than the final one, that one included.

    `order` has the final plan's works, best first. A smaller budget starts from the first of them.
    """
    if not rounds.scenario.settings.feedback.curve_points or not rounds.can_help:
        return Curve(pd.DataFrame(), pd.DataFrame())
    rounds.progress.say("Planning with less and more, for the curve", Stage.CURVE)
    evaluation, optimiser, best = rounds.evaluation, rounds.optimiser, final.plan
    optimiser.learn(final)
    by_cost, budgets = {best.cost: best}, _budgets(rounds, best)
    for chain in (
        [b for b in budgets if b.cost < best.cost][::-1],
        [b for b in budgets if b.cost > best.cost],
    ):
        plan = best
        for budget in chain:
            if order and budget.cost < best.cost:
                plan = optimiser.cut_down(plan, _first_works(best, order, budget))
            plan = optimiser.next_plan(plan, budget, _EFFORT)
            by_cost.setdefault(plan.cost, plan)
            if plan.timed_out and "the curve" not in rounds.timed_out:
                rounds.timed_out.append("the curve")
    plans = [by_cost[cost] for cost in sorted(by_cost)]
    rounds.progress.say("Replaying the plans of the curve", Stage.CURVE)
    layouts = [evaluation.layout(plan) for plan in plans]
    rows = evaluation.briefly(layouts, evaluation.layout(best), evaluation.effort.curve)
    table = pd.DataFrame(
        {"sites": len(plan.sites), "cost": plan.cost, "unserved": optimiser.unserved(plan)}
        | figures
        | with_interval("reduction", _reduction(evaluation, layout, figures))
        | {"point": point}
        for point, (plan, layout, figures) in enumerate(zip(plans, layouts, rows, strict=True))
    )
    return Curve(table, _works(rounds, plans))


def _first_works(plan: Plan, order: Sequence[str], budget: Budget) -> Plan:
    """The plan's sites, with only those of its works that the budget pays for, taken in order."""
    sites = plan.sites.assign(today=plan.sites["capacity"] - plan.sites["added_bays"])
    left, built = budget, list[str]()
    for work in sites.set_index("site").loc[list(order)].itertuples():
        if min(after := left.less(Budget(work.cost, int(not work.today), 1))) >= 0:
            left, built = after, [*built, work.Index]
    unbuilt = ~sites["site"].isin(built)
    sites.loc[unbuilt, "capacity"] = sites["today"]
    sites.loc[unbuilt, ["added_bays", "cost"]] = 0
    kept = sites[sites["capacity"] > 0].drop(columns="today")
    return replace(plan, sites=kept, rests=plan.rests[:0])


def _reduction(evaluation: Evaluation, layout: Layout, figures: dict[str, float]) -> Estimate:
    """That of the point's own hours, with the interval that its paired days give."""
    outcome, paired = evaluation.reported([layout, evaluation.today], int(figures["days"]))
    (today,), measure = evaluation.reported([evaluation.today]), outcome.measure
    own, usual = outcome.reduction(paired, measure), today.measures[measure].mean
    if figures["days"] == evaluation.days or not usual:
        return own
    return Estimate(*(end - own.mean + 1 - figures[measure] / usual for end in own))


def _works(rounds: Rounds, plans: list[Plan]) -> pd.DataFrame:
    sites = pd.concat([plan.sites.assign(point=point) for point, plan in enumerate(plans)])
    columns = ["point", "site", "name", "existing", "added_bays", "cost"]
    works = sites.loc[sites["added_bays"] > 0, columns].reset_index(drop=True)
    places = named(rounds.scenario.sites, works["site"].unique())["place"]
    return works.assign(place=works["site"].map(places))


def _budgets(rounds: Rounds, best: Plan) -> list[Budget]:
    sites = rounds.scenario.sites
    points = np.linspace(0, 1, rounds.evaluation.effort.curve_points)
    if sites.have_costs:
        most, limits = 2 * max(best.cost, sites.cost.max()), budget_of(rounds.scenario) or Budget()
        return [Budget(most * point, works=limits.works) for point in points]
    most = max(2 * Budget.of(rounds.first.plan).sites, Budget.of(best).sites, 4)
    return [Budget(count, count) for count in np.unique((points * most).round())]
