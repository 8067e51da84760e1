"""What less or more would achieve, measured on fresh days: the curve and the build order."""

import numpy as np
import pandas as pd

from ..sim import Outcome
from ..sim.outcome import with_interval
from ..sim.stops import Layout
from .feedback import Feedback

_TRUCK_DAYS, _MOST_DAYS = 20_000, 100  # for each of the many plans


def curve_table(feedback: Feedback) -> pd.DataFrame:
    plans = feedback.curve()
    if not plans:
        return pd.DataFrame()
    baseline, *outcomes = _replay(feedback, [Layout.of(feedback.scenario, plan) for plan in plans])
    return pd.DataFrame(
        {"sites": len(plan.sites), "cost": plan.cost, "unserved": len(plan.unserved)}
        | outcome.headline()
        | with_interval("reduction", outcome.reduction(baseline))
        | {"days": len(outcome.days)}
        for plan, outcome in zip(plans, outcomes, strict=True)
    )


def build_order_table(feedback: Feedback) -> pd.DataFrame:
    # With no site today there is nothing to schedule in step 0.
    steps = [(added, layout) for added, layout in feedback.build_order() if layout.is_open.any()]
    if not steps:
        return pd.DataFrame()
    outcomes = _replay(feedback, [layout for _, layout in steps])
    planned, total = feedback.best.plan.sites.set_index("site"), 0.0
    rows: list[dict[str, object]] = []
    for (added, _), before, after in zip(steps, outcomes, outcomes[1:], strict=False):
        sites, removed = planned.loc[added], before.difference(after)
        works = sorted({"enlarge" if exists else "build" for exists in sites["existing"]})
        names = [f"{name} ({site})" if name else site for site, name in sites["name"].items()]
        cost = float(sites["cost"].sum())
        total += cost
        rows.append(
            {"step": len(rows) + bool(steps[0][0]), "action": " and ".join(works) or "schedule"}
            | {
                "sites": "; ".join(names),
                "bays": sites["added_bays"].sum(),
                "cost": cost,
                "total_cost": total,
            }
            | with_interval("hours_removed", removed)
            | {"cost_per_hour": cost / removed.mean if removed.mean > 0 else np.nan}
            | after.headline()
        )
    return pd.DataFrame(rows)


def _replay(feedback: Feedback, layouts: list[Layout]) -> list[Outcome]:
    """The baseline, and then each layout."""
    simulator = feedback.simulator
    days = int(np.clip(_TRUCK_DAYS // len(simulator.journeys), 2, min(_MOST_DAYS, feedback.days)))
    return simulator.outcomes(
        [Layout.of(feedback.scenario, None), *layouts], days=days, mapper=feedback.mapper
    )
