"""A schedule that never overfills a site, in which each trip takes a path through the free bays."""

from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...scenarios import Bools, Ints, owners, ranges
from ..problem.describe import Wanted
from ..problem.problem import Problem, least_problem
from ..problem.rests import Rests
from . import shortest_schedule
from .ledger import lay_out

_PLENTY = 2**30  # bays
_ROUNDS, _WORK_TO_MAKE_ROOM = 2, 100_000_000  # more serve a few more trips, and take longer


class BayChange(NamedTuple):
    """A site's bays before it was resized, the trips that moved, and how long each had rested."""

    site: int
    bays: int
    trips: Ints
    rested: Ints


class Timetable:
    """If `partial`, a trip that cannot spend its whole buffer spends what it lawfully can."""

    def __init__(self, problem: Problem, partial: bool) -> None:
        self.problem = problem
        self.partial = partial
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

    def make_room(self) -> None:
        """At each site in turn, move away the trucks that have a choice, and let others in."""
        end = self.work + _WORK_TO_MAKE_ROOM
        for site in np.tile(np.flatnonzero(self.bays), _ROUNDS).tolist():
            if self.work < end:
                self._make_room_at(site)
        # Each trip takes the latest stops that are now free.
        shortest_schedule.settle(
            self.ledger, self._in_turn[self.rested[self._in_turn] > 0], self.partial
        )

    def resize(self, site: int, bays: int) -> BayChange:
        """Reschedule the trips that lose their bay, or else those that could use a new one."""
        trips = self._passing(site)
        before = int(self.bays[site])
        rested = self.rested[trips]
        self.bays[site] = bays
        if bays < before:
            moved = self._lift_excess(site, trips)
            self._settle(trips[moved])
        else:
            moved = self._is_short(trips)
            self._reschedule(trips[moved])
        return BayChange(site, before, trips[moved], rested[moved])

    def undo(self, change: BayChange) -> None:
        """Take back the latest change."""
        shortest_schedule.put_back(self.ledger, change.trips)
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

    def _make_room_at(self, site: int) -> None:
        trips = self._passing(site)
        bays = int(self.bays[site])
        short = self._is_short(trips)
        if not short.any():
            return
        before = self._merit(trips)
        self.bays[site] = 0
        shortest_schedule.lift(self.ledger, trips[short])
        visitors = self._lift_excess(site, trips)
        shortest_schedule.settle(self.ledger, trips[visitors], False)
        self.bays[site] = bays
        self._settle(trips[self.rested[trips] == 0])
        if self._merit(trips) <= before:
            shortest_schedule.put_back(self.ledger, trips[short | visitors])

    def _merit(self, trips: Ints) -> tuple[int, ...]:
        """Those with their nights, those with their breaks, those served, and the buffer spent."""
        problem = self.problem
        rested = self.rested[trips]
        counts = (
            (rested > 0) & (problem.forced[1][trips] > 0),
            (rested > 0) & problem.must_break[trips],
            ~self._is_short(trips),
            np.minimum(rested, problem.buffer[trips]),
        )
        return tuple(int(each.sum()) for each in counts)

    def _lift_excess(self, site: int, trips: Ints) -> Bools:
        lifted = np.zeros(len(trips), dtype=bool)
        shortest_schedule.lift_excess(self.ledger, site, trips, lifted)
        return lifted

    def _reschedule(self, trips: Ints) -> None:
        shortest_schedule.lift(self.ledger, trips)
        self._settle(trips)

    def _settle(self, trips: Ints) -> None:
        """Schedule lifted trips. Those with no break spend a part of a buffer only at the end."""
        must_break = self.problem.must_break[trips]
        shortest_schedule.settle(self.ledger, trips[must_break], self.partial)
        shortest_schedule.settle(self.ledger, others := trips[~must_break], False)
        if self.partial:
            shortest_schedule.settle(self.ledger, others[self._is_short(others)], True)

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
        routes = self.problem.route[self._in_turn]
        turns = np.arange(len(self._in_turn))
        shape = len(self.problem.drive), len(turns)
        return sparse.csr_array((np.ones(len(turns), dtype=bool), (routes, turns)), shape)


def _in_turn(problem: Problem) -> Ints:
    """The trips that a schedule can help: those that must sleep, then break, then the others.

    Among those, short buffers come first, and then routes with few sites.
    """
    choices = np.diff(problem.passes)[problem.route]
    buffer = np.where(problem.must_break, 0, problem.buffer)
    order = np.lexsort((problem.depart, choices, buffer, problem.forced[1] == 0))
    return order[(problem.needy & ~problem.too_far)[order]]


def without_a_path(problem: Problem, trips: Ints) -> Bools:
    """By trip, whether it is one of these, and no path serves it even on an empty road."""
    timetable = Timetable(problem, partial=False)
    proven = np.zeros(problem.trips, dtype=bool)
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
