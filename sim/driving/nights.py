"""When a driver stops for the night."""

import math

from .ahead import Ahead, cannot_go_on, is_last_chance, reach
from .compiling import step
from .pull import picks_this_site
from .records import NIGHT, SHORT, Record


@step
def has_a_night_to_come(trip: Record, ahead: Ahead, rule: Record, booked: float) -> bool:
    """Whether its day ends before its trip does, or its schedule has a night here."""
    trip.on_plan &= not trip.booked_night  # it was refused there
    trip.booked_night = trip.on_plan and booked >= rule.night
    return trip.booked_night or ahead.stops[0].left > reach(ahead, _driving_left(trip, rule))


@step
def before_a_night(
    trip: Record, ahead: Ahead, rule: Record, booked: float, in_hand: float
) -> tuple[float, float]:
    """As `judge`. Until its last night, a driver makes only the stops that are due or scheduled."""
    left, today = ahead.stops[0].left, reach(ahead, _driving_left(trip, rule))
    fresh = max(1.0, reach(ahead, rule.day))
    is_last = cannot_go_on(ahead, today, fresh, rule.day) and trip.day < rule.day
    costs_no_night = math.ceil(left / fresh) <= math.ceil((left - today) / fresh)
    is_looking = today < rule.search and costs_no_night and not trip.on_plan
    if is_last or is_looking or trip.booked_night:
        nearness = max(0.0, 1 - today / rule.search) if rule.search else 0.0
        trip.urgency = 1.0 if is_last else nearness
        if picks_this_site(trip, ahead, rule, NIGHT, today):
            return rule.night, 0.0
        trip.urgency = 0
        if trip.stretch >= _driving_left(trip, rule):  # so no break comes first
            return 0.0, 0.0
    is_due = is_last_chance(trip, ahead, rule) or booked > 0
    due = rule.pause * (
        is_due and picks_this_site(trip, ahead, rule, SHORT, reach(ahead, trip.stretch))
    )
    if not trip.scheduled:
        return due, 0.0
    limits = _whole(trip.stretch), _whole(trip.day), _whole(trip.off_duty - trip.now)
    return due, in_hand - still_to_stand(left, limits, rule) + due


@step
def still_to_stand(driving: float, limits: tuple[float, float, float], rule: Record) -> float:
    """The time of the nights and breaks that `Rule.stopping` counts for one drive."""
    fresh, most = (rule.limit, rule.day, rule.duty), _most_breaks(rule)
    short = driving - _day_with(most, limits, rule)
    nights = max(0, math.ceil(short / _day_with(most, fresh, rule)))
    short = driving - _day_with(0, limits, rule) - nights * _day_with(0, fresh, rule)
    today = later = breaks = 0  # the breaks of the first day, of each other day, and of all
    while short > 0:  # each goes where it gains most
        first = _day_with(today + 1, limits, rule) - _day_with(today, limits, rule)
        other = _day_with(later + 1, fresh, rule) - _day_with(later, fresh, rule) if nights else 0
        if first >= other:
            short, today, breaks = short - first, today + 1, breaks + 1
        else:
            count = min(nights, math.ceil(short / other))
            short, later, breaks = short - count * other, later + 1, breaks + count
    return nights * rule.night + breaks * rule.pause


@step
def _day_with(breaks: int, limits: tuple[float, float, float], rule: Record) -> float:
    """The most driving of one day, with up to so many breaks."""
    (stretch, day, duty), most = limits, 0.0
    for taken in range(breaks + 1):
        most = max(most, min(stretch + taken * rule.limit, day, duty - taken * rule.pause))
    return most


@step
def _driving_left(trip: Record, rule: Record) -> float:
    """Each break on the way takes from the duty."""
    limits = trip.stretch, trip.day, trip.off_duty - trip.now
    return _day_with(_most_breaks(rule), limits, rule)


@step
def _most_breaks(rule: Record) -> int:
    """That can be of use on one day."""
    return int(rule.day / rule.limit) + 1


@step
def _whole(time: float) -> float:
    return float(max(0, math.floor(time)))
