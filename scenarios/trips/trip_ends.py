"""Trips that are given by points, joined to the nodes that make them drivable."""

from collections.abc import Callable
from itertools import chain

import numpy as np
import scipy
from scipy.sparse.csgraph import connected_components

from ..arrays import Floats, Ints
from ..errors import counted
from ..network.nearby import Nearby
from ..network.network import Network
from ..network.routes import fastest_minutes
from ..readers.table import Table

_SWITCH_MIN_PER_KM = 4  # for leaving the nearest node; less would cut corners across country
_AT_NODE_M = 1  # a point this near means that very node, unless it has no route
_NEAR, _WIDE, _WIDE_AMONG = 6, 25, 400  # nodes tried at each end; more find rarer routes, slowly


class Snapping:
    """Arrays are by end, then by row."""

    def __init__(
        self, table: Table, network: Network, snap_m: float, nodes: Ints, lonlat: Floats
    ) -> None:
        self.table = table
        self.network = network
        self.snap_m = snap_m
        self.nodes = nodes
        self.nearby = Nearby(network)
        self.xy = self.nearby.project(network.positions)
        self.tree = scipy.spatial.KDTree(self.xy)
        self.lonlat = lonlat
        self.placed = ~np.isnan(lonlat.sum(axis=2))
        self.spots = self.xy[nodes]
        self.metres = np.zeros(nodes.shape)
        self.spots[self.placed] = self.nearby.project(lonlat[self.placed])
        self.metres[self.placed], nodes[self.placed] = self.tree.query(self.spots[self.placed])

    def ends(self) -> tuple[Ints, Ints]:
        for end, metres in zip(("origin", "destination"), self.metres, strict=True):
            self._reject_far(end, metres)
        valid = (self.nodes >= 0).all(axis=0) & (self.metres <= self.snap_m).all(axis=0)
        rows = np.flatnonzero(self.placed.any(axis=0) & valid & (self.nodes[0] != self.nodes[1]))
        nearest = self.nodes.copy()
        lost = self._choose(rows, self._beside)
        moved = len(lost) - len(self._choose(lost, self._around))
        if changed := int((nearest != self.nodes).any(axis=0).sum()):
            self.table.note(
                f"joined {counted(changed, 'row')} to a node that leads the right way, not the "
                "nearest"
            )
        if moved:
            furthest = np.hypot(*(self.xy[self.nodes] - self.spots)[:, lost].T).max()
            self.table.note(
                f"the roads at the ends of {counted(moved, 'row')} do not connect, so they are "
                f"joined to nodes up to {furthest:,.0f} m away, within trips.snap_m"
            )
        return self.nodes[0], self.nodes[1]

    def _reject_far(self, end: str, metres: Floats) -> None:
        self.table.reject(
            metres > self.snap_m,
            lambda row: (
                f"its {end} is {metres[row]:,.0f} m from the nearest node. Check that lon and lat "
                f"are not swapped, or raise trips.snap_m from {self.snap_m:g}."
            ),
        )

    def _choose(self, rows: Ints, options: Callable[[Floats], Ints]) -> Ints:
        """Give each row its best pair of nodes. Returns the rows for which none has a route."""
        if not len(rows):
            return rows
        origins, destinations = (self._options(end, rows, options) for end in (0, 1))
        row, one, other = np.nonzero((origins[:, :, None] >= 0) & (destinations[:, None] >= 0))
        pairs = np.array([origins[row, one], destinations[row, other]])
        at = rows[row]
        switch = np.hypot(*(self.xy[pairs] - self.xy[self.nodes[:, at]]).T).sum(axis=1)
        further = (np.hypot(*(self.xy[pairs] - self.spots[:, at]).T).T - self.metres[:, at]).sum(
            axis=0
        )
        cost = fastest_minutes(self.network, *pairs) + _SWITCH_MIN_PER_KM * switch / 1000
        # Moving both ends towards each other is no way to find a route.
        straight = np.hypot(*(self.spots[0, at] - self.spots[1, at]).T)
        cost[(pairs[0] == pairs[1]) | (further > straight / 2)] = np.inf
        order = np.lexsort((cost, row))
        best = order[np.unique(row[order], return_index=True)[1]]
        found = np.isfinite(cost[best])
        self.nodes[:, rows[found]] = pairs[:, best[found]]
        return rows[~found]

    def _options(self, end: int, rows: Ints, options: Callable[[Floats], Ints]) -> Ints:
        """By row, the nearest node and then the others to try, filled up with -1."""
        movable = self.placed[end, rows]
        if options == self._beside:
            movable = movable & (self.metres[end, rows] > _AT_NODE_M)
        if not movable.any():
            return self.nodes[end, rows, None]
        lonlat, point = np.unique(self.lonlat[end, rows[movable]], axis=0, return_inverse=True)
        own = options(lonlat)[point.ravel()]
        others = np.full((len(rows), own.shape[1]), -1)
        others[movable] = own
        return np.column_stack([self.nodes[end, rows], others])

    def _beside(self, lonlat: Floats) -> Ints:
        """The ends of the roads that pass each point."""
        found = np.full((len(lonlat), _NEAR), -1)
        for at, (xy, spots) in enumerate(
            zip(self.nearby.project(lonlat), self.nearby.spots(lonlat), strict=True)
        ):
            ends = ([s.node] if s.node >= 0 else self.network.ends[s.link].tolist() for s in spots)
            nodes = np.array(list(dict.fromkeys(chain.from_iterable(ends))))
            nodes = nodes[np.hypot(*(self.xy[nodes] - xy).T) <= self.snap_m][:_NEAR]
            found[at, : len(nodes)] = nodes
        return found

    def _around(self, lonlat: Floats) -> Ints:
        """The nearest nodes, with only one of any that can all reach each other."""
        group = connected_components(self.network.matrix, connection="strong")[1]
        found = np.full((len(lonlat), _WIDE), -1)
        near = self.tree.query(
            self.nearby.project(lonlat), _WIDE_AMONG, distance_upper_bound=self.snap_m
        )[1]
        for at, nodes in enumerate(near):
            nodes = nodes[nodes < len(group)]
            nodes = nodes[np.sort(np.unique(group[nodes], return_index=True)[1])]
            # A chain of one-way links has a group for each node, so not all can be tried.
            kept = (
                np.unique(np.geomspace(1, len(nodes), _WIDE).round().astype(int) - 1)
                if len(nodes) > _WIDE
                else slice(None)
            )
            found[at, : len(nodes[kept])] = nodes[kept]
        return found
