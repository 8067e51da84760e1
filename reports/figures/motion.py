"""One replayed day: trucks on the map, and a truck's path in time and distance."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...scenarios import Floats, InputError, Scenario, called
from ...sim import Result
from ..words.numbers import clock
from .canvas import Canvas
from .maps import outcome_of, site_traces
from .style import (
    DISTANCES,
    FIRST,
    INK,
    MUTED,
    PLAN,
    STREET,
    choices,
    clock_axis,
    figure,
    hover,
    plain,
)

# More are smoother and fuller, and make the page larger.
_MOST_FRAMES, _MOST_PATHS, _MOST_NODES = 120, 150, 200
_STATES = {"Driving": (INK, 6), "Resting": (PLAN, 9), "Outside a bay": (STREET, 9)}
_STATE_AFTER = {
    "rest": 1,
    "unlisted": 1,
    "shoulder": 2,
    "arrive": 2,
    "received": -1,
    "late": -1,
    "leave": -1,
}  # after any other, driving
_MARKED = {
    "rest": "Rests",
    "shoulder": "Breaks on the shoulder",
    "unlisted": "Stops at an unlisted place",
    "refused": "Refused",
    "skipped": "No time to rest",
    "arrive": "Arrives",
    "leave": "Leaves the study area",
}


def motion_figure(result: Result, plan: str = "final") -> go.Figure:
    """Animate the trucks of one replayed day on the map, with a play button and a slider.

    Args:
        result: From `run` or `replay`.
        plan: "final" for the plan, or "baseline" for the same trucks with today's sites.

    Returns:
        A Plotly figure.
    """
    is_today = plan == "baseline"
    outcome_of(result, plan)
    canvas = Canvas(result.scenario)
    day = result.baseline_day if is_today else result.day
    both = pd.concat([result.day["time_min"], result.baseline_day["time_min"]])
    first, last = np.floor(both.min()), np.ceil(both.max())
    times = np.arange(first, last + 1, max(1, np.ceil((last - first) / _MOST_FRAMES)))
    names, state, spots = _whereabouts(result.scenario, day, times)
    frames = [
        [
            {
                "type": "scatter",
                **canvas.place(spots[state[:, step] == code, step]),
                **hover(names[state[:, step] == code]),
            }
            for code in range(len(_STATES))
        ]
        for step in range(len(times))
    ]
    busiest = int((state >= 0).sum(axis=0).argmax() + (state > 0).sum(axis=0).argmax()) // 2
    square = {"symbol": "square-open", "color": MUTED, "size": 13}  # a resting truck shows inside
    open_sites = result.plan.sites[result.plan.sites["existing"] | (not is_today)]
    open_sites = open_sites.assign(existing=True, added_bays=0)
    sites = [own | {"name": "Site", "marker": square} for own in site_traces(canvas, open_sites)]
    trucks = [
        trace
        | {
            "mode": "markers",
            "name": name,
            "showlegend": True,
            "marker": {"color": colour, "size": size},
        }
        for trace, (name, (colour, size)) in zip(frames[busiest], _STATES.items(), strict=True)
    ]
    at_once = {
        "mode": "immediate",
        "frame": {"duration": 0, "redraw": False},
        "transition": {"duration": 0},
    }
    play = at_once | {"frame": {"duration": 150, "redraw": False}, "fromcurrent": True}
    steps = [
        {"label": clock(t), "method": "animate", "args": [[str(n)], at_once]}
        for n, t in enumerate(times)
    ]
    buttons = [
        {"label": "Play", "method": "animate", "args": [None, play]},
        {"label": "Pause", "method": "animate", "args": [[None], at_once]},
    ]
    drawn = canvas.figure(
        [canvas.roads(), *sites, *trucks],
        520,
        sliders=[{"steps": steps, "active": busiest, "x": 0.2, "len": 0.8, "y": 0}],
        updatemenus=[
            {
                "type": "buttons",
                "buttons": buttons,
                "direction": "left",
                "x": 0,
                "xanchor": "left",
                "y": -0.04,
            }
        ],
    )
    labels = drawn.layout.annotations  # those of roads would hide the trucks
    drawn.layout.annotations = [label for label in labels if label.name != "road"]
    moving = list(range(1 + len(sites), 1 + len(sites) + len(_STATES)))
    drawn.frames = [
        {"name": str(n), "data": data, "traces": moving} for n, data in enumerate(frames)
    ]
    return drawn


def path_figure(result: Result, trip: str | None = None) -> go.Figure:
    """Draw a truck's planned and replayed progress against time.

    Args:
        result: From `run` or `replay`.
        trip: The id of a trip of `result.day`. Without it, the figure has a menu of trips.

    Returns:
        A Plotly figure.

    Raises:
        InputError: The trip is not among those of `result.day`.
    """
    outcome_of(result)
    scenario = result.scenario
    logs = result.day.groupby("trip", sort=False)
    rests = result.day["event"].eq("rest").groupby(result.day["trip"], sort=False).sum()
    names = rests.sort_values(ascending=False, kind="stable").index.tolist()
    if trip is not None and trip not in names:
        raise InputError(f'Trip "{trip}" is not among the trucks of result.day.')
    names = list(dict.fromkeys([trip or names[0], *names[:_MOST_PATHS]]))
    planned = result.plan.rests[
        result.plan.rests["trip"].isin([] if result.is_of_unseen_days else names)
    ]
    numbers = pd.Index(scenario.trips.ids).get_indexer(pd.Index(names))
    labels = called(scenario.sites, result.plan.sites["site"].unique())
    options = {
        plain(name): _path(
            scenario, number, logs.get_group(name), planned[planned["trip"] == name], labels
        )
        for name, number in zip(names, numbers.tolist(), strict=True)
    }
    shown, layout = next(iter(options.values()))
    traces: list[dict[str, Any]] = [
        {
            "name": "Planned",
            "mode": "lines",
            "line": {"color": FIRST, "dash": "dash"},
            "hoverinfo": "skip",
        },
        {"name": "Replayed", "mode": "lines", "line": {"color": MUTED}, "hoverinfo": "skip"},
        {
            "name": "Resting",
            "mode": "lines",
            "line": {"color": PLAN, "width": 6},
            "hoverinfo": "skip",
        },
        {
            "name": "On the street",
            "mode": "lines",
            "line": {"color": STREET, "width": 6},
            "hoverinfo": "skip",
        },
        {
            "mode": "markers",
            "marker": {"color": INK, "size": 6},
            "hoverinfo": "text",
            "showlegend": False,
        },
    ]
    unit = f"Distance ({DISTANCES[scenario.settings.units][0]})"
    unit = "Planned driving (min)" if np.isnan(scenario.network.km).any() else unit
    return figure(
        [
            trace | {key: values[n] for key, values in shown.items()}
            for n, trace in enumerate(traces)
        ],
        360,
        xaxis=layout["xaxis"],
        yaxis={"title": unit, "rangemode": "tozero"},
        updatemenus=choices(options, 0),
    )


def _whereabouts(
    scenario: Scenario, day: pd.DataFrame, times: Floats
) -> tuple[np.ndarray, np.ndarray, Floats]:
    """Each truck's name, and by truck and time its state (-1 when off the map) and position."""
    logs = dict(list(day.groupby("trip", sort=False)))
    state, driven = np.zeros((2, len(logs), len(times)))
    for row, log in enumerate(logs.values()):
        after = np.array([-1, *(_STATE_AFTER.get(event, 0) for event in log["event"])])
        state[row] = after[np.searchsorted(log["time_min"], times, side="right")]
        driven[row] = np.interp(times, log["time_min"], log["driven_min"])
    trips, network = scenario.trips, scenario.network
    numbers = pd.Index(trips.ids).get_indexer(pd.Index(list(logs)))
    spots = network.positions[trips.origin[numbers]].repeat(len(times), axis=0)
    routes = trips.route[numbers].repeat(len(times))
    away = np.diff(trips.routes.starts)[routes] > 0
    spots[away] = network.along(*scenario.timed_routes.on_links(routes[away], driven.ravel()[away]))
    return (
        np.array([plain(name) for name in logs], dtype=object),
        state,
        spots.reshape(*state.shape, 2),
    )


