"""The sites that a plan builds or enlarges, in order and in words."""

from typing import NamedTuple

import pandas as pd

from ...scenarios import counted, named
from ...sim import Estimate, Result
from .numbers import about, interval, money


class Work(NamedTuple):
    rank: int
    site: str
    is_new: bool
    title: str
    place: str  # empty where the title says as much
    what: str
    removes: str
    note: str

    def __str__(self) -> str:
        name = self.title if self.title == self.site else f"{self.title} ({self.site})"
        where = ", ".join(filter(None, [name, self.place]))
        return f"{self.rank:3}. {where}: " + "; ".join(filter(None, [self.what, self.removes]))


def ranked(result: Result) -> pd.DataFrame:
    """Their rows of `Result.sites`, in build order, or else with the most bays first."""
    sites = result.sites.drop_duplicates("site")
    works = sites[sites["added_bays"] > 0].sort_values("added_bays", ascending=False, kind="stable")
    order = {site: rank for rank, site in enumerate(result.steps)}
    return works.sort_values("site", key=lambda ids: ids.map(order), kind="stable")


def works_of(result: Result) -> list[Work]:
    sites, works = result.scenario.sites, ranked(result)
    steps = result.build_order.set_index("step") if result.steps else pd.DataFrame()
    together, found = pd.Series(result.steps).value_counts(), list[Work]()
    for work, title in zip(works.itertuples(), named(sites, works["site"])["title"], strict=True):
        bays = counted(work.added_bays, "more bay" if work.existing else "bay")
        what = bays if work.existing else f"New site with {bays}"
        if sites.have_costs:
            what += f", {'' if sites.currency else 'cost '}{money(work.cost, sites.currency)}"
        removes = note = ""
        if step := result.steps.get(work.site):
            removes, note = _removes(steps.loc[step], together[step] - 1), steps["note"][step]
        said = work.place.lower() in (title.lower(), f"at {title}".lower())
        place = "" if said else work.place
        found.append(
            Work(len(found) + 1, work.site, not work.existing, title, place, what, removes, note)
        )
    return found


def _removes(step: pd.Series, others: int) -> str:
    hours = Estimate(*(step[f"hours_removed{end}"] for end in ("", "_low", "_high")))
    spread = f" ({interval(hours)})" if hours.high > hours.low else ""
    company = f", with {counted(others, 'other work')}" if others else ""
    return f"removes {about(hours)} hours a day{spread}{company}"


def about_the_order(result: Result) -> str:
    if not result.steps:
        return "With the most bays first. A run with a build order ranks them by what they remove."
    rule = result.scenario.rule
    kinds = "on the street" + ", beyond the bays" * bool(rule.night)
    kinds += " or on the shoulder" * bool(rule.pause)
    each = " for its cost" if result.scenario.sites.have_costs else ""
    return f"Ranked by the hours {kinds} that each removes{each}, after those before it."
