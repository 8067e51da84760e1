"""A plan as drivers meet it: the open sites along each route, and which are scheduled."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
import pandas as pd

from ..optimize import Plan
from ..scenarios import InputError, Scenario
from ..scenarios.arrays import Bools, Floats, Ints, ticks
from ..scenarios.errors import listing
from .journeys import Journeys
from .reserve import Reserve

Drivers = Literal["plan", "first_free", "rigid"]


@dataclass(frozen=True, eq=False)
class Layout:
    """What the replay needs of a plan."""

    is_open: Bools
    bays: Ints
    scheduled: Ints  # trip × number of sites + site
    drivers: Drivers

    @classmethod
    def of(cls, scenario: Scenario, plan: Plan | None, drivers: Drivers | None = None) -> Self:
        """Without a plan it is the baseline: existing sites, and drivers with no schedule."""
        sites = scenario.sites
        if plan is None:
            return cls(
                sites.existing, sites.capacity * sites.existing, np.zeros(0, int), "first_free"
            )
        listed = _numbers(plan.sites["site"], sites.ids)
        bays = np.zeros(len(sites), dtype=np.int64)
        bays[listed] = plan.sites["capacity"]
        scheduled = _numbers(plan.rests["trip"], scenario.trips.ids) * len(sites)
        scheduled += _numbers(plan.rests["site"], sites.ids)
        is_open = np.isin(np.arange(len(sites)), listed)
        return cls(is_open, bays, scheduled, drivers or scenario.settings.sim.drivers)


@dataclass(frozen=True, eq=False)
class Stops:
    """Truck j passes stops `starts[j]` to `starts[j + 1] - 1`."""

    layout: Layout
    starts: Ints
    truck: Ints
    position: Ints
    site: Ints
    rest: Floats
    latest: Floats  # when the driver wants to be on the road again at the latest
    scheduled: Bools
    free: Bools  # by truck: it has no schedule, or one that names a closed site


def find_stops(journeys: Journeys, reserve: Reserve, layout: Layout) -> Stops:
    scenario = journeys.scenario
    site = scenario.legs.site
    legs = np.flatnonzero(np.append(layout.is_open, False)[site][journeys.leg])
    truck, site = journeys.truck[legs], site[journeys.leg[legs]]
    scheduled = np.isin(journeys.trips[truck] * len(layout.bays) + site, layout.scheduled)
    scheduled &= layout.drivers != "first_free"
    wanted = np.bincount(
        np.unique(layout.scheduled) // max(1, len(layout.bays)), minlength=len(scenario.trips)
    )
    kept = np.bincount(truck[scheduled], minlength=len(journeys))
    return Stops(
        layout=layout,
        starts=np.searchsorted(legs, journeys.starts),
        truck=truck,
        position=legs + 1,
        site=site,
        rest=ticks(scenario.sites.rest_min)[site].astype(float),
        latest=reserve.latest_leave(legs),
        scheduled=scheduled,
        free=(kept == 0) | (kept < wanted[journeys.trips]),
    )


def _numbers(names: "pd.Series[str]", known: tuple[str, ...]) -> Ints:
    numbers = pd.Index(known, dtype=object).get_indexer(pd.Index(names))
    if (numbers < 0).any():
        raise InputError(
            f"The plan names a {names.name} that the scenario does not have: "
            f"{listing(list(names[numbers < 0].unique()))}. Use the plan's own scenario."
        )
    return numbers.astype(np.int64)
