"""One day in SimPy: a process for each truck, and an event wherever it asks for a bay.

Nothing else that a truck does can affect another, so it drives from one such stop to the next in
a single timeout. A site is the heap of the times at which its bays are freed.
"""

from collections.abc import Generator
from heapq import heapreplace
from typing import NamedTuple

import numpy as np
import simpy

from ..scenarios.arrays import TICKS_PER_MIN, Floats, Ints
from .road import Road
from .stops import Stops

REFUSED, SKIPPED = -1, 0  # in place of the length of a stay
_SHORTEST_STAY = TICKS_PER_MIN
_WAVE = 64  # trucks are started so many at a time, which keeps the event queue short

Process = Generator[simpy.Event, None, None]


class Day(NamedTuple):
    """What happened at each visit to a stop, and when each truck arrived."""

    stop: Ints
    time: Floats
    stay: Floats
    arrival: Floats
    events: int  # how many SimPy has processed


def replay(road: Road, stops: Stops) -> Day:
    journeys, env = road.journeys, simpy.Environment()
    arrival = road.clock.to_real(road.without_rests(np.arange(len(journeys)), journeys.starts[1:]))
    visits: list[float] = []
    freed = [
        [0.0] * bays or [np.inf] for bays in stops.layout.bays.clip(max=len(journeys)).tolist()
    ]
    rigid_plan, steady, timeout = stops.layout.drivers == "rigid", road.steady, env.timeout
    # A memoryview is indexed several times faster than an array, and needs no copy.
    first, position, site, rest, latest, scheduled = (
        values.data
        for values in (
            stops.starts,
            stops.position,
            stops.site,
            stops.rest,
            stops.latest,
            stops.scheduled,
        )
    )
    ends, start, driving, arrived = (
        journeys.starts.data,
        road.start.data,
        road.driving.data,
        arrival.data,
    )
    unscheduled = (stops.free | road.ignoring).data

    def truck(number: int) -> Process:
        now: float = start[number]
        here, free = ends[number], unscheduled[number]
        rigid, to_make_up = rigid_plan and not free, 0
        for stop in range(first[number], first[number + 1]):
            planned = scheduled[stop] and not free
            if not (planned or free or to_make_up):
                continue
            there = position[stop]
            now = (
                now + driving[there] - driving[here]
                if steady
                else road.drive(number, here, there, now)
            )
            here = there
            stay: float = rest[stop]
            if not rigid:
                stay = min(stay, latest[stop] - now)
                if stay < _SHORTEST_STAY:
                    if planned:
                        visits.extend((stop, now, SKIPPED))
                    continue
            yield timeout(now - env.now)
            bays = freed[site[stop]]
            if bays[0] <= now:
                visits.extend((stop, now, stay))
                now += stay
                heapreplace(bays, now)
                to_make_up -= not (planned or free)
            else:
                visits.extend((stop, now, REFUSED))
                to_make_up += planned and not rigid
        there = ends[number + 1]
        arrived[number] = (
            now + driving[there] - driving[here] if steady else road.drive(number, here, there, now)
        )

    def depot(trucks: list[int]) -> Process:
        for wave in range(0, len(trucks), _WAVE):
            yield timeout(start[trucks[wave]] - env.now)
            for number in trucks[wave : wave + _WAVE]:
                env.process(truck(number))

    stopping = np.flatnonzero(np.diff(stops.starts))
    env.process(depot(stopping[np.argsort(road.start[stopping], kind="stable")].tolist()))
    env.run()
    stop, time, stay = np.array(visits, dtype=float).reshape(-1, 3).T
    events = 2 * len(stopping) + int((stay != SKIPPED).sum())
    return Day(stop.astype(np.int64), time, stay, arrival, events)
