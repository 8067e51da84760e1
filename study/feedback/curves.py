"""What less or more would achieve, measured on days that no plan was chosen on."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...optimize import Budget, Plan, budget_of
from ...scenarios import named
from ...sim import Estimate, Outcome, with_interval
from ..optimisers.optimiser import Trial
from ..progress import Stage
from .rounds import Rounds

_EFFORT = 0.15  # of a round's, for each point of the curve: lower points, or speed


class Curve(NamedTuple):
    table: pd.DataFrame  # a row for each point
    works: pd.DataFrame  # a row for each work of each point


def curve_of(rounds: Rounds, final: Trial) -> Curve:
    """Plans with fewer and more sites than the final one, that one included."""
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
            plan = optimiser.next_plan(plan, budget, _EFFORT)
            by_cost.setdefault(plan.cost, plan)
            if plan.timed_out and "the curve" not in rounds.timed_out:
                rounds.timed_out.append("the curve")
    plans = [by_cost[cost] for cost in sorted(by_cost)]
    rounds.progress.say("Replaying the plans of the curve", Stage.CURVE)
    layouts = [evaluation.layout(plan) for plan in plans]
    outcomes = evaluation.briefly(layouts, evaluation.layout(best), evaluation.effort.curve)
    (today,) = evaluation.reported([evaluation.today])
    table = pd.DataFrame(
        {"sites": len(plan.sites), "cost": plan.cost, "unserved": optimiser.unserved(plan)}
        | outcome.headline()
        | with_interval("reduction", _reduction(outcome, today))
        | {"days": len(outcome.days), "point": point}
        for point, (plan, outcome) in enumerate(zip(plans, outcomes, strict=True))
    )
    return Curve(table, _works(rounds, plans))


def _reduction(outcome: Outcome, today: Outcome) -> Estimate:
    return outcome.reduction(today.first_days(len(outcome.days)), outcome.measure)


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
    existing = int(sites.existing.sum())
    most = max(2 * len(rounds.first.plan.sites) - existing, len(best.sites), existing + 4)
    counts = np.unique((existing + points * (most - existing)).round())
    return [Budget(count - existing, count) for count in counts]
