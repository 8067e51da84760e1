"""Figures of a calibration: modelled against counted trucks, and fitted against measured delay."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...scenarios import counted
from ...sim import Calibration, DelayFit, DeliveryFit
from ..words.numbers import some
from .canvas import Canvas
from .style import (
    ERRORS,
    INK,
    MUTED,
    PLAN,
    SHARE_BAR,
    UNSCHEDULED,
    choices,
    clock_axis,
    error_bars,
    figure,
    hover,
    plain,
)

_LENGTH_AXIS = {"title": "Planned drive, min", "rangemode": "tozero"}
SOURCES = {"observed": "Recorded", "model": "Replayed"}
_MOST_IN_THE_MENU = 100  # the busiest sites; more make the page larger


def counts_figure(calibration: Calibration) -> go.Figure:
    """Each counted site's trucks against its count, as fitted and when it was left out."""
    sites = calibration.sites.dropna(subset="observed")
    unseen = calibration.left_out.assign(trucks=calibration.left_out["model"]).dropna(
        subset="trucks"
    )
    most = 1.1 * max(1, *sites["trucks"], *sites["observed"], *unseen["trucks"])
    equal = {"x": [0, most**0.5], "y": [0, most**0.5], "mode": "lines", "hoverinfo": "skip"}
    traces = [equal | {"line": {"color": MUTED, "width": 1}, "showlegend": False}]
    for name, own, colour, symbol in [
        ("When left out of the fit", unseen, UNSCHEDULED, "diamond-open"),
        ("As fitted", sites, PLAN, "circle"),
    ]:
        marker = {"color": colour, "size": 6, "opacity": 0.7, "symbol": symbol}
        x, y = (
            np.sqrt(own[column].to_numpy(float)).round(2).tolist()
            for column in ("observed", "trucks")
        )
        points = {"x": x, "y": y, "mode": "markers", "marker": marker, "name": name}
        traces += [points | hover(_labels(own))] * bool(len(own))
    axes = {
        "xaxis": _root_axis("Trucks counted", most),
        "yaxis": _root_axis("Trucks modelled", most),
    }
    return figure(traces, 420, **axes)


def _root_axis(title: str, most: float) -> dict[str, Any]:
    """On a scale of square roots, so that one large site does not hide the small ones."""
    ticks = [0, *(n * 10**power for power in range(7) for n in (1, 2, 5))]
    ticks = [tick for tick in ticks if tick == 0 or most / 60 <= tick <= most]
    return {"title": title, "tickvals": np.sqrt(ticks).tolist(), "ticktext": ticks}


def counted_day_figure(calibration: Calibration) -> go.Figure:
    """Counted and modelled trucks by hour: at all counted sites, or at one."""
    cells = calibration.counted[calibration.counted["test"] == "fitted_sites"]
    lines = {
        "observed": ("Counted", {"color": INK, "dash": "dot"}),
        "model": ("Modelled", {"color": PLAN}),
        "other_traffic": ("Other traffic", {"color": MUTED, "width": 1}),
    }
    names = calibration.sites.set_index("site")["name"]
    busiest = cells.groupby("site")["observed"].max().nlargest(_MOST_IN_THE_MENU).index
    groups = {"All counted sites": cells} | {
        f"{rank}. {plain((names[site] or site)[:36])}": cells[cells["site"] == site]
        for rank, site in enumerate(busiest, 1)
    }
    options: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {}
    for label, own in groups.items():
        hours = own.groupby("hour")[list(lines)].sum().round(1)
        x = (60 * hours.index + 30).tolist()
        y = [hours[column].tolist() for column in lines]
        options[label] = {"x": [x] * len(lines), "y": y}, {}
    first = options["All counted sites"][0]
    traces = [
        {"x": x, "y": y, "mode": "lines", "line": line, "name": name}
        for x, y, (name, line) in zip(first["x"], first["y"], lines.values(), strict=True)
    ]
    axis = {"title": "Trucks", "rangemode": "tozero"}
    return figure(
        traces, 390, xaxis=clock_axis(0, 1440), yaxis=axis, updatemenus=choices(options, 0)
    )


def delays_figure(fit: DelayFit) -> go.Figure:
    """The mean delay and the reserve by length of drive, measured and fitted."""
    lengths = fit.by_length
    traces = []
    for name, measured, fitted, colour in [
        ("Reserve", "needed_min", "reserve_min", UNSCHEDULED),
        ("Mean delay", "delay_min", "fitted_delay_min", PLAN),
    ]:
        for column, words, look in [
            (measured, "measured", {"mode": "markers", "marker": {"color": colour, "size": 9}}),
            (fitted, "fitted", {"mode": "lines", "line": {"color": colour}}),
        ]:
            points = {
                "x": lengths["planned_min"].round(1).tolist(),
                "y": lengths[column].round(1).tolist(),
            }
            traces.append(points | look | {"name": f"{name}, {words}"})
    return figure(traces, xaxis=_LENGTH_AXIS, yaxis={"title": "Minutes", "rangemode": "tozero"})


def exceeded_figure(fit: DelayFit, aim: float) -> go.Figure:
    """The share of drives that exceed the reserve by length of drive, against the aim."""
    lengths = fit.by_length
    x = lengths["planned_min"].round(1).tolist()
    line = {"color": INK, "dash": "dash", "width": 1}
    before = {"color": MUTED, "symbol": "diamond-open", "size": 8}
    traces = [
        {"x": [0, 1.05 * max(x)], "y": [aim, aim], "mode": "lines", "line": line, "name": "Aim"},
        {"x": x, "y": lengths["before_share"].tolist(), "marker": before, "name": "Before the fit"}
        | {"mode": "markers"},
        {"x": x, "y": lengths["exceeded_share"].tolist(), "marker": {"color": PLAN, "size": 9}}
        | {"mode": "markers", "name": "Fitted", "error_y": error_bars(lengths, "exceeded_share")},
    ]
    axis = {"title": "Share of drives", "rangemode": "tozero", "tickformat": ".0%"}
    return figure(traces, xaxis=_LENGTH_AXIS, yaxis=axis)


