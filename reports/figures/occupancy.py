"""Figures of how full the sites are."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...scenarios import Floats, InputError, named
from ...sim import Result
from ..words.numbers import clock
from .maps import in_use, site_titles
from .style import (
    CROWDING,
    INK,
    PLAN,
    PLAN_FAINT,
    SHARE_BAR,
    STREET,
    choices,
    clock_axis,
    figure,
    plain,
)

MOST_ROWS = 40  # more do not fit a screen
_LABEL_LETTERS = 28  # longer lines leave a phone no room for the chart


def crowding_figure(result: Result) -> go.Figure:
    """Draw a heat map of the share of bays in use, by site and hour, for the busiest sites.

    Args:
        result: From `run` or `replay`.

    Returns:
        A Plotly figure.

    Raises:
        InputError: No site is open, or the plan was not replayed.
    """
    sites, occupancy = _busiest_first(result)
    sites = sites[:MOST_ROWS]
    first, last = occupancy["start_min"].min(), occupancy["end_min"].max()
    width = (occupancy["end_min"] - occupancy["start_min"]).iloc[0]
    width = (
        max(60, width) if last - first > 360 else width
    )  # a short day needs finer spans than hours
    middle = (occupancy["start_min"] // width + 0.5) * width
    trucks = occupancy.groupby(["site", middle])["trucks"].mean().unstack().loc[sites["site"]]
    shares = trucks.to_numpy() / sites[["capacity"]].to_numpy().clip(1)
    times = [f"{clock(time - width / 2)}–{clock(time + width / 2)}" for time in trucks.columns]
    heat = go.Heatmap(
        z=shares.round(3),
        x=trucks.columns.tolist(),
        y=list(range(len(sites))),
        hovertext=[
            [
                f"{label}<br>{time}<br>{share:.0%} of bays in use"
                for time, share in zip(times, row, strict=True)
            ]
            for label, row in zip(site_titles(result.scenario, sites), shares, strict=True)
        ],
        hoverinfo="text",
        colorscale=CROWDING,
        zmin=0,
        zmax=1,
        ygap=1,
        colorbar=SHARE_BAR | {"y": 1, "yanchor": "bottom", "len": 180},
    )
    names = list(map(_wrapped, named(result.scenario.sites, sites["site"])["title"]))
    rows = {
        "tickvals": list(range(len(sites))),
        "ticktext": names,
        "autorange": "reversed",
        "tickfont": {"size": 11},
    }
    lines = 1 + max(name.count("<br>") for name in names)
    no_grid = {"showgrid": False}
    height = max(220, 130 + (6 + 13 * lines) * len(sites))
    return figure(
        [heat],
        height,
        xaxis=clock_axis(first, last) | no_grid | {"tickfont": {"size": 11}},
        yaxis=rows | no_grid,
    )


def occupancy_figure(result: Result, site: str | None = None) -> go.Figure:
    """Draw the trucks at a site through the day against its bays, today and with the plan.

    The band is two standard deviations over days to either side of the mean.

    Args:
        result: From `run` or `replay`.
        site: The id of the site to show. Without it, the figure has a menu of the busiest.

    Returns:
        A Plotly figure.

    Raises:
        InputError: The site is not open, or no site is.
    """
    sites, occupancy = _busiest_first(result)
    if site is not None and site not in sites["site"].tolist():
        raise InputError(f'"{site}" is not an open site. See result.sites.')
    edges = np.append(occupancy["start_min"].unique(), occupancy["end_min"].max())
    by_site = occupancy.groupby("site")
    options = {}
    labels = site_titles(result.scenario, sites)
    today = in_use(result, "baseline").set_index(["site", "start_min"])["trucks"].unstack()
    today = today.reindex(columns=edges[:-1], fill_value=0)
    columns = sites["site"], sites["capacity"], sites["added_bays"], labels
    for name, bays, added, label in zip(*columns, strict=True):
        mean, sd = by_site.get_group(name)[["trucks", "trucks_sd"]].to_numpy().T
        curves = [(mean - 2 * sd).clip(0), (mean + 2 * sd).clip(max=bays), mean]
        curves += [today.loc[name].to_numpy() if name in today.index else np.zeros(0)]
        *ys, before = (_briefly(curve, bays) for curve in curves)
        ys += [[bays, bays], before, [bays - added] * 2 if 0 < added < bays else []]
        options[label] = {"y": ys}, {"yaxis.range": [0, 1.1 * max(1, bays)]}
    active = 0 if site is None else sites["site"].tolist().index(site)
    shown, layout = list(options.values())[active]
    steps: dict[str, Any] = {"x": ((edges[1:] + edges[:-1]) / 2).tolist(), "mode": "lines"}
    edge = steps | {"line": {"width": 0}, "hoverinfo": "skip"}
    traces = [
        edge | {"showlegend": False},
        edge
        | {"fill": "tonexty", "fillcolor": PLAN_FAINT, "name": "Most days", "showlegend": False},
        steps
        | {
            "line": {"color": PLAN},
            "name": "With the plan",
            "hovertemplate": "Trucks: %{y}<extra></extra>",
        },
        {
            "x": edges[[0, -1]].tolist(),
            "mode": "lines",
            "line": {"color": INK, "dash": "dash", "width": 1},
            "name": "Bays",
        },
        steps | {"line": {"color": STREET}, "name": "Today", "hoverinfo": "y"},
        {
            "x": edges[[0, -1]].tolist(),
            "mode": "lines",
            "line": {"color": STREET, "dash": "dash", "width": 1},
            "name": "Bays today",
        },
    ]
    return figure(
        [trace | {"y": y} for trace, y in zip(traces, shown["y"], strict=True)],
        320,
        xaxis=clock_axis(edges[0], edges[-1]),
        yaxis={"title": "Trucks at the site", "range": layout["yaxis.range"]},
        updatemenus=choices(options, active),
        meta={"sites": sites["site"].tolist()},
    )


def _briefly(trucks: Floats, bays: int) -> list[float]:
    """With the digits that a chart can show, since a page has thousands of these."""
    rounded = trucks.round(2 if bays < 3 else 1 if bays < 30 else 0).tolist()
    return [int(each) if each.is_integer() else each for each in rounded]


def _busiest_first(result: Result) -> tuple[pd.DataFrame, pd.DataFrame]:
    occupancy = in_use(result)
    sites = result.plan.sites.drop_duplicates("site")
    sites = sites[sites["site"].isin(occupancy["site"])]
    if occupancy.empty:
        raise InputError("This plan has no open site, so there is no crowding to draw.")
    share = sites["site"].map(occupancy.groupby("site")["trucks"].max()) / sites["capacity"].clip(
        lower=1
    )
    return sites.iloc[np.argsort(-share.to_numpy(), kind="stable")], occupancy


def _wrapped(name: str) -> str:
    return "<br>".join(map(plain, textwrap.wrap(name, _LABEL_LETTERS)))
