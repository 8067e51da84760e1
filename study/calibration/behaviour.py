"""Fitting the parameters that hold at all sites, by least squares through the screen.

They are fitted to the hours around the counted peak, and the end of the shifts to its timing.
All move at first. Then those that do not clearly improve the fit go back to where they were.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ...scenarios import Bools, Floats, Ints
from .counts import Counts
from .linear import LEAST_VARIANCE, WORTH_MOVING, Linear, steadied, tempered
from .parameters import OVERFLOW, SEARCH, SHIFT_END, UNLISTED, Parameter, parameters_of
from .peak_time import lag_min
from .regions import units_of
from .trials import Parked, Trials


class Descent(NamedTuple):
    """How far and how long a search goes. Distances are on the parameters' scale of 0 to 1."""

    nudge: float  # by which a parameter is moved to find its slope; less would measure noise
    stride: float  # the longest first step
    trials: int  # the most points that are tried, besides those for the slopes


_GLANCE, _SEARCH, _POLISH = Descent(0.12, 0.3, 2), Descent(0.1, 0.3, 5), Descent(0.05, 0.1, 5)
_SIZE = 2  # of each trial: less noise, or speed
_SOME_OVERFLOW = 0.2  # on its scale
_SIMPLER_FITS = 2  # that are tried in turn; more leave fewer parameters moved, and take longer
_VAGUE = 0.15  # a larger standard error, on the scale of 0 to 1, tells nothing of a parameter
_TIMING_MIN = 20  # the least change of the shifts' end that is told from noise


class Behaviour(NamedTuple):
    values: dict[str, float]  # by key, for every parameter
    told: frozenset[str]  # the keys that the counts say something about
    settings: dict[str, Any]  # those that differ from the scenario's

    def with_settings(self, changes: dict[str, Any]) -> "Behaviour":
        return self._replace(settings=self.settings | changes)

    def with_density_of(self, settings: dict[str, Any]) -> "Behaviour":
        """Anchoring the sites may raise the density of unlisted stops."""
        if UNLISTED.key not in settings:
            return self
        values = self.values | {UNLISTED.key: settings[UNLISTED.key]}
        return self._replace(values=values, told=self.told | {UNLISTED.key})


def fit_behaviour(trials: Trials, counts: Counts) -> Behaviour:
    return _BehaviourFit(trials, counts, parameters_of(trials.scenario)).run()


