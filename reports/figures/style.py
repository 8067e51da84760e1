"""The look that all figures share. A colour means the same everywhere."""

import html
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ...scenarios import KM_A_MILE
from ..words.numbers import clock

# From the Okabe-Ito palette, which colour-blind readers can tell apart.
STREET = "#D55E00"  # on-street parking, and so today
PLAN = "#0072B2"  # the final plan, its sites, and resting at them
FIRST = "#56B4E9"  # the fewest-sites plan
UNSCHEDULED = "#E69F00"
ENLARGED = "#007F5C"
INK, MUTED, ROAD, RULE = "#1F2933", "#52606D", "#B4BCC6", "#E4E7EB"
PLAN_FAINT = "rgba(0, 114, 178, 0.18)"
CROWDING = [[0, "#F5F3FA"], [0.35, "#B9A6DA"], [0.7, "#7B52AE"], [1, "#32105F"]]
ERRORS = [[0, "#2166ac"], [0.5, "#f2f2f2"], [1, "#b2182b"]]  # from too few to too many
SERIES = [
    PLAN,
    UNSCHEDULED,
    "#009E73",
    "#CC79A7",
    FIRST,
    INK,
]  # where series have no meaning of their own

PLANS = {
    "baseline": STREET,
    "first": FIRST,
    "final": PLAN,
    "unscheduled": UNSCHEDULED,
    "booked": UNSCHEDULED,
}

DISTANCES = {"metric": ("km", 1.0), "us": ("mi", KM_A_MILE)}  # each unit, and its kilometres

SHARE_BAR = {
    "orientation": "h",
    "tickformat": ".0%",
    "dtick": 0.5,
    "thickness": 10,
    "lenmode": "pixels",
    "outlinewidth": 0,
}

_AXIS = {
    "gridcolor": RULE,
    "linecolor": ROAD,
    "zeroline": False,
    "automargin": True,
    "title": {"standoff": 8},
}
_TEMPLATE = go.layout.Template(
    layout={
        "font": {
            "family": 'system-ui, "Segoe UI", "Noto Sans CJK JP", sans-serif',
            "size": 13,
            "color": INK,
        },
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "colorway": SERIES,
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hoverlabel": {"bgcolor": "white", "align": "left", "font": {"color": INK}},
        "hovermode": "closest",
    }
)


def figure(traces: Iterable[Any], height: int = 360, **layout: Any) -> go.Figure:
    return go.Figure(list(traces), {"template": _TEMPLATE, "height": height, **layout})


def plain(text: object) -> str:
    """A user's text, so that Plotly shows it and does not read it as markup."""
    return html.escape(str(text), quote=False)


def hover(texts: Iterable[str]) -> dict[str, Any]:
    return {"hovertext": list(texts), "hoverinfo": "text"}


def error_bars(table: Any, column: str) -> dict[str, Any]:
    """From a column's `_low` and `_high`."""
    above = table[f"{column}_high"] - table[column]
    below = table[column] - table[f"{column}_low"]
    return {
        "array": list(above.replace(float("inf"), 0)),
        "arrayminus": list(below),
        "color": INK,
        "thickness": 1,
        "width": 3,
    }


def clock_axis(first_min: float, last_min: float) -> dict[str, Any]:
    """An axis in minutes that is labelled with times of day."""
    steps = (1, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
    needed = (last_min - first_min) / 5
    step = next((step for step in steps if step >= needed), 1440 * np.ceil(needed / 1440))
    ticks = np.arange(np.ceil(first_min / step), last_min // step + 1) * step
    labels = [clock(tick).replace(" ", "<br>") for tick in ticks]
    return {
        "title": {"text": "Time of day"},
        "tickvals": ticks.tolist(),
        "ticktext": labels,
        "tickangle": 0,
    }


def choices(
    options: Mapping[str, tuple[dict[str, Any], dict[str, Any]]], active: int
) -> list[dict[str, Any]]:
    """A drop-down menu. Each option is a change of the traces and one of the layout."""
    buttons = [
        {"label": label, "method": "update", "args": list(args)} for label, args in options.items()
    ]
    return [
        {
            "buttons": buttons,
            "active": active,
            "x": 1,
            "y": 1,
            "xanchor": "right",
            "yanchor": "bottom",
        }
    ]
