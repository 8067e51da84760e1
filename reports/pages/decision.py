"""The first screen of a run: the recommendation, the map, and the works in their order."""

import html
from typing import Any

import pandas as pd

from ...scenarios import named
from ...sim import Result
from ..figures.canvas import Canvas
from ..figures.maps import base_map
from ..figures.occupancy import occupancy_figure
from ..words.answer import answer
from ..words.reasons import Reasons
from ..words.recommendation import recommendations, the_problem
from ..words.works import about_the_order, place_beside_title, works_of
from .layout import Chart, Decision, Page


def decision_of(result: Result) -> Decision:
    day = None
    canvas = Canvas(result.scenario)
    if result.outcomes and len(result.outcomes["final"].occupancy):
        figure = occupancy_figure(result).update_layout(
            height=170, font_size=11, yaxis_title="Trucks", xaxis_title=None
        )
        day = Chart("A site's day", figure)
    return Decision(
        problem=the_problem(result),
        budgets=recommendations(result),
        map=Chart("Sites and traffic", base_map(canvas, result.plan)),
        works=works_of(result),
        order=about_the_order(result),
        day=day,
        sites=_cards(result, canvas),
        verdict=result.scenario.settings.calibration.verdict,
    )


def for_notebook(result: Result) -> str:
    """The headline as text, and the map in a frame that keeps its styles and scripts to itself."""
    page = Page("", [], [], [], decision_of(result), scenario=result.scenario)
    lines = "".join(f"<p>{html.escape(page.wording(line))}</p>" for line in answer(result))
    frame = (
        f'<iframe srcdoc="{html.escape(page.html())}" width="100%" height="620" frameborder="0">'
    )
    return f"<h3>{html.escape(result.scenario.name)}</h3>{lines}{frame}</iframe>"


def _cards(result: Result, canvas: Canvas) -> dict[str, dict[str, Any]]:
    """A card has a site's use today, and with the whole programme."""
    known = result.scenario.sites
    wording = result.scenario.wording
    reasons = Reasons(result)
    ids = result.plan.sites["site"].unique().tolist()
    spots = known.positions[pd.Index(known.ids).get_indexer(pd.Index(ids))]
    on_map = canvas.place(spots)
    cards = {}
    for at, (site, name) in enumerate(zip(ids, named(known, ids).itertuples(), strict=True)):
        today, final = (
            reasons.use(site, plan) if result.outcomes else "" for plan in ("baseline", "final")
        )
        cards[site] = {
            "title": wording(name.title) + f" ({name.own_id})" * bool(name.own_id),
            "place": wording(place_beside_title(name)),
            "today": wording(f"Today: {today}") if today else "",
            "final": wording(f"With the whole programme: {final}") if final else "",
            "step": result.steps.get(site, 0),
            "at": [on_map["x"][at], on_map["y"][at]],
        } | ({} if known.network.lonlat is None else {"lonlat": spots[at].round(5).tolist()})
    return cards
