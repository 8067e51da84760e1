"""A network's corridors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...scenarios import Bools, Frozen, Ints, Network
from .naming import places_of


@dataclass(frozen=True, eq=False)
class Corridors(Frozen):
    """Each arc lies in one corridor. All is worked out when it is first needed."""

    network: Network

    def __len__(self) -> int:
        return len(self.ends)

    @cached_property
    def of_arc(self) -> Ints:
        arcs, (before, after) = len(self.network.tails), self._joined
        if not len(before):
            return np.arange(arcs)
        joins = sparse.coo_array((np.ones(len(before)), (before, after)), (arcs, arcs))
        return connected_components(joins, directed=False)[1].astype(np.int64)

    @cached_property
    def ends(self) -> Ints:
        """The node at which each begins, and that at which it ends."""
        network, (before, after) = self.network, self._joined
        ends = np.empty((int(self.of_arc.max()) + 1, 2), dtype=np.int64)
        ends[self.of_arc] = network.tails[:, None]  # a ring has no junction, so any node will do
        arcs = np.arange(len(self.of_arc))
        first, last = np.delete(arcs, after), np.delete(arcs, before)
        ends[self.of_arc[first], 0] = network.tails[first]
        ends[self.of_arc[last], 1] = network.heads[last]
        return ends

    @cached_property
    def into_node(self) -> Ints:
        """By node, a corridor that leads to it. It is for trips that drive nowhere."""
        network = self.network
        found = np.zeros(len(network.ids), dtype=np.int64)
        found[network.heads] = self.of_arc
        found[network.heads[self.drivable]] = self.of_arc[self.drivable]
        return found

    @cached_property
    def names(self) -> pd.DataFrame:
        """`from`, `to` and `place`."""
        network = self.network
        ids = np.array(network.ids, dtype=object)[self.ends]
        links = np.unique(self.of_arc, return_index=True)[1] // 2
        places = places_of(network, self.ends, [network.roads[link] for link in links.tolist()])
        return pd.DataFrame({"from": ids[:, 0], "to": ids[:, 1], "place": places})

    @cached_property
    def drivable(self) -> Bools:
        return np.isfinite(self.network.minutes.ravel())

    @cached_property
    def _joined(self) -> tuple[Ints, Ints]:
        """The arcs that lead to a node which is no junction, and the arcs that follow them.

        A node that the user's file names is a junction. One that is merely where two lines of the
        same road meet is none.
        """
        network = self.network
        mid_road = (np.bincount(network.tails) == 2) & ~network.is_gateway
        leaving = np.flatnonzero(mid_road[network.tails] & network.places.numbered)
        one, other = leaving[np.argsort(network.tails[leaving], kind="stable")].reshape(-1, 2).T
        roads = np.array(network.roads, dtype=object)
        same_road = roads[one // 2] == roads[other // 2]
        one, other = one[same_road], other[same_road]
        return np.append(one ^ 1, other ^ 1), np.append(other, one)
