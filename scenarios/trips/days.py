"""What a day is, and which trips belong to it. Nothing else decides this.

Departures within 24 hours are one day. Longer tables are cut every 24 hours, at midnight unless
another hour leaves more trips in whole days, as it does for night shifts. A day with no trip is no
day. A stray day, and a first or last day that the table covers only in part, is not a whole day.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import counted, listing
from ..readers.cells.dates import DAY_MIN as DAY_MIN
from ..readers.table import Table

_OVERNIGHT_MIN = 720  # a pause so long parts two dates, though all their trips fit in 24 hours
# Higher limits take more quiet days for strays, and lower ones let more strays dilute the mean.
_STRAY_SHARE = 0.05  # of a usual day's trips
_FEW_TRIPS, _FEW_SHARE = 5, 0.2  # or so few trips, if they are less than this share
# A first or last day is partial if it lacks this much; less may be chance.
_MISSING_SHARE, _MISSING_TRIPS = 0.1, 3
_EARLY_STRAYS = 2  # trips that may come before its traffic begins, or after it ends
_MANY_TRIPS = 1e6


@dataclass(frozen=True)
class Calendar:
    """The days of some trips. Day n lasts for 24 hours from minute 1440 n + `start_min`."""

    start_min: int = 0
    whole: tuple[int, ...] = (0,)  # the numbers of the whole days
    worth: float = 1  # all trips, as a multiple of the mean of a whole day

    @property
    def is_one_day(self) -> bool:
        """Whether the trips are those of a single day, but for a few strays."""
        return self.worth <= 1 + _FEW_SHARE

    def is_whole(self, day: Ints) -> Bools:
        return np.isin(day, self.whole)


ONE_DAY = Calendar()


def find_days(
    depart_min: Floats, *, volumes: Floats | None = None, dated: bool = False
) -> tuple[Calendar, Ints]:
    """The calendar, and the day of each departure, which is one trip or that of some `volumes`."""
    trips = np.isfinite(depart_min) * 1.0
    if volumes is not None:  # they are means, so only their shares matter, and none is "few"
        trips = volumes * _MANY_TRIPS / (volumes.sum() or 1)
    times, weights = depart_min[trips > 0], trips[trips > 0]
    if not len(times) or _fit_one_day(times, dated):
        return ONE_DAY, np.zeros(len(depart_min), dtype=np.int64)
    calendars = [_cut(times, weights, start) for start in _possible_starts(times, weights)]

    def waste(calendar: Calendar) -> tuple[float, int]:
        outside = ~calendar.is_whole(_day_of(times, calendar.start_min))
        return weights[outside].sum(), len(calendar.whole)

    best = min(calendars, key=waste)
    return best, _day_of(depart_min, best.start_min)


def spread_over(span_min: float) -> Calendar:
    """The calendar of trips that are drawn evenly over this long."""
    days = max(1, span_min / DAY_MIN)
    return Calendar(whole=tuple(range(int(days))), worth=days)


def on_its_day(depart_min: Floats, day: Ints) -> Floats:
    """The same times of day, all on day 0. A copy that left before midnight leaves after it."""
    return np.abs(depart_min - DAY_MIN * day)


def explain_days(table: Table, calendar: Calendar, day: Ints, trips: Floats | None = None) -> None:
    """Note the days of a table's rows, and warn of the rows that are in no whole day."""
    if len(calendar.whole) > 1:
        table.note(f"its trips are those of {len(calendar.whole):,} days")
    trips = np.ones(len(day)) if trips is None else trips
    outside = ~calendar.is_whole(day) & (trips > 0)
    if outside.any():
        table.warn(
            f"stray or partly covered days hold {counted(round(trips[outside].sum()), 'trip')} "
            f"({table.row_word} {listing(list(table.cells.index[outside]), 3)}). These are planned "
            "and replayed with the given trips, but no unseen day has them. If that is not meant, "
            "correct their times or complete those days."
        )


def _day_of(depart_min: Floats, start_min: int) -> Ints:
    return (np.nan_to_num(depart_min - start_min) // DAY_MIN).astype(np.int64)


def _fit_one_day(times: Floats, dated: bool) -> bool:
    if np.ptp(times) >= DAY_MIN:
        return False
    on_first_date = _day_of(times, 0) == times.min() // DAY_MIN
    if not dated or on_first_date.all():
        return True
    return bool(times[~on_first_date].min() - times[on_first_date].max() < _OVERNIGHT_MIN)


def _possible_starts(times: Floats, weights: Floats) -> list[int]:
    """Midnight, the quietest hour, and where traffic never pauses the hour of the first trip."""
    by_hour = np.bincount((times // 60 % 24).astype(np.int64), weights, 24)
    hours = np.arange(24)
    hours_apart = abs((hours[:, None] - (hours + 0.5) + 12) % 24 - 12)
    traffic_nearby = np.exp(-hours_apart) @ by_hour
    starts = [0, 60 * int(traffic_nearby.argmin())]
    if not by_hour.all():
        return starts
    first_hour = 60 * int(times.min() // 60 % 24)
    # Any other cut of less than two days could leave two halves, which would pass for whole days.
    return [first_hour] if np.ptp(times) < 2 * DAY_MIN else [*starts, first_hour]


def _cut(times: Floats, weights: Floats, start_min: int) -> Calendar:
    numbers, day = np.unique(_day_of(times, start_min), return_inverse=True)
    sizes = np.bincount(day, weights).astype(float)
    whole = ~_are_strays(sizes)
    into_day = (times - start_min) % DAY_MIN
    first, last = np.flatnonzero(whole)[[0, -1]]
    if first != last:  # seen backwards, a table that ends early is one that begins late
        for end, clock in (first, into_day), (last, -into_day):
            usual = _usual_size(np.delete(sizes, end))
            missing = _missing_at_start(clock, weights, day == end, usual)
            whole[end] = missing < max(_MISSING_TRIPS, _MISSING_SHARE * usual)
    worth = len(numbers) if whole.all() else sizes.sum() / sizes[whole].mean()
    return Calendar(start_min, tuple(numbers[whole].tolist()), float(worth))


def _are_strays(sizes: Floats) -> Bools:
    share = sizes / _usual_size(sizes)
    return (share <= _STRAY_SHARE) | ((sizes <= _FEW_TRIPS) & (share < _FEW_SHARE))


def _missing_at_start(clock: Floats, weights: Floats, own: Bools, usual: float) -> float:
    """How many more trips a day would have, up to the usual, had it begun when the others do."""
    order = np.argsort(clock[own])
    times = clock[own][order]
    so_far = np.cumsum(weights[own][order])
    strays = max(_EARLY_STRAYS, _STRAY_SHARE * usual)
    begun = clock >= times[np.searchsorted(so_far[:-1], strays, "right")]
    covered_share = np.average(begun[~own], weights=weights[~own])
    if_whole = weights[own & begun].sum() / covered_share if covered_share else usual
    return float(min(usual, if_whole) - so_far[-1])


def _usual_size(sizes: Floats) -> float:
    """The size of the median trip's day, which any number of strays hardly moves."""
    ordered = np.sort(sizes)
    return float(ordered[np.searchsorted(np.cumsum(ordered), sizes.sum() / 2)])
