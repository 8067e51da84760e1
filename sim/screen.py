"""The screen: a compiled replay, which measures little and is many times quicker than SimPy's.

It serves to choose plans, reserves and the number of days. No reported figure comes from it.
"""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..scenarios import HOUR, Floats, Ints, Scenario
from .day.layout import Layout
from .day.series import Series
from .day.stops import Stops
from .day.today import played, set_out
from .delays.draws import Days
from .driving.records import SHOULDER, Today
from .driving.rehearsal import Sums, blame, rehearse
from .measures.census import Census, census


class Shortage(NamedTuple):
    """Trucks on a mean day, by site and hour of the day."""

    unmet: Floats  # those that parked without authority, and whom more bays there might have spared
    held: Floats  # those that were there


class Screen:
    """A user's driver is not compiled, so here the scenario's built-in one stands in for it."""

    def __init__(self, series: Series) -> None:
        self.series, self.scenario = series, series.scenario
        self.played = 0  # how many days, of whichever layout
        self._known: dict[tuple[Hashable, Days], list[tuple[float, ...]]] = {}

    def hours(self, layout: Layout, days: int, series: Days = Days.CHOOSING) -> Floats:
        """By day, the measure that plans are judged by."""
        return self.totals(layout, days, series)[:, 0]

    def late_share(self, layout: Layout, days: int, series: Days) -> Floats:
        return self.totals(layout, days, series)[:, 1]

    def shortage(self, layout: Layout, days: int) -> Shortage:
        total = np.zeros((2, len(layout.bays), 24))
        for number in range(days):
            traffic = self.series.day(Days.CHOOSING, number).traffic
            every = traffic.every_stop(layout.on_time)
            stops, today, sums = self._play(layout, Days.CHOOSING, number)
            waits = stops.journeys.early(today.trips["now"]).clip(0)
            blame(today, every.rows, every.starts, every.way, layout.is_open, waits, sums)
            total += np.array([sums.unmet, sums.held]) / traffic.scenario.trips.calendar.worth
        unmet, held = total / days / HOUR
        return Shortage(unmet + _others_beyond(self.scenario, layout), held)

    def census(self, layout: Layout, day: int) -> Census:
        stops, today, _ = self._play(layout, Days.CHOOSING, day)
        return census(stops, today.visits[: today.terms[0]["visits"]])

    def totals(self, layout: Layout, days: int, series: Days) -> Floats:
        """By day: that measure, the share of late trucks, and their hours of lateness."""
        known = self._known.setdefault((layout.key, series), [])
        if not isinstance(layout.driver, str):
            layout = replace(layout, driver=self.scenario.settings.sim.drivers)
        known += (self._totals(*self._play(layout, series, day)) for day in range(len(known), days))
        return np.array(known[:days])

    def _play(self, layout: Layout, series: Days, number: int) -> tuple[Stops, Today, Sums]:
        traffic, road = self.series.day(series, number)
        self.played += 1
        stops, period = traffic.stops(layout), traffic.scenario.period

        def play(today: Today) -> Sums:
            window = (0.0, float(period)) if period else (-np.inf, np.inf)
            sums = Sums(*window, np.zeros(len(today.trips)), *np.zeros((2, len(layout.bays), 24)))
            rehearse(today, *set_out(today), sums)
            return sums

        return stops, *played(road, stops, play)

    def _totals(self, stops: Stops, today: Today, sums: Sums) -> tuple[float, ...]:
        journeys, scenario = stops.journeys, stops.journeys.scenario
        early = journeys.early(today.trips["now"])[: journeys.counted]
        time = early.sum(where=early > 0)
        if scenario.rule.pause:
            visits = today.visits[: today.terms[0]["visits"]]
            began = (sums.opens <= visits["time"]) & (visits["time"] < sums.closes)
            time += visits["stay"].sum(where=began & (visits["stop"] == SHOULDER))
            if scenario.rule.night or scenario.settings.sites.overflow_share:
                time += sums.beyond.sum() + HOUR * _others_beyond(scenario, stops.layout).sum()
        late, due = int((early < 0).sum()), int(journeys.is_due[: journeys.counted].sum())
        a_day = HOUR * scenario.trips.calendar.worth
        return time / a_day, late / max(1, due), -early.sum(where=early < 0) / a_day


def _others_beyond(scenario: Scenario, layout: Layout) -> Ints:
    """By site and hour of the day, the other traffic that stands beyond the bays."""
    return (scenario.other_traffic(layout.bays) - layout.bays[:, None]).clip(0)
