"""Means over days with their 95% intervals."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import stdtrit

from ..scenarios.arrays import Floats


class Estimate(NamedTuple):
    """A mean, and the ends of its 95% interval."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True)
class Moments:
    """Enough about many days' values to give an interval, in memory that does not grow."""

    days: int
    total: Floats
    squares: Floats

    @classmethod
    def of(cls, values: Any) -> Self:
        """From an array with a row for each day."""
        values = np.asarray(values, dtype=float)
        return cls(len(values), values.sum(axis=0), np.einsum("i...,i...->...", values, values))

    def __add__(self, other: Self) -> Self:
        return type(self)(
            self.days + other.days, self.total + other.total, self.squares + other.squares
        )

    @property
    def mean(self) -> Floats:
        return self.total / self.days

    @property
    def variance(self) -> Floats:
        spread = self.squares - self.total * self.mean
        return np.where(spread > 1e-12 * self.squares, spread, 0) / (self.days - 1)

    def interval(self, lowest: float = 0, highest: float = np.inf) -> tuple[Floats, Floats, Floats]:
        return _around(self.mean, self.variance, self.days, lowest, highest)


def ratio(
    top: Moments, bottom: Moments, both: Moments, highest: float = np.inf
) -> tuple[Floats, Floats, Floats]:
    """A ratio of two means by the delta method, which pairs the days. `both` is of their sum.

    It is 0 where the bottom is.
    """
    divisor = np.where(bottom.mean > 0, bottom.mean, np.inf)
    value = top.mean / divisor
    covariance = (both.variance - top.variance - bottom.variance) / 2
    variance = (top.variance - 2 * value * covariance + value**2 * bottom.variance) / divisor**2
    return _around(value, variance.clip(0), top.days, 0, highest)


def mean_of(values: Any, lowest: float = 0, highest: float = np.inf) -> Estimate:
    return Estimate(*map(float, Moments.of(values).interval(lowest, highest)))


def ratio_of(top: Any, bottom: Any, highest: float = np.inf) -> Estimate:
    top, bottom = np.asarray(top), np.asarray(bottom)
    moments = Moments.of(top), Moments.of(bottom), Moments.of(top + bottom)
    return Estimate(*map(float, ratio(*moments, highest)))


def _around(
    mean: Floats, variance: Floats, days: int, lowest: float, highest: float
) -> tuple[Floats, Floats, Floats]:
    half = stdtrit(days - 1, 0.975) * np.sqrt(variance / days)
    return mean, np.maximum(mean - half, lowest), np.minimum(mean + half, highest)
