"""Every trip's legs laid end to end: the positions that a day's delays are drawn for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..scenarios import (
    HOUR,
    TICKS_PER_MIN,
    Bools,
    Floats,
    Frozen,
    Ints,
    Scenario,
    gather,
    offsets,
    owners,
    ranges,
    ticks,
)
from .road_clock import RoadClock
from .stubs import Stubs

_WARM = 12 * HOUR  # before the day, in which trucks fill the sites; more is truer, and slower


@dataclass(frozen=True, eq=False)
class Journeys(Frozen):
    """Truck j starts at position `starts[j]` and ends at `starts[j + 1]`.

    Position p + 1 is the end of the leg `leg[p]`. Trips with no route have no truck.

    Where the day repeats, the first `counted` trucks are the trips as they fall due within one day.
    The others are the same trips on the days before and after, and only compete for bays.
    """

    scenario: Scenario
    trips: Ints
    starts: Ints
    leg: Ints
    planned: Ints  # by position: ticks of driving, summed over all trucks
    depart: Ints
    due: Ints  # when its window starts
    limits: Ints  # in three columns, as `Trips.left_at_start`
    counted: int
    usual: Ints  # by truck: its driving on the road clock, with the usual delay
    slack: Ints  # by trip of the scenario: its buffer, and the stops that its due time allows for
    stubs: Stubs

    def __len__(self) -> int:
        return len(self.trips)

    @cached_property
    def ids(self) -> list[str]:
        return [self.scenario.trips.ids[trip] for trip in self.trips.tolist()]

    @cached_property
    def truck(self) -> Ints:
        """The truck of each leg."""
        return owners(self.starts)

    @cached_property
    def minutes(self) -> Floats:
        """The planned driving time of each leg."""
        return np.diff(self.planned) / TICKS_PER_MIN

    @cached_property
    def route(self) -> Ints:
        return self.scenario.trips.route[self.trips]

    @cached_property
    def destination(self) -> Ints:
        return self.scenario.trips.destination[self.trips]

    @cached_property
    def is_due(self) -> Bools:
        """A truck that leaves by a gateway is not. Its `due` only says when to expect it there."""
        return ~self.scenario.trips.leaves[self.trips]

    @cached_property
    def expected(self) -> Ints:
        """When it is due, or if that is sooner than it can drive there, when it can."""
        return self.depart + (self.scenario.drive + self.slack)[self.trips]

    @cached_property
    def deadline(self) -> Ints:
        """When its window ends."""
        return self.due + ticks(self.scenario.trips.window_min)[self.trips]

    @cached_property
    def one_of_each_route(self) -> tuple[Ints, Ints]:
        """Those trucks, and by truck which of them has its route."""
        return np.unique(self.route, return_index=True, return_inverse=True)[1:]

    def left(self, legs: Ints) -> Ints:
        """The planned driving that remains after each of these legs."""
        ends = self.starts[np.searchsorted(self.starts, legs, side="right")]
        return self.planned[ends] - self.planned[legs + 1]

    def into_link(self, legs: Ints) -> Floats:
        """The minutes of its link that lie behind the end of each leg; 0 at the link's end."""
        all_legs = self.scenario.legs
        own = self.leg[legs]
        share = all_legs.share[own]
        return np.where(
            share < 1, share * self.scenario.network.minutes.ravel()[all_legs.arc[own]], 0
        )

    @cached_property
    def table(self) -> pd.DataFrame:
        """The legs as a user's delay model sees them."""
        network = self.scenario.network
        arc = self.scenario.legs.arc[self.leg]
        driven = self.planned[:-1] - self.planned[self.starts[self.truck]]
        return pd.DataFrame(
            {
                "trip": pd.Categorical.from_codes(self.trips[self.truck], self.scenario.trips.ids),
                "from": pd.Categorical.from_codes(network.tails[arc], network.ids),
                "to": pd.Categorical.from_codes(network.heads[arc], network.ids),
                "minutes": self.minutes,
                "start_min": (self.depart[self.truck] + driven) / TICKS_PER_MIN,
            }
        )


def lay_journeys(scenario: Scenario, usual_delay: float) -> Journeys:
    """`usual_delay` is the mean delay for each minute driven.

    A trip with no stated time is due after its planned driving, its buffer, and the fewest breaks
    and nights that it needs with that delay and with congestion.
    """
    trips = np.flatnonzero(scenario.trips.routed)
    legs = scenario.legs
    lengths = np.diff(legs.clock, prepend=0)
    firsts = legs.starts[:-1][np.diff(legs.starts) > 0]
    lengths[firsts] = legs.clock[firsts]
    usual = (scenario.drive * (1 + usual_delay)).astype(np.int64)
    by_buffer = scenario.drive + scenario.slack_with(_with_congestion(scenario, usual))
    stated = scenario.trips.until_window_min
    until_due = np.where(np.isnan(stated), by_buffer, ticks(np.nan_to_num(stated)))
    slack = (until_due - scenario.drive).clip(0)
    depart = ticks(scenario.trips.depart_min[trips])
    count = len(trips)
    if scenario.period:
        copy, depart = _on_repeated_days(depart, (scenario.drive + slack)[trips], scenario.period)
        trips = trips[copy]
    starts, leg = gather(legs.starts, scenario.trips.route[trips])
    leg = leg.astype(np.int32)  # the largest array of a large day
    limits = scenario.trips.left_at_start(scenario.rule).T[trips]
    return Journeys(
        scenario=scenario,
        trips=trips,
        starts=starts,
        leg=leg,
        planned=offsets(lengths[leg]),
        depart=depart,
        due=depart + until_due[trips],
        limits=limits,
        counted=count,
        usual=usual[trips],
        slack=slack,
        stubs=Stubs.of(scenario),
    )


def _with_congestion(scenario: Scenario, drive: Ints) -> Ints:
    congestion = scenario.settings.sim.congestion
    if not (congestion and scenario.rule.pause):
        return drive
    depart = ticks(scenario.trips.depart_min) % (24 * HOUR)
    clock = RoadClock(congestion, int(drive.max(initial=0)))
    return (clock.to_real(clock.to_road(depart) + drive) - depart).astype(np.int64)


def _on_repeated_days(depart: Ints, lasts: Ints, period: int) -> tuple[Ints, Ints]:
    """Which trip each truck is, and when it leaves."""
    counted = depart - (depart + lasts) // period * period
    earlier = np.flatnonzero(counted + lasts > period - _WARM)
    starts, days = ranges(np.ones_like(depart), (period - 1 - counted) // period)
    later = owners(starts)
    return (
        np.concatenate([np.arange(len(depart)), earlier, later]),
        np.concatenate([counted, counted[earlier] - period, counted[later] + days * period]),
    )
