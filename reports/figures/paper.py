"""The kinds of figure that Kakimoto and Shimakawa draw, for any scenario."""

from typing import Any, Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...optimize import Plan
from ...scenarios import Floats, InputError, Scenario
from .canvas import Canvas
from .maps import site_labels
from .style import INK, MUTED, PLAN, hover, plain

_MOST_LABELS = 40  # more would overlap
_HEIGHT = 470  # pixels: larger maps, or more of them on a screen


def network_figure(
    scenario: Scenario, show: Literal["nodes", "split", "traffic"] = "nodes"
) -> go.Figure:
    """Map a scenario's roads.

    Args:
        scenario: What to study, from `load` or `build`.
        show: "nodes" for the nodes, "split" for the network split into time steps, or "traffic" for
            the trucks on each link.

    Returns:
        A Plotly figure.
    """
    canvas = Canvas(scenario)
    network = scenario.network
    if show == "traffic":
        return canvas.figure(canvas.roads_by_traffic(), _HEIGHT)
    traces = [canvas.roads()]
    few = len(network.ids) <= _MOST_LABELS
    if show == "split":
        steps = [
            (at["x"], at["y"])
            for name, at in network.split().nodes(data=True)
            if name not in network.index
        ]
        traces.append(
            _dots(canvas, np.reshape(steps, (-1, 2)), MUTED, 4 if few else 2)
            | {"hoverinfo": "skip"}
        )
    elif few:
        middles = network.along(np.arange(len(network.ends)), np.full(len(network.ends), 0.5))
        text = {
            "mode": "text",
            "text": network.link_steps.tolist(),
            "textfont": {"size": 11, "color": MUTED},
        }
        traces.append(canvas.place(middles) | text | {"hoverinfo": "skip"})
    names = [plain(name) for name in network.ids]
    nodes = (
        _numbers(canvas, network.positions, names, INK)
        if few
        else _dots(canvas, network.positions, INK, 4)
    )
    return canvas.figure([*traces, nodes | hover(names)], _HEIGHT, showlegend=False)


def step_figure(scenario: Scenario, plan: Plan, minute: float) -> go.Figure:
    """Map where the plan has its trucks at one moment, with the open sites.

    Args:
        scenario: What to study, from `load` or `build`.
        plan: A plan for this scenario, from `solve`, `read_plan` or a result.
        minute: The moment, in minutes from the first midnight.

    Returns:
        A Plotly figure.
    """
    canvas = Canvas(scenario)
    trips = scenario.trips
    network = scenario.network
    paper = scenario.settings.plan.timing == "paper"
    arc_minutes = network.steps * network.step_min if paper else network.minutes.ravel()
    rests = plan.rests
    lengths = rests["end_min"] - rests["start_min"] - paper * network.step_min
    stood = (minute - rests["start_min"]).clip(0, lengths).groupby(rests["trip"]).sum()
    driven = minute - trips.depart_min - stood.reindex(trips.ids, fill_value=0).to_numpy(float)
    whole = trips.routes.total(arc_minutes)[trips.route]
    out = (driven >= 0) & (driven <= whole) & (whole > 0)
    spots = network.along(*trips.routes.timed(arc_minutes).on_links(trips.route[out], driven[out]))
    spots, counts = np.unique(spots.round(7), axis=0, return_counts=True)
    trucks = _numbers(canvas, spots, counts.tolist(), INK, 15) | {
        "name": "Trucks",
        "hoverinfo": "skip",
    }
    return canvas.figure([canvas.roads(), _sites(canvas, plan, None, 26), trucks], _HEIGHT)


def trip_figure(scenario: Scenario, plan: Plan, trip: str) -> go.Figure:
    """Map one trip's route, with the minutes that it rests at each site.

    Args:
        scenario: What to study, from `load` or `build`.
        plan: A plan for this scenario, from `solve`, `read_plan` or a result.
        trip: The trip's id.

    Returns:
        A Plotly figure.

    Raises:
        InputError: The scenario has no such trip.
    """
    if trip not in scenario.trips.ids:
        raise InputError(f'The scenario has no trip "{trip}".')
    canvas = Canvas(scenario)
    trips = scenario.trips
    number = scenario.trips.ids.index(trip)
    rests = plan.rests[plan.rests["trip"] == trip]
    spots = scenario.sites.positions[pd.Index(scenario.sites.ids).get_indexer(rests["site"])]
    minutes = [f"{length:g}" for length in (rests["end_min"] - rests["start_min"]).round(1)]
    ends = scenario.network.positions[[trips.origin[number], trips.destination[number]]]
    traces = [
        canvas.roads(),
        canvas.roads(trips.routes[trips.route[number]] // 2, color=INK, width=3),
        _numbers(canvas, ends, ["O", "D"], INK)
        | {"name": "Origin, destination", "hoverinfo": "skip"},
        _numbers(canvas, spots, minutes, PLAN)
        | {"name": "Minutes of rest"}
        | hover(site_labels(scenario, rests)),
    ]
    return canvas.figure(traces, _HEIGHT)


def peak_figure(scenario: Scenario, plan: Plan) -> go.Figure:
    """Map the open sites, each with the most trucks that the plan has there at once.

    Args:
        scenario: What to study, from `load` or `build`.
        plan: A plan for this scenario, from `solve`, `read_plan` or a result.

    Returns:
        A Plotly figure.
    """
    canvas = Canvas(scenario)
    rests = plan.rests
    linger = scenario.network.step_min * (scenario.settings.plan.timing == "paper")
    changes = pd.concat(
        [
            rests.assign(time=(rests["end_min"] + linger).round(6), change=-1),
            rests.assign(time=rests["start_min"].round(6), change=1),
        ],
        ignore_index=True,
    ).sort_values(["time", "change"])
    peaks = changes.groupby("site")["change"].cumsum().groupby(changes["site"]).max()
    labels = peaks.reindex(plan.sites["site"], fill_value=0).tolist()
    sites = _sites(canvas, plan, labels, 19) | {"name": "Open site, with its most trucks at once"}
    return canvas.figure([canvas.roads(), sites], _HEIGHT)


def _sites(canvas: Canvas, plan: Plan, labels: list[int] | None, size: int) -> dict[str, Any]:
    known = canvas.scenario.sites
    spots = known.positions[pd.Index(known.ids).get_indexer(plan.sites["site"])]
    trace = _numbers(canvas, spots, labels, PLAN, size)
    trace["marker"]["symbol"] = "pentagon"
    return trace | {"name": "Open site"} | hover(site_labels(canvas.scenario, plan.sites))


def _dots(canvas: Canvas, spots: Floats, colour: str, size: int) -> dict[str, Any]:
    return canvas.place(spots) | {"mode": "markers", "marker": {"color": colour, "size": size}}


def _numbers(
    canvas: Canvas, spots: Floats, labels: list[Any] | None, colour: str, size: int = 19
) -> dict[str, Any]:
    text = {"mode": "markers+text", "text": labels, "textfont": {"color": "white", "size": 11}}
    return _dots(canvas, spots, colour, size) | text | {"showlegend": True}
