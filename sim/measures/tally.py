"""From replayed days to sums that can be added up, whichever worker made them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ...scenarios import HOUR, TICKS_PER_MIN, Floats, Ints, offsets, owners
from ..corridors.demand import shortage
from ..day.stops import Stops
from ..day.today import Day
from ..driving.records import REFUSED
from ..outcome import UNAUTHORISED
from .grid import Grid
from .presence import beyond_the_room, presence
from .statistics import Moments

CRITICAL_SHARE = 0.85  # of a site's bays, as in England's lorry parking survey
_DAILY = [
    *("on_street_hours", "on_street_trucks", "on_street_peak", "late_share", "late_trucks"),
    *("late_hours", "rests", "rest_hours", "refusals", "shoulder_breaks", "shoulder_hours"),
    *("nights", "shoulder_nights", "overflow_hours", UNAUTHORISED),
    *("unlisted_hours", "unauthorised_peak"),
]
Figures = dict[str, np.ndarray]
Stays = tuple[Ints, Floats, Floats]  # the day, the beginning and the end of each


@dataclass
class Tally:
    daily: dict[str, list[float]]
    moments: dict[str, Moments]
    latest: float  # when a truck was last at a site

    def add(self, later: Self) -> None:
        self.latest = max(self.latest, later.latest)
        for name, values in later.daily.items():
            self.daily[name] += values
        for name, moments in later.moments.items():
            self.moments[name] += moments


Played = tuple[Stops, Day]


def count(days: Sequence[Played], grid: Grid, same_trips: bool) -> Tally:
    """Several days are counted in one pass, as if each had places of its own."""
    daily, moments, waits = _of_trucks(days, grid, same_trips)
    at_sites, by_site, latest, squeezed = _of_sites(days, grid)
    if days[0][0].journeys.scenario.rule.pause:
        daily["unauthorised_peak"] = _most_at_once(
            [waits, squeezed, _on_shoulders(days)], days, grid
        )
    daily |= at_sites | _of_shoulders(days, grid)
    if days[0][0].journeys.scenario.has_unlisted_stops:
        stays = [day.unlisted[grid.holds(day.unlisted[:, 1]), 3].sum() for _, day in days]
        daily["unlisted_hours"] = np.array(stays) / HOUR
    daily[UNAUTHORISED] = (
        daily["on_street_hours"] + daily["shoulder_hours"] + daily.get("overflow_hours", 0)
    )
    peak, hours = shortage(days, grid.corridors, by_site.get("sites.overflow_hours"))
    moments |= {
        "corridors.peak": peak,
        "corridors.hours": hours.sum(axis=1),
        "corridors.causes": hours,
    }
    return Tally(
        {name: daily[name].tolist() for name in sorted(daily, key=_DAILY.index)},
        {
            name: Moments.of(values.reshape(len(days), values.size // len(days)))
            for name, values in (moments | by_site).items()
        },
        latest,
    )


def _joined(days: Sequence[Played], part: Callable[[Stops, Day], Any]) -> Any:
    return np.concatenate([part(*played) for played in days])


def _of_trucks(
    days: Sequence[Played], grid: Grid, same_trips: bool
) -> tuple[Figures, Figures, Stays]:
    counts = np.array([stops.journeys.counted for stops, _ in days])
    day = np.repeat(np.arange(len(days)), counts)
    early = [stops.journeys.early(own.arrival) for stops, own in days]
    counted = np.concatenate([own[:count] for own, count in zip(early, counts, strict=True)])
    waited, late = counted.clip(0), (-counted).clip(0)
    due = np.array([np.count_nonzero(s.journeys.is_due[: s.journeys.counted]) for s, _ in days])

    # Those of other days wait on the same streets.
    every_day = np.repeat(np.arange(len(days)), [len(stops.journeys) for stops, _ in days])
    arrival = _joined(days, lambda _, d: d.arrival)
    waits = arrival, arrival + np.concatenate(early)
    ends = _joined(days, lambda s, _: s.journeys.destination)
    none, places = np.full(len(days), np.inf), every_day * len(grid.streets)
    anywhere = presence(every_day, *waits, none, grid.hours[[0, -1]])
    streets = presence(
        places + np.searchsorted(grid.streets, ends),
        *waits,
        none.repeat(len(grid.streets)),
        grid.hours,
    )

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(day, values, len(days)).astype(
            np.int64 if values.dtype == bool else float
        )

    daily = {
        "on_street_hours": total(waited) / HOUR,
        "on_street_trucks": total(waited > 0),
        "on_street_peak": anywhere.peak[:, 0],
        "late_share": total(late > 0) / due.clip(1),
        "late_trucks": total(late > 0),
        "late_hours": total(late) / HOUR,
    }
    by_trip = {"trips.on_street_min": waited / TICKS_PER_MIN, "trips.late_share": late > 0}
    by_street = {
        "streets.on_street_hours": streets.time / HOUR,
        "streets.trucks": streets.trucks,
        "streets.peak": streets.peak,
    }
    return daily, (by_trip if same_trips else {}) | by_street, (every_day, *waits)


def _of_sites(days: Sequence[Played], grid: Grid) -> tuple[Figures, Figures, float, Stays]:
    layout, scenario = days[0][0].layout, days[0][0].journeys.scenario
    sites = np.flatnonzero(layout.is_open)
    time, stay = _joined(days, lambda _, d: d.time), _joined(days, lambda _, d: d.stay)
    day = np.repeat(np.arange(len(days)), [len(d.stop) for _, d in days])
    places = day * len(sites) + np.searchsorted(sites, _joined(days, lambda s, d: s.site[d.stop]))
    rested, room = stay > 0, np.tile(layout.bays[sites], len(days))
    began, refused = rested & grid.holds(time), (stay == REFUSED) & grid.holds(time)
    latest = float((time + stay.clip(0))[rested | refused].max(initial=0))
    edges = grid.spans_until(latest)
    stays = places[rested], time[rested], (time + stay)[rested]
    own = everyone = presence(*stays, CRITICAL_SHARE * room, edges)
    taken = np.tile(scenario.other_traffic(layout.bays)[sites], (len(days), 1))

    def with_other_traffic(spans: Floats) -> tuple[Ints, Floats, Floats]:
        if not taken.any():
            return stays
        place, begin, end = _other_traffic(taken, spans)
        return np.append(stays[0], place), np.append(stays[1], begin), np.append(stays[2], end)

    if taken.any():
        until_due = grid.spans[grid.spans < grid.last_due + edges[1] - edges[0]]
        everyone = presence(*with_other_traffic(until_due), CRITICAL_SHARE * room, edges)
    cells = places[refused] * (len(edges) - 1) + np.searchsorted(
        edges[1:-1], time[refused], "right"
    )
    refusals = np.bincount(cells, minlength=own.peak.size).reshape(own.peak.shape)
    rests, site_refusals = np.bincount(places[began], minlength=len(room)), refusals.sum(axis=1)

    def by_day(values: np.ndarray) -> np.ndarray:
        return values.reshape(len(days), values.size // len(days)).sum(axis=1)

    daily = {
        "rests": by_day(rests),
        "rest_hours": by_day(own.time) / HOUR,
        "refusals": by_day(refusals),
    }
    moments = {
        "occupancy.trucks": own.time,  # a total until the last span's length is known
        "occupancy.peak": own.peak,
        "occupancy.refusals": refusals,
        "sites.rests": rests,
        "sites.refusals": site_refusals,
        "sites.peak": own.peak.max(axis=1),
        "sites.critical_hours": everyone.time_above / HOUR,
        "rate.tries": rests + site_refusals,
        "rate.both": rests + 2 * site_refusals,
    }
    if scenario.rule.night:
        daily["nights"] = np.bincount(
            day[began & (stay >= scenario.rule.night)], minlength=len(days)
        )
    squeezed = day[:0], time[:0], time[:0]
    if scenario.rule.night or scenario.settings.sites.overflow_share:
        parked = with_other_traffic(edges)
        place, begin, end = beyond_the_room(*parked, room)
        squeezed = place // max(1, len(sites)), begin, end
        beyond = presence(*parked, room * 1.0, edges).excess
        moments["sites.overflow_hours"] = beyond / HOUR
        daily["overflow_hours"] = by_day(moments["sites.overflow_hours"])
    return daily, moments, latest, squeezed


def _of_shoulders(days: Sequence[Played], grid: Grid) -> Figures:
    night = days[0][0].journeys.scenario.rule.night
    lengths = [day.shoulders[grid.holds(day.shoulders[:, 1]), 3] for _, day in days]
    nights = np.array([(own == night).sum() for own in lengths])
    return {
        "shoulder_breaks": np.array([len(own) for own in lengths]) - nights,
        "shoulder_hours": np.array([own.sum() for own in lengths]) / HOUR,
    } | ({"shoulder_nights": nights} if night else {})


def _on_shoulders(days: Sequence[Played]) -> Stays:
    begin, length = _joined(days, lambda _, day: day.shoulders[:, [1, 3]]).T
    number = np.repeat(np.arange(len(days)), [len(day.shoulders) for _, day in days])
    return number, begin, begin + length


def _most_at_once(kinds: Sequence[Stays], days: Sequence[Played], grid: Grid) -> Ints:
    day, begin, end = map(np.concatenate, zip(*kinds, strict=True))
    return presence(day, begin, end, np.full(len(days), np.inf), grid.hours[[0, -1]]).peak[:, 0]


def _other_traffic(taken: Ints, spans: Floats) -> tuple[Ints, Floats, Floats]:
    """Bays that are taken, by place and hour of the day, as stays of an hour within the spans."""
    hours = np.arange(spans[0] // HOUR, -(-spans[-1] // HOUR), dtype=np.int64)
    place, hour = np.divmod(owners(offsets(taken[:, hours % 24].ravel())), len(hours))
    begin = hours[hour] * float(HOUR)
    return place, begin.clip(spans[0]), (begin + HOUR).clip(max=spans[-1])
