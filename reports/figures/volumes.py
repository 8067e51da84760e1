"""Figures of volumes that were estimated from counts: the fit, where it errs, and trip lengths."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ...scenarios import GOOD_GEH, CountFit, Scenario
from ..words.numbers import number, percent
from .canvas import Canvas
from .style import DISTANCES, ERRORS, INK, MUTED, PLAN, SHARE_BAR, STREET, figure, hover, plain

_FULL_COLOUR = 0.5  # the error, as a share of the count, that ends the map's scale
_FEW_LINKS = 25  # are drawn large, and with their figures; more would hide each other


def fit_figure(counts: pd.DataFrame) -> go.Figure:
    """Each direction's modelled volume against its count."""
    most = 1.05 * max(1, counts[["counted", "modelled"]].to_numpy().max())
    equal = {"x": [0, most], "y": [0, most], "mode": "lines", "line": {"color": MUTED, "width": 1}}
    traces = [equal | {"name": "Equal", "hoverinfo": "skip"}]
    good = counts["geh"] < GOOD_GEH
    size = 8 if len(counts) < 200 else 4
    for name, own, colour in [
        (f"GEH under {GOOD_GEH}", counts[good], PLAN),
        (f"{GOOD_GEH} or more", counts[~good], STREET),
    ]:
        traces += [
            {"x": own["counted"].round(1).tolist(), "y": own["modelled"].round(1).tolist()}
            | {"mode": "markers", "marker": {"color": colour, "size": size, "opacity": 0.6}}
            | {"name": name, "cliponaxis": False, **hover(_labels(own))}
        ] * bool(len(own))
    axis = {"range": [0, most], "tickformat": ","}
    return figure(
        traces,
        420,
        xaxis=axis | {"title": "Trucks a day counted, one way"},
        yaxis=axis | {"title": "Trucks a day modelled"},
    )


def lengths_figure(fit: CountFit, units: str) -> go.Figure:
    """The share of the trips in each band of length."""
    bands = fit.lengths
    (unit, km) = DISTANCES[units]
    bars = {
        "type": "bar",
        "x": ((bands["from_km"] + bands["to_km"]) / 2 / km).tolist(),
        "y": bands["share"].round(5).tolist(),
        "width": (0.94 * (bands["to_km"] - bands["from_km"]) / km).tolist(),
        "marker": {"color": PLAN},
        **hover(
            f"{band['from_km']:,g} km to {band['to_km']:,g} km<br>{percent(band['share'])}, or "
            f"{number(band['trips'])} trips a day"
            for band in bands.to_dict("records")
        ),
    }
    drawn = figure(
        [bars],
        420,
        xaxis={"title": f"Length of the whole trip, {unit}", "tickformat": ","},
        yaxis={"title": "Share of the trips", "tickformat": ".0%"},
    )
    return drawn.add_vline(
        fit.mean_trip_km / km,
        line={"color": MUTED, "dash": "dash", "width": 1},
        annotation_text=f" Mean {fit.mean_trip_km:,.0f} km",
    )


def fit_map(scenario: Scenario, counts: pd.DataFrame) -> go.Figure:
    """The roads by modelled traffic, and each counted link by its error in both directions."""
    canvas = Canvas(scenario)
    axes = ["lon", "lat"] if "lon" in counts else ["x", "y"]
    by_link = counts.assign(label=_labels(counts)).groupby("link")
    links = by_link.agg({"counted": "sum", "modelled": "sum", "label": "<br>".join})
    error = (links["modelled"] - links["counted"]) / links["counted"].clip(lower=1)
    few = len(links) <= _FEW_LINKS
    largest = 18 if few else 8
    marker = {
        "size": (4 + largest * np.sqrt(links["counted"] / links["counted"].max())).round().tolist(),
        "color": error.round(2).tolist(),
        "coloraxis": "coloraxis",
        "opacity": 1,
        "line": {"color": INK, "width": 1 if few else 0.4},
    }
    points = canvas.place(by_link[axes].first().to_numpy()) | hover(links["label"])
    title = {"text": "Model too high (+) or too low (−)", "side": "top"}
    bar = SHARE_BAR | {"title": title, "tickformat": "+.0%", "len": 250, "y": 0, "yanchor": "top"}
    colours = {"colorscale": ERRORS, "cmin": -_FULL_COLOUR, "cmax": _FULL_COLOUR, "colorbar": bar}
    points |= {"mode": "markers", "marker": marker, "showlegend": False}
    if few:
        figures = zip(links["counted"], error, strict=True)
        texts = [f"<b>{count:,.0f}</b> ({share:+z.0%})" for count, share in figures]
        points |= {"mode": "markers+text", "text": texts, "textposition": "top center"}
    return canvas.figure([*canvas.roads_by_traffic(), points], 760, coloraxis=colours)


def _labels(counts: pd.DataFrame) -> list[str]:
    return [
        f"{plain(row['corridor'])}<br>{row['counted']:,.0f} counted, {row['modelled']:,.0f} "
        f"modelled, GEH {row['geh']:.1f}"
        for row in counts.to_dict("records")
    ]
