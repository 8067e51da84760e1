"""The road beyond each gateway. Drivers use it as any other, and nothing on it is counted.

A stub has today's mean density of places, and half of today's density of bays. The other half is
for the drivers whose limit falls before the border or after the stub, who are not replayed.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..scenarios import HOUR, TICKS_PER_MIN, Floats, Frozen, Ints, Scenario, ticks

_SHARE_OF_BAYS = 0.5
_LONGEST_WITH_NO_RULE = 4 * HOUR


@dataclass(frozen=True, eq=False)
class Stubs(Frozen):
    """All stubs are alike. Their places are numbered by gateway, and then outwards."""

    gateways: Ints  # nodes
    length: int  # in ticks of driving
    distances: Ints  # from the gateway to each place of one stub
    bays: int = 0  # of each place
    pulls: Floats | float = 1
    rest: int = 0
    way_in: int = 0

    def __len__(self) -> int:
        """The number of places on all stubs."""
        return len(self.gateways) * len(self.distances)

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        """A stub is one search long, or as long as the usual gap between places if that is more."""
        network, sites = scenario.network, scenario.sites
        gateways = np.flatnonzero(network.is_gateway)
        none = np.zeros(0, np.int64)
        if not len(gateways):
            return cls(gateways, 0, none)
        search = int(ticks(scenario.settings.sim.search_min))
        longest = scenario.rule.limit if scenario.rule.pause else _LONGEST_WITH_NO_RULE
        existing = np.flatnonzero(sites.built)
        if not len(existing):
            return cls(gateways, min(search, longest), none)
        minutes = network.minutes.min(axis=1) * network.open_share
        road = minutes[network.is_road].sum() * TICKS_PER_MIN
        gap = _gap_between_places(scenario)
        length = int(min(max(search, gap), longest))
        count = round(length / gap)
        bays = _SHARE_OF_BAYS * sites.built.sum() * length / max(1, road)
        return cls(
            gateways,
            length,
            distances=((np.arange(count) + 0.5) * length / max(1, count)).astype(np.int64) + 1,
            bays=max(1, round(bays / max(1, count))),
            pulls=sites.pulls[existing].mean(axis=0),
            rest=int(ticks(np.median(sites.rest_min[existing]))),
            way_in=int(np.median(sites.access[existing]) / 2),
        )


def _gap_between_places(scenario: Scenario) -> float:
    """The mean ticks of driving from one existing place to the next that serves that direction."""
    sites = scenario.sites
    minutes = scenario.network.minutes.ravel()
    arc, _, site = sites.cuts
    is_drivable = np.isfinite(minutes) & scenario.network.is_road.repeat(2)
    is_existing = np.append(sites.built > 0, False)[site]
    passes = np.bincount(site[is_existing & is_drivable[arc]], minlength=len(sites))
    one_sided = list(sites.serves)
    passes[one_sided] = passes[one_sided].clip(max=1)
    return max(1.0, minutes[is_drivable].sum() * TICKS_PER_MIN / max(1, passes.sum()))
