"""A day's records before any truck has left, and what they say when all have arrived."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from ...scenarios import TICKS_PER_MIN, Floats, Ints, ticks
from ..delays.road import Road
from ..driving import calls
from ..driving.records import (
    FIRST_FREE,
    OWN,
    PLAN,
    RIGID,
    SHOULDER,
    TERMS,
    UNLISTED,
    VISIT,
    Records,
    Today,
)
from .stops import Stops

T = TypeVar("T")

_DRIVERS = {"first_free": FIRST_FREE, "plan": PLAN, "rigid": RIGID}
_SHOULDERS_A_TRUCK = 4  # that there is room to record at first; unused room takes no memory


class Day(NamedTuple):
    """What happened at each visit to a stop, and when each truck arrived."""

    truck: Ints
    stop: Ints
    time: Floats
    stay: Floats
    arrival: Floats
    shoulders: Floats  # stops with no bay, as rows of: truck, time, planned position, length
    unlisted: Floats  # those at places that the inventory lacks, in the same way
    visits: Records  # all of those stops, in the order in which they were recorded

    @classmethod
    def of(cls, today: Today) -> "Day":
        visits = today.visits[: today.terms[0]["visits"]]
        at_sites = visits["stop"] >= 0

        def away_at(place: int) -> Floats:
            own = visits[visits["stop"] == place]
            return np.column_stack([own[name] for name in ("truck", "time", "where", "stay")])

        return cls(
            visits["truck"][at_sites],
            visits["stop"][at_sites],
            visits["time"][at_sites],
            visits["stay"][at_sites],
            today.trips["now"].copy(),
            away_at(SHOULDER),
            away_at(UNLISTED),
            visits,
        )


def played(road: Road, stops: Stops, play: Callable[[Today], T]) -> tuple[Today, T]:
    """The records after `play`, and its answer. It plays again if it had no room for its visits."""
    room = int(stops.passing.sum()) + _SHOULDERS_A_TRUCK * len(stops.way)
    while True:
        today = _at_first(road, stops, room)
        answer = play(today)
        if (visits := today.terms[0]["visits"]) <= room:
            return today, answer
        room = visits


def set_out(today: Today) -> tuple[Floats, Ints]:
    """When each truck first asks for a bay, and in that order the trucks that ever do."""
    first_request = np.empty(len(today.trips))
    calls.set_out(today, first_request)
    asking = np.flatnonzero(first_request < np.inf)
    return first_request, asking[np.argsort(first_request[asking], kind="stable")]


def _at_first(road: Road, stops: Stops, visits: int) -> Today:
    scenario = road.journeys.scenario
    sim, grace = scenario.settings.sim, ticks(scenario.settings.rules.grace_min)
    times = grace, sim.search_min * TICKS_PER_MIN, ticks(sim.shortest_stay_min)
    terms = *scenario.rule, *times, scenario.by_pull, scenario.unlisted_stops, 0
    return Today(
        trips=_trips(road, stops),
        sites=stops.sites,
        leaving=np.full(stops.sites["end"].max(initial=0), -np.inf),
        stops=stops.rows,
        bookings=_read_only(stops.bookings[1]),
        terms=np.array([terms], TERMS),
        visits=np.empty(visits, VISIT),
        driving=road.driving,
        planned=road.journeys.planned,
        holds=road.holds,
        clock=road.clock.marks,
    )


def _trips(road: Road, stops: Stops) -> Records:
    """A user's driver also drives the trips with no schedule."""
    trips, driver = road.trips.copy(), stops.layout.driver
    trips["stop"], trips["end_stop"] = stops.starts[stops.way] - 1, stops.starts[stops.way + 1]
    trips["leaves"] = ~road.journeys.is_due
    starts, bookings = stops.bookings
    if len(bookings):
        follows = (np.diff(starts) > 0) & ~road.ignoring
        trips["has_schedule"] = trips["on_plan"] = follows
        trips["booking"], trips["end_booking"] = starts[:-1], starts[1:] * follows
        trips["driver"] = np.where(follows, _DRIVERS.get(str(driver), OWN), FIRST_FREE)
    if not isinstance(driver, str):
        trips["driver"] = np.where(road.ignoring, FIRST_FREE, OWN)
    if road.journeys.scenario.rule.pause and stops.rows["way_in"].any():
        _set_usual_way_in(trips, stops)
    return trips


def _set_usual_way_in(trips: Records, stops: Stops) -> None:
    """A driver counts on the access that its schedule may have chosen, or else on the longest."""
    ways_in, used = stops.rows["way_in"], np.diff(stops.starts) > 0
    least, most = np.zeros((2, len(used)))
    least[used] = np.minimum.reduceat(ways_in, stops.starts[:-1][used])
    most[used] = np.maximum.reduceat(ways_in, stops.starts[:-1][used])
    trips["usual_way_in"] = np.where(trips["has_schedule"], least[stops.way], most[stops.way])
    trips["access_differs"] = (least < most)[stops.way]


def _read_only(rows: Records) -> Records:
    """To numba, an array that can be written is of another type."""
    rows.flags.writeable = False
    return rows
