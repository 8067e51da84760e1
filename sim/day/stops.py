"""The open sites along each route, and the rests that each truck's schedule has there."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...scenarios import (
    TICKS_PER_MIN,
    Bools,
    Frozen,
    Ints,
    gather,
    offsets,
    owners,
    ticks,
)
from ..delays.reserve import Reserve
from ..driving.pull import pulls
from ..driving.records import BOOKING, SITE, STOP, Records
from .journeys import Journeys
from .layout import Layout


@dataclass(frozen=True, eq=False)
class Stops(Frozen):
    """Truck j passes the stops of list `way[j]`. List w is `rows[starts[w]:starts[w + 1]]`.

    The trucks of a route share a list, unless each has a reserve of its own.
    """

    journeys: Journeys
    layout: Layout
    way: Ints
    starts: Ints
    rows: Records

    def of(self, layout: Layout) -> Self:
        """Those of a layout that has the same reserve, and no other open site."""
        kept = np.flatnonzero(layout.is_open[self.site])
        starts = np.searchsorted(kept, self.starts)
        return replace(self, layout=layout, starts=starts, rows=self.rows.take(kept))

    @cached_property
    def site(self) -> Ints:
        return self.rows["site"].astype(np.int64)

    @cached_property
    def passing(self) -> Ints:
        """By site, the trucks that pass it if it is open."""
        trucks = np.bincount(self.way, minlength=len(self.starts) - 1).repeat(np.diff(self.starts))
        return np.bincount(self.site, trucks, len(self.layout.bays)).astype(np.int64)

    @cached_property
    def sites(self) -> Records:
        layout, scenario = self.layout, self.journeys.scenario
        bays = layout.share * layout.bays + np.asarray(layout.spare, dtype=float)
        rows = np.empty(len(bays), SITE)
        rows["room"] = bays[:, None] - layout.share * scenario.sites.taken
        rows["overflow"] = overflow = scenario.settings.sites.overflow_share * bays + 1e-9
        rows["pull"] = pulls(scenario.sites, layout.bays)
        rows["own_share"] = scenario.sites.own_shares
        ends = offsets(np.minimum(self.passing, (bays + overflow).astype(np.int64)))
        rows["first"], rows["end"] = ends[:-1], ends[1:]
        return rows

    @cached_property
    def bookings(self) -> tuple[Ints, Records]:
        """By truck, in driving order. One whose schedule names a closed site has none."""
        journeys, layout, sites = self.journeys, self.layout, len(self.layout.bays)
        if not (len(layout.scheduled) and len(self.rows)):
            return np.zeros(len(journeys) + 1, dtype=np.int64), np.zeros(0, BOOKING)
        wanted, first = np.unique(layout.scheduled, return_index=True)
        by_trip = np.searchsorted(wanted, np.arange(len(journeys.scenario.trips) + 1) * sites)
        starts, rest = gather(by_trip, journeys.trips)
        truck = owners(starts)
        stop, found = self._find(self.way[truck], wanted[rest] % sites)
        kept = np.flatnonzero(np.bincount(truck, ~found)[truck] == 0)
        kept = kept[np.lexsort((stop[kept], truck[kept]))]
        rows, ruled = np.zeros(len(kept), BOOKING), layout.lengths[first][rest[kept]]
        rows["stop"] = stop[kept]
        rows["stay"] = np.where(ruled > 0, ruled, self.rows["rest"][stop[kept]])
        rows["compulsory"] = ruled * (ruled >= journeys.scenario.rule.pause)
        return offsets(np.bincount(truck[kept], minlength=len(journeys))), rows

    def _find(self, way: Ints, site: Ints) -> tuple[Ints, Bools]:
        """The stop at each site in each list, and whether there is one."""
        sites = len(self.layout.bays)
        keys, wanted = owners(self.starts) * sites + self.site, way * sites + site
        order = np.argsort(keys, kind="stable")
        stop = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
        return stop, keys[stop] == wanted


def find_stops(journeys: Journeys, reserve: Reserve, layout: Layout) -> Stops:
    scenario, everyone = journeys.scenario, np.arange(len(journeys))
    trucks, way = journeys.one_of_each_route if reserve.by_route else (everyone, everyone)
    starts, legs = gather(journeys.starts, trucks)
    site = scenario.legs.site[journeys.leg[legs]]
    kept = np.flatnonzero(np.append(layout.is_open, False)[site])
    starts, legs, site = np.searchsorted(kept, starts), legs[kept], site[kept]
    rows = np.empty(len(legs), STOP)
    rows["site"], rows["leg"] = site, legs + 1 - journeys.starts[trucks][owners(starts)]
    rows["rest"] = ticks(scenario.sites.rest_min)[site]
    rows["way_in"], rows["left"] = scenario.sites.access[site] / 2, journeys.left(legs)
    rows["reserve"] = np.rint(reserve.after(legs, layout.on_time) * TICKS_PER_MIN)
    return Stops(journeys, layout, way, starts, rows)
