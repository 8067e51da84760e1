"""How a driver with no schedule ranks the places for a break or a night. It is a logit model.

His *liking* for a place is ln(pull) plus a Gumbel draw, and he has one for the roadside too. The
draw depends on the seed, the day, the truck and the place, and never on the plan. So a further
place adds one entry to his ranking and leaves the others as they were.

He considers the places that he likes better than the roadside, and that cost his trip no further
stop. Those that leave him a place for his later stops come first. Then he ranks by liking, less
the driving time that he would give up there as a share of `sim.search_min`.
"""

import math
from typing import NamedTuple

from ...scenarios import (
    Clock,
    Rule,
    StopKind,
    after_driving,
    after_stop,
    may_drive,
    standing_with,
    stop_at_limit,
)
from .calendars import has_room
from .records import NOWHERE, Record, Today
from .travel import TruckState, arrival, driving_to_go, spot_of

_ROADSIDE = -1  # in place of the number of a place
_BITS = 0xFFFFFFFF


class Ranking(NamedTuple):
    """A driver's best passes, each of which may be `NOWHERE`."""

    favourite: int
    with_a_bay: int
    beyond_the_bays: int
    strands: bool  # whether that with a bay leaves him with no place for a later stop


def rank_places(
    today: Today, trip: Record, progress: TruckState, kind: StopKind, passes: range, grace: int
) -> Ranking:
    """Rank those of these passes that the truck can reach, with so much grace on its stretch."""
    roadside = today.habits.log_roadside_pull + _gumbel(trip, _ROADSIDE, kind)
    to_go = driving_to_go(today, trip, progress)
    favourite = with_a_bay = beyond_the_bays = NOWHERE
    best = best_with_a_bay = best_beyond = (-math.inf, -math.inf)
    clock = progress.clock
    reach = min(clock.stretch + grace, clock.day, clock.duty)
    for at in range(passes.stop - 1, passes.start - 1, -1):
        place, way_in = today.passes[at].place, today.passes[at].way_in
        drive = arrival(today, trip, progress, spot_of(today, trip, at)) - progress.time
        given_up = abs(may_drive(clock) - drive - way_in)
        liking = _liking(today, trip, place, kind)
        score = liking - given_up / max(1, today.habits.search)
        if drive + way_in > reach or liking <= roadside or (0.0, score) <= best_with_a_bay:
            continue
        if _costs_a_stop(today.rule, clock, kind, drive, way_in, to_go):
            continue
        rested = _after_stop_at(today.rule, clock, kind, drive, way_in)
        rank = -float(_roadside_to_come(today, trip, rested, at, to_go - drive)), score
        begin = progress.time + drive + way_in
        if rank > best:
            favourite = at
            best = rank
        if rank > best_with_a_bay and has_room(today, place, begin, kind.length, False):
            with_a_bay = at
            best_with_a_bay = rank
        may_help = with_a_bay == NOWHERE and rank > best_beyond
        if may_help and has_room(today, place, begin, kind.length, True):
            beyond_the_bays = at
            best_beyond = rank
    return Ranking(favourite, with_a_bay, beyond_the_bays, best_with_a_bay[0] < 0)


def _liking(today: Today, trip: Record, place: int, kind: StopKind) -> float:
    own = today.places[place]
    log_pull = own.log_night_pull if kind.ends_day else own.log_break_pull
    return log_pull + _gumbel(trip, own.number, kind)


def _gumbel(trip: Record, place: int, kind: StopKind) -> float:
    """A draw that is the same whenever it is asked for, as it is a hash of what it is for."""
    bits = _mixed(trip.lot ^ _mixed(2 * (place - _ROADSIDE) + kind.ends_day + 1))
    return -math.log(-math.log((bits + 0.5) / (_BITS + 1)))


def _mixed(bits: int) -> int:
    """No product exceeds 63 bits, so Python and compiled code agree."""
    for _ in range(3):
        bits = ((bits >> 16) ^ bits) * 0x45D9F3B & _BITS
    return (bits >> 16) ^ bits


def _after_stop_at(rule: Rule, clock: Clock, kind: StopKind, drive: int, way_in: int) -> Clock:
    return after_driving(after_stop(rule, after_driving(clock, drive + way_in), kind), way_in)


def _costs_a_stop(
    rule: Rule, clock: Clock, kind: StopKind, drive: int, way_in: int, to_go: int
) -> bool:
    """Whether the trip stands longer if this stop comes after `drive` than if at the limit."""
    run = max(0, may_drive(clock))
    there = standing_with(rule, after_driving(clock, drive + way_in), kind, to_go - drive + way_in)
    return there > standing_with(rule, after_driving(clock, run), kind, to_go - run)


def _roadside_to_come(today: Today, trip: Record, clock: Clock, at: int, to_go: int) -> int:
    """The time of the later stops that have no place in reach, if he always takes the furthest."""
    rule = today.rule
    driven = spot_of(today, trip, at).driven
    on_roadside = 0
    kind = stop_at_limit(rule, clock, to_go)
    while kind.length and to_go - trip.onward > may_drive(clock):
        run = max(0, may_drive(clock))
        before = at
        while at + 1 < trip.end_pass and spot_of(today, trip, at + 1).driven <= driven + run:
            at += 1
        drive = spot_of(today, trip, at).driven - driven
        if at == before or _costs_a_stop(rule, clock, kind, drive, 0, to_go):
            drive = run
            on_roadside += kind.length
        clock = _after_stop_at(rule, clock, kind, drive, 0)
        driven += drive
        to_go -= drive
        kind = stop_at_limit(rule, clock, to_go)
    return on_roadside
