"""A trip's lawful path through the bays that are still free, compiled with numba.

The search is depth first, and tries the furthest site in reach first, so stops are late. Its state
is the last stop, the time rested, and how far the three limits let the truck drive. A state tries
only the sites that no state as good has tried, so the search needs no table of all stays.

The stays are those that `problem/schedules.py` describes.
"""

from functools import partial
from typing import Any

from ...scenarios import Bools, Ints, compiled
from ..problem.limits import limits_after
from ..search.board import NONE
from .ledger import Ledger

# Nothing here allocates. Without reference counting it compiles and runs several times faster.
_entry = partial(compiled, allocates=False)

Record = Any
_NIGHT, _BREAK, _REST, _LAST_BREAK, _FIRST_CUT = range(5)  # a site's options, in the order tried
_SKIP, _NO_MORE = 0, -1  # in place of an option's length
_MOST_WORK = 200_000  # stays tried for one trip: more find a rare path, and take longer to give up


def _cells(ledger: Ledger, begin: int, length: int) -> tuple[int, int]:
    """The first cell that a stay holds, and their number."""
    terms = ledger.terms[0]
    first = begin // terms.cell
    last = (begin + length + terms.lag - 1) // terms.cell
    return first % ledger.load.shape[1], last - first + 1


def _stays_below(ledger: Ledger, site: int, begin: int, length: int, most: int) -> bool:
    """Whether a site's load is below `most` throughout a stay."""
    (cell, count) = _cells(ledger, begin, length)
    cells = ledger.load.shape[1]
    for _ in range(count):
        if ledger.load[site, cell] >= most:
            return False
        cell = cell + 1 if cell + 1 < cells else 0
    return count <= cells


def _occupy(ledger: Ledger, trip: Record, change: int) -> None:
    """Hold the bays of a trip's stops, or free them with -1."""
    trip.rested = 0
    for at in range(trip.path, trip.path + trip.stops):
        stop = ledger.stops[at]
        cell, count = _cells(ledger, stop.begin, stop.length)
        for _ in range(count):
            ledger.load[stop.site, cell] += change
            cell = cell + 1 if cell + 1 < ledger.load.shape[1] else 0
        trip.rested += stop.length + ledger.sites[stop.site].access


def _lift(ledger: Ledger, trip: Record) -> None:
    """Take a trip's stops away, and save them."""
    _occupy(ledger, trip, -1)
    for at in range(trip.path, trip.path + trip.stops):
        ledger.saved[at] = ledger.stops[at]
    trip.saved_stops = trip.stops
    trip.stops = 0
    trip.rested = 0


def _list_places(ledger: Ledger, trip: Record) -> None:
    terms = ledger.terms[0]
    count = 0
    ahead = 0
    for at in range(trip.first, trip.last):
        passing = ledger.passes[at]
        if ledger.sites[passing.site].bays:
            ledger.places[count].site = passing.site
            ledger.places[count].at = passing.at
            count += 1
    for place in range(count - 1, -1, -1):
        site = ledger.sites[ledger.places[place].site]
        ahead += site.access + max(site.rest, terms.pause * trip.must_break)
        ledger.places[place].ahead = ahead
    terms.places = count


