"""A scenario as the optimiser sees it: arrays, with times in ticks and one timing applied."""

from dataclasses import dataclass
from functools import cached_property
from math import gcd

import numpy as np

from ..scenarios import Scenario
from ..scenarios.arrays import Bools, Floats, Ints, offsets, ticks


@dataclass(frozen=True, eq=False)
class Problem:
    # By site.
    bays: Ints
    rest: Ints
    cost: Floats
    fixed: Bools  # open in every plan
    # Route r passes the sites `pass_site[passes[r]:passes[r + 1]]`, after driving `pass_at`.
    passes: Ints
    pass_site: Ints
    pass_at: Ints
    # By trip.
    route: Ints
    depart: Ints
    buffer: Ints
    # The two timings differ in this alone: a rest of u delays its truck by u − lag and holds its
    # bay for u + lag. It is one step under the paper's timing, and 0 under the clock's.
    lag: int

    @property
    def trips(self) -> int:
        return len(self.route)

    def passes_of(self, route: int) -> slice:
        return slice(self.passes[route], self.passes[route + 1])

    @cached_property
    def cost_unit(self) -> float:
        return cost_unit(self.cost)


def cost_unit(costs: Floats) -> float:
    """An amount of which every cost is a whole multiple. Two totals differ by at least this."""
    largest = float(costs.max(initial=0))
    if largest == 0:
        return 1.0
    digits = 9 - int(np.ceil(np.log10(largest)))
    return gcd(*np.rint(np.unique(costs) * 10.0**digits).astype(np.int64).tolist()) / 10.0**digits


def make_problem(scenario: Scenario) -> Problem:
    sites, trips, legs = scenario.sites, scenario.trips, scenario.legs
    settings = scenario.settings.plan
    step = int(ticks(scenario.network.step_min))
    paper = settings.timing == "paper"
    at_site = legs.site >= 0
    depart = ticks(trips.depart_min)
    return Problem(
        # The RALM is the RALMTD with room for everyone.
        bays=sites.capacity if settings.model == "ralmtd" else np.full(len(sites), len(trips)),
        rest=ticks(sites.rest_min),
        cost=sites.cost,
        fixed=sites.existing,
        passes=offsets(at_site)[legs.starts],
        pass_site=legs.site[at_site],
        pass_at=(legs.steps * step if paper else legs.clock)[at_site],
        route=trips.route,
        depart=(2 * depart + step) // (2 * step) * step if paper else depart,
        buffer=ticks(trips.buffer_min),
        lag=step if paper else 0,
    )
