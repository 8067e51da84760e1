"""The first screen of a run: the map, and the works in their order."""

import html

from ...scenarios import counted, named
from ...sim import Result, as_solved
from ..figures.crowding import occupancy_figure
from ..figures.maps import map_figure
from ..words.answer import answer
from ..words.works import about_the_order, works_of
from .layout import Chart, Decision, Page

_ON_OPENSTREETMAP = (
    "https://www.openstreetmap.org/?mlat={0:.5f}&mlon={1:.5f}#map=14/{0:.5f}/{1:.5f}"
)


def decision_of(result: Result) -> Decision:
    day = None
    if result.outcomes and len(result.reported["final"].occupancy):
        figure = occupancy_figure(result).update_layout(
            height=190, font_size=11, yaxis_title="Trucks", xaxis_title=None
        )
        day = Chart("A site's day", figure)
    chart = Chart("Sites and traffic", map_figure(result))
    return Decision(chart, works_of(result), about_the_order(result), day, _cards(result))


def for_notebook(result: Result) -> str:
    """The headline as text, and the map in a frame that keeps its styles and scripts to itself."""
    page = Page("", [], [], [], decision_of(result))
    lines = "".join(f"<p>{html.escape(line)}</p>" for line in answer(as_solved(result)))
    frame = (
        f'<iframe srcdoc="{html.escape(page.html())}" width="100%" height="620" frameborder="0">'
    )
    return f"<h3>{html.escape(result.scenario.name)}</h3>{lines}{frame}</iframe>"


def _cards(result: Result) -> dict[str, dict[str, str]]:
    sites, cards = result.plan.sites, {}
    names = named(result.scenario.sites, sites["site"])
    for site, (place, title, _) in zip(sites.itertuples(), names.to_numpy(), strict=True):
        facts = [counted(site.capacity, "bay"), *[place] * (place.lower() != title.lower())]
        link = (
            {"link": _ON_OPENSTREETMAP.format(site.lat, site.lon)} if site.lat == site.lat else {}
        )
        cards[site.site] = {"title": title, "text": ", ".join(facts) + f". Id: {site.site}."} | link
    return cards
