"""The trucks at each site in each hour of the day, as sensors would count them."""

from typing import NamedTuple

import numpy as np

from ...scenarios import HOUR, Floats
from ..day.stops import Stops
from ..driving.records import SHOULDER, UNLISTED, Records


class Census(NamedTuple):
    """The first axis of each is for short stops and for nights. Other traffic is left out."""

    trucks: Floats  # by site and hour: the mean number present
    places: Floats  # the breaks and nights at listed sites, at unlisted stops and on the shoulder


def census(stops: Stops, visits: Records) -> Census:
    scenario, sites = stops.journeys.scenario, len(stops.layout.bays)
    opens, closes = (0, scenario.period) if scenario.period else (-np.inf, np.inf)
    visits = visits[visits["stay"] > 0]
    stop, time, stay = visits["stop"], visits["time"], visits["stay"]
    kind = (stay >= (scenario.rule.night or np.inf)).astype(np.int64)

    place = (stop == UNLISTED) + 2 * (stop == SHOULDER)
    compulsory = (stay >= (scenario.rule.pause or np.inf)) & (opens <= time) & (time < closes)
    places = np.bincount(3 * kind + place, compulsory, 6).reshape(2, 3)

    listed = stop >= 0
    cell = kind[listed] * sites + stops.site[stop[listed]]
    begin, end = (each[listed].clip(opens, closes) for each in (time, time + stay))
    held = _time_in_each_hour(cell, end, 2 * sites) - _time_in_each_hour(cell, begin, 2 * sites)
    days = scenario.trips.calendar.worth
    return Census(held.reshape(2, sites, 24).clip(0) / HOUR / days, places / days)


def _time_in_each_hour(cell: np.ndarray, until: Floats, cells: int) -> Floats:
    """By cell, the sum of how long each hour of the day has lasted from time 0 until these."""
    days, hour = np.divmod((until // HOUR).astype(np.int64), 24)

    def by_hour(values: Floats | None) -> Floats:
        return np.bincount(24 * cell + hour, values, 24 * cells).reshape(cells, 24).astype(float)

    ending = by_hour(None)
    ending_later = ending.sum(axis=1, keepdims=True) - ending.cumsum(axis=1)
    whole_hours = np.bincount(cell, days, cells)[:, None] + ending_later
    return whole_hours * HOUR + by_hour(until % HOUR)
