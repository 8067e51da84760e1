"""A sweep's table as lines."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from ...scenarios import InputError
from ...sim import Sweep
from ..words.headings import heading, is_share
from ..words.measure import measure_of_sweep
from ..words.numbers import number, percent
from .style import SERIES, error_bars, figure, hover, plain

_SYMBOLS = "circle", "square", "diamond", "triangle-up", "cross", "x", "star"


def sweep_figure(sweep: Sweep, measure: str = "sites") -> go.Figure:
    """Draw one result against the key with most values, with a line for each value of the others.

    Args:
        sweep: From `sweep`.
        measure: A column of `sweep.table`.

    Returns:
        A Plotly figure.

    Raises:
        InputError: The table has no such column.
    """
    if measure not in sweep.table:
        raise InputError(f'The sweep has no column "{measure}". See sweep.table.')
    table = sweep.table.assign(**{key: sweep.table[key].map(_as_typed) for key in sweep.keys})
    across = max(sweep.keys, key=lambda key: table[key].nunique())
    others = [key for key in sweep.keys if key != across]
    form = percent if is_share(measure) else number
    names = table.apply(cell_name, axis=1, keys=others)
    traces = []
    for at, (name, rows) in enumerate(table.groupby(names, sort=False)):
        texts = [
            f"{plain(cell_name(row, sweep.keys))}<br>{form(row[measure])} ({row['status']})"
            for _, row in rows.fillna({measure: 0}).iterrows()
        ]
        traces.append(
            {
                "x": rows[across].map(plain).tolist(),
                "y": rows[measure].astype(float).to_numpy(),
                "error_y": error_bars(rows, measure) if f"{measure}_low" in rows else None,
                "name": plain(name),
                "mode": "lines+markers",
                "line": {"color": SERIES[at % len(SERIES)], "dash": "dot" if at % 2 else "solid"},
                "marker": {"symbol": _SYMBOLS[at % len(_SYMBOLS)], "size": 8},
                **hover(texts),
            }
        )
    values = {"rangemode": "tozero", "tickformat": ".1~%" if form is percent else ",~r"}
    return figure(
        traces,
        320 + 10 * min(len(traces), 12),
        xaxis={"title": across, "type": "category"},
        yaxis=values | {"title": heading(measure, measure_of_sweep(sweep))},
    )


def cell_name(row: pd.Series, keys: Any) -> str:
    return ", ".join(f"{key}={_as_typed(row[key])}" for key in keys)


def _as_typed(value: object) -> str:
    is_a_number = isinstance(value, int | float) and not isinstance(value, bool)
    return f"{value:,.10g}" if is_a_number else str(value)
