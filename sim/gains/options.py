"""The places at which more room could change a truck's journey.

This only saves time: most sites on a route are of no use to the truck, and need no probe.
"""

import numpy as np

from ...scenarios import ENDLESS, Bools, Floats, Ints, running_total
from ..day.day import Day
from ..driver_rules.records import OUTSIDE, REFUSED, VOLUNTARY
from .passes import Passes


def worth_trying(day: Day, passes: Passes) -> Bools:
    """By pass. Of the open places, only those are tried that turned some truck away."""
    sites = day.journeys.scenario.sites
    visits = day.every_visit
    place = passes.rows["place"]
    may_help = np.zeros(len(day.today.places), dtype=bool)
    may_help[: len(sites)] = sites.max_capacity > sites.built
    may_help[visits["place"][visits["stay"] == REFUSED]] = True
    may_help &= day.today.places["ground"] != OUTSIDE
    is_wanted = _has_time_in_hand(day, passes) | _is_near_a_stop(day, passes)
    return may_help[place] & is_wanted & ~passes.had_room(day)


def _has_time_in_hand(day: Day, passes: Passes) -> Bools:
    """Or more than that: incidents and access times are left out."""
    today = day.today
    visits = day.every_visit
    rows = passes.rows
    trips = today.trips.take(passes.trucks)
    truck = passes.owner
    stood = visits["stay"].clip(0)
    is_rest = visits["need"] == VOLUNTARY
    rested = passes.of_visits(visits, stood * is_rest)
    rested = running_total(rested, passes.starts) - rested
    forced = np.bincount(visits["truck"], stood * ~is_rest, len(today.trips))[passes.trucks]
    if today.rule.first_part:  # a rest may count as a part of the break
        forced = (forced - today.rule.pause).clip(0)
    clock = day.stops.journeys.scenario.settings.sim.congestion
    standing = (rested + forced[truck]) / (1 + max(clock or [0]))  # on the road clock
    driven = _driven(day, passes) - today.driving[trips["origin"]][truck]
    start = (
        np.interp(trips["start"], today.real_marks, today.road_marks) if clock else trips["start"]
    )
    aim = np.minimum(trips["due"][truck], trips["deadline"][truck] - rows["reserve"])
    in_hand = aim - rows["left"] - (start[truck] + driven + standing)
    return (in_hand >= today.habits.shortest_stay) & _is_after_the_nights(day, passes)


def _is_after_the_nights(day: Day, passes: Passes) -> Bools:
    """A driver makes no rest before his last night."""
    visits = day.every_visit
    night = day.today.rule.night or ENDLESS
    nights = visits[(visits["need"] != VOLUNTARY) & (visits["stay"] >= night)]
    last = np.full(len(day.arrival), -ENDLESS)
    np.maximum.at(last, nights["truck"], nights["driven"])
    return _driven(day, passes) >= last[passes.trucks][passes.owner]


def _is_near_a_stop(day: Day, passes: Passes) -> Bools:
    """Within a search of a break or night of the truck, or with no existing place between."""
    visits = day.every_visit
    visits = visits[(visits["need"] != VOLUNTARY) & (visits["stay"] > 0)]
    visits = visits[np.isin(visits["truck"], passes.trucks)]
    if not len(visits):
        return np.zeros(len(passes.owner), dtype=bool)
    driven = _driven(day, passes)
    search = day.today.habits.search
    span = 4 * (np.ptp(np.append(driven, visits["driven"])) + search + 1)
    line = passes.owner * span + driven
    own = np.searchsorted(passes.trucks, visits["truck"])
    stop = own * span + visits["driven"]
    exists = np.flatnonzero(day.today.places["exists"][passes.rows["place"]])
    marks = np.concatenate([[-ENDLESS], exists, [ENDLESS]])
    before = marks[np.searchsorted(line[exists], stop - search)]
    after = marks[np.searchsorted(line[exists], stop + search, "right") + 1]
    first = np.maximum(before, passes.starts[own])
    end = np.minimum(after, passes.starts[own + 1])
    edges = np.bincount(first, minlength=len(line) + 1) - np.bincount(end, minlength=len(line) + 1)
    return np.cumsum(edges[:-1]) > 0


def _driven(day: Day, passes: Passes) -> Ints | Floats:
    """By pass, as `Today.driving` counts."""
    origin = day.today.trips["origin"][passes.trucks][passes.owner]
    return day.today.driving[origin + passes.rows["leg"]] + passes.rows["beyond"]
