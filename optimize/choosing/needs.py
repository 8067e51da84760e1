"""What the trucks of a typical day would stop for, and where."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...scenarios import (
    ENDLESS,
    HOUR,
    TICKS_PER_MIN,
    Floats,
    Ints,
    Scenario,
    gather,
    list_stops,
    offsets,
    owners,
    ranges,
    ticks,
)

# As a `Pricing`, with the ticks by trip that breaks and nights take.
Measuring = Callable[[Ints, Ints, Ints, Ints], tuple[Floats, Floats]]


class Needs(NamedTuple):
    """Need n may be met at `site[starts[n]:starts[n + 1]]`, in driving order. It is a trip's
    buffer, or one of its breaks or nights. The minutes are those of parking that is spared."""

    starts: Ints
    site: Ints
    single: Floats  # by a stop there alone
    whole: Floats  # by any number of stops, of which that is the last
    weight: Floats  # by need: how often a day it comes


def needs_of_day(scenario: Scenario, weights: Floats, measure: Measuring) -> tuple[Needs, float]:
    """The needs of a typical day's trips, and the minutes a day at stake in them."""
    trips, legs = scenario.trips, scenario.legs
    at_site = np.flatnonzero(legs.site >= 0)
    starts, passing = gather(offsets(legs.site >= 0)[legs.starts], trips.route)
    trip, leg = owners(starts), at_site[passing]
    site, aside = legs.site[leg], scenario.slack - ticks(trips.buffer_min)
    rest = ticks(scenario.sites.rest_min)[site] + scenario.sites.access[site]
    waits_in_one_stay = ticks(trips.buffer_min)[trip] > np.maximum(rest, HOUR) + HOUR
    longest = np.append(np.where(waits_in_one_stay, ENDLESS, rest), np.full(len(leg), ENDLESS))
    left, without = measure(np.tile(trip, 2), np.tile(leg, 2), longest, aside)
    parts = [(trip, site, *(without[trip] - left.reshape(2, -1)).clip(0))]
    weight, at_stake = [weights], float(without @ weights)
    exists = scenario.sites.built[site] > 0
    for needing, earliest, first, last, minutes in _compulsory(scenario):
        # A driver who has no site in the usual stretch stops at the last one before it.
        before = _last_pass(trip[exists], legs.clock[leg[exists]], needing, last)
        first = np.maximum(earliest, np.minimum(first, before))
        need, chosen = _between(trip, legs.clock[leg], needing, first, last)
        spared = np.full(len(chosen), minutes)
        parts.append((sum(map(len, weight)) + need, site[chosen], spared, spared))
        weight.append(weights[needing])
        at_stake += minutes * weight[-1].sum()
    need, site, single, whole = map(np.concatenate, zip(*parts, strict=True))
    useful = single > 0
    used, counts = np.unique(need[useful], return_counts=True)
    return Needs(
        offsets(counts), site[useful], single[useful], whole[useful], np.concatenate(weight)[used]
    ), at_stake


class _Compulsory(NamedTuple):
    """Trips that must stop by `last` in their planned driving, and usually do so after `first`."""

    trips: Ints
    earliest: Floats  # a stop before that would not spare it this one
    first: Floats
    last: Floats
    minutes: float


def _compulsory(scenario: Scenario) -> Iterator[_Compulsory]:
    """The breaks, and then the nights, of drivers who meet the usual delay."""
    rule, sim = scenario.rule, scenario.settings.sim
    if not rule.pause:
        return
    pace = 1 + sim.delay_mean
    drive = (scenario.drive * pace).astype(np.int64)
    stops = list_stops(rule, scenario.trips.left_at_start(rule), drive)
    for stay, reach in (rule.pause, rule.limit), (rule.night, rule.day):
        trip, last_stop, limit, _ = stops[:, stops[3] == stay]
        later_stretches = np.ceil((drive[trip] - limit) / reach)
        earliest = np.maximum(last_stop, drive[trip] - later_stretches * reach)
        search_begins = limit - sim.search_min * TICKS_PER_MIN
        yield _Compulsory(
            trip, earliest / pace, search_begins / pace, limit / pace, stay / TICKS_PER_MIN
        )


def _last_pass(trip: Ints, clock: Ints, needing: Ints, last: Floats) -> Floats:
    """When each of these trips last passes a site before a time, or 0 if it passes none."""
    span = int(max(clock.max(initial=0), last.max(initial=0))) + 1
    line = np.append(-1, trip * span + clock)
    found = line[np.searchsorted(line, needing * span + last.astype(np.int64), "right") - 1]
    return (found - needing * span).clip(0).astype(float)


def _between(
    trip: Ints, clock: Ints, needing: Ints, first: Floats, last: Floats
) -> tuple[Ints, Ints]:
    """The passes of these trips in their stretches, and whose each is."""
    span = int(clock.max(initial=0)) + 2
    line = trip * span + clock
    edges = needing * span + np.clip([first, last + 1], 0, span - 1).astype(np.int64)
    low, high = np.searchsorted(line, edges)
    starts, chosen = ranges(low, high - low)
    return owners(starts), chosen
