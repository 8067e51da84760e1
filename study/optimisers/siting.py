"""The search over sites and bays, joined to the screen that judges its steps."""

import math
from collections.abc import Sequence

from ...optimize import Budget, Exchanges
from ...scenarios import Floats, Ints
from ...sim import Layout
from ..judging.evaluation import Evaluation

# The work of one search, in truck-days: better sites, or speed. A small day costs more than its
# trucks, and a large study may take longer.
_LEAST_WORK, _MOST_WORK, _WORK_A_TRUCK, _TRUCKS_OF_ANY_DAY = 1_000_000, 5_000_000, 200, 300
_LATER_SHARE = 0.25  # of that, for a budget that has been searched before


class Siting:
    """Its drivers have no schedule."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._scenario, self._screen = evaluation.scenario, evaluation.screen
        self._exchanges, self._searched = Exchanges(self._scenario), set[Budget]()
        series = evaluation.simulator.series
        work = min(_MOST_WORK, max(_LEAST_WORK, _WORK_A_TRUCK * series.trucks))
        self._days_a_search = work / (series.trucks + _TRUCKS_OF_ANY_DAY)
        self.days = self._most_days = min(evaluation.effort.choosing, series.most_kept)
        self._on_time: float | None = None

    def improved(
        self, starts: Sequence[Ints], budget: Budget, on_time: float | None, effort: float = 1
    ) -> tuple[Ints, bool]:
        """The best bays that it finds from these, and whether the time limit cut it short."""
        self.days = math.ceil(self._most_days * effort**0.5)
        effort *= _LATER_SHARE if budget in self._searched else 1
        self._on_time = on_time
        self._searched.add(budget)
        return self._exchanges.best(self, starts, budget, effort * self._days_a_search)

    @property
    def played(self) -> int:
        return self._screen.played

    def hours(self, bays: Ints, days: int) -> Floats:
        return self._screen.hours(self._layout(bays), days)

    def shortage(self, bays: Ints, days: int) -> tuple[Floats, Floats]:
        return self._screen.shortage(self._layout(bays), days)

    def idle_bays(self, bays: Ints) -> Ints:
        return self._screen.idle_bays(self._layout(bays), self.days)

    def _layout(self, bays: Ints) -> Layout:
        return Layout.of_bays(self._scenario, bays, self._on_time)
