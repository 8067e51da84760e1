"""From hours a day to money of today.

A work is paid for at the start. At the end of each year t it yields d days of its net hours h(t)
at the value v of an hour, and costs the share u of its price p. With the discount rate r,

    net present value = Σ (d v h(t) − u p) / (1 + r)^t − p
"""

from dataclasses import dataclass

import numpy as np

from ...scenarios import AppraisalSettings, Floats


@dataclass(frozen=True)
class Discounting:
    settings: AppraisalSettings

    @property
    def factors(self) -> Floats:
        """By year from the first."""
        return (1 + self.settings.discount_rate) ** -np.arange(1.0, self.settings.years + 1)

    @property
    def demands(self) -> Floats:
        """By year, its trips as a multiple of the first year's."""
        return (1 + self.settings.growth_per_year) ** np.arange(float(self.settings.years))

    @property
    def yearly_worth(self) -> float:
        """Of one hour a day."""
        return self.settings.days_per_year * (self.settings.value_per_hour or 0)

    @property
    def present_worth(self) -> float:
        """Of one hour a day in every year."""
        return self.yearly_worth * float(self.factors.sum())

    @property
    def hours_for_money(self) -> float:
        """The hours a day that each unit of money must gain, to reach `appraisal.min_ratio`."""
        return (self.settings.min_ratio + self.upkeep(1)) / self.present_worth

    def upkeep(self, price: float) -> float:
        return float(self.factors.sum()) * self.settings.upkeep_share * price

    def typical_demands(self, count: int) -> list[float]:
        """The mean demands of so many spans of years, which weigh the same after discounting."""
        if np.ptp(self.demands) == 0:
            return [1.0]
        weights = self.factors / self.factors.sum()
        weight, demand = (np.append(0, np.cumsum(own)) for own in (weights, weights * self.demands))
        return (count * np.diff(np.interp(np.linspace(0, 1, count + 1), weight, demand))).tolist()
