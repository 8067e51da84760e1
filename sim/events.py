"""One day as a flat log, with a position on the split network for each event."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..scenarios.arrays import TICKS_PER_MIN, Ints
from .replay import REFUSED, SKIPPED, Day
from .road import Road
from .stops import Stops

_NO_STAY: dict[float, str] = {REFUSED: "refused", SKIPPED: "skipped"}
_Event = tuple[int, str, float, int, int]  # truck, what, time, position, site


def log_day(road: Road, stops: Stops, day: Day, trucks: Ints, passes: bool) -> pd.DataFrame:
    journeys, scenario = road.journeys, road.journeys.scenario
    visits = defaultdict(list)
    own = np.flatnonzero(np.isin(stops.truck[day.stop], trucks))
    for visit in own[np.argsort(day.stop[own])]:
        stop = day.stop[visit]
        visits[stops.truck[stop]].append(
            (stops.position[stop], stops.site[stop], day.time[visit], day.stay[visit])
        )
    rows = [row for truck in trucks for row in _follow(road, day, truck, visits[truck], passes)]
    frame = pd.DataFrame(rows, columns=["truck", "event", "time", "position", "site"])
    truck, position, site = (frame[name].to_numpy(int) for name in ("truck", "position", "site"))

    network, legs, trip = scenario.network, scenario.legs, journeys.trips[truck]
    node = np.array(network.ids, dtype=object)[scenario.trips.origin[trip]]
    spots = network.positions[scenario.trips.origin[trip]]
    moved = position > journeys.starts[truck]
    leg, at = np.unique(journeys.leg[position[moved] - 1], return_inverse=True)
    link, back = np.divmod(legs.arc[leg], 2)
    share = np.where(back, 1 - legs.share[leg], legs.share[leg])
    node[moved] = np.array(list(map(network.split_node, link, share)), dtype=object)[at]
    spots[moved] = network.along(link, share)[at]
    driven = journeys.planned[position] - journeys.planned[journeys.starts[truck]]
    log = pd.DataFrame(
        {
            "trip": np.array(scenario.trips.ids, dtype=object)[trip],
            "event": frame["event"],
            "time_min": frame["time"].astype(float) / TICKS_PER_MIN,
            "site": np.array([*scenario.sites.ids, ""], dtype=object)[site],
            "node": node,
            "driven_min": driven / TICKS_PER_MIN,
            "x": spots[:, 0],
            "y": spots[:, 1],
        }
    )
    return log.sort_values("time_min", kind="stable", ignore_index=True)


def _follow(
    road: Road, day: Day, truck: int, visits: list[tuple[int, int, float, float]], passes: bool
) -> Iterator[_Event]:
    here, end = road.journeys.starts[truck : truck + 2]
    now, due = road.start[truck], road.journeys.due[truck]
    yield truck, "depart", now, here, -1
    for there, site, time, stay in [*visits, (end, -1, day.arrival[truck], SKIPPED)]:
        for between in range(here + 1, there) if passes else ():
            yield truck, "pass", road.drive(truck, here, between, now), between, -1
        what = "arrive" if site < 0 else _NO_STAY.get(stay, "rest")
        yield truck, what, time, there, site
        here, now = there, time + max(stay, 0)
        if stay > 0:
            yield truck, "resume", now, here, site
    yield truck, "late" if now > due else "received", max(now, due), end, -1
