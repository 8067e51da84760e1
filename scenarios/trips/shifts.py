"""How far into their shifts drivers are, on drawn trips and on entering at a gateway."""

from dataclasses import replace
from functools import cache

import numpy as np

from ..arrays import TICKS_PER_MIN, Floats
from ..settings import Settings
from .rules import NO_RULE
from .trips import BEHIND, Trips

_STEP_MIN = 15  # finer gives smoother nights, and more kinds of trip to plan
_FEWEST_STEPS = 8  # of a drive between breaks, however short the rule makes it
_SPREAD_MIN = 45  # the standard deviation of when shifts end
_ANY_TIME_SHARE = 0.05  # of shifts, which end at any hour: those of the night's traffic
_LOCAL_MIN = 15  # a trip so long is half as likely as a long one to be far from home


def with_shifts(
    trips: Trips, settings: Settings, beyond_min: float, rng: np.random.Generator
) -> Trips:
    """Drivers are fresh, unless they sleep on the road or enter at a gateway.

    The drive beyond a gateway is exponential, with a mean of `beyond_min`.
    """
    rules = settings.rules
    if rules.rule is NO_RULE or not (rules.nights or beyond_min):
        return trips
    before, after = np.zeros((2, len(trips)))
    if beyond_min:
        before, after = rng.exponential(beyond_min, (2, len(trips))) * [trips.enters, trips.leaves]
    limit = rules.rule.limit / TICKS_PER_MIN
    if not rules.nights:
        step = min(_STEP_MIN, limit / _FEWEST_STEPS)
        return replace(trips, driven_min=before % limit // step * step)
    today, duty = _into_the_day(trips, before, after, settings, rng)
    return replace(trips, driven_min=today % limit, driven_today_min=today, duty_min=duty)


def with_unstated_shifts(
    trips: Trips, settings: Settings, beyond_min: float, rng: np.random.Generator
) -> Trips:
    """A table's trips, with what its rows leave open drawn. No draw overrules what they state."""
    if not trips.enters.any():
        return trips
    blank = replace(trips, **dict.fromkeys(BEHIND, np.zeros(len(trips))))  # type: ignore[arg-type]
    drawn = with_shifts(blank, settings, beyond_min, rng)
    most, filled = np.full(len(trips), np.inf), {}
    for name in reversed(BEHIND):  # each is part of the next
        stated = getattr(trips, name)
        filled[name] = np.where(np.isnan(stated), np.minimum(getattr(drawn, name), most), stated)
        most = np.fmin(most, stated)
    return replace(trips, **filled)


def _into_the_day(
    trips: Trips, before: Floats, after: Floats, settings: Settings, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The driving and the duty since the last night, given the drives beyond the gateways."""
    rules, search = settings.rules, settings.sim.search_min
    limit, pause, _, day, duty = (each / TICKS_PER_MIN for each in rules.rule[:5])
    whole = before + trips.routes.minutes(trips.network)[trips.route] + after
    lots = rng.random((2, len(trips)))
    sleeps = lots[0] < rules.sleeper_share * whole**2 / (whole**2 + _LOCAL_MIN**2)
    from_home = before // _STEP_MIN * _STEP_MIN
    on_duty = from_home + from_home // limit * pause
    sleeps |= (from_home > 0) & (np.minimum(day - from_home, duty - on_duty) <= 0)
    step = (trips.depart_min % 1440 // _STEP_MIN).astype(np.int64)

    def duty_left(least: float) -> Floats:
        lefts, chances = _duty_left(rules.shift_end_min, duty, least)
        return lefts[np.searchsorted(chances.ravel(), step + lots[1]) % len(lefts)]

    # A driver who would already be looking for a place does not set out, but may well enter.
    left = np.where(trips.enters, duty_left(0), duty_left(search))
    return np.where(sleeps, (day - left).clip(0), from_home), np.where(sleeps, duty - left, on_duty)


@cache
def _duty_left(usual_end: float, duty: float, least: float) -> tuple[Floats, Floats]:
    """What may be left, and by step of the day its cumulative chances plus that step's number."""
    lefts, now = np.arange(_STEP_MIN, duty + 1, _STEP_MIN), np.arange(0, 1440, _STEP_MIN)
    off = (now[:, None] + _STEP_MIN / 2 + lefts - usual_end + 720) % 1440 - 720
    usual = np.exp(-((off / _SPREAD_MIN) ** 2) / 2) / (_SPREAD_MIN * np.sqrt(2 * np.pi))
    ends = (1 - _ANY_TIME_SHARE) * usual + _ANY_TIME_SHARE / 1440
    sets_out = (1 + (lefts - min(least, duty)) / _STEP_MIN).clip(0, 1)
    chances = np.cumsum(ends * sets_out, axis=1)
    return lefts, chances / chances[:, -1:] + np.arange(len(now))[:, None]
