"""What a programme is worth, and how sure that is, in words."""

from collections.abc import Iterator
from typing import Any, TypeGuard

import pandas as pd

from ...scenarios import counted
from ...sim import Estimate, Result
from .numbers import about, interval, money, roughly

_SAFE = 0.8  # of the variants, in which a work must be chosen to be called so
_SLIGHT = 0.05  # of the best value; a smaller regret is within the noise of a variant's few days
_WHOLE_VALUES = {"trips.seed": "laid elsewhere", "lost_drive_hours": "left out"}
_VALUES = {
    "trips.mean_trip_km": "{:,.0f} km",
    "rules.sleeper_share": "{:.0%}",
    "sites.unlisted_bays_per_km": "{:g} bays/km",
    "trips.street_share": "{:.0%}",
    "sim.roadside_pull": "{:g} of a site's",
    "sim.incidents_per_day": "{:g} a day",
    "sim.delay_mean": "{:.0%} of the drive",
    "sim.slow_day_delay": "{:.0%} of the drive",
}


def value_in_words(variant: "pd.Series[object]") -> str:
    """A variant's value, such as "20% more" or "350 km"."""
    key = str(variant["key"])
    value = variant["value"]
    usual = variant["usual"]
    if key in _WHOLE_VALUES:
        return _WHOLE_VALUES[key]
    if key in _VALUES:
        return _VALUES[key].format(value)
    change = (1 + value) / (1 + usual) - 1 if key == "trips.growth" else value / usual - 1
    if change >= 2:
        return f"{1 + change:.2g} times as much"
    return f"{abs(change):.0%} {'more' if change > 0 else 'less'}"


def spans(result: Result) -> pd.DataFrame:
    """By assumption, its `low` and `high` reduction, with the widest first."""
    assert result.headline
    usual = result.headline.reduction.mean
    groups = result.sensitivity.groupby("assumption", sort=False)
    table = groups["reduction"].agg(low="min", high="max")
    width = table["high"].clip(lower=usual) - table["low"].clip(upper=usual)
    return table.assign(width=width).sort_values("width", ascending=False, kind="stable")


def decisive_variants(result: Result) -> pd.DataFrame:
    """Each assumption's variant in which other works would do most better, the greatest first.

    A variant counts if the recommended works lose a clear share of its best value, or lose money.
    """
    variants = result.sensitivity
    if variants.empty:
        return variants
    is_clear = ~(variants["regret_share"] <= _SLIGHT) & (variants["regret"] > 0)
    order = "regret" if result.scenario.settings.appraisal.value_per_hour else "regret_share"
    return variants[is_clear].sort_values(order, ascending=False).drop_duplicates("assumption")


def what_matters(result: Result) -> Iterator[str]:
    """What is worth measuring is what changes the decision, however far it moves the headline."""
    if result.sensitivity.empty:
        return
    if (decisive := decisive_variants(result)).empty:
        yield (
            "No assumption that was tried changes the advice: no test found other works that "
            f"are better by more than {_SLIGHT:.0%}, and by more than chance."
        )
        return
    first = decisive.iloc[0]
    yield (
        f"What could change the advice most, and so is most worth measuring: "
        f"{first['assumption'].lower()}. {consequence(result, first)}"
    )
    is_default = result.scenario.settings.origin_of("sim.delay_mean") == "default"
    if is_default and "delay" in first["assumption"]:
        yield "The delays are not local ones: they were measured on Taiwan's freeways."


def consequence(result: Result, variant: "pd.Series[Any]") -> str:
    """What following the recommendation would lose, if this variant were the truth."""
    scenario = result.scenario
    start = f"In the test with {_tried(variant)},"
    if not scenario.settings.appraisal.value_per_hour or scenario.settings.feedback.has_target:
        share = variant["regret_share"]
        loss = f"{share:.0%} less than the best works do" if share <= 1 else "nothing"
        return f"{start} this programme removes {loss}."
    loss = money(variant["regret"], scenario.sites.currency, 2)
    if pd.isna(variant["regret_share"]):
        return f"{start} nothing is worth building, and this programme loses {loss}."
    if (ratio := variant.get("benefit_cost_ratio", 1)) < 1:
        return (
            f"{start} this programme's ratio is {ratio_in_words(ratio)}, and other works are "
            f"worth {loss} more."
        )
    return f"{start} other works are worth {loss} more."


