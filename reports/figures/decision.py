"""Figures for the decision: what more sites buy, what each plan achieves, and the rounds."""

from collections.abc import Mapping, Sequence

import pandas as pd
import plotly.graph_objects as go

from ...scenarios import InputError, counted
from ...sim import Comparison, Outcome, Result
from ..words.answer import plan_names
from ..words.headings import heading, is_share
from ..words.measure import Measure, estimate_in, measure_of
from ..words.numbers import about, interval, money, number, percent
from .maps import outcome_of
from .style import (
    FIRST,
    INK,
    MUTED,
    PLAN,
    PLANS,
    STREET,
    UNSCHEDULED,
    error_bars,
    figure,
    hover,
    plain,
)


def curve_figure(result: Result) -> go.Figure:
    """Draw the headline's truck-hours against the number of sites, or against cost if sites have
    costs.

    Args:
        result: From `run`.

    Returns:
        A Plotly figure.

    Raises:
        InputError: The result has no curve.
    """
    curve = _filled(result.curve, "curve")
    measure = measure_of(outcome_of(result))
    x, title = ("cost", "Cost") if result.scenario.sites.have_costs else ("sites", "Open sites")
    title += (
        f" ({currency})"
        if x == "cost" and (currency := plain(result.scenario.sites.currency))
        else ""
    )
    curve = curve.sort_values(x, kind="stable")
    traces = [
        {
            "x": curve[x].tolist(),
            "y": curve[measure.column].tolist(),
            "error_y": error_bars(curve, measure.column),
            "mode": "lines+markers",
            "line": {"color": MUTED},
            "name": "The build order",
            **hover(_step(result, row, measure) for _, row in curve.iterrows()),
        }
    ]
    for name, plan, symbol in (
        ("baseline", None, "square"),
        ("first", result.first, "diamond"),
        ("final", result.plan, "circle"),
    ):
        if name in result.outcomes:
            outcome = result.outcomes[name]
            label = plan_names(result)[name]
            colour = PLANS[name]
            row = {
                "sites": len(outcome.sites),
                "cost": plan.cost if plan else 0,
                "reduction": outcome.reduction(result.outcomes["baseline"]).mean,
            } | outcome.headline()
            marker = {
                "color": colour,
                "size": 13,
                "symbol": symbol,
                "line": {"color": INK, "width": 1},
            }
            point = {
                "x": [row[x]],
                "y": [row[measure.column]],
                "mode": "markers",
                "marker": marker,
            }
            traces.append(point | {"name": label} | hover([_step(result, row, measure)]))
    return figure(traces, 400, xaxis_title=title, yaxis=_hours_axis(measure))


def lateness_figure(result: Result) -> go.Figure:
    """Draw the headline's truck-hours against lateness, as drivers keep more or less reserve.

    Args:
        result: From `run`.

    Returns:
        A Plotly figure.

    Raises:
        InputError: The result has no figures of lateness.
    """
    table = _filled(result.lateness, "curve of lateness")
    traces = []
    measure = measure_of(outcome_of(result))
    for trucks, name, colour in (
        ("unbooked", "No schedule", PLAN),
        ("booked", "Booked", UNSCHEDULED),
    ):
        own = table[table["trucks"] == trucks]
        texts = (
            f"Drivers aim for {row['on_time']:.2%} on time<br>{number(row[measure.column])} "
            f"{measure.short_hours}, {percent(row['late_share'])} of trucks late"
            for _, row in own.iterrows()
        )
        traces += [
            {
                "x": own["late_share"].tolist(),
                "y": own[measure.column].tolist(),
                "error_x": error_bars(own, "late_share"),
                "error_y": error_bars(own, measure.column),
                "mode": "lines+markers",
                "line": {"color": colour},
                "name": name,
                **hover(texts),
            }
        ] * bool(len(own))
    today = result.outcomes["baseline"].headline()
    marker = {"color": STREET, "size": 13, "symbol": "square"}
    point = {"x": [today["late_share"]], "y": [today[measure.column]], "marker": marker}
    traces.append(point | {"mode": "markers", "name": "Today", "hoverinfo": "name"})
    late = {"title": heading("late_share"), "tickformat": ".1~%", "rangemode": "tozero"}
    return figure(traces, 400, xaxis=late, yaxis=_hours_axis(measure))


