"""What a programme of works is worth, in money of today."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...scenarios import Floats
from ..intervals import Estimate


@dataclass(frozen=True, eq=False)
class Appraisal:
    """Of all works together. Each one's own figures are in the build order.

    - `net_present_value` is the discounted benefits, less upkeep and cost.
    - `benefit_cost_ratio` is the discounted benefits less upkeep, over the cost. It is None if
      the works are free.
    - `by_year` has the `cost` in year 0, and then each year's `hours_removed`,
      `drive_hours_regained` and `late_hours_added`, their
      `benefit`, the `upkeep`, and the `present_value` of it all.
    - `paying_steps` is how many steps of the build order have the greatest value together, or
      None if there is no build order.
    - `net_hours` has the truck-hours a day that each step gains in each year.
    """

    net_present_value: Estimate
    benefit_cost_ratio: Estimate | None
    by_year: pd.DataFrame
    paying_steps: int | None
    net_hours: Floats

    def described(self) -> dict[str, Any]:
        ratio = self.benefit_cost_ratio
        return {
            "net_present_value": self.net_present_value._asdict(),
            "benefit_cost_ratio": ratio._asdict() if ratio else None,
            "paying_steps": self.paying_steps,
        }
