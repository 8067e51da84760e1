"""When trips are received: the windows of a table, and the buffers and windows of drawn trips."""

import re
from dataclasses import replace
from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from ..arrays import TICKS_PER_MIN, Floats, ticks
from ..readers.cells.times import read_times, reject_stray_years, require_times
from ..readers.conventions.columns import fold
from ..readers.table import Table
from ..settings import Settings
from .days import DAY_MIN
from .trips import Trips, default_buffers, time_of_stops

_LONGEST_DRAWN_MIN = 3 * DAY_MIN  # a wide spread would otherwise draw buffers of weeks
_NEXT_DAY = "For a time on the next day, write dates, or hours past 24 as in 26:00."
_CLOCK = r"\d\d?:\d\d(?: ?[ap]m)?"
_SPAN = re.compile(rf"(?i)^(.*\s|)({_CLOCK}) ?(?:[-–~〜\uff5e]|to) ?({_CLOCK})$")


class TripTimes(NamedTuple):
    """A table's minutes, with NaN where a row states none."""

    depart: Floats
    start: Floats
    end: Floats
    first_date: int | None  # in days since 1970, if the times have dates
    clock: tzinfo | None

    @property
    def dated(self) -> bool:
        return self.first_date is not None

    @property
    def of_its_day(self) -> Floats:
        """The time that says which day a trip belongs to."""
        return np.where(np.isnan(self.depart), self.start, self.depart)


def read_trip_times(table: Table) -> TripTimes:
    """Each row needs a departure, a due time or a window."""
    table = _with_windows_apart(_with_departure(table))
    columns = "depart_min", "due", "window_start", "window_end"
    if not any(column in table for column in columns[1:]):
        require_times(table, "depart_min")
    times = read_times(table, columns)
    reject_stray_years(table, times)
    depart, due, start, end = times.from_first_midnight
    if not table.findings.problems:
        _check_times(table, depart, due, start, end)
    start, end = (np.where(np.isnan(due), own, due) for own in (start, end))
    return TripTimes(depart, start, end, times.first_date, times.clock)


def _with_departure(table: Table) -> Table:
    """Columns that are called just date and time are the departure."""
    if "depart_min" in table or "date" not in table or "time_of_day" not in table:
        return table
    return _copied(table, "time_of_day", "depart_min").dropping("time_of_day")


def _with_windows_apart(table: Table) -> Table:
    """A due time such as 12:00-14:00 is a window. After a date that may be an offset from UTC."""
    if "due" not in table or "window_start" in table or "window_end" in table:
        return table
    due = table.cells["due"]
    day, start, end = (part for _, part in due.str.extract(_SPAN).items())
    is_span = start.notna() & ((day == "") | ("window" in fold(table.titles["due"])))
    if not is_span.any():
        return table
    table = _copied(_copied(table, "due", "window_start"), "due", "window_end")
    cells = table.cells.assign(
        due=due.mask(is_span, ""),
        window_start=(day + start).where(is_span, ""),
        window_end=(day + end).where(is_span, ""),
    )
    return replace(table, cells=cells)


def _copied(table: Table, column: str, to: str) -> Table:
    """With a column under a second name, and so those that complete it, such as its date."""
    names = {own.removesuffix(column) + to: own for own in table.titles if own.endswith(column)}
    cells = table.cells.assign(**{new: table.cells[own] for new, own in names.items()})
    titles = {**table.titles, **{new: table.titles[own] for new, own in names.items()}}
    return replace(table, cells=cells, titles=titles)


def _check_times(table: Table, depart: Floats, due: Floats, start: Floats, end: Floats) -> None:
    has_due, has_start, has_end = np.isfinite([due, start, end])
    for rows, fault in [
        (
            has_start != has_end,
            "its window has only one end. Give window_start and window_end, or due alone.",
        ),
        (has_due & has_start & has_end, "it has both due and a window. Keep one."),
        (end < start, f"its window ends before it starts. Correct it. {_NEXT_DAY}"),
        (np.fmax(due, end) < depart, f"it is due before it leaves. Correct it. {_NEXT_DAY}"),
        (
            np.isnan(depart) & ~(has_due | has_start | has_end),
            "it has no departure, due time or window. Fill in one of them.",
        ),
    ]:
        table.reject(rows, lambda _, fault=fault: fault)  # type: ignore[misc]


def with_stated_windows(trips: Trips, times: TripTimes, settings: Settings) -> Trips:
    """A trip with a window and a departure has what is left between them as its buffer.

    One with no departure leaves in time for its driving, its stops and its buffer. If that is
    before the table's first midnight, all times count from an earlier one.
    """
    if np.isnan(times.start).all():
        return trips
    usual = _driving_and_stops(trips, settings, settings.sim.usual_delay)
    is_worked_back = np.isnan(times.depart)
    depart = np.where(is_worked_back, times.start - usual - trips.buffer_min, times.depart)
    until = times.start - depart
    spare = until - _driving_and_stops(trips, settings, 0)
    fits_its_buffer = np.isclose(until, usual + trips.buffer_min, rtol=0, atol=1e-3)
    is_given = np.isfinite(until) & ~fits_its_buffer & ~trips.leaves
    trips = replace(
        trips,
        depart_min=depart,
        buffer_min=np.where(is_given, spare.clip(0).round(6), trips.buffer_min),
        until_window_min=np.where(trips.leaves, np.nan, until),
        window_min=np.nan_to_num(times.end - times.start) * ~trips.leaves,
    )
    return _from_an_earlier_midnight(trips) if is_worked_back.any() else trips


def _from_an_earlier_midnight(trips: Trips) -> Trips:
    """No trip leaves before time 0, or before the midnight of the day that it belongs to."""
    depart = trips.depart_min - DAY_MIN * min(0, trips.depart_min.min() // DAY_MIN)
    earlier = int(min(0, (depart // DAY_MIN - trips.day).min()))
    whole = tuple(day + earlier for day in trips.calendar.whole)
    calendar = replace(trips.calendar, whole=whole)
    return replace(trips, depart_min=depart, day=trips.day + earlier, calendar=calendar)


def with_drawn_windows(trips: Trips, settings: Settings, rng: np.random.Generator) -> Trips:
    """Buffers are lognormal, with the usual one as their median. A share of trips gets a window."""
    section = settings.trips
    is_due = trips.is_due
    buffer = default_buffers(trips.drive_min, section) * ~trips.leaves
    if not (section.buffer_spread or section.window_share):
        return replace(trips, buffer_min=buffer)
    deviation, lot = rng.standard_normal(len(trips)), rng.random(len(trips))
    if section.buffer_spread:
        drawn = np.rint(buffer * np.exp(section.buffer_spread * deviation))
        buffer = drawn.clip(np.minimum(buffer, 1), np.maximum(buffer, _LONGEST_DRAWN_MIN))
    has_window = is_due & (lot < section.window_share)
    until = buffer + _driving_and_stops(trips, settings, settings.sim.usual_delay)
    return replace(
        trips,
        buffer_min=buffer,
        until_window_min=np.where(has_window, until, np.nan),
        window_min=has_window * float(section.window_min),
    )


def _driving_and_stops(trips: Trips, settings: Settings, delay: float) -> Floats:
    """The planned driving, and the breaks and nights that it needs with this share of delay."""
    drive = ticks(trips.drive_min)
    rule = settings.rules.rule
    stops = time_of_stops(rule, trips.left_at_start(rule), (drive * (1 + delay)).astype(np.int64))
    return (drive + stops) / TICKS_PER_MIN
