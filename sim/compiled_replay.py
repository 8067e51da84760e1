"""The twin of `truck.py`: the same journeys in one compiled loop, without SimPy.

Trucks meet only in the places' calendars. So each drives ahead on its own until it may need one,
and waits in a heap for that moment. A user's driver cannot be compiled, and never runs here.
"""

from heapq import heapify, heappop, heapreplace
from typing import NamedTuple

from ..scenarios import Ints, compiled
from .by_reference import by_reference
from .driver_rules.long_wait import NO_WAIT, Wait, has_hours_to_spare, offer_with, plan_wait
from .driver_rules.next_stop import (
    NextStop,
    after_passing,
    choose_place,
    must_use_roadside,
    next_stop,
)
from .driver_rules.offers import Prospect, offer_at, prospect_at
from .driver_rules.records import NOWHERE, PLAN, RIGID, Record, Today
from .driver_rules.schedule import hold_scheduled_stops
from .driver_rules.stays import pull_in, pull_over, skip, stay_wanted
from .driver_rules.travel import (
    TruckState,
    after_stay,
    arrival,
    at_departure,
    driven_to,
    end_of,
    spot_of,
)
from .drivers import first_free, plan, rigid


class _Approach(NamedTuple):
    """A truck that comes to the pass `at` at this time, or else to its destination."""

    time: int
    at: int
    progress: TruckState
    stop: NextStop
    wait: Wait


def _drive_on(
    today: Today, trip: Record, progress: TruckState, stop: NextStop, wait: Wait, at: int
) -> _Approach:
    """Drive until the truck comes to a place at which it may act."""
    while True:
        if must_use_roadside(today, trip, progress, stop, at):
            arrived = pull_over(today, trip, progress, stop)
            progress = after_stay(today, arrived, 0, stop.kind.length)
            stop = next_stop(today, trip, progress, at)
        elif at == trip.end_pass:
            time = arrival(today, trip, progress, end_of(today, trip))
            return _Approach(time, at, progress, stop, wait)
        else:
            arrived = driven_to(today, trip, progress, spot_of(today, trip, at))
            thinks = at == stop.search_from or at <= wait.at < NOWHERE
            if thinks or _may_stop(today, trip, arrived, stop, at):
                return _Approach(arrived.time, at, progress, stop, wait)
            at += 1


def _may_stop(today: Today, trip: Record, arrived: TruckState, stop: NextStop, at: int) -> bool:
    prospect = prospect_at(today, trip, arrived, stop, at)
    if prospect.scheduled or stay_wanted(today, stop, prospect, _answer(trip, prospect)) > 0:
        return True
    return has_hours_to_spare(today, trip, arrived, stop, at, prospect)


def _come_to_place(today: Today, trip: Record, truck: _Approach) -> _Approach:
    """As `Truck.come_to_place`."""
    _, at, progress, stop, wait = truck
    arrived = driven_to(today, trip, progress, spot_of(today, trip, at))
    if at == stop.search_from:
        stop = choose_place(today, trip, progress, stop, at)
    wait = plan_wait(today, trip, arrived, stop, at, wait)
    offer = offer_with(wait, offer_at(today, trip, arrived, stop, at), stop, at)
    wanted = stay_wanted(today, stop, offer, _answer(trip, offer))
    stay = 0
    if wanted:
        stay = pull_in(today, trip, arrived, stop, at, wanted)
        progress = after_stay(today, arrived, today.passes[at].way_in, stay)
    elif offer.scheduled:
        skip(today, trip, arrived, at)
    if wanted or offer.scheduled:
        stop = after_passing(today, trip, progress, stop, at, stay)
    return _drive_on(today, trip, progress, stop, wait, at + 1)


def _answer(trip: Record, offer: Prospect) -> float:
    if trip.driver == PLAN:
        return plan(offer)
    return rigid(offer) if trip.driver == RIGID else first_free(offer)


def _set_out(today: Today, trip: Record) -> _Approach:
    progress = at_departure(today, trip)
    stop = next_stop(today, trip, progress, trip.first_pass)
    return _drive_on(today, trip, progress, stop, NO_WAIT, trip.first_pass)


@compiled
def replay_compiled(arrays: Today, arrivals: Ints) -> None:
    """Play the day, and write when each truck arrives."""
    today = by_reference(arrays)
    for trip in today.trips:
        hold_scheduled_stops(today, trip)
    trucks = [_set_out(today, trip) for trip in today.trips]
    turns = [
        (trucks[trip.number].time, trip.rank, trip.number)
        for trip in today.trips
        if trucks[trip.number].at < trip.end_pass
    ]
    heapify(turns)
    while turns:
        _, rank, number = turns[0]
        trip = today.trips[number]
        truck = trucks[number] = _come_to_place(today, trip, trucks[number])
        if truck.at < trip.end_pass:
            heapreplace(turns, (truck.time, rank, number))
        else:
            heappop(turns)
    for number in range(len(trucks)):
        arrivals[number] = trucks[number].time
