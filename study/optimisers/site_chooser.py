"""The optimiser for drivers with no schedule."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...optimize import (
    Budget,
    Chooser,
    Plan,
    first_plan,
    left_to_the_drivers,
    schedule_at,
)
from ...scenarios import Dates, Ints
from ...sim import Layout, Traffic, street_left
from ..judging.evaluation import Evaluation, UnseenDays
from ..progress import Stage
from .optimiser import Trial, bays_with, solved
from .siting import Siting

_PRICED_TRUCK_DAYS, _PRICING_DAYS = 60_000, (6, 1000)  # for unseen days: truer prices, or speed
_MOST_TRIPS_FOR_A_FIRST_PLAN = 5000  # where it is only a start; with more it takes too long


class SiteChooser:
    """A MIP chooses sites and bays, and the replay improves on its choice."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation, self._scenario = evaluation, evaluation.scenario
        self._siting = Siting(evaluation)
        self._on_time: float | None = None
        self._first: Plan | None = None

    def first_plan(self) -> Plan | None:
        """Where other days decide how a budget is spent, it is only a start, and needs no proof."""
        settings, trips = self._scenario.settings, len(self._scenario.trips)
        is_a_start = bool(settings.feedback.rounds)
        if is_a_start and settings.plan.has_budget and trips > _MOST_TRIPS_FOR_A_FIRST_PLAN:
            return None
        self._first = solved(self._evaluation, prove=not is_a_start)
        return self._first

    def round_0(self, first: Plan | None) -> Plan:
        """The first plan, unless that has seen dates which are to be reported. With none, today."""
        scenario = self._scenario
        if first is None:
            return self._chooser.plan_of(self._chooser.problem.least)
        if not isinstance(dates := scenario.demand, Dates):
            return first
        seen = replace(scenario, trips=dates.on(dates.of(reported=False)))
        return first_plan(seen, prove=not scenario.settings.feedback.rounds)

    def can_help(self, start: Trial) -> bool:
        self._on_time = start.layout.on_time
        return bool(
            len(self._chooser.needs.site) or (self._scenario.rule.pause and len(start.layout.bays))
        )

    def learn(self, trial: Trial) -> None:
        self._on_time = trial.layout.on_time
        self._chooser.set_loads(trial.layout.bays, trial.outcome.sites, trial.outcome.occupancy)

    def next_plan(self, plan: Plan, budget: Budget, effort: float = 1) -> Plan:
        before = self._bays(plan)
        chosen, late = self._chooser.choose(before, budget, effort)
        bays, later = self._siting.improved([chosen, before], budget, self._on_time, effort**2)
        return replace(self._chooser.plan_of(bays), timed_out=late or later)

    def cut_down(self, larger: Plan, first_works: Plan) -> Plan:
        """The model may rank sites badly, and the replay has ranked the works already."""
        return first_works

    def expected(self, plan: Plan) -> dict[str, Any]:
        hours, bound = self._chooser.expected(self._bays(plan))
        return {"model_hours": hours, "model_bound": bound}

    def unserved(self, _: Plan) -> float:
        return np.nan

    def order_of_works(self, plan: Plan) -> list[str]:
        return self._chooser.order_of_works(self._bays(plan))

    def stages(self, plan: Plan, builds: list[list[str]]) -> Iterator[Layout]:
        final = self._evaluation.layout(plan)
        for bays in bays_with(self._evaluation, final, builds):
            yield replace(final, bays=bays, is_open=bays > 0)

    def scheduled(self, plan: Plan) -> Plan:
        """A study of given trips has this optimiser only once its schedule was dropped."""
        if not isinstance(self._evaluation, UnseenDays):
            return left_to_the_drivers(self._scenario, self._bays(plan))
        if plan is self._first and not self._scenario.settings.feedback.rounds:
            return plan
        self._evaluation.progress.say("Scheduling the given trips at those sites", Stage.RESULT)
        start = plan if plan is self._first else replace(plan, rests=plan.rests[:0])
        given = self._evaluation.given.simulator.traffic
        rigid = self._scenario.settings.sim.drivers == "rigid"
        pricing = partial(
            street_left, given, on_time=self._on_time, most_days=_pricing_days(given), rigid=rigid
        )
        return schedule_at(self._scenario, start, pricing)

    @cached_property
    def _chooser(self) -> Chooser:
        series = self._evaluation.simulator.series
        days = _pricing_days(series.typical)
        pricing = partial(street_left, series.typical, on_time=self._on_time, most_days=days)
        return Chooser(
            series.typical.scenario,
            series.weights,
            lambda trips, legs, rest, aside: pricing(trips, legs, rest, aside=aside),
        )

    def _bays(self, plan: Plan) -> Ints:
        return self._scenario.sites.bays_of(plan.sites)


def _pricing_days(traffic: Traffic) -> int:
    return int(np.clip(_PRICED_TRUCK_DAYS // len(traffic.journeys), *_PRICING_DAYS))
