"""Starts a day's trucks, and collects what happened to them."""

from collections import deque
from collections.abc import Callable
from numbers import Real
from typing import NamedTuple

import numpy as np
import simpy

from ...scenarios import MOST_MINUTES, Bools, Floats, InputError, Ints
from ..delays.road import Road
from ..drivers import DRIVERS, Driver, Offer, first_free, plan, rigid
from ..rule import Tachograph, under_rule
from ..site import Site
from ..truck import Process, truck
from .stops import Stops
from .trip import Attention, Today, Trip

_WAVE = 32  # trucks that are given carriers at once: fewer events, or fewer idle carriers
_ATTENTION: dict[Driver, Attention] = {
    first_free: Attention(only_with_time=True),
    plan: Attention(only_scheduled=True, only_with_time=True),
    rigid: Attention(only_scheduled=True),
}


class Day(NamedTuple):
    """What happened at each visit to a stop, and when each truck arrived."""

    stop: Ints
    time: Floats
    stay: Floats
    arrival: Floats
    shoulders: Floats  # stops with no bay, as rows of: truck, time, planned position, length


def replay(road: Road, stops: Stops, until: float | None = None) -> Day:
    """The whole day, or only its visits before a time.

    A truck with no time for any site and no break to take just drives, with no process.
    """
    journeys, env = road.journeys, simpy.Environment(float(road.start.min(initial=0)))
    arrival = road.clock.to_real(road.without_rests(np.arange(len(journeys)), journeys.starts[1:]))
    timed, today = _near_the_limit(road, stops, arrival), Today(road, stops, arrival)
    sites, is_timed = {site: Site(*room) for site, room in stops.room.items()}, timed.data
    drivers, has_own = _drivers(road, stops)

    def start(number: int) -> Process:
        driver, attention = drivers[has_own[number]]
        if is_timed[number]:
            tachograph = Tachograph(today, number, attention)
            return truck(env, tachograph, under_rule(driver, tachograph), sites)
        return truck(env, Trip(today, number, attention), driver, sites)

    may_stop = today.may_have_time | (not drivers[1][1].only_with_time)
    trucks = np.flatnonzero((np.bincount(stops.truck[may_stop], minlength=len(timed)) > 0) | timed)
    trucks = trucks[np.argsort(road.start[trucks], kind="stable")]
    env.process(_depot(env, start, trucks.tolist(), road.start[trucks].tolist()))
    env.run(until and max(until, env.now + 1))
    stop, time, stay = np.array(today.visits, dtype=float).reshape(-1, 3).T
    return Day(stop.astype(np.int64), time, stay, arrival, np.reshape(today.shoulders, (-1, 4)))


def _drivers(road: Road, stops: Stops) -> tuple[list[tuple[Driver, Attention]], memoryview]:
    """The driver of those who ignore the plan and that of the others, and by truck which it is.

    A user's driver also drives the trips with no schedule, and is not trusted to answer well.
    """
    own, free = stops.layout.driver, (first_free, _ATTENTION[first_free])
    if isinstance(own, str):
        return [free, (DRIVERS[own], _ATTENTION[DRIVERS[own]])], (
            ~(stops.free | road.ignoring)
        ).data
    return [free, (_checked(own), Attention())], (~road.ignoring).data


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


def _depot(
    env: simpy.Environment,
    start: Callable[[int], Process],
    trucks: list[int],
    departures: list[float],
) -> Process:
    """Starting a process costs more than a whole trip, so a carrier runs one truck after another.

    Carriers are added whenever a wave of trucks is about to leave and has none.
    """
    waiting = deque(trucks)

    def carrier() -> Process:
        while waiting:
            yield from start(waiting.popleft())

    for wave in range(0, len(departures), _WAVE):
        yield env.timeout(departures[wave] - env.now)
        for _ in range(len(waiting) - max(0, len(departures) - wave - _WAVE)):
            env.process(carrier())


def _near_the_limit(road: Road, stops: Stops, arrival: Floats) -> Bools:
    """The trucks that a driving-time rule could affect today."""
    journeys, scenario = road.journeys, road.journeys.scenario
    if not (road.steady and scenario.rule.pause):
        return np.full(len(arrival), scenario.rule.pause > 0)  # any may be held up for long
    spare = journeys.limits - (arrival - road.start + stops.caution)[:, None]
    own_driver = not isinstance(stops.layout.driver, str) or stops.layout.driver == "rigid"
    stands = np.full(len(arrival), np.inf) if own_driver else scenario.slack[journeys.trips]
    pulls_in = np.bincount(stops.truck, 2 * stops.way_in, len(arrival))
    on_duty = spare[:, 2] < stands + pulls_in if scenario.rule.night else False
    return (spare[:, :2].min(axis=1) < pulls_in) | on_duty
