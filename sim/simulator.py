"""Replays plans over many days. Plans that are replayed together meet the same days."""

import math
import threading
import uuid
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from ..optimize import Plan
from ..scenarios import Floats, InputError, Scenario, listing
from .day.day import Day
from .day.layout import Layout
from .day.replay import Engine, in_compiled_code, in_simpy, replay
from .day.series import Series
from .delays.cap import on_time_within
from .delays.draws import Days, DelayModel
from .drivers import Driver
from .intervals import Scale, mean_of
from .measures.census import Census, census
from .measures.events import log_day
from .measures.grid import Grid
from .measures.tables import tabulate
from .measures.tally import Tally, count
from .outcome import UNAUTHORISED, Outcome
from .screen import Screen, Totals

Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""Like `map`, perhaps on other processes."""

# The days that a worker takes at once: less overhead, or less memory and a fairer share.
_TRUCKS_A_BLOCK, _MOST_DAYS_A_BLOCK = 10_000, 25
_TRUCK_DAYS_FOR_CAP, _MOST_DAYS_FOR_CAP = 50_000, 1000  # closer to the cap, or sooner
# A replay of no more trucks than this, over all its days and layouts, is played in SimPy itself.
# The compiled twin gives the same events, so more would only take longer.
_MOST_TRUCKS_IN_SIMPY = 20_000
_last_rebuilt = threading.local()  # the threads of a Dask worker must not share its caches


def simulate(
    scenario: Scenario,
    plan: Plan | None = None,
    *,
    delays: DelayModel | None = None,
    driver: Driver | None = None,
) -> Outcome:
    """Replay the scenario's given trips with random delays, for `sim.days` days.

    Args:
        scenario: What to study, from `load` or `build`.
        plan: The plan to replay. Without one it is today's sites, with drivers who have no
            schedule.
        delays: A function `delays(rng, legs)` in place of the gamma distribution. It is called once
            a day with a NumPy generator and a table of `trip`, `from`, `to`, `minutes` and
            `start_min`. It returns each row's delay in minutes.
        driver: A function `driver(offer)` in place of `sim.drivers`. It is given an `Offer` at each
            open site. It returns the minutes to stay, or 0 to drive on.

    Returns:
        The parking, lateness and use of sites, each with its 95% interval.

    Raises:
        InputError: The plan does not fit the scenario, or one of your functions returns something
            else than minutes.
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
    """List every event of one of the days that `simulate` replays.

    Args:
        scenario: What to study, from `load` or `build`.
        plan: The plan to replay. Without one it is today's sites.
        day: Which day, counted from 0.
        trips: The ids of the trips to list. By default all.
        passes: Whether to add a row for each node and site that a truck passes.
        delays: Your own model of delay, in place of the gamma distribution. See
            `restarea.sim.simulate`.
        driver: Your own driver, in place of `sim.drivers`. See `restarea.sim.simulate`.

    Returns:
        A row for each event in order of time, with the columns of `events.csv`.

    Raises:
        InputError: The plan does not fit the scenario.
    """
    simulator = Simulator(scenario, delays)
    return simulator.log(simulator.layout(plan, driver), day, trips, passes)


