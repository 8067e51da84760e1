"""The time that a driver keeps in hand: the `on_time` quantile of the delay still to come."""

from functools import cached_property

import numpy as np
from scipy.special import gammaincinv

from ..scenarios.arrays import TICKS_PER_MIN, Floats, Ints
from .delays import Days, Delays

_GRID, _DRAWS = 48, 40_000  # lengths of drive, and draws for each
_SAMPLED_VALUES, _FEWEST_DAYS, _MOST_DAYS = 30_000_000, 40, 2000  # for a user's delay model


class Reserve:
    def __init__(self, delays: Delays) -> None:
        self._delays, self._journeys, self._settings = delays, delays.journeys, delays.settings
        self._occasional = bool(self._settings.slow_day_share or self._settings.incidents_per_day)

    def latest_leave(self, legs: Ints) -> Floats:
        """The last moment at which a driver is content to leave the end of each of these legs."""
        journeys, clock = self._journeys, self._delays.clock
        needed = journeys.left(legs) + np.rint(self.after(legs) * TICKS_PER_MIN)
        return clock.to_real(clock.to_road(journeys.due)[journeys.truck[legs]] - needed)

    def after(self, legs: Ints) -> Floats:
        """The reserve in minutes for the rest of the route after each of these legs."""
        if self._delays.model is not None:
            return self._sampled[legs]
        return self.for_drive(self._journeys.left(legs) / TICKS_PER_MIN)

    def for_drive(self, minutes: Floats) -> Floats:
        """With the built-in delays, the reserve depends only on the length of the drive."""
        mean, variance = self._settings.delay_mean, self._settings.delay_variance
        if self._occasional:
            return np.interp(minutes, *self._tabulated)
        if not (mean and variance):
            return mean * minutes
        lengths, at = np.unique(minutes, return_inverse=True)
        shape = (mean**2 / variance * lengths).clip(1e-12)
        return (variance / mean * gammaincinv(shape, self._settings.on_time))[at]

    @cached_property
    def _tabulated(self) -> tuple[Floats, Floats]:
        longest = np.diff(self._journeys.planned[self._journeys.starts]).max(initial=0)
        lengths = np.linspace(0, 1, _GRID) ** 2 * (longest / TICKS_PER_MIN + 1)
        rng, quantiles = np.random.default_rng([0, Days.RESERVE]), []
        for length in lengths:
            minutes = np.full(_DRAWS, length)
            delay = self._delays.gamma(rng, minutes) + self._delays.occasional(rng, minutes)
            quantiles.append(np.quantile(delay, self._settings.on_time))
        return lengths, np.maximum.accumulate(quantiles)

    @cached_property
    def _sampled(self) -> Floats:
        """A user's model may differ by road and time, so each leg's reserve is measured."""
        journeys = self._journeys
        legs = np.arange(len(journeys.leg))
        left, ends = journeys.left(legs) / TICKS_PER_MIN, journeys.starts[journeys.truck + 1]
        days = int(np.clip(_SAMPLED_VALUES // max(1, len(legs)), _FEWEST_DAYS, _MOST_DAYS))
        to_come = np.empty((days, len(legs)), dtype=np.float32)
        for day in range(days):
            rng = np.random.default_rng([self._settings.seed, Days.RESERVE, day])
            total = np.cumsum(self._delays.everyday(rng))
            to_come[day] = total[ends - 1] - total
            if self._occasional:
                to_come[day] += self._delays.occasional(rng, left)
        # This plotting position is exceeded by a new day with just the probability asked for.
        return np.quantile(to_come, self._settings.on_time, axis=0, method="weibull").astype(float)