def arrivals_figure(fit: DeliveryFit) -> go.Figure:
    """The three shares, in the records and in the replay."""
    names = {"early_share": "Early", "within_share": "Within the window", "late_share": "Late"}
    scores = fit.scores[fit.scores["test"] == "fitted"].set_index("source")
    traces = [
        go.Bar(x=list(names.values()), y=scores.loc[source, list(names)].tolist(), **look)
        for source, look in _looks()
    ]
    return figure(traces, yaxis={"title": "Share of deliveries", "tickformat": ".0%"})


def waits_figure(fit: DeliveryFit) -> go.Figure:
    """The mean wait of all deliveries, and by the length of their trips."""
    whole = fit.scores[fit.scores["test"] == "fitted"].assign(driving="All")
    rows = pd.concat([whole, fit.by_length])
    traces = []
    for source, look in _looks():
        own = rows[rows["source"] == source]
        bars = {"x": own["driving"].tolist(), "y": own["wait_min"].round(1).tolist()}
        traces.append(go.Bar(**bars, error_y=error_bars(own, "wait_min"), **look))
    return figure(traces, xaxis={"title": "Driving"}, yaxis={"title": "Minutes"})


def _looks() -> list[tuple[str, dict[str, str]]]:
    colours = {"observed": MUTED, "model": PLAN}
    return [
        (source, {"name": name, "marker_color": colours[source]})
        for source, name in SOURCES.items()
    ]


def roadside_figure(calibration: Calibration) -> go.Figure:
    """The modelled against the surveyed trucks of each stretch."""
    cells = calibration.roadside
    most = 1.05 * max(1, cells[["observed", "model"]].to_numpy().max())
    line = {"color": INK, "dash": "dash", "width": 1}
    agreement = {"x": [0, most], "y": [0, most], "mode": "lines", "line": line, "hoverinfo": "skip"}
    points = {
        "x": cells["observed"].round(2).tolist(),
        "y": cells["model"].round(2).tolist(),
        "mode": "markers",
        "marker": {"color": PLAN, "size": 8},
        **hover(f"{plain(cell.place)}, {cell.hour:02}:00" for cell in cells.itertuples()),
    }
    x, y = {"title": "Surveyed trucks"}, {"title": "Modelled trucks"}
    return figure([agreement, points], showlegend=False, xaxis=x, yaxis=y)


def errors_figure(calibration: Calibration) -> go.Figure:
    """The counted sites on the map, by their error for each bay when they were left out."""
    scenario, sites = calibration.scenario, calibration.left_out
    sites = sites.assign(trucks=sites["model"])
    canvas = Canvas(scenario)
    spots = sites[["lon", "lat"]].to_numpy(dtype=float)
    spots = scenario.sites.positions[sites["number"]] if scenario.network.lonlat is None else spots
    bays = sites["capacity"].clip(lower=1)
    marker = {
        "size": (4 + 10 * np.sqrt(bays / bays.max())).round(1).tolist(),
        "color": ((sites["trucks"] - sites["observed"]) / bays).round(2).tolist(),
        "coloraxis": "coloraxis",
        "line": {"color": MUTED, "width": 0.4},
    }
    points = canvas.place(spots) | {"mode": "markers", "marker": marker, "showlegend": False}
    title = {"text": "Trucks too many (+) or too few (−) for each bay", "side": "top"}
    bar = SHARE_BAR | {
        "title": title,
        "tickformat": "+.1f",
        "dtick": 1,
        "len": 250,
        "y": 0,
        "yanchor": "top",
    }
    colours = {"colorscale": ERRORS, "cmin": -1, "cmax": 1, "colorbar": bar}
    return canvas.figure([canvas.roads(), points | hover(_labels(sites))], 760, coloraxis=colours)


def day_figure(calibration: Calibration) -> go.Figure:
    """The trucks at all sites through the day, against their bays."""
    hours = calibration.by_hour
    bays = int(calibration.scenario.sites.listed.built.sum())
    trucks = {
        "x": (60 * hours["hour"] + 30).tolist(),
        "y": hours["trucks"].round(1).tolist(),
        "error_y": error_bars(hours, "trucks"),
        "mode": "lines+markers",
        "line": {"color": PLAN},
        "name": "Trucks",
        **hover(
            f"{some(h.trucks, 'truck')}<br>{h.occupied_share:.0%} of a site's bays in use"
            for h in hours.itertuples()
        ),
    }
    line = {"color": INK, "dash": "dash", "width": 1}
    room = {"x": [0, 1440], "y": [bays, bays], "mode": "lines", "line": line, "name": "Bays"}
    axis = {"title": "Trucks at all sites", "rangemode": "tozero"}
    return figure([trucks, room], 420, xaxis=clock_axis(0, 1440), yaxis=axis)


def _labels(sites: pd.DataFrame) -> list[str]:
    return [
        f"{plain(s.name or s.site)}, {counted(s.capacity, 'bay')}<br>{s.trucks:.1f} modelled, "
        f"{s.observed:.1f} counted"
        for s in sites.itertuples()
    ]
