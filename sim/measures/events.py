"""One day as a flat log, with a position on the split network for each event."""

from collections import defaultdict, deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...scenarios import TICKS_PER_MIN, Ints, ticks
from ..day.day import Day
from ..driver_rules.records import (
    LISTED,
    OUTSIDE,
    REFUSED,
    SHOULDER,
    SKIPPED,
    UNLISTED,
    VOLUNTARY,
    Record,
)
from ..driver_rules.travel import Spot, TruckState, arrival, at_departure

_STAYS = {LISTED: "rest", UNLISTED: "unlisted", SHOULDER: "shoulder"}
_NO_STAY = {REFUSED: "refused", SKIPPED: "skipped"}


class _Event(NamedTuple):
    truck: int
    event: str
    time: int
    planned: float  # the position, on the scale of `Journeys.planned`
    site: int = -1


def log_day(day: Day, trucks: Ints, passes: bool) -> pd.DataFrame:
    journeys, scenario = day.journeys, day.journeys.scenario
    visits = defaultdict(list)
    for visit in day.every_visit[np.isin(day.every_visit["truck"], trucks)].view(np.recarray):
        visits[visit.truck].append(visit)
    rows = [row for truck in trucks for row in _Story(day, truck, passes).of(visits[truck])]
    frame = pd.DataFrame(rows, columns=["truck", "event", "time", "planned", "site"])
    truck, site = frame["truck"].to_numpy(int), frame["site"].to_numpy(int)

    network = scenario.network
    trips = scenario.trips
    trip = journeys.trips[truck]
    driven = (
        frame["planned"].to_numpy(float) - journeys.planned[journeys.starts[truck]]
    ) / TICKS_PER_MIN
    arrived = frame["event"].isin(["arrive", "received", "late", "leave"]).to_numpy()
    end = np.where(arrived, trips.destination[trip], trips.origin[trip])
    node = np.array(network.ids, dtype=object)[end]
    spots = network.positions[end]
    is_at_an_end = arrived | (frame["event"] == "depart").to_numpy()
    is_at_a_zone = trips.routes.undriven[trips.route[trip], arrived.astype(int)] > 0
    between = np.where(is_at_an_end, is_at_a_zone, site < 0)
    link, share = scenario.timed_routes.on_links(trips.route[trip[between]], driven[between])
    node[between] = list(map(network.split_node, link, share))
    spots[between] = network.along(link, share)
    at_site = site >= 0
    node[at_site] = np.array(scenario.sites.nodes, dtype=object)[site[at_site]]
    spots[at_site] = scenario.sites.positions[site[at_site]]
    as_given = ticks(trips.depart_min[trip]) - journeys.depart[truck]  # whole days, if they repeat
    log = pd.DataFrame(
        {
            "trip": np.array(trips.ids, dtype=object)[trip],
            "event": frame["event"],
            "time_min": (frame["time"].astype(float) + as_given) / TICKS_PER_MIN,
            "site": np.array([*scenario.sites.ids, ""], dtype=object)[site],
            "node": node,
            "driven_min": driven,
            "x": spots[:, 0],
            "y": spots[:, 1],
        }
    )
    return log.sort_values("time_min", kind="stable", ignore_index=True)


