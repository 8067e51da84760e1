"""A round of feedback: re-solve a plan from its replay, and replay the answer."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import pandas as pd

from ...optimize import Budget, Choice, Chooser, Plan, Replanner
from ...sim import UNAUTHORISED, Days, Driver, Layout, Mapper, Outcome, Simulator, street_left
from ..progress import Progress

_TRUCK_DAYS, _MOST_DAYS = 100_000, 2000  # enough to tell two plans apart; more slow every round
_BRIEF_TRUCK_DAYS, _MOST_BRIEF_DAYS = 20_000, 100  # narrower intervals for many plans, or speed
# A refusal weighs so many stays: far more than is lost, since avoiding one costs next to nothing.
# The weight grows for as long as a refusal target is missed.
_REFUSAL_WEIGHT, _GROWTH, _MOST_WEIGHT = 16, 4, 256


class Trial(NamedTuple):
    plan: Plan
    outcome: Outcome
    expected: Choice | None = None

    @property
    def hours(self) -> float:
        """On the street, on the shoulder or beyond the bays, so that none is traded for another."""
        return float(self.outcome.daily(UNAUTHORISED).mean())


class Rounds:
    """The plans that were tried. All are judged on the same days, which are not reported."""

    def __init__(
        self,
        simulator: Simulator,
        driver: Driver | None,
        first: Plan,
        mapper: Mapper,
        progress: Progress,
    ) -> None:
        self.simulator, self.mapper, self.progress = simulator, mapper, progress
        self.scenario, self.driver = simulator.scenario, driver
        self.days = self._days(_TRUCK_DAYS, _MOST_DAYS, Days.CHOOSING)
        self.on_time = simulator.layout(first, driver, mapper).on_time  # for every round
        self.timed_out: list[str] = []  # the searches that met their time limit
        self._refusal_weight = _REFUSAL_WEIGHT
        self._tried: dict[bytes, Outcome] = {}
        self._rows: list[dict[str, Any]] = []
        progress.say(f"Round 0: replaying the first plan over {self.days} days")
        self.best = self.first = self.trial(first)
        self.record(self.first, kept=True)

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows).rename_axis("round").reset_index()

    @cached_property
    def baseline(self) -> Outcome:
        return self._replay(None)

    @cached_property
    def replanner(self) -> Replanner | Chooser | None:
        """None if no trip could rest anywhere."""
        simulator = self.simulator
        pricing = partial(street_left, simulator.traffic, on_time=self.on_time)
        if simulator.fresh:
            chooser = Chooser(
                simulator.traffic.scenario,
                simulator.weights,
                lambda trips, legs, rest, aside: pricing(trips, legs, rest, aside=aside),
            )
            return chooser if len(chooser.needs.site) else None
        if replanner := Replanner.of(self.scenario, self.first.plan):
            replanner.set_prices(*pricing(*replanner.stops))
        return replanner

    def trial(self, plan: Plan) -> Trial:
        """Sites with no schedule that were tried before need no second replay."""
        if not self.simulator.fresh:
            return Trial(plan, self._replay(plan))
        key = self.layout(plan).bays.tobytes()
        self._tried[key] = self._tried.get(key) or self._replay(plan)
        return Trial(plan, self._tried[key])

    def after(self, trial: Trial, budget: Budget) -> Trial:
        """The plan that this trial's measurements lead to."""
        assert self.replanner
        number = len(self._rows)
        self.progress.say(f"Round {number}: re-solving with what the last replay measured")
        self.measure(trial)
        plan = self.replanner.replan(trial.plan, budget)
        if plan.timed_out:
            self.timed_out.append(f"round {number}")
        expected = self.replanner.last if isinstance(self.replanner, Chooser) else None
        return self.trial(plan)._replace(expected=expected)

    def measure(self, trial: Trial) -> None:
        """Tell the optimiser how full the sites were in this trial."""
        plan, outcome, _ = trial
        if isinstance(self.replanner, Chooser):
            self.replanner.set_loads(plan, outcome.sites, outcome.occupancy)
        elif self.replanner:
            most = self.scenario.settings.feedback.target_refusal_rate
            if most is not None and outcome.measures["refusal_rate"].mean > most:
                self._refusal_weight = min(_MOST_WEIGHT, self._refusal_weight * _GROWTH)
            stay = 60 * outcome.days["rest_hours"].sum() / max(1, outcome.days["rests"].sum())
            self.replanner.set_crowding(plan, outcome.occupancy, self._refusal_weight * stay)

    def layout(self, plan: Plan | None) -> Layout:
        if plan is None:
            return Layout.of(self.scenario, None)
        layout = replace(Layout.of(self.scenario, plan, self.driver), on_time=self.on_time)
        return layout.unscheduled() if self.simulator.fresh else layout

    def briefly(self, layouts: list[Layout]) -> list[Outcome]:
        """On a few of the reported days, as the curve and the build order have many plans."""
        days = self._days(_BRIEF_TRUCK_DAYS, _MOST_BRIEF_DAYS, Days.REPORTED)
        return self.simulator.outcomes(layouts, days=days, mapper=self.mapper)

    def record(self, trial: Trial, kept: bool) -> None:
        self.best = trial if kept else self.best
        row = {"sites": len(trial.plan.sites), "cost": trial.plan.cost}
        row |= trial.outcome.headline() | {"kept": kept}
        if trial.expected:
            row |= {"model_hours": trial.expected.hours, "model_bound": trial.expected.bound}
        self._rows.append(row)

    def _days(self, truck_days: float, most: int, series: Days) -> int:
        """Days with the same trips differ less, so half as many do."""
        simulator = self.simulator
        truck_days /= 1 if simulator.fresh else 2
        return simulator.days_for(min(truck_days, most * simulator.trucks), series)

    def _replay(self, plan: Plan | None) -> Outcome:
        return self.simulator.outcomes([self.layout(plan)], Days.CHOOSING, self.days, self.mapper)[
            0
        ]
