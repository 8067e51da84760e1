"""One day as a flat log, with a position on the split network for each event."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...scenarios import TICKS_PER_MIN, Ints, ticks
from ..day.stops import Stops
from ..day.today import Day
from ..delays.road import Road
from ..driving.records import REFUSED, SKIPPED

_NO_STAY: dict[float, str] = {REFUSED: "refused", SKIPPED: "skipped"}
_Visit = tuple[int, int, float, float]  # position, site, time, stay
_Elsewhere = tuple[float, float, float, str]  # time, planned position, stay, event
_Event = tuple[int, str, float, float, int]  # truck, what, time, planned position, site


def log_day(road: Road, stops: Stops, day: Day, trucks: Ints, passes: bool) -> pd.DataFrame:
    journeys, scenario = road.journeys, road.journeys.scenario
    visits, elsewhere = defaultdict(list), defaultdict(list)
    own = np.flatnonzero(np.isin(day.truck, trucks))
    for visit in own[np.argsort(day.stop[own])]:
        number, row = day.truck[visit], stops.rows[day.stop[visit]]
        position = journeys.starts[number] + row["leg"]
        visits[number].append((position, row["site"], day.time[visit], day.stay[visit]))
    for event, stays in ("shoulder", day.shoulders), ("unlisted", day.unlisted):
        for number, time, where, length in stays[np.isin(stays[:, 0], trucks)].tolist():
            elsewhere[int(number)].append((time, where, length, event))
    rows = [row for t in trucks for row in _follow(road, day, t, visits[t], elsewhere[t], passes)]
    frame = pd.DataFrame(rows, columns=["truck", "event", "time", "planned", "site"])
    truck, site = frame["truck"].to_numpy(int), frame["site"].to_numpy(int)

    network, trips, trip = scenario.network, scenario.trips, journeys.trips[truck]
    driven = (
        frame["planned"].to_numpy(float) - journeys.planned[journeys.starts[truck]]
    ) / TICKS_PER_MIN
    arrived = frame["event"].isin(["arrive", "received", "late", "leave"]).to_numpy()
    end = np.where(arrived, trips.destination[trip], trips.origin[trip])
    node, spots = np.array(network.ids, dtype=object)[end], network.positions[end]
    between = ~arrived & (frame["event"] != "depart").to_numpy() & (site < 0)
    link, share = trips.routes.locate(trips.route[trip[between]], driven[between], network.minutes)
    node[between], spots[between] = (
        list(map(network.split_node, link, share)),
        network.along(link, share),
    )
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


def _follow(
    road: Road,
    day: Day,
    truck: int,
    visits: list[_Visit],
    elsewhere: list[_Elsewhere],
    passes: bool,
) -> Iterator[_Event]:
    journeys, planned = road.journeys, road.journeys.planned
    here, end = journeys.starts[truck : truck + 2]
    now, due = road.start[truck], journeys.due[truck]
    yield truck, "depart", now, planned[here], -1
    at_the_end = "arrive" if journeys.is_due[truck] else "leave"
    for there, site, time, stay in [*visits, (end, -1, day.arrival[truck], SKIPPED)]:
        stopped = sorted(stop for stop in elsewhere if now <= stop[0] < time)
        for when, where, length, event in stopped:
            yield truck, event, when, where, -1
            yield truck, "resume", when + length, where, -1
        for between in range(here + 1, there) if passes and not stopped else ():
            yield truck, "pass", road.drive(here, between, now), planned[between], -1
        what = at_the_end if site < 0 else _NO_STAY.get(stay, "rest")
        yield truck, what, time, planned[there], site
        here, now = there, time + max(stay, 0)
        if stay > 0:
            yield truck, "resume", now, planned[here], site
        now += journeys.scenario.sites.access[site] / 2 if stay != SKIPPED else 0
    if journeys.is_due[truck]:
        yield truck, "late" if now > due else "received", max(now, due), planned[end], -1
