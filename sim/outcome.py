"""What a replay measured, as tables."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from ..scenarios import InputError
from ..scenarios.arrays import HOUR, TICKS_PER_MIN
from .journeys import Journeys
from .statistics import Estimate, mean_of, ratio, ratio_of
from .stops import Layout
from .tally import Grid, Tally

T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class Outcome:
    """A plan's replay. Beside each column `x` of a mean stand `x_low` and `x_high`, at 95%.

    - `days`: a row for each day, with its totals.
    - `streets`: `on_street_hours`, `trucks` and their `peak`, by `node` and `hour`.
    - `sites`: `rests`, `refusals`, `refusal_rate`, `peak`, and `critical_hours` above 85% full.
    - `occupancy`: `trucks` on average, their `peak`, and `refusals`, by `site` and span of time,
      with the bays `taken` by other traffic.
    - `trips`: `on_street_min` and `late_share`.
    """

    days: pd.DataFrame
    streets: pd.DataFrame
    sites: pd.DataFrame
    occupancy: pd.DataFrame
    trips: pd.DataFrame
    has_rule: bool = False

    @cached_property
    def measures(self) -> dict[str, Estimate]:
        """The mean of each daily total, `late_min` for each late truck, and the `refusal_rate`."""
        days = self.days.drop(columns="day")
        means = {name: mean_of(days[name], highest=_highest(name)) for name in days.columns}
        return means | {
            "late_min": ratio_of(60 * days["late_hours"], days["late_trucks"]),
            "refusal_rate": ratio_of(days["refusals"], days["refusals"] + days["rests"], 1),
        }

    def headline(self) -> dict[str, float]:
        """On-street hours, lateness and refusals with their intervals, as one row of a table."""
        names = ["on_street_hours", "late_share", "refusals"]
        names += ["shoulder_hours"] if self.has_rule else []
        return {k: v for name in names for k, v in with_interval(name, self.measures[name]).items()}

    def difference(self, other: "Outcome", measure: str = "on_street_hours") -> Estimate:
        """This outcome less another on the same days, with a paired interval."""
        self._require_same_days(other)
        return mean_of(self.days[measure] - other.days[measure], lowest=-np.inf)

    def reduction(self, baseline: "Outcome") -> Estimate:
        """The share of the baseline's on-street hours that is removed, with a paired interval."""
        self._require_same_days(baseline)
        before = baseline.days["on_street_hours"]
        if not before.any():
            return Estimate(0, 0, 0)
        left = ratio_of(self.days["on_street_hours"], before)
        return Estimate(1 - left.mean, 1 - left.high, 1 - left.low)

    def _require_same_days(self, other: "Outcome") -> None:
        if len(self.days) != len(other.days):
            raise InputError(
                f"Outcomes of {len(self.days)} and {len(other.days)} days cannot be paired. "
                "Replay both with the same sim.days, and without sim.precision_hours."
            )

    def __repr__(self) -> str:
        hours, late = self.measures["on_street_hours"], self.measures["late_share"]
        return (
            f"<Outcome of {len(self.days):,} days: {hours.mean:.2f} on-street hours a day "
            f"({hours.low:.2f} to {hours.high:.2f}), {late.mean:.1%} late>"
        )


def tabulate(tally: Tally, journeys: Journeys, grid: Grid, layout: Layout) -> Outcome:
    scenario, moments = journeys.scenario, tally.moments

    def table(name: str, **keys: object) -> pd.DataFrame:
        columns = dict(keys)
        for key, values in moments.items():
            if key.startswith(f"{name}."):
                measure = key.partition(".")[2]
                columns |= with_interval(measure, values.interval(highest=_highest(measure)))
        return pd.DataFrame(columns)

    nodes = np.array(scenario.network.ids, dtype=object)[grid.streets]
    hours = (grid.hours[:-1] // HOUR).astype(int)
    streets = table("streets", node=nodes.repeat(len(hours)), hour=np.tile(hours, len(nodes)))
    sites = np.array(scenario.sites.ids, dtype=object)[layout.is_open]
    rate = ratio(moments["sites.refusals"], moments["rate.tries"], moments["rate.both"], 1)
    edges = grid.spans / TICKS_PER_MIN
    occupancy = table(
        "occupancy",
        site=sites.repeat(len(edges) - 1),
        start_min=np.tile(edges[:-1], len(sites)),
        end_min=np.tile(edges[1:], len(sites)),
    )
    return Outcome(
        days=pd.DataFrame(tally.daily).rename_axis("day").reset_index(),
        streets=streets[streets["trucks"] > 0].reset_index(drop=True),
        sites=table("sites", site=sites, capacity=layout.bays[layout.is_open]).assign(
            **with_interval("refusal_rate", rate)
        ),
        occupancy=occupancy.assign(
            trucks_sd=np.sqrt(moments["occupancy.trucks"].variance),
            taken=scenario.sites.taken[layout.is_open][
                :, (edges[:-1] // 60 % 24).astype(int)
            ].ravel(),
        ),
        trips=table("trips", trip=np.array(scenario.trips.ids, dtype=object)[journeys.trips]),
        has_rule=bool(scenario.rule.pause),
    )


def with_interval(name: str, values: tuple[T, T, T]) -> dict[str, T]:
    return dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))


def _highest(measure: str) -> float:
    return 1 if measure.endswith("_share") else np.inf
