"""The counted trucks on a mean day, by site and hour."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ...scenarios import Bools, Floats, Ints

_NEAR_THE_PEAK = 0.9  # of the fullest hour; less takes in more counts, and more of dusk and dawn


@dataclass(frozen=True, eq=False)
class Counts:
    """A cell is one site in one hour of the day, with the mean of its readings."""

    sites: pd.DataFrame  # all that exist
    row: Ints
    minute: Floats
    trucks: Floats

    @classmethod
    def of(cls, readings: pd.DataFrame, sites: pd.DataFrame) -> Self:
        """Each date weighs the same, however often it was read."""
        hourly = readings.assign(hour=readings["minute"] // 60)
        days = hourly.groupby(["row", "hour", "date"])[["minute", "trucks"]].mean()
        cells = days.groupby(["row", "hour"]).mean().reset_index()
        return cls(sites, *(cells[name].to_numpy() for name in ("row", "minute", "trucks")))

    def among(self, kept: Bools) -> Self:
        return type(self)(self.sites, self.row[kept], self.minute[kept], self.trucks[kept])

    @property
    def on_the_network(self) -> Self:
        return self.among((self.site >= 0) & (self.bays > 0))

    @cached_property
    def site(self) -> Ints:
        """Its number in the scenario, or -1."""
        return self.sites["number"].to_numpy()[self.row]

    @cached_property
    def bays(self) -> Floats:
        return self.sites["capacity"].to_numpy(float)[self.row]

    @cached_property
    def hour(self) -> Ints:
        return (self.minute // 60).astype(np.int64)

    def by_hour(self, values: Floats) -> Floats:
        return np.bincount(self.hour, values, 24).astype(float)

    @cached_property
    def fullness(self) -> Floats:
        """By hour, the trucks for each counted bay. NaN where next to none were counted."""
        bays = self.by_hour(self.bays)
        return self.by_hour(self.trucks) / np.where(bays > bays.max() / 4, bays, np.nan)

    @property
    def at_the_peak(self) -> Bools:
        return self.fullness[self.hour] >= _NEAR_THE_PEAK * np.nanmax(self.fullness)

    def modelled(self, trucks: Floats, others: Floats | Ints) -> Floats:
        """By cell, from the means by site and hour. Other traffic changes on the hour."""
        before, part = np.divmod(self.minute / 60 - 0.5, 1)
        first, second = (trucks[self.site, (before.astype(int) + n) % 24] for n in (0, 1))
        return first + part * (second - first) + others[self.site, self.hour]
