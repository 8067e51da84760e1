"""A driver's next break or night: which it is, when he starts to look, and where he takes it."""

from typing import NamedTuple

from ...scenarios import (
    NO_STOP,
    StopKind,
    kind_of_stay,
    least_standing,
    may_drive,
    stop_at_limit,
)
from .calendars import enter, has_room, strike_out
from .place_choice import rank_places
from .records import COMPULSORY, NOWHERE, REFUSED, Record, Today
from .schedule import (
    arrival_as_scheduled,
    give_up_hold,
    leave_schedule,
    next_compulsory_booking,
    scheduled_after,
)
from .travel import (
    TruckState,
    arrival,
    driven_to,
    driving_in_sight,
    driving_to_go,
    end_of,
    real_time,
    spot_of,
    time_of_limit,
)
from .visits import record_at_place


class Bay(NamedTuple):
    """A break or night that is entered in a place's calendar."""

    at: int
    begin: int
    is_scheduled: bool
    squeezes: bool  # in beyond the bays


NO_BAY = Bay(NOWHERE, 0, False, False)


class NextStop(NamedTuple):
    """A stop with no bay is made on the roadside, after the pass `last`."""

    kind: StopKind
    search_from: int  # the pass at which the driver will choose his place, if he has not yet
    last: int  # the last pass that he reaches before the stop
    bay: Bay


def next_stop(today: Today, trip: Record, progress: TruckState, at: int) -> NextStop:
    """The stop that the rule demands next of a truck that sets out towards the pass `at`."""
    kind = NO_STOP
    search_from = NOWHERE
    last = trip.end_pass - 1
    if not today.rule.pause:
        return NextStop(kind, search_from, last, NO_BAY)
    if driving_in_sight(today, trip, progress) > max(0, may_drive(progress.clock)):
        kind = stop_at_limit(today.rule, progress.clock, driving_to_go(today, trip, progress))
        last = _last_by(today, trip, progress, at, time_of_limit(progress))
        search_from = _start_of_search(today, trip, progress, at, last)
    booking = next_compulsory_booking(today, trip, at)
    if booking < trip.end_booking and today.bookings.at[booking] <= last:
        search_from = min(search_from, today.bookings.at[booking])
    return NextStop(kind, search_from, last, NO_BAY)


def choose_place(
    today: Today, trip: Record, progress: TruckState, stop: NextStop, at: int
) -> NextStop:
    """Enter the stop at its scheduled site, or else at the best place that will have room."""
    booking = next_compulsory_booking(today, trip, at)
    if booking < trip.end_booking:
        give_up_hold(today, booking)
        kind = kind_of_stay(today.rule, progress.clock, today.bookings.compulsory[booking])
        scheduled = Bay(today.bookings.at[booking], 0, True, False)
        bay = _with_room(today, trip, progress, at, kind, scheduled)
        if bay.at != NOWHERE and not _can_spare_a_break(today, trip, progress, stop, at):
            return _entered(today, kind, bay)
        leave_schedule(today, trip)
    if not stop.kind.length:
        return NextStop(stop.kind, NOWHERE, stop.last, NO_BAY)
    bay = _best_bay(today, trip, progress, stop, at)
    if bay.at == NOWHERE:
        return NextStop(stop.kind, NOWHERE, stop.last, NO_BAY)
    return _entered(today, stop.kind, bay)


def must_use_roadside(
    today: Today, trip: Record, progress: TruckState, stop: NextStop, at: int
) -> bool:
    """Whether the driver reaches his limit before the pass `at`, and before his trip ends."""
    if not stop.kind.length or at <= stop.last:
        return False
    return time_of_limit(progress) < arrival(today, trip, progress, end_of(today, trip))


def after_passing(
    today: Today, trip: Record, progress: TruckState, stop: NextStop, at: int, stay: int
) -> NextStop:
    """The next stop, once a stay, a refusal or a skipped rest at `at` has changed the timing."""
    bay = stop.bay
    is_rested = 0 < stop.kind.length <= stay
    if bay.at == at:
        return next_stop(today, trip, progress, at + 1)
    if bay.at != NOWHERE:
        strike_out(today, today.passes[bay.at].place, bay.begin, stop.kind.length)
        if bay.is_scheduled or not is_rested:
            kind = _as_now_owed(today, progress, stop.kind)
            moved = _with_room(today, trip, progress, at + 1, kind, bay)
            if moved.at != NOWHERE:
                return _entered(today, kind, moved)
        if bay.is_scheduled:
            leave_schedule(today, trip)
    anew = next_stop(today, trip, progress, at + 1)
    found_all_full = stop.kind.length > 0 and stop.search_from == NOWHERE and bay.at == NOWHERE
    if found_all_full and not is_rested:
        return NextStop(anew.kind, NOWHERE, anew.last, NO_BAY)
    return anew


