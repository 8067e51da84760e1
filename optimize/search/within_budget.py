"""The method under a budget: the search with prices, in which the price is unspent buffer."""

import math
from bisect import bisect_left

import numpy as np

from ...scenarios import TICKS_PER_MIN, Ints
from .. import thresholds
from ..models.flow import least_unspent
from ..models.lagrangian import Lagrangian
from ..problem.objective import Objective
from ..problem.rests import Rests
from ..problem.stays import AllStays, Stays
from ..solver.deadline import Deadline
from .best import Best
from .bound_and_search import BoundAndSearch
from .priced import PricedSearch

_THOROUGH = 8  # the effort of a second search, as a multiple of the first's


def search_within_budget(
    stays: Stays, best: Best, solver: str, deadline: Deadline, thorough: bool
) -> None:
    """If `thorough`, a longer search follows wherever the bound leaves room for one."""
    objective = best.objective
    problem = stays.problem
    assert objective.budget is not None
    best.offer(Rests.none(problem.least))
    best.raise_bound(objective.unavoidable * objective.loss_value)
    if not len(stays):
        return
    can_price = isinstance(stays, AllStays) and len(stays) <= thresholds.MOST_TO_PRICE
    if not can_price:
        _raise_bound(best, _least_by_flow(objective, deadline.share(1 / 4)))
    search = _by_unspent_buffer(stays, objective, solver)
    first = problem.least if isinstance(stays, AllStays) else _shared_out(search)
    _improve(search, best, Rests.none(first), 1, deadline.share(3 / 4 if can_price else 1))
    if can_price and len(stays) >= thresholds.FEWEST_TO_PRICE and not best.proven:
        assert isinstance(stays, AllStays)
        _raise_bound(best, Lagrangian(stays, objective).ascend(best.losses, deadline))
    if thorough and len(stays) > thresholds.MOST_FOR_WHOLE and not best.proven:
        assert best.rests is not None
        _improve(search, best, best.rests, _THOROUGH, deadline)


def _improve(search: PricedSearch, best: Best, rests: Rests, effort: float, end: Deadline) -> None:
    nobody = np.zeros(search.problem.trips, bool)
    budget = best.objective.budget
    assert budget is not None
    if found := search.improve(rests, nobody, budget, effort, end):
        best.offer(found)
        search.drop_idle_bays()
        search.shave(end)
        best.offer(search.rests())


def _raise_bound(best: Best, losses: float) -> None:
    best.raise_bound(math.ceil(losses) * best.objective.loss_value)


def _least_by_flow(objective: Objective, deadline: Deadline) -> float:
    """The losses with the most bays that the budget buys, wherever they cost least."""
    problem = objective.problem
    more = problem.bays - problem.least
    share = objective.budget_shares(problem.bays)
    order = np.argsort(share / more.clip(1), kind="stable")
    part = (1 + (1 - np.cumsum(share[order])) / share[order].clip(1e-300)).clip(0, 1)
    bays = problem.least.sum() + (1 + 1e-9) * more[order] @ np.where(share[order] > 0, part, 1)
    return least_unspent(problem, objective.counted, bays, deadline) / objective.loss_unit


def _shared_out(search: PricedSearch) -> Ints:
    """The bays that the budget buys, by how much each site is used where it has all that it can."""
    problem, objective = search.problem, search.objective
    search.start(Rests.none(problem.bays), np.zeros(problem.trips, bool))
    search.settle()
    wanted = search.rests().without_idle_bays(problem).bays

    def bays(thousandths: int) -> Ints:
        scaled = np.where(problem.sized, wanted * thousandths // 1000, 0)
        return problem.rounded_down(scaled)

    return bays(bisect_left(range(1, 1001), True, key=lambda n: not objective.affords(bays(n))))


def _by_unspent_buffer(stays: Stays, objective: Objective, solver: str) -> PricedSearch:
    search = PricedSearch(stays, objective, solver)
    buffer = stays.problem.buffer
    search.set_prices(stays.unspent[stays.reached] / TICKS_PER_MIN, buffer.clip(1) / TICKS_PER_MIN)
    return search


def spend_less_if_ample(best: Best, solver: str, deadline: Deadline) -> None:
    """If every trip spends all that its route offers, the budget is ample and only cost is left."""
    objective, problem = best.objective, best.objective.problem
    unavoidable = objective.unavoidable
    offered = problem.spendable
    if best.losses > unavoidable or best.proven:
        return
    assert best.rests is not None
    cheapest = Best(Objective(problem.with_buffer(offered)))
    cheapest.offer(best.rests)
    try:
        BoundAndSearch(cheapest, solver, deadline).run()
    finally:
        best.offer(cheapest.rests or best.rests)
        best.raise_bound(unavoidable * objective.loss_value + cheapest.bound)
