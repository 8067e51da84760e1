"""A local search over sites and bays, in which a quick replay judges each step.

A step gives up some bays or a site, and spends what is then left where the replay found trucks
without a place. The search always goes on from the best layout that has steps left to try. So it
tries nearly every layout of a small study, and the most promising steps of a large one.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Protocol

import numpy as np

from ...scenarios import Floats, Ints, Scenario
from ..problem.objective import Budget, Objective, in_units
from ..solver.deadline import Deadline
from .chooser import sites_alone
from .steps import Steps

_PATIENCE = 80  # layouts in a row that are no better; more find rarer steps, and take longer
_FIRST_SHARE = 0.25  # of the days, on which a layout must not be worse if it is to get the others
_SURE = 1.0  # the standard errors that a gain must have; fewer follow chance, and more miss gains
# The hours a day that a site must spare to be built, and the share of that for a bay.
_WORTH_A_SITE, _OF_ALL, _WORTH_A_BAY = 1 / 60, 1e-3, 0.1


class Judge(Protocol):
    """Replays bays on the first so many of its days."""

    days: int

    @property
    def played(self) -> int:
        """How many days it has replayed in all."""

    def hours(self, bays: Ints, days: int) -> Floats: ...

    def shortage(self, bays: Ints, days: int) -> tuple[Floats, Floats]:
        """By site and hour of the day, the trucks that lacked a place there, and those with one."""

    def idle_bays(self, bays: Ints) -> Ints:
        """By site, those that no truck uses on any of its days."""


class Exchanges:
    def __init__(self, scenario: Scenario) -> None:
        self._objective = Objective(sites_alone(scenario))
        self._limit_s = scenario.settings.plan.time_limit_s

    def best(
        self, judge: Judge, starts: Sequence[Ints], budget: Budget, days: float
    ) -> tuple[Ints, bool]:
        """The best bays found within the budget, after replaying about so many days in all.

        The first of the `starts` that the budget affords is kept, unless another is clearly better.
        Also returns whether the time limit cut the search short.
        """
        problem, end = self._objective.problem, Deadline.after(self._limit_s)
        objective = replace(self._objective, budget=in_units(budget, problem))
        starts = [np.maximum(bays, problem.least) for bays in starts]
        starts = [bays for bays in starts if objective.affords(bays)] or [problem.least]
        search = _Search(objective, judge, starts[0])
        for bays in starts[1:]:
            search.offer(bays, whole=True)
        search.give_up_idle_bays()
        last_day = judge.played + days
        while search.in_vain < _PATIENCE and judge.played < last_day:
            if end.passed() or (step := search.next_layout()) is None:
                break
            search.offer(step)
        search.give_up_idle_bays()
        return search.best, end.met


class _Search:
    def __init__(self, objective: Objective, judge: Judge, start: Ints) -> None:
        self._objective, self._judge, self.best, self.in_vain = objective, judge, start, 0
        self._first_days = max(1, round(_FIRST_SHARE * judge.days))
        at_stake = judge.hours(objective.problem.least, self._first_days).mean()
        self._worth_a_site = min(_WORTH_A_SITE, _OF_ALL * at_stake)
        self._steps = Steps(objective, lambda bays: judge.shortage(bays, self._first_days))
        self._seen: set[bytes] = set()
        self._open: list[tuple[float, int, Iterator[Ints]]] = []  # with steps left, as a heap
        self._numbers = count()
        self._remember(start, self._values(start, judge.days).mean())

    def next_layout(self) -> Ints | None:
        while self._open:
            for bays in self._open[0][2]:
                if bays.tobytes() not in self._seen:
                    return bays
            heapq.heappop(self._open)
        return None

    def offer(self, bays: Ints, whole: bool = False) -> None:
        if bays.tobytes() in self._seen:
            return
        best, gains = self._values(self.best, self._judge.days), self._gains(bays, self._first_days)
        if whole or gains.mean() + _error(gains) >= 0:
            gains = self._gains(bays, self._judge.days)
        better = len(gains) == self._judge.days and gains.mean() > _SURE * _error(gains) + 1e-12
        self._remember(bays, best.mean() - (gains.mean() if better else min(0, gains.mean())))
        self.best, self.in_vain = (bays, 0) if better else (self.best, self.in_vain + 1)

    def give_up_idle_bays(self) -> None:
        """All at once, as a large study has no time for the steps that would find each."""
        problem = self._objective.problem
        if (problem.sized & (self.best > problem.least)).any():
            used = np.maximum(self.best - self._judge.idle_bays(self.best), problem.least)
            self.offer(np.where(problem.sized, problem.rounded_up(used), self.best), whole=True)

    def _remember(self, bays: Ints, value: float) -> None:
        self._seen.add(bays.tobytes())
        heapq.heappush(self._open, (value, next(self._numbers), self._steps.around(bays)))

    def _gains(self, bays: Ints, days: int) -> Floats:
        return self._values(self.best, days) - self._values(bays, days)

    def _values(self, bays: Ints, days: int) -> Floats:
        """By day, the hours, and a little for each work so that none is built for nothing."""
        problem = self._objective.problem
        works = np.count_nonzero(bays) + _WORTH_A_BAY * bays[problem.sized].sum()
        return self._judge.hours(bays, days) + self._worth_a_site * works


def _error(values: Floats) -> float:
    return float(values.std(ddof=1) / np.sqrt(len(values))) if len(values) > 1 else 0
