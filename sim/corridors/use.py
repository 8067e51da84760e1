"""The traffic and the sites that belong to each corridor."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ...scenarios import Floats, Frozen, Ints, Scenario, owners
from .corridors import Corridors


@dataclass(frozen=True, eq=False)
class CorridorUse(Frozen):
    """It is the same for every plan, and is worked out when it is first needed."""

    scenario: Scenario
    weights: Floats  # how often each of the scenario's trips comes on a replayed day

    @cached_property
    def corridors(self) -> Corridors:
        return Corridors(self.scenario.network)

    @cached_property
    def driving_hours(self) -> Floats:
        """The planned hours that all trucks of a day drive on each."""
        routes, minutes = self.scenario.trips.routes, self.scenario.network.minutes.ravel()
        driven = self._trucks_by_route[owners(routes.starts)] * minutes[routes.arcs]
        return np.bincount(self.corridors.of_arc[routes.arcs], driven, len(self.corridors)) / 60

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
        return sparse.csr_array(
            (share, (self.corridors.of_arc[arc], site)), (len(self.corridors), sites)
        )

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
        usable = self.corridors.drivable[arc]
        for at in np.flatnonzero(np.isin(site, list(sites.serves))).tolist():
            usable[at] &= int(arc[at]) in sites.serves[site[at]]
        kept = usable | (np.bincount(site, usable)[site] == 0)
        return site[kept], arc[kept]

    @cached_property
    def _trucks_by_route(self) -> Floats:
        trips = self.scenario.trips
        return np.bincount(trips.route, self.weights, len(trips.routes)) / trips.calendar.worth
