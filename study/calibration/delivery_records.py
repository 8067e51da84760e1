"""A shipper's or a carrier's records of deliveries, without the rows that cannot be right."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...scenarios import (
    LENGTH,
    Bools,
    Findings,
    Floats,
    InputError,
    Scenario,
    Table,
    amounts,
    columns,
    counted,
    durations,
    listing,
    read_times,
    unit_named,
    without_cancelled,
)
from .readings import Data, table_from

_COLUMNS = columns(
    departure="depart depart_min departed departure_time depart_time pickup_departure 出発時刻",
    arrival="arrive arrived arrival_time arrive_time actual_arrival delivery_arrival 到着時刻",
    window_start="window_open window_from tw_start earliest appointment_start",
    window_end="window_close window_to tw_end latest appointment_end",
    due="due_time appointment appointment_time 指定時刻",
    leave="left leave_time delivery_departure gate_out",
    length_km="distance distance_km length km kilometres kilometers miles mileage mi",
    drive_min="drive driving driving_min drive_time driving_time planned_min",
)
_TIMES = "departure", "arrival", "window_start", "window_end", "due", "leave"
FEWEST_DELIVERIES = 50
_FURTHEST_OFF_MIN = 72 * 60  # from its window; the appointment of such a truck was changed
_FASTEST_KMH = 130  # over a whole trip; a faster one has a wrong departure or time zone


class Records(NamedTuple):
    """`table` has the minutes of `_TIMES` but `due`, and `drive_min`. What is unknown is NaN."""

    table: pd.DataFrame
    rows: int  # in the file
    treatment: tuple[str, ...]
    resolution_min: float  # of its times


def read_deliveries(source: Data | None, scenario: Scenario, findings: Findings) -> Records:
    table = table_from(scenario, "deliveries", source, _COLUMNS, findings)
    table.require("departure")
    table.require("arrival")
    table.require("window_start", "due")
    table.require("window_end", "due")
    table = without_cancelled(table.without(table.totals(), "of totals"))
    times = read_times(table, _TIMES).from_first_midnight
    frame = pd.DataFrame(dict(zip(_TIMES, times, strict=True)))
    due = frame.pop("due")
    km = _lengths(table)
    frame = frame.fillna({"window_start": due, "window_end": due})
    frame["drive_min"] = _driving(table, km, scenario)
    findings.raise_problems()

    is_kept = np.ones(len(frame), dtype=bool)
    treatment = []
    for is_faulty, why in _faults(frame):
        if (rows := is_kept & is_faulty).any():
            treatment.append(f"Left out {_rows(table, rows)}, as {why}.")
            is_kept &= ~rows
    too_fast = is_kept & (60 * km > _FASTEST_KMH * (frame["arrival"] - frame["departure"]))
    if too_fast.any():
        treatment.append(
            f"The departure is not used in {_rows(table, too_fast.to_numpy())}, as the truck would "
            f"have averaged over {_FASTEST_KMH} km/h. Its two ends may be in other time zones."
        )
    frame["drive_min"] = frame["drive_min"].mask(too_fast)
    frame["leave"] = frame["leave"].where(frame["leave"] >= frame["arrival"])
    if is_kept.sum() < FEWEST_DELIVERIES:
        raise InputError(
            f"{table.name}: it has {is_kept.sum()} usable deliveries, and a fit needs at least "
            f"{FEWEST_DELIVERIES}. {' '.join(treatment)} Add more, or correct those.".replace(
                "  ", " "
            )
        )
    in_whole_minutes = (frame["arrival"][is_kept] % 1 == 0).all()
    return Records(frame[is_kept], len(frame), tuple(treatment), float(in_whole_minutes))


def as_recorded(replayed: pd.DataFrame, records: Records) -> pd.DataFrame:
    """Without the replayed arrivals that would pass for typed-in ones in these records.

    No other is left out, or a fit could hide late trucks among them.
    """
    return replayed[~_is_on_the_dot(replayed, records.resolution_min)]


def _faults(frame: pd.DataFrame) -> Iterator[tuple[Bools, str]]:
    """A row is left out for the first that it has."""
    needed = frame[["departure", "arrival", "window_start", "window_end"]]
    departure, arrival, start, end = needed.to_numpy().T
    yield needed.isna().any(axis=1).to_numpy(), "a time is missing"
    yield end < start, "the window ends before it starts"
    yield frame.duplicated().to_numpy(), "an earlier row is the same"
    yield arrival <= departure, "the truck arrives no later than it leaves"
    yield (
        _is_far_off(frame),
        "the truck is over 72 hours off its window, which must have been changed",
    )
    yield (
        _is_on_the_dot(frame, 0),
        "the arrival is exactly the appointment, and was probably typed in",
    )


def _is_far_off(frame: pd.DataFrame) -> Bools:
    nearest = frame["arrival"].clip(frame["window_start"], frame["window_end"])
    return ((frame["arrival"] - nearest).abs() > _FURTHEST_OFF_MIN).to_numpy()


def _is_on_the_dot(frame: pd.DataFrame, resolution_min: float) -> Bools:
    off = frame[["window_start", "window_end"]].sub(frame["arrival"], axis=0).abs().min(axis=1)
    return (off <= resolution_min / 2).to_numpy()


def _rows(table: Table, rows: Bools) -> str:
    places = listing(list(table.cells.index[rows]), 3)
    return f"{counted(rows.sum(), 'row')} of {table.name} ({table.row_word} {places})"


def _lengths(table: Table) -> Floats:
    title = table.titles.get("length_km", "")
    usual = "mi" if title.lower() == "mileage" else unit_named(title, LENGTH)
    lengths, unit = amounts(table, "length_km", usual=usual)
    if unit is None and np.isfinite(lengths).any():
        raise InputError(
            f'{table.name}: "{title}" has no unit. Call the column distance_km or miles.'
        )
    return lengths * LENGTH.sizes[unit or "km"]


def _driving(table: Table, km: Floats, scenario: Scenario) -> Floats:
    """As stated, or else from the distance at the mean speed of the scenario's roads."""
    network = scenario.network
    minutes = network.minutes.min(axis=1)
    known = np.isfinite(network.km + minutes) & (minutes > 0)
    speed_kmh = scenario.settings.network.speed_kmh
    if known.any():
        speed_kmh = 60 * network.km[known].sum() / minutes[known].sum()
    stated = durations(table, "drive_min")
    drive = np.where(np.isnan(stated), 60 * km / speed_kmh, stated)
    return np.where(drive > 0, drive, np.nan)
