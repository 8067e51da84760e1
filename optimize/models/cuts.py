"""Cuts on the sites, from small groups of trips that the open sites cannot all hold.

A group needs so many rests, and each site can give it at most so many, because of its bays and
the times at which the group passes. The open sites' sum must reach the need: Hall's condition.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

import mip
import numpy as np

from ...scenarios import Bools
from ..problem.schedules import DONE, START
from ..problem.stays import AllStays, Stays
from ..solver.deadline import Deadline


class Cut(NamedTuple):
    """What the open sites give must add up to `least`."""

    gives: tuple[tuple[int, int], ...]  # site and amount
    least: int


class _Stay(NamedTuple):
    release: int
    begin: int
    trip: int
    site: int
    source: int
    target: int


def add_cuts(model: mip.Model, x: Sequence[mip.Var], cuts: Iterable[Cut]) -> None:
    for gives, least in cuts:
        model.add_constr(mip.xsum(min(amount, least) * x[site] for site, amount in gives) >= least)


def find_cuts(
    stays: AllStays, is_open: Bools, trips: Sequence[int], deadline: Deadline
) -> list[Cut]:
    """Cuts that the open sites violate, if some of these trips can be shown not to fit."""
    sites = set(np.flatnonzero(is_open).tolist())
    options = {trip: _options(stays, trip) for trip in trips}
    group = _Group(stays, options, sites)
    while group.peel(keep_short=False):
        pass
    if group.shortage <= 0:
        return []
    group.peel(keep_short=True)
    options = {trip: options[trip] for trip in group.usable}
    whole = _Group(stays, options, range(len(is_open)))
    # One site more must open, and it cannot be one with which the group still does not fit.
    for site in sorted(set(whole.gives) - sites, key=lambda site: (whole.gives[site], site)):
        if deadline.passed():
            return []
        if _Group(stays, options, sites | {site}).shortage > 0:
            sites.add(site)
    helpful = tuple((site, 1) for site in sorted(set(whole.gives) - sites))
    return (
        [Cut(tuple(sorted(whole.gives.items())), whole.needs), Cut(helpful, 1)] if helpful else []
    )


def _options(stays: Stays, trip: int) -> list[_Stay]:
    own = slice(stays.starts[trip], stays.starts[trip + 1])
    release = stays.begin[own] + stays.length[own] + stays.problem.lag
    fields = stays.begin, stays.trip, stays.site, stays.source, stays.target
    return list(map(_Stay, release.tolist(), *(field[own].tolist() for field in fields)))


def _usable(options: list[_Stay], sites: Container[int]) -> list[_Stay]:
    """The stays of one trip that lie on a whole schedule through these sites."""
    reached = {START}
    finishing = {DONE}
    forward = []
    usable = []
    for stay in options:
        if stay.site in sites and stay.source in reached:
            reached.add(stay.target)
            forward.append(stay)
    for stay in reversed(forward):
        if stay.target in finishing:
            finishing.add(stay.source)
            usable.append(stay)
    return usable


class _Group:
    def __init__(
        self, stays: Stays, options: dict[int, list[_Stay]], sites: Container[int]
    ) -> None:
        self._fewest = stays.fewest
        self._bays = stays.problem.bays
        self.usable = {trip: _usable(own, sites) for trip, own in options.items()}
        self._visits: dict[int, list[_Stay]] = defaultdict(list)
        for stay in sorted(stay for own in self.usable.values() for stay in own):
            self._visits[stay.site].append(stay)
        self.gives = {site: self._most(site, visits) for site, visits in self._visits.items()}
        self.needs = int(self._fewest[list(options)].sum())

    @property
    def shortage(self) -> int:
        return self.needs - sum(self.gives.values())

    def peel(self, keep_short: bool) -> bool:
        """Remove the trips that add nothing to the shortage, or all that it can do without."""
        before = len(self.usable)
        for trip, own in reversed(list(self.usable.items())):
            sites = {stay.site for stay in own}
            visits = {site: [v for v in self._visits[site] if v.trip != trip] for site in sites}
            gives = {site: self._most(site, left) for site, left in visits.items()}
            need = int(self._fewest[trip])
            change = sum(self.gives[site] - gives[site] for site in sites) - need
            if change >= 0 or (keep_short and self.shortage + change > 0):
                self._visits |= visits
                self.gives |= gives
                self.needs -= need
                del self.usable[trip]
        return len(self.usable) < before

    def _most(self, site: int, visits: list[_Stay]) -> int:
        """How many of these a site can hold. Each, as they end, takes the bay freed last."""
        freed = [-1] * min(int(self._bays[site]), len(visits))
        held = 0
        for stay in visits:
            if free := bisect_right(freed, stay.begin):
                del freed[free - 1]
                freed.append(stay.release)
                held += 1
        return min(held, len({stay.trip for stay in visits}))
