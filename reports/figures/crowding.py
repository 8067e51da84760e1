"""Figures of how full the sites are."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...scenarios import InputError, named
from ...sim import Result
from ..words.numbers import clock
from .maps import in_use, site_labels
from .style import CROWDING, INK, PLAN, PLAN_FAINT, SHARE_BAR, choices, clock_axis, figure, plain

MOST_ROWS = 40  # more do not fit a screen
_LABEL_LETTERS = 24  # longer names leave a phone no room for the chart


def crowding_figure(result: Result) -> go.Figure:
    """The share of bays in use, by site and hour, for the busiest sites."""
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
            for label, row in zip(site_labels(result.scenario, sites), shares, strict=True)
        ],
        hoverinfo="text",
        colorscale=CROWDING,
        zmin=0,
        zmax=1,
        ygap=1,
        colorbar=SHARE_BAR | {"y": 1, "yanchor": "bottom", "len": 180},
    )
    names = list(map(_short, named(result.scenario.sites, sites["site"])["title"]))
    rows = {
        "tickvals": list(range(len(sites))),
        "ticktext": names,
        "autorange": "reversed",
        "tickfont": {"size": 11},
    }
    no_grid = {"showgrid": False}
    height = max(220, 130 + 18 * len(sites))
    return figure(
        [heat],
        height,
        xaxis=clock_axis(first, last) | no_grid | {"tickfont": {"size": 11}},
        yaxis=rows | no_grid,
    )


def occupancy_figure(result: Result, site: str | None = None) -> go.Figure:
    """The trucks at a site over time against its bays, with a menu of all sites.

    The band is two standard deviations over days to either side of the mean.
    """
    sites, occupancy = _busiest_first(result)
    if site is not None and site not in sites["site"].tolist():
        raise InputError(f'"{site}" is not an open site. See result.sites.')
    edges = np.append(occupancy["start_min"].unique(), occupancy["end_min"].max())
    by_site, options = occupancy.groupby("site"), {}
    labels = site_labels(result.scenario, sites)
    for name, bays, label in zip(sites["site"], sites["capacity"], labels, strict=True):
        mean, sd = by_site.get_group(name)[["trucks", "trucks_sd"]].to_numpy().T
        curves = [(mean - 2 * sd).clip(0), (mean + 2 * sd).clip(max=bays), mean]
        ys = [*(curve.round(2 if bays < 20 else 1).tolist() for curve in curves), [bays, bays]]
        options[label] = {"y": ys}, {"yaxis.range": [0, 1.1 * max(1, bays)]}
    active = 0 if site is None else sites["site"].tolist().index(site)
    shown, layout = list(options.values())[active]
    steps: dict[str, Any] = {"x": ((edges[1:] + edges[:-1]) / 2).tolist(), "mode": "lines"}
    edge = steps | {"line": {"width": 0}, "hoverinfo": "skip"}
    traces = [
        edge | {"showlegend": False},
        edge | {"fill": "tonexty", "fillcolor": PLAN_FAINT, "name": "Most days"},
        steps
        | {"line": {"color": PLAN}, "name": "Mean", "hovertemplate": "%{y} trucks<extra></extra>"},
        {
            "x": edges[[0, -1]].tolist(),
            "mode": "lines",
            "line": {"color": INK, "dash": "dash", "width": 1},
            "name": "Bays",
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


def _busiest_first(result: Result) -> tuple[pd.DataFrame, pd.DataFrame]:
    occupancy, sites = in_use(result), result.plan.sites.drop_duplicates("site")
    sites = sites[sites["site"].isin(occupancy["site"])]
    if occupancy.empty:
        raise InputError("This plan has no open site, so there is no crowding to draw.")
    share = sites["site"].map(occupancy.groupby("site")["trucks"].max()) / sites["capacity"].clip(
        lower=1
    )
    return sites.iloc[np.argsort(-share.to_numpy(), kind="stable")], occupancy


def _short(name: str) -> str:
    return plain(name if len(name) <= _LABEL_LETTERS else "…" + name[1 - _LABEL_LETTERS :])
