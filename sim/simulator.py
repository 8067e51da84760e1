"""Replays plans over many days. Plans that are replayed together meet the same days."""

import math
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..optimize import Plan
from ..scenarios import ENDLESS, Dates, Floats, InputError, Scenario, listing
from .day.layout import Layout
from .day.replay import replay
from .day.stops import Stops
from .day.traffic import Traffic
from .delays.cap import on_time_within
from .delays.draws import Days, DelayModel
from .drivers import Driver
from .measures.events import log_day
from .measures.grid import Grid
from .measures.statistics import Scale, mean_of
from .measures.tables import tabulate
from .measures.tally import Played, Tally, count
from .outcome import Outcome

Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""Like `map`, perhaps on other processes."""

# The days that a worker takes at once: less overhead, or less memory and a fairer share.
_TRUCKS_A_BLOCK, _MOST_DAYS_A_BLOCK = 10_000, 25
_TRUCK_DAYS_FOR_CAP, _MOST_DAYS_FOR_CAP = 50_000, 1000  # closer to the cap, or sooner
_MOST_STOPS_KEPT = 4_000_000  # from day to day, at about 100 bytes each: speed, or memory
_last_rebuilt: list[tuple[str, "Simulator"]] = []


def simulate(
    scenario: Scenario,
    plan: Plan | None = None,
    *,
    delays: DelayModel | None = None,
    driver: Driver | None = None,
) -> Outcome:
    """Replay a plan, or without one the baseline, over the scenario's days, with the given trips.

    `delays(rng, legs)` replaces the gamma delays. It is called once a day with a NumPy generator
    and a table of `trip`, `from`, `to`, `minutes` and `start_min`, and returns each row's delay
    in minutes.

    `driver(offer)` replaces `sim.drivers`. It is given an `Offer` at each open site, and returns
    the minutes to stay, or 0 to drive on.
    """
    simulator = Simulator(scenario, delays)
    return simulator.outcomes([simulator.layout(plan, driver)])[0]


def event_log(
    scenario: Scenario,
    plan: Plan | None = None,
    day: int = 0,
    *,
    trips: Iterable[str] | None = None,
    passes: bool = False,
    delays: DelayModel | None = None,
    driver: Driver | None = None,
) -> pd.DataFrame:
    """Every event of one of the days that `simulate` replays, in order of time.

    `trips` keeps only those trips, and `passes` adds a row for each node and site passed.
    """
    simulator = Simulator(scenario, delays)
    return simulator.log(simulator.layout(plan, driver), day, trips, passes)


class Simulator:
    """Of the given trips on every day, or if `fresh` of unseen days, each with trips of its own."""

    def __init__(
        self, scenario: Scenario, model: DelayModel | None = None, fresh: bool = False
    ) -> None:
        self.scenario, self.model, self.fresh = scenario, model, fresh
        self.weights: Floats
        typical, self.weights = (
            scenario.typical_day() if fresh else (scenario, np.ones(len(scenario.trips)))
        )
        if not typical.trips.routed.any():
            raise InputError(
                "No trip has a route, so there is nothing to replay. Check the links' directions."
            )
        self.traffic = Traffic(typical, model)
        self.trucks = float(self.weights[typical.trips.routed].sum())  # on one day
        self.grid, self._key = Grid.of(self.traffic.journeys, typical=fresh), uuid.uuid4().hex

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self.scenario, self.model, self.fresh, self._key)

    def days_for(self, truck_days: float, series: Days = Days.CHOOSING) -> int:
        """As many days as that, within `sim.days`. Each date of a table is reported just once."""
        days = int(np.clip(truck_days // max(1, self.trucks), 2, self.scenario.settings.sim.days))
        if self.fresh and isinstance(dates := self.scenario.demand, Dates):
            count = len(dates.of(series == Days.REPORTED))
            return max(2, count if series == Days.REPORTED else days // count * count or count)
        return days

    def layout(
        self, plan: Plan | None, driver: Driver | None = None, mapper: Mapper = map
    ) -> Layout:
        """A plan's, with the reserve that `sim.max_added_late_share` asks for. Or today's."""
        layout = Layout.of(self.scenario, plan, driver)
        return (
            layout
            if plan is None
            else self.punctual(layout.unscheduled() if self.fresh else layout, mapper)
        )

    def punctual(self, layout: Layout, mapper: Mapper = map) -> Layout:
        """With the least reserve that keeps the cap on lateness, on days of their own."""
        cap = self.scenario.settings.sim.max_added_late_share
        if cap is None:
            return layout
        days = int(
            np.clip(
                _TRUCK_DAYS_FOR_CAP / (1 + 3 * bool(layout.booking)) // max(1, self.trucks),
                2,
                _MOST_DAYS_FOR_CAP,
            )
        )

        def added(on_times: Floats) -> Floats:
            layouts = [self.layout(None), *(replace(layout, on_time=each) for each in on_times)]
            today, *others = self.outcomes(layouts, Days.LATENESS, days, mapper)
            return np.array([each.difference(today, "late_share").mean for each in others])

        return replace(layout, on_time=on_time_within(cap, added))

    def outcomes(
        self,
        layouts: Sequence[Layout],
        series: Days = Days.REPORTED,
        days: int | None = None,
        mapper: Mapper = map,
    ) -> list[Outcome]:
        """Unless `days` is given, the last layout is replayed until it has the precision asked."""
        settings = self.scenario.settings.sim
        dated = self.fresh and isinstance(self.scenario.demand, Dates)
        precision = None if days or dated else settings.precision_hours
        job, done, wanted = _Job(self, layouts, series), 0, days or self.days_for(ENDLESS, series)
        # The blocks depend on nothing but the scenario, so sums are rounded alike on any workers.
        size = int(np.clip(_TRUCKS_A_BLOCK // max(1, self.trucks), 1, _MOST_DAYS_A_BLOCK))
        size = min(size, math.ceil(wanted / 2))
        tallies: list[Tally] = []
        while done < wanted:
            blocks = [range(day, min(day + size, wanted)) for day in range(done, wanted, size)]
            for block in mapper(job, blocks):
                for tally, more in zip(tallies, block, strict=False):
                    tally.add(more)
                tallies = tallies or block
            done = wanted
            hours = mean_of(tallies[-1].daily["on_street_hours"], Scale())
            if precision and (excess := (hours.high - hours.mean) / precision) > 1:
                wanted = min(settings.max_days, math.ceil(done * min(4, 1.05 * excess**2)))
        journeys, by_chance = self.traffic.journeys, self.fresh or self.traffic.delays.by_chance
        return [
            tabulate(tally, journeys, self.grid, layout, by_chance, self.trucks)
            for tally, layout in zip(tallies, layouts, strict=True)
        ]

    def log(
        self, layout: Layout, day: int, trips: Iterable[str] | None, passes: bool
    ) -> pd.DataFrame:
        if day < 0:
            raise InputError(f"There is no day {day}. Days count from 0.")
        ids = pd.Index(self.scenario.trips.ids, dtype=object)
        wanted = ids if trips is None else pd.Index(list(trips), dtype=object)
        if len(unknown := wanted.difference(ids)):
            raise InputError(f"The scenario has no trip {listing(list(unknown))}.")
        road, stops = self.traffic.delays.draw(Days.REPORTED, day), self.traffic.stops(layout)
        trucks = np.flatnonzero(ids[road.journeys.trips[: road.journeys.counted]].isin(wanted))
        return log_day(road, stops, replay(road, stops), trucks, passes)


def _rebuilt(scenario: Scenario, model: DelayModel | None, fresh: bool, key: str) -> Simulator:
    """A worker builds a simulator faster than it travels, and keeps it for the next job."""
    if not _last_rebuilt or _last_rebuilt[0][0] != key:
        _last_rebuilt[:] = [(key, Simulator(scenario, model, fresh))]
    return _last_rebuilt[0][1]


class _Job:
    """Replays a block of days for each layout."""

    def __init__(self, simulator: Simulator, layouts: Sequence[Layout], series: Days) -> None:
        self._simulator, self._layouts, self._series = simulator, layouts, series
        self._kept: dict[int, Stops] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return _Job, (self._simulator, self._layouts, self._series)

    def __call__(self, block: range) -> list[Tally]:
        days = zip(*map(self._play, block), strict=True)  # one layout at a time, to save memory
        return [count(own, self._simulator.grid, not self._simulator.fresh) for own in days]

    def _play(self, day: int) -> Iterator[Played]:
        simulator, traffic = self._simulator, self._simulator.traffic
        if simulator.fresh:
            traffic = Traffic(
                simulator.scenario.unseen_day(self._series, day), simulator.model, traffic
            )
        road = traffic.delays.draw(self._series, day)
        all_stops = map(traffic.stops, self._layouts) if simulator.fresh else self._stops()
        return ((stops, replay(road, stops)) for stops in all_stops)

    def _stops(self) -> Iterator[Stops]:
        """Each layout's for the given trips, which are the same on every day."""
        for number, layout in enumerate(self._layouts):
            yield self._kept.get(number) or self._find_stops(number, layout)

    def _find_stops(self, number: int, layout: Layout) -> Stops:
        """They are kept for the next day, if there is room."""
        stops = self._simulator.traffic.stops(layout)
        if sum(len(each.way) for each in (stops, *self._kept.values())) <= _MOST_STOPS_KEPT:
            self._kept[number] = stops
        return stops
