"""Re-solving a plan with the prices and the crowding that its replay has measured."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd

from ...scenarios import Bools, Floats, InputError, Ints, Scenario, ticks
from ..plan import Plan
from ..problem.describe import CAUSES, describe
from ..problem.objective import Budget, Objective, in_units
from ..problem.problem import Problem, make_problem
from ..problem.rests import Rests
from ..problem.schedules import TooManyStays
from ..problem.stays import Stays, is_large, is_past_listing, list_stays, thin_stays
from ..search.local import compile_moves
from ..search.priced import PricedSearch
from ..solver.deadline import Deadline
from .crowding_charge import Crowding
from .given_sites import stops_of


class Replanner:
    @classmethod
    def of(cls, scenario: Scenario, plan: Plan) -> "Replanner | None":
        """None if no trip could rest anywhere, or if the stays are too many to list.

        A very large case keeps to the plan's sites, unless more are asked for and can be listed.
        """
        if not is_past_listing(problem := make_problem(scenario)):
            with suppress(TooManyStays):
                return cls._of_listed(scenario, problem, plan)
        return None

    @classmethod
    def _of_listed(cls, scenario: Scenario, problem: Problem, plan: Plan) -> "Replanner | None":
        asked = scenario.settings.feedback
        if not is_large(problem):
            stays = list_stays(problem, partial=True)
            return cls(scenario, stays) if len(stays) else None
        if asked.extra_sites or asked.target_reduction or asked.target_refusal_rate is not None:
            with suppress(InputError):
                return cls._of_thinned(scenario, problem, problem.bays > 0)
        pool = scenario.sites.bays_of(plan.sites) > 0
        return cls._of_thinned(scenario, problem, pool)

    @classmethod
    def _of_thinned(cls, scenario: Scenario, problem: Problem, pool: Bools) -> "Replanner | None":
        stays = thin_stays(problem, pool)
        return cls(scenario, stays, bool(problem.bays[~pool].any())) if len(stays) else None

    def __init__(self, scenario: Scenario, stays: Stays, keeps_to_sites: bool = False) -> None:
        compile_moves()
        self.keeps_to_sites = keeps_to_sites
        self.scenario = scenario
        self.problem = stays.problem
        self.stays = stays
        self.search = PricedSearch(stays, Objective(self.problem), scenario.settings.plan.solver)
        self.crowding = Crowding(self.search)

    @property
    def stops(self) -> tuple[Ints, Ints, Ints]:
        return stops_of(self.scenario, self.stays)

    def set_prices(self, after_stop: Floats, without_rest: Floats) -> None:
        """The minutes on the street after each of `stops`, and of each trip with none."""
        self.search.set_prices(after_stop, without_rest)

    def set_crowding(self, plan: Plan, refusals: pd.DataFrame, minutes: float) -> None:
        """Charge for crowding, so that the plan would pay `minutes` for each measured refusal.

        `refusals` has `site`, `start_min` and `refusals` a day.
        """
        if len(refusals):
            site = pd.Index(self.scenario.sites.ids).get_indexer(refusals["site"])
            seen = site, ticks(refusals["start_min"]), refusals["refusals"].to_numpy()
            self.crowding.fit(Rests.of(plan, self.scenario, self.problem), *seen, minutes)

    def replan(self, plan: Plan, budget: Budget) -> Plan:
        """A plan within the budget with less on-street time, or `plan` if none is found.

        It has not been checked, as most such plans are only replayed.
        The trips that `plan` serves stay served, unless it or the scenario is short of budget.
        """
        deadline = Deadline.after(self.scenario.settings.plan.time_limit_s)
        rests = Rests.of(plan, self.scenario, self.problem)
        limit = in_units(budget, self.problem)
        over = min(limit.less(self.search.objective.used(rests.bays))) < 0
        causes = set(plan.unserved["cause"]) & set(CAUSES)
        cause = "budget" if over else min(causes, default="budget")
        rested = rests.rested(self.problem)
        served = self.problem.needy & (rested >= self.problem.buffer.clip(1))
        required = served & (not over and not {"budget", "not worth it"} & causes)
        found = self.search.improve(rests, required, limit, 1, deadline)
        if found is None:
            return replace(plan, timed_out=deadline.met)
        return replace(describe(self.scenario, self.stays, found, cause), timed_out=deadline.met)
