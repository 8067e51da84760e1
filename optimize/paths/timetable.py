"""A schedule that never overfills a site, in which each trip takes a path through the free bays."""

from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...scenarios import Bools, Ints, owners, ranges
from ..problem.describe import Wanted
from ..problem.problem import Problem, least_problem
from ..problem.rests import Rests
from . import finding
from .ledger import lay_out

_PLENTY = 2**30  # bays


class Change(NamedTuple):
    """A site's bays before it was resized, the trips that moved, and how long each had rested."""

    site: int
    bays: int
    trips: Ints
    rested: Ints


class Timetable:
    """If `partial`, a trip that cannot spend its whole buffer spends what it lawfully can."""

    def __init__(self, problem: Problem, partial: bool) -> None:
        self.problem, self.partial = problem, partial
        self.ledger = lay_out(problem)
        self.bays, self.rested = self.ledger.sites["bays"], self.ledger.trips["rested"]
        self._taken = self.ledger.load.copy()
        self._enough = problem.buffer.clip(1)
        self._in_turn = _in_turn(problem)

    @property
    def work(self) -> int:
        return int(self.ledger.terms["work"][0])

    def schedule(self, bays: Ints) -> None:
        """Schedule every trip afresh, at these bays."""
        self.ledger.load[:] = self._taken
        self.ledger.trips["stops"] = self.rested[:] = 0
        self.enlarge(bays)

    def enlarge(self, bays: Ints) -> None:
        """Offer these bays, which are no fewer at any site, to the trips that are not served."""
        self.bays[:] = bays
        self._reschedule(self._in_turn[self._is_short(self._in_turn)])

    def resize(self, site: int, bays: int) -> Change:
        """Reschedule the trips that lose their bay, or else those that could use a new one."""
        trips, before = self._passing(site), int(self.bays[site])
        rested, self.bays[site] = self.rested[trips], bays
        if bays < before:
            moved = np.zeros(len(trips), dtype=bool)
            finding.lift_excess(self.ledger, site, trips, moved)
            finding.settle(self.ledger, trips[moved], self.partial)
        else:
            moved = self._is_short(trips)
            self._reschedule(trips[moved])
        return Change(site, before, trips[moved], rested[moved])

    def undo(self, change: Change) -> None:
        """Take back the latest change."""
        finding.put_back(self.ledger, change.trips)
        self.bays[change.site] = change.bays

    def rests(self) -> Rests:
        trips = self.ledger.trips
        starts, at = ranges(trips["path"], trips["stops"])
        columns = (self.ledger.stops[name][at] for name in ("site", "begin", "length"))
        return Rests(self.bays.copy(), owners(starts), *columns)

    def peaks(self) -> Ints:
        """By site, the bays that its trucks need beside other traffic."""
        load = self.ledger.load
        return load.max(axis=1, where=load > self._taken, initial=0).astype(np.int64)

    def on_empty_roads(self, trips: Ints, is_open: Bools) -> Ints:
        """Reschedule these trips as if no open site were ever full. Returns those left short."""
        self.bays[:] = is_open * _PLENTY
        self._reschedule(trips)
        return trips[self._is_short(trips)]

    def _reschedule(self, trips: Ints) -> None:
        finding.lift(self.ledger, trips)
        finding.settle(self.ledger, trips, self.partial)

    def _is_short(self, trips: Ints) -> Bools:
        return self.rested[trips] < self._enough[trips]

    def _passing(self, site: int) -> Ints:
        """The trips that pass a site, in their turn."""
        routes, turns = self._routes_by_site, self._turns_by_route
        passing = turns[routes.indices[routes.indptr[site] : routes.indptr[site + 1]]]
        return self._in_turn[np.sort(passing.indices)]

    @cached_property
    def _routes_by_site(self) -> sparse.csc_array:
        problem = self.problem
        passes = np.ones(len(problem.pass_site), dtype=bool), problem.pass_site, problem.passes
        return sparse.csr_array(passes, (len(problem.drive), len(problem.bays))).tocsc()

    @cached_property
    def _turns_by_route(self) -> sparse.csr_array:
        routes, turns = self.problem.route[self._in_turn], np.arange(len(self._in_turn))
        shape = len(self.problem.drive), len(turns)
        return sparse.csr_array((np.ones(len(turns), dtype=bool), (routes, turns)), shape)


def _in_turn(problem: Problem) -> Ints:
    """The trips that a schedule can help. Those that must sleep come first, and then break."""
    choices = np.diff(problem.passes)[problem.route]
    order = np.lexsort((problem.depart, choices, ~problem.must_break, problem.forced[1] == 0))
    return order[(problem.needy & ~problem.too_far)[order]]


def without_a_path(problem: Problem, trips: Ints) -> Bools:
    """By trip, whether it is one of these, and no path serves it even on an empty road."""
    timetable, proven = Timetable(problem, partial=False), np.zeros(problem.trips, dtype=bool)
    suspects = timetable.on_empty_roads(trips, problem.bays > 0)
    timetable.ledger.terms["proving"] = True
    short = timetable.on_empty_roads(suspects, problem.bays > 0)
    proven[short] = timetable.ledger.trips["gave_up"][short] == 0
    return proven


def wanted_by_the_unserved(problem: Problem, rests: Rests) -> Wanted:
    """The stays that they would make at the open sites, if those had room for all."""
    unserved = np.flatnonzero(problem.possible & (rests.rested(problem) < problem.buffer.clip(1)))
    timetable = Timetable(problem, partial=True)
    short = timetable.on_empty_roads(unserved, rests.bays > 0)
    stays = timetable.rests()
    return Wanted(
        problem, stays.trip, stays.site, stays.begin, stays.length, without_a_path(problem, short)
    )


@cache
def compile_paths() -> None:
    """Have numba compile the search for paths, or load it from its cache, before a clock starts."""
    timetable = Timetable(least_problem(), partial=True)
    timetable.schedule(timetable.problem.bays)
    timetable.undo(timetable.resize(0, 0))
