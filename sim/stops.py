"""A plan as drivers meet it: the open sites along each route, and which are scheduled."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np
import pandas as pd

from ..optimize import Plan
from ..scenarios import InputError, Scenario
from ..scenarios.arrays import TICKS_PER_MIN, Bools, Floats, Ints, ticks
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
    breaks: Ints  # those of them that are breaks
    drivers: Drivers

    @classmethod
    def of(cls, scenario: Scenario, plan: Plan | None, drivers: Drivers | None = None) -> Self:
        """Without a plan it is the baseline: existing sites, and drivers with no schedule."""
        sites = scenario.sites
        if plan is None:
            none = np.zeros(0, dtype=np.int64)
            return cls.of_rests(scenario, sites.built, none, none, none, "first_free")
        bays, rests = np.zeros(len(sites), dtype=np.int64), plan.rests
        bays[_numbers(plan.sites["site"], sites.ids)] = plan.sites["capacity"]
        trip, site = _numbers(rests["trip"], scenario.trips.ids), _numbers(rests["site"], sites.ids)
        return cls.of_rests(
            scenario, bays, trip, site, ticks(rests["end_min"] - rests["start_min"]), drivers
        )

    @classmethod
    def of_rests(
        cls,
        scenario: Scenario,
        bays: Ints,
        trip: Ints,
        site: Ints,
        length: Ints,
        drivers: Drivers | None = None,
    ) -> Self:
        keys, pause = trip * len(bays) + site, scenario.rule.pause
        breaks = keys[(length >= pause - 60) & (pause > 0)]  # a saved time is rounded
        bays = bays * (scenario.sites.max_capacity > 0)
        return cls(bays > 0, bays, keys, breaks, drivers or scenario.settings.sim.drivers)


@dataclass(frozen=True, eq=False)
class Stops:
    """Truck j passes stops `starts[j]` to `starts[j + 1] - 1`."""

    layout: Layout
    room: list[list[int]]  # by site and hour of the day: the bays that other traffic leaves
    starts: Ints
    truck: Ints
    position: Ints
    site: Ints
    rest: Floats
    latest: Floats  # when the driver wants to be on the road again at the latest
    scheduled: Bools
    # Under a rule: the driving to the next stop and to the end, each with its reserve.
    is_break: Bools
    to_next: Floats
    to_end: Floats
    # By truck.
    free: Bools  # it has no schedule, or one that names a closed site
    caution: Floats  # how far below the limit its driving must be for the rule not to matter

    @cached_property
    def next_scheduled(self) -> Ints:
        """For each stop, the first from there on that is scheduled, for whichever truck."""
        scheduled = np.flatnonzero(np.append(self.scheduled, True))
        return scheduled[np.searchsorted(scheduled, np.arange(len(self.site) + 1))]


def find_stops(journeys: Journeys, reserve: Reserve, layout: Layout) -> Stops:
    scenario, sites = journeys.scenario, len(layout.bays)
    site = scenario.legs.site
    legs = np.flatnonzero(np.append(layout.is_open, False)[site][journeys.leg])
    truck, site = journeys.truck[legs], site[journeys.leg[legs]]
    keys, following = journeys.trips[truck] * sites + site, layout.drivers != "first_free"
    scheduled, is_break = (
        np.isin(keys, layout.scheduled) & following,
        np.isin(keys, layout.breaks) & following,
    )
    wanted = np.bincount(
        np.unique(layout.scheduled) // max(1, sites), minlength=len(scenario.trips)
    )
    kept = np.bincount(truck[scheduled], minlength=len(journeys))
    to_next, to_end, caution = np.zeros(0), np.zeros(0), np.zeros(len(journeys))
    if scenario.rule.pause:
        left, after = journeys.left(legs), np.rint(reserve.after(legs) * TICKS_PER_MIN)
        stretch = left - np.where(np.diff(truck, append=-1) == 0, np.roll(left, -1), 0)
        # The spread of delay grows about as the square root of the drive.
        to_next, to_end = after * np.sqrt(stretch / left.clip(1)) + stretch, after + left
        np.maximum.at(caution, truck, np.where(is_break, np.inf, after))
    return Stops(
        layout=layout,
        room=(layout.bays[:, None] - scenario.sites.taken).tolist(),
        starts=np.searchsorted(legs, journeys.starts),
        truck=truck,
        position=legs + 1,
        site=site,
        rest=ticks(scenario.sites.rest_min)[site].astype(float),
        latest=reserve.latest_leave(legs),
        scheduled=scheduled,
        is_break=is_break,
        to_next=to_next,
        to_end=to_end,
        free=(kept == 0) | (kept < wanted[journeys.trips]),
        caution=caution,
    )


def _numbers(names: "pd.Series[str]", known: tuple[str, ...]) -> Ints:
    numbers = pd.Index(known, dtype=object).get_indexer(pd.Index(names))
    if (numbers < 0).any():
        raise InputError(
            f"The plan names a {names.name} that the scenario does not have: "
            f"{listing(list(names[numbers < 0].unique()))}. Use the plan's own scenario."
        )
    return numbers.astype(np.int64)
