"""Maps of the sites and of on-street parking."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...optimize import Plan
from ...scenarios import InputError, Scenario, called, counted, named, node_places
from ...sim import Outcome, Result
from ..words.numbers import number
from ..words.works import ranked
from .canvas import Canvas
from .style import ENLARGED, MUTED, PLAN, STREET, hover, plain

_MOST_NUMBERS = 40  # more hide each other


def map_figure(result: Result) -> go.Figure:
    """Map the roads by their traffic, and the open sites. Works are numbered as in the report.

    Args:
        result: From `run` or `replay`.

    Returns:
        A Plotly figure.
    """
    canvas = Canvas(result.scenario)
    sites = site_traces(canvas, result.plan.sites, ranked(result)["site"].tolist())
    return canvas.figure([*canvas.roads_by_traffic(), *sites], 640)


def base_map(canvas: Canvas, plan: Plan) -> go.Figure:
    """Roads by traffic, and the sites of today. The page pins the works on it."""
    today = plan.sites[plan.sites["existing"]]
    today = today.assign(capacity=today["capacity"] - today["added_bays"], added_bays=0)
    sites = [trace | {"name": "Existing site"} for trace in site_traces(canvas, today)]
    return canvas.figure([*canvas.roads_by_traffic(), *sites], 640, showlegend=False)


def hot_spots_figure(result: Result, plan: str = "final") -> go.Figure:
    """Map the truck-hours on the street. The maps of all outcomes share one scale.

    Args:
        result: From `run` or `replay`.
        plan: Which outcome to draw: "baseline" for today, "final" for the plan, or another key of
            `result.outcomes`.

    Returns:
        A Plotly figure.

    Raises:
        InputError: The result has no such outcome.
    """
    canvas = Canvas(result.scenario)
    network = result.scenario.network
    by_node = {
        name: o.streets.groupby("node")["on_street_hours"].sum()
        for name, o in result.outcomes.items()
    }
    outcome_of(result, plan)
    hours = by_node[plan].sort_values(ascending=False)
    most = max(1e-9, *(values.to_numpy().max(initial=0) for values in by_node.values()))
    places = node_places(network, hours.index)
    spots = {
        **canvas.place(network.positions[[network.index[node] for node in hours.index]]),
        "mode": "markers",
        "marker": {
            "size": (22 * np.sqrt(hours / most)).round(1).tolist(),
            "color": STREET,
            "opacity": 0.65,
            "line": {"width": 0},
        },
        **hover(
            f"{plain(at)}<br>{number(h)} hours a day" for at, h in zip(places, hours, strict=True)
        ),
        "showlegend": False,
    }
    return canvas.figure([canvas.roads(width=1), spots], 460)


def site_traces(
    canvas: Canvas, sites: pd.DataFrame, numbered: Sequence[str] = ()
) -> list[dict[str, Any]]:
    """Unchanged, enlarged and new sites. Each point has its site's id as `customdata`."""
    known = canvas.scenario.sites
    ranks = {site: n for n, site in enumerate(numbered, 1)}
    sites = sites.assign(rank=sites["site"].map(ranks))
    sites = sites.sort_values("rank", ascending=False, na_position="first")  # the first on top
    spots = known.positions[pd.Index(known.ids).get_indexer(pd.Index(sites["site"]))]
    texts = site_titles(canvas.scenario, sites)
    texts += [
        f"<br>{counted(s.capacity, 'bay')}"
        + f" ({s.added_bays} added)" * bool(s.existing and s.added_bays)
        for s in sites.itertuples()
    ]
    has_number = sites["rank"] <= _MOST_NUMBERS
    small = 9 if len(sites) < 200 else 5
    numbers = sites["rank"].where(has_number).map(lambda n: f"{n:.0f}" if n > 0 else "")
    traces = []
    for name, shown, symbol, fill, edge in [
        (
            "Unchanged site",
            sites["existing"] & (sites["added_bays"] == 0),
            "square",
            "white",
            MUTED,
        ),
        (
            "Enlarged site",
            sites["existing"] & (sites["added_bays"] > 0),
            "square",
            ENLARGED,
            "white",
        ),
        ("New site", ~sites["existing"], "circle", PLAN, "white"),
    ]:
        size = np.where(has_number[shown], 21 if symbol == "circle" else 19, small).tolist()
        marker = {
            "symbol": symbol,
            "color": fill,
            "opacity": 1,
            "line": {"color": edge, "width": 1},
        }
        traces += [
            canvas.place(spots[shown.to_numpy()])
            | hover(texts[shown])
            | {"name": name, "customdata": sites["site"][shown].tolist()}
            | {"mode": "markers+text", "marker": marker | {"size": size}}
            | {"text": numbers[shown].tolist(), "textfont": {"color": "white", "size": 11}}
        ] * bool(shown.any())
    return traces


def site_labels(scenario: Scenario, sites: pd.DataFrame) -> "pd.Series[str]":
    """Each site's name or place with its id, safe to show."""
    labels = map(plain, named(scenario.sites, sites["site"])["label"])
    return pd.Series(labels, index=sites.index, dtype=object)


def site_titles(scenario: Scenario, sites: pd.DataFrame) -> "pd.Series[str]":
    """The same, without the ids that no file of the user's has."""
    titles = map(plain, called(scenario.sites, sites["site"]))
    return pd.Series(titles, index=sites.index, dtype=object)


def in_use(result: Result, plan: str = "final") -> pd.DataFrame:
    """A plan's occupancy, with other traffic among the `trucks`."""
    outcome = outcome_of(result, plan)
    bays = outcome.occupancy["site"].map(outcome.sites.set_index("site")["capacity"])
    return outcome.occupancy.assign(
        trucks=(outcome.occupancy["trucks"] + outcome.occupancy["taken"]).clip(upper=bays)
    )


def outcome_of(result: Result, plan: str = "final") -> Outcome:
    outcomes = result.outcomes
    if plan not in outcomes:
        raise InputError(f'This result has no replay "{plan}" to draw. Use one from run or replay.')
    return outcomes[plan]