class Simulator:
    """Of the given trips on every day, or if `fresh` of unseen days, each with trips of its own.

    It remembers what it has replayed, and replays no layout twice on one day.
    """

    def __init__(
        self,
        scenario: Scenario,
        model: DelayModel | None = None,
        fresh: bool = False,
        turn: int = 0,
    ) -> None:
        if model is not None:
            scenario = replace(scenario, has_legs_by_link=True)
        self.scenario = scenario
        self.series = Series(scenario, model, fresh, turn)
        self.traffic, self.trucks = self.series.typical, self.series.trucks
        self.screen = Screen(self.series)
        self.grid = Grid.of(self.traffic.journeys, self.series.weights, typical=fresh)
        self._key = uuid.uuid4().hex
        self._replayed: dict[tuple[Hashable, Days], _Replayed] = {}
        self._on_times: dict[Hashable, tuple[Layout, float]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        series = self.series
        return _rebuilt, (self._key, self.scenario, series.model, series.fresh, series.turn)

    def layout(
        self, plan: Plan | None, driver: Driver | None = None, mapper: Mapper = map
    ) -> Layout:
        """A plan's, with the reserve that `sim.max_added_late_share` asks for. Or today's."""
        layout = Layout.of(self.scenario, plan, driver)
        if plan is None:
            return layout
        return self.punctual(layout.unscheduled() if self.series.fresh else layout, mapper)

    def punctual(self, layout: Layout, mapper: Mapper = map) -> Layout:
        """With the least reserve that keeps the cap on lateness, on days of their own."""
        cap = self.scenario.settings.sim.max_added_late_share
        if cap is None:
            return layout
        truck_days = _TRUCK_DAYS_FOR_CAP / (1 + 3 * bool(layout.booking))
        days = int(np.clip(truck_days // max(1, self.trucks), 2, _MOST_DAYS_FOR_CAP))

        def late(own: Layout) -> float:
            if isinstance(own.driver, str):
                return float(self.screen.totals(own, days, Days.LATENESS).late_share.mean())
            return self.outcomes([own], Days.LATENESS, days, mapper)[0].measures["late_share"].mean

        def added(on_times: Floats) -> Floats:
            today = late(self.layout(None))
            return np.array([late(replace(layout, on_time=each)) - today for each in on_times])

        if (key := replace(layout, on_time=None).key) not in self._on_times:
            self._on_times[key] = layout, on_time_within(cap, added)
        return replace(layout, on_time=self._on_times[key][1])

    def outcomes(
        self,
        layouts: Sequence[Layout],
        series: Days = Days.REPORTED,
        days: int | None = None,
        mapper: Mapper = map,
    ) -> list[Outcome]:
        """On the first so many days, or else on `all_days`.

        If a layout has been replayed on more, only its `days` are cut to that number.
        """
        days = days or self.all_days(layouts[-1], mapper)
        self._replay(layouts, series, days, mapper)
        return [self._outcome(layout, series).first_days(days) for layout in layouts]

    def totals(self, layout: Layout, series: Days, days: int, mapper: Mapper = map) -> Totals:
        """From the screen, unless these days were replayed in full or the driver is the user's."""
        replayed = self._replayed.get((layout.key, series))
        if isinstance(layout.driver, str) and not (replayed and len(replayed) >= days):
            return self.screen.totals(layout, days, series)
        self._replay([layout], series, days, mapper)
        tally = self._replayed[layout.key, series].tally
        parking = "on_street_hours"
        assert tally
        parking = UNAUTHORISED if self.scenario.rule.pause else parking
        names = parking, "late_share", "late_hours", "lost_drive_hours"
        return Totals(*(np.array(tally.daily[name][:days]) for name in names))

    def all_days(self, layout: Layout, mapper: Mapper = map) -> int:
        """`sim.days`, or as many more as this layout needs for `sim.precision_hours`.

        Each date of a table is reported just once.
        """
        settings, days = self.scenario.settings.sim, self.scenario.settings.sim.days
        if dates := self.series.dates(Days.REPORTED):
            return max(2, dates)
        while settings.precision_hours and days < settings.max_days:
            (outcome,) = self.outcomes([layout], days=days, mapper=mapper)
            hours = mean_of(outcome.daily("on_street_hours"), Scale())
            if (excess := (hours.high - hours.mean) / settings.precision_hours) <= 1:
                break
            days = min(settings.max_days, math.ceil(days * min(4, 1.05 * excess**2)))
        return days

    def _replay(self, layouts: Sequence[Layout], series: Days, days: int, mapper: Mapper) -> None:
        """Those of the days that each layout has not had."""
        distinct = list({layout.key: layout for layout in layouts}.values())
        done = [self._replayed.get((layout.key, series)) for layout in distinct]
        tasks = self._tasks([len(each) if each else 0 for each in done], days)
        if not tasks:
            return
        self.series.forget_if_large()
        wanted = {number: distinct[number] for task in tasks for number in task.layouts}
        size = sum(len(task.days) * len(task.layouts) for task in tasks)
        job = _ReplayJob(self, wanted, series, self._engine(series, size))
        for task, tallies in zip(tasks, mapper(job, tasks), strict=True):
            for number, tally in zip(task.layouts, tallies, strict=True):
                key = distinct[number].key, series
                self._replayed.setdefault(key, _Replayed(distinct[number])).add(tally)

    def _engine(self, series: Days, days: int) -> Engine:
        """SimPy for the reported days of a small study, and else its twin."""
        is_small = days * self.trucks <= _MOST_TRUCKS_IN_SIMPY
        return in_simpy if is_small and series == Days.REPORTED else in_compiled_code

    def day(self, layout: Layout, series: Days, number: int, engine: Engine) -> Day:
        """Only SimPy can ask a user's driver."""
        traffic, road = self.series.day(series, number)
        is_built_in = isinstance(layout.driver, str)
        return replay(road, traffic.stops(layout), engine if is_built_in else in_simpy)

    def _tasks(self, done: list[int], days: int) -> list["_ReplayTask"]:
        """They depend on nothing but the scenario, so sums are rounded alike on any workers.

        Layouts share a block of small days, to share drawing them. A large day is work enough.
        """
        size = int(np.clip(_TRUCKS_A_BLOCK // max(1, self.trucks), 1, _MOST_DAYS_A_BLOCK))
        tasks: list[_ReplayTask] = []
        for first, numbers in groupby(
            sorted(range(len(done)), key=done.__getitem__), done.__getitem__
        ):
            own = list(numbers)
            step = max(1, min(size, math.ceil((days - first) / 2)))
            groups = [[number] for number in own] if size == 1 else [own]
            for day in range(first, days, step):
                tasks += (_ReplayTask(range(day, min(day + step, days)), group) for group in groups)
        return sorted(tasks, key=lambda task: task.days.start)

    def _outcome(self, layout: Layout, series: Days) -> Outcome:
        replayed = self._replayed[layout.key, series]
        if replayed.outcome is None:
            assert replayed.tally
            known = (
                self.traffic.journeys,
                self.grid,
                layout,
                self.series.by_chance(layout),
                self.trucks,
            )
            replayed.outcome = tabulate(replayed.tally, *known)
        return replayed.outcome

    def census(self, layout: Layout, day: int) -> Census:
        """Of one of the days that are reported."""
        return census(self.day(layout, Days.REPORTED, day, in_compiled_code))

    def log(
        self, layout: Layout, day: int, trips: Iterable[str] | None, passes: bool
    ) -> pd.DataFrame:
        if day < 0:
            raise InputError(f"There is no day {day}. Days count from 0.")
        ids = pd.Index(self.scenario.trips.ids, dtype=object)
        wanted = ids if trips is None else pd.Index(list(trips), dtype=object)
        if len(unknown := wanted.difference(ids)):
            raise InputError(f"The scenario has no trip {listing(list(unknown))}.")
        played = self.day(layout, Days.REPORTED, day, self._engine(Days.REPORTED, 10))
        counted = played.journeys.trips[: played.journeys.counted]
        return log_day(played, np.flatnonzero(ids[counted].isin(wanted)), passes)


def _rebuilt(key: str, *arguments: Any) -> Simulator:
    """A worker builds a simulator faster than it travels, and keeps it for the next job."""
    if getattr(_last_rebuilt, "key", None) != key:
        _last_rebuilt.key = _last_rebuilt.simulator = None  # first, so that it never holds two
        _last_rebuilt.simulator = Simulator(*arguments)
        _last_rebuilt.key = key
    return cast(Simulator, _last_rebuilt.simulator)


class _Replayed:
    """The days of one layout so far. It holds on to the layout, whose key may name an object."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.tally: Tally | None = None
        self.outcome: Outcome | None = None

    def __len__(self) -> int:
        return len(self.tally.daily["rests"]) if self.tally else 0

    def add(self, later: Tally) -> None:
        if self.tally:
            self.tally.add(later)
        self.tally = self.tally or later
        self.outcome = None


class _ReplayTask(NamedTuple):
    days: range
    layouts: list[int]


@dataclass(frozen=True)
class _ReplayJob:
    simulator: Simulator
    layouts: dict[int, Layout]
    series: Days
    engine: Engine

    def __call__(self, task: _ReplayTask) -> list[Tally]:
        simulator = self.simulator
        tallies = []
        for layout in map(self.layouts.__getitem__, task.layouts):
            played = [simulator.day(layout, self.series, day, self.engine) for day in task.days]
            tallies.append(count(played, simulator.grid, not simulator.series.fresh))
        simulator.series.forget_if_large()
        return tallies
