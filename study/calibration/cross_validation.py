"""Fitting a scenario to counts, and again without some of them, to test it on those."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...scenarios import Floats, Scenario
from ...sim import Mapper
from ..progress import Progress, Stage
from .behaviour import Behaviour, fit_behaviour
from .counts import Counts
from .parameters import UNLISTED
from .readings import can_be_fitted
from .regions import regions_of
from .roadside import PULL
from .sensor_faults import cleaned
from .site_constants import anchored_settings
from .survey import RoadsideSurvey
from .trials import Parked, Trials

FITTED, OTHER_SITES, OTHER_DATES = "fitted_sites", "left_out_sites", "left_out_dates"
# In trials, for the prediction of the whole fit and of each test: less noise, or speed.
_REPLAYED, _REPLAYED_FOR_A_TEST = 10, 4
_SOME_UNLISTED = 0.5  # bays for each km, that an alternative has where the fit has next to none
_AS_GOOD = 0.05  # of the counted trucks; the means of two fortnights differ by more
ALTERNATIVE = "alternative"  # in place of a test, for another fit to all counts


class Fold(NamedTuple):
    """Counts to fit to, and those to score that fit on."""

    test: str
    region: str
    training: Counts
    scored: Counts


class Fit(NamedTuple):
    split: Fold
    behaviour: Behaviour
    settings: dict[str, Any]  # with the anchors
    parked: Parked

    def predicted(self, counts: Counts) -> Floats:
        """A site that is off the network is as full as the others are on average."""
        number, bays = (counts.sites[name].to_numpy() for name in ("number", "capacity"))
        trucks = (self.parked.trucks + self.parked.others).sum(axis=0)
        usual = trucks[counts.hour] / max(1, bays[number >= 0].sum()) * counts.bays
        return np.where(counts.site >= 0, self.parked.beside(counts), usual)

    @property
    def error(self) -> float:
        """On its own counts, as a share of their total."""
        counts = self.split.training.on_the_network
        return float(
            abs(self.predicted(counts) - counts.trucks).sum() / max(1, counts.trucks.sum())
        )

    def plain_guess(self, counts: Counts) -> Floats:
        """As many trucks in every bay as the counts of this fit have at that hour."""
        fullness = self.split.training.fullness
        known = np.flatnonzero(np.isfinite(fullness))
        return counts.bays * np.interp(counts.hour, known, fullness[known], period=24)


def splits_of(readings: pd.DataFrame, sites: pd.DataFrame) -> list[Fold]:
    """All counts; all but each of four regions; and all but the last third of the dates."""
    usable = cleaned(readings, sites)[0]
    every = Counts.of(usable, sites)
    rows = np.unique(usable["row"])

    def split(test: str, region: str, left_out: "pd.Series[bool]") -> Fold | None:
        training = cleaned(readings[~left_out], sites)[0]
        scored = usable[left_out[usable.index]]
        if not (len(scored) and can_be_fitted(training, sites)):
            return None
        return Fold(test, region, Counts.of(training, sites), Counts.of(scored, sites))

    regions = regions_of(sites.iloc[rows])
    by_region = [
        split(OTHER_SITES, name, readings["row"].isin(rows[regions == name]))
        for name in np.unique(regions).tolist()
    ]
    dates = np.unique(usable["date"])
    by_date = split(OTHER_DATES, "", readings["date"] >= dates[-max(1, len(dates) // 3)])
    tests = [*(by_region if all(by_region) else []), by_date]
    return [Fold(FITTED, "", every, every), *filter(None, tests)]


def fit_all(
    trials: Trials,
    thinned: Trials,
    splits: list[Fold],
    survey: RoadsideSurvey | None,
    mapper: Mapper,
    progress: Progress,
    keep: Callable[[dict[str, Any]], None],
) -> list[Fit]:
    """No fit sees anything of another. `keep` is given the first one's settings as they come."""
    progress.say("Fitting how drivers behave, to all counts and to parts of them", Stage.BEHAVIOUR)
    behaviours = list(mapper(_Behaving(thinned), splits))
    keep(behaviours[0].settings)
    progress.say("Anchoring each counted site, and replaying each fit", Stage.ANCHORS)
    others = _with_other_unlisted_stops(trials.scenario, behaviours[0])
    splits = [*splits, *[splits[0]._replace(test=ALTERNATIVE)] * len(others)]
    behaviours += others
    tasks = [(split, each.settings) for split, each in zip(splits, behaviours, strict=True)]
    fits: list[Fit] = []
    for split, behaviour, found in zip(
        splits, behaviours, mapper(_AnchoringJob(trials, survey), tasks), strict=True
    ):
        fits.append(Fit(split, behaviour.with_density_of(found[0]), *found))
        if len(fits) == 1:
            keep(fits[0].settings)
    return fits


def _with_other_unlisted_stops(scenario: Scenario, behaviour: Behaviour) -> list[Behaviour]:
    """Half and twice as many, each laid elsewhere. Counts at sites hardly tell those apart."""
    if not scenario.rule.pause:
        return []
    density = scenario.behaving(behaviour.settings).settings.sites.unlisted_bays_per_km
    densities = sorted({round(density / 2, 2), max(2 * density, _SOME_UNLISTED)} - {density})
    seed = scenario.settings.trips.seed
    return [
        behaviour.with_settings({UNLISTED.key: own, "trips.seed": seed + number})
        for number, own in enumerate(densities, 1)
    ]


def alternatives_among(fits: list[Fit]) -> list[dict[str, Any]]:
    """For `calibration.alternatives`: those that match the counts about as well as the first."""
    return [
        {
            "unlisted_bays_per_km": fit.settings[UNLISTED.key],
            "seed": fit.settings["trips.seed"],
            "anchors": fit.settings["calibration.anchors"],
        }
        | ({"roadside_pull": fit.settings[PULL]} if PULL in fit.settings else {})
        for fit in fits
        if fit.split.test == ALTERNATIVE and fit.error <= fits[0].error + _AS_GOOD
    ]


@dataclass(frozen=True)
class _Behaving:
    trials: Trials

    def __call__(self, split: Fold) -> Behaviour:
        return fit_behaviour(self.trials, split.training.on_the_network)


@dataclass(frozen=True)
class _AnchoringJob:
    trials: Trials
    survey: RoadsideSurvey | None

    def __call__(self, task: tuple[Fold, dict[str, Any]]) -> tuple[dict[str, Any], Parked]:
        split, settings = task
        settings = anchored_settings(
            self.trials, split.training.on_the_network, settings, self.survey
        )
        days = self.trials.days(_REPLAYED if split.test == FITTED else _REPLAYED_FOR_A_TEST)
        return settings, self.trials.replayed(settings, max(1 + (split.test == FITTED), days))


def without_anchors(scenario: Scenario) -> Scenario:
    """Those of an earlier calibration would tell each fit the counts that it leaves out.

    The version is stated, so that a scenario file of the fit has it.
    """
    return scenario.with_settings(
        {"calibration": {"anchors": [], "alternatives": [], "version": 2}}
    )
