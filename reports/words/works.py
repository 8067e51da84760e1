"""The sites that a plan builds or enlarges, in order and in words."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from ...scenarios import Scenario, counted, named
from ...sim import Estimate, Result
from .investment import ratio_in_words
from .measure import Measure, estimate_in, measure_of, negated
from .numbers import about, interval, money
from .reasons import Reasons

SCHEDULE = "a schedule for the trucks"


class Work(NamedTuple):
    rank: int
    site: str
    is_new: bool
    title: str
    place: str  # empty where the title says as much
    what: str
    removes: str
    reasons: list[tuple[str, str]]  # each with its heading
    step: int
    own_id: str  # empty unless the user gave the site one

    def __str__(self) -> str:
        name = f"{self.title} ({self.own_id})" if self.own_id else self.title
        where = ", ".join(filter(None, [name, self.place]))
        return f"{self.rank:3}. {where}: " + "; ".join(filter(None, [self.what, self.removes]))


def ranked(result: Result) -> pd.DataFrame:
    """Their rows of `Result.sites`, in build order, or else with the most bays first."""
    sites = result.sites.drop_duplicates("site")
    works = sites[sites["added_bays"] > 0].sort_values("added_bays", ascending=False, kind="stable")
    order = {site: rank for rank, site in enumerate(result.steps)}
    return works.sort_values("site", key=lambda ids: ids.map(order), kind="stable")


def works_of(result: Result) -> list[Work]:
    sites = result.scenario.sites
    works = ranked(result)
    found = list[Work]()
    names = named(sites, works["site"]).itertuples()
    reasons = Reasons(result)
    for work, name, spent in zip(works.itertuples(), names, works["cost"].cumsum(), strict=True):
        what = what_it_is(work, result.scenario)
        step = result.steps.get(work.site, 0)
        if sites.have_costs and found:
            what += f" ({money(spent, sites.currency)} so far)"
        found.append(
            Work(
                rank=len(found) + 1,
                site=work.site,
                is_new=not work.existing,
                title=name.title,
                place=place_beside_title(name),
                what=what,
                removes=_removes(result, step) if step else "",
                reasons=reasons.of(work.site),
                step=step,
                own_id=name.own_id,
            )
        )
    return found


def what_it_is(work: Any, scenario: Scenario) -> str:
    """From a row with `existing`, `added_bays` and `cost`."""
    sites = scenario.sites
    bays = counted(work.added_bays, "more bay" if work.existing else "bay")
    what = bays if work.existing else f"New site with {bays}"
    cost = f", {'' if sites.currency else 'cost '}{money(work.cost, sites.currency)}"
    return what + cost * sites.have_costs


def place_beside_title(name: Any) -> str:
    """From a row of `named`. Nothing where the title says as much."""
    is_said = name.place.lower() in (name.title.lower(), f"at {name.title}".lower())
    return "" if is_said else name.place


def _removes(result: Result, step: int) -> str:
    row = result.build_order.set_index("step").loc[step]
    others = list(result.steps.values()).count(step) - 1
    hours = _hours_a_day(estimate_in(row, "hours_removed"), measure_of(result.outcomes["final"]))
    text = f"removes {hours}" + f", with {counted(others, 'other work')}" * bool(others)
    if pd.notna(ratio := row.get("benefit_cost_ratio")):
        text += f"; benefit-cost ratio {ratio_in_words(ratio)}"
    return text


def _hours_a_day(hours: Estimate, measure: Measure) -> str:
    spread = f" ({interval(hours)})" if hours.high > hours.low else ""
    return f"{about(hours)} {measure.short_hours} a day{spread}"


def about_the_order(result: Result) -> str:
    if not result.steps:
        return "With the most bays first. A run with a build order ranks them by what they remove."
    measure = measure_of(result.outcomes["final"])
    hours = measure.hours if measure.has_parts else "truck-hours on the street"
    each = " for its cost" if result.scenario.sites.have_costs else ""
    ranking = f"Ranked by the {hours} that each removes{each}, after those before it."
    if result.appraisal:
        ranking = "Ranked by the benefit-cost ratio of each, after those before it."
    return " ".join([ranking, *before_the_works(result)])


def before_the_works(result: Result) -> Iterator[str]:
    """What step 0 removes. The works add up to the headline only together with it."""
    step = _step_0(result)
    if step is None or not step["hours_removed"]:
        return
    hours = estimate_in(step, "hours_removed")
    verb = "removes"
    if hours.mean < 0:
        hours = negated(hours)
        verb = "adds"
    cause = SCHEDULE if step["action"] == "schedule" else change_of_drivers(result)
    yield (
        f"Before any work, {cause} {verb} "
        f"{_hours_a_day(hours, measure_of(result.outcomes['final']))} at today's sites, "
        f"with {about(estimate_in(step, 'late_share'), True)} of trucks late."
    )


def change_of_drivers(result: Result) -> str:
    """How the plan's drivers differ from today's, if the build order has a step for that."""
    step = _step_0(result)
    if step is None or step["action"] != "drivers":
        return ""
    return "your own driver" if result.own_driver else "the reserve for the cap on lateness"


def _step_0(result: Result) -> pd.Series | None:
    order = result.build_order
    return order.iloc[0] if len(order) and order["step"].iloc[0] == 0 else None
