"""The errors of a fit near one point, as a linear function of the parameters.

Each parameter is on a scale from 0 to 1.
"""

from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np
from scipy.optimize import lsq_linear

from ...scenarios import Bools, Floats

WORTH_MOVING = 6  # in chi-squared, which is about two and a half standard errors
LEAST_VARIANCE = 0.012  # of a steadied count: that of the root of a Poisson mean over 20 days
_RIDGE = 0.2  # of equally good fits, the nearest to the start is taken
_MEDIAN_OF_A_SQUARE = 0.455  # of a standard normal
_LARGE_ERROR = 0.4  # on the steadied scale
_MANY_TRUCKS = 15  # beyond these, a count is known to about a tenth however large it is


def steadied(trucks: Floats) -> Floats:
    """On a scale where all counts have about the same noise: a root, and then a logarithm."""
    return np.sqrt(_MANY_TRUCKS) * np.arcsinh(np.sqrt(trucks / _MANY_TRUCKS))


def tempered(errors: Floats) -> Floats:
    """Large errors count for less, since a site that is far off is left to its constants."""
    return _LARGE_ERROR * np.arcsinh(errors / _LARGE_ERROR)


def variance_of(errors: Floats, parameters: int) -> float:
    """From the median error, which a few sites that are far off do not inflate."""
    usual = float(np.median(errors**2)) / _MEDIAN_OF_A_SQUARE
    return max(LEAST_VARIANCE, usual * len(errors) / max(len(errors) / 2, len(errors) - parameters))


def _weighed(errors: Floats, variance: float) -> Floats:
    """Sites differ for reasons that no parameter holds, but their mean error must be 0.

    So that weighs as much as if they did not. Else the best fit would fill every site.
    """
    return errors + (np.sqrt(variance / LEAST_VARIANCE) - 1) * errors.mean(axis=0)


@dataclass(frozen=True, eq=False)
class Linear:
    errors: Floats  # at the start, as the slopes have it
    slopes: Floats  # by error and parameter
    start: Floats
    variance: float = LEAST_VARIANCE

    @classmethod
    def near(cls, point: Floats, errors: Floats, slopes: Floats, start: Floats) -> Self:
        plain = cls(errors - slopes @ (start - point), slopes, start)
        best, _ = plain.best(np.ones(len(start), bool))
        variance = variance_of(plain.errors - slopes @ (best - start), len(start))
        return cls(_weighed(plain.errors, variance), _weighed(slopes, variance), start, variance)

    def chi_squared(self, errors: Floats) -> float:
        return float((_weighed(errors, self.variance) ** 2).sum() / self.variance)

    def residuals(self, errors: Floats, moves: Floats) -> Floats:
        """The terms whose squares a fit minimises: its errors, and how far it is from the start."""
        return np.concatenate([_weighed(errors, self.variance), _RIDGE * moves])

    def best(self, moved: Bools) -> tuple[Floats, float]:
        """The best point whose other parameters are at the start, and its sum of squares."""
        change = np.zeros(len(moved))
        if moved.any():
            rows = np.vstack([self.slopes[:, moved], _RIDGE * np.eye(moved.sum())])
            bounds = -self.start[moved], np.maximum(1 - self.start[moved], 0)
            wanted = np.append(self.errors, np.zeros(moved.sum()))
            change[moved] = lsq_linear(rows, wanted, bounds, "bvls").x
        return self.start + change, float(((self.errors - self.slopes @ change) ** 2).sum())

    def promising(self) -> list[Bools]:
        """All sets of parameters that could be moved, the best first, with a price on each."""
        sets = map(np.array, product([False, True], repeat=len(self.start)))
        return sorted(
            sets, key=lambda own: self.best(own)[1] / self.variance + WORTH_MOVING * own.sum()
        )

    def standard_errors(self, moved: Bools) -> Floats:
        """Of each parameter, from the part of its effect that the moved ones cannot mimic."""
        own_effects = []
        for at, slope in enumerate(self.slopes.T):
            others = self.slopes[:, moved & (np.arange(len(moved)) != at)]
            own_effects.append(np.linalg.norm(slope - others @ np.linalg.pinv(others) @ slope))
        return np.sqrt(self.variance) / np.maximum(own_effects, 1e-9)
