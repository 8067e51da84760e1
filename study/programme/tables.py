"""The build order, the curve and the appraisal, all read off one ranked list."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...optimize import total
from ...scenarios import Ints, Scenario, named
from ...sim import Estimate, Layout, Result, with_interval
from ..appraisal.appraiser import Benefits
from .build_order import Programme, Step
from .relief import relief_of
from .rows import Row, figures_after, rows_of

_ESTIMATED = "Replayed together with its neighbours in this list, so its own share is an estimate"


def with_programme(result: Result, programme: Programme) -> Result:
    feedback, ids = result.scenario.settings.feedback, result.scenario.sites.ids
    rows = list(rows_of(programme))
    paying = None
    figures = figures_of(programme, programme.stages)
    if feedback.build_steps:
        steps = {ids[site]: n for n, row in enumerate(rows, 1) for site in row.sites}
        order = _build_order(programme, rows, figures)
        result = replace(result, build_order=order, steps=steps, relief=relief_of(programme))
    if feedback.curve_points:
        bays = [programme.stages[0].bays, *(row.bays for row in rows)]
        after = pd.DataFrame([figures.iloc[0], *(figures_after(row, figures) for row in rows)])
        curve, works = points_of(result.scenario, bays, after)
        curve.insert(2, "unserved", [_unserved(result, own) for own in bays])
        result = replace(result, curve=curve, curve_works=works)
    if programme.appraiser:
        if feedback.build_steps:
            paying = int(np.cumsum([0, *order["net_present_value"].dropna()]).argmax())
        benefits = [_benefits_of(programme, row) for row in rows]
        appraisal = programme.appraiser.appraisal(benefits, result.plan.cost, paying)
        result = replace(result, appraisal=appraisal)
    return result


def figures_of(
    programme: Programme, layouts: list[Layout], days: int | None = None
) -> pd.DataFrame:
    """For each layout its main figures, its days, and its reduction from today."""
    evaluation = programme.evaluation
    today, *outcomes = evaluation.reported([evaluation.today, *layouts], days)
    return pd.DataFrame(
        outcome.headline()
        | {"days": len(outcome.days)}
        | with_interval("reduction", outcome.reduction(today))
        for outcome in outcomes
    )


def points_of(
    scenario: Scenario, bays: Sequence[Ints], figures: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each of these layouts, and a row for each of their works."""
    tables = [_sites(scenario, own) for own in bays]
    points = pd.DataFrame(
        {"sites": len(sites), "cost": total(sites["cost"].to_numpy(float))} for sites in tables
    )
    points = points.join(figures.reset_index(drop=True).round({"days": 0}).astype({"days": int}))
    works = pd.concat([sites.assign(point=point) for point, sites in enumerate(tables)])
    columns = ["point", "site", "name", "existing", "added_bays", "cost"]
    works = works.loc[works["added_bays"] > 0, columns].reset_index(drop=True)
    places = named(scenario.sites, works["site"].unique())["place"]
    return points.assign(point=points.index), works.assign(place=works["site"].map(places))


def _sites(scenario: Scenario, bays: Ints) -> pd.DataFrame:
    is_open = np.flatnonzero((bays > 0) | scenario.sites.existing)
    return scenario.sites.with_bays(is_open, bays[is_open])


def _unserved(result: Result, bays: Ints) -> float:
    """The trips whose schedule is not whole with these bays. Unseen days have none."""
    if result.scenario.has_fresh_trips:
        return np.nan
    rests = result.plan.rests
    ids = np.array(result.scenario.sites.ids, dtype=object)
    upset = rests["trip"][~rests["site"].isin(ids[bays > 0])]
    return len({*result.plan.unserved["trip"], *upset})


def _build_order(programme: Programme, rows: list[Row], figures: pd.DataFrame) -> pd.DataFrame:
    """Step 0, if there is one, is what the plan's drivers gain at today's sites."""
    evaluation = programme.evaluation
    bare = programme.stages[0]
    today, *outcomes = evaluation.reported([evaluation.today, *programme.stages])
    main = figures[list(today.headline())]
    names = named(
        evaluation.scenario.sites,
        (evaluation.scenario.sites.ids[site] for row in rows for site in row.sites),
    )
    entries = []
    if has_step_0 := bare.key != evaluation.today.key:
        entry = _entry(programme, (), names, today.difference(outcomes[0]), main.iloc[0])
        entries.append(
            entry | {"action": "schedule" if len(bare.scheduled) else "drivers", "note": ""}
        )
    for row in rows:
        whole = outcomes[row.step].difference(outcomes[row.step + 1])
        removed = Estimate(*(row.share * end for end in whole))
        entry = _entry(programme, row.sites, names, removed, figures_after(row, main))
        if programme.appraiser:
            entry |= programme.appraiser.row(_benefits_of(programme, row), entry["cost"])
        entries.append(entry | ({"note": _ESTIMATED} if row.share < 1 else {}))
    table = pd.DataFrame(entries)
    table.insert(0, "step", table.index + 1 - has_step_0)
    table.insert(5, "total_cost", table["cost"].cumsum())
    return table


def _benefits_of(programme: Programme, row: Row) -> Benefits:
    return Benefits(*(row.share * part for part in programme.benefits[row.step]))


def _entry(
    programme: Programme,
    step: Step,
    names: pd.DataFrame,
    removed: Estimate,
    after: "pd.Series[float]",
) -> dict[Any, Any]:
    sites = programme.evaluation.scenario.sites
    own = np.array(step, dtype=np.int64)
    names = names.loc[[sites.ids[site] for site in step]]
    bays = programme.final.bays[own]
    works = sorted({"enlarge" if exists else "build" for exists in sites.existing[own]})
    cost = float(sites.cost_of(own, bays).sum())
    is_unclear = removed.low <= 0 and not programme.appraiser
    return (
        {"action": " and ".join(works), "sites": "; ".join(names["label"])}
        | {"bays": (bays - sites.built[own]).sum(), "cost": cost}
        | with_interval("hours_removed", removed)
        | {"cost_per_hour": cost / removed.mean if removed.mean > 0 else np.nan}
        | after.to_dict()
        | {"place": "; ".join(names["place"]), "note": "No clear gain" * is_unclear}
    )
