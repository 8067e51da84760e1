"""The order in which to build a plan."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..plan import Plan
from ..problem.rests import Rests
from .replanner import Replanner

_MOST_TRIALS = 40  # sites compared for each place in the order: a better order, or a quicker one
_MOST_TRIPS_FOR_TRIALS = 50_000  # with more, comparing takes minutes, so sites go by their use


def order_of_works(replanner: Replanner, plan: Plan) -> list[str]:
    """The sites that the plan opens or enlarges. The next is that which does most for its cost."""
    scenario, problem, search = replanner.scenario, replanner.problem, replanner.search
    final = Rests.of(plan, scenario, problem)
    _start_today(replanner, final)
    use = np.bincount(final.site, final.length, len(final.bays))
    left = np.flatnonzero(final.bays > search.bays)
    costs = search.objective.costs(left, final.bays[left]).astype(float)
    left, order = left[np.argsort(-use[left] / costs.clip(0.5), kind="stable")], []
    while len(left) and problem.trips <= _MOST_TRIPS_FOR_TRIALS:
        tried = left[:_MOST_TRIALS]
        order.append(search.change_best(tried, final.bays[tried], _MOST_TRIALS))
        left = left[left != order[-1]]
    return [scenario.sites.ids[site] for site in (*order, *left)]


def schedules_at(replanner: Replanner, plan: Plan, builds: list[list[str]]) -> Iterator[Rests]:
    """The schedule with only some of the plan's works. Each goes on from the last, where it can."""
    search, ids = replanner.search, pd.Index(replanner.scenario.sites.ids)
    final = Rests.of(plan, replanner.scenario, replanner.problem)
    done: set[str] | None = None
    for built in builds:
        if done is None or not done <= set(built):
            _start_today(replanner, final)
            done = set()
        for site in ids.get_indexer(pd.Index([each for each in built if each not in done])):
            search.change_best(np.array([site]), final.bays[[site]], 1)
        done = set(built)
        yield final if (search.bays >= final.bays).all() else search.rests()


def _start_today(replanner: Replanner, final: Rests) -> None:
    problem = replanner.problem
    today = Rests.none(np.minimum(problem.built, final.bays))
    replanner.search.start(today, np.zeros(problem.trips, bool))
    replanner.search.settle()
