"""What a day of the replay is made of. Times are whole ticks.

A *place* is a listed site, an unlisted stop, or a stop beyond a gateway. A *pass* is an open place
on one truck's route, and `at` is always the number of a pass.
"""

from typing import Any, NamedTuple

import numpy as np

from ...scenarios import ENDLESS, Rule

Record = Any  # one row of a table below, whose fields read as attributes
Records = Any  # an array of such rows, or a list
Numbers = Any  # an array of numbers, or a list

NOWHERE = ENDLESS  # in place of a pass
NOT_HELD = ENDLESS  # in place of a time
REFUSED, SKIPPED = -1, 0  # in place of the length of a stay
LISTED, UNLISTED, SHOULDER, OUTSIDE = range(4)  # the ground that a truck stands on
VOLUNTARY, COMPULSORY, SQUEEZED = range(3)  # a rest; a break or night; one beyond the bays
FIRST_FREE, PLAN, RIGID, OWN = range(4)  # who drives
VISITS, CALENDAR_STEPS = range(2)  # what `Today.used` counts


def _table(**fields: type) -> np.dtype[Any]:
    kinds = [(name, np.int64 if kind is int else kind) for name, kind in fields.items()]
    return np.dtype(kinds, align=True)


PLACE = _table(
    number=int,  # from which drivers' likings for it follow
    ground=int,
    exists=bool,  # today, so that drivers count on it
    has_other_traffic=bool,
    overflow=float,  # the trucks that may squeeze in beyond its bays
    log_break_pull=float,
    log_night_pull=float,
)

PASS = _table(
    place=int,
    leg=int,  # how many legs of the route lie behind it
    beyond=int,  # the driving from a gateway to it: negative before the route, and 0 inside
    rest=int,
    way_in=int,  # half of the access
    left=int,  # the planned driving to the destination
    reserve=int,  # for that driving
)

# What an incident does to one truck: if it reaches `position` between `begin` and `end` on the
# road clock, it waits until `end`.
HOLD = _table(position=int, begin=int, end=int)

# Each range includes its first item, and not its end.
TRIP = _table(
    number=int,
    rank=int,  # by departure; of two trucks that want a bay at one moment, the lower is first
    driver=int,
    lot=int,  # from which its driver's likings follow
    origin=int,  # its first position
    destination=int,
    start=int,  # when it is at its origin, unless it stops before that
    due=int,  # when its window starts, on the road clock
    deadline=int,  # and when that ends
    is_taken_early=bool,  # by its receiver, if it comes before that window
    drive=int,  # as planned
    slack=int,  # the time that it may stand if it is not delayed
    lead_in=int,  # the driving on the road beyond a gateway, before its origin
    lead_out=int,  # and after its destination
    onward=int,  # and after that, where the replay does not follow it
    luck=int,  # by how much less than usual it is delayed today
    stretch=int,  # what is left of the limits at its origin
    day=int,
    duty=int,
    first_pass=int,
    end_pass=int,
    first_booking=int,
    end_booking=int,
    first_hold=int,
    end_hold=int,
)

# A stop at a place or on the roadside, or a refused or skipped one.
VISIT = _table(
    truck=int,
    place=int,  # -1 on the roadside
    ground=int,
    need=int,
    time=int,
    stay=int,
    wanted=int,  # the stay that it asked for
    way_in=int,  # the driving that it spent in pulling in, and again in pulling out
    position=int,  # with `driven`, as in a `Spot`
    driven=int,
    driving_left=int,  # of its day
)


class Habits(NamedTuple):
    """What all drivers have in common."""

    search: int  # how long before a limit they look for a place
    shortest_stay: int
    log_roadside_pull: float


class Bookings(NamedTuple):
    """The scheduled stops, by truck and in driving order. The last three change during the day."""

    at: Numbers
    stay: Numbers
    compulsory: Numbers  # the length of the break or night that it is, or 0
    held: Numbers  # from when the place's calendar holds a bay for it


class Calendars(NamedTuple):
    """The trucks at each place over time. `loads[step]` holds from `times[step]` until the next.

    A place has `size` steps from its `first`, and space for `capacity`.
    """

    first: Numbers
    size: Numbers
    capacity: Numbers
    times: Numbers
    loads: Numbers
    room: Numbers  # by place and hour of the day: the bays that other traffic leaves
    are_closed: bool = False  # to new entries, so that trucks can be tried without meeting


class Today(NamedTuple):
    """One day of one layout."""

    rule: Rule
    habits: Habits
    trips: Records
    places: Records
    passes: Records
    bookings: Bookings
    calendars: Calendars
    driving: Numbers  # by position: the driving so far on the road clock, with the day's delays
    holds: Records
    real_marks: Numbers  # the same moments in real time and on the road clock, if it runs slow
    road_marks: Numbers
    visits: Numbers  # a row of numbers for each, with the columns of `VISIT`
    used: Numbers  # of the space for visits and for calendars; a day that needs more is repeated
