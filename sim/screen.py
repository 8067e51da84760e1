"""The screen: days of the compiled replay, of which only a few sums are taken.

It serves to choose plans, reserves and the number of days.
"""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..scenarios import HOUR, Floats, Ints
from .day.day import Day
from .day.layout import Layout
from .day.replay import in_compiled_code, replay
from .day.series import Series
from .delays.draws import Days
from .driving.records import SHOULDER
from .measures.census import Census, census
from .measures.deliveries import deliveries
from .measures.site_hours import idle_bays, time_in_bays, time_unmet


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
            day = self._play(layout, Days.CHOOSING, number)
            held, _ = time_in_bays(day)
            total += (
                np.array([time_unmet(day, every), held]) / traffic.scenario.trips.calendar.worth
            )
        unmet, held = total / days / HOUR
        beyond = _others_beyond(self.scenario.other_traffic(layout.bays), layout)
        return Shortage(unmet + self.scenario.within_reach_of_others(beyond), held)

    def idle_bays(self, layout: Layout, days: int) -> Ints:
        """By site, the bays that no truck used on any of these days."""
        each = [idle_bays(self._play(layout, Days.CHOOSING, number)) for number in range(days)]
        return np.min(each, axis=0).astype(np.int64)

    def census(self, layout: Layout, day: int) -> Census:
        return census(self._play(layout, Days.CHOOSING, day))

    def deliveries(self, layout: Layout, series: Days, day: int) -> pd.DataFrame:
        return deliveries(self._play(layout, series, day))

    def totals(self, layout: Layout, days: int, series: Days) -> Floats:
        """By day: that measure, the share of late trucks, and their hours of lateness."""
        known = self._known.setdefault((layout.key, series), [])
        if not isinstance(layout.driver, str):
            layout = replace(layout, driver=self.scenario.settings.sim.drivers)
        known += (_totals(self._play(layout, series, day)) for day in range(len(known), days))
        return np.array(known[:days])

    def _play(self, layout: Layout, series: Days, number: int) -> Day:
        traffic, road = self.series.day(series, number)
        self.played += 1
        return replay(road, traffic.stops(layout), in_compiled_code)


def _totals(day: Day) -> tuple[float, ...]:
    journeys, scenario = day.journeys, day.journeys.scenario
    time = float(day.on_street[: journeys.counted].sum())
    if scenario.rule.pause:
        time += day.time_on(SHOULDER)
    if scenario.rule.pause and scenario.settings.sites.overflow_share:
        _, beyond = time_in_bays(day)
        time += beyond.sum() + HOUR * _others_beyond(day.stops.others, day.stops.layout).sum()
    late = -day.early[: journeys.counted].clip(max=0)
    due = int(journeys.is_due[: journeys.counted].sum())
    a_day = HOUR * scenario.trips.calendar.worth
    return time / a_day, np.count_nonzero(late) / max(1, due), late.sum() / a_day


def _others_beyond(others: Ints, layout: Layout) -> Ints:
    """By site and hour of the day, the other traffic that stands beyond the bays."""
    return (others - layout.bays[:, None]).clip(0)
