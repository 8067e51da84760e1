"""A day's records before any truck has left."""

import math
from typing import NamedTuple, Self

import numpy as np

from ...scenarios import ENDLESS, Ints, ticks
from ..delays.road import Road
from ..driver_rules.records import (
    FIRST_FREE,
    NOT_HELD,
    OWN,
    PLAN,
    RIGID,
    VISIT,
    Bookings,
    Calendars,
    Habits,
    Records,
    Today,
)
from .stops import Stops

_DRIVERS = {"first_free": FIRST_FREE, "plan": PLAN, "rigid": RIGID}
# The space that a day gets at first. With less, more days are played twice. What is never
# written to takes no memory.
_VISITS_A_TRUCK, _STEPS_A_VISIT, _STEPS_A_PLACE = 8, 8, 16


class Space(NamedTuple):
    """The lengths of the arrays that a day fills."""

    visits: int
    calendar_steps: int

    @classmethod
    def usual(cls, stops: Stops) -> Self:
        visits = _VISITS_A_TRUCK * len(stops.way) + 100
        return cls(visits, _STEPS_A_VISIT * visits + _STEPS_A_PLACE * len(stops.places))

    def holds(self, needed: "Space") -> bool:
        return needed.visits <= self.visits and needed.calendar_steps <= self.calendar_steps

    def grown_for(self, needed: "Space") -> "Space":
        """A day whose calendars ran out went wrong from then on, so its need says little."""
        steps = self.calendar_steps * (4 if needed.calendar_steps > self.calendar_steps else 1)
        return Space(max(self.visits, needed.visits * 5 // 4), steps)


def lay_out_day(road: Road, stops: Stops, space: Space) -> Today:
    scenario = road.journeys.scenario
    sim = scenario.settings.sim
    log_roadside_pull = math.log(sim.roadside_pull) if sim.roadside_pull else -math.inf
    habits = Habits(
        int(ticks(sim.search_min)), int(ticks(sim.shortest_stay_min)), log_roadside_pull
    )
    _, at, stay = stops.bookings
    none = np.zeros_like(at)
    return Today(
        rule=scenario.rule,
        habits=habits,
        trips=_trips(road, stops),
        places=stops.places,
        passes=stops.rows,
        bookings=Bookings(at.copy(), stay.copy(), none, none + NOT_HELD),
        calendars=_empty_calendars(stops, space.calendar_steps),
        driving=road.driving,
        holds=road.holds,
        real_marks=road.clock.marks[0],
        road_marks=road.clock.marks[1],
        visits=np.empty((space.visits, len(VISIT.names or ())), np.int64),
        used=np.array([0, len(stops.places)], np.int64),
    )


def _empty_calendars(stops: Stops, steps: int) -> Calendars:
    """Each has one step, which began long ago and holds no truck."""
    places = len(stops.places)
    times: Ints = np.zeros(steps, np.int64)
    times[:places] = -ENDLESS
    size, capacity = np.ones((2, places), np.int64)
    first = np.arange(places, dtype=np.int64)
    return Calendars(first, size, capacity, times, np.zeros(steps, np.int64), stops.room.ravel())


def _trips(road: Road, stops: Stops) -> Records:
    """A user's driver also drives the trips with no schedule."""
    trips = road.trips.copy()
    driver = stops.layout.driver
    trips["first_pass"] = stops.starts[stops.way]
    trips["end_pass"] = stops.starts[stops.way + 1]
    starts, _, _ = stops.bookings
    follows = (np.diff(starts) > 0) & ~road.ignoring
    trips["first_booking"] = starts[:-1]
    trips["end_booking"] = np.where(follows, starts[1:], starts[:-1])
    if isinstance(driver, str):
        trips["driver"] = np.where(follows, _DRIVERS[driver], FIRST_FREE)
    else:
        trips["driver"] = np.where(road.ignoring, FIRST_FREE, OWN)
    return trips
