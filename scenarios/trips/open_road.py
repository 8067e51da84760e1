"""The breaks and nights of many trips at once, on a road where a driver can stop anywhere."""

import numpy as np

from ..arrays import Ints
from ..jit import compiled
from ..rules import Rule
from .clock import (
    after_driving,
    after_stop,
    clock_with,
    fewest_stops,
    may_drive,
    stop_at_limit,
)


@compiled
def count_stops(rule: Rule, left: Ints, driving: Ints) -> Ints:
    """The fewest nights and the fewest breaks, as two rows. `left` is `Trips.left_at_start`."""
    counts = np.empty((2, len(driving)), np.int64)
    for trip in range(len(driving)):
        clock = clock_with(rule, left[0, trip], left[1, trip], left[2, trip])
        counts[0, trip], counts[1, trip] = fewest_stops(rule, clock, driving[trip])
    return counts


@compiled
def list_stops(rule: Rule, left: Ints, driving: Ints) -> Ints:
    """Four rows, with a column for each stop.

    They hold its trip, the driving up to the stop before it and up to itself, and its length.
    """
    stops = np.empty((4, count_stops(rule, left, driving).sum()), np.int64)
    count = 0
    for trip in range(len(driving)):
        clock = clock_with(rule, left[0, trip], left[1, trip], left[2, trip])
        driven = 0
        kind = stop_at_limit(rule, clock, driving[trip])
        while kind.length and count < stops.shape[1]:
            run = max(0, may_drive(clock))
            stops[:, count] = trip, driven, driven + run, kind.length
            count += 1
            driven += run
            clock = after_stop(rule, after_driving(clock, run), kind)
            kind = stop_at_limit(rule, clock, driving[trip] - driven)
    return stops[:, :count]


@compiled
def left_after(rule: Rule, left: Ints, driven: Ints, driving: Ints) -> Ints:
    """What is left of the three limits once the first part of each trip has been `driven`."""
    after = np.empty_like(left)
    for trip in range(len(driving)):
        clock = clock_with(rule, left[0, trip], left[1, trip], left[2, trip])
        done = 0
        while done + max(0, may_drive(clock)) <= driven[trip]:
            kind = stop_at_limit(rule, clock, driving[trip] + 1 - done)
            run = max(0, may_drive(clock))
            clock = after_stop(rule, after_driving(clock, run), kind)
            done += run
        clock = after_driving(clock, driven[trip] - done)
        after[:, trip] = clock.stretch, clock.day, clock.duty
    return after
