"""The loop that re-solves a plan from what its replay measured."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..optimize import Plan
from ..optimize.replanning import Replanner
from ..optimize.solution import Budget
from ..optimize.solving import budget_of
from ..scenarios.errors import counted
from ..sim import Outcome
from ..sim.delays import Days
from ..sim.simulator import Mapper, Simulator
from ..sim.stops import Layout
from .progress import Progress

_TRUCK_DAYS = 200_000  # enough to tell two plans apart
_PATIENCE = 2  # rounds in a row that bring nothing
_REFUSAL_WEIGHT = 16  # in stays. Far more than is lost, since avoiding one costs next to nothing
_CURVE_EFFORT = 0.25


class Trial(NamedTuple):
    plan: Plan
    outcome: Outcome

    @property
    def hours(self) -> float:
        """On the street or the shoulder, so that neither is traded for the other."""
        return sum(
            self.outcome.measures[name].mean for name in ("on_street_hours", "shoulder_hours")
        )


class Feedback:
    """Starts from the first plan. Every plan is judged on the same days, which are not reported."""

    def __init__(
        self, simulator: Simulator, first: Plan, mapper: Mapper, progress: Progress
    ) -> None:
        self.simulator, self.first, self.mapper, self.progress = simulator, first, mapper, progress
        self.scenario = simulator.scenario
        self.settings = self.scenario.settings.feedback
        self.days = int(
            np.clip(_TRUCK_DAYS // len(simulator.journeys), 2, self.scenario.settings.sim.days)
        )
        self.target_missed = ""
        self._refusal_weight = _REFUSAL_WEIGHT
        self._rounds: list[dict[str, Any]] = []
        self.progress.say(f"Round 0: replaying the first plan over {self.days} days")
        self.best = self._try(first)
        self._first_hours = self.best.hours
        self._record(self.best, kept=True)

    @property
    def rounds(self) -> pd.DataFrame:
        return pd.DataFrame(self._rounds).rename_axis("round").reset_index()

    def run(self) -> str:
        """Improve `best`, and say why that ended."""
        if not self._replanner:
            return "No trip has a buffer to spend and a site to spend it at."
        stopped = self._improve(budget_of(self.scenario) or self._budget(self.settings.extra_sites))
        if self.settings.target_reduction is None and self.settings.target_refusal_rate is None:
            return stopped
        self.target_missed = self._reach_target()
        met = f"The target was met with {counted(len(self.best.plan.sites), 'site')}."
        return f"{stopped} {self.target_missed or met}"

    def curve(self) -> list[Plan]:
        """Plans with fewer and more sites than the best one, that one included."""
        if not self.settings.curve_points or not self._replanner:
            return []
        self.progress.say("Planning with less and more, for the curve")
        best, sites = self.best.plan, self.scenario.sites
        points = np.linspace(0, 1, self.settings.curve_points)
        if sites.have_costs:
            budgets = [Budget(2 * max(best.cost, sites.cost.max()) * point) for point in points]
        else:
            existing = int(sites.existing.sum())
            most = max(2 * len(self.first.sites) - existing, len(best.sites), existing + 4)
            counts = np.unique((existing + points * (most - existing)).round())
            budgets = [Budget(count - existing, count) for count in counts]
        plans = {best.cost: best}
        for chain in (
            [b for b in budgets if b.cost < best.cost][::-1],
            [b for b in budgets if b.cost > best.cost],
        ):
            plan = best
            for budget in chain:
                plan = self._replanner.replan(plan, budget, _CURVE_EFFORT)
                plans.setdefault(plan.cost, plan)
        return [plans[cost] for cost in sorted(plans)]

    def build_order(self) -> list[tuple[list[str], Layout]]:
        """The sites that each step opens or enlarges, and the plan by then."""
        if (
            not self.settings.build_steps
            or not self._replanner
            or not self.best.plan.sites["added_bays"].any()
        ):
            return []
        self.progress.say("Finding the build order")
        return [
            (
                added,
                Layout.of_rests(
                    self.scenario,
                    np.minimum(rests.bays, self.scenario.sites.max_capacity),
                    rests.trip,
                    rests.site,
                    rests.length,
                ),
            )
            for added, rests in self._replanner.build_up(self.best.plan, self.settings.build_steps)
        ]

    def _improve(self, budget: Budget) -> str:
        in_vain = 0
        for _ in range(self.settings.rounds):
            if self.best.hours == 0:
                return "No on-street parking was left."
            trial = self._replan(self.best, budget)
            better = trial.hours < self.best.hours
            self._record(trial, kept=better)
            self.best, in_vain = (trial, 0) if better else (self.best, in_vain + 1)
            if in_vain == _PATIENCE:
                return f"{_PATIENCE} rounds in a row brought no gain."
        return f"It stopped at the limit of {counted(self.settings.rounds, 'round')}."

    def _budget(self, extra_sites: int) -> Budget:
        """So many sites more than the first plan, each at the mean cost of its new ones."""
        new, sites = self.first.sites["cost"][~self.first.sites["existing"]], self.scenario.sites
        dearest = (sites.cost + sites.bay_cost * sites.max_capacity).max(initial=0)
        cost = self.first.cost + extra_sites * (new.mean() if new.any() else dearest)
        return Budget(cost, len(self.first.sites) + extra_sites)

    def _reach_target(self) -> str:
        """Add sites in growing steps until the target is met, then halve the last step.

        Returns why it cannot be met, or nothing.
        """
        baseline, short = self._try(None).outcome, self.best
        if self._meets_target(short, baseline):
            return ""
        if budget_of(self.scenario):
            return "The target cannot be met within the plan's budget."
        too_few, step, enough = self.settings.extra_sites, 1, None
        while enough is None or enough > too_few + 1:
            extra = too_few + step if enough is None else (too_few + enough) // 2
            trial = self._replan(short, self._budget(extra))
            met = self._meets_target(trial, baseline) and trial.hours <= self._first_hours
            self._record(trial, kept=met)
            if met:
                self.best, enough = trial, extra
            elif trial.plan.cost > short.plan.cost or enough is not None:
                short, too_few, step = trial, extra, 2 * step
            else:
                removed, refused = (
                    trial.outcome.reduction(baseline),
                    trial.outcome.measures["refusal_rate"],
                )
                return (
                    "The target cannot be met by adding sites, so none was added for it: with "
                    f"{counted(len(trial.plan.sites), 'site')} no further one helps, "
                    f"{removed.mean:.1%} of the "
                    f"parking is removed and {refused.mean:.1%} of stops are refused."
                )
        return ""

    def _meets_target(self, trial: Trial, baseline: Outcome) -> bool:
        least = self.settings.target_reduction
        enough = least is None or trial.outcome.reduction(baseline).mean >= least
        return enough and self._few_refusals(trial)

    def _few_refusals(self, trial: Trial) -> bool:
        most = self.settings.target_refusal_rate
        return most is None or trial.outcome.measures["refusal_rate"].mean <= most

    def _replan(self, trial: Trial, budget: Budget) -> Trial:
        assert self._replanner
        self.progress.say(
            f"Round {len(self._rounds)}: re-solving with what the last replay measured"
        )
        days = trial.outcome.days
        mean_stay = 60 * days["rest_hours"].sum() / max(1, days["rests"].sum())
        # A refusal weighs more for as long as there are too many.
        self._refusal_weight = min(
            256, self._refusal_weight * (1 if self._few_refusals(trial) else 4)
        )
        self._replanner.set_crowding(
            trial.plan, trial.outcome.occupancy, self._refusal_weight * mean_stay
        )
        return self._try(self._replanner.replan(trial.plan, budget))

    @cached_property
    def _replanner(self) -> Replanner | None:
        """None if no trip could rest anywhere."""
        replanner = Replanner.of(self.scenario, self.first)
        if replanner:
            replanner.search.set_prices(*self.simulator.street_left(*replanner.stops))
        return replanner

    def _try(self, plan: Plan | None) -> Trial:
        layout = Layout.of(self.scenario, plan)
        outcome = self.simulator.outcomes([layout], Days.CHOOSING, self.days, self.mapper)[0]
        return Trial(plan or self.first, outcome)

    def _record(self, trial: Trial, kept: bool) -> None:
        row = {"sites": len(trial.plan.sites), "cost": trial.plan.cost}
        self._rounds.append(row | trial.outcome.headline() | {"kept": kept})
