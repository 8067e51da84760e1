"""A local search over sites and bays, in which the replay judges each step.

The search always goes on from the best layout that has neighbours left to try. So it tries nearly
every layout of a small study, and the most promising steps of a large one.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from ...scenarios import Floats, Ints
from ..solver.deadline import Deadline
from .budget import Spending
from .capture import CaptureModel
from .neighbours import least_useful_first, neighbours

_PATIENCE = 80  # layouts in a row that are no better; more find rarer steps, and take longer
_CLOSE_ENOUGH = 0.01  # of the best layout's value; a smaller difference is not worth more days
_PATIENCE_TO_PRUNE = 4  # works in a row that pay, after which the more useful ones are taken to


class ReplayTrials(NamedTuple):
    """How layouts are tried."""

    gains: Callable[[Ints, int], Floats]  # by day: of some bays over today, on so many days
    days: Sequence[int]  # a first look, the usual days, and more and more for a close call
    most_days: float  # over all layouts


class Exchanges:
    def __init__(
        self, model: CaptureModel, spending: Spending, trials: ReplayTrials, start: Ints
    ) -> None:
        self._model = model
        self._spending = spending
        self._trials = trials
        self._days_left = trials.most_days
        self._in_vain = 0
        self.best = start
        self._seen: set[bytes] = set()
        self._open: list[tuple[float, int, Iterator[Ints]]] = []  # with neighbours left, as a heap
        self._numbers = count()
        self._remember(start, self._value)

    def improve(self, deadline: Deadline) -> None:
        while self._open and self._in_vain < _PATIENCE and self._days_left > 0:
            if deadline.passed():
                return
            if (bays := next(self._open[0][2], None)) is None:
                heapq.heappop(self._open)
            elif bays.tobytes() not in self._seen and self._spending.allows(bays):
                self._offer(bays)

    def prune(self) -> None:
        """Give up each work that does not pay its price, from the least useful on.

        One that costs money must pay by a standard error, as luck may have got it chosen.
        """
        least = self._spending.problem.least
        paying = 0
        for site in least_useful_first(self._model, self._spending, self.best):
            without = np.where(np.arange(len(least)) == site, least, self.best)
            if not self._spending.allows(without):
                continue
            saving, error = self._advantage(without)
            if saving + error * (self._spending.hours_a_unit > 0) > 0:
                self.best = without
                paying = 0
            elif (paying := paying + 1) == _PATIENCE_TO_PRUNE:
                return

    @property
    def _value(self) -> float:
        return float(self._values(self.best, self._trials.days[1]).mean())

    def _offer(self, bays: Ints) -> None:
        """A layout is taken if it is better by a standard error. Less would follow chance."""
        gain, error = self._advantage(bays)
        is_better = gain > error + 1e-12
        self._remember(bays, self._value + (gain if is_better else min(0, gain)))
        self.best, self._in_vain = (bays, 0) if is_better else (self.best, self._in_vain + 1)

    def _advantage(self, bays: Ints) -> tuple[float, float]:
        """Over the best, with its standard error. Days are added while the call is close."""
        negligible = _CLOSE_ENOUGH * abs(self._value)
        for look, days in enumerate(self._trials.days):
            gains = self._values(bays, days) - self._values(self.best, days)
            mean = gains.mean()
            error = gains.std(ddof=1) / np.sqrt(days) if days > 1 else 0
            if mean + 2 * error < 0 or (look and (mean > 2 * error or error <= negligible)):
                break
        self._days_left -= days
        return float(mean), float(error)

    def _values(self, bays: Ints, days: int) -> Floats:
        return self._trials.gains(bays, days) - self._spending.prices(bays).sum()

    def _remember(self, bays: Ints, value: float) -> None:
        self._seen.add(bays.tobytes())
        around = neighbours(self._model, self._spending, bays)
        heapq.heappush(self._open, (-value, next(self._numbers), around))
