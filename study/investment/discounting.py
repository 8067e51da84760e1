"""From hours a day to money of today.

A work is paid for at the start. At the end of each year t it yields 365 days of its net hours h(t)
at the value v of an hour, and costs the share u of its price p. With the discount rate r,

    net present value = Σ (365 v h(t) − u p) / (1 + r)^t − p
"""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ...scenarios import AppraisalSettings, Floats

DAYS_A_YEAR = 365

Amount = TypeVar("Amount", float, Floats)


@dataclass(frozen=True)
class Discounting:
    settings: AppraisalSettings

    @property
    def factors(self) -> Floats:
        """By year from the first."""
        return (1 + self.settings.discount_rate) ** -np.arange(1.0, self.settings.years + 1)

    @property
    def part_of_last(self) -> Floats:
        """By year, how far its trips have come from the first year's towards the last's."""
        demand = (1 + self.settings.growth_per_year) ** np.arange(float(self.settings.years))
        return (demand - 1) / ((demand[-1] - 1) or 1)

    @property
    def worth_of_a_daily_hour(self) -> float:
        return DAYS_A_YEAR * (self.settings.value_per_hour or 0)

    def benefits(self, first: Amount, last: Amount) -> Amount:
        """Of the net hours a day in the first year and in the last."""
        later = float(self.factors @ self.part_of_last)
        return self.worth_of_a_daily_hour * (first * (self._annuity - later) + last * later)

    def upkeep(self, price: float) -> float:
        return self._annuity * self.settings.upkeep_share * price

    @property
    def _annuity(self) -> float:
        return float(self.factors.sum())
