"""A network drawn in true proportions, with no tiles: what every map starts from."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely
from shapely.ops import substring

from ...scenarios import Floats, Ints, Network, Routes, Scenario, owners, projection
from ..words.numbers import with_noun
from .backdrop import CREDIT, SEA, Backdrop
from .style import INK, MUTED, ROAD, figure, plain

_DETAIL = 1500  # bends below the map's width over this are left out: a finer or smaller page
_ASIDE = 0.006  # of the map's width: how far one direction is drawn from its road
_MOST_ROADS = 14  # that are labelled
_WIDTHS = 1.0, 1.8, 3.0, 4.6  # of roads, in pixels; more are hard to tell apart
# A page has many maps of one network, and their backdrop takes longer than all else on them.
_BACKDROPS: WeakKeyDictionary[Network, dict[str, Any]] = WeakKeyDictionary()


class Canvas:
    """Coordinates are kilometres, or those of the layout if the network has none."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.network = scenario.network
        self._project = None if self.network.lonlat is None else projection(self.network.lonlat)
        self._lines = shapely.transform(self.network.lines, self.exactly)
        self._bounds = shapely.total_bounds(self._lines)
        self._size = max(float((self._bounds[2:] - self._bounds[:2]).max()), 1e-3)

    def place(self, points: Floats) -> dict[str, Any]:
        """`x` and `y` of a trace, from the coordinates of `Network.positions`."""
        x, y = self._rounded(self.exactly(points)).T
        return {
            "x": x.tolist() or [None],
            "y": y.tolist() or [None],
        }  # or it would leave the legend

    def roads(self, links: Ints | None = None, **line: Any) -> dict[str, Any]:
        """One trace of these links, or of all."""
        return self.trace(self._lines if links is None else self._lines[links], **line)

    def beside(self, routes: Routes) -> np.ndarray:
        """A line for each of these routes, a little to the right of its road as it is driven."""
        parts = self._lines[routes.arcs // 2]
        parts = np.where(routes.arcs % 2, shapely.reverse(parts), parts)
        behind = np.zeros(len(parts))
        driven = routes.driven
        behind[routes.starts[:-1]] = routes.undriven[:, 0]
        for at in np.flatnonzero(driven < 1).tolist():
            parts[at] = substring(parts[at], behind[at], behind[at] + driven[at], normalized=True)
        points, part = shapely.get_coordinates(parts, return_index=True)
        whole = shapely.linestrings(points.repeat(2, axis=0), indices=routes.route[part].repeat(2))
        lines = shapely.simplify(whole, self._size * _ASIDE / 2)
        aside = shapely.offset_curve(lines, -self._size * _ASIDE, join_style="bevel")
        is_whole = (shapely.get_num_geometries(aside) == 1) & (shapely.length(aside) > 0)
        return np.where(is_whole, aside, lines)

    def trace(self, lines: np.ndarray, **line: Any) -> dict[str, Any]:
        """One trace of lines that are in the map's coordinates."""
        lines = shapely.simplify(lines, self._size / _DETAIL)
        points, owner = shapely.get_coordinates(lines, return_index=True)
        points = np.insert(points, np.flatnonzero(np.diff(owner)) + 1, np.nan, axis=0)
        x, y = points.astype(np.float32).T
        line = {"color": ROAD, "width": 1.2} | line
        return {
            "x": x,
            "y": y,
            "mode": "lines",
            "line": line,
            "hoverinfo": "skip",
            "showlegend": False,
        }

    def roads_by_traffic(self) -> list[dict[str, Any]]:
        """A trace for each class of traffic, with its legend."""
        most = int(self.traffic.max())
        tops = np.unique(np.ceil(most * np.array([0.1, 0.3, 0.6, 1]))).astype(int)
        traces = []
        low = 0
        for top, width in zip(tops, _WIDTHS, strict=False):
            links = np.flatnonzero((self.traffic >= low) & (self.traffic <= top))
            name = f"{low:,}–{top:,}" if top > low else f"{top:,}"
            legend = {"name": with_noun(name, "truck"), "showlegend": True, "legendrank": 2000}
            traces += [self.roads(links, width=width) | legend] if len(links) else []
            low = top + 1
        return traces

    @cached_property
    def traffic(self) -> Ints:
        """The trucks on each link, in both directions."""
        trips = self.scenario.trips
        drivers = np.bincount(trips.route, minlength=len(trips.routes))[owners(trips.routes.starts)]
        return np.bincount(trips.routes.arcs // 2, drivers, len(self.network.ends)).astype(np.int64)

    def figure(self, traces: Iterable[Any], height: int = 680, **layout: Any) -> go.Figure:
        west, south, east, north = self._bounds + self._size * np.array([-0.04, -0.08, 0.04, 0.04])
        if self.network not in _BACKDROPS:
            _BACKDROPS[self.network] = self._backdrop()
        layout = _BACKDROPS[self.network] | layout
        hidden = {"visible": False}
        drawn = figure(
            traces,
            height,
            xaxis=hidden | {"range": [west, east]},
            yaxis=hidden | {"range": [south, north], "scaleanchor": "x"},
            meta={"aspect": (north - south) / (east - west)},
            **layout,
        )
        left = self._bounds[0]
        level = south + 0.045 * self._size
        label = {"showarrow": False, "xanchor": "left", "font": {"size": 12, "color": MUTED}}
        if self._project is None:
            return drawn.add_annotation(
                x=left, y=level, text="Schematic, not to scale", name="note", **label
            )
        power = 10 ** np.floor(np.log10(self._size / 4))
        km = power * max(step for step in (1, 2, 5) if step * power <= self._size / 4 * 1.001)
        drawn.add_shape(
            name="scale",
            type="line",
            x0=left,
            x1=left + km,
            y0=level,
            y1=level,
            line={"color": INK, "width": 2},
        )
        return drawn.add_annotation(x=left + km, y=level, text=f" {km:g} km", name="scale", **label)

    def _backdrop(self) -> dict[str, Any]:
        if self.network.lonlat is None:
            return {}
        backdrop = Backdrop(self.network.lonlat, self.exactly, self._bounds)
        corner = {"xref": "paper", "yref": "paper", "x": 0, "y": 0, "xanchor": "left"}
        credit = {
            "text": CREDIT,
            "name": "note",
            "showarrow": False,
            "font": {"size": 9, "color": MUTED},
        }
        return {
            "plot_bgcolor": SEA,
            "shapes": backdrop.shapes(),
            "annotations": [*backdrop.labels(self._lines), *self._road_labels(), credit | corner],
        }

    def _road_labels(self) -> list[dict[str, Any]]:
        """The longest roads, each in the middle of its longest stretch."""
        network, stretches = self.network, self.network.stretches
        road = np.array(network.roads, dtype=object)[stretches.first_arcs // 2]
        parts = pd.DataFrame({"road": road, "km": stretches.km}).query("road != ''").groupby("road")
        longest = parts["km"].idxmax()[parts["km"].sum().nlargest(_MOST_ROADS).index]
        middles = (stretches.bounds[:-1] + stretches.km / 2)[longest.to_numpy(np.int64)]
        if not len(longest):
            return []
        spots = self.exactly(network.along(*stretches.on_links(middles)))
        look = {"showarrow": False, "name": "road", "bgcolor": "white", "font": {"size": 10}}
        return [
            {"text": plain(name), "x": round(x, 2), "y": round(y, 2)} | look
            for name, (x, y) in zip(longest.index, spots, strict=True)
        ]

    def exactly(self, points: Floats) -> Floats:
        return points if self._project is None else self._project(points) / 1000

    def _rounded(self, points: Floats) -> Floats:
        return points.round(4 - int(np.log10(self._size)))
