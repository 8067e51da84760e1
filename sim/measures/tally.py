"""From replayed days to sums that can be added up, whichever worker made them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ...scenarios import HOUR, TICKS_PER_MIN, Floats, Ints, offsets, owners
from ..corridors.demand import shortage
from ..day.day import Day
from ..driver_rules.records import REFUSED, SHOULDER, UNLISTED, VOLUNTARY, Records
from ..intervals import Moments
from ..outcome import UNAUTHORISED
from .grid import Grid
from .presence import beyond_the_room, presence

CRITICAL_SHARE = 0.85  # of a site's bays, as in England's lorry parking survey
_DAILY = [
    *("on_street_hours", "on_street_trucks", "on_street_peak", "late_share", "late_trucks"),
    *("late_hours", "rests", "rest_hours", "refusals", "shoulder_breaks", "shoulder_hours"),
    *("nights", "shoulder_nights", "overflow_hours", UNAUTHORISED),
    *("unlisted_hours", "unauthorised_peak", "lost_drive_hours"),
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


def count(days: Sequence[Day], grid: Grid, same_trips: bool) -> Tally:
    """Several days are counted in one pass, as if each had places of its own."""
    scenario = days[0].journeys.scenario
    daily, moments, waits = _of_trucks(days, grid, same_trips)
    at_sites, by_site, latest = _of_sites(days, grid)
    daily |= at_sites | _of_stops_elsewhere(days)
    squeezed, beyond = _beyond_the_bays(days, grid.spans_until(latest))
    if scenario.rule.night or scenario.settings.sites.overflow_share:
        by_site["sites.overflow_hours"] = beyond[:, _listed_and_open(days[0])]
        daily["overflow_hours"] = beyond.sum(axis=1)
    if scenario.rule.pause:
        on_shoulders = _stays(days, lambda day: day.on_shoulders)[1:]
        daily["unauthorised_peak"] = _most_at_once([waits, squeezed, on_shoulders], days, grid)
    daily[UNAUTHORISED] = (
        daily["on_street_hours"] + daily["shoulder_hours"] + daily.get("overflow_hours", 0)
    )
    peak, hours = shortage(days, grid.corridors, beyond)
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


def _joined(days: Sequence[Day], part: Callable[[Day], Any]) -> Any:
    return np.concatenate([part(day) for day in days])


def _day_numbers(days: Sequence[Day], part: Callable[[Day], Any]) -> Ints:
    """For each item of `_joined`, its day."""
    return np.repeat(np.arange(len(days)), [len(part(day)) for day in days])


def _stays(
    days: Sequence[Day], visits: Callable[[Day], Records]
) -> tuple[Ints, Ints, Floats, Floats]:
    """The place, the day, the beginning and the end of those visits that are stays."""
    place, time, stay = (
        _joined(days, lambda day, name=name: visits(day)[name])  # type: ignore[misc]
        for name in ("place", "time", "stay")
    )
    stayed = stay > 0
    return place[stayed], _day_numbers(days, visits)[stayed], time[stayed], (time + stay)[stayed]


def _listed_and_open(day: Day) -> Ints:
    return np.flatnonzero(day.stops.layout.is_open & day.journeys.scenario.sites.is_listed)


def _of_trucks(days: Sequence[Day], grid: Grid, same_trips: bool) -> tuple[Figures, Figures, Stays]:
    day = np.repeat(np.arange(len(days)), [own.journeys.counted for own in days])
    waited = _joined(days, lambda own: own.on_street[: own.journeys.counted])
    late = _joined(days, lambda own: -own.early[: own.journeys.counted]).clip(0)
    due = np.array([own.journeys.is_due[: own.journeys.counted].sum() for own in days])

    # Those of other days wait on the same streets.
    every_day = _day_numbers(days, lambda own: own.arrival)
    begin, end = np.hstack([own.street_stays for own in days])
    ends = _joined(days, lambda own: own.journeys.destination)
    none = np.full(len(days), np.inf)
    places = every_day * len(grid.streets)
    anywhere = presence(every_day, begin, end, none, grid.hours[[0, -1]])
    streets = presence(
        places + np.searchsorted(grid.streets, ends),
        begin,
        end,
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
    return daily, (by_trip if same_trips else {}) | by_street, (every_day, begin, end)


def _of_sites(days: Sequence[Day], grid: Grid) -> tuple[Figures, Figures, float]:
    """The use of the listed sites, and when a truck was last at one."""
    scenario = days[0].journeys.scenario
    sites = _listed_and_open(days[0])
    time = _joined(days, lambda own: own.at_sites["time"])
    stay = _joined(days, lambda own: own.at_sites["stay"])
    day = _day_numbers(days, lambda own: own.at_sites)
    site = _joined(days, lambda own: own.at_sites["place"])
    places = day * len(sites) + np.searchsorted(sites, site)
    rested = stay > 0
    room = np.tile(days[0].stops.layout.bays[sites], len(days))
    is_counted = days[0].is_counted(time)
    began = rested & is_counted
    refused = (stay == REFUSED) & is_counted
    latest = float((time + stay.clip(0))[rested | refused].max(initial=0))
    edges = grid.spans_until(latest)
    stays = places[rested], time[rested], (time + stay)[rested]
    own = everyone = presence(*stays, CRITICAL_SHARE * room, edges)
    taken = np.tile(days[0].stops.others[sites], (len(days), 1))
    if taken.any():
        until_due = grid.spans[grid.spans < grid.last_due + edges[1] - edges[0]]
        with_others = _with_other_traffic(stays, taken, until_due)
        everyone = presence(*with_others, CRITICAL_SHARE * room, edges)
    span = np.searchsorted(edges[1:-1], time[refused], "right")
    cells = places[refused] * (len(edges) - 1) + span
    refusals = np.bincount(cells, minlength=own.peak.size).reshape(own.peak.shape)
    rests = np.bincount(places[began], minlength=len(room))
    site_refusals = refusals.sum(axis=1)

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
        need = _joined(days, lambda own: own.at_sites["need"])
        is_night = began & (stay >= scenario.rule.night) & (need != VOLUNTARY)
        daily["nights"] = np.bincount(day[is_night], minlength=len(days))
    return daily, moments, latest


def _beyond_the_bays(days: Sequence[Day], edges: Floats) -> tuple[Stays, Floats]:
    """The stays beyond the bays of all sites, listed or not, and their hours by day and site."""
    scenario, bays = days[0].journeys.scenario, days[0].stops.layout.bays
    if not scenario.settings.sites.overflow_share:
        none = np.zeros(0, np.int64)
        return (none, np.zeros(0), np.zeros(0)), np.zeros((len(days), len(bays)))
    site, day, begin, end = _stays(days, lambda own: own.visits[own.visits["ground"] != SHOULDER])
    taken = np.tile(days[0].stops.others, (len(days), 1))
    if not scenario.period:
        edges = np.append(edges, max(edges[-1], end.max(initial=0)))
    parked = _with_other_traffic((day * len(bays) + site, begin, end), taken, edges)
    place, begin, end = beyond_the_room(*parked, np.tile(bays, len(days)))
    lengths = end.clip(edges[0], edges[-1]) - begin.clip(edges[0], edges[-1])
    hours = np.bincount(place, lengths, len(days) * len(bays)).reshape(len(days), -1) / HOUR
    return (place // max(1, len(bays)), begin, end), hours


def _of_stops_elsewhere(days: Sequence[Day]) -> Figures:
    """The stops on the shoulder and at unlisted places, and the driving that nights cut off."""
    scenario = days[0].journeys.scenario
    night = scenario.rule.night
    shoulders = [day.on_shoulders["stay"][day.is_counted(day.on_shoulders["time"])] for day in days]
    nights = np.array([(own == night).sum() for own in shoulders])
    daily = {
        "shoulder_breaks": np.array([len(own) for own in shoulders]) - nights,
        "shoulder_hours": np.array([own.sum() for own in shoulders]) / HOUR,
        "lost_drive_hours": np.array([day.lost_driving.sum() for day in days]) / HOUR,
    }
    if night:
        daily["shoulder_nights"] = nights
    if scenario.settings.sites.unlisted_bays_per_km:
        daily["unlisted_hours"] = np.array([day.time_on(UNLISTED) for day in days]) / HOUR
    return daily


def _most_at_once(kinds: Sequence[Stays], days: Sequence[Day], grid: Grid) -> Ints:
    day, begin, end = map(np.concatenate, zip(*kinds, strict=True))
    return presence(day, begin, end, np.full(len(days), np.inf), grid.hours[[0, -1]]).peak[:, 0]


def _with_other_traffic(stays: Stays, taken: Ints, spans: Floats) -> Stays:
    """`taken` has the bays by place and hour of the day. They become stays of an hour each."""
    if not taken.any():
        return stays
    hours = np.arange(spans[0] // HOUR, -(-spans[-1] // HOUR), dtype=np.int64)
    place, hour = np.divmod(owners(offsets(taken[:, hours % 24].ravel())), len(hours))
    begin = hours[hour] * float(HOUR)
    others = place, begin.clip(spans[0]), (begin + HOUR).clip(max=spans[-1])
    every: Any = tuple(map(np.append, stays, others))
    return every
