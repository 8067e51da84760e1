"""The traffic and the sites that belong to each corridor."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ...scenarios import TICKS_PER_MIN, Floats, Frozen, Ints, Scenario, owners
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
        network, routes = self.scenario.network, self.scenario.trips.routes
        corridors, trucks = self.corridors.routes, self._trucks_by_route
        # The trucks on each corridor's part of each arc, less those that begin or end on the way.
        passing = np.bincount(routes.arcs, trucks[routes.route], len(network.tails)).astype(float)
        minutes = np.where(self.corridors.drivable, network.minutes.ravel(), 0)
        return (corridors.total(passing * minutes) - self._minutes_undriven(minutes)).round(6) / 60

    def _minutes_undriven(self, arc_minutes: Floats) -> Floats:
        """By corridor, on the first and last arcs of the routes that drive only a part of them."""
        routes, corridors = self.scenario.trips.routes, self.corridors.routes
        parts = pd.DataFrame({"arc": corridors.arcs, "corridor": corridors.route, "low": 0.0})
        parts.loc[corridors.starts[:-1], "low"] = corridors.undriven[:, 0]
        parts["high"] = parts["low"] + corridors.driven
        route, is_last = np.nonzero(routes.undriven)
        share = routes.undriven[route, is_last]
        undriven = pd.DataFrame(
            {
                "arc": routes.arcs[routes.starts[route + is_last] - is_last],
                "trucks": self._trucks_by_route[route],
                "start": np.where(is_last, 1 - share, 0),
                "end": np.where(is_last, 1, share),
            }
        ).merge(parts)
        start, end = (
            undriven[each].clip(undriven["low"], undriven["high"]) for each in ("start", "end")
        )
        minutes = undriven["trucks"] * (end - start) * arc_minutes[undriven["arc"]]
        return np.bincount(undriven["corridor"], minutes, len(corridors)).astype(float)

    @cached_property
    def shares(self) -> sparse.csr_array:
        """By corridor and site, the share of the site's bays that counts for the corridor.

        It is the share of the site's passing trucks that drive on by that corridor. A site that
        no truck passes is shared equally.
        """
        site, corridor, trucks = self._passing()
        sites = len(self.scenario.sites)
        (beside, way) = self._ways_out()
        unused = np.bincount(site, trucks, sites)[beside] == 0
        site, corridor = np.append(site, beside[unused]), np.append(corridor, way[unused])
        trucks = np.append(trucks, np.ones(unused.sum()))
        share = trucks / np.bincount(site, trucks, sites)[site]
        return sparse.csr_array((share, (corridor, site)), (len(self.corridors), sites))

    def _passing(self) -> tuple[Ints, Ints, Floats]:
        """For each site of each route: the corridor by which it drives on, and its trucks."""
        scenario, legs = self.scenario, self.scenario.legs
        route = owners(legs.starts)
        trucks = self._trucks_by_route[route]
        at_site = np.flatnonzero((legs.site >= 0) & (trucks > 0))
        just_after = (legs.clock[at_site] + 1) / TICKS_PER_MIN
        onward = scenario.timed_routes.on_arcs(route[at_site], just_after)
        return legs.site[at_site], self.corridors.at(*onward), trucks[at_site]

    def _ways_out(self) -> tuple[Ints, Ints]:
        """Each site with the corridors by which a truck can leave it, or else all beside it."""
        sites = self.scenario.sites
        arc, share, site = sites.cuts
        arc, share, site = arc[site >= 0], share[site >= 0], site[site >= 0]
        arc = np.where(share == 1, arc ^ 1, arc)
        share = share % 1
        usable = self.corridors.drivable[arc]
        for at in np.flatnonzero(np.isin(site, list(sites.serves))).tolist():
            usable[at] &= int(arc[at]) in sites.serves[site[at]]
        kept = usable | (np.bincount(site, usable)[site] == 0)
        return site[kept], self.corridors.at(arc[kept], share[kept])

    @cached_property
    def _trucks_by_route(self) -> Floats:
        trips = self.scenario.trips
        return np.bincount(trips.route, self.weights, len(trips.routes)) / trips.calendar.worth