def _tried(variant: "pd.Series[Any]") -> str:
    words = value_in_words(variant)
    return f"that {words}" if variant["key"] in _WHOLE_VALUES else words


def why_nothing_is_built(result: Result) -> Iterator[str]:
    """Of a run. A plan that was only replayed had no choice."""
    if result.plan.sites["added_bays"].any() or result.rounds.empty or not result.headline:
        return
    settings, sites = result.scenario.settings, result.scenario.sites
    if not (sites.max_capacity > sites.built).any():
        yield "The scenario has no site that could be built or enlarged."
    elif not result.headline.baseline.mean:
        yield "No truck parks outside a bay today."
    elif 0 in (settings.plan.budget, settings.plan.max_works):
        yield "The scenario's limits allow no work."
    elif settings.appraisal.value_per_hour and (least := settings.appraisal.min_ratio):
        yield f"No work within the limits was found with a benefit-cost ratio of {least:g} or more."
    else:
        yield "No work within the limits was found that would reduce the parking."


def smaller_budgets(result: Result) -> Iterator[str]:
    sites = result.scenario.sites
    for own in result.smaller_budgets.itertuples():
        size = money(own.cost, sites.currency) if sites.have_costs else counted(own.cost, "site")
        yield (
            f"With only {size}, do not follow the list, but build {own.works}. These "
            f"remove {own.reduction:.0%} of the parking, where the works at the top of the list "
            f"that fit such a budget remove {own.list_reduction:.0%}."
        )


def worth(result: Result) -> Iterator[str]:
    """The appraisal, or without one the cost of each hour."""
    appraisal, currency, cost = result.appraisal, result.scenario.sites.currency, result.plan.cost
    if appraisal is None:
        yield from _cost_of_an_hour(result)
        return
    value = appraisal.net_present_value.mean
    years = result.scenario.settings.appraisal.years
    result_is = f"a net present value of {money(value, currency, 2)}"
    if not (ratio := appraisal.benefit_cost_ratio):
        yield f"Over {counted(years, 'year')} the works have {result_is}."
        return
    spread = result.range_of("benefit_cost_ratio", ratio.mean)
    ends = (
        f"{ratio_in_words(spread.low)} to {ratio_in_words(spread.high)} as the assumptions vary"
        if spread
        else ""
    )
    yield (
        f"Over {counted(years, 'year')} its benefit-cost ratio is {ratio_in_words(ratio.mean)}"
        f"{f' ({ends})' * bool(ends)}, for {result_is}."
    )
    yield from _benefits(result)
    yield from _where_it_stops_paying(result, cost)


def _benefits(result: Result) -> Iterator[str]:
    assert result.appraisal
    days = result.scenario.settings.appraisal.days_per_year
    a_day = result.appraisal.by_year.iloc[1] / days
    parts = [f"remove {_hours(a_day['hours_removed'])} truck-hours of parking"]
    if driving := a_day["drive_hours_regained"]:
        parts.append(
            f"{'regain' if driving > 0 else 'lose'} {_hours(abs(driving))} of driving time"
        )
    if late := a_day["late_hours_added"]:
        parts.append(f"{'add' if late > 0 else 'avoid'} {_hours(abs(late))} of lateness")
    yield f"On each of {days:g} days a year, the works {' and '.join(parts)}."


def _hours(hours: float) -> str:
    return f"{float(f'{hours:.2g}'):,.10g}"


