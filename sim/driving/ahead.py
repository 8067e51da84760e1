"""The open sites ahead of a truck, as a driver counts breaks by them."""

import math
from typing import NamedTuple

from .compiling import step
from .records import Record, Records


class Ahead(NamedTuple):
    """What a driver sees from a stop."""

    stops: Records  # that one, and those that follow
    sites: Records  # all of them, by number
    way_in: float  # the driving from the road to a bay
    pace: float  # how much longer congestion makes the rest of the route
    spread: float  # the reserve grows as the square root of a drive, times this


@step
def reach(ahead: Ahead, time: float) -> float:
    """The planned driving that fits in a time, with its reserve."""
    time, spread = max(0.0, time) / ahead.pace, ahead.spread
    return max(1.0, ((math.sqrt(spread**2 + 4 * time) - spread) / 2) ** 2) if spread else time


@step
def to_next(ahead: Ahead) -> float:
    """The driving to the next bay, or to the destination."""
    return _left(ahead, 0) - _left(ahead, 1) + ahead.way_in * (len(ahead.stops) > 1)


@step
def cannot_go_on(ahead: Ahead, first: float, fresh: float, limit: float) -> bool:
    """Whether a stop here is the last chance to spare one on the shoulder.

    The driver can go as far as `first` without it, and as far as `fresh` after any stop.
    """
    gap = to_next(ahead)
    if gap <= first:
        return False
    return gap <= limit or math.ceil((gap - first) / fresh) >= math.ceil(gap / fresh)


@step
def fewest(ahead: Ahead, first: float, fresh: float) -> int:
    """The breaks still needed, each at the furthest open site in reach, or on the shoulder."""
    at, here, breaks, fresh = 0, _left(ahead, 0), 0, max(1.0, fresh)
    while here > first:
        passed = at
        while _left(ahead, at + 1) >= here - first + ahead.way_in:
            at += 1
        there = _left(ahead, at)
        gains = there < here or (at > passed and first < fresh)  # a second site in one place
        helps = gains and there - _left(ahead, at + 1) <= fresh
        here, first, breaks = there if helps else here - first, fresh, breaks + 1
    return breaks


@step
def fewest_by_access(ahead: Ahead, first: float, fresh: float) -> float:
    """As `fewest`, with each site's own way in and out. Infinite if one is on the shoulder."""
    edge, breaks = _left(ahead, 0) - first, 0.0  # the driving that is left beyond its reach
    while edge > 0:
        further = edge
        for stop in ahead.stops[1:]:
            if stop.left - stop.way_in >= edge:
                further = min(further, stop.left + stop.way_in - fresh)
        if further >= edge:
            return math.inf
        edge, breaks = further, breaks + 1
    return breaks


@step
def is_last_chance(trip: Record, ahead: Ahead, rule: Record) -> bool:
    """Whether no later site can be reached before the limit for a break."""
    fresh = max(1.0, reach(ahead, rule.limit - ahead.stops[0].way_in))
    if trip.stretch < rule.limit and cannot_go_on(
        ahead, reach(ahead, trip.stretch), fresh, rule.limit
    ):
        trip.urgency, trip.overdue = 1, True
    return trip.urgency == 1


@step
def _left(ahead: Ahead, at: int) -> float:
    return ahead.stops[at].left if at < len(ahead.stops) else 0.0
