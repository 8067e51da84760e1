"""The screen's day: the same trucks as in SimPy, taken in the same order, with only a few sums.

Beside the hours it finds where they could have been spared. That guides the search for sites.
"""

from heapq import heappop, heappush, heapreplace
from typing import Any, NamedTuple

import numpy as np

from ...scenarios import HOUR, Bools, Floats, Ints
from .compiling import entry, step
from .records import REFUSED, SHOULDER, Record, Records, Today
from .site import hour_of, is_full, room_at, taken_until
from .trip import ask_for_a_bay, drive_to_next_stop


class Sums(NamedTuple):
    """What a day adds to. Only what happens from `opens` until `closes` counts."""

    opens: float
    closes: float
    beyond: Floats  # by truck: its time beyond the bays
    unmet: Floats  # by site and hour of the day: the time that further bays would have spared
    held: Floats  # and the time that trucks spent there


def _rehearse(today: Today, first_request: Floats, order: Ints, sums: Sums) -> None:
    """Play the day on from `set_out`. `order` has the trucks that ask for a bay, by that time."""
    waiting: list[tuple[float, Any, Any]] = [(np.inf, 0, 0)]  # times, ranks and trucks, as a heap
    started = 0
    while started < len(order) or len(waiting) > 1:
        if started < len(order) and first_request[order[started]] <= waiting[0][0]:
            trip = today.trips[order[started]]
            heappush(waiting, (trip.now, np.int64(trip.rank), np.int64(trip.number)))
            started += 1
            continue
        _, rank, number = waiting[0]
        trip = today.trips[number]
        _note_stay(today, trip, sums)
        ask_for_a_bay(today, trip)
        if drive_to_next_stop(today, trip):
            heapreplace(waiting, (trip.now, rank, number))
        else:
            heappop(waiting)


rehearse = entry(_rehearse, allocates=True)


@step
def _note_stay(today: Today, trip: Record, sums: Sums) -> None:
    """A truck is beyond the bays for as long as those who came before it fill them."""
    number = today.stops[trip.stop].site
    site = today.sites[number]
    if is_full(today, site, trip.now, trip.urgency):
        return
    time, end = max(trip.now, sums.opens), min(trip.now + trip.stay, sums.closes)
    while time < end:
        hour = hour_of(time)
        until = min(end, (hour + 1.0) * HOUR)
        beyond = max(0.0, min(until, taken_until(today, site, room_at(site, time))) - time)
        sums.beyond[trip.number] += beyond
        sums.unmet[number, hour % 24] += beyond
        sums.held[number, hour % 24] += until - time
        time = until


@entry
def blame(
    today: Today, every: Records, starts: Ints, way: Ints, is_open: Bools, waits: Floats, sums: Sums
) -> None:
    """Lay each truck's unauthorised time on the sites that refused it, or were not there for it.

    `every` has the stops if all sites were open, in the lists that `starts` and `way` describe.
    """
    visits, lost = today.visits[: today.terms[0].visits], sums.beyond
    for visit in visits:
        trip = today.trips[visit.truck]
        if visit.stop == SHOULDER:
            lost[visit.truck] += visit.stay
        was_beyond = visit.stop >= 0 and lost[visit.truck] >= visit.stay >= today.terms[0].pause > 0
        if visit.stop == SHOULDER or was_beyond:
            own = every[starts[way[visit.truck]] : starts[way[visit.truck] + 1]]
            left = today.planned[trip.destination] - visit.where
            _blame_closed(own, is_open, left, today.terms[0].search, visit, sums)
    for visit in visits:
        if visit.stay == REFUSED:
            stay = min(visit.wanted, lost[visit.truck] + waits[visit.truck])
            _add(sums, today.stops[visit.stop].site, visit.time, stay)
    for trip in today.trips:
        wait = waits[trip.number]
        for stop in every[starts[way[trip.number]] : starts[way[trip.number] + 1]]:
            if wait > stop.reserve and not is_open[stop.site]:
                stay = min(stop.rest, wait - stop.reserve) - 2 * stop.way_in
                _add(sums, stop.site, trip.now - stop.left, stay)


@step
def _blame_closed(
    stops: Records, is_open: Bools, left: float, search: float, visit: Record, sums: Sums
) -> None:
    """Those within a driver's search, and any since the last open site."""
    passed_one = False
    for at in range(len(stops) - 1, -1, -1):
        stop = stops[at]
        if stop.left < left:
            continue
        passed_one |= is_open[stop.site]
        if passed_one and stop.left > left + search:
            return
        if not is_open[stop.site]:
            _add(sums, stop.site, visit.time - (stop.left - left), visit.stay)


@step
def _add(sums: Sums, site: int, time: float, stay: float) -> None:
    time, end = max(time, sums.opens), min(time + stay, sums.closes)
    while time < end:
        until = min(end, (hour_of(time) + 1.0) * HOUR)
        sums.unmet[site, hour_of(time) % 24] += until - time
        time = until
