"""The search for given trips: the RALMTD, re-solved with the prices that the replay measures."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...optimize import Budget, Plan, Pricing, Replanner, schedule_at, without_schedule
from ...scenarios import Ints
from ...sim import Traffic, street_left
from .rounds import Trial

# A refusal weighs so many stays. More gives fewer refusals, and a little more parking.
# The weight grows for as long as a refusal target is missed.
_REFUSAL_WEIGHT, _GROWTH, _MOST_WEIGHT = 2, 8, 256


class ScheduleSearch:
    """It moves rests and sites together, by what each stop leaves on the street."""

    def __init__(self, traffic: Traffic, start: Trial) -> None:
        self._scenario = traffic.scenario
        self._start = start.plan
        self._pricing = pricing_of(traffic, start.layout.on_time)
        self._refusal_weight = _REFUSAL_WEIGHT

    @property
    def knows_every_gain(self) -> bool:
        """It knows no hours on the shoulder, and in a very large case only the plan's own sites."""
        replanner = self._replanner
        return bool(replanner and not replanner.keeps_to_sites and not self._scenario.rule.pause)

    def after(self, trial: Trial, budget: Budget) -> Plan:
        """The plan that this trial's measurements lead to."""
        if not self._replanner:
            return trial.plan
        outcome = trial.outcome
        most = self._scenario.settings.feedback.target_refusal_rate
        if most is not None and outcome.measures["refusal_rate"].mean > most:
            self._refusal_weight = min(_MOST_WEIGHT, self._refusal_weight * _GROWTH)
        stay = 60 * outcome.days["rest_hours"].sum() / max(1, outcome.days["rests"].sum())
        self._replanner.set_crowding(trial.plan, outcome.occupancy, self._refusal_weight * stay)
        return self._replanner.replan(trial.plan, budget)

    def at(self, bays: Ints, cause: str, like: Plan | None = None) -> Plan:
        """A schedule for these bays. A trip keeps that of a plan, if its sites have lost no bay."""
        sites = self._scenario.sites
        start = without_schedule(self._scenario, bays)
        if like is not None:
            shrunk = np.array(sites.ids, dtype=object)[bays < sites.bays_of(like.sites)]
            upset = like.rests["trip"][like.rests["site"].isin(shrunk)]
            start = replace(start, rests=like.rests[~like.rests["trip"].isin(upset)])
        return schedule_at(self._scenario, start, self._pricing, cause)

    @cached_property
    def _replanner(self) -> Replanner | None:
        if replanner := Replanner.of(self._scenario, self._start):
            replanner.set_prices(*self._pricing(*replanner.stops))
        return replanner


def pricing_of(traffic: Traffic, on_time: float | None, **keys: Any) -> Pricing:
    rigid = traffic.scenario.settings.sim.drivers == "rigid"
    return partial(street_left, traffic, on_time=on_time, rigid=rigid, **keys)
