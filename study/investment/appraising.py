"""The net present value and the benefit-cost ratio of each work, and of all together."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...scenarios import Floats, Scenario
from ...sim import Appraisal, Estimate, Layout, Outcome, Result, Scale, difference_of, with_interval
from ..judging.evaluation import Evaluation
from ..progress import Stage
from .discounting import DAYS_A_YEAR, Discounting
from .variants import demand_times


class _Years(NamedTuple):
    """One stage of the programme, replayed with the first year's trips and with the last's."""

    first: Outcome
    last: Outcome


def last_year_of(scenario: Scenario) -> Scenario | None:
    """With the trips of the appraisal's last year, if those differ from today's."""
    factor = scenario.settings.appraisal.last_years_demand
    if factor == 1 or scenario.settings.appraisal.value_per_hour is None:
        return None
    return scenario.with_settings({"trips.growth": demand_times(scenario, factor)})


def appraised(
    result: Result, evaluation: Evaluation, stages: Sequence[Layout], last_year: Scenario | None
) -> Result:
    """`stages` are the layouts before the first work and after each step. It may be empty."""
    settings = result.scenario.settings.appraisal
    if settings.value_per_hour is None or not result.plan.sites["added_bays"].any():
        return result
    sums, order = Discounting(settings), result.build_order
    years = _replayed(
        evaluation, stages or [evaluation.today, evaluation.layout(result.plan)], last_year
    )
    paying = None
    if stages:
        steps = order[order["step"] > 0]
        rows = [_row(sums, *each) for each in zip(years, years[1:], steps["cost"], strict=False)]
        order = order.join(pd.DataFrame(rows, index=steps.index))
        paying = int(np.cumsum([0, *(row["net_present_value"] for row in rows)]).argmax())
    ends, cost = (years[0], years[-1]), result.plan.cost
    appraisal = Appraisal(*_worth(sums, *ends, cost), _by_year(sums, *ends, cost), paying)
    return replace(result, build_order=order, appraisal=appraisal)


def net_hours(before: Outcome, after: Outcome) -> Floats:
    """By day, the hours of parking removed less the hours of lateness added."""
    return _removed(before, after, after.measure) + _removed(before, after, "late_hours")


def _removed(before: Outcome, after: Outcome, measure: str) -> Floats:
    return before.daily(measure) - after.daily(measure)


def _replayed(
    evaluation: Evaluation, stages: Sequence[Layout], last_year: Scenario | None
) -> list[_Years]:
    first = last = evaluation.reported(stages)
    if last_year:
        evaluation.progress.say("Replaying the appraisal's last year", Stage.BUILD_ORDER)
        carried = [layout.carried(evaluation.scenario, last_year) for layout in stages]
        last = evaluation.in_place_of(last_year).reported(carried)
    return list(map(_Years, first, last))


def _worth(
    sums: Discounting, before: _Years, after: _Years, cost: float
) -> tuple[Estimate, Estimate | None]:
    """The net present value and the ratio."""
    daily = sums.benefits(net_hours(before.first, after.first), net_hours(before.last, after.last))
    benefits = difference_of(daily, np.zeros_like(daily), Scale())
    mean, low, high = (each - sums.upkeep(cost) for each in benefits)
    ratio = Estimate(mean / cost, low / cost, high / cost) if cost else None
    return Estimate(mean - cost, low - cost, high - cost), ratio


def _row(sums: Discounting, before: _Years, after: _Years, cost: float) -> dict[str, float]:
    value, ratio = _worth(sums, before, after, cost)
    return (
        {"late_hours_added": -_removed(before.first, after.first, "late_hours").mean()}
        | with_interval("net_present_value", value)
        | with_interval("benefit_cost_ratio", ratio or (np.nan,) * 3)
    )


def _by_year(sums: Discounting, before: _Years, after: _Years, cost: float) -> pd.DataFrame:
    def yearly(measure: str) -> Floats:
        first, last = (_removed(*pair, measure).mean() for pair in zip(before, after, strict=True))
        return np.append(0, DAYS_A_YEAR * (first + sums.part_of_last * (last - first)))

    year, settings = np.arange(sums.settings.years + 1), sums.settings
    table = pd.DataFrame(
        {
            "year": year,
            "cost": cost * (year == 0),
            "hours_removed": yearly(after.first.measure),
            "late_hours_added": 0 - yearly("late_hours"),
        }
    )
    table["benefit"] = settings.value_per_hour * (
        table["hours_removed"] - table["late_hours_added"]
    )
    table["upkeep"] = settings.upkeep_share * cost * (year > 0)
    table["discount_factor"] = np.append(1, sums.factors)
    net = table["benefit"] - table["upkeep"] - table["cost"]
    return table.assign(present_value=net * table["discount_factor"])