class _Story:
    """One truck's events inside the study area."""

    def __init__(self, day: Day, truck: int, passes: bool) -> None:
        self.is_late = day.early[truck] < 0
        self.wait = day.waits[truck]
        self.day = day
        self.journeys = day.journeys
        self.truck = truck
        self.passes = passes
        self.today = day.today._replace(holds=day.today.holds.view(np.recarray))
        self.trip = day.today.trips.view(np.recarray)[truck]
        self.progress = at_departure(self.today, self.trip)  # when it last set out
        self.position = self.trip.origin  # the next that it comes to
        self.nodes_ahead = deque(self._nodes_within_legs() if passes else ())

    def of(self, visits: list[Record]) -> Iterator[_Event]:
        for number, visit in enumerate(visits):
            if visit.stay == REFUSED and visit.need != VOLUNTARY:
                yield from self._favourite_was_full(visit, visits[number + 1 :])
                continue
            yield from self._drive_to(visit)
            if visit.ground != OUTSIDE:
                yield from self._stop(visit)
            back_on_the_road = visit.time + max(0, visit.stay) + visit.way_in
            spot = Spot(visit.position, visit.driven)
            self.progress = TruckState(back_on_the_road, spot, self.progress.clock)
        yield from self._drive_past(self.trip.destination)

    def _favourite_was_full(self, visit: Record, later: list[Record]) -> Iterator[_Event]:
        """That is logged when the truck passes the place, or when it stops short of it."""
        if visit.ground != OUTSIDE:
            stops = (each.time for each in later if each.need != VOLUNTARY and each.stay > 0)
            time = min(visit.time, next(stops, visit.time))
            yield _Event(self.truck, "refused", time, self._planned(visit), self._site(visit))

    def _drive_to(self, visit: Record) -> Iterator[_Event]:
        is_past_it = visit.driven > self.today.driving[visit.position]
        is_at_origin = visit.position == self.trip.origin and visit.ground != OUTSIDE
        yield from self._drive_past(visit.position - (not (is_past_it or is_at_origin)))
        yield from self._pass_nodes(visit.driven)
        if visit.ground in (LISTED, UNLISTED):  # whose event stands for the passing
            self.position = max(self.position, visit.position + 1)

    def _drive_past(self, last: int) -> Iterator[_Event]:
        origin, destination = self.trip.origin, self.trip.destination
        for position in range(self.position, last + 1):
            if not (self.passes or position in (origin, destination)):
                continue
            spot = Spot(position, self.today.driving[position])
            yield from self._pass_nodes(spot.driven)
            time = arrival(self.today, self.trip, self.progress, spot)
            planned = self.journeys.planned[position]
            if position == origin:
                yield _Event(self.truck, "depart", time, planned)
            if position == destination:
                yield from self._at_the_end(time, planned)
            elif position != origin:
                yield _Event(self.truck, "pass", time, planned)
        self.position = max(self.position, last + 1)

    def _nodes_within_legs(self) -> Iterator[tuple[Spot, float]]:
        """Those at which no leg ends, each with the planned driving until there."""
        scenario = self.journeys.scenario
        own = slice(self.trip.origin, self.trip.destination + 1)
        planned, driving = self.journeys.planned[own], self.today.driving[own]
        route = self.journeys.route[self.truck]
        minutes = scenario.network.minutes.ravel()
        for node in planned[0] + ticks(scenario.trips.routes.reached(route, minutes)):
            if np.abs(planned - node).min() > 1:
                position = self.trip.origin + int(np.searchsorted(planned, node)) - 1
                yield Spot(position, round(np.interp(node, planned, driving))), node

    def _pass_nodes(self, until_driven: int) -> Iterator[_Event]:
        while self.nodes_ahead and self.nodes_ahead[0][0].driven < until_driven:
            spot, planned = self.nodes_ahead.popleft()
            time = arrival(self.today, self.trip, self.progress, spot)
            yield _Event(self.truck, "pass", time, planned)

    def _stop(self, visit: Record) -> Iterator[_Event]:
        where = self._planned(visit), self._site(visit)
        yield _Event(self.truck, _NO_STAY.get(visit.stay, _STAYS[visit.ground]), visit.time, *where)
        if visit.stay > 0:
            yield _Event(self.truck, "resume", visit.time + visit.stay, *where)

    def _at_the_end(self, time: int, planned: float) -> Iterator[_Event]:
        if not self.journeys.is_due[self.truck]:
            yield _Event(self.truck, "leave", time, planned)
            return
        yield _Event(self.truck, "arrive", time, planned)
        yield _Event(self.truck, "late" if self.is_late else "received", time + self.wait, planned)

    def _planned(self, visit: Record) -> float:
        return float(self.day.planned_at(np.array([visit]))[0])

    @staticmethod
    def _site(visit: Record) -> int:
        """No table of sites has the unlisted stops, so the log does not name them."""
        return visit.place if visit.ground == LISTED else -1
