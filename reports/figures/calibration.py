"""Figures of a calibration: predicted against counted, where it errs, and the day."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...scenarios import counted
from ...sim import Calibration
from ..words.numbers import number
from .canvas import Canvas
from .style import ERRORS, INK, MUTED, PLAN, SHARE_BAR, clock_axis, error_bars, figure, hover, plain


def counts_figure(calibration: Calibration) -> go.Figure:
    """Each counted site's trucks against its count."""
    sites = calibration.sites.dropna(subset="observed")
    most = 1.05 * max(1, sites[["trucks", "observed"]].to_numpy().max())
    equal = {"x": [0, most], "y": [0, most], "mode": "lines", "line": {"color": MUTED, "width": 1}}
    points = {
        "x": sites["observed"].tolist(),
        "y": sites["trucks"].round(1).tolist(),
        "mode": "markers",
        "marker": {"color": PLAN, "size": 6, "opacity": 0.5},
    }
    traces = [
        equal | {"name": "Equal", "hoverinfo": "skip"},
        points | {"name": "Site"} | hover(_labels(sites)),
    ]
    return figure(
        traces, 420, xaxis={"title": "Trucks counted"}, yaxis={"title": "Trucks predicted"}
    )


def errors_figure(calibration: Calibration) -> go.Figure:
    """The counted sites on the map, by how many trucks too many are predicted for each bay."""
    scenario, sites = calibration.scenario, calibration.sites.dropna(subset="observed")
    canvas, spots = Canvas(scenario), sites[["lon", "lat"]].to_numpy(dtype=float)
    spots = scenario.sites.positions[sites["number"]] if scenario.network.lonlat is None else spots
    bays = sites["capacity"].clip(lower=1)
    marker = {
        "size": (4 + 10 * np.sqrt(bays / bays.max())).round(1).tolist(),
        "color": ((sites["trucks"] - sites["observed"]) / bays).round(2).tolist(),
        "coloraxis": "coloraxis",
        "line": {"color": MUTED, "width": 0.4},
    }
    points = canvas.place(spots) | {"mode": "markers", "marker": marker, "showlegend": False}
    title = {"text": "Predicted less counted, for each bay", "side": "top"}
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
    hours, bays = calibration.by_hour, int(calibration.scenario.sites.built.sum())
    trucks = {
        "x": (60 * hours["hour"] + 30).tolist(),
        "y": hours["trucks"].round(1).tolist(),
        "error_y": error_bars(hours, "trucks"),
        "mode": "lines+markers",
        "line": {"color": PLAN},
        "name": "Trucks",
        **hover(
            f"{number(h.trucks)} trucks<br>{h.occupied_share:.0%} of a site's bays in use"
            for h in hours.itertuples()
        ),
    }
    line = {"color": INK, "dash": "dash", "width": 1}
    room = {"x": [0, 1440], "y": [bays, bays], "mode": "lines", "line": line, "name": "Bays"}
    axis = {"title": "Trucks at all sites", "rangemode": "tozero"}
    return figure([trucks, room], 420, xaxis=clock_axis(0, 1440), yaxis=axis)


def _labels(sites: pd.DataFrame) -> list[str]:
    return [
        f"{plain(s.name or s.site)}, {counted(s.capacity, 'bay')}<br>{s.trucks:.1f} predicted, "
        f"{s.observed:g} counted"
        for s in sites.itertuples()
    ]
