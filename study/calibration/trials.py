"""Replays of today's sites, for values of the parameters."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...scenarios import Floats, Scenario, bays_taken
from ...sim import Layout
from ..judging.evaluation import evaluation_of

# More trucks on a day are thinned, and the bays with them: truer at small sites, or quicker.
_MOST_TRUCKS = 50_000
_TRUCK_DAYS, _MOST_DAYS = 80_000, 12  # for each trial: less noise, or speed


class Parameter(NamedTuple):
    """A key that has a value for each hour is fitted by its highest, and keeps its shape."""

    key: str
    meaning: str
    low: float
    high: float

    def value_in(self, scenario: Scenario) -> float:
        return float(np.max(self._stated(scenario)))

    def setting(self, scenario: Scenario, value: float) -> float | list[float]:
        stated = np.array(self._stated(scenario))
        return (value * stated / stated.max()).round(3).tolist() if stated.ndim else value

    def _stated(self, scenario: Scenario) -> Any:
        section, key = self.key.split(".")
        return getattr(getattr(scenario.settings, section), key)


_SLEEPERS = Parameter("rules.sleeper_share", "Long trips whose drivers sleep at these sites", 0, 1)
_OVERFLOW = Parameter("sites.overflow_share", "How far beyond its bays drivers fill a site", 0, 2)
_SEARCH = Parameter(
    "sim.search_min", "Minutes before their limit that drivers start to look", 0, 180
)
_OTHERS = Parameter("sites.taken_share", "Bays that other traffic holds, in its fullest hour", 0, 1)


def parameters_of(scenario: Scenario) -> list[Parameter]:
    """Those that can matter. A table of trips says itself who needs a night."""
    settings, sites = scenario.settings, scenario.sites
    drawn, nights = settings.trips.has_volumes or settings.trips.random, settings.rules.nights
    by_share = np.array_equal(sites.taken, bays_taken(sites.built, settings.sites.taken_share))
    return (
        [_SLEEPERS] * bool(nights and drawn and scenario.has_fresh_trips)
        + [_OVERFLOW]
        + [_SEARCH] * nights
        + [_OTHERS] * bool(sites.taken.any() and by_share)
    )


class Trial(NamedTuple):
    number: int  # each has days of its own
    settings: dict[str, Any]
    minutes: Floats  # the times of day at which trucks are counted


@dataclass(frozen=True, eq=False)
class Trials:
    """A job that replays some days, and gives the mean trucks by site and time."""

    scenario: Scenario
    share: float  # of the trucks and bays that are replayed
    days: int

    @classmethod
    def of(cls, scenario: Scenario) -> "Trials":
        trips, share = scenario.settings.trips, 1.0
        if trips.has_volumes and scenario.has_fresh_trips and len(scenario.trips) > _MOST_TRUCKS:
            share = _MOST_TRUCKS / len(scenario.trips)
            scenario = scenario.with_settings({"trips.sample_share": trips.sample_share * share})
        return cls(scenario, share, int(np.clip(_TRUCK_DAYS // len(scenario.trips), 1, _MOST_DAYS)))

    def __call__(self, trial: Trial) -> Floats:
        scenario, minutes = self.scenario.behaving(trial.settings), trial.minutes
        sites = scenario.sites
        if shares := trial.settings.get(_OTHERS.key):
            sites = replace(sites, taken=bays_taken(sites.built, shares))
            scenario = replace(scenario, sites=sites)
        days = range(trial.number * self.days, (trial.number + 1) * self.days)
        evaluation = evaluation_of(scenario)
        found = (evaluation.parked(self._layout(scenario, day), day, minutes) for day in days)
        others = np.minimum(sites.taken[:, (minutes // 60).astype(int)], sites.built[:, None])
        return sum(found) / self.days / self.share + others

    def _layout(self, scenario: Scenario, day: int) -> Layout:
        """A thinned site's last bay is there on a share of the days, so that its mean is right."""
        today = Layout.of(scenario, None)
        if self.share == 1:
            return today
        lot = (np.random.default_rng(0).random(len(today.bays)) + day * (5**0.5 - 1) / 2) % 1
        spare = lot / (1 + scenario.settings.sites.overflow_share)
        return replace(today, share=self.share, spare=spare)
