"""Plays one day, in SimPy or in its compiled twin, and returns what happened."""

from collections import namedtuple
from collections.abc import Callable
from functools import cache
from numbers import Real
from typing import Any

import numpy as np
import simpy

from ...scenarios import MOST_MINUTES, InputError, Ints
from ..compiled_replay import replay_compiled
from ..delays.road import Road
from ..driver_rules.records import CALENDAR_STEPS, FIRST_FREE, OWN, PLAN, RIGID, VISITS, Today
from ..driver_rules.schedule import hold_scheduled_stops
from ..driver_rules.travel import at_departure
from ..drivers import Driver, Offer, first_free, plan, rigid
from ..truck import Truck
from .day import Day
from .stops import Stops
from .today import Space, lay_out_day

Engine = Callable[[Today, Stops], Ints]
"""Plays a day, and returns when each truck arrives."""


def replay(road: Road, stops: Stops, engine: Engine) -> Day:
    """Compiled code cannot grow an array, so a day that lacks space is played again with more."""
    space = Space.usual(stops)
    while True:
        today = lay_out_day(road, stops, space)
        arrivals = engine(today, stops)
        needed = Space(int(today.used[VISITS]), int(today.used[CALENDAR_STEPS]))
        if space.holds(needed):
            return Day(today, stops, arrivals)
        space = space.grown_for(needed)


def in_compiled_code(today: Today, _: Stops) -> Ints:
    arrivals = np.empty(len(today.trips), np.int64)
    replay_compiled(today, arrivals)
    return arrivals


def in_simpy(arrays: Today, stops: Stops) -> Ints:
    today = _as_lists(arrays)._replace(visits=arrays.visits, used=arrays.used)
    if not today.trips:
        return np.zeros(0, np.int64)
    for trip in today.trips:
        hold_scheduled_stops(today, trip)
    env = simpy.Environment(min(at_departure(today, trip).time for trip in today.trips))
    drivers: dict[int, Any] = {FIRST_FREE: first_free, PLAN: plan, RIGID: rigid}
    if not isinstance(own := stops.layout.driver, str):
        drivers[OWN] = _checked(own)
    trucks = [
        Truck(env, today, trip, drivers[trip.driver], name, stops.place_ids)
        for trip, name in zip(today.trips, stops.journeys.ids, strict=True)
    ]
    for truck in trucks:
        env.process(truck.journey())
    env.run()
    return np.array([truck.arrival for truck in trucks], np.int64)


def _as_lists(value: Any) -> Any:
    """Python reads lists of plain numbers and named tuples several times faster than arrays."""
    if isinstance(value, tuple) and hasattr(value, "_make"):
        return value._make(map(_as_lists, value))
    if not isinstance(value, np.ndarray) or value.ndim > 1:
        return value
    names = value.dtype.names
    return list(map(_row_type(names)._make, value.tolist())) if names else value.tolist()


@cache
def _row_type(names: tuple[str, ...]) -> Any:
    return namedtuple("Row", names)


def _checked(driver: Driver) -> Driver:
    def checked(offer: Offer) -> float:
        stay: object = driver(offer)
        if (
            isinstance(stay, Real)
            and not isinstance(stay, bool)
            and 0 <= float(stay) <= MOST_MINUTES
        ):
            return float(stay)
        raise InputError(
            f'The driver returned {stay!r} for trip "{offer.trip}" at site "{offer.site}". It must '
            f"return the minutes to stay: a number from 0, which drives on, to {MOST_MINUTES:,}."
        )

    return checked
