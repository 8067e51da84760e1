"""The sites among which a very large case is searched under a budget."""

from collections import defaultdict

import numpy as np
from scipy import sparse

from ...scenarios import HOUR, Bools, Floats, offsets, owners
from .. import thresholds
from ..models.needs import needs_of
from ..models.ralm import Need
from ..problem.objective import Objective
from ..problem.problem import Problem
from ..problem.stays import count_stays

_FOR_TRAFFIC = 1e-6  # what passing trips weigh beside unmet needs; it orders the sites after those


def pool_within_budget(objective: Objective) -> Bools:
    """Sites are added by the needs that they meet for their cost.

    That ends when their stays are too many, or when the money is better spent on bays.
    """
    problem = objective.problem
    gives, weight = _needs(problem, objective.counted)
    need = owners(gives.indptr)
    site = gives.indices
    pool = problem.least > 0
    day = _working_day(problem)
    cost = objective.budget_shares(problem.bays.clip(max=1)).clip(1e-12)
    traffic = _FOR_TRAFFIC * (weight @ gives)
    most_stays = max(thresholds.LARGE, thresholds.MOST_TO_PRICE)
    while True:
        unmet = (1 - gives @ pool).clip(0)
        gain = np.bincount(site, weight[need] * np.minimum(gives.data, unmet[need]), len(pool))
        score = np.where(pool, 0, (gain + traffic) / cost)
        larger = pool | (np.arange(len(pool)) == score.argmax())
        if not score.any() or (pool.any() and count_stays(problem, larger) > most_stays):
            return pool
        if (pool > problem.least).any() and _bays(objective, larger) * day < weight @ (1 - unmet):
            return pool
        pool = larger


def _needs(problem: Problem, counted: Bools) -> tuple[sparse.csr_array, Floats]:
    """By need and site, the share of it that the site meets; and the ticks at stake in each."""
    trips = np.flatnonzero(counted & (np.diff(problem.passes)[problem.route] > 0))
    weights: dict[Need, float] = defaultdict(float)
    for own, buffer in zip(
        needs_of(problem, trips).values(), problem.buffer[trips].tolist(), strict=True
    ):
        for need in own:
            weights[need] += max(1, buffer) / len(own)
    sizes = [len(need.sites) for need in weights]
    site = np.array([site for need in weights for site in need.sites], dtype=np.int64)
    share = problem.spends[site] / np.repeat([max(1, need.amount) for need in weights], sizes)
    gives = sparse.csr_array(
        (share.clip(max=1), site, offsets(sizes)), (len(sizes), len(problem.bays))
    )
    return gives, np.array(list(weights.values()))


def _working_day(problem: Problem) -> float:
    """The ticks for which a bay can be kept busy, by how evenly the trips leave."""
    leaving = np.unique(problem.depart // HOUR, return_counts=True)[1].astype(float)
    return HOUR * leaving.sum() ** 2 / (leaving @ leaving)


def _bays(objective: Objective, pool: Bools) -> float:
    """Roughly those that the budget buys at these sites. Endless unless it limits their size."""
    problem = objective.problem
    opened = np.where(problem.sized, problem.least.clip(1), problem.bays) * pool
    opening, all_bays = (
        objective.budget_shares(np.maximum(bays, problem.least)).sum()
        for bays in (opened, problem.bays * pool)
    )
    if all_bays <= max(1, opening):
        return np.inf
    return opened.sum() + (problem.bays * pool - opened).sum() * (1 - opening) / (
        all_bays - opening
    )
