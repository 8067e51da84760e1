"""What less or more would achieve, measured on days that no plan was chosen on."""

import numpy as np
import pandas as pd

from ...optimize import Budget, Plan, budget_of
from ...sim import with_interval
from ..optimisers.optimiser import Trial
from ..progress import Stage
from .rounds import Rounds

_EFFORT = 0.15  # of a round's, for each point of the curve: lower points, or speed


def curve_table(rounds: Rounds, final: Trial) -> pd.DataFrame:
    """Plans with fewer and more sites than the final one, that one included."""
    if not rounds.scenario.settings.feedback.curve_points or not rounds.can_help:
        return pd.DataFrame()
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
    layouts = [evaluation.today, *map(evaluation.layout, plans)]
    baseline, *outcomes = evaluation.reported(layouts, evaluation.effort.curve)
    return pd.DataFrame(
        {"sites": len(plan.sites), "cost": plan.cost, "unserved": optimiser.unserved(plan)}
        | outcome.headline()
        | with_interval("reduction", outcome.reduction(baseline, outcome.measure))
        | {"days": len(outcome.days)}
        for plan, outcome in zip(plans, outcomes, strict=True)
    )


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