def plans_figure(result: Result, measure: str | None = None) -> go.Figure:
    """Draw a bar for today and for each way of running the plan, such as with and without a
    schedule.

    Args:
        result: From `run` or `replay`.
        measure: A column of `days.csv`. By default the headline's measure.

    Returns:
        A Plotly figure.

    Raises:
        InputError: There is no such measure.
    """
    final = outcome_of(result)
    names = plan_names(result)
    outcomes = {label: result.outcomes[name] for name, label in names.items()}
    return bars(outcomes, measure or final.measure, [PLANS[name] for name in names])


def bars(outcomes: Mapping[str, Outcome], measure: str, colours: Sequence[str]) -> go.Figure:
    """A bar for each outcome, with its name above it, which leaves the width to the bars."""
    if measure not in (known := next(iter(outcomes.values())).measures):
        raise InputError(f'There is no measure "{measure}". Choose one of {", ".join(known)}.')
    share = is_share(measure)
    estimates = [outcome.measures[measure] for outcome in outcomes.values()]
    table = pd.DataFrame(estimates, columns=["x", "x_low", "x_high"])
    trace = go.Bar(
        x=table["x"].tolist(),
        y=list(range(len(table))),
        orientation="h",
        width=0.4,
        marker_color=list(colours),
        error_x=error_bars(table, "x"),
        **hover(f"95% interval {interval(estimate, share)}" for estimate in estimates),
    )
    axis = {"title": heading(measure), "tickformat": ".1~%" if share else ",~r"}
    rows = {"visible": False, "range": [len(table) - 0.6, -0.8]}
    drawn = figure([trace], 70 + 56 * len(table), xaxis=axis | {"rangemode": "tozero"}, yaxis=rows)
    for row, (name, estimate) in enumerate(zip(outcomes, estimates, strict=True)):
        text = f"{plain(name)}: <b>{about(estimate, share)}</b>"
        drawn.add_annotation(
            x=0, y=row - 0.2, text=text, showarrow=False, xanchor="left", yanchor="bottom"
        )
    return drawn


def rounds_figure(result: Result) -> go.Figure:
    """Draw the truck-hours after each round of feedback, on the days that judged the rounds.

    Args:
        result: From `run`.

    Returns:
        A Plotly figure.

    Raises:
        InputError: The result has no rounds.
    """
    rounds = _filled(result.rounds, "rounds")
    traces = []
    measure = measure_of(outcome_of(result))
    for kept, name, symbol in (True, "Kept", "circle"), (False, "Not kept", "circle-open"):
        own = rounds[rounds["kept"] == kept]
        colours = [PLAN if number else FIRST for number in own["round"]]
        traces.append(
            {
                "x": own["round"].tolist(),
                "y": own[measure.column].tolist(),
                "error_y": error_bars(own, measure.column),
                "mode": "lines+markers" if kept else "markers",
                "line": {"color": PLAN},
                "marker": {"symbol": symbol, "size": 10, "color": colours if kept else MUTED},
                "name": name,
                **hover(_point(row, measure) for _, row in own.iterrows()),
            }
        )
    rounds_axis = {"title": "Round", "dtick": 1 + len(rounds) // 15}
    return figure(traces, 300, xaxis=rounds_axis, yaxis=_hours_axis(measure))


def _hours_axis(measure: Measure) -> dict[str, str]:
    return {"title": heading(measure.column), "rangemode": "tozero"}


def _point(row: "Mapping[str, float] | pd.Series[float]", measure: Measure) -> str:
    hours = estimate_in(row, measure.column)
    return (
        f"{counted(round(row['sites']), 'site')}<br>"
        f"{about(hours)} {measure.short_hours} ({interval(hours)})<br>"
        f"{percent(row['late_share'])} of trucks late"
    )


def _step(result: Result, row: "Mapping[str, float] | pd.Series[float]", measure: Measure) -> str:
    sites = result.scenario.sites
    cost = f"{plain(money(row['cost'], sites.currency))}, " * sites.have_costs
    return f"{cost}{_point(row, measure)}<br>{row['reduction']:.0%} of the parking removed"


def _filled(table: pd.DataFrame, name: str) -> pd.DataFrame:
    if table.empty:
        raise InputError(f"This result has no {name} to draw. Use one from run.")
    return table


def comparison_figure(comparison: Comparison, measure: str | None = None) -> go.Figure:
    """Draw a bar for today and for each compared plan.

    Args:
        comparison: From `compare`.
        measure: A column of `days.csv`. By default the headline's measure.

    Returns:
        A Plotly figure.

    Raises:
        InputError: There is no such measure.
    """
    measure = measure or comparison.baseline.measure
    outcomes = {"Today (no plan)": comparison.baseline, **comparison.outcomes}
    return bars(outcomes, measure, [STREET, *[PLAN] * len(comparison.outcomes)])
