"""The days that a scenario is replayed on: each one's trips, and its delays."""

from typing import NamedTuple

import numpy as np

from ...scenarios import Dates, Floats, InputError, Scenario
from ..delays.draws import Days, DelayModel
from ..delays.road import Road
from .layout import Layout
from .stops import find_stops
from .traffic import Traffic

# The legs of the days that are kept for the next replay, at about 40 bytes each: speed, or memory.
_MOST_LEGS_KEPT, _LEGS_OF_ANY_DAY = 12_000_000, 2000
_DAYS_A_TURN = 100_003  # a prime, so that each turn starts on another date of a table


class Drawn(NamedTuple):
    traffic: Traffic
    road: Road


class Series:
    """Days with the given trips, or if `fresh` unseen days, each with trips of its own.

    Series of different `turn`s report on the same days, but choose on days of their own.
    """

    def __init__(
        self, scenario: Scenario, model: DelayModel | None, fresh: bool, turn: int = 0
    ) -> None:
        self.scenario = scenario
        self.model = model
        self.fresh = fresh
        self.turn = turn
        self.weights: Floats  # how often a day each of the typical trips comes
        typical, self.weights = (
            scenario.typical_day() if fresh else (scenario, np.ones(len(scenario.trips)))
        )
        if not typical.trips.routed.any():
            raise InputError(
                "No trip has a route, so there is nothing to replay. Check the links' directions."
            )
        self.typical = Traffic(typical, model)
        self.trucks = float(self.weights[typical.trips.routed].sum())  # on one day
        journeys = self.typical.journeys
        legs = _LEGS_OF_ANY_DAY + self.weights[journeys.trips] @ np.diff(journeys.starts)
        self.most_kept = max(1, int(_MOST_LEGS_KEPT // legs))
        self._kept: dict[tuple[Days, int], Drawn] = {}

    def by_chance(self, layout: Layout) -> bool:
        """Whether one day can differ from another."""
        return self.fresh or self.typical.delays.by_chance or self._has_a_choice(layout)

    def _has_a_choice(self, layout: Layout) -> bool:
        """Whether some driver who needs a stop can choose among places and the roadside."""
        scenario, journeys = self.scenario, self.typical.journeys
        if not scenario.rule.pause:
            return False
        stops = find_stops(journeys, self.typical.reserve, layout)
        choices = np.diff(stops.starts)[stops.way] + (scenario.settings.sim.roadside_pull > 0)
        must_stop = journeys.limits.min(axis=1) < journeys.usual + journeys.stubs.length
        return bool((choices[must_stop] > 1).any())

    def dates(self, series: Days) -> int:
        """How many dates of a table these days go through, or 0 if they are drawn."""
        demand = self.scenario.demand
        if self.fresh and isinstance(demand, Dates):
            return len(demand.of(series == Days.REPORTED))
        return 0

    def day(self, series: Days, number: int) -> Drawn:
        """The first days are asked for most often, so the latest makes way for the next."""
        if (series, number) not in self._kept:
            if len(self._kept) == self.most_kept:
                del self._kept[max(self._kept, key=lambda day: (day[0] != series, day[1]))]
            self._kept[series, number] = self._draw(series, number)
        return self._kept[series, number]

    def forget_if_large(self) -> None:
        """A very large day is drawn again, rather than lie idle in several processes."""
        if self.most_kept == 1:
            self.forget()

    def forget(self) -> None:
        self._kept.clear()

    def _draw(self, series: Days, number: int) -> Drawn:
        number += _DAYS_A_TURN * self.turn * (series == Days.CHOOSING)
        traffic = self.typical
        if self.fresh:
            traffic = Traffic(self.scenario.unseen_day(series, number), self.model, traffic)
        return Drawn(traffic, traffic.delays.draw(series, number))
