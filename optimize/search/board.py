"""The search's working memory: a schedule that never overfills a site, laid out for numba.

Record arrays keep what is read together close in memory, and keep the compiled functions'
argument lists short, which is most of their compile time.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...scenarios import Floats, offsets, owners
from .. import thresholds
from ..problem.slots import Slots, find_slots
from ..problem.stays import Stays

Records = NDArray[Any]
NONE = -1
_SLOTS_A_STAY = 30  # more slow each move; fewer widen stays, which wastes bays


class Board(NamedTuple):
    stays: Records
    trips: Records
    sites: Records
    slots: Records
    steps: Records  # each trip's chosen stays; those that begin in one slot form a linked list
    ending: Floats  # by state: the price of getting no further
    visits: Records  # by site: the trips that could rest there, and their stays there
    labels: Records  # scratch space of the shortest path
    log: Records  # the paths that trips had, so that a trial can be undone
    counters: Records  # one record


def records(size: int, **fields: Any) -> Records:
    """A record array. Each field is a type and its values."""
    kinds = np.dtype([(name, kind) for name, (kind, _) in fields.items()], align=True)
    records = np.zeros(size, kinds)
    for name, (_, values) in fields.items():
        records[name] = values
    return records


def lay_out(stays: Stays, slots: Slots) -> Board:
    """A board with every site closed and no trip scheduled."""
    trips = len(stays.depth)
    sites = len(stays.problem.bays)
    paths = offsets(stays.depth)
    visits = np.append(np.flatnonzero(stays.new_visit), len(stays))
    visited = stays.site[visits[:-1]]
    order = np.argsort(visited, kind="stable")
    by_site = offsets(np.bincount(visited, None, sites))
    site_slots = offsets(np.bincount(slots.site, minlength=sites))
    most = int(max(np.diff(stays.starts).max(), np.diff(stays.states).max()))
    return Board(
        stays=records(
            len(stays),
            site=("i4", stays.site),
            source=("i4", stays.source),
            target=("i4", stays.target),
            first=("i4", slots.first),
            last=("i4", slots.last),
            # The slots into which delay may shift it. It pays for crowding in these.
            near_first=("i4", 0),
            near_last=("i4", 0),
            price=("f4", 0),  # paid if it is the last stay of its trip
        ),
        trips=records(
            trips,
            start=("i8", stays.starts[:-1]),
            stop=("i8", stays.starts[1:]),
            state=("i8", stays.states[:-1]),
            states=("i8", np.diff(stays.states)),
            path=("i8", paths[:-1]),
            length=("i8", 0),
            short=("?", False),  # it is required, and its path ends before DONE
            required=("?", False),
            price=("f4", 0),  # paid if it makes no stay
            paid=("f4", 0),  # the price and crowding of its path, when it was last put there
            weight=("f8", 1),  # multiplies its ending price
        ),
        sites=records(
            sites,
            bays=("i8", 0),
            first=("i8", site_slots[:-1]),
            last=("i8", site_slots[1:]),
            start=("i8", by_site[:-1]),
            stop=("i8", by_site[1:]),
        ),
        slots=records(
            len(slots.site),
            load=("i4", 0),
            twin=("i4", NONE if slots.twin is None else slots.twin),
            of_twin=("i4", 0),  # the part of its load that is in its twin
            taken=("i4", slots.taken),
            near=("i4", 0),
            step=("i4", NONE),
            crowding=("f4", 0),
        ),
        steps=records(paths[-1], stay=("i4", 0), trip=("i4", owners(paths)), next=("i4", NONE)),
        ending=np.zeros(len(stays.unspent)),
        visits=records(
            len(order),
            trip=("i4", stays.trip[visits[order]]),
            start=("i4", visits[order]),
            stop=("i4", visits[order + 1]),
        ),
        labels=records(
            most,
            distance=("f8", 0),  # by state, with the stay that leads to it
            via=("i8", 0),
            reached=("f8", 0),  # by stay: the cost of the path before it, and that path's last stay
            before=("i8", 0),
            waiting=("i8", 0),  # a stack of stays
        ),
        log=np.zeros(4 * (paths[-1] + 2 * trips) + 10_000, dtype=np.int32),
        counters=records(
            1,
            logged=("i8", 0),
            cost=("f8", 0),  # prices and crowding
            work=("i8", 0),  # stays looked at: a clock that reads the same on every machine
            random=("i8", 1),
        ),
    )


def coarse_slots(stays: Stays) -> Slots:
    """The stays' slots; where those are very many, the slots of stays widened to a grid."""
    columns = stays.problem, stays.site, stays.begin, stays.length
    if len(stays) <= thresholds.MOST_FOR_EXACT_SLOTS:
        slots = find_slots(*columns)
        if (slots.last - slots.first).sum() <= _SLOTS_A_STAY * len(stays):
            return slots
    return find_slots(*columns, grid_for(int(np.median(stays.length))))


def grid_for(length: int) -> int:
    """A grid on which whole minutes lie, so that stays at those are not widened at all."""
    return next(
        grid
        for grid in (60_000, 30_000, 10_000, 1000, 1)
        if grid * _SLOTS_A_STAY <= 2 * length or grid == 1
    )