def can_keep_stop(today: Today, trip: Record, later: TruckState, stop: NextStop, at: int) -> bool:
    """Whether a truck that leaves the pass `at` this much later keeps its bay, or its choice."""
    if stop.bay.at == NOWHERE:
        if stop.search_from == NOWHERE or stop.last == at:
            return True
        return _last_by(today, trip, later, at + 1, time_of_limit(later)) >= stop.last
    place = today.passes[stop.bay.at].place
    strike_out(today, place, stop.bay.begin, stop.kind.length)
    moved = _with_room(today, trip, later, at + 1, _as_now_owed(today, later, stop.kind), stop.bay)
    enter(today, place, stop.bay.begin, stop.kind.length)
    return moved.at != NOWHERE


def _as_now_owed(today: Today, progress: TruckState, kind: StopKind) -> StopKind:
    """A rest that counts as a part of the break shortens what is left of it."""
    return kind if kind.ends_day else kind_of_stay(today.rule, progress.clock, progress.clock.pause)


def _last_by(today: Today, trip: Record, progress: TruckState, at: int, limit: int) -> int:
    """The last pass from `at` on that the truck reaches by a time, or else the one before `at`."""
    beyond = trip.end_pass
    while at < beyond:
        middle = (at + beyond) // 2
        if arrival(today, trip, progress, spot_of(today, trip, middle)) <= limit:
            at = middle + 1
        else:
            beyond = middle
    return at - 1


def _start_of_search(today: Today, trip: Record, progress: TruckState, at: int, last: int) -> int:
    """The first pass within `sim.search_min` of the limit, or else the last chance before that.

    Only a place that exists today counts as a last chance. A small new site must not make drivers
    give up a large one before it.
    """
    limit = time_of_limit(progress)
    start = NOWHERE
    has_a_chance = False
    for earlier in range(last, at - 1, -1):
        passing = today.passes[earlier]
        time = arrival(today, trip, progress, spot_of(today, trip, earlier))
        if has_a_chance and time < limit - today.habits.search:
            break
        start = earlier
        if today.places[passing.place].exists and time + passing.way_in <= limit:
            has_a_chance = True
    return start


def _can_spare_a_break(
    today: Today, trip: Record, progress: TruckState, stop: NextStop, at: int
) -> bool:
    """Whether the schedule spends buffer on a break that delay has left the driver no time for."""
    passing = today.passes[at]
    scheduled, _ = scheduled_after(today, trip, at - 1)
    now = arrival(today, trip, progress, spot_of(today, trip, at))
    in_hand = real_time(today, trip.deadline - passing.left - passing.reserve) - now
    of_whole_trip, _ = scheduled_after(today, trip, trip.first_pass - 1)
    is_forced_by_sites = of_whole_trip > trip.slack + trip.deadline - trip.due
    if in_hand >= scheduled or is_forced_by_sites:
        return False
    to_go = driving_to_go(today, trip, progress)
    if scheduled < least_standing(today.rule, progress.clock, to_go) + today.rule.pause:
        return False
    if not stop.kind.length:
        return True
    ranking = rank_places(today, trip, progress, stop.kind, range(at, stop.last + 1), 0)
    return ranking.with_a_bay != NOWHERE and not ranking.strands


def _best_bay(today: Today, trip: Record, progress: TruckState, stop: NextStop, at: int) -> Bay:
    """A driver who does not get his favourite counts as refused there, and loses no time by it."""
    ranking = rank_places(today, trip, progress, stop.kind, range(at, stop.last + 1), 0)
    if ranking.favourite == NOWHERE:
        return NO_BAY
    is_all_full = ranking.with_a_bay == NOWHERE and ranking.beyond_the_bays == NOWHERE
    favourite = ranking.favourite
    grace = progress.clock.grace
    if is_all_full and grace:
        widened = range(
            at, _last_by(today, trip, progress, at, time_of_limit(progress) + grace) + 1
        )
        ranking = rank_places(today, trip, progress, stop.kind, widened, grace)
    squeezes = ranking.with_a_bay == NOWHERE
    chosen = ranking.beyond_the_bays if squeezes else ranking.with_a_bay
    if chosen != favourite:
        there = driven_to(today, trip, progress, spot_of(today, trip, favourite))
        record_at_place(today, trip, there, favourite, COMPULSORY, (REFUSED, stop.kind.length), 0)
    if chosen == NOWHERE:
        return NO_BAY
    time = arrival(today, trip, progress, spot_of(today, trip, chosen))
    return Bay(chosen, time + today.passes[chosen].way_in, False, squeezes)


def _with_room(
    today: Today, trip: Record, progress: TruckState, at: int, kind: StopKind, bay: Bay
) -> Bay:
    """The bay from the time at which the truck will now be there, if it is in reach and free."""
    passing = today.passes[bay.at]
    if bay.is_scheduled:
        arrived = arrival_as_scheduled(today, trip, progress, at, bay.at)
    else:
        arrived = driven_to(today, trip, progress, spot_of(today, trip, bay.at))
    begin = arrived.time + passing.way_in
    is_in_reach = may_drive(arrived.clock) >= passing.way_in
    if is_in_reach and has_room(today, passing.place, begin, kind.length, bay.squeezes):
        return Bay(bay.at, begin, bay.is_scheduled, bay.squeezes)
    return NO_BAY


def _entered(today: Today, kind: StopKind, bay: Bay) -> NextStop:
    enter(today, today.passes[bay.at].place, bay.begin, kind.length)
    return NextStop(kind, NOWHERE, bay.at, bay)
