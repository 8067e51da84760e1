"""One truck's way through a day: where it drives, what it is offered, and what it asks for."""

import math

from ...scenarios import TICKS_PER_MIN
from .. import drivers
from .ahead import Ahead
from .clock import real_at, road_at
from .compiling import step
from .pull import parks_next_door
from .records import NIGHT, PLAN, REFUSED, RIGID, SHORT, SKIPPED, UNLISTED, Record, Today
from .rule import judge
from .site import admit, is_full
from .tachograph import drive, drive_to, may_drive, record, stand

# A trip has the fields of an offer that the built-in drivers read.
_first_free, _plan, _rigid = map(step, (drivers.first_free, drivers.plan, drivers.rigid))


@step
def drive_to_next_stop(today: Today, trip: Record) -> bool:
    """Drive until its built-in driver pulls in and asks for a bay. False if it arrives first."""
    while not trip.stay and drive_to_next_site(today, trip):
        if trip.driver == PLAN:
            decide(today, trip, _plan(trip))
        elif trip.driver == RIGID:
            decide(today, trip, _rigid(trip))
        else:
            decide(today, trip, _first_free(trip))
    return trip.stay > 0


@step
def drive_to_next_site(today: Today, trip: Record) -> bool:
    """And see what it offers. With no open site left, drive to the destination."""
    trip.stop += 1
    if trip.stop >= trip.end_stop:
        drive_to(today, trip, trip.destination)
        return False
    drive_to(today, trip, trip.origin + today.stops[trip.stop].leg)
    _offer(today, trip)
    return True


@step
def decide(today: Today, trip: Record, minutes: float) -> None:
    """Pull in if the driver's answer is worth a stop, as a whole scheduled rest always is.

    A break or night that is due is taken in full, whatever the answer.
    """
    minutes = max(minutes, trip.due_stay / TICKS_PER_MIN)
    stay = round(minutes * TICKS_PER_MIN)
    if stay >= today.terms[0].shortest or (trip.scheduled and minutes >= trip.rest_min):
        trip.stay = stay
        drive(trip, today.stops[trip.stop].way_in)
        kind = NIGHT if stay >= today.terms[0].night > 0 else SHORT
        if parks_next_door(trip, today.sites, today.stops[trip.stop], kind):
            _stay(today, trip, UNLISTED)
        elif _finds_it_full(today, trip):  # already, so it need not wait for the clock to know
            _refused(today, trip)
    elif trip.scheduled:
        record(today, trip, trip.stop, SKIPPED, today.planned[trip.here])


@step
def ask_for_a_bay(today: Today, trip: Record) -> None:
    """When the shared clock has reached its own."""
    if _finds_it_full(today, trip):
        _refused(today, trip)
    else:
        admit(today, today.sites[today.stops[trip.stop].site], trip.now, trip.stay)
        _stay(today, trip, trip.stop)


@step
def _finds_it_full(today: Today, trip: Record) -> bool:
    return is_full(today, today.sites[today.stops[trip.stop].site], trip.now, trip.urgency)


@step
def _stay(today: Today, trip: Record, place: int) -> None:
    """And pull out again."""
    record(today, trip, place, trip.stay, today.planned[trip.here])
    stand(trip, today.terms[0])
    drive(trip, today.stops[trip.stop].way_in)
    if trip.to_make_up and not trip.scheduled:
        trip.to_make_up -= 1


@step
def _refused(today: Today, trip: Record) -> None:
    """Pull out again. Some rules let a driver who came for a break go on a little longer."""
    record(today, trip, trip.stop, REFUSED, today.planned[trip.here])
    drive(trip, today.stops[trip.stop].way_in)
    trip.stay = 0
    trip.to_make_up += trip.scheduled
    if trip.break_due and not trip.had_grace:
        trip.grace = today.terms[0].grace
    if trip.break_due:
        trip.to_search = min(trip.to_search, may_drive(trip))


@step
def _offer(today: Today, trip: Record) -> None:
    stop, rule = today.stops[trip.stop], today.terms[0]
    stay, booked = stop.rest, 0.0
    trip.scheduled = (
        trip.booking < trip.end_booking and today.bookings[trip.booking].stop == trip.stop
    )
    if trip.scheduled:
        stay, booked = today.bookings[trip.booking].stay, today.bookings[trip.booking].compulsory
        trip.booking += 1
    latest = real_at(today.clock, trip.due - stop.left - stop.reserve) - 2 * stop.way_in
    in_hand = max(0.0, latest - trip.now)
    if rule.pause:
        trip.due_stay, free = judge(trip, _ahead(today, trip), rule, booked, in_hand)
        trip.break_due, in_hand = trip.due_stay > 0, min(in_hand, max(0.0, free))
    trip.rest_min, trip.in_hand_min = stay / TICKS_PER_MIN, in_hand / TICKS_PER_MIN


@step
def _ahead(today: Today, trip: Record) -> Ahead:
    stops, clock, pace = today.stops[trip.stop : trip.end_stop], today.clock, 1.0
    left, reserve = stops[0].left, stops[0].reserve
    if clock.size and left + reserve:
        there = real_at(clock, road_at(clock, trip.now) + left + reserve)
        pace = max(1.0, (there - trip.now) / (left + reserve))
    return Ahead(stops, today.sites, trip.usual_way_in, pace, reserve / math.sqrt(left or 1.0))
