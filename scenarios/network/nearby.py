"""The roads near a point, and whether passing trucks use them."""

import heapq
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..arrays import Floats
from ..geometry import projection
from .network import Network

FURTHER_M = 300  # than the nearest road; more passes longer slip roads, and reaches other roads
_AT_NODE_M = 1  # a point this near is at the node; more would move sites that are beside it
# Minutes of driving on each side: more passes longer dead ends, and less suits small networks.
_THROUGH_MIN = 10, 2
_SMALL_PIECE = 0.1  # of another beside it; more passes larger fragments, and small real networks


class NearestPoint(NamedTuple):
    """A place on a road: at a node, or else `share` of the way along a link."""

    node: int  # -1 on a link
    link: int  # -1 at a node
    share: float
    metres: float = 0  # from the point that it was found for


class Nearby:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.project = projection(network.positions)
        merged = network.merged_lines
        self._links = np.flatnonzero(network.is_road | ~network.is_road.any())
        lines = np.array([*network.lines[self._links], *(line for line, _ in merged)])
        self._lines = shapely.transform(lines, self.project)
        self._ends = np.array([*network.ends[self._links], *((node, node) for _, node in merged)])
        self._tree = shapely.STRtree(self._lines)

    def spots(self, lonlat: Floats) -> list[list[NearestPoint]]:
        """For each point, its place on the nearest road and on those nearly as near, in order."""
        points = shapely.points(self.project(lonlat))
        least = self._tree.query_nearest(points, return_distance=True, all_matches=False)[1]
        point, line = self._tree.query(points, "dwithin", least + FURTHER_M)
        lines = self._lines[line]
        metres = shapely.distance(points[point], lines)
        whole = shapely.length(lines)
        along = shapely.line_locate_point(lines, points[point])
        at_tail = (along <= _AT_NODE_M) | (line >= len(self._links))
        node = np.select([at_tail, whole - along <= _AT_NODE_M], list(self._ends[line].T), -1)
        link = np.where(node < 0, self._links[line.clip(max=len(self._links) - 1)], -1)
        share = np.where(node < 0, along / whole.clip(1e-9), 0)
        order = np.lexsort((line, metres))
        found: list[dict[tuple[int, int], NearestPoint]] = [{} for _ in points]
        for at, *spot in zip(
            *(v[order].tolist() for v in (point, node, link, share, metres)), strict=True
        ):
            found[at].setdefault((spot[0], spot[1]), NearestPoint(*spot))
        return [list(own.values()) for own in found]

    def usable(self, spots: list[NearestPoint]) -> NearestPoint:
        """The first that is on no dead end, slip road or detached piece, or else the first."""
        sizes = [self._piece_minutes[self._node_of(spot)] for spot in spots]
        large = [
            s for s, size in zip(spots, sizes, strict=True) if size >= _SMALL_PIECE * max(sizes)
        ]
        passed = (
            s for far in _THROUGH_MIN for s in large if len(large) == 1 or self._is_passed(s, far)
        )
        return next(passed, large[0])

    def position(self, spot: NearestPoint) -> Floats:
        """In metres, as `project` gives them."""
        if spot.node >= 0:
            return self.project(self.network.positions[[spot.node]])[0]
        line = self._lines[np.searchsorted(self._links, spot.link)]
        return np.array(line.interpolate(spot.share, normalized=True).coords[0])

    def _node_of(self, spot: NearestPoint) -> int:
        return spot.node if spot.node >= 0 else int(self.network.ends[spot.link, 0])

    def _is_passed(self, spot: NearestPoint, far: float) -> bool:
        """Whether a fastest route of so many minutes on each side runs through it."""
        if spot.node >= 0:
            sides = [((spot.node, 0.0), (spot.node, 0.0))]
        else:
            network = self.network
            shares = (spot.share, 1 - spot.share)
            ends, minutes = network.ends[spot.link].tolist(), network.minutes[spot.link].tolist()
            sides = [
                ((ends[a], minutes[a] * shares[a]), (ends[b], minutes[a] * shares[b]))
                for a, b in ((0, 1), (1, 0))
                if minutes[a] < np.inf
            ]
        for before, after in sides:
            ahead = _frontier(self._onward, *after, far)
            for start, lead in _frontier(self._inward, *before, far).items() if ahead else ():
                direct = _reached(self._onward, start, 0, lead + max(ahead.values()))
                if any(
                    direct.get(end, np.inf) >= lead + rest - 1e-6 for end, rest in ahead.items()
                ):
                    return True
        return False

    @cached_property
    def _onward(self) -> sparse.csr_array:
        """Minutes between the nodes, without the centroids."""
        cells = self.network.matrix.tocoo()
        through = self.network.through
        kept = through[cells.row] & through[cells.col]
        return sparse.csr_array((cells.data[kept], (cells.row[kept], cells.col[kept])), cells.shape)

    @cached_property
    def _inward(self) -> sparse.csr_array:
        return self._onward.T.tocsr()

    @cached_property
    def _piece_minutes(self) -> Floats:
        """By node, the size of the piece that it is in."""
        piece = connected_components(self._onward, directed=False)[1]
        return np.bincount(piece, self._onward.sum(axis=1))[piece]


def _frontier(graph: sparse.csr_array, node: int, minutes: float, far: float) -> dict[int, float]:
    """The first nodes that are far enough from a spot, which is so many minutes from this node."""
    reached = _reached(graph, node, minutes, far)
    return {other: own for other, own in reached.items() if own >= far}


def _reached(graph: sparse.csr_array, node: int, minutes: float, limit: float) -> dict[int, float]:
    """Minutes to the nodes within the limit, and to their neighbours."""
    found: dict[int, float] = {}
    queue = [(minutes, node)]
    while queue:
        minutes, node = heapq.heappop(queue)
        if node in found:
            continue
        found[node] = minutes
        if minutes < limit:
            own = slice(graph.indptr[node], graph.indptr[node + 1])
            for step, other in zip(
                graph.data[own].tolist(), graph.indices[own].tolist(), strict=True
            ):
                heapq.heappush(queue, (minutes + step, other))
    return found
