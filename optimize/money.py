"""Money as whole numbers of one unit, so that sums and budgets are exact at any size."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from ..scenarios import Floats, Ints

_NOISE = Fraction(1, 10**14)  # the share by which floats that mean the same amount may differ
_WHOLE_FROM = 10**14  # a larger float has no digits to spare for noise
_SIMPLE_RATIO = 1000  # the largest denominator; more would take chance for a pattern


@dataclass(frozen=True)
class Money:
    """`unit` is the largest amount of which each of the `prices` is a whole multiple."""

    unit: Fraction
    prices: dict[float, int]  # in units

    @classmethod
    def of(cls, amounts: Floats) -> Self:
        listed = np.unique(amounts[amounts > 0]).tolist()
        meant = _as_ratios(listed) or [_as_written(amount) for amount in listed]
        common = math.lcm(*(amount.denominator for amount in meant))
        unit = Fraction(math.gcd(*(int(amount * common) for amount in meant)) or 1, common)
        return cls(unit, {0: 0} | {a: int(m / unit) for a, m in zip(listed, meant, strict=True)})

    def in_units(self, amounts: Floats, most_added: int) -> Ints:
        """As Python's own integers, if a sum of so many of them could overflow NumPy's."""
        fits = max(self.prices.values()) * max(1, most_added) < 2**53
        units = [self.prices[amount] for amount in amounts.tolist()]
        return np.array(units, dtype=np.int64 if fits else object)

    def within(self, budget: float) -> float:
        """The most units that a budget pays for."""
        if budget == math.inf:
            return budget
        noise = Fraction(budget) * _NOISE
        return (Fraction(budget) + (min(noise, Fraction(1, 2)) if budget < 2**53 else noise)) // (
            self.unit
        )

    def amount(self, units: float) -> float:
        return float(Fraction(units) * self.unit)


def total(amounts: Floats) -> float:
    """A sum without the noise of floats: 0.1 and 0.2 make 0.3."""
    return float(_as_written(math.fsum(amounts)))


def _as_written(amount: float) -> Fraction:
    return Fraction(amount if amount >= _WHOLE_FROM else f"{amount:.15g}")


def _as_ratios(amounts: list[float]) -> list[Fraction] | None:
    """Amounts such as a third and two thirds, which no decimal gives, as parts of the least."""
    if all(amount.is_integer() and amount < 2**53 for amount in amounts):
        return None
    least = _as_written(amounts[0])
    meant = []
    for amount in map(Fraction, amounts):
        meant.append(least * (amount / least).limit_denominator(_SIMPLE_RATIO))
        if abs(meant[-1] - amount) > amount * _NOISE * Fraction(3, 5):
            return None
    return meant
