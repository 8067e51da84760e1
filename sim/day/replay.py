"""Starts a day's trucks in SimPy, and collects what happened to them."""

import gc
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from numbers import Real

import simpy

from ...scenarios import MOST_MINUTES, InputError
from ..delays.road import Road
from ..drivers import Driver, Offer
from ..driving import calls
from ..driving.records import OWN, Today
from ..truck import Process, truck
from .stops import Stops
from .today import Day, played, set_out

_WAVE = 32  # trucks that are given carriers at once: fewer events, or fewer idle carriers


def replay(road: Road, stops: Stops) -> Day:
    return Day.of(played(road, stops, partial(_in_simpy, stops))[0])


def _in_simpy(stops: Stops, today: Today) -> None:
    """A truck that asks for no bay just drives, with no process."""
    first_request, trucks = set_out(today)
    if not len(trucks):
        return
    env = simpy.Environment(float(first_request[trucks[0]]))
    drivers, ranks = _drivers(stops, today), today.trips["rank"].tolist()

    def start(number: int) -> Process:
        return truck(env, drivers[number], number, ranks[number])

    env.process(_depot(env, start, trucks.tolist(), first_request[trucks].tolist()))
    with _no_garbage_collection():
        env.run()


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """It would look through every waiting truck again and again, and find nothing."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _drivers(stops: Stops, today: Today) -> list[calls.Trips]:
    """By truck. A user's driver is not trusted to answer well."""
    built_in, driver, journeys = calls.built_in(today), stops.layout.driver, stops.journeys
    if isinstance(driver, str):
        return [built_in] * len(journeys)
    own = calls.driven_by(_checked(driver), today, journeys.ids, journeys.scenario.sites.ids)
    return [own if is_own else built_in for is_own in today.trips["driver"] == OWN]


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
    env: simpy.Environment, start: Callable[[int], Process], trucks: list[int], times: list[float]
) -> Process:
    """Starting a process costs more than a whole trip, so a carrier runs one truck after another.

    Carriers are added whenever a wave of trucks is about to ask for bays and has none.
    """
    waiting = deque(trucks)

    def carrier() -> Process:
        while waiting:
            yield from start(waiting.popleft())

    for wave in range(0, len(times), _WAVE):
        yield env.timeout(times[wave] - env.now)
        for _ in range(len(waiting) - max(0, len(times) - wave - _WAVE)):
            env.process(carrier())
