"""The screen: days of the compiled replay, of which only a few sums are taken.

It serves to choose plans, reserves and the number of days.
"""

import threading
from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..scenarios import HOUR, Floats
from .day.day import Day
from .day.layout import Layout
from .day.replay import in_compiled_code, replay
from .day.series import Series
from .day.stops import Stops
from .delays.draws import Days
from .driver_rules.records import SHOULDER
from .measures.census import Census, census
from .measures.deliveries import deliveries
from .measures.overflow import time_beyond_the_bays
from .threads import side_by_side


class Totals(NamedTuple):
    """By day. All but the share are truck-hours."""

    parking: Floats  # the measure that plans are judged by
    late_share: Floats
    lateness: Floats
    driving: Floats  # that drivers give up by stopping early for the night


class Screen:
    """A user's driver is not compiled, so here the scenario's built-in one stands in for it."""

    def __init__(self, series: Series) -> None:
        self.series = series
        self.scenario = series.scenario
        self._known: dict[tuple[Hashable, Days], list[tuple[float, ...]]] = {}
        self._drawing = threading.Lock()  # the series and its days keep caches

    def hours(self, layout: Layout, days: int, series: Days = Days.CHOOSING) -> Floats:
        """By day, the measure that plans are judged by."""
        return self.totals(layout, days, series).parking

    def census(self, layout: Layout, day: int) -> Census:
        return census(self.day(layout, Days.CHOOSING, day))

    def deliveries(self, layout: Layout, series: Days, day: int) -> pd.DataFrame:
        return deliveries(self.day(layout, series, day))

    def totals(self, layout: Layout, days: int, series: Days) -> Totals:
        known = self._known.setdefault((layout.key, series), [])
        if not isinstance(layout.driver, str):
            layout = replace(layout, driver=self.scenario.settings.sim.drivers)
        known += side_by_side(
            lambda day: _totals(self.day(layout, series, day)),
            range(len(known), days),
            self.series.trucks,
        )
        return Totals(*np.array(known[:days]).T)

    def day(self, layout: Layout, series: Days, number: int) -> Day:
        with self._drawing:
            traffic, road = self.series.day(series, number)
            stops = traffic.stops(layout)
        return replay(road, stops, in_compiled_code)

    def every_stop(self, number: int, on_time: float | None) -> Stops:
        """The stops of one of the days of choosing, if every site were open."""
        with self._drawing:
            return self.series.day(Days.CHOOSING, number).traffic.every_stop(on_time)


def _totals(day: Day) -> tuple[float, ...]:
    journeys, scenario = day.journeys, day.journeys.scenario
    time = float(day.on_street[: journeys.counted].sum())
    if scenario.rule.pause:
        time += day.time_on(SHOULDER)
    if scenario.rule.pause and scenario.settings.sites.overflow_share:
        others = (day.stops.others - day.stops.layout.bays[:, None]).clip(0)
        time += time_beyond_the_bays(day) + HOUR * others.sum()
    late = -day.early[: journeys.counted].clip(max=0)
    due = int(journeys.is_due[: journeys.counted].sum())
    a_day = HOUR * scenario.trips.calendar.worth
    late_share = np.count_nonzero(late) / max(1, due)
    return time / a_day, late_share, late.sum() / a_day, day.lost_driving.sum() / a_day
