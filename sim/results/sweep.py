"""Every combination of some settings, with what each gave."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...scenarios import Scenario, counted
from .summary import describe_scenario


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """`table` has a row for each combination of the values of `keys`.

    `sites`, `cost`, `unserved`, `reduction` and the main figures are of the final plan. `status`,
    `bound` and `seconds` are the solver's, and so of the first plan. A cell with the status
    "failed" has its cause in `error`. `baseline_hours` and `baseline_late_share` are of today, and
    "first", "final" and "unscheduled" have such columns too.
    """

    scenario: Scenario
    keys: tuple[str, ...]
    table: pd.DataFrame
    resumed: int = 0  # cells taken over from an earlier run
    same_trips: bool = True

    def __repr__(self) -> str:
        return f"<Sweep of {counted(len(self.table), 'cell')} over {', '.join(self.keys)}>"

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"sweep.csv": self.table}

    def summary(self) -> dict[str, Any]:
        statuses = {status: int(n) for status, n in self.table["status"].value_counts().items()}
        cells = {"keys": list(self.keys), "cells": len(self.table), "resumed": self.resumed}
        return describe_scenario(self.scenario) | {"sweep": cells | {"status": statuses}}