def _least_stopping(terms: Record, trip: Record, state: Record) -> int:
    """A lower bound on the breaks and nights to come, which is 0 only if there are none."""
    stops = max(0, -((state.reach - trip.end) // (terms.limit - terms.margin)))
    nights = max(0, -((min(state.day, state.duty) - trip.end) // (terms.day - terms.margin)))
    return nights * terms.night + max(0, stops - nights) * terms.pause


def _may_fill(terms: Record, time: int, nights: int) -> bool:
    """Whether some breaks and at most so many nights, with their access, might take this long."""
    for slept in range(nights + 1):
        by_day = time - slept * terms.night
        breaks = (by_day - slept * terms.least_access) // (terms.pause + terms.least_access)
        most = breaks * terms.pause + (breaks + slept) * terms.most_access
        if breaks >= 0 and by_day <= most:
            return True
    return False


def _time_for(trip: Record, state: Record) -> int:
    """For all stops of a path through this state."""
    return trip.time - trip.leeway * state.only_breaks


def _length(terms: Record, trip: Record, state: Record, rest: int, left: int, may_cut: bool) -> int:
    """The length of the state's next option, at a site where it has `left` for a stay."""
    option = state.next_option
    longest = max(rest, terms.pause * trip.must_break)
    if option == _NIGHT:
        if not state.nights or left < terms.night:
            return _SKIP
        return terms.night if state.only_breaks and terms.night < left else max(terms.night, rest)
    if state.only_breaks:
        if option > _BREAK or left < terms.pause:
            return _NO_MORE
        return terms.pause if terms.pause < left else _SKIP if 0 < terms.night <= rest else longest
    if option == _BREAK:
        return longest if rest < longest <= left else _SKIP
    if option == _REST:
        return rest if trip.buffer or rest == longest else _SKIP
    if option == _LAST_BREAK:
        return longest if rest < left < longest else _SKIP
    if not may_cut:
        return _NO_MORE
    left -= trip.leeway
    cut = (left - 1) % terms.grain + 1 + (option - _FIRST_CUT) * terms.grain
    if cut >= min(longest, left):
        return _NO_MORE
    return cut if cut != rest and _may_fill(terms, left - cut, state.nights) else _SKIP


def _stop(ledger: Ledger, trip: Record, state: Record, then: Record, length: int) -> None:
    """Make `then` the state after a stay at the next place. Access counts as driving."""
    terms = ledger.terms[0]
    place = ledger.places[state.next_place]
    access = ledger.sites[place.site].access
    then.only_breaks = state.only_breaks or state.next_option >= _FIRST_CUT
    time = _time_for(trip, then)
    stood = min(length, time - state.rested - access)  # it leaves when its time is up
    then.place = state.next_place
    then.length = length
    then.stops = state.stops + 1
    then.begin = trip.depart + place.at + state.rested - state.stops * terms.lag + access // 2
    then.rested = state.rested + length + access
    then.nights = state.nights - (state.next_option == _NIGHT)
    limits = state.reach, state.day, state.duty
    reach, day, duty = limits_after(terms, limits, place.at, access, stood)
    # Limits that can no longer be met are all alike, so that more states compare as equal.
    left = max(0, time - then.rested)
    beyond = trip.end + (left if terms.most_access else 0)
    then.reach = min(reach, beyond)
    then.day = min(day, beyond)
    then.duty = min(duty, trip.end + left)
    then.owed = _least_stopping(terms, trip, then)


def _is_as_good(terms: Record, trip: Record, one: Record, other: Record) -> bool:
    """Whether a state can make every stay that the other can, at the places after both.

    A truck with tighter limits may have a break to cut a rest short for, which the other lacks.
    That rarely helps it, but a search that is to prove something must try both.
    """
    alike = (
        one.rested == other.rested
        and one.stops * terms.lag == other.stops * terms.lag
        and one.nights == other.nights
        and one.only_breaks == other.only_breaks
        and one.owed == other.owed
    )
    if terms.proving and trip.must_break:
        return (
            alike and one.reach == other.reach and one.day == other.day and one.duty == other.duty
        )
    return alike and one.reach >= other.reach and one.day >= other.day and one.duty >= other.duty


def _keep(ledger: Ledger, trip: Record) -> int:
    """Keep the newest state. It starts at the furthest place that no state as good has tried."""
    terms = ledger.terms[0]
    number = terms.states
    state = ledger.states[number]
    furthest = terms.places - 1
    state.bucket = state.rested % len(ledger.buckets)
    rival = state.next_in_bucket = ledger.buckets[state.bucket]
    while rival != NONE and not _is_as_good(terms, trip, ledger.states[rival], state):
        rival = ledger.states[rival].next_in_bucket
    if rival != NONE:
        furthest = ledger.states[rival].place
    while furthest >= 0 and ledger.places[furthest].at > min(state.reach, state.day, state.duty):
        furthest -= 1
    state.next_place = furthest
    state.next_option = 0
    if furthest > state.place:
        ledger.buckets[state.bucket] = number
    terms.states += 1
    return int(number)


def _next_length(ledger: Ledger, trip: Record, state: Record, to_beat: int, may_cut: bool) -> int:
    """That of the next option, if the next place is in reach and a path from it could be best."""
    terms = ledger.terms[0]
    place = ledger.places[state.next_place]
    site = ledger.sites[place.site]
    left = _time_for(trip, state) - state.rested - site.access
    in_reach = place.at + site.access // 2 <= min(state.reach, state.day, state.duty)
    most = state.rested + place.ahead + state.nights * terms.night
    if left <= 0 or not in_reach or most <= to_beat:
        return _NO_MORE
    return _length(terms, trip, state, site.rest, left, may_cut)


def _write_path(ledger: Ledger, trip: Record, state: Record) -> None:
    trip.stops = state.stops
    trip.rested = state.rested
    for at in range(trip.path + trip.stops - 1, trip.path - 1, -1):
        stop = ledger.stops[at]
        stop.site = ledger.places[state.place].site
        stop.begin = state.begin
        stop.length = state.length
        state = ledger.states[state.before]


def _set_out(ledger: Ledger, trip: Record) -> int:
    """Forget the last search, and make the state in which a trip leaves its origin."""
    terms, start = ledger.terms[0], ledger.states[0]
    for number in range(terms.states):
        ledger.buckets[ledger.states[number].bucket] = NONE
    terms.states = start.stops = start.rested = start.only_breaks = 0
    start.place = NONE
    start.before = NONE
    start.nights = trip.nights
    start.reach = trip.reach
    start.day = trip.day
    start.duty = trip.duty
    return _keep(ledger, trip)


def _search(ledger: Ledger, trip: Record, partial: bool, may_cut: bool) -> None:
    """Give a trip the first path that serves it, or if `partial` the one that rests longest."""
    terms = ledger.terms[0]
    current = _set_out(ledger, trip)
    enough = max(1, trip.buffer)
    most_work = terms.work + _MOST_WORK
    while current != NONE and trip.rested < enough:
        state = ledger.states[current]
        if terms.work > most_work or terms.states == len(ledger.states):
            trip.gave_up = True
            return
        if state.next_place <= state.place:
            current = state.before
            continue
        terms.work += 1
        length = _next_length(ledger, trip, state, trip.rested if partial else enough - 1, may_cut)
        if length == _NO_MORE:
            state.next_place = state.next_place - 1
            state.next_option = 0
            continue
        then = ledger.states[terms.states]
        possible = length != _SKIP and _can_stay(ledger, trip, state, then, length)
        state.next_option += 1
        if possible:
            then.before = current
            is_time_up = then.rested >= _time_for(trip, then)
            may_end = not then.owed and (is_time_up or not then.only_breaks)
            if may_end and then.rested > trip.rested and (partial or then.rested >= enough):
                _write_path(ledger, trip, then)
            current = _keep(ledger, trip)


def _can_stay(ledger: Ledger, trip: Record, state: Record, then: Record, length: int) -> bool:
    """Whether a stay has a bay, and leaves time for the breaks and nights that must follow."""
    _stop(ledger, trip, state, then, length)
    if then.owed > max(0, _time_for(trip, then) - then.rested):
        return False
    if state.next_option >= _FIRST_CUT and not then.owed:  # it would be cut short for nothing
        return False
    site = ledger.places[then.place].site
    return _stays_below(ledger, site, then.begin, length, ledger.sites[site].bays)


def _has_no_bed(ledger: Ledger, trip: Record) -> bool:
    """Whether a trip must sleep, and every site in reach is full whenever it could arrive there.

    This only saves time: the search would try every way to spend the day before it found that.
    """
    terms = ledger.terms[0]
    limit = min(trip.day, trip.duty)
    latest = trip.time - terms.night  # the most that its earlier stops can delay it
    if limit >= trip.end or latest >= terms.night or terms.lag:
        return False
    for number in range(terms.places):
        place = ledger.places[number]
        site = ledger.sites[place.site]
        begin = trip.depart + place.at + site.access // 2 + latest
        if place.at <= limit and _stays_below(
            ledger, place.site, begin, terms.night - latest, site.bays
        ):
            return False
    return True


def _settle(ledger: Ledger, trip: Record, partial: bool) -> None:
    trip.gave_up = False
    _list_places(ledger, trip)
    # A stay is cut short only where no path of whole stays serves the trip.
    attempts = 2 if trip.must_break and trip.buffer else 1
    for attempt in range(0 if _has_no_bed(ledger, trip) else attempts):
        _search(ledger, trip, partial, attempt > 0)
    _occupy(ledger, trip, 1)
    ledger.terms[0].work += trip.last - trip.first


def _put_back(ledger: Ledger, trip: Record) -> None:
    _occupy(ledger, trip, -1)
    trip.stops = trip.saved_stops
    for at in range(trip.path, trip.path + trip.stops):
        ledger.stops[at] = ledger.saved[at]
    _occupy(ledger, trip, 1)


@_entry
def settle(ledger: Ledger, trips: Ints, partial: bool) -> None:
    """Schedule each of these trips in turn. One that has stops keeps them if it finds worse."""
    for number in trips:
        trip = ledger.trips[number]
        had = min(trip.rested, max(1, trip.buffer))
        if had:
            _lift(ledger, trip)
        _settle(ledger, trip, partial)
        if trip.rested < had:
            _put_back(ledger, trip)


@_entry
def lift(ledger: Ledger, trips: Ints) -> None:
    """Take away these trips' stops."""
    for number in trips:
        _lift(ledger, ledger.trips[number])


@_entry
def lift_excess(ledger: Ledger, site: int, trips: Ints, lifted: Bools) -> None:
    """Lift and mark each trip that has a stop at this site while it is overfull, last first."""
    most = ledger.sites[site].bays + 1
    for index in range(len(trips) - 1, -1, -1):
        trip = ledger.trips[trips[index]]
        for at in range(trip.path, trip.path + trip.stops):
            stop = ledger.stops[at]
            if stop.site == site and not _stays_below(ledger, site, stop.begin, stop.length, most):
                lifted[index] = True
        if lifted[index]:
            _lift(ledger, trip)
    ledger.terms[0].work += len(trips)


@_entry
def put_back(ledger: Ledger, trips: Ints) -> None:
    """Give these trips the stops that they had when they were last lifted."""
    for number in trips:
        _put_back(ledger, ledger.trips[number])
