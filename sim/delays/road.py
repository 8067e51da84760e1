"""How long driving takes on one day, once its delays are drawn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...scenarios import Bools, Floats, Frozen, Ints
from ..driver_rules.records import TRIP, Records
from ..journeys import Journeys
from ..road_clock import RoadClock


@dataclass(frozen=True, eq=False)
class Road(Frozen):
    """Times are whole ticks."""

    journeys: Journeys
    clock: RoadClock
    start: Ints  # by truck
    driving: Ints  # by position: like `Journeys.planned`, with the day's delays
    ignoring: Bools  # by truck: whether its driver ignores the plan today
    taken_early: Bools  # by truck: whether its receiver would take it in before its window
    lots: Ints  # by truck: the seed of its driver's likings for places
    beyond: Ints  # by truck: its driving after the gateway by which it leaves
    holds: Records  # what incidents may do to trucks, by position

    def without_rests(self, trucks: Ints, positions: Ints) -> Floats:
        """When trucks that never rest reach these positions of theirs, on the road clock."""
        times = self._offset[trucks] + self.driving[positions]
        if len(self.holds):
            reached = np.searchsorted(self.holds["position"], positions, side="right")
            times += self._waited[reached] - self._waited[self._first_holds[trucks]]
        return times

    @cached_property
    def trips(self) -> Records:
        """Each truck as it sets out, whatever the layout."""
        journeys = self.journeys
        trips = np.zeros(len(self.journeys), TRIP)
        trips["number"] = np.arange(len(trips))
        trips["rank"][np.argsort(self.start, kind="stable")] = trips["number"]
        trips["lot"], trips["start"] = self.lots, self.start
        trips["origin"] = journeys.starts[:-1]
        trips["destination"] = journeys.starts[1:]
        trips["first_hold"] = self._first_holds[:-1]
        trips["end_hold"] = self._first_holds[1:]
        trips["stretch"], trips["day"], trips["duty"] = journeys.limits.T
        trips["drive"] = np.diff(journeys.planned[journeys.starts])
        trips["slack"] = journeys.slack[journeys.trips]
        luck = journeys.usual - np.diff(self.driving[journeys.starts])
        trips["luck"] = luck.clip(0) * journeys.is_due
        trips["lead_in"] = journeys.stubs.length * journeys.scenario.trips.enters[journeys.trips]
        trips["lead_out"] = journeys.stubs.length * ~journeys.is_due
        trips["onward"] = (self.beyond - trips["lead_out"]).clip(0)
        no_time_in_hand = journeys.depart - journeys.stubs.length
        due = np.where(journeys.is_due, journeys.due, no_time_in_hand)
        trips["due"] = np.rint(self.clock.to_road(due))
        trips["deadline"] = np.rint(self.clock.to_road(due + journeys.deadline - journeys.due))
        trips["is_taken_early"] = self.taken_early
        return trips

    @cached_property
    def _first_holds(self) -> Ints:
        return np.searchsorted(self.holds["position"], self.journeys.starts, side="right")

    @cached_property
    def _offset(self) -> Floats:
        return self.clock.to_road(self.start * 1.0) - self.driving[self.journeys.starts[:-1]]

    @cached_property
    def _waited(self) -> Floats:
        """The running total of the waits at all holds, if nobody rests."""
        starts = self._first_holds
        position, begin, end = (self.holds[name] for name in ("position", "begin", "end"))
        waits = np.zeros(len(position) + 1)
        offset = self._offset.copy()
        counts = np.diff(starts)
        for turn in range(counts.max(initial=0)):
            trucks = np.flatnonzero(counts > turn)
            hold = starts[trucks] + turn
            now = offset[trucks] + self.driving[position[hold]]
            waits[hold + 1] = np.where(begin[hold] <= now, end[hold] - now, 0).clip(0)
            offset[trucks] += waits[hold + 1]
        return np.cumsum(waits)
