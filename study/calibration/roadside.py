"""Fitting the roadside's pull, so that the surveyed stretches hold the trucks that were counted.

Even with no pull, a driver who finds no place stops on the roadside. Where those are too many
already, the roads have more bays than the model, and the density of unlisted stops is raised.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from ...sim import Scale, mean_of, with_interval
from .parameters import LEAST_DENSITY, UNLISTED
from .survey import RoadsideSurvey
from .trials import Trials

PULL = "sim.roadside_pull"
LEAST_PULL, MOST_PULL = 0.0001, 100
_SIZE, _FIRST_DAY = 4, 2000  # of each trial, and the days that no other fit replays
_ENOUGH_TRUCKS = 300  # on all days of a trial, which then has an error of about 6%
_TIMES_THE_DAYS, _LEAST_SLOPE = 4, 0.2  # of the last step: less noise, or speed; a shorter step
_PRECISION = 0.04  # of the logarithm of a value
_EXCESS = 0.2  # over the surveyed trucks, which is put down to their noise and raises no density


def fit_roadside(
    trials: Trials, survey: RoadsideSurvey, settings: Mapping[str, Any], with_density: bool = True
) -> dict[str, Any]:
    """The settings with the pull, and with any higher density of unlisted stops."""
    days = range(_FIRST_DAY, _FIRST_DAY + _days(trials, survey))

    def excess(changes: Mapping[str, float], days: range = days) -> float:
        """As a logarithm, which makes it nearly linear in that of the pull."""
        parked = trials.screened({**settings, **changes}, days)
        return float(np.log((parked.on_roadside(survey).sum() + 0.5) / (survey.trucks + 0.5)))

    found = {PULL: LEAST_PULL}
    noise = max(_EXCESS, 2 / np.sqrt(survey.trucks + 1))
    if with_density and excess(found) > np.log1p(noise):
        density = trials.scenario.behaving(settings).settings.sites.unlisted_bays_per_km
        ends = max(density, LEAST_DENSITY / 10), max(density, UNLISTED.most)
        # Some stops have no place at any density, so it is raised only while that helps.
        target = max(0, excess(found | {UNLISTED.key: ends[1]}) + np.log1p(_EXCESS))
        raised = _root(lambda value: target - excess(found | {UNLISTED.key: value}), *ends)
        return {**settings, **found, UNLISTED.key: max(density, raised)}
    pull = _root(lambda pull: excess({PULL: pull}), LEAST_PULL, MOST_PULL)
    if LEAST_PULL < pull < MOST_PULL:  # one Newton step on more days takes out most of their luck
        slope = (excess({PULL: 2 * pull}) - excess({PULL: pull / 2})) / np.log(4)
        more_days = range(days.stop, days.stop + _TIMES_THE_DAYS * len(days))
        step = excess({PULL: pull}, more_days) / max(slope, _LEAST_SLOPE)
        pull = float(f"{np.clip(pull * np.exp(-step), LEAST_PULL, MOST_PULL):.3g}")
    return {**settings, PULL: pull}


def beside_the_survey(trials: Trials, survey: RoadsideSurvey) -> pd.DataFrame:
    """Its cells, with the `model`'s trucks on days that no fit has seen."""
    parked = trials.replayed({}, max(2, _days(trials, survey)))
    days = np.array([survey.modelled(day) for day in parked.roadside])
    model = pd.DataFrame(with_interval("model", mean_of(cell, Scale(1))) for cell in days.T)
    return survey.cells[["place", "hour", "observed"]].astype({"hour": int}).join(model)


def _days(trials: Trials, survey: RoadsideSurvey) -> int:
    """A survey of few trucks needs more days, for the model's own count to be sure."""
    usual = trials.days(_SIZE)
    return int(np.clip(_ENOUGH_TRUCKS / (survey.trucks + 1), usual, 3 * usual))


def _root(rising: Callable[[float], float], lowest: float, highest: float) -> float:
    """To three digits, or the end that comes closest."""
    of_logarithm = cache(lambda logarithm: rising(float(np.exp(logarithm))))
    low, high = np.log([lowest, highest]).tolist()
    if of_logarithm(low) >= 0:
        return lowest
    if of_logarithm(high) <= 0:
        return highest
    return float(f"{np.exp(brentq(of_logarithm, low, high, xtol=_PRECISION)):.3g}")
