"""What a driver knows on coming to an open place: above all, how much time he has in hand."""

from typing import NamedTuple

from ...scenarios import (
    TICKS_PER_MIN,
    Clock,
    Rule,
    after_driving,
    after_stop,
    fewest_stops,
    kind_of_stay,
    least_standing,
    may_drive,
)
from .next_stop import NextStop, can_keep_stop
from .records import Record, Today
from .schedule import next_booking, scheduled_after
from .travel import TruckState, after_stay, driving_to_go, latest_leave, real_time


class Prospect(NamedTuple):
    """The numbers of an `Offer` that the built-in drivers read."""

    rest_min: float
    in_hand_min: float
    scheduled: bool
    break_due: bool
    scheduled_later_min: float


def offer_at(today: Today, trip: Record, arrived: TruckState, stop: NextStop, at: int) -> Prospect:
    """The prospect, with no time in hand if a rest here would spoil the next break or night."""
    own = prospect_at(today, trip, arrived, stop, at)
    stay = round(min(own.rest_min, own.in_hand_min) * TICKS_PER_MIN)
    if own.break_due or not (stay and today.rule.pause):
        return own
    if _is_harmless(today, trip, arrived, stop, at, stay, own.scheduled):
        return own
    return Prospect(own.rest_min, 0.0, own.scheduled, own.break_due, own.scheduled_later_min)


def prospect_at(
    today: Today, trip: Record, arrived: TruckState, stop: NextStop, at: int
) -> Prospect:
    """It does not depend on other trucks."""
    passing = today.passes[at]
    booking = next_booking(today, trip, at)
    is_scheduled = booking < trip.end_booking and today.bookings.at[booking] == at
    rest = today.bookings.stay[booking] if is_scheduled else passing.rest
    compulsory_later, rests_later = scheduled_after(today, trip, at)
    leave = latest_leave(today, trip, at)
    if is_scheduled and compulsory_later:  # a schedule may let its breaks run into the window
        leave = real_time(today, trip.deadline - passing.left - passing.reserve)
    in_hand = leave - arrived.time - 2 * passing.way_in
    if today.rule.pause and in_hand > 0:
        in_hand = _within_rule(
            today, trip, arrived, stop, at, (in_hand, compulsory_later), is_scheduled
        )
    return Prospect(
        rest / TICKS_PER_MIN,
        max(0, in_hand) / TICKS_PER_MIN,
        is_scheduled,
        stop.bay.at == at,
        rests_later / TICKS_PER_MIN,
    )


def _within_rule(
    today: Today,
    trip: Record,
    arrived: TruckState,
    stop: NextStop,
    at: int,
    times: tuple[int, int],
    is_scheduled: bool,
) -> int:
    """The time in hand, less that of the breaks and nights to come, and within the duty.

    `times` has the time in hand without those, and the time of the scheduled ones. Until his last
    night, a driver makes no rest that is not scheduled, as it would shorten his day.
    """
    rule = today.rule
    passing = today.passes[at]
    in_hand, scheduled_stops = times
    clock = after_driving(arrived.clock, passing.way_in)
    due_here = stop.kind.length if stop.bay.at == at else 0
    if due_here:
        clock = after_stop(rule, clock, stop.kind)
    to_go = max(passing.left + passing.reserve, driving_to_go(today, trip, arrived))
    nights, breaks = fewest_stops(rule, clock, to_go + passing.way_in)
    standing = least_standing(rule, clock, to_go + passing.way_in)
    access = (nights + breaks) * 2 * passing.way_in
    kept = (
        max(standing, scheduled_stops) if is_scheduled else max(standing + access, scheduled_stops)
    )
    if is_scheduled and (nights or scheduled_stops >= rule.night > 0):
        return in_hand - kept
    if nights:
        free = min(in_hand - kept, due_here)
    else:
        free = min(in_hand, due_here + clock.duty - to_go - passing.way_in) - kept
    return free if due_here else _with_part_of_break(rule, clock, stop, free, passing.rest)


def _with_part_of_break(rule: Rule, clock: Clock, stop: NextStop, free: int, rest: int) -> int:
    """A stay that counts as a part of the next break comes off that break, and so costs no time."""
    if not stop.kind.length or stop.kind.ends_day:
        return free
    most_saved = clock.pause - rule.last_part
    stay = min(rest, free + most_saved)
    return stay if kind_of_stay(rule, clock, stay).is_a_part else free


def _is_harmless(
    today: Today,
    trip: Record,
    arrived: TruckState,
    stop: NextStop,
    at: int,
    stay: int,
    is_scheduled: bool,
) -> bool:
    """Whether a rest keeps the limits. An unscheduled one must also cost no stop and no bay."""
    rule = today.rule
    way_in = today.passes[at].way_in
    rested = after_stay(today, arrived, way_in, stay)
    if may_drive(arrived.clock) < way_in or may_drive(rested.clock) < 0:
        return False
    if is_scheduled:
        return True
    to_go = driving_to_go(today, trip, arrived)
    if least_standing(rule, rested.clock, to_go) > least_standing(rule, arrived.clock, to_go):
        return False
    return can_keep_stop(today, trip, rested, stop, at)
