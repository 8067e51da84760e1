"""The records that compiled code reads and changes. Times are ticks, held as floats."""

from typing import Any, NamedTuple

import numpy as np

from ...scenarios import Floats, Ints

Record = Any  # one row of an array of these types, whose fields read as attributes
Records = Any

REFUSED, SKIPPED = -1, 0  # in place of the length of a stay
SHOULDER, UNLISTED = -1, -2  # in place of a stop
SHORT, NIGHT = range(2)  # the kinds of stop
FIRST_FREE, PLAN, RIGID, OWN = range(4)  # who drives


def _record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


# An open site on a route.
STOP = _record(
    site=np.int32,
    leg=np.int32,  # how many legs of the route lie behind it
    rest=float,
    way_in=float,  # half of the access
    left=float,  # the planned driving to the destination
    reserve=float,  # for that driving
)

SITE = _record(
    first=np.int64,  # its part of `Today.leaving`
    end=np.int64,
    overflow=float,  # the trucks beyond its bays that may squeeze in
    room=(float, 24),  # by hour of the day: the bays that other traffic leaves
    pull=(float, 2),  # by kind of stop
    own_share=(float, 2),  # of the trucks that pick it; the others park next door
)

# A rest that a truck's schedule has.
BOOKING = _record(
    stop=np.int64,
    stay=float,
    compulsory=float,  # the break or night that it is, or 0
)

# What an incident does to one truck: if it reaches `position` between `begin` and `end` on the
# road clock, it waits until `end`.
HOLD = _record(position=np.int64, begin=float, end=float)

TRIP = _record(
    # What it is given. Each range includes its first item, and not its end.
    number=np.int32,
    rank=np.int32,  # by departure; of two trucks that want a bay at one moment, the lower is first
    origin=np.int64,  # its first position
    destination=np.int64,
    due=float,  # on the road clock
    end_stop=np.int32,
    booking=np.int32,  # the next of its schedule
    end_booking=np.int32,
    usual_way_in=float,  # what it counts on at the sites ahead
    lot=np.uint64,  # from which its driver's likings follow
    # Where it is.
    now=float,
    here=np.int64,
    stop=np.int32,
    to_make_up=np.int32,
    # Its tachograph: the driving that is left before a break and a night, and when its duty ends.
    stretch=float,
    day=float,
    off_duty=float,
    grace=float,  # how far it may now pass the longest drive
    # What it is offered at its stop, as in an `Offer`, and what it makes of that.
    rest_min=float,
    in_hand_min=float,
    due_stay=float,  # the break or night that the rule has it take here
    stay=float,  # what it asks the site for
    urgency=float,  # up to 1, at its last chance of a stop that it must make
    scheduled=np.bool_,
    break_due=np.bool_,
    # What it remembers.
    to_search=float,  # the driving in which it may yet pass an unlisted stop
    breaks=np.int16,
    nights=np.int16,
    driver=np.int8,
    has_schedule=np.bool_,
    leaves=np.bool_,  # by a gateway, so its trip goes on beyond its last site
    access_differs=np.bool_,  # among the open sites of its route
    overdue=np.bool_,  # a break was refused
    had_grace=np.bool_,
    on_plan=np.bool_,  # it has had each night where its schedule has it
    booked_night=np.bool_,  # at this stop
)

# A stop at a site, on the shoulder or at an unlisted place, or a refused or skipped one.
VISIT = _record(
    truck=np.int32,
    stop=np.int32,
    time=float,
    stay=float,
    wanted=float,  # the stay that it asked for
    where=float,  # as planned driving, like `Journeys.planned`
)

# The fields of a `Rule`, and the other terms that all trucks share.
TERMS = _record(
    limit=float,
    pause=float,
    margin=float,
    day=float,
    duty=float,
    night=float,
    grace=float,
    search=float,
    shortest=float,
    by_pull=np.bool_,
    unlisted=float,  # the stops that a driver can expect to pass during a whole search
    visits=np.int64,  # how many there have been
)


class Today(NamedTuple):
    """One day of one layout."""

    trips: Records
    sites: Records
    leaving: Floats
    stops: Records
    bookings: Records
    terms: Records  # one row
    visits: Records
    driving: Floats  # by position, with the day's delays
    planned: Ints
    holds: Records
    clock: Floats  # the marks of the road clock
