"""Routes cut into legs at the sites: the view that planning and replay share."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import (
    TICKS_PER_MIN,
    Floats,
    Frozen,
    Ints,
    gather,
    offsets,
    owners,
    ticks,
)
from ..network.routes import Routes
from ..sites.sites import Sites


@dataclass(frozen=True, eq=False)
class Legs(Frozen):
    """The legs of route r are those from `starts[r]` to `starts[r + 1]`."""

    starts: Ints
    arc: Ints  # on which it ends
    share: Floats  # how far along its arc the leg ends
    site: Ints  # the site at its end at which a truck may rest, or -1
    clock: Ints  # ticks of driving from the origin to its end
    steps: Ints  # the same in steps of the split network

    def at_ends(self, values: Ints) -> Ints:
        """By route, the value of its last leg, or 0 if it has none."""
        return np.append(0, values)[self.starts[1:]] * (np.diff(self.starts) > 0)

    def rest_on_offer(self, sites: Sites) -> Floats:
        """For each route, the minutes that a truck could rest by stopping at every site."""
        at_site = self.site >= 0
        total = np.bincount(
            owners(self.starts)[at_site],
            ticks(sites.rest_min)[self.site[at_site]],
            len(self.starts) - 1,
        )
        return total / TICKS_PER_MIN


def cut_legs(routes: Routes, sites: Sites, at_nodes: bool = False) -> Legs:
    """A leg ends at each site and at the route's end, and if asked at every node."""
    entry, share, site = _ends_of_legs(routes, sites, at_nodes)
    starts = np.searchsorted(entry, routes.starts)
    _pass_by_unusable_sites(routes, sites, (starts, entry, share), site)
    route = owners(starts)
    arc = routes.arcs[entry]
    first_arc = routes.arcs[routes.starts[route]]
    skipped = routes.undriven[route, 0]

    def until_leg_ends(by_arc: Ints, rounded: Callable[[Floats], Floats]) -> Floats:
        before = np.append(0, np.cumsum(by_arc[routes.arcs]))
        whole_arcs = before[entry] - before[routes.starts[route]]
        return whole_arcs + rounded(share * by_arc[arc]) - rounded(skipped * by_arc[first_arc])

    # Sums of microticks are exact, and are rounded only once, so short links add no error.
    fine = ticks(np.nan_to_num(sites.network.minutes.ravel(), posinf=0) * 1000)
    clock = np.rint(until_leg_ends(fine, np.asarray) / 1000)
    steps = until_leg_ends(sites.network.steps, lambda part: np.floor(part + 0.5 + 1e-9))
    return Legs(starts, arc, share, site, clock.astype(np.int64), steps.astype(np.int64))


def _ends_of_legs(routes: Routes, sites: Sites, at_nodes: bool) -> tuple[Ints, Floats, Ints]:
    """For each leg the entry of `routes.arcs` on which it ends, the share of it, and the site."""
    arc, share, site = sites.cuts
    is_wanted = (site >= 0) | at_nodes
    by_arc = offsets(np.bincount(arc[is_wanted], minlength=len(sites.network.tails)))
    with_cuts = np.flatnonzero((np.diff(by_arc) > 0)[routes.arcs])
    by_entry, cut = gather(by_arc, routes.arcs[with_cuts])
    entry = with_cuts[owners(by_entry)]
    share = share[is_wanted][cut]
    site = site[is_wanted][cut]
    route = np.searchsorted(routes.starts, entry, side="right") - 1
    begins = routes.undriven[:, 0]
    ends = 1 - routes.undriven[:, 1]
    is_before = (entry == routes.starts[route]) & (share < begins[route])
    # No truck rests at its own destination.
    is_after = (entry == routes.starts[route + 1] - 1) & (share >= ends[route])
    entry, share, site = (each[~is_before & ~is_after] for each in (entry, share, site))
    driving = np.flatnonzero(np.diff(routes.starts))
    last = routes.starts[driving + 1] - 1
    at = np.searchsorted(entry, last, side="right")
    return np.insert(entry, at, last), np.insert(share, at, ends[driving]), np.insert(site, at, -1)


def _pass_by_unusable_sites(
    routes: Routes, sites: Sites, ends: tuple[Ints, Ints, Floats], site: Ints
) -> None:
    """Set `site` to -1 where it serves another direction, or the route has passed it before."""
    (starts, entry, share) = ends
    arcs = len(sites.network.tails)
    if sites.serves:
        onward = routes.arcs.take(entry + (share == 1), mode="clip")
        served = [at * arcs + arc for at, own in sites.serves.items() for arc in own]
        site[np.isin(site, list(sites.serves)) & ~np.isin(site * arcs + onward, served)] = -1
    if sites.twins:
        passes = np.flatnonzero(np.isin(site, list(sites.twins)))
        first = np.unique(owners(starts)[passes] * len(sites) + site[passes], return_index=True)[1]
        site[np.delete(passes, first)] = -1
