"""A driver with hours to spare waits them out in one stay, as late on his route as he finds room.

He enters that stay in the place's calendar, and thinks again if a stop changes his timing.
"""

from typing import NamedTuple

from ...scenarios import (
    HOUR,
    TICKS_PER_MIN,
    after_driving,
    after_stop,
    clock_with,
    fewest_stops,
    least_standing,
    may_drive,
)
from .calendars import enter, free_until, strike_out
from .next_stop import NextStop
from .offers import Prospect, prospect_at
from .records import NOWHERE, RIGID, Record, Today
from .schedule import scheduled_after
from .travel import TruckState, arrival, driving_to_go, latest_leave, spot_of


class Wait(NamedTuple):
    """It begins when any break or night at that pass ends."""

    at: int
    begin: int
    length: int


NO_WAIT = Wait(NOWHERE, 0, 0)


def plan_wait(
    today: Today, trip: Record, arrived: TruckState, stop: NextStop, at: int, before: Wait
) -> Wait:
    """The wait of a driver who comes to the pass `at`. One at a later pass is entered."""
    if (
        at < before.at < NOWHERE
        and _begin_at(today, trip, arrived, stop, before.at) == before.begin
    ):
        return before
    has_passed_places = at <= before.at < NOWHERE
    if has_passed_places:
        strike_out(today, today.passes[before.at].place, before.begin, before.length)
    elif latest_leave(today, trip, at) - arrived.time <= HOUR:
        return NO_WAIT
    prospect = prospect_at(today, trip, arrived, stop, at)
    if not (has_passed_places or has_hours_to_spare(today, trip, arrived, stop, at, prospect)):
        return NO_WAIT
    wait = _best_wait(today, trip, arrived, stop, at, prospect)
    if at < wait.at < NOWHERE:
        enter(today, today.passes[wait.at].place, wait.begin, wait.length)
    return wait


def offer_with(wait: Wait, offer: Prospect, stop: NextStop, at: int) -> Prospect:
    """The place of the wait offers all of it as one rest, and the places before it offer none."""
    if wait.at == NOWHERE:
        return offer
    if wait.at != at:
        return Prospect(0.0, offer.in_hand_min, offer.scheduled, offer.break_due, 0.0)
    minutes = (_due_at(stop, at) + wait.length) / TICKS_PER_MIN
    return Prospect(minutes, minutes, offer.scheduled, offer.break_due, 0.0)


def has_hours_to_spare(
    today: Today, trip: Record, arrived: TruckState, stop: NextStop, at: int, prospect: Prospect
) -> bool:
    """Whether he has an hour more than his scheduled rests take, or with none, than short ones do.

    Those are the rests ahead, but no more than an hour of them.
    """
    if trip.driver == RIGID or latest_leave(today, trip, at) - arrived.time <= HOUR:
        return False
    compulsory_later, rests = scheduled_after(today, trip, at)
    if compulsory_later:  # he first keeps to his schedule
        return False
    if prospect.scheduled:
        rests += max(0, round(prospect.rest_min * TICKS_PER_MIN) - _due_at(stop, at))
    if not rests:
        for later in range(at, trip.end_pass):
            rests += today.passes[later].rest
        rests = min(rests, max(HOUR, today.passes[at].rest))
    return _spare(today, trip, arrived, stop, at, prospect) > rests + HOUR


def _due_at(stop: NextStop, at: int) -> int:
    return stop.kind.length if stop.bay.at == at else 0


def _spare(
    today: Today, trip: Record, arrived: TruckState, stop: NextStop, at: int, prospect: Prospect
) -> int:
    """The time in hand beyond a stop that is due here.

    There is none before his last night. After it his duty is a limit, unless he can stay a night.
    """
    rule = today.rule
    passing = today.passes[at]
    due_here = _due_at(stop, at)
    within_duty = round(prospect.in_hand_min * TICKS_PER_MIN) - due_here
    if not rule.night:
        return within_duty
    to_go = driving_to_go(today, trip, arrived) + passing.way_in
    clock = after_driving(arrived.clock, passing.way_in)
    nights, _ = fewest_stops(rule, after_stop(rule, clock, stop.kind) if due_here else clock, to_go)
    if nights:
        return 0
    whole = latest_leave(today, trip, at) - arrived.time - 2 * passing.way_in
    whole -= least_standing(rule, clock_with(rule, rule.limit, rule.day, rule.duty), to_go)
    return whole - due_here if whole >= rule.night else within_duty


def _best_wait(
    today: Today, trip: Record, arrived: TruckState, stop: NextStop, at: int, prospect: Prospect
) -> Wait:
    """At the last place with room for all of it, or else the longest part that is over an hour."""
    spare = _spare(today, trip, arrived, stop, at, prospect)
    within_duty = round(prospect.in_hand_min * TICKS_PER_MIN) - _due_at(stop, at)
    here = latest_leave(today, trip, at) - arrived.time - 2 * today.passes[at].way_in
    first = at + (may_drive(arrived.clock) < today.passes[at].way_in)
    best = Wait(NOWHERE, 0, HOUR)
    for later in range(trip.end_pass - 1, first - 1, -1):
        passing = today.passes[later]
        there = arrival(today, trip, arrived, spot_of(today, trip, later))
        length = spare + latest_leave(today, trip, later) - there - 2 * passing.way_in - here
        begin = _begin_at(today, trip, arrived, stop, later)
        free = free_until(today, passing.place, begin, begin + max(0, length), False) - begin
        if free == length > 0:
            return Wait(later, begin, length)
        if min(free, within_duty) > best.length:
            best = Wait(later, begin, min(free, within_duty))
    return best if best.at != NOWHERE else NO_WAIT


def _begin_at(today: Today, trip: Record, arrived: TruckState, stop: NextStop, at: int) -> int:
    """When a wait at this pass would begin, after the breaks that come before it."""
    there = arrival(today, trip, arrived, spot_of(today, trip, at))
    entered = stop.kind.length if stop.bay.at <= at else 0
    breaks = max(entered, least_standing(today.rule, arrived.clock, there - arrived.time))
    return there + today.passes[at].way_in + breaks
