"""The trucks at each site in each hour of the day, as sensors would count them."""

from typing import NamedTuple

import numpy as np

from ...scenarios import HOUR, Floats, Ints
from ..day.day import Day
from ..driver_rules.records import LISTED, VOLUNTARY

_REST = 2  # after breaks and nights


class Roadside(NamedTuple):
    """Each stay on the roadside."""

    arc: Ints
    begin: Floats
    end: Floats
    days: float  # that their trips are worth


class Census(NamedTuple):
    """Other traffic is left out."""

    trucks: Floats  # the mean number present: for breaks, nights and rests, by listed site and hour
    places: Floats  # the breaks and the nights, at listed sites, unlisted stops and on the shoulder
    roadside: Roadside


def census(day: Day) -> Census:
    scenario = day.journeys.scenario
    sites = int(scenario.sites.is_listed.sum())
    opens, closes = (0, scenario.period) if scenario.period else (-np.inf, np.inf)
    visits = day.visits[day.visits["stay"] > 0]
    ground, time, stay = visits["ground"], visits["time"], visits["stay"]
    kind = np.where(visits["need"] == VOLUNTARY, _REST, stay >= (scenario.rule.night or np.inf))
    places = np.bincount(3 * kind + ground, day.is_counted(time), 9).reshape(3, 3)[:_REST]

    listed = ground == LISTED
    cell = kind[listed] * sites + visits["place"][listed]
    begin, end = (each[listed].clip(opens, closes) for each in (time, time + stay))
    held = _time_in_each_hour(cell, end, 3 * sites) - _time_in_each_hour(cell, begin, 3 * sites)
    days = scenario.trips.calendar.worth
    trucks = held.reshape(3, sites, 24).clip(0) / HOUR / days
    return Census(trucks, places / days, _roadside(day, opens, closes))


def _roadside(day: Day, opens: float, closes: float) -> Roadside:
    journeys, stays = day.journeys, day.on_shoulders
    stays = stays[np.diff(journeys.starts)[stays["truck"]] > 0]
    begin, end = (
        each.clip(opens, closes) for each in (stays["time"], stays["time"] + stays["stay"])
    )
    return Roadside(day.on_arcs(stays)[0], begin, end, journeys.scenario.trips.calendar.worth)


def _time_in_each_hour(cell: np.ndarray, until: Floats, cells: int) -> Floats:
    """By cell, the sum of how long each hour of the day has lasted from time 0 until these."""
    days, hour = np.divmod((until // HOUR).astype(np.int64), 24)

    def by_hour(values: Floats | None) -> Floats:
        return np.bincount(24 * cell + hour, values, 24 * cells).reshape(cells, 24).astype(float)

    ending = by_hour(None)
    ending_later = ending.sum(axis=1, keepdims=True) - ending.cumsum(axis=1)
    whole_hours = np.bincount(cell, days, cells)[:, None] + ending_later
    return whole_hours * HOUR + by_hour(until % HOUR)
