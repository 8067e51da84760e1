"""Driving, as the rule counts it. Delay counts as driving, and so does pulling in and out."""

from .clock import reached_at
from .compiling import step
from .pull import liking_for_unlisted
from .records import NIGHT, SHORT, SHOULDER, UNLISTED, Record, Today


@step
def drive_to(today: Today, trip: Record, there: int) -> None:
    """At a limit it stops: at an unlisted place if it has found one, or on the shoulder."""
    rule, planned, here = today.terms[0], today.planned, trip.here
    took = reached_at(today.driving, today.holds, today.clock, here, there, trip.now) - trip.now
    done = 0.0
    while rule.pause and took - done > may_drive(trip):
        run = may_drive(trip)
        drive(trip, run)
        done += run
        goes_on = trip.day > 0 and trip.off_duty > trip.now + rule.pause
        trip.stay = rule.pause if goes_on else rule.night
        where = planned[here] + done / took * (planned[there] - planned[here])
        has_a_place = liking_for_unlisted(trip, rule, SHORT if goes_on else NIGHT) > 0
        record(today, trip, UNLISTED if has_a_place else SHOULDER, trip.stay, where)
        stand(trip, rule)
    drive(trip, took - done)
    trip.here = there


@step
def drive(trip: Record, time: float) -> None:
    trip.now += time
    trip.stretch -= time
    trip.day -= time


@step
def stand(trip: Record, rule: Record) -> None:
    """Take the stay. One that is long enough is a break, or a night."""
    stay, trip.stay = trip.stay, 0
    trip.now += stay
    if stay >= rule.pause:
        trip.had_grace |= trip.grace > 0 and trip.stretch < 0
        trip.stretch, trip.grace, trip.overdue = rule.limit, 0, False
        trip.to_search, trip.breaks = rule.search, trip.breaks + 1
    if rule.night and stay >= rule.night:
        trip.day, trip.off_duty, trip.had_grace = rule.day, trip.now + rule.duty, False
        trip.on_plan &= trip.booked_night
        trip.booked_night, trip.nights = False, trip.nights + 1


@step
def record(today: Today, trip: Record, stop: int, stay: float, where: float) -> None:
    """Visits for which there is no room are only counted, and the day is then played again."""
    terms = today.terms[0]
    if terms.visits < len(today.visits):
        visit = today.visits[terms.visits]
        visit.truck, visit.stop, visit.time = trip.number, stop, trip.now
        visit.stay, visit.wanted, visit.where = stay, trip.stay, where
    terms.visits += 1


@step
def may_drive(trip: Record) -> float:
    return max(0.0, min(trip.stretch + trip.grace, trip.day, trip.off_duty - trip.now))
