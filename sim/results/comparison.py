"""Plans that were replayed on the same days."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...optimize import Plan
from ...scenarios import Scenario
from ..outcome import UNAUTHORISED, Outcome, with_interval
from .summary import describe_measures, describe_scenario

PAIRED = "on_street_hours", "late_share", "refusals", UNAUTHORISED


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The baseline and each plan's outcome. `faults` are those of plans that fail their check."""

    scenario: Scenario
    plans: Mapping[str, Plan]
    baseline: Outcome
    outcomes: Mapping[str, Outcome]
    faults: Mapping[str, tuple[str, ...]]
    own_delays: bool = False

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(self.plans)}>"

    @property
    def table(self) -> pd.DataFrame:
        """A row for each plan. A `_change` column is its paired difference from the first."""
        first = next(iter(self.outcomes.values()))
        rows = []
        for name, outcome in self.outcomes.items():
            row = {"plan": name, "sites": len(outcome.sites), "cost": self.plans[name].cost}
            row |= outcome.headline()
            row |= with_interval("reduction", outcome.reduction(self.baseline, outcome.measure))
            for measure in PAIRED:
                row |= with_interval(f"{measure}_change", outcome.difference(first, measure))
            rows.append(row)
        return pd.DataFrame(rows)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"compare.csv": self.table}

    def summary(self) -> dict[str, Any]:
        baseline = describe_measures(self.baseline)
        return describe_scenario(self.scenario) | {
            "days": len(self.baseline.days),
            "baseline": {"sites": len(self.baseline.sites)} | baseline,
            "plans": json.loads(self.table.to_json(orient="records")),
        }