def _path(
    scenario: Scenario, trip: int, log: pd.DataFrame, rests: pd.DataFrame, labels: pd.Series
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The traces' data for one truck, and its time axis."""
    network, trips = scenario.network, scenario.trips
    route = trips.route[trip]
    minutes = trips.routes.reached(route, network.minutes.ravel())
    has_km = not np.isnan(network.km).any()
    lengths = network.km.repeat(2) / DISTANCES[scenario.settings.units][1]
    distance = trips.routes.reached(route, lengths) if has_km else minutes

    def along(driven: Any) -> list[float]:
        return np.interp(driven, minutes, distance).round(2).tolist()

    depart = trips.depart_min[trip]
    lengths = (rests["end_min"] - rests["start_min"]).to_numpy()
    stops = rests["start_min"].to_numpy() - depart - (np.cumsum(lengths) - lengths)
    nodes = np.union1d(minutes[:: 1 + len(minutes) // _MOST_NODES], minutes[-1])
    driven = np.sort(np.concatenate([nodes, stops, stops]))
    rested = np.concatenate([[0], np.cumsum(lengths)])
    turn = np.searchsorted(stops, driven, side="left") + (
        np.diff(driven, prepend=-1) == 0
    ) * np.isin(driven, stops)
    planned = depart + driven + rested[np.minimum(turn, len(lengths))]

    time = log["time_min"].round(2).tolist()
    far = along(log["driven_min"])
    events = log["event"].tolist()

    def spans(kinds: str, values: list[float]) -> list[float | None]:
        return [
            v
            for at, e in enumerate(events)
            if e in kinds.split()
            for v in (*values[at : at + 2], None)
        ]

    marks = [at for at, event in enumerate(events) if event in _MARKED]
    places = [labels.get(site, node) for site, node in log[["site", "node"]].to_numpy()]
    data = {
        "x": [
            planned.round(2).tolist(),
            time,
            spans("rest unlisted", time),
            spans("arrive shoulder", time),
            [time[at] for at in marks],
        ],
        "y": [
            along(driven),
            far,
            spans("rest unlisted", far),
            spans("arrive shoulder", far),
            [far[at] for at in marks],
        ],
        "hovertext": [
            *[None] * 4,
            [f"{_MARKED[events[at]]} at {plain(places[at])}, {clock(time[at])}" for at in marks],
        ],
    }
    return data, {"xaxis": clock_axis(depart, max(time[-1], planned[-1]))}
