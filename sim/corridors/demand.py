"""From replayed days to each corridor's peak demand and unauthorised hours.

It runs for every layout on every day, so its loops are compiled.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...scenarios import HOUR, Bools, Floats, Ints, compiled, offsets
from ..day.day import Day
from ..driver_rules.records import LISTED, REFUSED, SHOULDER, UNLISTED, Records
from .corridors import Corridors
from .use import CorridorUse

# An event is one integer, so that sorting is quick. From its highest bits down it holds the
# corridor, the time, and whether a demand begins. So at one moment those that end come first.
_TIME_BITS = 40
_LATEST = 2**_TIME_BITS - 1

# Why a truck is parked outside a bay: it was refused or squeezed in, it passed no site when it
# needed one, or it had time left after the sites that it passed.
CAUSES = "full sites", "no site", "early arrival"
_FULL, _NO_SITE, _EARLY = range(len(CAUSES))


def shortage(days: Sequence[Day], use: CorridorUse, beyond: Floats) -> tuple[Floats, Floats]:
    """The peak demand by day and corridor, and the unauthorised hours by day, cause and corridor.

    `beyond` has the hours beyond the bays, by day and site.
    """
    corridors = use.corridors
    peak = np.zeros((len(days), len(corridors)))
    time = np.zeros((len(days), len(CAUSES), len(corridors)))
    others = np.zeros((0, 24))
    if days[0].stops.others.any():
        others = use.shares @ days[0].stops.others
        peak += others.max(axis=1)
    for number, day in enumerate(days):
        _find_peaks(_demand_events(day, corridors, time[number]), others, peak[number])
    hours = time / HOUR
    if beyond.any():
        hours[:, _FULL] += (use.shares @ beyond.T).T
    return peak, hours


def _demand_events(day: Day, corridors: Corridors, unauthorised: Floats) -> Ints:
    """In order. The ticks on the shoulder and the street are added to `unauthorised`."""
    stops, journeys, scenario = day.stops, day.journeys, day.journeys.scenario
    events = np.empty(2 * (len(day.visits) + len(journeys)), dtype=np.int64)
    at_visits, at_ends = _corridors_of(day, corridors)
    ends = day.street_stays[0], day.on_street, at_ends
    inside = offsets(stops.rows["place"] < len(scenario.sites))[stops.starts]
    has_site = np.diff(inside)[stops.way] > 0
    closes = scenario.period or _LATEST
    count = _list_demand(
        day.visits, at_visits, *ends, has_site, journeys.counted, closes, events, unauthorised
    )
    events[:count].sort()
    return events[:count]


def _corridors_of(day: Day, corridors: Corridors) -> tuple[Ints, Ints]:
    """By visit the corridor by which its truck drives on, and by truck that by which it arrives."""
    journeys, visits, legs = day.journeys, day.visits, day.journeys.scenario.legs
    drives = np.diff(journeys.starts) > 0
    last = journeys.leg[journeys.starts[1:][drives] - 1]
    at_ends = corridors.into_node[journeys.destination]
    at_ends[drives] = corridors.at(legs.arc[last], legs.share[last] - 1e-9)
    at_visits = at_ends[visits["truck"]]
    is_on_the_way = drives[visits["truck"]] & (visits["ground"] != UNLISTED)
    at_visits[is_on_the_way] = corridors.at(*day.on_arcs(visits[is_on_the_way]))
    return at_visits, at_ends


@compiled
def _list_demand(
    visits: Records,
    at_visits: Ints,
    arrival: Ints,
    early: Ints,
    at_ends: Ints,
    has_site: Bools,
    counted: int,
    closes: int,
    events: Ints,
    unauthorised: Floats,
) -> int:
    """A stop is demand where and when its driver first asks for it.

    A refused driver is `owed` that time. Asking for it again, or spending it on the shoulder or the
    street, is no further demand. Nor is a stop at an unlisted place, whose bays are not counted
    either. Returns the number of events.
    """
    owed = np.zeros(len(arrival), np.int64)
    count = 0
    was_refused = np.zeros(len(arrival), np.bool_)

    def note(count: int, corridor: Any, begin: Any, end: Any) -> int:
        begin = max(begin, 0)
        end = min(end, closes)
        if begin >= end:
            return count
        events[count] = ((corridor << _TIME_BITS) + begin) * 2 + 1
        events[count + 1] = ((corridor << _TIME_BITS) + end) * 2
        return count + 2

    for number, visit in enumerate(visits):
        truck = visit.truck
        time = visit.time
        corridor = at_visits[number]
        if visit.ground == SHOULDER or (visit.wanted > owed[truck] and visit.ground == LISTED):
            count = note(count, corridor, time + owed[truck], time + visit.wanted)
            if visit.ground == SHOULDER and 0 <= time < closes:
                unauthorised[_FULL if was_refused[truck] else _NO_SITE, corridor] += visit.stay
        was_refused[truck] = visit.stay == REFUSED
        if visit.stay != REFUSED:
            owed[truck] = max(0, owed[truck] - visit.stay)
        elif visit.ground == LISTED:
            owed[truck] = max(owed[truck], visit.wanted)
    for truck in range(len(arrival)):
        if early[truck] > 0:
            time, corridor = arrival[truck], at_ends[truck]
            count = note(count, corridor, time + owed[truck], time + early[truck])
            if truck < counted:
                refused = min(owed[truck], early[truck])
                unauthorised[_FULL, corridor] += refused
                cause = _EARLY if has_site[truck] else _NO_SITE
                unauthorised[cause, corridor] += early[truck] - refused
    return count


@compiled
def _find_peaks(events: Ints, others: Floats, peak: Floats) -> None:
    """`others` has the bays that other traffic holds by corridor and hour, or no rows."""
    trucks = 0
    for at in range(len(events) - 1):
        trucks += 2 * (events[at] & 1) - 1
        corridor = events[at] >> (_TIME_BITS + 1)
        most = 0.0
        if trucks and len(others):
            begin = (events[at] >> 1) & _LATEST
            end = (events[at + 1] >> 1) & _LATEST
            if begin == end:
                continue
            for hour in range(begin // HOUR, min((end - 1) // HOUR + 1, begin // HOUR + 24)):
                most = max(most, others[corridor, hour % 24])
        peak[corridor] = max(peak[corridor], trucks + most)
