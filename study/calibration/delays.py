"""Fitting the mean and the variance of delay to planned and actual driving times."""

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from ...scenarios import (
    Findings,
    Floats,
    InputError,
    Ints,
    Scenario,
    Table,
    ask_about_unread,
    columns,
    durations,
)
from ...sim import DelayFit, gamma_reserve, with_interval
from .readings import Data, table_from

_COLUMNS = columns(
    planned_min="planned planned_time planned_minutes scheduled_min scheduled free_flow_min",
    actual_min="actual actual_time actual_minutes observed_min observed measured_min",
    date="day trip_date",
)
_FEWEST_DRIVES, _FOLDS = 20, 5
_CLASS_EDGES_MIN = np.array([22, 45, 90, 150, 240, 360])  # of the lengths that are shown apart
_FEWEST_IN_A_CLASS = 100  # of fewer, a share of 5% tells little
_TIMES_PLANNED, _SPARE_MIN = 3, 120  # a drive that takes longer than this has a stop in it


def fit_delays(scenario: Scenario, times: Data | None, findings: Findings) -> DelayFit:
    """Each fifth of the dates is scored by a fit to the others, or without dates of the rows."""
    planned, delay, dates = _drives(table_from(scenario, "times", times, _COLUMNS, findings))
    sim = scenario.settings.sim
    by_date = len(set(dates)) > 1
    group = pd.factorize(pd.Index(dates))[0] if by_date else np.arange(len(planned))
    fold = group * _FOLDS // (group.max() + 1)
    reserve = np.empty(len(planned))
    for own in (fold == each for each in np.unique(fold)):
        others = _moments(planned[~own], delay[~own])
        reserve[own] = gamma_reserve(planned[own], *others, sim.on_time)
    mean, variance = (round(each, 3) for each in _moments(planned, delay))
    drives = pd.DataFrame(
        {
            "planned_min": planned,
            "delay_min": delay,
            "exceeds": delay > reserve + 1e-9,
            "exceeded_before": delay
            > gamma_reserve(planned, sim.delay_mean, sim.delay_variance, sim.on_time) + 1e-9,
        }
    )
    rows = [_row(own, mean, variance, sim.on_time) for _, own in drives.groupby(_classes(planned))]
    return DelayFit(mean, variance, pd.DataFrame(rows), by_date)


def _drives(table: Table) -> tuple[Floats, Floats, list[str]]:
    table.require("planned_min")
    table.require("actual_min")
    table = table.without(table.totals(), "of totals")
    planned, actual = (durations(table, name) for name in ("planned_min", "actual_min"))
    ask_about_unread(table)
    table.findings.raise_problems()
    blank = ~((planned > 0) & (actual > 0))
    stopped = ~blank & (actual > _TIMES_PLANNED * planned + _SPARE_MIN)
    table = table.without(blank, "with a time that is blank or 0")
    table = table.without(stopped[~blank], "so long that the truck must have stopped on the way")
    planned, actual = planned[~blank & ~stopped], actual[~blank & ~stopped]
    if len(planned) < _FEWEST_DRIVES:
        raise InputError(
            f"{table.name}: it has {len(planned)} usable drives, and a variance needs at least "
            f"{_FEWEST_DRIVES}. Add more, or set sim.delay_mean and sim.delay_variance yourself."
        )
    if actual.sum() <= planned.sum() and (actual != planned).any():
        raise InputError(
            f"{table.name}: on average the drives take no longer than planned, and a delay cannot "
            "be negative. Give planned times on an empty road, and check that the columns are "
            "not swapped."
        )
    return planned, actual - planned, table.text("date")


def _moments(planned: Floats, delay: Floats) -> tuple[float, float]:
    """Both grow in proportion to the drive, so each is a total over the planned minutes."""
    mean = max(0.0, float(delay.sum() / planned.sum()))
    return mean, float(((delay - mean * planned) ** 2).sum() / planned.sum())


def _classes(planned: Floats) -> Ints:
    """A class with few drives joins the one before it."""
    own = np.searchsorted(_CLASS_EDGES_MIN, planned)
    large = np.flatnonzero(np.bincount(own) >= _FEWEST_IN_A_CLASS)
    return np.searchsorted(large[1:], own, side="right")


def _row(drives: pd.DataFrame, mean: float, variance: float, on_time: float) -> dict[str, float]:
    planned = drives["planned_min"]
    late = int(drives["exceeds"].sum())
    low, high = binomtest(late, len(drives)).proportion_ci(method="wilson")
    return {
        "shortest_min": planned.min(),
        "longest_min": planned.max(),
        "drives": len(drives),
        "planned_min": planned.mean(),
        "delay_min": drives["delay_min"].mean(),
        "fitted_delay_min": mean * planned.mean(),
        "needed_min": drives["delay_min"].quantile(on_time),
        "reserve_min": gamma_reserve(np.array([planned.mean()]), mean, variance, on_time).item(),
        **with_interval("exceeded_share", (late / len(drives), low, high)),
        "before_share": drives["exceeded_before"].mean(),
    }
