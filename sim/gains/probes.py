"""Drives a truck's journey again with one site made ample, to see what that site would gain it.

Such a copy of a truck is a *probe*. It has the same delays and likings as its original. It meets
the other trucks as they stood on that day, but enters nothing in the calendars, so thousands of
probes can be played as one day.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...scenarios import ENDLESS, HOUR, Bools, Ints, gather
from ..day.day import Day, Losses
from ..day.replay import in_compiled_code
from ..driver_rules.records import SQUEEZED, Calendars, Records, Today
from .passes import Passes, looked_up

_AS_IT_WAS, _ALL_SITES = -1, -2  # in place of the site that a probe tries
_VISITS_A_PROBE = 8  # for which there is space at first


class Options(NamedTuple):
    """An *option* is one truck at one place, if that had ample room. They are in driving order."""

    truck: Ints  # its number among the probed trucks
    site: Ints
    gains: Losses  # what the truck would lose less
    begin: Ints  # of the stay that the truck would make there, beyond any that it had
    length: Ints
    freed: sparse.csr_array  # by option and site: the hours in a bay that the truck would give up
    ceiling: Losses  # by truck: what it would lose less if all its options' places were ample


def probe(day: Day, passes: Passes, is_option: Bools) -> Options:
    """Try each truck at each of these of its passes."""
    place = passes.rows["place"]
    everyone = np.arange(len(passes.trucks))
    has_several = np.bincount(passes.owner[is_option], minlength=len(everyone)) > 1
    copied = np.concatenate([everyone, passes.owner[is_option], everyone[has_several]])
    tried = np.full(len(copied), _ALL_SITES)
    tried[: len(everyone)] = _AS_IT_WAS
    tried[len(everyone) :][: is_option.sum()] = place[is_option]

    lists, own = gather(passes.starts, copied)
    trying = np.repeat(tried, np.diff(lists))
    is_tried = (place[own] == trying) | ((trying == _ALL_SITES) & is_option[own])
    is_open = np.append(day.stops.layout.is_open, np.ones(len(day.journeys.stubs), dtype=bool))
    kept = np.flatnonzero(is_tried | is_open[place][own])
    rows = passes.rows.take(own[kept])
    # A bay that the truck had on that day is still its own.
    rows["place"] += passes.places * (is_tried[kept] | passes.had_room(day)[own[kept]])
    played = _played(day, passes.trucks[copied], rows, np.searchsorted(kept, lists))
    return _compared(played, copied, tried)


def _played(day: Day, originals: Ints, passes: Records, starts: Ints) -> Day:
    trips = day.today.trips.take(originals)
    trips["number"] = trips["rank"] = np.arange(len(trips))
    trips["first_pass"] = starts[:-1]
    trips["end_pass"] = starts[1:]
    today = _with_ample_twins(day.today)._replace(trips=trips, passes=passes)
    space = _VISITS_A_PROBE * len(trips)
    while True:
        visits = np.empty((space, today.visits.shape[1]), np.int64)
        today = today._replace(visits=visits, used=np.zeros_like(today.used))
        arrivals = in_compiled_code(today, day.stops)
        if today.used.max() <= space:
            return Day(today, day.stops, arrivals, originals)
        space = int(today.used.max())


def _with_ample_twins(today: Today) -> Today:
    """The day's places, followed by a twin of each that always has room."""
    own = today.calendars
    calendars = Calendars(
        first=np.tile(own.first, 2),
        size=np.append(own.size, np.ones_like(own.size)),
        capacity=own.capacity,
        times=own.times,
        loads=own.loads,
        room=np.append(own.room, np.full(len(own.room), float(ENDLESS))),
        are_closed=True,
    )
    return today._replace(places=np.tile(today.places, 2), calendars=calendars)


def _compared(played: Day, copied: Ints, tried: Ints) -> Options:
    """Each probe beside the one that drove as its truck did."""
    sites = played.journeys.scenario.sites
    losses = np.array(played.losses)
    probes = np.flatnonzero(tried >= 0)
    ample = np.flatnonzero(tried == _ALL_SITES)
    truck, site = copied[probes], tried[probes]
    ceiling = np.zeros((len(losses), np.count_nonzero(tried == _AS_IT_WAS)))
    ceiling[:, copied[ample]] = losses[:, copied[ample]] - losses[:, ample]

    visits = played.every_visit
    visits = visits[(visits["stay"] > 0) & (visits["place"] >= 0) & (visits["need"] != SQUEEZED)]
    place = played.today.places["number"][visits["place"]]
    visits, place = visits[place < len(sites)], place[place < len(sites)]
    stays = visits["truck"] * len(sites) + place
    begin = looked_up(stays, visits["time"], probes * len(sites) + site)
    length = looked_up(stays, visits["stay"], probes * len(sites) + site)
    had = looked_up(stays, visits["stay"], truck * len(sites) + site) * (sites.built[site] > 0)

    a_day = HOUR * played.journeys.scenario.trips.calendar.worth
    hours = visits["stay"] / a_day * played.is_counted(visits["time"]) * (sites.built[place] > 0)
    hours *= place != tried[visits["truck"]]
    held = sparse.csr_array((hours, (visits["truck"], place)), (len(copied), len(sites)))
    gains = Losses(*(losses[:, truck] - losses[:, probes]))
    extra = (length - had).clip(0)
    return Options(
        truck, site, gains, begin + had, extra, held[truck] - held[probes], Losses(*ceiling)
    )
