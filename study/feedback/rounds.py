"""A round of feedback: re-solve a plan from its replay, and replay the answer."""

from functools import cached_property
from typing import Any

import pandas as pd

from ...optimize import Budget, Plan
from ...scenarios import counted
from ...sim import Outcome
from ..judging.evaluation import Evaluation
from ..optimisers.optimiser import Optimiser, Trial
from ..progress import Stage


class Rounds:
    """The plans that were tried. All are judged on the same days, which are not reported."""

    def __init__(self, evaluation: Evaluation, optimiser: Optimiser, start: Plan) -> None:
        self.evaluation, self.optimiser = evaluation, optimiser
        self.scenario, self.progress = evaluation.scenario, evaluation.progress
        self.timed_out: list[str] = []  # the searches that met their time limit
        self._rows: list[dict[str, Any]] = []
        self._expected: dict[Plan, dict[str, Any]] = {}
        self.progress.say(
            f"Round 0: replaying {counted(evaluation.effort.choosing, 'day')}", Stage.ROUNDS
        )
        self.best = self.first = self.trial(start)
        self.record(self.first, kept=True)

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows).rename_axis("round").reset_index()

    @cached_property
    def baseline(self) -> Outcome:
        return self.evaluation.to_choose(self.evaluation.today)

    @cached_property
    def can_help(self) -> bool:
        """False if no trip could stop anywhere."""
        return self.optimiser.can_help(self.first)

    def trial(self, plan: Plan) -> Trial:
        layout = self.evaluation.layout(plan)
        return Trial(plan, layout, self.evaluation.to_choose(layout))

    def after(self, trial: Trial, budget: Budget) -> Trial:
        """The plan that this trial's measurements lead to."""
        number = len(self._rows)
        self.progress.say(
            f"Round {number}: re-solving with what the last replay measured", Stage.ROUNDS
        )
        self.optimiser.learn(trial)
        plan = self.optimiser.next_plan(trial.plan, budget)
        if plan.timed_out:
            self.timed_out.append(f"round {number}")
        self._expected = {plan: self.optimiser.expected(plan)}
        return self.trial(plan)

    def record(self, trial: Trial, kept: bool) -> None:
        self.best = trial if kept else self.best
        row = {"sites": len(trial.plan.sites), "cost": trial.plan.cost}
        row |= trial.outcome.headline() | {"kept": kept}
        self._rows.append(row | self._expected.get(trial.plan, {}))
