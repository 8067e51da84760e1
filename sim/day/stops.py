"""The open sites along each route, with all that a driver will be offered there."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...scenarios import TICKS_PER_MIN, Bools, Floats, Frozen, Ints, ticks
from ..delays.reserve import Reserve
from .journeys import Journeys
from .layout import Layout


@dataclass(frozen=True, eq=False)
class Stops(Frozen):
    """Truck j passes stops `starts[j]` to `starts[j + 1] - 1`."""

    journeys: Journeys
    layout: Layout
    # By open site: the bays that other traffic leaves in each hour of the day, and its overflow.
    room: dict[int, tuple[list[float], float]]
    starts: Ints
    truck: Ints
    position: Ints
    site: Ints
    rest: Floats
    way_in: Floats  # half of the access
    latest: Floats  # when the driver must pull in, to be back on the road in time with no stay
    scheduled: Bools
    booked: Floats  # how long the schedule has it stay
    compulsory: Floats  # the break or night that the schedule has here, or 0
    left: Floats  # the planned driving to its destination
    reserve: Floats  # for that driving; only under a rule
    # By truck.
    free: Bools  # it has no schedule, or one that names a closed site
    caution: Floats  # how far below the limit its driving must be for the rule not to matter

    @cached_property
    def next_scheduled(self) -> Ints:
        """For each stop, the first from there on that is scheduled, for whichever truck."""
        return next_marked(self.scheduled)


def next_marked(marked: Bools) -> Ints:
    """For each position and the one after the last, the first from there on that is marked."""
    positions = np.where(np.append(marked, True), np.arange(len(marked) + 1), len(marked))
    return np.minimum.accumulate(positions[::-1])[::-1].copy()


def find_stops(journeys: Journeys, reserve: Reserve, layout: Layout) -> Stops:
    scenario, sites = journeys.scenario, len(layout.bays)
    site = scenario.legs.site
    legs = np.flatnonzero(np.append(layout.is_open, False)[site][journeys.leg])
    truck, site = journeys.truck[legs], site[journeys.leg[legs]]
    keys = journeys.trips[truck] * sites + site
    scheduled, rest = (np.isin(keys, layout.scheduled), ticks(scenario.sites.rest_min)[site])
    order, ruled = np.argsort(layout.scheduled), np.zeros_like(rest)
    ruled[scheduled] = layout.lengths[
        order[np.searchsorted(layout.scheduled[order], keys[scheduled])]
    ]
    is_break, access = (ruled > 0) & (ruled >= scenario.rule.pause), scenario.sites.access[site]
    wanted = np.bincount(
        np.unique(layout.scheduled) // max(1, sites), minlength=len(scenario.trips)
    )
    kept = np.bincount(truck[scheduled], minlength=len(journeys))
    after, caution = np.zeros(0), np.zeros(len(journeys))
    if scenario.rule.pause:
        after = np.rint(reserve.after(legs, layout.on_time) * TICKS_PER_MIN)
        np.maximum.at(caution, truck, np.where(is_break, np.inf, after))
    at = np.flatnonzero(layout.is_open)
    bays = (layout.share * layout.bays + layout.spare)[at]
    room = (bays[:, None] - layout.share * scenario.sites.taken[at]).tolist()
    overflow = (scenario.settings.sites.overflow_share * bays + 1e-9).tolist()
    return Stops(
        journeys=journeys,
        layout=layout,
        room=dict(zip(at.tolist(), zip(room, overflow, strict=True), strict=True)),
        starts=np.searchsorted(legs, journeys.starts),
        truck=truck,
        position=legs + 1,
        site=site,
        rest=rest.astype(float),
        way_in=access / 2,
        latest=reserve.latest_leave(legs, layout.on_time) - access,
        scheduled=scheduled,
        compulsory=(ruled * is_break).astype(float),
        booked=np.where(ruled > 0, ruled, rest).astype(float),
        left=journeys.left(legs).astype(float),
        reserve=after,
        free=(kept == 0) | (kept < wanted[journeys.trips]),
        caution=caution,
    )
