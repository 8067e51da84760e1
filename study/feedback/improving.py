"""The loop that re-solves a plan from what its replay measured."""

import numpy as np

from ...optimize import Budget, Plan, budget_of
from ...scenarios import Scenario, counted
from ..optimisers.optimiser import Trial
from .rounds import Rounds

# So many rounds in a row that remove less than this share end it; a third seldom does better.
_PATIENCE, _SLIGHT = 2, 0.003


def improve(rounds: Rounds) -> tuple[Trial, str]:
    """The best plan that the rounds find from the best so far, and why they ended."""
    scenario, best, in_vain = rounds.scenario, rounds.best, 0
    settings, most = scenario.settings.feedback, rounds.evaluation.effort.rounds
    if not rounds.can_help:
        return best, "No trip has a buffer to spend and a site to spend it at."
    first = rounds.first.plan
    budget = budget_of(scenario) or with_extra_sites(scenario, first, settings.extra_sites)
    for _ in range(most):
        if best.hours == 0:
            return best, "No parking was left to remove."
        trial = rounds.after(best, budget)
        better, clearly = trial.hours < best.hours, trial.hours < (1 - _SLIGHT) * best.hours
        rounds.record(trial, kept=better)
        if trial.layout.key == best.layout.key:
            return best, "The last round changed nothing."
        best, in_vain = trial if better else best, 0 if clearly else in_vain + 1
        if in_vain == _PATIENCE:
            return best, f"{_PATIENCE} rounds in a row brought next to no gain."
    return best, f"It stopped at the limit of {counted(most, 'round')}."


def with_extra_sites(scenario: Scenario, plan: Plan, extra: int) -> Budget:
    """What a plan costs, and enough for any so many sites more, or enlargements, however dear."""
    sites = scenario.sites
    if extra >= len(sites) > 0:
        return Budget()
    new = plan.sites["cost"][~plan.sites["existing"]]
    bays = np.where(sites.existing | (not len(new)), sites.max_capacity, sites.capacity.clip(1))
    prices = (sites.cost + sites.bay_cost * (bays - sites.built)) * (sites.max_capacity > 0)
    dearest = np.sort(prices.clip(new.mean() if len(new) else 0))[::-1][:extra]
    return Budget(plan.cost + dearest.sum(), Budget.of(plan).sites + extra)
