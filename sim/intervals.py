"""Means over days with their 95% intervals.

Student's t holds where most days add to a total. Where a few days make all of it, t is too narrow,
and has no width at all if none did. There the interval is widened to that of a sum of rare events
(Fay and Feuer's gamma interval), which allows for one event more than was seen. Rare events may
also hide in a steady total, such as a night on the shoulder among many short waits, so every
interval allows for as many as could have been missed.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import ndtri, stdtrit

from ..scenarios import Bools, Floats

Interval = tuple[Floats, Floats, Floats]  # mean, low, high

_UNSEEN = -math.log(0.025)  # events that may be expected in all, where none came
# t is trusted for a total spread over so many days, or this share: more is safer, and wider.
_MANY_DAYS, _MOST_DAYS = 40, 0.7
_FEW_EVENTS = 10  # of unknown size; fewer say too little about the next to give an upper end


class Estimate(NamedTuple):
    """A mean, and the ends of its 95% interval. `high` is infinite after too few events."""

    mean: float
    low: float
    high: float


class Scale(NamedTuple):
    """What is known of a measure beforehand. The default is for one that chance cannot move."""

    event: float = 0  # the most that one truck adds to a day's value; infinite if unknown
    highest: float = math.inf
    jump: float = math.inf  # the most of an event that can come at once, and not by degrees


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

    def __truediv__(self, divisor: Floats) -> Self:
        return type(self)(self.days, self.total / divisor, self.squares / divisor**2)

    @property
    def mean(self) -> Floats:
        return self.total / self.days

    @property
    def variance(self) -> Floats:
        spread = self.squares - self.total * self.mean
        return np.where(spread > 1e-12 * self.squares, spread, 0) / (self.days - 1)

    @property
    def telling_days(self) -> Floats:
        """Over how many days the total is spread, in effect."""
        return self.total**2 / np.where(self.squares > 0, self.squares, 1)

    @property
    def rare(self) -> Bools:
        return self.telling_days < min(_MANY_DAYS, _MOST_DAYS * self.days)

    def interval(self, scale: Scale) -> Interval:
        """For a measure that is never negative."""
        half = _half(self.variance, self.days, scale)
        low = self.mean - half
        high = self.mean + half
        if scale.event:
            below, above = self._of_rare_events(scale.event)
            low = np.where(self.rare, below, low)
            high = np.where(self.rare, np.maximum(high, above), high)
        return self.mean, np.maximum(low, 0), np.minimum(high, scale.highest)

    def _of_rare_events(self, event: float) -> tuple[Floats, Floats]:
        # Trucks may come in a bunch, so one more event is at least a day like those that count.
        typical = self.squares / np.where(self.total > 0, self.total, 1)
        more = np.maximum(typical, event) if event < math.inf else 2 * typical
        spread = self.days * self.variance
        low = _gamma_quantile(self.total, spread, 0.025)
        high = _gamma_quantile(self.total + more, spread + more**2, 0.975)
        too_few = (event == math.inf) & (self.telling_days < _FEW_EVENTS / 2)
        return low / self.days, np.where(too_few, np.inf, high / self.days)


def ratio(top: Moments, bottom: Moments, both: Moments, scale: Scale) -> Interval:
    """A ratio of two means by the delta method, which pairs the days. `both` is of their sum.

    It is 0 where the bottom is. `scale` is that of the top, but for the ratio's `highest`.
    """
    divisor = np.where(bottom.mean > 0, bottom.mean, np.inf)
    value = top.mean / divisor
    covariance = (both.variance - top.variance - bottom.variance) / 2
    variance = (top.variance - 2 * value * covariance + value**2 * bottom.variance).clip(0)
    # An event in the bottom alone moves the ratio `value` times as far as one in the top.
    half = _half(variance, top.days, scale, np.maximum(1, value)) / divisor
    low = value - half
    high = value + half
    if scale.event:
        _, below, above = top.interval(scale._replace(highest=math.inf))
        most = divisor + _half(bottom.variance, bottom.days, scale)
        low = np.where(top.rare, below / most, low)
        high = np.where(top.rare, np.maximum(high, above / divisor), high)
    return value, np.maximum(low, 0), np.minimum(high, scale.highest)


def mean_of(values: Any, scale: Scale) -> Estimate:
    return Estimate(*map(float, Moments.of(values).interval(scale)))


def difference_of(values: Any, others: Any, scale: Scale) -> Estimate:
    """The mean of paired differences."""
    changes = np.asarray(values) - np.asarray(others)
    moments = Moments.of(changes)
    mean = float(moments.mean)
    below = above = float(_half(moments.variance, moments.days, scale))
    if scale.event and Moments.of(abs(changes)).rare:
        gain = mean_of(changes.clip(0), scale)
        loss = mean_of((-changes).clip(0), scale)
        below = math.hypot(gain.mean - gain.low, loss.high - loss.mean)
        above = math.hypot(gain.high - gain.mean, loss.mean - loss.low)
    return Estimate(mean, mean - below, mean + above)


def ratio_of(top: Any, bottom: Any, scale: Scale) -> Estimate:
    top, bottom = np.asarray(top), np.asarray(bottom)
    moments = Moments.of(top), Moments.of(bottom), Moments.of(top + bottom)
    return Estimate(*map(float, ratio(*moments, scale)))


def size_of(totals: Any, events: Any, by_chance: bool) -> Estimate:
    """The mean size of an event, from each day's total and number of events."""
    size = ratio_of(totals, events, Scale())
    if not by_chance:
        return size
    days = np.count_nonzero(events)
    if np.sum(events) < _FEW_EVENTS or days < min(_FEW_EVENTS, len(events)):
        return Estimate(size.mean, 0, math.inf)
    # Only the days with an event tell of it, and a few skewed sizes tend to fall short.
    error = (size.high / size.mean - 1) * stdtrit(days - 1, 0.975) / stdtrit(len(events) - 1, 0.975)
    high = size.mean / (1 - error) if 0 < error < 1 else math.inf
    return Estimate(size.mean, float(size.mean / (1 + error)), float(high))


def _half(variance: Floats, days: int, scale: Scale, weight: Floats | float = 1) -> Floats:
    """Half of Student's interval, widened for the events that so many days may have missed."""
    half = stdtrit(days - 1, 0.975) * np.sqrt(variance / days)
    # Of an event whose size is unknown, the days' own spread is all that can be said.
    jump = min(scale.event, scale.jump) if scale.event < math.inf else 0
    missed = _UNSEEN * np.where(half > 0, jump, scale.event) / days
    return np.hypot(half, weight * missed)


def _gamma_quantile(mean: Floats, variance: Floats, share: float) -> Floats:
    """By Wilson and Hilferty's approximation."""
    ninth = variance / np.where(mean > 0, 9 * mean**2, np.inf)
    return mean * (1 - ninth + ndtri(share) * np.sqrt(ninth)).clip(0) ** 3
