"""Every stay that each trip could make, as the arcs of a small graph for each trip.

The MIP and the search both work on these. `schedules.py` says what a trip's graph holds.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import starmap
from typing import TypeVar

import numpy as np

from ...scenarios import (
    ENDLESS,
    Bools,
    Floats,
    Frozen,
    Ints,
    Scenario,
    distinct_rows,
    gather,
    offsets,
    owners,
)
from .. import thresholds
from .problem import Problem, make_problem
from .schedules import DONE, START, Graph, StayKind, TooManyStays, kind_of, make_graph

MOST_STAYS = 40_000_000  # about what 8 GB of memory can search
_MOST_NIGHTS_TO_LIST = 3_000_000  # ways to sleep; more take many minutes


@dataclass(frozen=True, eq=False)
class Stays(Frozen):
    """The stays of trip j are those from `starts[j]` to `starts[j + 1]`, in route order.

    Of the stays at one site, those from later states come first. So a single sweep over them
    finds shortest paths, and never rests twice at one site.
    """

    problem: Problem
    starts: Ints
    passing: Ints  # into the problem's passes
    source: Ints
    target: Ints
    begin: Ints
    length: Ints
    # The states of trip j are those from `states[j]` to `states[j + 1]`.
    states: Ints
    unspent: Ints
    legal: Bools
    depth: Ints

    def __len__(self) -> int:
        return len(self.begin)

    @cached_property
    def trip(self) -> Ints:
        return owners(self.starts)

    @cached_property
    def site(self) -> Ints:
        return self.problem.pass_site[self.passing]

    @cached_property
    def fewest(self) -> Ints:
        """For each trip, a lower bound on its number of stays."""
        longest = np.ones(len(self.depth), dtype=np.int64)
        np.maximum.at(longest, self.trip, self.length + self.problem.access[self.site])
        first = self.states[:-1]
        return np.maximum(-(-self.unspent[first] // longest), ~self.legal[first])

    @property
    def new_visit(self) -> Bools:
        """Which stays are the first of their trip at their site."""
        return (np.diff(self.passing, prepend=-1) | np.diff(self.trip, prepend=-1)) != 0

    @property
    def reached(self) -> Ints:
        """The state that each stay leads to, among all trips' states."""
        return self.states[self.trip] + self.target


@dataclass(frozen=True, eq=False)
class AllStays(Stays):
    """Stays with none left out, which only `list_stays` gives. A bound can rest on no others."""

    partial: bool = False  # also those that spend only a part of a buffer, as a budget allows


S = TypeVar("S", bound=Stays)


def count_stays(problem: Problem, pool: Bools | None = None) -> float:
    """Roughly how many stays there are, at all sites or at those of a pool."""
    places = _places(problem, pool)
    nights = problem.forced[1]
    rests = (
        np.ceil((problem.buffer - nights * problem.rule.night).clip(0) / np.median(problem.rest))
        + nights
        if len(problem.rest)
        else 0
    )
    return float((places * rests * np.where(problem.must_break, places / 2, 1)).sum())


def count_ways_to_sleep(problem: Problem, pool: Bools | None = None) -> Floats:
    """By trip. A night and the breaks around it can be placed in about the cube of its sites."""
    return problem.forced[1] * _places(problem, pool).astype(float) ** 3


def has_too_many_nights(scenario: Scenario) -> bool:
    """Whether there are too many ways to sleep for the stays to be listed."""
    return bool(scenario.rule.night) and is_past_listing(make_problem(scenario))


def is_past_listing(problem: Problem, pool: Bools | None = None) -> bool:
    """The same of a problem, at all sites or at those of a pool."""
    return bool(count_ways_to_sleep(problem, pool).sum() > thresholds.MOST_WAYS_TO_SLEEP)


def _places(problem: Problem, pool: Bools | None) -> Ints:
    """By trip, the sites that it passes."""
    passes = problem.passes if pool is None else offsets(pool[problem.pass_site])[problem.passes]
    return np.diff(passes)[problem.route]


def list_stays(problem: Problem, trips: Ints | None = None, partial: bool = False) -> AllStays:
    """The stays of all trips, or only of the chosen ones, which are then numbered from 0.

    With `partial`, also those after which the whole buffer can no longer be spent.
    """
    graph = cache(lambda kind: make_graph(kind, problem, partial, frugal=False))
    trips = np.arange(problem.trips) if trips is None else trips
    _refuse_endless_nights(problem, trips)
    return replace(_joined(AllStays, problem, trips, lambda _, kind: graph(kind)), partial=partial)


