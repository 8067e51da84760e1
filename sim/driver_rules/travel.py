"""Where a truck is, and how long it takes to get further with the day's delays.

Delays add up on the *road clock*, which runs slow while traffic is congested.
"""

from bisect import bisect_right
from typing import NamedTuple

from ...scenarios import Clock, after_driving, after_stop, clock_with, kind_of_stay, may_drive
from .records import Numbers, Record, Today


class Spot(NamedTuple):
    """A point of a route."""

    position: int  # the last end of a leg that lies behind it
    driven: int  # on the scale of `Today.driving`


class TruckState(NamedTuple):
    """A truck at one moment."""

    time: int
    spot: Spot
    clock: Clock


def at_departure(today: Today, trip: Record) -> TruckState:
    """A truck that enters at a gateway sets out so much earlier on the road beyond it."""
    time = trip.start
    if trip.lead_in:
        time = real_time(today, road_time(today, trip.start) - trip.lead_in)
    has_no_schedule = trip.first_booking == trip.end_booking
    at_origin = clock_with(today.rule, trip.stretch, trip.day, trip.duty, has_no_schedule)
    spot = Spot(trip.origin, today.driving[trip.origin] - trip.lead_in)
    return TruckState(time, spot, after_driving(at_origin, time - trip.start))


def spot_of(today: Today, trip: Record, at: int) -> Spot:
    position = trip.origin + today.passes[at].leg
    return Spot(position, today.driving[position] + today.passes[at].beyond)


def end_of(today: Today, trip: Record) -> Spot:
    return Spot(trip.destination, today.driving[trip.destination] + trip.lead_out)


def arrival(today: Today, trip: Record, progress: TruckState, spot: Spot) -> int:
    """When the truck reaches a spot if it makes no stop before it."""
    offset = road_time(today, progress.time) - progress.spot.driven
    for number in range(trip.first_hold, trip.end_hold):
        hold = today.holds[number]
        if progress.spot.position < hold.position <= spot.position:
            offset = _after_hold(today, hold, offset)
    return max(progress.time, real_time(today, offset + spot.driven))


def driven_to(today: Today, trip: Record, progress: TruckState, spot: Spot) -> TruckState:
    time = arrival(today, trip, progress, spot)
    return TruckState(time, spot, after_driving(progress.clock, time - progress.time))


def driven_to_limit(today: Today, trip: Record, progress: TruckState) -> TruckState:
    """The truck at the moment when its driver may drive no further."""
    time = time_of_limit(progress)
    spot = _spot_at(today, trip, progress, road_time(today, time))
    return TruckState(time, spot, after_driving(progress.clock, time - progress.time))


def time_of_limit(progress: TruckState) -> int:
    return progress.time + max(0, may_drive(progress.clock))


def after_stay(today: Today, arrived: TruckState, way_in: int, stay: int) -> TruckState:
    """The truck when it is back on the road, after pulling in, standing and pulling out."""
    in_the_bay = after_driving(arrived.clock, way_in)
    rested = after_stop(today.rule, in_the_bay, kind_of_stay(today.rule, in_the_bay, stay))
    time = arrived.time + way_in + stay + way_in
    return TruckState(time, arrived.spot, after_driving(rested, way_in))


def driving_in_sight(today: Today, trip: Record, progress: TruckState) -> int:
    """The driving for which the driver looks for places.

    On a lucky day he still counts on the usual delay. So he makes every stop that his due time
    allows for, rather than arrive a whole night early.
    """
    position, driven = end_of(today, trip)
    return arrival(today, trip, progress, Spot(position, driven + trip.luck)) - progress.time


def driving_to_go(today: Today, trip: Record, progress: TruckState) -> int:
    """That of his whole trip, which may go on where the replay does not follow him."""
    return driving_in_sight(today, trip, progress) + trip.onward


def latest_leave(today: Today, trip: Record, at: int) -> int:
    """From a pass. A driver aims for his window's start, and keeps his reserve against its end."""
    passing = today.passes[at]
    return real_time(today, min(trip.due, trip.deadline - passing.reserve) - passing.left)


def road_time(today: Today, real: int) -> int:
    return _converted(real, today.real_marks, today.road_marks) if len(today.real_marks) else real


def real_time(today: Today, road: int) -> int:
    return _converted(road, today.road_marks, today.real_marks) if len(today.real_marks) else road


def _converted(time: int, marks: Numbers, others: Numbers) -> int:
    after = bisect_right(marks, float(time), 1, len(marks) - 1)
    slope = (others[after] - others[after - 1]) / (marks[after] - marks[after - 1])
    return round(others[after - 1] + slope * (time - marks[after - 1]))


def _after_hold(today: Today, hold: Record, offset: int) -> int:
    """`offset` is the road time less the driving so far, so each wait adds to it."""
    driven = today.driving[hold.position]
    return hold.end - driven if hold.begin <= offset + driven < hold.end else offset


def _spot_at(today: Today, trip: Record, progress: TruckState, moment: int) -> Spot:
    """Where the truck is at a moment of the road clock."""
    offset = road_time(today, progress.time) - progress.spot.driven
    for number in range(trip.first_hold, trip.end_hold):
        hold = today.holds[number]
        driven = today.driving[hold.position]
        if hold.position > progress.spot.position and offset + driven <= moment:
            offset = _after_hold(today, hold, offset)
            if offset + driven > moment:  # it is still in the queue
                return Spot(hold.position - 1, driven)
    driven = moment - offset
    ahead = bisect_right(today.driving, driven, progress.spot.position + 1, trip.destination + 1)
    return Spot(ahead - 1, driven)
