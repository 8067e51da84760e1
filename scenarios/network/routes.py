"""Routes through the network. Trips that drive the same way share one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, pairwise
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ..arrays import Floats, Frozen, Ints, gather, offsets, owners
from .network import Network

Route = tuple[int, ...]  # arcs

_FEW_NODES = 600  # all searches of such a network take a moment, and a few megabytes
_CELLS_AT_ONCE = 5_000_000  # origins times nodes in one call: fewer calls, or less memory


@dataclass(frozen=True, eq=False)
class Routes(Frozen):
    """Route r is `arcs[starts[r]:starts[r + 1]]`. It may begin and end part way along a link."""

    starts: Ints
    arcs: Ints
    undriven: Floats  # by route: the share of its first arc before it, and of its last after it

    @classmethod
    def of(cls, routes: Sequence[Route]) -> Self:
        arcs = np.fromiter(chain.from_iterable(routes), dtype=np.int64)
        return cls(offsets([len(route) for route in routes]), arcs, np.zeros((len(routes), 2)))

    @classmethod
    def distinct(cls, paths: Sequence[Route | None]) -> tuple[Self, Ints]:
        """The different routes among these, and which of them each is. None is an empty one."""
        numbers: dict[Route, int] = {}
        route = [numbers.setdefault(path or (), len(numbers)) for path in paths]
        return cls.of(list(numbers)), np.array(route, dtype=np.int64)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, route: int) -> Ints:
        return self.arcs[self.starts[route] : self.starts[route + 1]]

    def chosen(self, routes: Ints) -> "Routes":
        starts, at = gather(self.starts, routes)
        return Routes(starts, self.arcs[at], self.undriven[routes])

    @property
    def route(self) -> Ints:
        """By entry of `arcs`, the route that it belongs to."""
        return owners(self.starts)

    @property
    def driven(self) -> Floats:
        """By entry of `arcs`, the share of the arc that is driven."""
        has_arcs = np.diff(self.starts) > 0
        driven = np.ones(len(self.arcs))
        driven[self.starts[:-1][has_arcs]] -= self.undriven[has_arcs, 0]
        driven[self.starts[1:][has_arcs] - 1] -= self.undriven[has_arcs, 1]
        return driven

    def total(self, by_arc: Floats) -> Floats:
        """Each route's sum of a value that is spread evenly along each arc."""
        return np.bincount(self.route, by_arc[self.arcs] * self.driven, len(self)).astype(float)

    def minutes(self, network: Network) -> Floats:
        """Each route's driving time."""
        return self.total(network.minutes.ravel())

    def reached(self, route: int, by_arc: Floats) -> Floats:
        """That sum at one route's start, at each node on its way, and at its end."""
        own = self.chosen(np.array([route]))
        return np.append(0, np.cumsum(by_arc[own.arcs] * own.driven))

    def timed(self, arc_minutes: Floats) -> "TimedRoutes":
        minutes = arc_minutes.ravel()[self.arcs]
        return TimedRoutes(self, minutes, np.append(0, np.cumsum(minutes)))


@dataclass(frozen=True, eq=False)
class TimedRoutes(Frozen):
    """Where a truck is after so many minutes of driving on its route."""

    routes: Routes
    minutes: Floats  # by entry of the routes' arcs
    before: Floats  # their running total

    def on_arcs(self, routes: Ints, driven_min: Floats) -> tuple[Ints, Floats]:
        """The arc, and the share of it that lies behind."""
        first = self.routes.starts[routes]
        last = self.routes.starts[routes + 1] - 1
        start = self.before[first] + self.routes.undriven[routes, 0] * self.minutes[first]
        end = self.before[last + 1] - self.routes.undriven[routes, 1] * self.minutes[last]
        driven = np.minimum(start + driven_min, end)
        at = (np.searchsorted(self.before, driven) - 1).clip(first, last)
        share = (driven - self.before[at]) / self.minutes[at].clip(1e-9)
        return self.routes.arcs[at], share.clip(0, 1)

    def on_links(self, routes: Ints, driven_min: Floats) -> tuple[Ints, Floats]:
        """The link, and the share of the way along it."""
        arcs, share = self.on_arcs(routes, driven_min)
        return arcs // 2, np.where(arcs % 2, 1 - share, share)


def fastest_routes(network: Network, origins: Ints, destinations: Ints) -> list[Route | None]:
    """The fastest route for each origin and destination, or None where there is none."""
    wanted: dict[int, set[int]] = {}
    for origin, destination in zip(origins.tolist(), destinations.tolist(), strict=True):
        wanted.setdefault(origin, set()).add(destination)
    found = {}
    for batch, _, trees in _searches(network, list(wanted)):
        for origin, tree in zip(batch, trees, strict=True):
            before = tree.tolist()
            before[origin] = -1
            for destination in wanted[origin]:
                found[origin, destination] = _trace(network, before, origin, destination)
    return [found[pair] for pair in zip(origins.tolist(), destinations.tolist(), strict=True)]


def fastest_minutes(network: Network, origins: Ints, destinations: Ints) -> Floats:
    """As `Network.matrix` counts them, and infinite where there is no route."""
    sources, source = np.unique(origins, return_inverse=True)
    found = np.zeros(len(origins))
    first = 0
    for batch, minutes, _ in _searches(network, sources.tolist()):
        own = (source >= first) & (source < first + len(batch))
        found[own] = minutes[source[own] - first, destinations[own]]
        first += len(batch)
    return np.where(origins == destinations, 0, found)


def _searches(network: Network, sources: list[int]) -> Iterator[tuple[list[int], Floats, Ints]]:
    """For some sources at a time, the minutes to each node and the node before it."""
    if len(network.ids) > _FEW_NODES:
        yield from _in_batches(network, sources)
    elif sources:
        minutes, trees = _from_every_node(network)
        yield sources, minutes[sources], trees[sources]


@lru_cache(maxsize=1)
def _from_every_node(network: Network) -> tuple[Floats, Ints]:
    """A small network is searched once, since each unseen day asks for new pairs."""
    _, minutes, trees = zip(*_in_batches(network, list(range(len(network.ids)))), strict=True)
    return np.vstack(minutes), np.vstack(trees)


def _in_batches(network: Network, sources: list[int]) -> Iterator[tuple[list[int], Floats, Ints]]:
    size = len(network.ids)
    # Arcs leave a node that cannot be passed only from a twin of it, which no arc enters.
    cells = network.matrix.tocoo()
    twin = np.where(network.through, 0, size).astype(np.int32)
    rows = size + int(twin.max())
    graph = sparse.csr_array((cells.data, (cells.row + twin[cells.row], cells.col)), (rows, rows))
    at_once = max(1, _CELLS_AT_ONCE // rows)
    for first in range(0, len(sources), at_once):
        batch = sources[first : first + at_once]
        minutes, trees = dijkstra(graph, indices=batch + twin[batch], return_predecessors=True)
        yield batch, minutes, np.where(trees < 0, -1, trees % size)


def _trace(network: Network, before: list[int], origin: int, destination: int) -> Route | None:
    nodes = [destination]
    while before[nodes[-1]] >= 0:
        nodes.append(before[nodes[-1]])
    if nodes[-1] != origin:
        return None
    return tuple(map(network.arc_between.__getitem__, pairwise(reversed(nodes))))
