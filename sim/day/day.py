"""What happened on one day."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...scenarios import ENDLESS, HOUR, TICKS_PER_MIN, Bools, Floats, Ints
from ..driver_rules.records import (
    LISTED,
    OUTSIDE,
    REFUSED,
    SHOULDER,
    SQUEEZED,
    VISIT,
    VISITS,
    VOLUNTARY,
    Records,
    Today,
)
from .stops import Stops


class Losses(NamedTuple):
    """By truck, in hours a day: parking outside a bay, lateness, and driving time given up."""

    parking: Floats
    lateness: Floats
    driving: Floats


class Day:
    """Each truck's visits are in the order in which they were made.

    Its trucks are those of the journeys, or else copies of these `originals`.
    """

    def __init__(
        self, today: Today, stops: Stops, arrival: Ints, originals: Ints | slice = slice(None)
    ) -> None:
        self.today = today
        self.stops = stops
        self.journeys = stops.journeys
        self.arrival = arrival  # by truck
        self._originals = originals
        self.every_visit: Records = today.visits[: today.used[VISITS]].view(VISIT).ravel()

    @cached_property
    def visits(self) -> Records:
        """Those inside the study area. Nothing that happens beyond a gateway is counted."""
        is_outside = self.every_visit["ground"] == OUTSIDE
        return self.every_visit[~is_outside] if is_outside.any() else self.every_visit

    @cached_property
    def at_sites(self) -> Records:
        return self._on(LISTED)

    @cached_property
    def on_shoulders(self) -> Records:
        return self._on(SHOULDER)

    @cached_property
    def early(self) -> Ints:
        """By truck, how long before its window it arrives, or as a negative time, after it.

        It is 0 within the window, and for a truck that leaves by a gateway.
        """
        journeys, own = self.journeys, self._originals
        in_window = self.arrival.clip(journeys.due[own], journeys.deadline[own])
        return (in_window - self.arrival) * journeys.is_due[own]

    @cached_property
    def waits(self) -> Ints:
        """By truck, how long it waits at its destination, on the street or in a yard."""
        return self.early.clip(0) * ~self.today.trips["is_taken_early"]

    @cached_property
    def street_waits(self) -> Ints:
        share = self.journeys.scenario.street_share[self.journeys.trips[self._originals]]
        return np.rint(share * self.waits).astype(np.int64)

    @cached_property
    def on_street(self) -> Ints:
        """By truck, its wait on the street, and the access time of its refused rests.

        A refused truck is cruising for a place. Else turning trucks away would look like a gain.
        """
        visits = self.every_visit
        refused = (visits["stay"] == REFUSED) & (visits["ground"] != OUTSIDE)
        lost = np.bincount(visits["truck"][refused], visits["way_in"][refused], len(self.arrival))
        return self.street_waits + 2 * lost.astype(np.int64) * self.journeys.is_due[self._originals]

    @property
    def street_stays(self) -> tuple[Ints, Ints]:
        """That time as one stay at the destination, which ends when the truck is let in."""
        let_in = self.arrival + self.street_waits
        return let_in - self.on_street, let_in

    @property
    def lost_driving(self) -> Floats:
        """By truck, the driving time that its driver had left when he stopped for the night."""
        visits = self.every_visit
        night = self.today.rule.night or ENDLESS
        is_night = (visits["stay"] >= night) & (visits["need"] != VOLUNTARY)
        return self._by_truck(is_night & (visits["ground"] != OUTSIDE), "driving_left")

    @property
    def losses(self) -> Losses:
        """A truck that squeezes in beyond the bays is taken to stand there for its whole stay."""
        visits = self.every_visit
        has_no_bay = (visits["ground"] == SHOULDER) | (visits["need"] == SQUEEZED)
        stops = self._by_truck(has_no_bay & (visits["ground"] != OUTSIDE), "stay")
        is_counted = np.arange(len(self.journeys))[self._originals] < self.journeys.counted
        a_day = HOUR * self.journeys.scenario.trips.calendar.worth
        return Losses(
            parking=(stops + self.on_street * is_counted) / a_day,
            lateness=-self.early.clip(max=0) * is_counted / a_day,
            driving=self.lost_driving / a_day,
        )

    def planned_at(self, visits: Records) -> Floats:
        """Where each visit is, as `Journeys.planned` counts. Delay is even along a leg."""
        planned = self.journeys.planned
        driving = self.today.driving
        position = visits["position"]
        onward = np.minimum(position + 1, len(planned) - 1)
        share = (visits["driven"] - driving[position]) / (driving[onward] - driving[position]).clip(
            1
        )
        share = share.clip(0, 1) * (visits["ground"] == SHOULDER)
        return planned[position] + share * (planned[onward] - planned[position])

    def on_arcs(self, visits: Records) -> tuple[Ints, Floats]:
        """The arc by which the truck of each visit drives on, and the share of it that is behind.

        Each of them must have a route.
        """
        journeys = self.journeys
        trucks = visits["truck"]
        driven = self.planned_at(visits) - journeys.planned[journeys.starts[trucks]]
        just_after = (driven + 1) / TICKS_PER_MIN
        return journeys.scenario.timed_routes.on_arcs(journeys.route[trucks], just_after)

    def is_counted(self, times: Ints) -> Bools:
        """Where the day repeats, only what begins within one day counts."""
        period = self.journeys.scenario.period
        return (times >= 0) & (times < period) if period else np.ones(len(times), dtype=bool)

    def time_on(self, ground: int) -> int:
        """The length of the counted stays on one kind of ground."""
        visits = self.every_visit
        counted = (visits["ground"] == ground) & self.is_counted(visits["time"])
        return int(visits["stay"][counted].clip(0).sum())

    def _by_truck(self, marked: Bools, column: str) -> Floats:
        """The sum of a column over those of the marked visits that count."""
        visits = self.every_visit[marked]
        counted = visits[column] * self.is_counted(visits["time"])
        return np.bincount(visits["truck"], counted, len(self.arrival)).astype(float)

    def _on(self, ground: int) -> Records:
        is_own = self.every_visit["ground"] == ground
        return self.every_visit if is_own.all() else self.every_visit[is_own]
