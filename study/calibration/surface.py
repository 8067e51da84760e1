"""Each site's trucks as a smooth function of the parameters, fitted to trials within a box.

The trials are dear and noisy. The surface averages their noise, and lets the parameters be fitted
to any part of the counts without another replay. Parameters are scaled to run from 0 to 1.
"""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from scipy.stats import qmc

from ...scenarios import Bools, Floats

_CANDIDATES = 11  # as a power of two: a finer fit, or a quicker one
# What it costs to move a parameter across its range, as a share of the least error. More keeps
# those that the counts say little about at the scenario's value, and fits the others less well.
_RELUCTANCE = 0.25


@dataclass(frozen=True, eq=False)
class Box:
    low: Floats
    high: Floats

    def spread(self, count: int, seed: int) -> Floats:
        """Points that fill it evenly."""
        unit = qmc.Halton(len(self.low), seed=seed).random(count)
        return self.low + unit * (self.high - self.low)

    def around(self, point: Floats, share: float) -> "Box":
        width = share * (self.high - self.low)
        low = np.clip(point - width / 2, 0, 1 - width)
        return Box(low, low + width)

    def holds(self, points: Floats) -> Bools:
        return np.minimum(points - self.low, self.high - points).min(axis=1) >= 0


@dataclass(frozen=True, eq=False)
class Surface:
    box: Box
    weights: Floats  # by term and site

    @classmethod
    def of(cls, box: Box, points: Floats, trucks: Floats) -> Self:
        inside = box.holds(points)
        return cls(box, np.linalg.lstsq(_terms(points[inside], box), trucks[inside], rcond=None)[0])

    def best(self, groups: Floats, observed: Floats, bays: Floats, usual: Floats) -> Floats:
        """The point that agrees best with the counts. `groups` sums sites into units."""
        points = self.box.spread(2**_CANDIDATES, 0)
        predicted = _terms(points, self.box) @ (self.weights @ groups)
        error = disagreement(predicted, observed @ groups, bays @ groups + 1)
        moved = ((points - usual) ** 2).sum(axis=1)
        return points[(error + (_RELUCTANCE * error.min() + 1e-9) * moved).argmin()]


def disagreement(predicted: Floats, observed: Floats, bays: Floats) -> Floats:
    """For each row: the squared error of the trucks a bay, over the variances of both sides.

    The error alone would favour a model that fills every site alike, and so cannot say where.
    """
    mean = partial(np.average, axis=-1, weights=bays)
    own, seen = predicted / bays, observed / bays
    variances = sum(mean(each**2) - mean(each) ** 2 for each in (own, seen))
    of_chance = mean((seen + 1 / bays) / bays)  # in a single count
    return mean((own - seen) ** 2) / (variances + of_chance)


def _terms(points: Floats, box: Box) -> Floats:
    """A constant, each parameter, and each product of two."""
    unit = np.column_stack([np.ones(len(points)), (points - box.low) / (box.high - box.low) - 0.5])
    first, second = np.triu_indices(unit.shape[1])
    return unit[:, first] * unit[:, second]
