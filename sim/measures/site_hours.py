"""Quick sums by site and hour of the day, which guide the search for sites."""

import numpy as np

from ...scenarios import ENDLESS, HOUR, Floats, Ints, compiled
from ..day.day import Day
from ..day.stops import Stops
from ..driving.records import (
    REFUSED,
    SHOULDER,
    SQUEEZED,
    VOLUNTARY,
    Calendars,
    Record,
    Records,
)

Window = tuple[int, int]  # only what happens from the one time until the other counts


def time_in_bays(day: Day) -> tuple[Floats, Floats]:
    """The time that trucks stood at each site, and the part of it that was beyond the bays."""
    held, beyond = np.zeros((2, len(day.stops.layout.bays), 24))
    _add_calendars(day.today.calendars, _window(day), held, beyond)
    return held, beyond


def idle_bays(day: Day) -> Floats:
    """By site, the fewest bays that were free at any moment."""
    room = day.stops.room[: len(day.stops.layout.bays)]
    idle = room.min(axis=1)
    _lower_to_calendars(day.today.calendars, idle)
    return idle.clip(0)


def time_unmet(day: Day, every: Stops) -> Floats:
    """The unauthorised time that more bays at each site might have spared.

    `every` has the passes of a layout in which all sites are open.
    """
    journeys, today = day.journeys, day.today
    unmet = np.zeros((len(day.stops.layout.bays), 24))
    lists = every.rows, every.starts[every.way], every.starts[every.way + 1]
    visits = day.visits
    failed = visits[(visits["ground"] == SHOULDER) | (visits["need"] == SQUEEZED)]
    at_leg_end = (
        journeys.planned[journeys.starts[failed["truck"] + 1]]
        - journeys.planned[failed["position"]]
    )
    left = at_leg_end - (failed["driven"] - today.driving[failed["position"]])
    _blame_for_stops(failed, left, *lists, today.places, today.habits.search, _window(day), unmet)
    refused = visits[(visits["stay"] == REFUSED) & (visits["need"] == VOLUNTARY)]
    waits = day.street_waits
    is_open = day.stops.layout.bays > 0
    _blame_for_waits(refused, waits, day.arrival, *lists, is_open, _window(day), unmet)
    return unmet


def _window(day: Day) -> Window:
    period = day.journeys.scenario.period
    return (0, period) if period else (-ENDLESS, ENDLESS)


def _add(total: Floats, site: int, begin: int, end: int, window: Window) -> None:
    if site >= len(total):  # it lies beyond a gateway
        return
    time, end = max(begin, window[0]), min(end, window[1])
    while time < end:
        until = min(end, (time // HOUR + 1) * HOUR)
        total[site, time // HOUR % 24] += until - time
        time = until


@compiled
def _add_calendars(calendars: Calendars, window: Window, held: Floats, beyond: Floats) -> None:
    for site in range(len(held)):
        first = calendars.first[site]
        for step in range(first, first + calendars.size[site] - 1):
            trucks = calendars.loads[step]
            time = max(calendars.times[step], window[0])
            end = min(calendars.times[step + 1], window[1])
            while trucks and time < end:
                hour = time // HOUR
                length = min(end, (hour + 1) * HOUR) - time
                room = max(0.0, calendars.room[24 * site + hour % 24])
                held[site, hour % 24] += trucks * length
                beyond[site, hour % 24] += max(0.0, trucks - room) * length
                time += length


@compiled
def _lower_to_calendars(calendars: Calendars, idle: Floats) -> None:
    for site in range(len(idle)):
        first = calendars.first[site]
        for step in range(first + 1, first + calendars.size[site] - 1):
            begin, end = calendars.times[step], calendars.times[step + 1]
            for hour in range(begin // HOUR, min((end - 1) // HOUR + 1, begin // HOUR + 24)):
                free = calendars.room[24 * site + hour % 24] - calendars.loads[step]
                idle[site] = min(idle[site], free)


@compiled
def _blame_for_stops(
    visits: Records,
    left: Ints,
    passes: Records,
    first_pass: Ints,
    end_pass: Ints,
    places: Records,
    search: int,
    window: Window,
    unmet: Floats,
) -> None:
    """Lay a break or night that had no bay on every site that its driver's search covered."""
    for number in range(len(visits)):
        visit: Record = visits[number]
        has_a_chance = False
        for at in range(end_pass[visit.truck] - 1, first_pass[visit.truck] - 1, -1):
            earlier = passes[at].left - left[number]
            if has_a_chance and earlier > search:
                break
            if earlier >= 0:
                begin = visit.time - earlier
                _add(unmet, passes[at].place, begin, begin + visit.stay, window)
                has_a_chance |= places[passes[at].place].exists


@compiled
def _blame_for_waits(
    refused: Records,
    waits: Ints,
    arrival: Ints,
    passes: Records,
    first_pass: Ints,
    end_pass: Ints,
    is_open: np.ndarray,
    window: Window,
    unmet: Floats,
) -> None:
    """Lay a wait on the street on the sites that refused the truck, and on the closed ones."""
    for visit in refused:
        stay = min(visit.wanted, waits[visit.truck])
        _add(unmet, visit.place, visit.time, visit.time + stay, window)
    for truck in range(len(waits)):
        for passing in passes[first_pass[truck] : end_pass[truck] if waits[truck] else 0]:
            stay = waits[truck] - passing.reserve
            is_long = stay > passing.rest + HOUR  # it asks only where there is room for it
            stay = (stay if is_long else min(stay, passing.rest)) - 2 * passing.way_in
            is_inside = passing.place < len(is_open)
            if stay > 0 and is_inside and (is_long or not is_open[passing.place]):
                begin = arrival[truck] - passing.left
                _add(unmet, passing.place, begin, begin + stay, window)
