"""A network's corridors, with the traffic and the sites that belong to each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...scenarios import Bools, Floats, Frozen, Ints, Scenario, owners
from .naming import places_of


@dataclass(frozen=True, eq=False)
class Corridors(Frozen):
    """Each arc lies in one corridor. All is worked out when it is first needed."""

    scenario: Scenario
    weights: Floats  # how often each of the scenario's trips comes on a replayed day

    def __len__(self) -> int:
        return len(self.ends)

    @cached_property
    def of_arc(self) -> Ints:
        arcs, (before, after) = len(self.scenario.network.tails), self._joined
        if not len(before):
            return np.arange(arcs)
        joins = sparse.coo_array((np.ones(len(before)), (before, after)), (arcs, arcs))
        return connected_components(joins, directed=False)[1].astype(np.int64)

    @cached_property
    def ends(self) -> Ints:
        """The node at which each begins, and that at which it ends."""
        network, (before, after) = self.scenario.network, self._joined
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
        network = self.scenario.network
        found = np.zeros(len(network.ids), dtype=np.int64)
        found[network.heads] = self.of_arc
        found[network.heads[self._drivable]] = self.of_arc[self._drivable]
        return found

    @cached_property
    def names(self) -> pd.DataFrame:
        """`from`, `to` and `place`."""
        network = self.scenario.network
        ids = np.array(network.ids, dtype=object)[self.ends]
        links = np.unique(self.of_arc, return_index=True)[1] // 2
        places = places_of(network, self.ends, [network.roads[link] for link in links.tolist()])
        return pd.DataFrame({"from": ids[:, 0], "to": ids[:, 1], "place": places})

    @cached_property
    def driving_hours(self) -> Floats:
        """The planned hours that all trucks of a day drive on each."""
        routes, minutes = self.scenario.trips.routes, self.scenario.network.minutes.ravel()
        driven = self._trucks_by_route[owners(routes.starts)] * minutes[routes.arcs]
        return np.bincount(self.of_arc[routes.arcs], driven, len(self)) / 60

    @cached_property
    def shares(self) -> sparse.csr_array:
        """By corridor and site, the share of the site's bays that counts for the corridor.

        It is the share of the site's passing trucks that drive on by that corridor. A site that
        no truck passes is shared equally.
        """
        site, arc, trucks = self._passing()
        sites, (beside, way) = len(self.scenario.sites), self._ways_out()
        unused = np.bincount(site, trucks, sites)[beside] == 0
        site, arc = np.append(site, beside[unused]), np.append(arc, way[unused])
        trucks = np.append(trucks, np.ones(unused.sum()))
        share = trucks / np.bincount(site, trucks, sites)[site]
        return sparse.csr_array((share, (self.of_arc[arc], site)), (len(self), sites))

    def _passing(self) -> tuple[Ints, Ints, Floats]:
        """For each site of each route: the arc by which it drives on, and its trucks."""
        legs = self.scenario.legs
        trucks = self._trucks_by_route[owners(legs.starts)]
        at_site = np.flatnonzero((legs.site >= 0) & (trucks > 0))
        # Several sites at one node have a leg each, all on the arc that leads to the node.
        leaves_arc = np.flatnonzero(np.diff(legs.arc))
        onward, at_node = at_site.copy(), legs.share[at_site] == 1
        onward[at_node] = leaves_arc[np.searchsorted(leaves_arc, at_site[at_node])] + 1
        return legs.site[at_site], legs.arc[onward], trucks[at_site]

    def _ways_out(self) -> tuple[Ints, Ints]:
        """Each site with the arcs by which a truck can leave it, or else with all beside it."""
        sites = self.scenario.sites
        arc, share, site = sites.cuts
        arc, site = np.where(share == 1, arc ^ 1, arc)[site >= 0], site[site >= 0]
        usable = self._drivable[arc]
        for at in np.flatnonzero(np.isin(site, list(sites.serves))).tolist():
            usable[at] &= int(arc[at]) in sites.serves[site[at]]
        kept = usable | (np.bincount(site, usable)[site] == 0)
        return site[kept], arc[kept]

    @cached_property
    def _trucks_by_route(self) -> Floats:
        trips = self.scenario.trips
        return np.bincount(trips.route, self.weights, len(trips.routes)) / trips.calendar.worth

    @cached_property
    def _drivable(self) -> Bools:
        return np.isfinite(self.scenario.network.minutes.ravel())

    @cached_property
    def _joined(self) -> tuple[Ints, Ints]:
        """The arcs that lead to a node which is no junction, and the arcs that follow them.

        A node that the user's file names is a junction. One that is merely where two lines of the
        same road meet is none.
        """
        network = self.scenario.network
        mid_road = (np.bincount(network.tails) == 2) & ~network.is_gateway
        leaving = np.flatnonzero(mid_road[network.tails] & network.places.numbered)
        one, other = leaving[np.argsort(network.tails[leaving], kind="stable")].reshape(-1, 2).T
        roads = np.array(network.roads, dtype=object)
        same_road = roads[one // 2] == roads[other // 2]
        one, other = one[same_road], other[same_road]
        return np.append(one ^ 1, other ^ 1), np.append(other, one)
