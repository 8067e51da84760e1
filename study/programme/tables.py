"""The build order, the curve and the appraisal, all read off one ranked list."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ...optimize import total
from ...scenarios import Ints, Scenario, named
from ...sim import Layout, Outcome, Result, with_interval
from .ranking import Programme, Step


def with_programme(result: Result, programme: Programme) -> Result:
    feedback, ids = result.scenario.settings.feedback, result.scenario.sites.ids
    order, paying = _build_order(programme), None
    if feedback.build_steps:
        steps = {ids[site]: n for n, step in enumerate(programme.steps, 1) for site in step}
        result = replace(result, build_order=order, steps=steps)
    if feedback.curve_points:
        curve, works = points_of(programme, programme.stages)
        unserved = [_unserved(result, stage) for stage in programme.stages]
        curve.insert(2, "unserved", unserved)
        result = replace(result, curve=curve, curve_works=works)
    if programme.appraiser:
        if feedback.build_steps:
            paying = int(np.cumsum([0, *order["net_present_value"].dropna()]).argmax())
        appraisal = programme.appraiser.appraisal(programme.benefits, result.plan.cost, paying)
        result = replace(result, appraisal=appraisal)
    return result


def points_of(
    programme: Programme, layouts: list[Layout], days: int | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each of these layouts, and a row for each of their works."""
    evaluation = programme.evaluation
    today, *outcomes = evaluation.reported([evaluation.today, *layouts], days)
    tables = [_sites(evaluation.scenario, layout.bays) for layout in layouts]
    points = pd.DataFrame(
        {"sites": len(sites), "cost": total(sites["cost"].to_numpy(float))}
        | outcome.headline()
        | {"days": len(outcome.days)}
        | with_interval("reduction", outcome.reduction(today, outcome.measure))
        | {"point": point}
        for point, (sites, outcome) in enumerate(zip(tables, outcomes, strict=True))
    )
    works = pd.concat([sites.assign(point=point) for point, sites in enumerate(tables)])
    columns = ["point", "site", "name", "existing", "added_bays", "cost"]
    works = works.loc[works["added_bays"] > 0, columns].reset_index(drop=True)
    places = named(evaluation.scenario.sites, works["site"].unique())["place"]
    return points, works.assign(place=works["site"].map(places))


def _sites(scenario: Scenario, bays: Ints) -> pd.DataFrame:
    is_open = np.flatnonzero((bays > 0) | scenario.sites.existing)
    return scenario.sites.with_bays(is_open, bays[is_open])


def _unserved(result: Result, stage: Layout) -> float:
    """The trips whose schedule is not whole at this stage. Unseen days have none."""
    if result.scenario.has_fresh_trips:
        return np.nan
    rests, ids = result.plan.rests, np.array(result.scenario.sites.ids, dtype=object)
    upset = rests["trip"][~rests["site"].isin(ids[stage.is_open])]
    return len({*result.plan.unserved["trip"], *upset})


def _build_order(programme: Programme) -> pd.DataFrame:
    """Step 0, if there is one, is what the plan's drivers gain at today's sites."""
    evaluation, bare = programme.evaluation, programme.stages[0]
    today, *outcomes = evaluation.reported([evaluation.today, *programme.stages])
    steps = zip(programme.steps, programme.costs, pairwise(outcomes), strict=True)
    rows = [_row(programme, step, cost, *pair) for step, cost, pair in steps]
    if appraiser := programme.appraiser:
        worths = map(appraiser.row, programme.benefits, programme.costs)
        rows = [row | worth for row, worth in zip(rows, worths, strict=True)]
    first = []
    if bare.key != evaluation.today.key:
        action = "schedule" if len(bare.scheduled) else "drivers"
        first = [_row(programme, (), 0, today, outcomes[0]) | {"action": action, "note": ""}]
    table = pd.DataFrame([*first, *rows])
    table.insert(0, "step", table.index + 1 - len(first))
    table.insert(5, "total_cost", table["cost"].cumsum())
    return table


def _row(
    programme: Programme, step: Step, cost: float, before: Outcome, after: Outcome
) -> dict[str, Any]:
    sites, own = programme.evaluation.scenario.sites, list(step)
    names = named(sites, [sites.ids[site] for site in step])
    works = sorted({"enlarge" if exists else "build" for exists in sites.existing[own]})
    removed = before.difference(after, after.measure)
    is_unclear = removed.low <= 0 and not programme.appraiser
    return (
        {"action": " and ".join(works), "sites": "; ".join(names["label"])}
        | {"bays": (programme.final.bays - sites.built)[own].sum(), "cost": cost}
        | with_interval("hours_removed", removed)
        | {"cost_per_hour": cost / removed.mean if removed.mean > 0 else np.nan}
        | after.headline()
        | {"place": "; ".join(names["place"]), "note": "No clear gain" * is_unclear}
    )
