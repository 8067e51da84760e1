"""A network's corridors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...scenarios import Bools, Floats, Frozen, Ints, Network, Routes, Sections, Sites
from .corridor_names import places_of

# About an hour's drive, which is how far a driver looks for a place. Shorter corridors place the
# shortage more exactly, and add up more peaks that come at different times.
_CORRIDOR_KM = 80


@dataclass(frozen=True, eq=False)
class Corridors(Frozen):
    """Each direction of each road between two junctions, cut into equal lengths."""

    network: Network

    def __len__(self) -> int:
        return 2 * len(self.sections)

    @cached_property
    def sections(self) -> Sections:
        """A corridor is one of their ways."""
        stretches = self.network.stretches
        return stretches.cut(stretches.equal_parts(stretches.parts_of_about(_CORRIDOR_KM))[2])

    @cached_property
    def routes(self) -> Routes:
        """The arcs of each corridor."""
        return Routes(*self.sections.arcs_of_ways)

    def at(self, arcs: Ints, shares: Floats) -> Ints:
        """The corridor on which a truck is when it has driven `shares` of these arcs."""
        return self.sections.way_at(arcs, shares)

    @cached_property
    def middles(self) -> Floats:
        """Where to draw each, as in `Network.positions`."""
        bounds = self.sections.bounds
        on_links = self.network.stretches.on_links((bounds[:-1] + bounds[1:]) / 2)
        return self.network.along(*on_links).repeat(2, axis=0)

    def beside(self, sites: Sites) -> tuple[Ints, Ints]:
        """Pairs of a site and a corridor that it lies on, or at an end of."""
        site, node, link, share = sites.entrances
        on_link = link >= 0
        from_nodes = pd.DataFrame({"node": self.network.tails}).reset_index(names="arc")
        pairs = pd.DataFrame({"site": site, "node": node}).merge(from_nodes)
        at_node, leaving = pairs["site"].to_numpy(), pairs["arc"].to_numpy()
        arcs = np.concatenate([2 * link[on_link], 2 * link[on_link] + 1, leaving, leaving ^ 1])
        shares = np.concatenate(
            [share[on_link], 1 - share[on_link], 0.0 * leaving, 0.0 * leaving + 1]
        )
        owners = np.concatenate([site[on_link], site[on_link], at_node, at_node])
        return owners, self.at(arcs, shares)

    @cached_property
    def into_node(self) -> Ints:
        """By node, a corridor that leads to it. It is for trips that drive nowhere."""
        network = self.network
        arcs = np.arange(len(self.network.tails))
        found = np.zeros(len(network.ids), np.int64)
        at_heads = self.at(arcs, np.ones(len(arcs)))
        found[network.heads] = at_heads
        found[network.heads[self.drivable]] = at_heads[self.drivable]
        return found

    @cached_property
    def names(self) -> pd.DataFrame:
        """`from` and `to`, which are the outer nodes of its links, and `place`."""
        network, routes = self.network, self.routes
        first = routes.arcs[routes.starts[:-1]]
        last = routes.arcs[routes.starts[1:] - 1]
        ids = np.array(network.ids, dtype=object)
        shares = np.column_stack([routes.undriven[:, 0], 1 - routes.undriven[:, 1]])
        places = places_of(network, np.column_stack([first, last]), shares)
        return pd.DataFrame(
            {"from": ids[network.tails[first]], "to": ids[network.heads[last]], "place": places}
        )

    @cached_property
    def drivable(self) -> Bools:
        """By arc."""
        return np.isfinite(self.network.minutes.ravel())
