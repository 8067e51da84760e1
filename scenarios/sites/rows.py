"""A user's own constraints on which sites are open, as the rows of a matrix."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, owners

_TOLERANCE = 1e-7  # beside a row's largest coefficient, which is 1


@dataclass(frozen=True, eq=False)
class SiteRows:
    """Row r demands `lowest[r] <= on_sites[r] @ x + on_own[r] @ y <= highest[r]`.

    x is 1 for each listed site that is open, and y are any variables that the user has added.
    """

    on_sites: sparse.csr_array
    on_own: sparse.csr_array
    lowest: Floats
    highest: Floats
    names: tuple[str, ...]
    own_bounds: Floats  # by variable, its least and its most
    own_is_whole: Bools
    solver: str = ""

    def __len__(self) -> int:
        return len(self.names)

    def chosen(self, rows: Ints) -> "SiteRows":
        parts = self.on_sites[rows], self.on_own[rows], self.lowest[rows], self.highest[rows]
        names = tuple(self.names[row] for row in rows)
        return SiteRows(*parts, names, self.own_bounds, self.own_is_whole, self.solver)

    def is_broken(self, bays: Ints) -> bool:
        """Whether some row fails, whatever the user's own variables are."""
        return bool(len(self) and self._excess(self._sums(bays), slice(None)).any())

    def excess_if_switched(self, bays: Ints) -> Floats:
        """By site, how much further the rows are from holding if it alone opens or closes."""
        if not len(self):
            return np.zeros(len(bays))
        row = owners(self.on_sites.indptr)
        site = self.on_sites.indices
        sums = self._sums(bays)
        switched = sums[row] + self.on_sites.data * np.where(bays[site] > 0, -1, 1)
        change = self._excess(switched, row) - self._excess(sums[row], row)
        return np.bincount(site, change, len(bays)).astype(float).round(9)

    def _sums(self, bays: Ints) -> Floats:
        return self.on_sites @ (bays[: self.on_sites.shape[1]] > 0).astype(float)

    def _excess(self, sums: Floats, rows: Ints | slice) -> Floats:
        lowest, highest = (limit[rows] for limit in self._limits_of_the_sites)
        excess = np.maximum(lowest - sums, sums - highest)
        return np.where(excess > _TOLERANCE, excess, 0)

    @cached_property
    def _limits_of_the_sites(self) -> tuple[Floats, Floats]:
        """What is left for x, where y helps each row as much as it can."""
        row = owners(self.on_own.indptr)
        own = self.on_own
        ends = own.data[:, None] * self.own_bounds[own.indices]
        least, most = (np.bincount(row, end, len(self)) for end in np.sort(ends, axis=1).T)
        return self.lowest - most, self.highest - least


_EMPTY = sparse.csr_array((0, 0))
NO_ROWS = SiteRows(
    _EMPTY, _EMPTY, np.zeros(0), np.zeros(0), (), np.zeros((0, 2)), np.zeros(0, bool)
)
