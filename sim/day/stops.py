"""The open places along each route, and the rests that each truck's schedule has there."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...scenarios import (
    Bools,
    Floats,
    Frozen,
    Ints,
    gather,
    offsets,
    owners,
    ticks,
)
from ..delays.reserve import Reserve
from ..driver_rules.records import LISTED, OUTSIDE, PASS, PLACE, UNLISTED, Records
from ..journeys import Journeys
from .layout import Layout


@dataclass(frozen=True, eq=False)
class Stops(Frozen):
    """Truck j passes the stops of list `way[j]`. List w is `rows[starts[w]:starts[w + 1]]`.

    The trucks of a route share a list, unless each has a reserve of its own. The places are the
    scenario's sites, followed by those on the stubs beyond the gateways.
    """

    journeys: Journeys
    layout: Layout
    way: Ints
    starts: Ints
    rows: Records

    def of(self, layout: Layout) -> Self:
        """Those of a layout that has the same reserve, and no other open site."""
        is_open = np.append(layout.is_open, np.ones(len(self.journeys.stubs), dtype=bool))
        kept = np.flatnonzero(is_open[self.rows["place"]])
        starts = np.searchsorted(kept, self.starts)
        return replace(self, layout=layout, starts=starts, rows=self.rows.take(kept))

    @cached_property
    def place_ids(self) -> list[str]:
        scenario, stubs = self.journeys.scenario, self.journeys.stubs
        gateways = [scenario.network.ids[node] for node in stubs.gateways.tolist()]
        numbers = range(1, len(stubs.distances) + 1)
        return [*scenario.sites.ids, *(f"beyond {node} #{n}" for node in gateways for n in numbers)]

    @cached_property
    def others(self) -> Ints:
        """By site and hour of the day, the trucks of other traffic."""
        return self.journeys.scenario.other_traffic(self.layout.bays)

    @cached_property
    def places(self) -> Records:
        scenario, stubs = self.journeys.scenario, self.journeys.stubs
        rows = np.zeros(len(self._bays), PLACE)
        rows["number"] = np.arange(len(rows))
        inside = rows[: len(scenario.sites)]
        outside = rows[len(scenario.sites) :]
        inside["ground"] = np.where(scenario.sites.is_listed, LISTED, UNLISTED)
        inside["exists"] = scenario.sites.built > 0
        inside["has_other_traffic"] = self.others.any(axis=1)
        outside["ground"] = OUTSIDE
        outside["exists"] = True
        pulls = np.vstack([scenario.sites.pulls, np.broadcast_to(stubs.pulls, (len(stubs), 2))])
        rows["log_break_pull"], rows["log_night_pull"] = np.log(pulls).T
        rows["overflow"] = scenario.settings.sites.overflow_share * self._bays + 1e-9
        return rows

    @cached_property
    def room(self) -> Floats:
        """By place and hour of the day, the bays that other traffic leaves."""
        room = self._bays.repeat(24).reshape(-1, 24)
        room[: len(self.others)] -= self.layout.share * self.others
        return room

    @cached_property
    def _bays(self) -> Floats:
        layout, stubs = self.layout, self.journeys.stubs
        inside = layout.share * layout.bays + np.asarray(layout.spare, dtype=float)
        return np.append(inside, np.full(len(stubs), layout.share * stubs.bays))

    @cached_property
    def bookings(self) -> tuple[Ints, Ints, Ints]:
        """Where each truck's bookings start, and the pass and the stay of each, in driving order.

        A truck whose schedule names a closed site has none.
        """
        journeys = self.journeys
        layout = self.layout
        sites = len(self.layout.bays)
        if not (len(layout.scheduled) and len(self.rows)):
            none = np.zeros(0, dtype=np.int64)
            return np.zeros(len(journeys) + 1, dtype=np.int64), none, none
        wanted, first = np.unique(layout.scheduled, return_index=True)
        by_trip = np.searchsorted(wanted, np.arange(len(journeys.scenario.trips) + 1) * sites)
        starts, rest = gather(by_trip, journeys.trips)
        truck = owners(starts)
        at, found = self._find(self.way[truck], wanted[rest] % sites)
        kept = np.flatnonzero(np.bincount(truck, ~found)[truck] == 0)
        kept = kept[np.lexsort((at[kept], truck[kept]))]
        ruled = layout.lengths[first][rest[kept]]
        stay = np.where(ruled > 0, ruled, self.rows["rest"][at[kept]])
        return offsets(np.bincount(truck[kept], minlength=len(journeys))), at[kept], stay

    def _find(self, way: Ints, site: Ints) -> tuple[Ints, Bools]:
        """The stop at each site in each list, and whether there is one."""
        places = len(self.places)
        keys = owners(self.starts) * places + self.rows["place"]
        wanted = way * places + site
        order = np.argsort(keys, kind="stable")
        stop = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
        return stop, keys[stop] == wanted


def find_stops(journeys: Journeys, reserve: Reserve, layout: Layout) -> Stops:
    scenario = journeys.scenario
    everyone = np.arange(len(journeys))
    trucks, way = journeys.one_of_each_route if reserve.by_route else (everyone, everyone)
    starts, legs = gather(journeys.starts, trucks)
    site = scenario.legs.site[journeys.leg[legs]]
    kept = np.flatnonzero(np.append(layout.is_open, False)[site])
    starts = np.searchsorted(kept, starts)
    legs = legs[kept]
    site = site[kept]
    rows = np.zeros(len(legs), PASS)
    rows["place"] = site
    rows["leg"] = legs + 1 - journeys.starts[trucks][owners(starts)]
    rows["rest"] = ticks(scenario.sites.rest_min)[site]
    rows["way_in"] = scenario.sites.access[site] // 2
    rows["left"] = journeys.left(legs)
    rows["reserve"] = ticks(reserve.after(legs, layout.on_time))
    if len(journeys.stubs):
        entering, before = _on_stubs(journeys, trucks, inbound=True)
        leaving, after = _on_stubs(journeys, trucks, inbound=False)
        before["reserve"] = ticks(reserve.at_origin(trucks[entering], layout.on_time))
        lists = np.concatenate([entering, owners(starts), leaving])
        rows = np.concatenate([before, rows, after]).take(np.argsort(lists, kind="stable"))
        starts = offsets(np.bincount(lists, minlength=len(trucks)))
    return Stops(journeys, layout, way, starts, rows)


def _on_stubs(journeys: Journeys, trucks: Ints, inbound: bool) -> tuple[Ints, Records]:
    """The passes before these trucks' routes, or after them, and which of the trucks has each."""
    scenario, stubs = journeys.scenario, journeys.stubs
    node = (scenario.trips.origin if inbound else scenario.trips.destination)[
        journeys.trips[trucks]
    ]
    crossing = np.flatnonzero(scenario.network.is_gateway[node])
    count = len(stubs.distances)
    own = crossing.repeat(count)
    outwards = np.tile(np.arange(count)[:: -1 if inbound else 1], len(crossing))
    rows = np.zeros(len(own), PASS)
    rows["place"] = (
        len(scenario.sites) + count * np.searchsorted(stubs.gateways, node[own]) + outwards
    )
    rows["rest"], rows["way_in"] = stubs.rest, stubs.way_in
    if inbound:
        rows["beyond"] = -stubs.distances[outwards]
        rows["left"] = scenario.drive[journeys.trips[trucks[own]]] - rows["beyond"]
    else:
        rows["beyond"] = stubs.distances[outwards]
        rows["leg"] = np.diff(journeys.starts)[trucks[own]]
    return own, rows
