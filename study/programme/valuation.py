"""What a layout is worth, on the days that plans are chosen on."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from ...optimize import Spending
from ...scenarios import Floats
from ...sim import Days, Layout, Sample, Survey, Weights, side_by_side
from ..appraisal.present_value import Discounting
from ..evaluation.evaluation import Evaluation


@dataclass(frozen=True, eq=False)
class Valuation:
    """Gains and prices are in truck-hours a day.

    By default a gain is parking removed, and a work has next to no price. With an appraisal, a gain
    also counts lateness and driving time, and a work's price is the gain that gives it the ratio
    `appraisal.min_ratio`. A target asks for parking or refusals whatever they cost, and so is
    sought as if there were no appraisal.
    """

    evaluation: Evaluation
    values_driving: bool = True

    @cached_property
    def is_appraised(self) -> bool:
        settings = self.evaluation.scenario.settings
        return settings.appraisal.value_per_hour is not None and not settings.feedback.has_target

    @cached_property
    def weights(self) -> Weights:
        return Weights(self.is_appraised, self.is_appraised and self.values_driving)

    @cached_property
    def spending(self) -> Spending:
        evaluation = self.evaluation
        today = evaluation.totals(evaluation.today, evaluation.effort.choosing).parking.mean()
        price = self._discounting.hours_for_money if self.is_appraised else 0
        return Spending.of(evaluation.scenario, price, today)

    def gains(self, layout: Layout, days: int, series: Days = Days.CHOOSING) -> Floats:
        """By day, over today. With growth it is the mean of some years."""
        gains = []
        for year in self._years:
            own = layout.carried(self.evaluation.scenario, year.scenario)
            before, after = (year.totals(each, days, series) for each in (year.today, own))
            gains.append(self.weights.hours_of(before) - self.weights.hours_of(after))
        return np.mean(gains, axis=0)

    def values(self, layout: Layout) -> Floats:
        """By day, the gain less the price."""
        price = self.spending.prices(layout.bays).sum()
        return self.gains(layout, self.evaluation.effort.choosing) - price

    def survey(self, on_time: float | None) -> Survey:
        """Of today's sites, with this reserve. The years take the days in turn."""
        effort, years = self.evaluation.effort, self._years
        turns = -(-effort.surveyed_days // len(years))

        def sample(of: tuple[int, Evaluation]) -> Sample:
            day, year = of
            today = replace(year.today, on_time=on_time)
            return Sample(year.screen, day, today, effort.surveyed_trucks)

        trucks = self.evaluation.simulator.trucks
        samples = side_by_side(sample, product(range(turns), years), trucks)
        return Survey(samples, self.weights)

    @cached_property
    def _discounting(self) -> Discounting:
        return Discounting(self.evaluation.scenario.settings.appraisal)

    @cached_property
    def _years(self) -> list[Evaluation]:
        if not self.is_appraised:
            return [self.evaluation]
        demands = self._discounting.typical_demands(self.evaluation.effort.years)
        return [self.evaluation.with_demand(factor) for factor in demands]
