"""What a study asks of its optimiser."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from ...optimize import (
    Budget,
    Plan,
    first_plan,
)
from ...scenarios import Ints, counted
from ...sim import Layout, Outcome
from ..judging.evaluation import Evaluation
from ..progress import Stage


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

    def cut_down(self, larger: Plan, first_works: Plan) -> Plan:
        """Which of the two is its better start for a smaller budget."""

    def expected(self, plan: Plan) -> dict[str, Any]:
        """What its model makes of a plan that it has just proposed, as columns of the rounds."""

    def unserved(self, plan: Plan) -> float:
        """How many trips its schedule leaves out, or NaN if its plans have none."""

    def order_of_works(self, plan: Plan) -> list[str]: ...

    def stages(self, plan: Plan, builds: list[list[str]]) -> Iterator[Layout]:
        """The plan with only some of its works."""

    def scheduled(self, plan: Plan) -> Plan:
        """As the user gets it: checked, and with a schedule for the given trips."""


def solved(evaluation: Evaluation, prove: bool) -> Plan:
    evaluation.progress.say(
        f"Planning {counted(len(evaluation.scenario.trips), 'trip')}", Stage.FIRST_PLAN
    )
    plan = first_plan(evaluation.scenario, prove)
    evaluation.progress.say(f"{counted(len(plan.sites), 'site')}, {plan.status}", Stage.FIRST_PLAN)
    return plan


def bays_with(evaluation: Evaluation, final: Layout, builds: list[list[str]]) -> Iterator[Ints]:
    """The bays once the works at these sites are done."""
    sites = evaluation.scenario.sites
    today, ids = np.minimum(sites.built, final.bays), pd.Index(sites.ids)
    return (np.where(ids.isin(built), final.bays, today) for built in builds)
