"""The first screen of a run: the map, the works in their order, and those of other budgets."""

import html
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...scenarios import counted, named
from ...sim import Result
from ..figures.canvas import Canvas
from ..figures.crowding import occupancy_figure
from ..figures.maps import base_map
from ..words.answer import answer
from ..words.measure import estimate_in, measure_of
from ..words.numbers import about, interval, money
from ..words.works import about_the_order, place_beside_title, what_it_is, works_of
from .layout import Chart, Decision, Page


def decision_of(result: Result) -> Decision:
    day, canvas = None, Canvas(result.scenario)
    if result.outcomes and len(result.outcomes["final"].occupancy):
        figure = occupancy_figure(result).update_layout(
            height=190, font_size=11, yaxis_title="Trucks", xaxis_title=None
        )
        day = Chart("A site's day", figure)
    chart, works = Chart("Sites and traffic", base_map(canvas, result.plan)), works_of(result)
    return Decision(
        chart, works, about_the_order(result), day, _cards(result, canvas), [*_budgets(result)]
    )


def for_notebook(result: Result) -> str:
    """The headline as text, and the map in a frame that keeps its styles and scripts to itself."""
    page = Page("", [], [], [], decision_of(result))
    lines = "".join(f"<p>{html.escape(line)}</p>" for line in answer(result))
    frame = (
        f'<iframe srcdoc="{html.escape(page.html())}" width="100%" height="620" frameborder="0">'
    )
    return f"<h3>{html.escape(result.scenario.name)}</h3>{lines}{frame}</iframe>"


def _budgets(result: Result) -> Iterator[dict[str, Any]]:
    """The points of the curve that have works. The final plan's stand in the page already."""
    if result.curve_works.empty:
        return
    sites, parking = result.scenario.sites, measure_of(result.outcomes["final"]).parking
    for point, works in result.curve_works.groupby("point"):
        row = result.curve.set_index("point").loc[point]
        removed, late = estimate_in(row, "reduction"), estimate_in(row, "late_share")
        size = [money(row["cost"], sites.currency)] * sites.have_costs + [
            counted(len(works), "work")
        ]
        if row["cost"] == result.plan.cost:
            yield {"label": f"{', '.join(size)} (this report)"}
            continue
        largest_first = works.sort_values("added_bays", ascending=False, kind="stable")
        yield {
            "label": ", ".join(size),
            "caption": f"This programme removes {about(removed, True)} of {parking} "
            f"({interval(removed, True)}), with {about(late, True)} of trucks late. The works with "
            "the most bays come first. The rest of the page is not about this programme.",
            "works": [
                [work.site, int(not work.existing), what_it_is(work, result.scenario)]
                for work in largest_first.itertuples()
            ],
        }


def _cards(result: Result, canvas: Canvas) -> dict[str, dict[str, Any]]:
    known, use = result.scenario.sites, dict(_use(result))
    ids = list(dict.fromkeys([*result.plan.sites["site"], *result.curve_works.get("site", ())]))
    spots = known.positions[pd.Index(known.ids).get_indexer(pd.Index(ids))]
    on_map, cards = canvas.place(spots), {}
    for at, name in enumerate(named(known, ids).itertuples()):
        text = use.get(ids[at], "It is no part of this report's programme.")
        cards[ids[at]] = {
            "title": name.title,
            "place": place_beside_title(name),
            "text": text + f" Id: {name.own_id}." * bool(name.own_id),
            "at": [on_map["x"][at], on_map["y"][at]],
        } | ({} if known.network.lonlat is None else {"lonlat": spots[at].round(5).tolist()})
    return cards


def _use(result: Result) -> Iterator[tuple[str, str]]:
    """For each open site, its bays and refusals today and with the plan."""
    refusals = {
        (plan, row["site"]): f", {about(estimate_in(row, 'refusals'))} trucks refused a day"
        for plan, outcome in result.outcomes.items()
        for row in outcome.sites.to_dict("records")
    }
    for site in result.plan.sites.itertuples():
        before = counted(site.capacity - site.added_bays, "bay") if site.existing else "no site"
        after = counted(site.capacity, "bay")
        added = f" ({site.added_bays:,} added)" * bool(site.existing and site.added_bays)
        today, final = (refusals.get((plan, site.site), "") for plan in ("baseline", "final"))
        yield (
            site.site,
            f"Today: {before}{today}. With the plan: {after}{added}{final}.",
        )
