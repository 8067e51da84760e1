"""A map of what was read, to be looked at before any solving."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import plotly.graph_objects as go
import shapely

from ...scenarios import Bools, Ints, Scenario, counted, node_places
from ..words.numbers import number
from .canvas import Canvas
from .maps import site_labels
from .style import INK, MUTED, PLAN, hover, plain

_ROUTES = 4  # more hide each other
_MANY_SITES = 100  # more are drawn small, or at nodes only on request: they hide the roads
_MOST_ARROWS = 1500  # more make the page slow, and cannot be told apart
_ONE_WAY, _DETACHED, _JOIN = "#3d6fb4", "#c2410c", "#e69f00"
_OF_ROUTES = "#0f8b6d", "#9b4dca", "#b8860b", "#d6336c"


def reading_figure(scenario: Scenario) -> go.Figure:
    """The roads by kind, the sites where they join them, and some trips' routes."""
    canvas = Canvas(scenario)
    network = scenario.network
    traces = [
        *_routes(canvas),
        *_roads(canvas),
        *_sites(canvas),
        *_nodes(canvas, network.is_joined, "Join", {"symbol": "cross", "color": _JOIN}),
        *_nodes(canvas, network.is_gateway, "Gateway", {"symbol": "diamond", "color": INK}),
        *_lost(canvas),
    ]
    return canvas.figure(traces, 760)


def sample_trips(scenario: Scenario) -> Ints:
    """Trips on different routes, from the longest to the shortest."""
    trips = scenario.trips
    minutes = trips.routes.minutes(scenario.network)
    first = np.unique(trips.route, return_index=True)[1]
    first = first[np.diff(trips.routes.starts)[trips.route[first]] > 0]
    ranked = first[np.argsort(-minutes[trips.route[first]], kind="stable")]
    return ranked[np.linspace(0, len(ranked) - 1, min(_ROUTES, len(ranked))).astype(int)]


def _roads(canvas: Canvas) -> Iterator[dict[str, Any]]:
    network = canvas.network
    piece = network.piece[network.ends[:, 0]]
    apart = piece != np.bincount(piece).argmax()
    one_way = np.isinf(network.minutes[:, 1])
    kinds: list[tuple[str, Bools, dict[str, Any]]] = [
        ("Two-way", ~one_way & ~apart & network.is_road, {"color": MUTED}),
        ("One-way", one_way & ~apart & network.is_road, {"color": _ONE_WAY}),
        ("Detached piece", apart & network.is_road, {"color": _DETACHED, "width": 2}),
        ("Zone connector", ~network.is_road, {"dash": "dot"}),
    ]
    for name, shown, line in kinds:
        if shown.any():
            legend = {"name": f"{name} ({shown.sum():,})", "showlegend": True}
            yield canvas.roads(np.flatnonzero(shown), **line) | legend
    longest_first = np.argsort(-shapely.length(network.lines), kind="stable")
    if len(links := longest_first[one_way[longest_first]][:_MOST_ARROWS]):
        before, middle = (
            canvas.exactly(network.along(links, np.full(len(links), at))) for at in (0.45, 0.5)
        )
        angle = np.degrees(np.arctan2(*(middle - before).T)).round().tolist()
        arrow = {"symbol": "arrow", "size": 8, "angle": angle, "color": _ONE_WAY}
        spots = {"x": middle[:, 0].tolist(), "y": middle[:, 1].tolist()}
        yield spots | {"mode": "markers", "marker": arrow, "name": "Direction", "hoverinfo": "skip"}


def _routes(canvas: Canvas) -> Iterator[dict[str, Any]]:
    trips = canvas.scenario.trips
    minutes = trips.routes.minutes(canvas.network)
    for trip, colour in zip(sample_trips(canvas.scenario), _OF_ROUTES, strict=False):
        route = trips.route[trip]
        name = f"Trip {plain(trips.ids[trip])}, {number(round(minutes[route], 1))} min"
        line = canvas.roads(trips.routes[route] // 2, color=colour, width=7)
        yield line | {"name": name, "showlegend": True, "opacity": 0.4, "legendrank": 2000}


def _sites(canvas: Canvas) -> Iterator[dict[str, Any]]:
    sites = canvas.scenario.sites.listed
    labels = site_labels(canvas.scenario, sites.table)
    beside = sites.metres > 0
    labels += [f"<br>{counted(bays, 'bay')}" for bays in sites.capacity]
    labels += [f", {metres:,.0f} m from its road" if metres else "" for metres in sites.metres]
    for name, shown, symbol in [
        ("Candidate", ~sites.existing, "circle"),
        ("Existing site", sites.existing, "square"),
    ]:
        size = 8 if shown.sum() <= _MANY_SITES else 4
        hides_roads = shown.sum() > _MANY_SITES and (sites.node[shown] >= 0).all()
        marker = {
            "symbol": symbol,
            "size": size,
            "color": "white",
            "line": {"color": PLAN, "width": 1.2},
        }
        if shown.any():
            yield (
                canvas.place(sites.positions[shown])
                | hover(labels[shown])
                | {"mode": "markers", "marker": marker, "name": f"{name} ({shown.sum():,})"}
                | {"visible": "legendonly" if hides_roads else True}
            )
    if beside.any():
        ties = np.full((beside.sum(), 3, 2), np.nan)
        ties[:, 0], ties[:, 1] = (
            canvas.exactly(own[beside]) for own in (sites.stated, sites.positions)
        )
        x, y = ties.reshape(-1, 2).T
        line = {"color": PLAN, "width": 1}
        yield {
            "x": x,
            "y": y,
            "mode": "lines",
            "line": line,
            "name": "Site to its road",
            "hoverinfo": "skip",
        }
        dot = {"mode": "markers", "marker": {"color": PLAN, "size": 5}, "name": "Site as given"}
        yield canvas.place(sites.stated[beside]) | hover(labels[beside]) | dot
    if len(lost := sites.off_network.dropna(subset="lon")) and canvas.network.lonlat is not None:
        cross = {"mode": "markers", "marker": {"symbol": "x", "color": _DETACHED, "size": 7}}
        names = hover(map(plain, lost["name"].where(lost["name"] > "", lost["id"])))
        spots = canvas.place(lost[["lon", "lat"]].to_numpy(float))
        yield spots | cross | names | {"name": f"Site that is left out ({len(lost):,})"}


def _nodes(
    canvas: Canvas, shown: Bools, name: str, marker: dict[str, Any]
) -> Iterator[dict[str, Any]]:
    network = canvas.network
    if len(nodes := np.flatnonzero(shown)):
        yield (
            canvas.place(network.positions[nodes])
            | hover(map(plain, node_places(network, (network.ids[node] for node in nodes))))
            | {
                "mode": "markers",
                "marker": marker | {"size": 11},
                "name": f"{name} ({len(nodes):,})",
            }
        )


def _lost(canvas: Canvas) -> Iterator[dict[str, Any]]:
    trips, network = canvas.scenario.trips, canvas.network
    nodes = np.union1d(trips.origin[~trips.routed], trips.destination[~trips.routed])
    if len(nodes):
        marker = {"symbol": "x", "size": 9, "color": _DETACHED}
        yield (
            canvas.place(network.positions[nodes])
            | hover(plain(network.ids[node]) for node in nodes)
            | {"mode": "markers", "marker": marker, "name": "End of a trip with no route"}
        )
