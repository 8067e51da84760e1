"""Every stay that each trip could make, as the arcs of a small graph for each trip.

Trucks stop only to rest, so the time at which one reaches a site follows from how long it has
rested so far. That is its state. A stay leads from one state to another, and a schedule is a
path of stays, in route order, from START to DONE. The MIP and the search both work on these.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..scenarios import InputError
from ..scenarios.arrays import Bools, Ints, gather, offsets, owners
from .problem import Problem

START, DONE = 0, 1
MOST_STAYS = 40_000_000
_MOST_STAYS_A_TRIP = 200_000


class _Graph(NamedTuple):
    arcs: Ints  # rows of: position among the route's passes, source, target, delay so far
    unspent: list[int]  # the buffer left in each state
    depth: int  # the most stays on a path


@dataclass(frozen=True, eq=False)
class Stays:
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
    # The states of trip j are those from `states[j]` to `states[j + 1]`.
    states: Ints
    unspent: Ints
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
    def release(self) -> Ints:
        """When each stay frees its bay."""
        return self.begin + self.problem.rest[self.site] + self.problem.lag

    @cached_property
    def needy(self) -> Bools:
        """Which trips have to stop."""
        return self.unspent[self.states[:-1]] > 0

    @cached_property
    def possible(self) -> Bools:
        """Which trips have to stop, and could be served if they had every site to themselves."""
        return self.served_by(np.arange(len(self))) & self.needy

    @cached_property
    def fewest(self) -> Ints:
        """For each trip, a lower bound on its number of rests."""
        longest = np.ones(len(self.depth), dtype=np.int64)
        np.maximum.at(longest, self.trip, self.problem.rest[self.site])
        return -(-self.unspent[self.states[:-1]] // longest)

    def served_by(self, chosen: Ints) -> Bools:
        """Which trips need no more than these stays."""
        served = ~self.needy
        served[self.trip[chosen][self.target[chosen] == DONE]] = True
        return served


def list_stays(problem: Problem, trips: Ints | None = None, partial: bool = False) -> Stays:
    """The stays of all trips, or only of the chosen ones, which are then numbered from 0.

    With `partial`, also those after which the whole buffer can no longer be spent.
    """
    trips = np.arange(problem.trips) if trips is None else trips
    rests = problem.rest[problem.pass_site].tolist()
    passes = problem.passes.tolist()
    alike: dict[tuple[tuple[int, ...], int], int] = {}
    route = problem.route[trips]
    kind = np.array(
        [
            alike.setdefault((tuple(rests[passes[r] : passes[r + 1]]), buffer), len(alike))
            for r, buffer in zip(route.tolist(), problem.buffer[trips].tolist(), strict=True)
        ],
        dtype=np.int64,
    )
    graphs = [_graph(*key, problem.lag, partial) for key in alike]
    sizes = np.array([len(graph.arcs) for graph in graphs], dtype=np.int64)
    if (total := sizes[kind].sum()) > MOST_STAYS:
        raise InputError(
            f"The trips could rest in {total:,} ways, and the limit is {MOST_STAYS:,}. "
            "Use fewer trips or sites, or longer rests."
        )
    starts, arc = gather(offsets(sizes), kind)
    states, state = gather(offsets([len(graph.unspent) for graph in graphs]), kind)
    position, source, target, delay = np.concatenate([_NO_ARCS, *(g.arcs for g in graphs)]).T
    passing = np.repeat(problem.passes[route], np.diff(starts)) + position[arc]
    depart = np.repeat(problem.depart[trips], np.diff(starts))
    return Stays(
        problem=problem,
        starts=starts,
        passing=passing,
        source=source[arc],
        target=target[arc],
        begin=depart + problem.pass_at[passing] + delay[arc],
        states=states,
        unspent=np.array([left for g in graphs for left in g.unspent], dtype=np.int64)[state],
        depth=np.array([graph.depth for graph in graphs], dtype=np.int64)[kind],
    )


_NO_ARCS = np.zeros((0, 4), dtype=np.int64)


def _graph(rests: tuple[int, ...], buffer: int, lag: int, partial: bool) -> _Graph:
    """The graph of a trip that passes sites with these rest lengths."""
    ahead = list(accumulate(reversed(rests)))[::-1]
    number = {(0, 0): START}  # by time rested and delay
    unspent, depth, arcs = [buffer, 0], [0, 0], []
    for position, rest in enumerate(rests if buffer else ()):
        for (rested, delay), source in sorted(number.items(), reverse=True):
            if rested + ahead[position] < buffer and not partial:
                break  # from here the buffer can no longer be spent
            target = DONE
            if rested + rest < buffer:
                target = number.setdefault((rested + rest, delay + rest - lag), len(unspent))
                if target == len(unspent):
                    unspent.append(buffer - rested - rest)
                    depth.append(0)
            depth[target] = max(depth[target], depth[source] + 1)
            arcs.append((position, source, target, delay))
        if len(arcs) > _MOST_STAYS_A_TRIP:
            raise InputError(
                f"One trip could rest in over {_MOST_STAYS_A_TRIP:,} ways. "
                "Round the sites' rest_min to whole minutes, or make them longer."
            )
    return _Graph(np.array(arcs, dtype=np.int64).reshape(-1, 4), unspent, max(depth))


class Slots(NamedTuple):
    """The maximal sets of overlapping stays. Stay s is in slots `first[s]` to `last[s] - 1`."""

    first: Ints
    last: Ints
    site: Ints
    time: Ints  # when the last of the slot's stays begins


def find_slots(site: Ints, begin: Ints, release: Ints) -> Slots:
    """A site has bays for its stays exactly if it has them in each of its slots."""
    span = int(release.max(initial=0)) + 1
    begin, release = site * span + begin, site * span + release
    begins, releases = np.unique(begin), np.unique(release)
    next_release = releases[np.searchsorted(releases, begins, side="right")]
    moments = begins[next_release <= np.append(begins[1:], np.iinfo(np.int64).max)[: len(begins)]]
    first, last = np.searchsorted(moments, begin), np.searchsorted(moments, release)
    return Slots(first, last, moments // span, moments % span)


def find_stays(stays: Stays, trips: Ints, sites: Ints) -> Ints:
    """The stays of trips that rest at these sites, given by trip and in route order."""
    found = np.zeros(len(trips), dtype=np.int64)
    rank = np.arange(len(trips)) - np.searchsorted(trips, trips)
    state = np.full(len(stays.depth), START)
    for turn in range(rank.max(initial=-1) + 1):
        rests = np.flatnonzero(rank == turn)
        starts, options = gather(stays.starts, trips[rests])
        rest = rests[owners(starts)]
        fits = (stays.site[options] == sites[rest]) & (stays.source[options] == state[trips[rest]])
        found[rests] = options[fits]
        state[trips[rests]] = stays.target[found[rests]]
    return found
