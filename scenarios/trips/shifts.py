"""How far into their shifts drivers are, on drawn trips and on entering at a gateway."""

from dataclasses import replace
from functools import cache

import numpy as np

from ..arrays import TICKS_PER_MIN, Floats, ticks
from ..rules import NO_RULE, Rule
from ..settings import Settings
from .trips import BEHIND, Trips

_STEP_MIN = 15  # finer gives smoother nights, and more kinds of trip to plan
_FEWEST_STEPS = 8  # of a drive between breaks, however short the rule makes it
_SPREAD_MIN = 45  # the standard deviation of when shifts end
_ANY_TIME_SHARE = 0.05  # of shifts, which end at any hour: those of the night's traffic
_LOCAL_MIN = 15  # a trip so long is half as likely as a long one to be far from home


def with_shifts(
    trips: Trips, settings: Settings, beyond_min: float, rng: np.random.Generator
) -> Trips:
    """Drivers set out fresh, unless they sleep on the road.

    A truck that enters at a gateway set out beyond it, and has made the stops that were due since.
    The drive beyond a gateway is exponential, with a mean of `beyond_min`.
    """
    rules = settings.rules
    if rules.rule is NO_RULE or not (rules.nights or beyond_min):
        return trips
    before, after = np.zeros((2, len(trips)))
    if beyond_min:
        before, after = rng.exponential(beyond_min, (2, len(trips))) * [trips.enters, trips.leaves]
    whole = before + trips.routes.minutes(trips.network)[trips.route] + after
    if rules.nights:
        today, duty = _into_the_day(trips.depart_min - before, whole, settings, rng)
        driven = today % (rules.rule.limit / TICKS_PER_MIN)
        trips = replace(trips, driven_min=driven, driven_today_min=today, duty_min=duty)
    return _at_the_gateways(trips, rules.rule, before, whole) if before.any() else trips


def _at_the_gateways(trips: Trips, rule: Rule, before: Floats, whole: Floats) -> Trips:
    from .open_road import left_after  # numba is slow to import

    step = min(_STEP_MIN, rule.limit / TICKS_PER_MIN / _FEWEST_STEPS)
    left = left_after(rule, trips.left_at_start(rule), ticks(before // step * step), ticks(whole))
    behind = (np.array([[rule.limit], [rule.day], [rule.duty]]) - left) / TICKS_PER_MIN
    names = BEHIND if rule.night else BEHIND[:1]
    return replace(trips, **dict(zip(names, behind, strict=False)))


def with_unstated_shifts(
    trips: Trips, settings: Settings, beyond_min: float, rng: np.random.Generator
) -> Trips:
    """A table's trips, with what its rows leave open drawn. No draw overrules what they state."""
    if not trips.enters.any():
        return trips
    blank = replace(trips, **dict.fromkeys(BEHIND, np.zeros(len(trips))))  # type: ignore[arg-type]
    drawn = with_shifts(blank, settings, beyond_min, rng)
    most = np.full(len(trips), np.inf)
    filled = {}
    for name in reversed(BEHIND):  # each is part of the next
        stated = getattr(trips, name)
        filled[name] = np.where(np.isnan(stated), np.minimum(getattr(drawn, name), most), stated)
        most = np.fmin(most, stated)
    return replace(trips, **filled)


def _into_the_day(
    depart_min: Floats, whole_min: Floats, settings: Settings, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The driving and the duty since the last night, on setting out for so long a drive."""
    rules = settings.rules
    day, duty = rules.rule.day / TICKS_PER_MIN, rules.rule.duty / TICKS_PER_MIN
    lots = rng.random((2, len(depart_min)))
    sleeps = lots[0] < rules.sleeper_share * whole_min**2 / (whole_min**2 + _LOCAL_MIN**2)
    lefts, chances = _duty_left(rules.shift_end_min, duty, settings.sim.search_min)
    step = (depart_min % 1440 // _STEP_MIN).astype(np.int64) % len(chances)
    left = lefts[np.searchsorted(chances.ravel(), step + lots[1]) % len(lefts)]
    return sleeps * (day - left).clip(0), sleeps * (duty - left)


@cache
def _duty_left(usual_end: float, duty: float, search: float) -> tuple[Floats, Floats]:
    """What may be left, and by step of the day its cumulative chances plus that step's number.

    A driver who would already be looking for a place does not set out. Else all of those would
    crowd into the first sites after each origin.
    """
    lefts = np.arange(_STEP_MIN, duty + 1, _STEP_MIN)
    now = np.arange(0, 1440, _STEP_MIN)
    off = (now[:, None] + _STEP_MIN / 2 + lefts - usual_end + 720) % 1440 - 720
    usual = np.exp(-((off / _SPREAD_MIN) ** 2) / 2) / (_SPREAD_MIN * np.sqrt(2 * np.pi))
    ends = (1 - _ANY_TIME_SHARE) * usual + _ANY_TIME_SHARE / 1440
    sets_out = (1 + (lefts - min(search, duty)) / _STEP_MIN).clip(0, 1)
    chances = np.cumsum(ends * sets_out, axis=1)
    return lefts, chances / chances[:, -1:] + np.arange(len(now))[:, None]
