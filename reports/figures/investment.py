"""How far the result moves with each assumption."""

import plotly.graph_objects as go

from ...scenarios import InputError
from ...sim import Result
from ..words.headings import heading
from ..words.investment import spans, value_in_words
from ..words.measure import measure_of
from .style import FIRST, INK, PLAN, figure, hover


def tornado_figure(result: Result) -> go.Figure:
    """Draw the headline's reduction at a low and a high value of each assumption, the widest first.

    Args:
        result: From `run`, with `feedback.sensitivity` on.

    Returns:
        A Plotly figure.

    Raises:
        InputError: The result has no tests of its assumptions.
    """
    if result.sensitivity.empty or not result.headline:
        raise InputError("This result has no variants to draw. Use one from run.")
    usual = result.headline.reduction.mean
    order = list(spans(result).index)
    variants = result.sensitivity.assign(words=result.sensitivity.apply(value_in_words, axis=1))
    is_low = variants["value"] <= variants["usual"]
    traces = []
    for name, own, colour, offset in [
        ("Low value", variants[is_low], FIRST, -0.2),
        ("High value", variants[~is_low], PLAN, 0),
    ]:
        bars = {
            "x": (own["reduction"] - usual).tolist(),
            "y": own["assumption"].map(order.index).tolist(),
            **hover(f"{row.words}: {row.reduction:.1%}" for row in own.itertuples()),
        }
        look = {"base": usual, "orientation": "h", "width": 0.2, "offset": offset}
        traces.append(go.Bar(**bars, **look, name=name, marker_color=colour))
    title = heading("reduction", measure_of(result.outcomes["final"]))
    drawn = figure(
        traces,
        90 + 58 * len(order),
        barmode="overlay",
        xaxis={"title": title, "tickformat": ".1~%"},
        yaxis={"visible": False, "range": [len(order) - 0.6, -0.8]},
    )
    for row, assumption in enumerate(order):
        values = " or ".join(variants["words"][variants["assumption"] == assumption])
        place = {"x": 0, "xref": "paper", "xanchor": "left", "y": row - 0.2, "yanchor": "bottom"}
        drawn.add_annotation(
            text=f"<b>{assumption}</b>: {values}", showarrow=False, bgcolor="white", **place
        )
    return drawn.add_shape(
        type="line", x0=usual, x1=usual, y0=0, y1=1, yref="paper", line={"color": INK, "width": 1}
    )
