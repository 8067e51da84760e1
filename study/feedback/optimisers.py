"""What proposes the next plan. A study picks one of the two kinds at its start."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from ...optimize import (
    Budget,
    Chooser,
    Plan,
    Replanner,
    budget_of,
    first_plan,
    order_of_works,
    schedule_at,
    schedules_at,
    verified,
    without_schedule,
)
from ...scenarios import Dates, Ints, counted
from ...sim import Layout, Outcome, Traffic, street_left
from ..evaluation import Evaluation, UnseenDays
from ..progress import Stage
from .siting import Siting

# A refusal weighs so many stays. More gives fewer refusals, and a little more parking.
# The weight grows for as long as a refusal target is missed.
_REFUSAL_WEIGHT, _GROWTH, _MOST_WEIGHT = 2, 8, 256
_PRICED_TRUCK_DAYS, _PRICING_DAYS = 60_000, (6, 1000)  # for unseen days: truer prices, or speed
_MOST_TRIPS_FOR_A_FIRST_PLAN = 5000  # where it is only a start; with more it takes too long


class Trial(NamedTuple):
    """A plan, and its replay on the days that plans are chosen on."""

    plan: Plan
    layout: Layout
    outcome: Outcome

    @property
    def hours(self) -> float:
        return self.outcome.measures[self.outcome.measure].mean


class Optimiser(Protocol):
    def first_plan(self) -> Plan | None:
        """The RALMTD's for the given trips, unless that is of no use."""

    def round_0(self, first: Plan | None) -> Plan: ...

    def can_help(self, start: Trial) -> bool:
        """Whether any trip could stop anywhere. It is asked before any plan is proposed."""

    def learn(self, trial: Trial) -> None:
        """Take in what this replay measured."""

    def next_plan(self, plan: Plan, budget: Budget, effort: float = 1) -> Plan: ...

    def expected(self, plan: Plan) -> dict[str, Any]:
        """What its model makes of a plan that it has just proposed, as columns of the rounds."""

    def unserved(self, plan: Plan) -> float:
        """How many trips its schedule leaves out, or NaN if its plans have none."""

    def order_of_works(self, plan: Plan) -> list[str]: ...

    def stages(self, plan: Plan, builds: list[list[str]]) -> Iterator[Layout]:
        """The plan with only some of its works."""

    def scheduled(self, plan: Plan) -> Plan:
        """As the user gets it: checked, and with a schedule for the given trips."""


def optimiser_for(evaluation: Evaluation) -> Optimiser:
    """The one that suits its days. Nothing later asks which kind they are."""
    return (
        SiteChooser(evaluation) if isinstance(evaluation, UnseenDays) else Rescheduler(evaluation)
    )


class Rescheduler:
    """For given trips. It moves rests and sites together, by what each stop leaves on the street.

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
        return _solved(self._evaluation, prove=True)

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
        plans = [own] if own.cost <= budget.cost and len(own.sites) <= budget.sites else []
        rival = self._rival(bays)
        if not plans or budget_of(scenario) or len(rival.unserved) <= len(own.unserved):
            plans.append(rival)
        return replace(min(plans, key=self._screened), timed_out=timed_out or own.timed_out)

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
            for bays in _built(self._evaluation, final, builds):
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
        return Layout.of(self._scenario, plan).bays

    def _screened(self, plan: Plan) -> float:
        layout = replace(Layout.of(self._scenario, plan), on_time=self._on_time)
        return float(self._evaluation.screen.hours(layout, self._evaluation.effort.choosing).mean())


class SiteChooser:
    """For unseen days. A MIP chooses sites and bays, and the replay improves on its choice."""

    def __init__(self, evaluation: UnseenDays) -> None:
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
        self._first = _solved(self._evaluation, prove=not is_a_start)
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

    def expected(self, plan: Plan) -> dict[str, Any]:
        hours, bound = self._chooser.expected(self._bays(plan))
        return {"model_hours": hours, "model_bound": bound}

    def unserved(self, _: Plan) -> float:
        return np.nan

    def order_of_works(self, plan: Plan) -> list[str]:
        return self._chooser.order_of_works(self._bays(plan))

    def stages(self, plan: Plan, builds: list[list[str]]) -> Iterator[Layout]:
        final = self._evaluation.layout(plan)
        for bays in _built(self._evaluation, final, builds):
            yield replace(final, bays=bays, is_open=bays > 0)

    def scheduled(self, plan: Plan) -> Plan:
        scenario, given = self._scenario, self._evaluation.given.simulator.traffic
        if plan is self._first and not scenario.settings.feedback.rounds:
            return plan
        self._evaluation.progress.say("Scheduling the given trips at those sites", Stage.RESULT)
        rigid = scenario.settings.sim.drivers == "rigid"
        pricing = partial(
            street_left, given, on_time=self._on_time, most_days=_pricing_days(given), rigid=rigid
        )
        start = plan if plan is self._first else replace(plan, rests=plan.rests[:0])
        return schedule_at(scenario, start, pricing)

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
        return Layout.of(self._scenario, replace(plan, rests=plan.rests[:0])).bays


def _solved(evaluation: Evaluation, prove: bool) -> Plan:
    evaluation.progress.say(
        f"Planning {counted(len(evaluation.scenario.trips), 'trip')}", Stage.FIRST_PLAN
    )
    plan = first_plan(evaluation.scenario, prove)
    evaluation.progress.say(f"{counted(len(plan.sites), 'site')}, {plan.status}", Stage.FIRST_PLAN)
    return plan


def _pricing_days(traffic: Traffic) -> int:
    return int(np.clip(_PRICED_TRUCK_DAYS // len(traffic.journeys), *_PRICING_DAYS))


def _built(evaluation: Evaluation, final: Layout, builds: list[list[str]]) -> Iterator[Ints]:
    """The bays once the works at these sites are done."""
    sites = evaluation.scenario.sites
    today, ids = np.minimum(sites.built, final.bays), pd.Index(sites.ids)
    return (np.where(ids.isin(built), final.bays, today) for built in builds)
