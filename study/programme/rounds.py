"""The plans that a search has tried, and the best of them."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...optimize import Plan
from ...scenarios import Floats, Scenario, counted
from ...sim import Layout, Outcome
from ..progress import Stage
from .valuation import Valuation


class Trial(NamedTuple):
    """A plan, and its replay on the days that plans are chosen on."""

    plan: Plan
    layout: Layout
    outcome: Outcome
    values: Floats  # by day
    is_of_given_trips: bool

    @property
    def value(self) -> float:
        return float(self.values.mean())

    @property
    def has_schedule(self) -> bool:
        """Of its own trips. On unseen days no plan has one that could be followed."""
        return self.is_of_given_trips and not self.plan.rests.empty

    def beats(self, other: "Trial") -> bool:
        """A plan with no schedule must beat one that has one by more than a standard error."""
        gains = self.values - other.values
        margin = gains.std(ddof=1) / np.sqrt(len(gains)) + 1e-12
        return bool(gains.mean() > margin * (other.has_schedule - self.has_schedule))


class Rounds:
    def __init__(self, valuation: Valuation, start: Plan) -> None:
        self.valuation = valuation
        self.evaluation = valuation.evaluation
        self.scenario, self.progress = self.evaluation.scenario, self.evaluation.progress
        self.timed_out: list[str] = []  # the searches that met their time limit
        self._rows: list[dict[str, Any]] = []
        days = counted(self.evaluation.effort.choosing, "day")
        self.progress.say(f"Round 0: replaying {days}", Stage.ROUNDS)
        self.baseline = self.evaluation.to_choose(self.evaluation.today)
        self.best = self.first = self.trial(start)
        self.record(self.first, "start", kept=True)

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows).rename_axis("round").reset_index()

    def announce(self, work: str) -> None:
        self.progress.say(f"Round {len(self._rows)}: {work}", Stage.ROUNDS)

    def trial(self, plan: Plan) -> Trial:
        if plan.timed_out and self._rows:
            self.timed_out.append(f"round {len(self._rows)}")
        layout = self.evaluation.layout(plan)
        outcome = self.evaluation.to_choose(layout)
        is_given = not self.scenario.has_fresh_trips
        return Trial(plan, layout, outcome, self.valuation.values(layout), is_given)

    def shortfall(self, trial: Trial) -> float:
        return shortfall(self.scenario, trial.outcome, self.baseline)

    def record(
        self, trial: Trial, method: str, kept: bool, gain: float = np.nan, bound: float = np.nan
    ) -> None:
        """`gain` is what a model expected of the plan, and `bound` the most that it allowed."""
        self.best = trial if kept else self.best
        today = self.baseline.measures[self.baseline.measure].mean
        price = self.valuation.spending.prices(trial.layout.bays).sum()
        row = {"method": method, "sites": len(trial.plan.sites), "cost": trial.plan.cost}
        row |= trial.outcome.headline() | {"kept": kept, "net_hours": trial.value + price}
        if not np.isnan(gain):
            row |= {"model_hours": today - gain, "model_bound": today - bound}
        self._rows.append(row)


def shortfall(scenario: Scenario, outcome: Outcome, baseline: Outcome) -> float:
    """By how much the targets are missed, as shares added up."""
    settings = scenario.settings.feedback
    short = 0.0
    if settings.target_reduction is not None and baseline.daily(baseline.measure).any():
        short += max(
            0, settings.target_reduction - outcome.reduction(baseline, outcome.measure).mean
        )
    if settings.target_refusal_rate is not None:
        short += max(0, outcome.measures["refusal_rate"].mean - settings.target_refusal_rate)
    return short
