"""The first screen: what to build, what it returns, and how sure that is, for each budget."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from ...scenarios import counted
from ...sim import Estimate, Result
from .answer import besides_the_works, in_three_digits, lead, what_to_build
from .investment import in_its_range, range_in_words, ratio_in_words, safety, what_matters
from .measure import estimate_in, measure_of
from .numbers import about, interval, money

BUFFER = "A buffer is the spare time that a trip carries against delay."


class KeyFigure(NamedTuple):
    label: str
    value: str
    detail: str


class Recommendation(NamedTuple):
    """Of the first so many `steps` of the build order."""

    steps: int
    label: str  # in the menu of budgets
    lead: str
    figures: list[KeyFigure]
    remarks: list[str]


def the_problem(result: Result) -> str:
    text = (
        "Trucks carry spare time against delay, called a buffer. What is left of it on arrival, "
        "they wait on the street."
    )
    if result.scenario.rule.pause:
        text += " Drivers also stop on the shoulder if they find no bay for a legal break"
        text += (
            " or a night" * bool(result.scenario.rule.night) + ". Both are unauthorised parking."
        )
    return text


def recommendations(result: Result) -> list[Recommendation]:
    """One for each step of the build order. The last is the whole programme."""
    steps = max(result.steps.values(), default=0)
    has_menu = steps > 1 and len(result.curve) == steps + 1
    smaller = [_first_steps(result, count) for count in range(1, steps) if has_menu]
    return [*smaller, _whole(result, steps)]


def _whole(result: Result, steps: int) -> Recommendation:
    works = result.plan.sites[result.plan.sites["added_bays"] > 0]
    label = f"{_size(result, works)} (recommended)"
    headline = result.headline
    if not headline:
        return Recommendation(steps, label, lead(result), [], [])
    final = result.outcomes["final"].measures
    removed = in_its_range(result, "reduction", headline.reduction), range_in_words(result)
    figures = [*_of_the_works(result, works, steps), *_effects(result, *removed, final)]
    remarks = [*besides_the_works(result), *list(safety(result))[:1], *what_matters(result)]
    return Recommendation(steps, label, lead(result), figures, remarks)


def _first_steps(result: Result, count: int) -> Recommendation:
    point = result.curve.iloc[count]
    works = result.curve_works.query("point == @count")
    reduction = estimate_in(point, "reduction")
    removed = about(reduction, True), f"95% interval {interval(reduction, True)}"
    measure = measure_of(result.outcomes["final"]).column
    final = {name: estimate_in(point, name) for name in (measure, "late_share")}
    figures = [*_of_the_works(result, works, count), *_effects(result, *removed, final)]
    remark = (
        "This is the top of the recommended list. The sections below the map are about the whole "
        "programme."
    )
    text = what_to_build(result.scenario, works, point["cost"])
    return Recommendation(count, _size(result, works), text, figures, [remark])


def _size(result: Result, works: pd.DataFrame) -> str:
    sites = result.scenario.sites
    cost = [money(works["cost"].sum(), sites.currency)] * sites.have_costs
    return ", ".join([*cost, counted(len(works), "work")])


def _of_the_works(result: Result, works: pd.DataFrame, steps: int) -> Iterator[KeyFigure]:
    sites = result.scenario.sites
    cost = float(works["cost"].sum())
    bays = counted(works["added_bays"].sum(), "bay")
    if works.empty:
        return
    if not sites.have_costs:
        yield KeyFigure("Sites to build or enlarge", f"{len(works):,}", f"with {bays}")
        return
    yield KeyFigure("Cost", money(cost, sites.currency), f"{bays} at {counted(len(works), 'site')}")
    order = result.build_order
    order = order[order["step"].between(1, steps)] if len(order) else order
    if result.appraisal and cost:
        yield _return(result, order, cost, steps == max(result.steps.values(), default=0))
    elif len(order) and cost and (removed := order["hours_removed"].sum()) > 0:
        each = money(cost / removed, sites.currency, 2)
        yield KeyFigure("Price of the gain", each, "for each truck-hour a day that is removed")


def _return(result: Result, order: pd.DataFrame, cost: float, is_whole: bool) -> KeyFigure:
    assert result.appraisal
    whole = result.appraisal.net_present_value.mean
    value = whole if is_whole else order["net_present_value"].sum()
    ratio = 1 + value / cost
    years = result.scenario.settings.appraisal.years
    detail = f"net present value {money(value, result.scenario.sites.currency, 2)} over "
    detail += counted(years, "year")
    if is_whole and (spread := result.range_of("benefit_cost_ratio", ratio)):
        ends = " to ".join(map(ratio_in_words, spread[1:]))
        detail = f"{ends} as the assumptions vary; {detail}"
    return KeyFigure("Benefit-cost ratio", ratio_in_words(ratio), detail)


def _effects(
    result: Result, removed: str, spread: str, final: dict[str, Estimate]
) -> Iterator[KeyFigure]:
    today = result.outcomes["baseline"]
    measure = measure_of(result.outcomes["final"])
    before, after = (in_three_digits(own[measure.column]) for own in (today.measures, final))
    late = about(today.measures["late_share"], True)
    if result.outcomes["final"].days.equals(today.days):
        yield KeyFigure(f"{measure.parking.capitalize()} today", before, "truck-hours a day")
        yield KeyFigure("Late trucks today", late, "")
        return
    detail = f"{spread}; from {before} to {after} truck-hours a day"
    yield KeyFigure(f"{measure.parking.capitalize()} removed", removed, detail)
    yield KeyFigure("Late trucks", about(final["late_share"], True), f"{late} today")
