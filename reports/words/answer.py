"""What a run found, in a few sentences."""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from ...optimize import Plan
from ...scenarios import Scenario, counted, named
from ...sim import Estimate, Headline, Result
from .grounds import what_it_rests_on
from .investment import (
    in_its_range,
    range_in_words,
    safety,
    smaller_budgets,
    what_matters,
    why_nothing_is_built,
    worth,
)
from .measure import in_parts, measure_of, negated
from .numbers import about, interval, money, number, percent
from .works import SCHEDULE, before_the_works, change_of_drivers


def plan_names(result: Result) -> dict[str, str]:
    """What each of its outcomes is called, in the order in which they are shown."""
    first = "Least-cost plan" if result.scenario.sites.have_costs else "Fewest-sites plan"
    if result.first is not None and result.first.unspent_min is not None:
        first = "Plan for a day without delay"
    names = {
        "baseline": "Today",
        "first": first,
        "final": "Final plan",
        "unscheduled": "Final sites, no schedule",
        "booked": "Final plan, if every driver booked a bay",
    }
    if result.is_of_unseen_days:  # on which the final plan has no schedule either
        del names["unscheduled"]
    return {key: name for key, name in names.items() if key in result.outcomes}


def what_to_build(scenario: Scenario, sites: pd.DataFrame, cost: float) -> str:
    """From a table with `existing` and `added_bays`."""
    works = []
    if len(new := sites[~sites["existing"]]):
        works.append(
            f"build {counted(len(new), 'site')} with {counted(new['added_bays'].sum(), 'bay')}"
        )
    if len(added := sites["added_bays"][sites["existing"] & (sites["added_bays"] > 0)]):
        works.append(f"add {counted(added.sum(), 'bay')} at {counted(len(added), 'existing site')}")
    text = (" and ".join(works) or "build nothing").capitalize()
    if not scenario.sites.have_costs or not works:
        return f"{text}."
    currency = scenario.sites.currency
    return f"{text}, {'for' if currency else 'at a cost of'} {money(cost, currency)}."


def proof(scenario: Scenario, plan: Plan) -> str:
    """What is known about the first plan."""
    least = "least"
    value = plan.cost
    bound = plan.bound
    form: Callable[[float], str] = number
    if plan.unspent_min is not None:
        value = plan.unspent_min / 60
        bound = (plan.unspent_bound_min or 0) / 60
        found = (
            f"would leave {number(value)} truck-hours of waiting on the street on a day with no "
            "delay"
        )
    elif scenario.sites.have_costs:
        form = partial(money, currency=scenario.sites.currency)
        found = f"costs {form(plan.cost)}"
    else:
        found = f"has {counted(int(plan.cost), 'new site')}"
        least = "fewest"
    if plan.status == "optimal":
        return f"The first plan {found}, proven optimal: the {least} possible."
    if bound and form(bound) == form(value):
        return f"The first plan {found}, which is within rounding of its lower bound."
    known = f"The lower bound is {form(bound)}" if bound else "No lower bound is known"
    if bound and plan.unspent_min is None:
        known += f", a gap of {percent(1 - bound / plan.cost)}"
    stopped = " The search was interrupted." if plan.interrupted else ""
    return (
        f"The first plan {found}, which is not proven to be the {least} possible. {known}.{stopped}"
    )


def lead(result: Result) -> str:
    plan = result.plan
    lines = [what_to_build(result.scenario, plan.sites, plan.cost), *why_nothing_is_built(result)]
    if len(result.steps) > 1:
        first = named(result.scenario.sites, list(result.steps)[:1]).iloc[0]
        lines.append(f"First: {first['title']}.")
    return " ".join(lines)


def answer(result: Result) -> list[str]:
    """The whole answer in prose."""
    lines = [lead(result)]
    if headline := result.headline:
        parts = in_parts(result.outcomes["baseline"], result.outcomes["final"])
        lines += [
            _effect(result, headline),
            *_at_the_peak(result),
            *parts,
            *_of_the_works(result),
            *what_it_rests_on(result.scenario),
            *worth(result),
        ]
    return lines


def further_findings(result: Result) -> list[str]:
    lines = [*smaller_budgets(result), *what_matters(result), *safety(result)]
    lines += [*_of_the_breaks(result), *_of_booking(result)]
    if (
        result.first is not None
        and result.first.status == "optimal"
        and not result.is_of_unseen_days
    ):
        lines.append(proof(result.scenario, result.first))
    return [*lines, *before_the_works(result)]