def ratio_in_words(ratio: float) -> str:
    """One that is just short of 1 is not rounded up to it."""
    return (
        f"{ratio:z.2f}"
        if abs(ratio) < 0.095 or 0.95 <= ratio < 1
        else f"{ratio:z,.{int(abs(ratio) < 10)}f}"
    )


def _where_it_stops_paying(result: Result, cost: float) -> Iterator[str]:
    assert result.appraisal
    if (paying := result.appraisal.paying_steps) is None:
        return
    steps = result.build_order[result.build_order["step"] > 0]
    works = sum(step <= paying for step in result.steps.values())
    currency = result.scenario.sites.currency
    if not paying:
        yield "No part of the programme pays for itself."
    elif paying < len(steps):
        first = "the first work" if works == 1 else f"the first {works:,} works"
        spent, value = (steps[column][:paying].sum() for column in ("cost", "net_present_value"))
        yield (
            f"It stops paying after {first}, at {money(spent, currency)} of the "
            f"{money(cost, currency)}. Building only {'that' if works == 1 else 'those'} would "
            f"raise the net present value to {money(value, currency, 2)}."
        )


def _cost_of_an_hour(result: Result) -> Iterator[str]:
    order, headline = result.build_order, result.headline
    if not (headline and result.scenario.sites.have_costs and result.plan.cost):
        return
    removed = headline.baseline.mean - headline.final.mean
    removed = order["hours_removed"][order["step"] > 0].sum() if len(order) else removed
    if removed > 0:
        each = money(result.plan.cost / removed, result.scenario.sites.currency, 2)
        yield f"The works cost {each} for each truck-hour a day that they remove."


def safety(result: Result) -> Iterator[str]:
    """How many works hold up when the assumptions vary."""
    if (choices := result.choices).empty:
        return
    safe = choices["chosen_share"] >= _SAFE
    nearby = ~safe & ((choices["nearby_share"] >= _SAFE) | (choices["alternative"] != ""))
    which = f"{safe.sum():,} of the {counted(len(safe), 'work')}"
    which = ("The work" if len(safe) == 1 else "Every work") if safe.all() else which
    which = which if safe.any() else "No work"
    verb = "is" if safe.all() or safe.sum() <= 1 else "are"
    yield (
        f"{which} {verb} chosen again in at least {_SAFE:.0%} of the "
        f"{counted(len(result.sensitivity), 'test')} with other assumptions."
    )
    if nearby.any():
        yield (
            f"For {nearby.sum():,} of the less certain the stretch is sound: build that site or "
            "one next door, which serves the same trucks."
        )


def chosen_in_words(work: "pd.Series[object]", variants: int, alternative: str) -> str:
    own, nearby = (round(variants * work[column]) for column in ("chosen_share", "nearby_share"))
    text = (
        f"Chosen in {'all' if own == variants else f'{own} of'} {variants} tests of the assumptions"
    )
    text += f", and it or a site next door in {nearby}" * (nearby > own)
    return text + (f". Build one of these: this site, or {alternative}" if alternative else "")


def in_its_range(result: Result, column: str, figure: Estimate) -> str:
    """A figure, with no more digits than its range over the variants supports."""
    spread = result.range_of(column, figure.mean)
    is_share = column.endswith(("share", "reduction"))
    return (
        about(figure, is_share) if not _is_wider(spread, figure) else roughly(spread, is_share)[0]
    )


def range_in_words(result: Result) -> str:
    """What stands beside the headline: its range over the variants, or else its 95% interval."""
    assert result.headline
    own, spread = result.headline.reduction, result.range
    if not _is_wider(spread, own):
        return f"95% interval {interval(own, True)}"
    return f"{roughly(spread, True)[1]} as the assumptions vary"


def _is_wider(spread: Estimate | None, own: Estimate) -> TypeGuard[Estimate]:
    """Whether the assumptions matter more than chance does."""
    return spread is not None and spread.high - spread.low > own.high - own.low + 1e-9