def thin_stays(problem: Problem, pool: Bools, frugal: bool = True) -> Stays:
    """Only those at the pool's sites, and if `frugal` the fewest breaks, wherever that serves."""
    _refuse_endless_nights(problem, np.arange(problem.trips))
    graph = cache(lambda kind, frugal: make_graph(kind, problem, False, frugal))

    def thinnest(route: int, whole: StayKind) -> Graph:
        pooled = _pooled(problem, route, whole, pool)
        tries = starmap(graph, [(pooled, frugal), (pooled, False), (whole, True)])
        return next((g for g in tries if (g.arcs[:, 2] == DONE).any()), None) or graph(whole, False)

    return _joined(Stays, problem, np.arange(problem.trips), thinnest)


def stays_at(problem: Problem, pool: Bools) -> Stays:
    """Only those at the pool's sites, whether or not they spend a whole buffer."""
    frugal = count_stays(problem, pool) > thresholds.MOST_TO_PRICE
    graph = cache(lambda kind: make_graph(kind, problem, True, frugal))
    everyone = np.arange(problem.trips)
    return _joined(Stays, problem, everyone, lambda r, kind: graph(_pooled(problem, r, kind, pool)))


def _refuse_endless_nights(problem: Problem, trips: Ints) -> None:
    if count_ways_to_sleep(problem)[trips].sum() > _MOST_NIGHTS_TO_LIST:
        raise TooManyStays(
            "These trips have too many ways to take their nights for a model that lists them all. "
            "Use fewer trips or sites."
        )


def _pooled(problem: Problem, route: int, whole: StayKind, pool: Bools) -> StayKind:
    inside = pool[problem.pass_site[problem.passes_of(route)]]
    return whole._replace(rests=tuple((whole.rests * inside).tolist()))


def _joined(
    made: type[S], problem: Problem, trips: Ints, graph_of: Callable[[int, StayKind], Graph]
) -> S:
    """The trips' graphs end to end. Trips that differ only in when they leave share one."""
    route = problem.route[trips]
    limits = np.where(problem.near_a_limit[:, None], problem.limits, ENDLESS)[trips]
    times = problem.buffer[trips], problem.leeway[trips]
    cases, case = distinct_rows(np.column_stack([route, *times, limits]))
    graphs = [
        graph_of(own, kind_of(problem, own, buffer, leeway, (stretch, day, duty)))
        for own, buffer, leeway, stretch, day, duty in cases.tolist()
    ]
    sizes = np.array([len(graph.arcs) for graph in graphs], dtype=np.int64)
    if (total := sizes[case].sum()) > MOST_STAYS:
        raise TooManyStays(
            f"The trips could rest in {total:,} ways, and the limit is {MOST_STAYS:,}. "
            "Use fewer trips or sites, or longer rests."
        )
    starts, arc = gather(offsets(sizes), case)
    states, state = gather(offsets([len(graph.unspent) for graph in graphs]), case)
    place, source, target, delay, length = np.concatenate([_NO_ARCS, *(g.arcs for g in graphs)]).T
    passing = np.repeat(problem.passes[route], np.diff(starts)) + place[arc]
    return made(
        problem=problem,
        starts=starts,
        passing=passing,
        source=source.astype(np.int32)[arc],
        target=target.astype(np.int32)[arc],
        begin=np.repeat(problem.depart[trips], np.diff(starts))
        + problem.pass_at[passing]
        + delay[arc],
        length=length[arc],
        states=states,
        unspent=np.array([left for g in graphs for left in g.unspent], dtype=np.int64)[state],
        legal=np.array([legal for g in graphs for legal in g.legal], dtype=bool)[state],
        depth=np.array([graph.depth for graph in graphs], dtype=np.int64)[case],
    )


_NO_ARCS = np.zeros((0, 5), dtype=np.int64)


def find_stays(stays: Stays, trips: Ints, sites: Ints, lengths: Ints) -> Ints:
    """The stays that are these rests, given by trip and in route order. -1 from a misfit on."""
    found = np.full(len(trips), -1)
    rank = np.arange(len(trips)) - np.searchsorted(trips, trips)
    state = np.full(len(stays.depth), START)
    for turn in range(rank.max(initial=-1) + 1):
        rests = np.flatnonzero(rank == turn)
        starts, options = gather(stays.starts, trips[rests])
        rest = rests[owners(starts)]
        fits = (stays.site[options] == sites[rest]) & (stays.source[options] == state[trips[rest]])
        options, rest = options[fits], rest[fits]
        fits = stays.length[options] == lengths[rest]
        found[rest[fits]] = options[fits]
        state[trips[rests]] = -1
        state[trips[rest[fits]]] = stays.target[options[fits]]
    return found


def is_large(problem: Problem) -> bool:
    """Whether there are too many stays to list at every site."""
    return count_stays(problem) > thresholds.LARGE