def _effect(result: Result, headline: Headline) -> str:
    today, final = result.outcomes["baseline"], result.outcomes["final"]
    late = [about(outcome.measures["late_share"], True) for outcome in (today, final)]
    removed = in_its_range(result, "reduction", headline.reduction)
    hours = [in_three_digits(each) for each in (headline.baseline, headline.final)]
    if final.days.equals(today.days):
        return (
            f"The plan changes nothing: {measure_of(final).parking} stays at {hours[0]} "
            f"truck-hours a day, and late trucks at {late[0]}."
        )
    return (
        f"{_cause(result)} {removed} of {measure_of(final).parking} ({range_in_words(result)}), "
        f"from {hours[0]} to {hours[1]} truck-hours a day, while late trucks "
        + (f"stay at {late[0]}." if late[0] == late[1] else f"go from {late[0]} to {late[1]}.")
    )


def in_three_digits(hours: Estimate) -> str:
    """No range supports more. With fewer, the two figures would not give the stated share."""
    return about(hours) if hours.mean < 100 else f"{float(f'{_shown(hours):.3g}'):,.0f}"


def _shown(hours: Estimate) -> float:
    return float(about(hours).replace(",", ""))


def _at_the_peak(result: Result) -> Iterator[str]:
    column = measure_of(result.outcomes["final"]).peak
    today, final = (result.outcomes[plan].measures[column] for plan in ("baseline", "final"))
    if today.mean or final.mean:
        before, after = (float(f"{each.mean:.2g}") for each in (today, final))
        yield (
            f"At the busiest moment of the day, {'about ' * (before >= 10)}{before:,.10g} "
            f"{'truck is' if before == 1 else 'trucks are'} parked outside a bay today, and "
            f"{after:,.10g} with the plan."
        )


def besides_the_works(result: Result) -> Iterator[str]:
    """Where the headline is not owed to the works alone."""
    if cause := SCHEDULE if _has_schedule(result) else change_of_drivers(result):
        yield f"These figures include what {cause} gains."
        yield from _of_the_works(result)


def _of_the_works(result: Result) -> Iterator[str]:
    if _has_works(result) and _has_schedule(result) and "unscheduled" in result.outcomes:
        alone = result.outcomes["unscheduled"]
        works = alone.reduction(result.outcomes["baseline"], alone.measure)
        late = alone.measures["late_share"]
        yield (
            f"The works alone, with drivers who follow no schedule, remove "
            f"{about(works, True)} ({interval(works, True)}), with {about(late, True)} of "
            "trucks late."
        )


def _of_booking(result: Result) -> Iterator[str]:
    if (gain := result.booking_removes) is not None:
        what = (
            "A system in which every driver books a bay"
            if result.is_of_unseen_days
            else "The schedule"
        )
        size = negated(gain) if gain.mean < 0 else gain
        hours = measure_of(result.outcomes["final"]).short_hours
        yield (
            f"At equal lateness, {what.lower()} leaves {about(size)} {hours} a day "
            f"{'more' if gain.mean < 0 else 'fewer'} than driving with no schedule "
            f"({interval(size)})."
        )


def _of_the_breaks(result: Result) -> Iterator[str]:
    rule, reported = result.scenario.rule, result.outcomes
    if reported and rule.pause and not rule.night:
        before, after = (reported[n].measures["shoulder_breaks"] for n in ("baseline", "final"))
        yield (
            f"Breaks on the shoulder, for want of a bay, go from {about(before)} to "
            f"{about(after)} a day ({interval(after)})."
        )
    if reported and rule.night:
        before, after = (reported[n].measures["lost_drive_hours"] for n in ("baseline", "final"))
        yield (
            "The driving time that drivers give up by stopping early for the night goes from "
            f"{about(before)} to {about(after)} hours a day ({interval(after)})."
        )


def _has_works(result: Result) -> bool:
    return bool(result.plan.sites["added_bays"].any())


def _has_schedule(result: Result) -> bool:
    followed = result.own_driver or result.scenario.settings.sim.drivers != "first_free"
    return followed and len(result.plan.rests) > 0 and not result.is_of_unseen_days


def _cause(result: Result) -> str:
    """What the reduction is owed to. An agency can build, but cannot make hauliers book."""
    besides = SCHEDULE if _has_schedule(result) else change_of_drivers(result)
    if not besides:
        return "This removes"
    if _has_works(result):
        return f"Together with {besides}, this removes"
    return f"{besides.capitalize()} at today's sites removes"
