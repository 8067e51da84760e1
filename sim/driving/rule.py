"""The driving-time rule, which is the same around any driver."""

from .ahead import Ahead, fewest, fewest_by_access, is_last_chance, reach, to_next
from .compiling import step
from .nights import before_a_night, has_a_night_to_come
from .pull import picks_this_site
from .records import SHORT, Record


@step
def judge(
    trip: Record, ahead: Ahead, rule: Record, booked: float, in_hand: float
) -> tuple[float, float]:
    """The stay that is due at this site, if any, and how much of the time in hand is free.

    `booked` is the break or night that the schedule has here. The driver keeps time for the breaks
    to come.
    """
    trip.urgency, here = 0, ahead.stops[0]
    if rule.night and has_a_night_to_come(trip, ahead, rule, booked):
        return before_a_night(trip, ahead, rule, booked, in_hand)
    due, later = _breaks(trip, ahead, rule, booked > 0)
    if due and not picks_this_site(trip, ahead, rule, SHORT, reach(ahead, trip.stretch)):
        return 0.0, 0.0
    if not (due or trip.scheduled) and _spoils_its_reach(trip, ahead, rule, later):
        return 0.0, 0.0
    kept = later * (rule.pause + 2 * ahead.way_in)
    on_duty = trip.off_duty - trip.now - here.left * ahead.pace - here.reserve - 2 * here.way_in
    return due * rule.pause, min(in_hand, on_duty) - kept


@step
def _breaks(trip: Record, ahead: Ahead, rule: Record, booked: bool) -> tuple[bool, int]:
    """Whether a break is due at this site, and how many more must follow.

    One is due at the last chance. It is also due where it is one of the fewest, if the schedule
    has it here, or there is no schedule, or the last one was refused. A truck that leaves by a
    gateway waits until its limit is near, or all would stop at the first site in reach of the exit.
    """
    fresh = reach(ahead, rule.limit - ahead.way_in)
    without = fewest(ahead, reach(ahead, trip.stretch), fresh)
    after = fewest(ahead, reach(ahead, rule.limit - ahead.stops[0].way_in), fresh)
    is_looking = not trip.has_schedule and (not trip.leaves or trip.stretch < rule.search)
    due = (
        is_last_chance(trip, ahead, rule)
        or (after < without and (booked or is_looking or trip.overdue))
        or (booked and (_keeps_margin(trip, ahead, rule) or _spares_by_access(trip, ahead, rule)))
    )
    trip.overdue |= due
    return due, after if due else without


@step
def _spoils_its_reach(trip: Record, ahead: Ahead, rule: Record, breaks: int) -> bool:
    """Whether the driving into and out of this site would cost it a break, or a bay for one."""
    access = 2 * ahead.stops[0].way_in
    if not access:
        return False
    after = reach(ahead, trip.stretch - access)
    return (
        to_next(ahead) > after
        or (rule.night > 0 and ahead.stops[0].left > reach(ahead, trip.day - access))
        or fewest(ahead, after, reach(ahead, rule.limit - ahead.way_in)) > breaks
    )


@step
def _keeps_margin(trip: Record, ahead: Ahead, rule: Record) -> bool:
    """Whether a break here is one of the fewest that keep each stretch within the margin."""
    if not rule.margin:
        return False
    first, fresh = max(0.0, trip.stretch - rule.margin), rule.limit - rule.margin - ahead.way_in
    return to_next(ahead) > first or fewest(ahead, fresh, fresh) < fewest(ahead, first, fresh)


@step
def _spares_by_access(trip: Record, ahead: Ahead, rule: Record) -> bool:
    """Where sites differ in access: whether a break here is one of the fewest, as planned."""
    if not trip.access_differs:
        return False
    longest = rule.limit - rule.margin
    fresh = reach(ahead, longest)
    without = fewest_by_access(ahead, reach(ahead, trip.stretch - rule.margin), fresh)
    return fewest_by_access(ahead, reach(ahead, longest - ahead.stops[0].way_in), fresh) < without
