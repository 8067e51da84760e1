"""Maps of the sites and of on-street parking."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...optimize import Plan
from ...scenarios import InputError, counted
from ...sim import Outcome, Result
from ..words.numbers import number
from .canvas import Canvas
from .style import CROWDING, PLAN, SHARE_BAR, STREET, hover, plain


def map_figure(result: Result) -> go.Figure:
    """Roads by traffic, and open sites by their bays and how full they are at their busiest."""
    canvas, sites = Canvas(result.scenario), result.plan.sites
    fullness = None
    if result.outcomes:
        busiest = in_use(result).groupby("site")["trucks"].max()
        fullness = sites["site"].map(busiest).fillna(0) / sites["capacity"].clip(lower=1)
    title = {"text": "Bays in use at the busiest time", "side": "top"}
    bar = SHARE_BAR | {"title": title, "len": 250, "y": 0, "yanchor": "top"}
    return canvas.figure(
        [*canvas.roads_by_traffic(), *site_traces(canvas, result.plan, fullness)],
        760,
        coloraxis={"colorscale": CROWDING, "cmin": 0, "cmax": 1, "colorbar": bar},
        legend={"itemclick": False, "itemdoubleclick": False},
    )


def hot_spots_figure(result: Result, plan: str = "final") -> go.Figure:
    """On-street hours by place under one of the result's outcomes, all to the same scale."""
    canvas, network = Canvas(result.scenario), result.scenario.network
    by_node = {
        name: o.streets.groupby("node")["on_street_hours"].sum()
        for name, o in {**result.outcomes, **result.reported}.items()
    }
    outcome_of(result, plan)
    hours = by_node[plan].sort_values(ascending=False)
    most = max(1e-9, *(values.to_numpy().max(initial=0) for values in by_node.values()))
    spots = {
        **canvas.place(network.positions[[network.index[node] for node in hours.index]]),
        "mode": "markers",
        "marker": {
            "size": (22 * np.sqrt(hours / most)).round(1).tolist(),
            "color": STREET,
            "opacity": 0.65,
            "line": {"width": 0},
        },
        **hover(f"{plain(node)}<br>{number(value)} hours a day" for node, value in hours.items()),
        "showlegend": False,
    }
    return canvas.figure([canvas.roads(width=1), spots], 460)


def site_traces(
    canvas: Canvas, plan: Plan, fullness: "pd.Series[float] | None" = None, largest: float = 20
) -> list[dict[str, Any]]:
    """New sites as circles and existing ones as squares, with areas by their bays."""
    known, sites = canvas.scenario.sites, plan.sites
    traces: list[dict[str, Any]] = []
    spots = known.positions[pd.Index(known.ids).get_indexer(pd.Index(sites["site"]))]
    largest *= float(np.clip(np.sqrt(25 / max(1, len(sites))), 0.55, 0.8))
    sizes = (largest * np.sqrt(sites["capacity"] / max(1, sites["capacity"].max()))).clip(lower=4)
    texts = site_labels(sites) + [f"<br>{counted(bays, 'bay')}" for bays in sites["capacity"]]
    texts += [
        f" ({added} added)" if added and exists else ""
        for added, exists in zip(sites["added_bays"], sites["existing"], strict=True)
    ]
    if fullness is not None:
        texts += [f", {share:.0%} in use at the busiest time" for share in fullness]
    for existing, name, symbol in (True, "Existing site", "square"), (False, "New site", "circle"):
        shown = (sites["existing"] == existing).to_numpy()
        ring = {
            "symbol": symbol,
            "opacity": 1,
            "color": "white",
            "line": {"color": PLAN, "width": 1.5},
        }
        marker = ring | {"size": sizes[shown].round(1).tolist()}
        if fullness is not None:
            marker |= {"color": fullness[shown].round(3).tolist(), "coloraxis": "coloraxis"}
            marker["line"] = {"color": PLAN, "width": 0.6}  # or it would hide a small site's colour
        key: dict[str, Any] = {
            "x": [None],
            "y": [None],
            "mode": "markers",
            "marker": ring | {"size": 11},
            "name": name,
        }
        points = {"mode": "markers", "marker": marker, "showlegend": False, **hover(texts[shown])}
        traces += [points | canvas.place(spots[shown]), key] if shown.any() else []
    return traces


def site_labels(sites: pd.DataFrame) -> "pd.Series[str]":
    """Each site's name with its id, safe to show."""
    pairs = zip(sites["site"], sites["name"], strict=True)
    labels = [plain(f"{name} ({site})" if name and name != site else site) for site, name in pairs]
    return pd.Series(labels, index=sites.index, dtype=object)


def in_use(result: Result) -> pd.DataFrame:
    """The final plan's occupancy, with other traffic among the `trucks`."""
    outcome = outcome_of(result)
    bays = outcome.occupancy["site"].map(outcome.sites.set_index("site")["capacity"])
    return outcome.occupancy.assign(
        trucks=(outcome.occupancy["trucks"] + outcome.occupancy["taken"]).clip(upper=bays)
    )


def outcome_of(result: Result, plan: str = "final") -> Outcome:
    outcomes = {**result.outcomes, **result.reported}
    if plan not in outcomes:
        raise InputError(f'This result has no replay "{plan}" to draw. Use one from run or replay.')
    return outcomes[plan]
