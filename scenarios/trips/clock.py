"""The driver's clock under a driving-time rule, and the kinds of stop that reset it.

The scheduler, the SimPy truck and the compiled replay all keep time with these functions.
Times are ticks.
"""

from typing import NamedTuple

from ..rules import Rule


class Clock(NamedTuple):
    """What a driver has left of each limit."""

    stretch: int  # the driving until a break
    day: int  # the driving until a night
    duty: int  # the time until a night, driving or standing
    grace: int  # how far he may still overrun the stretch if the places are full
    pause: int  # the stop that will end the stretch: a whole break, or the rest of a split one
    may_split: bool


class StopKind(NamedTuple):
    """How long a stop lasts, and what it resets."""

    length: int
    ends_stretch: bool
    ends_day: bool
    is_a_part: bool  # of a split break, which it does not end


NO_STOP = StopKind(0, False, False, False)


def clock_with(rule: Rule, stretch: int, day: int, duty: int, may_split: bool = False) -> Clock:
    """The clock of a driver who sets out with so much left of each limit."""
    return Clock(stretch, day, duty, rule.grace, rule.pause, may_split)


def may_drive(clock: Clock) -> int:
    """The driving until the first of the limits. It is negative once one has been passed."""
    return min(clock.stretch, clock.day, clock.duty)


def after_driving(clock: Clock, time: int) -> Clock:
    """Delay counts as driving, and so does pulling in and out of a site."""
    stretch, day, duty, grace, pause, may_split = clock
    return Clock(stretch - time, day - time, duty - time, grace, pause, may_split)


def kind_of_stay(rule: Rule, clock: Clock, stay: int) -> StopKind:
    """Any stay that is long enough counts as a part of a break, as a break, or as a night."""
    ends_stretch = 0 < clock.pause <= stay
    is_a_part = clock.may_split and rule.first_part <= stay and not ends_stretch
    return StopKind(stay, ends_stretch, 0 < rule.night <= stay, is_a_part)


def after_stop(rule: Rule, clock: Clock, kind: StopKind) -> Clock:
    stretch, day, duty, grace, pause, may_split = clock
    if kind.ends_day:
        return clock_with(rule, rule.limit, rule.day, rule.duty, may_split)
    if kind.ends_stretch:
        grace = grace if stretch >= 0 else 0  # it is granted once between two nights
        stretch, pause = rule.limit, rule.pause
    elif kind.is_a_part:
        pause = max(rule.last_part, pause - kind.length)
    return Clock(stretch, day, duty - kind.length, grace, pause, may_split)


def stop_at_limit(rule: Rule, clock: Clock, driving: int) -> StopKind:
    """The stop that is due at the next limit, on a trip with so much driving to go.

    It is a break, unless the day ends there or a night would spare the trip a stop.
    """
    run = max(0, may_drive(clock))
    if driving <= run:
        return NO_STOP
    pause, night = kind_of_stay(rule, clock, clock.pause), kind_of_stay(rule, clock, rule.night)
    if not rule.night:
        return pause
    at_limit = after_driving(clock, run)
    with_break = standing_with(rule, at_limit, pause, driving - run)
    with_night = standing_with(rule, at_limit, night, driving - run)
    return pause if with_break <= with_night else night


def standing_with(rule: Rule, clock: Clock, kind: StopKind, driving: int) -> int:
    """The time of a stop that is made now, and of the fewest that must follow it."""
    return kind.length + least_standing(rule, after_stop(rule, clock, kind), driving)


def least_standing(rule: Rule, clock: Clock, driving: int) -> int:
    """The time of the fewest nights and breaks that so much driving needs."""
    nights, breaks = fewest_stops(rule, clock, driving)
    taken_already = rule.pause - clock.pause if breaks and clock.stretch < clock.day else 0
    return nights * rule.night + breaks * rule.pause - taken_already


def fewest_stops(rule: Rule, clock: Clock, driving: int) -> tuple[int, int]:
    """The fewest nights, and then the fewest breaks, for a driver who can stop anywhere."""
    if driving <= max(0, may_drive(clock)):
        return 0, 0
    if not rule.night:
        return 0, _rounded_up(driving - max(0, clock.stretch), rule.limit)
    fresh = clock_with(rule, rule.limit, rule.day, rule.duty)
    useful = rule.day // rule.limit + 2  # the most breaks that can be of use on one day
    beyond_today = driving - _days_driving(rule, clock, useful)
    nights = max(0, _rounded_up(beyond_today, _days_driving(rule, fresh, useful)))
    return nights, _fewest_breaks(rule, clock, driving, nights)


def _fewest_breaks(rule: Rule, clock: Clock, driving: int, nights: int) -> int:
    """Each break goes to the day on which it allows the most further driving."""
    fresh = clock_with(rule, rule.limit, rule.day, rule.duty)
    lacking = driving - _days_driving(rule, clock, 0) - nights * _days_driving(rule, fresh, 0)
    today = on_later_days = breaks = 0
    while lacking > 0:
        gain_today = _gain_of_break(rule, clock, today)
        gain_later = _gain_of_break(rule, fresh, on_later_days) if nights else 0
        if gain_today >= gain_later:
            lacking -= gain_today
            today += 1
            breaks += 1
        else:
            days = min(nights, _rounded_up(lacking, gain_later))
            lacking -= days * gain_later
            on_later_days += 1
            breaks += days
    return breaks


def _gain_of_break(rule: Rule, clock: Clock, taken: int) -> int:
    return _days_driving(rule, clock, taken + 1) - _days_driving(rule, clock, taken)


def _days_driving(rule: Rule, clock: Clock, breaks: int) -> int:
    """The most driving until the night, with up to so many breaks. Each takes from the duty."""
    most = 0
    for taken in range(breaks + 1):
        stretches = max(0, clock.stretch) + taken * rule.limit
        most = max(most, min(stretches, clock.day, clock.duty - taken * rule.pause))
    return most


def _rounded_up(amount: int, unit: int) -> int:
    return -(-amount // unit)
