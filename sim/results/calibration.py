"""A scenario that was fitted to counted trucks or measured drives, and how well that went."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ...scenarios import Scenario
from .summary import describe_scenario

_CLOSE_SHARE, _CLOSE_WAIT = 0.04, 0.2  # about what the quarters of one shipper's year differ by
_SHORT_WAIT_MIN = 5  # an error of a shorter mean wait is judged against this


@dataclass(frozen=True, eq=False)
class DelayFit:
    """The `mean` and `variance` of delay for each minute driven, and the fit `by_length` of drive.

    That is scored on dates that were left out if `by_date`, and else on rows.
    """

    mean: float
    variance: float
    by_length: pd.DataFrame
    by_date: bool

    @property
    def settings(self) -> dict[str, float]:
        return {"sim.delay_mean": self.mean, "sim.delay_variance": self.variance}


@dataclass(frozen=True, eq=False)
class DeliveryFit:
    """The `settings` that were fitted to records of deliveries.

    `scores` and `by_length` have the shares of early, within the window and late, and the mean
    wait, with a row whose `source` is "observed" and one that is "model". The `test` of a score is
    "fitted" or "left_out_dates". `treatment` says which of the file's `rows` were left out.
    """

    settings: dict[str, float]
    scores: pd.DataFrame
    by_length: pd.DataFrame
    rows: int
    treatment: tuple[str, ...]

    def errors(self, test: str = "fitted") -> tuple[float, float]:
        """The largest error of a share, and that of the mean wait over the recorded one."""
        rows = self.scores[self.scores["test"] == test].set_index("source")
        shares = rows[["early_share", "within_share", "late_share"]]
        waits = rows["wait_min"]
        of_wait = abs(waits["model"] - waits["observed"]) / max(_SHORT_WAIT_MIN, waits["observed"])
        return float(shares.diff().abs().max(axis=None)), float(of_wait)

    @property
    def is_close(self) -> bool:
        of_shares, of_wait = self.errors()
        return of_shares <= _CLOSE_SHARE and of_wait <= _CLOSE_WAIT


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """`scenario` is the fitted one, to plan from. With no counts, their tables are empty.

    - `parameters` has each `key`, its value `before` and `fitted`, whether the data `told` it, and
      its `lowest` and `highest` in all fits, those that left some counts out included.
    - `predicted` has the `trucks` and the `observed` count of every existing site `at` one time.
    - `counted` has each site and hour: as `observed`, and by the `model` and the `plain_guess` in
      each `test`. `validation` sums up their errors.
    - `scores` has the errors of the two by area, on regions that were left out.
    - `by_hour` has the trucks at all sites through the day.
    - `places` has the share of breaks and nights at listed sites, unlisted stops and the shoulder.
    - `treatment` says what was done with faulty readings.
    - `delays` is the fit to measured drives, if any were given, and `deliveries` to their records.
    - `roadside` has each surveyed `place` and `hour`: as `observed`, and by the `model`.
    """

    scenario: Scenario
    at: str
    parameters: pd.DataFrame
    sites: pd.DataFrame
    left_out: pd.DataFrame  # the counted sites, as the fits without their regions predict them
    scores: pd.DataFrame
    by_hour: pd.DataFrame
    replayed_share: float = 1  # of the trucks and bays, while the parameters were fitted
    warnings: tuple[str, ...] = ()
    count_files: tuple[Path, ...] = ()
    counted: pd.DataFrame = field(default_factory=pd.DataFrame)
    places: pd.DataFrame = field(default_factory=pd.DataFrame)
    treatment: tuple[str, ...] = ()
    dates: int = 0  # on which trucks were counted
    delays: DelayFit | None = None
    deliveries: DeliveryFit | None = None
    roadside: pd.DataFrame = field(default_factory=pd.DataFrame)
    readings: Mapping[str, str] = field(default_factory=dict)  # in words, how each file was read

    def __repr__(self) -> str:
        fitted = (f"{p.key} = {p.fitted:g}" for p in self.parameters.itertuples())
        return f"<Calibration of {self.scenario.name!r}: {', '.join(fitted)}>"

    @property
    def predicted(self) -> pd.DataFrame:
        return self.sites.reindex(columns=["site", "capacity", "trucks", "observed"])

    @property
    def off_network(self) -> list[str]:
        return self.sites["site"][self.sites["number"] < 0].tolist() if len(self.sites) else []

    @property
    def regions(self) -> pd.DataFrame:
        totals = ["capacity", "observed", "model", "plain_guess"]
        sites = self.left_out.reindex(columns=["region", *totals])
        return sites.groupby("region")[totals].sum(min_count=1).reset_index()

    @property
    def validation(self) -> pd.DataFrame:
        """By `test` and `hour`, the summed error of the sites over their counted total."""
        if self.counted.empty:
            return pd.DataFrame()
        cells = self.counted
        both = ["model", "plain_guess"]
        errors = cells[both].sub(cells["observed"], axis=0).abs().add_suffix("_error")
        parts = errors.assign(sites=1, observed=cells["observed"])
        sums = parts.groupby([cells["test"], cells["hour"]], sort=False).sum()
        sums[errors.columns] = sums[errors.columns].div(sums["observed"].clip(lower=1), axis=0)
        return sums[["sites", "observed", *errors.columns]].reset_index()

    def tables(self) -> dict[str, pd.DataFrame]:
        of_counts = {
            "predicted.csv": self.predicted,
            "regions.csv": self.regions,
            "by_hour.csv": self.by_hour,
            "counted.csv": self.counted,
            "validation.csv": self.validation,
        }
        tables = of_counts if len(self.sites) else {}
        if self.delays:
            tables["delays.csv"] = self.delays.by_length
        if self.deliveries:
            tables["delivery_scores.csv"] = self.deliveries.scores
            if len(self.deliveries.by_length):
                tables["deliveries_by_length.csv"] = self.deliveries.by_length
        return tables | ({"roadside_fit.csv": self.roadside} if len(self.roadside) else {})

    def summary(self) -> dict[str, Any]:
        scores = self.scores.set_index("prediction") if len(self.scores) else self.scores
        keys = self.parameters["key"]
        calibration: dict[str, Any] = {
            "at": self.at,
            "parameters": dict(zip(keys, self.parameters["fitted"].tolist(), strict=True)),
            "not_told": keys[~self.parameters["told"]].tolist(),
            "scores": json.loads(scores.to_json(orient="index")),
            "places": json.loads(self.places.to_json(orient="records")),
            "treatment": list(self.treatment),
            "off_network": self.off_network,
            "replayed_share": self.replayed_share,
        }
        if self.deliveries:
            calibration["deliveries"] = {
                "rows": self.deliveries.rows,
                "scores": json.loads(self.deliveries.scores.to_json(orient="records")),
                "treatment": list(self.deliveries.treatment),
            }
        if len(self.roadside):
            calibration["roadside"] = self.roadside[["observed", "model"]].sum().to_dict()
        return describe_scenario(self.scenario) | {"calibration": calibration}