class _BehaviourFit:
    """A point holds the parameters on their scales. All its trials are on the same days."""

    def __init__(self, trials: Trials, counts: Counts, parameters: list[Parameter]) -> None:
        self.trials = trials
        self.scenario = trials.scenario
        self.counts = counts
        self.parameters = [each for each in parameters if each is not SHIFT_END]
        self.before = {each.key: each.value_in(self.scenario) for each in parameters}
        self.start = np.array([each.scaled(self.before[each.key]) for each in self.parameters])
        self.peak = counts.among(counts.at_the_peak)
        self.unit: Ints = units_of(counts.sites.iloc[self.peak.row])
        self.observed = self._levels(self.peak.trucks)
        self.shift_end = self.before.get(SHIFT_END.key)
        self.told = set[str]()
        self._tried: dict[str, Parked] = {}

    def run(self) -> Behaviour:
        self._retime(self.start)
        is_search = np.array([each is SEARCH for each in self.parameters])
        point, linear = self._descend(self._first_try(), ~is_search, _SEARCH)
        point = self._simplified(point, linear, ~is_search)
        if is_search.any():  # last, as its effect is not monotonic and would lead the others astray
            every = np.ones_like(is_search)
            other, linear = self._descend(
                point, every, _GLANCE if self._is_close(point) else _SEARCH
            )
            if self._price(other, linear) + WORTH_MOVING < self._price(point, linear):
                point = self._simplified(*self._descend(other, every, _POLISH), every)
        self._retime(point)
        moved = point != self.start
        told = moved | ((linear.standard_errors(moved) < _VAGUE) & ~is_search)
        self.told |= {each.key for each, own in zip(self.parameters, told, strict=True) if own}
        return Behaviour(self._values(point), frozenset(self.told), self._settings(point))

    def _first_try(self) -> Floats:
        """Counts above the bays need an overflow, but a small one has no slope to follow."""
        is_overflow = np.array([each is OVERFLOW for each in self.parameters])
        is_needed = (self.peak.trucks > self.peak.bays).any() and self.scenario.rule.pause > 0
        return np.maximum(self.start, _SOME_OVERFLOW * is_overflow * is_needed)

    def _descend(self, start: Floats, free: Bools, descent: Descent) -> tuple[Floats, Linear]:
        """Move the free parameters to a better point. Return it, with the errors' slopes there."""

        def point_at(strides: Floats) -> Floats:
            point = start.copy()
            point[free] += descent.stride * strides
            return point

        def near(point: Floats) -> Linear:
            slopes = self._slopes(point, free, descent.nudge)
            return Linear.near(point, self._errors(point), slopes, self.start)

        def residuals(strides: Floats) -> Floats:
            point = point_at(strides)
            return first.residuals(self._errors(point), (point - self.start)[free])

        def jacobian(strides: Floats) -> Floats:
            slopes = self._slopes(point_at(strides), free, descent.nudge)[:, free]
            return descent.stride * first.residuals(-slopes, np.eye(free.sum()))

        first = near(start)
        bounds = np.array([-start, (1 - start).clip(0)])[:, free] / descent.stride
        found = least_squares(
            residuals, np.zeros(free.sum()), jacobian, bounds, "dogbox", max_nfev=descent.trials
        )
        return point_at(found.x), near(point_at(found.x))

    def _simplified(self, point: Floats, linear: Linear, free: Bools) -> Floats:
        """With as many parameters back at their start as the counts allow."""
        sets = [moved for moved in linear.promising() if not (moved & ~free).any()]
        for moved in sets[:_SIMPLER_FITS]:
            simpler = linear.best(moved)[0]
            if (moved == free).all():
                break
            if moved.any():
                simpler, _ = self._descend(simpler, moved, _POLISH)
            if self._price(simpler, linear) <= self._price(point, linear):
                return simpler
        return point

    def _price(self, point: Floats, linear: Linear) -> float:
        moved = int((point != self.start).sum())
        return linear.chi_squared(self._errors(point)) + WORTH_MOVING * moved

    def _is_close(self, point: Floats) -> bool:
        return bool((self._errors(point) ** 2).mean() < LEAST_VARIANCE / 2)

    def _slopes(self, point: Floats, free: Bools, nudge: float) -> Floats:
        slopes = np.zeros((len(self.observed), len(point)))
        for at in np.flatnonzero(free):
            low, high = point.copy(), point.copy()
            low[at] = max(0, point[at] - nudge)
            high[at] = min(max(1, point[at]), point[at] + nudge)
            slopes[:, at] = (self._errors(low) - self._errors(high)) / (high[at] - low[at])
        return slopes

    def _retime(self, point: Floats) -> None:
        if self.shift_end is None or (lag := lag_min(self.counts, self._trial(point))) is None:
            return
        before = self.before[SHIFT_END.key]
        later = (self.shift_end + lag - before + 720) % 1440 - 720
        self.shift_end = (before + 5 * round(later / 5) * (abs(later) > _TIMING_MIN)) % 1440
        self.told.add(SHIFT_END.key)

    def _errors(self, point: Floats) -> Floats:
        return tempered(self.observed - self._levels(self._trial(point).beside(self.peak)))

    def _levels(self, trucks: Floats) -> Floats:
        """By unit, of its sites' mean trucks around the peak."""
        hours = np.bincount(self.peak.row)[self.peak.row]
        return steadied(np.bincount(self.unit, trucks / hours).astype(float))

    def _trial(self, point: Floats) -> Parked:
        settings = self._settings(point)
        if (key := repr(settings)) not in self._tried:
            self._tried[key] = self.trials.screened(settings, range(self.trials.days(_SIZE)))
        return self._tried[key]

    def _values(self, point: Floats) -> dict[str, float]:
        moved = zip(self.parameters, point, point != self.start, strict=True)
        values = self.before | {each.key: each.value_at(at) for each, at, has in moved if has}
        return values if self.shift_end is None else values | {SHIFT_END.key: self.shift_end}

    def _settings(self, point: Floats) -> dict[str, Any]:
        by_key = {each.key: each for each in (*self.parameters, SHIFT_END)}
        return {
            key: by_key[key].setting(self.scenario, value)
            for key, value in self._values(point).items()
            if value != self.before[key]
        }
