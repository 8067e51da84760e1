"""The map of the shortage by corridor."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely

from ...scenarios import Floats
from ...sim import UNAUTHORISED, Corridors, Result
from ..words.numbers import number
from ..words.shortage import ranked_corridors, trucks
from .canvas import Canvas
from .maps import outcome_of
from .style import INK, hover, plain

_CLASSES = ("#F2C14E", 2), ("#EE8A2B", 3), ("#D1451B", 4), ("#7F1010", 5)  # colour, and pixels
_QUANTILES = 0.1, 0.5, 0.75, 0.92  # at which the classes begin, so that the top one has few roads
_ROUND_NUMBERS = 1, 1.5, 2, 3, 4, 5, 7
_NUMBERED, _MOST_ARROWS = 8, 30  # more hide each other
_TO_THE_RIGHT = "middle right", "bottom center", "middle left", "top center"  # of north, east …


def shortage_figure(result: Result, plan: str = "final") -> go.Figure:
    """Map each corridor's unauthorised truck-hours. The maps of all outcomes share one scale.

    Args:
        result: From `run` or `replay`.
        plan: Which outcome to draw: "baseline" for today, "final" for the plan, or another key of
            `result.outcomes`.

    Returns:
        A Plotly figure.

    Raises:
        InputError: The result has no such outcome.
    """
    table = outcome_of(result, plan).corridors
    ranked = ranked_corridors(result)
    limits = _class_limits(ranked["baseline_hours"].to_numpy())
    values = table[UNAUTHORISED][table[UNAUTHORISED] >= limits[0]].sort_values(
        ascending=False, kind="stable"
    )
    canvas = Canvas(result.scenario)
    routes = Corridors(result.scenario.network).routes
    lines = pd.Series(
        canvas.beside(routes.chosen(values.index.to_numpy())), values.index, dtype=object
    )
    traces = [canvas.roads(width=1), *_by_class(canvas, lines, values, limits)]
    if len(values):
        traces.append(_marks(lines, table.assign(rank=ranked["rank"]).loc[values.index]))
    return canvas.figure(traces, 620, showlegend=True)


def _class_limits(today: Floats) -> list[float]:
    """Round numbers near some quantiles of today's values. Less than the first is not shown.

    Where they leave a colour over, a lower class is added for what the plan leaves.
    """
    shown = today[today > 0]
    steps = np.outer(10.0 ** np.arange(-4, 7), _ROUND_NUMBERS).ravel().round(5)
    below = np.searchsorted(steps, np.quantile(shown, _QUANTILES) if len(shown) else [1], "right")
    limits = np.unique(steps[(below - 1).clip(0)]).tolist()
    return [*[limits[0] / 10] * (len(limits) < len(_CLASSES)), *limits, np.inf]


def _by_class(
    canvas: Canvas, lines: pd.Series, values: pd.Series, limits: list[float]
) -> Iterator[dict[str, Any]]:
    of_line = values[lines.index].to_numpy()
    for (low, high), (colour, width) in zip(pairwise(limits), _CLASSES, strict=False):
        name = f"{low:,.10g} or more" if high == np.inf else f"{low:,.10g}–{high:,.10g}"
        own = lines.to_numpy()[(of_line >= low) & (of_line < high)]
        if len(own):
            legend = {"name": f"{name} truck-hours a day", "showlegend": True}
            yield canvas.trace(own, color=colour, width=width) | legend


def _marks(lines: pd.Series, shown: pd.DataFrame) -> dict[str, Any]:
    """An arrow to hover over on each of the worst corridors. The very worst show their rank."""
    shown = shown[:_MOST_ARROWS]
    spots, degrees = _middles(lines, shown.index)
    arrow = {
        "symbol": "arrow",
        "angle": degrees.tolist(),
        "size": 11,
        "color": "white",
        "opacity": 1,
        "line": {"color": INK, "width": 1},
    }
    labels = (
        f"{plain(row['place'])}<br>Peak demand {trucks(row['peak_demand'])}, bays "
        f"{trucks(row['bays'])}, deficit {trucks(row['deficit'])}<br>"
        f"{number(row[UNAUTHORISED])} truck-hours a day outside a bay"
        for row in shown.to_dict("records")
    )
    return {
        "x": spots[:, 0],
        "y": spots[:, 1],
        "mode": "markers+text",
        "marker": arrow,
        "text": [f"<b>{rank:.0f}</b>" if rank <= _NUMBERED else "" for rank in shown["rank"]],
        "textposition": [_TO_THE_RIGHT[round(each / 90) % 4] for each in degrees],
        "showlegend": False,
        **hover(labels),
    }


def _middles(lines: pd.Series, corridors: pd.Index) -> tuple[Floats, Floats]:
    """Near the middle of each corridor: the point, and the bearing there."""
    own = lines[corridors].to_numpy()
    before, at, after = (
        shapely.get_coordinates(shapely.line_interpolate_point(own, share, normalized=True))
        for share in (0.35, 0.4, 0.45)
    )
    return at.astype(np.float32), np.degrees(np.arctan2(*(after - before).T)).round()
