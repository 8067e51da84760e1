"""Fitting buffers, windows and receivers to records of deliveries, by simulated moments.

The share of early trucks that are taken in, and the length of a window, are counted. The buffers,
the share with a window and the lateness of departures are then moved until a replay of today gives
the recorded shares of early and late trucks and their mean wait. Of the values that do, it takes
those under which the replayed slack and the share with a window are closest to the recorded ones.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from ...scenarios import (
    TICKS_PER_MIN,
    Floats,
    InputError,
    Scenario,
    default_buffers,
    ticks,
    time_of_stops,
)
from ...sim import Days, DeliveryFit, Mapper
from .delivery_records import FEWEST_DELIVERIES, Records, as_recorded
from .delivery_scores import EARLY, LATE, WAIT, by_length, outcomes, scored
from .trials import Trials

RECEIVED, WINDOW = "trips.received_early_share", "trips.window_min"
SCALE, SPREAD = "trips.buffer_scale", "trips.buffer_spread"
WINDOWS, LATE_START = "trips.window_share", "sim.late_start_min"
MEANINGS = {
    RECEIVED: "Share of early trucks that are taken in",
    WINDOWS: "Share of trips with a window",
    WINDOW: "Length of a window, in minutes",
    SCALE: "Median buffer, as a multiple of the usual one",
    SPREAD: "Standard deviation of the logarithm of a buffer",
    LATE_START: "Mean lateness of departures, in minutes",
}

# The replayed deliveries of a trial and of a score: less noise, or speed.
_TRIED, _SCORED, _MOST_DAYS = 8000, 30_000, 100
_MOST_STEPS = 12
# A share or the wait is matched once it is within this much, or within the records' own noise.
# Closer limits bend the buffers and windows further from what the records show of them.
_NEAR_SHARE, _NEAR_WAIT = 0.01, 0.04
# Misfits that weigh the same: beyond those limits, and then of the windows' share and of the slack.
_SHARE_UNIT, _WAIT_UNIT, _WINDOWS_UNIT, _SLACK_UNIT = 0.004, 0.02, 0.02, 0.25
_QUANTILES = [0.1, 0.25, 0.5, 0.75, 0.9]
_LATE_START_UNIT_MIN = 20  # a shorter one has to improve the fit to be kept
# A point holds ln(scale), the spread, the share with a window and ln(1 + late start / that unit).
_LOWEST, _HIGHEST = np.array([[-3, 0, 0, 0], [np.log(100), 3, 1, 5]])
_NUDGES = np.array([0.15, 0.1, 0.05, 0.2])


def fit_deliveries(trials: Trials, records: Records, mapper: Mapper) -> list[dict[str, float]]:
    """The settings that fit all records, and with enough dates those that fit the earlier ones."""
    if (trials.scenario.trips.leaves | ~trials.scenario.trips.routed).all():
        raise InputError(
            "No trip of the scenario ends inside the study area, so there is no delivery to fit. "
            "Add such trips, or leave out --deliveries."
        )
    is_later = _are_later(records.table)
    parts = [records]
    if min(is_later.sum(), (~is_later).sum()) >= FEWEST_DELIVERIES:
        parts.append(records._replace(table=records.table[~is_later]))
    return list(mapper(_Fitting(trials), parts))


def scored_fit(trials: Trials, records: Records, fits: list[dict[str, float]]) -> DeliveryFit:
    """On days that no fit has seen. The fit to the earlier dates is scored on the later ones."""
    table = records.table
    whole, *earlier = (_replayed(trials, settings, records) for settings in fits)
    scores = [scored("fitted", table, whole)]
    scores += [scored("left_out_dates", table[_are_later(table)], each) for each in earlier]
    return DeliveryFit(
        settings=fits[0],
        scores=pd.concat(scores, ignore_index=True),
        by_length=by_length(table, whole),
        rows=records.rows,
        treatment=records.treatment,
    )


def _are_later(table: pd.DataFrame) -> "pd.Series[bool]":
    """The deliveries of the last third of the dates."""
    date = table["departure"] // 1440
    dates = np.unique(date)
    return date >= dates[-max(1, len(dates) // 3)]


def _replayed(trials: Trials, settings: dict[str, float], records: Records) -> pd.DataFrame:
    days = _days_for(_SCORED, trials.scenario)
    return as_recorded(trials.delivered(settings, days, Days.REPORTED), records)


@dataclass(frozen=True)
class _Fitting:
    trials: Trials

    def __call__(self, records: Records) -> dict[str, float]:
        settings = _counted(records.table, self.trials.scenario.draws_trips)
        if self.trials.scenario.draws_trips:
            settings |= _DeliveryMoments(self.trials, records, settings).best()
        return settings


def _counted(table: pd.DataFrame, with_windows: bool) -> dict[str, float]:
    """A key that no row tells of is left out."""
    early = table[(table["arrival"] < table["window_start"]) & table["leave"].notna()]
    lengths = (table["window_end"] - table["window_start"])[lambda own: own > 0]
    found = {
        RECEIVED: (early["leave"] < early["window_start"]).mean(),
        WINDOW: min(lengths.median(), 10_080) if with_windows else np.nan,
    }
    return {key: round(float(value), 3) for key, value in found.items() if np.isfinite(value)}


def _days_for(deliveries: int, scenario: Scenario) -> int:
    a_day = (~scenario.trips.leaves).sum() / scenario.trips.calendar.worth
    return int(np.clip(round(deliveries / a_day), 1, _MOST_DAYS))


class _DeliveryMoments:
    """Every trial is on the same days, so the misfit changes smoothly with the point."""

    def __init__(self, trials: Trials, records: Records, counted: dict[str, float]) -> None:
        self.trials = trials
        self.records = records
        self.counted = counted
        self.days = _days_for(_TRIED, trials.scenario)
        table = records.table
        self.has_driving = bool(table["drive_min"].notna().mean() > 0.5)
        own = outcomes(table)[[EARLY, LATE, WAIT]]
        self.observed = own.mean().to_numpy()
        wait = max(1.0, own[WAIT].mean())
        least = [_NEAR_SHARE, _NEAR_SHARE, _NEAR_WAIT * wait]
        self.near = np.maximum(least, own.sem().to_numpy())
        self.units = np.maximum([_SHARE_UNIT, _SHARE_UNIT, _WAIT_UNIT * wait], self.near / 2)
        self.windows, self.slack = _share_with_a_window(table), self._slack(table)
        self._tried: dict[bytes, Floats] = {}

    def best(self) -> dict[str, float]:
        found = least_squares(
            self._misfit,
            self._first_guess().clip(_LOWEST + 1e-3, _HIGHEST - 1e-3),
            self._slopes,
            (_LOWEST, _HIGHEST),
            x_scale=4 * _NUDGES,
            ftol=1e-2,
            max_nfev=_MOST_STEPS,
        )
        return self._settings(found.x)

    def _first_guess(self) -> Floats:
        """From the median and the upper quartile of the slack, which a late start hardly moves."""
        lowest, _, median, upper, _ = np.sinh(self.slack)
        late_start = 2.0 if lowest < -1 and self.has_driving else 0
        if not self.has_driving or median <= 0:
            return np.array([1, 1, self.windows, late_start])
        return np.array([np.log(median), np.log(upper / median) / 0.674, self.windows, late_start])

    def _settings(self, point: Floats) -> dict[str, float]:
        return {
            SCALE: min(100.0, float(f"{np.exp(point[0]):.3g}")),
            SPREAD: round(float(point[1]), 2),
            WINDOWS: round(float(point[2]), 3) * (self.windows > 0),
            LATE_START: float(round(_LATE_START_UNIT_MIN * np.expm1(point[3]))),
        }

    def _misfit(self, point: Floats) -> Floats:
        if point.tobytes() not in self._tried:
            changes = self.counted | self._settings(point)
            replayed = as_recorded(self.trials.delivered(changes, self.days), self.records)
            off = outcomes(replayed)[[EARLY, LATE, WAIT]].mean().to_numpy() - self.observed
            misfits = [
                *(off - off.clip(-self.near, self.near)) / self.units,
                # These two level off, so that they cannot outweigh the outcomes.
                np.arcsinh((_share_with_a_window(replayed) - self.windows) / _WINDOWS_UNIT),
                *np.arcsinh((self._slack(replayed) - self.slack) / _SLACK_UNIT),
                point[3] / 2,
            ]
            self._tried[point.tobytes()] = np.nan_to_num(misfits)
        return self._tried[point.tobytes()]

    def _slopes(self, point: Floats) -> Floats:
        steps = np.where(point + _NUDGES > _HIGHEST, -_NUDGES, _NUDGES)
        moved = [self._misfit(point + step) for step in np.diag(steps)]
        return (np.array(moved) - self._misfit(point)).T / steps

    def _slack(self, table: pd.DataFrame) -> Floats:
        """Quantiles of the time beyond driving and stops, as a multiple of the usual buffer.

        Records with no distance or driving time show only how early each truck was, in hours.
        """
        if not self.has_driving:
            return np.arcsinh(
                np.quantile((table["window_start"] - table["arrival"]) / 60, _QUANTILES)
            )
        scenario = self.trials.scenario
        table = table[table["drive_min"] > 0]
        drive = table["drive_min"].to_numpy()
        usual = default_buffers(
            drive, scenario.settings.trips.model_copy(update={"buffer_scale": 1})
        )
        rule = scenario.rule
        rested = np.tile([[rule.limit], [rule.day], [rule.duty]], len(drive))
        stops = time_of_stops(rule, rested, ticks(drive)) / TICKS_PER_MIN
        slack = table["window_start"] - table["departure"] - drive - stops
        return np.arcsinh(np.quantile(slack / usual.clip(1), _QUANTILES))


def _share_with_a_window(table: pd.DataFrame) -> float:
    return float((table["window_end"] > table["window_start"]).mean())
