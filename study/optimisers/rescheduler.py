"""The optimiser for given trips."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...optimize import (
    Budget,
    Plan,
    Replanner,
    budget_of,
    order_of_works,
    schedule_at,
    schedules_at,
    verified,
    without_schedule,
)
from ...scenarios import Ints
from ...sim import Layout, street_left
from ..judging.evaluation import Evaluation
from .optimiser import Trial, bays_with, solved
from .siting import Siting

# A refusal weighs so many stays. More gives fewer refusals, and a little more parking.
# The weight grows for as long as a refusal target is missed.
_REFUSAL_WEIGHT, _GROWTH, _MOST_WEIGHT = 2, 8, 256


class Rescheduler:
    """It moves rests and sites together, by what each stop leaves on the street.

    That knows only trips that a schedule can serve, and no hours on the shoulder. So where a rule
    or a budget leaves others, the sites that the replay favours get a schedule too, as a rival.
    """

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation, self._scenario = evaluation, evaluation.scenario
        self._replanner: Replanner | None = None
        self._refusal_weight = _REFUSAL_WEIGHT
        self._on_time: float | None = None
        self._rivals: dict[bytes, Plan] = {}

    def first_plan(self) -> Plan:
        return solved(self._evaluation, prove=True)

    def round_0(self, first: Plan | None) -> Plan:
        assert first
        return first

    def can_help(self, start: Trial) -> bool:
        self._on_time = start.layout.on_time
        self._replanner = Replanner.of(self._scenario, start.plan)
        if self._replanner:
            self._replanner.set_prices(*self._pricing(*self._replanner.stops))
        return bool(self._replanner or (self._scenario.rule.pause and len(self._scenario.sites)))

    def learn(self, trial: Trial) -> None:
        plan, layout, outcome = trial
        self._on_time = layout.on_time
        most = self._scenario.settings.feedback.target_refusal_rate
        if most is not None and outcome.measures["refusal_rate"].mean > most:
            self._refusal_weight = min(_MOST_WEIGHT, self._refusal_weight * _GROWTH)
        if self._replanner:
            stay = 60 * outcome.days["rest_hours"].sum() / max(1, outcome.days["rests"].sum())
            self._replanner.set_crowding(plan, outcome.occupancy, self._refusal_weight * stay)

    def next_plan(self, plan: Plan, budget: Budget, effort: float = 1) -> Plan:
        replanner, scenario = self._replanner, self._scenario
        own = replanner.replan(plan, budget, effort) if replanner else plan
        complete = replanner and not replanner.keeps_to_sites and not scenario.rule.pause
        if complete and not budget_of(scenario):
            return own
        bays, timed_out = self._siting.improved([self._bays(own)], budget, self._on_time, effort)
        plans = [own] if budget.allows(own) else []
        rival = self._rival(bays)
        if not plans or budget_of(scenario) or len(rival.unserved) <= len(own.unserved):
            plans.append(rival)
        return replace(min(plans, key=self._screened), timed_out=timed_out or own.timed_out)

    def cut_down(self, larger: Plan, first_works: Plan) -> Plan:
        """Its search needs a schedule to start from."""
        return larger

    def expected(self, _: Plan) -> dict[str, Any]:
        return {}

    def unserved(self, plan: Plan) -> float:
        return len(plan.unserved)

    def order_of_works(self, plan: Plan) -> list[str]:
        if self._replanner:
            return order_of_works(self._replanner, plan)
        return list(plan.sites["site"][plan.sites["added_bays"] > 0])

    def stages(self, plan: Plan, builds: list[list[str]]) -> Iterator[Layout]:
        scenario, driver = self._scenario, self._evaluation.driver
        final = self._evaluation.layout(plan)
        if not (self._replanner and self._replanner.has_stays_at(final.bays)):
            for bays in bays_with(self._evaluation, final, builds):
                stage = Layout.of(scenario, self._rival(bays), driver)
                yield replace(stage, on_time=final.on_time)
            return
        for rests in schedules_at(self._replanner, plan, builds):
            bays = np.minimum(rests.bays, scenario.sites.max_capacity)
            stage = Layout.of_rests(scenario, bays, rests.trip, rests.site, rests.length, driver)
            yield replace(stage, on_time=final.on_time)

    def scheduled(self, plan: Plan) -> Plan:
        return verified(self._scenario, plan)

    @cached_property
    def _siting(self) -> Siting:
        return Siting(self._evaluation)

    @property
    def _pricing(self) -> Any:
        rigid = self._scenario.settings.sim.drivers == "rigid"
        traffic = self._evaluation.simulator.traffic
        return partial(street_left, traffic, on_time=self._on_time, rigid=rigid)

    def _rival(self, bays: Ints) -> Plan:
        if (key := bays.tobytes()) not in self._rivals:
            sites = without_schedule(self._scenario, bays)
            self._rivals[key] = schedule_at(self._scenario, sites, self._pricing, "budget")
        return self._rivals[key]

    def _bays(self, plan: Plan) -> Ints:
        return self._scenario.sites.bays_of(plan.sites)

    def _screened(self, plan: Plan) -> float:
        layout = replace(Layout.of(self._scenario, plan), on_time=self._on_time)
        return float(self._evaluation.screen.hours(layout, self._evaluation.effort.choosing).mean())
