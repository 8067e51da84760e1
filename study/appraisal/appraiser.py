"""The net present value and the benefit-cost ratio of works, from their replays."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...scenarios import Floats
from ...sim import Appraisal, Estimate, Layout, Scale, difference_of, with_interval
from ..evaluation.evaluation import Evaluation
from ..progress import Stage
from .present_value import Discounting

# A year between two replayed ones is replayed too. If it is off their line by more than this share
# of a step's mean benefit, and by more than chance, so are the years between those.
_TOLERANCE = 0.05
_FEW_TRUCKS = 10_000  # with which five years are always replayed, as an S-curve can fool three


class Benefits(NamedTuple):
    """In truck-hours, by year and simulated day."""

    parking: Floats  # removed
    lateness: Floats  # avoided, and so negative where it is added
    driving: Floats  # regained

    @property
    def net(self) -> Floats:
        return self.parking + self.lateness + self.driving


class Appraiser:
    """With growth, some years are replayed, and those between them lie on a line."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation = evaluation
        self._sums = Discounting(evaluation.scenario.settings.appraisal)
        self._years: dict[int, Evaluation] = {}

    def benefits(self, stages: Sequence[Layout]) -> list[Benefits]:
        """Of each stage over the one before it."""
        demands = self._sums.demands
        found = {0: self._in_year(0, stages)}
        if np.ptp(demands):
            found[len(demands) - 1] = self._in_year(len(demands) - 1, stages)
            is_small = self._evaluation.simulator.trucks <= _FEW_TRUCKS
            self._fill_in(found, 0, len(demands) - 1, stages, anyway=is_small)
        years = sorted(found, key=demands.__getitem__)
        shares = [np.interp(demands, demands[years], one) for one in np.eye(len(years))]
        hours = np.einsum("ky,kspd->spyd", shares, [found[year] for year in years])
        return [Benefits(*step) for step in hours]

    def worth(self, benefits: Benefits, cost: float) -> tuple[Estimate, Estimate | None]:
        """The net present value and the ratio."""
        by_day = self._sums.yearly_worth * self._sums.factors @ benefits.net
        returns = np.array(difference_of(by_day, 0 * by_day, Scale())) - self._sums.upkeep(cost)
        ratio = Estimate(*(returns / cost).tolist()) if cost else None
        return Estimate(*(returns - cost).tolist()), ratio

    def row(self, benefits: Benefits, cost: float) -> dict[str, float]:
        """For a step of the build order. Its hours are those of the first year."""
        value, ratio = self.worth(benefits, cost)
        return (
            {"drive_hours_regained": benefits.driving[0].mean()}
            | {"late_hours_added": 0 - benefits.lateness[0].mean()}
            | with_interval("net_present_value", value)
            | with_interval("benefit_cost_ratio", ratio or (np.nan,) * 3)
        )

    def appraisal(self, steps: Sequence[Benefits], cost: float, paying: int | None) -> Appraisal:
        whole = Benefits(*np.sum(steps, axis=0))
        net_hours = np.array([step.net.mean(axis=1) for step in steps])
        return Appraisal(*self.worth(whole, cost), self._by_year(whole, cost), paying, net_hours)

    def _fill_in(
        self,
        found: dict[int, Floats],
        first: int,
        last: int,
        stages: Sequence[Layout],
        anyway: bool = False,
    ) -> None:
        if (middle := (first + last) // 2) == first:
            return
        found[middle] = self._in_year(middle, stages)
        low, own, high = self._sums.demands[[first, middle, last]]
        line = found[first] + (own - low) / (high - low) * (found[last] - found[first])
        off = (found[middle] - line).sum(axis=1)  # by step and day
        usual = np.mean([abs(each.sum(axis=1).mean(axis=1)) for each in found.values()], axis=0)
        chance = 2 * off.std(axis=1, ddof=1) / np.sqrt(off.shape[1])
        if anyway or (abs(off.mean(axis=1)) > np.maximum(_TOLERANCE * usual, chance) + 1e-9).any():
            self._fill_in(found, first, middle, stages)
            self._fill_in(found, middle, last, stages)

    def _in_year(self, year: int, stages: Sequence[Layout]) -> Floats:
        """By step, part of `Benefits` and day."""
        evaluation = self._evaluation
        if year not in self._years:
            self._years[year] = evaluation.with_demand(self._sums.demands[year])
        if year:
            evaluation.progress.say(
                f"Replaying year {year + 1} of the appraisal", Stage.BUILD_ORDER
            )
        own = self._years[year]
        outcomes = own.reported(
            [each.carried(evaluation.scenario, own.scenario) for each in stages]
        )
        names = outcomes[0].measure, "late_hours", "lost_drive_hours"
        lost = [outcome.days[list(names)].to_numpy().T for outcome in outcomes]
        return np.array([before - after for before, after in pairwise(lost)])

    def _by_year(self, benefits: Benefits, cost: float) -> pd.DataFrame:
        settings = self._sums.settings

        def yearly(hours: Floats) -> Floats:
            return np.append(0, settings.days_per_year * hours.mean(axis=1))

        year = np.arange(settings.years + 1)
        table = pd.DataFrame(
            {
                "year": year,
                "cost": cost * (year == 0),
                "hours_removed": yearly(benefits.parking),
                "drive_hours_regained": yearly(benefits.driving),
                "late_hours_added": 0 - yearly(benefits.lateness),
                "benefit": (settings.value_per_hour or 0) * yearly(benefits.net),
                "upkeep": settings.upkeep_share * cost * (year > 0),
                "discount_factor": np.append(1, self._sums.factors),
            }
        )
        net = table["benefit"] - table["upkeep"] - table["cost"]
        return table.assign(present_value=net * table["discount_factor"])
