"""How far into their shifts the drivers of drawn trips are."""

from dataclasses import replace
from functools import cache

import numpy as np

from ..arrays import TICKS_PER_MIN, Floats
from ..settings import Settings
from .trips import Trips

_STEP_MIN = 15  # finer gives smoother nights, and more kinds of trip to plan
_SPREAD_MIN = 45  # the standard deviation of when shifts end
_ANY_TIME_SHARE = 0.05  # of shifts, which end at any hour: those of the night's traffic
_LOCAL_MIN = 15  # a trip so long is half as likely as a long one to be far from home


def with_shifts(trips: Trips, settings: Settings, rng: np.random.Generator) -> Trips:
    """A driver who sleeps on the road is part of the way through a shift. The others are fresh."""
    rules = settings.rules
    if not rules.nights:
        return trips
    limit, _, _, day, duty, _ = (each / TICKS_PER_MIN for each in rules.rule)
    minutes = trips.routes.minutes(trips.network)[trips.route]
    lots = rng.random((2, len(trips)))
    sleeps = lots[0] < rules.sleeper_share * minutes**2 / (minutes**2 + _LOCAL_MIN**2)
    lefts, chances = _duty_left(rules.shift_end_min, duty, settings.sim.search_min)
    step = (trips.depart_min % 1440 // _STEP_MIN).astype(np.int64)
    left = lefts[np.searchsorted(chances.ravel(), step + lots[1]) % len(lefts)]
    today = sleeps * (day - left).clip(0)
    return replace(
        trips, driven_min=today % limit, driven_today_min=today, duty_min=sleeps * (duty - left)
    )


@cache
def _duty_left(usual_end: float, duty: float, search: float) -> tuple[Floats, Floats]:
    """What may be left, and by step of the day its cumulative chances plus that step's number.

    A driver who would already be looking for a place does not set out. Else all of those would
    crowd into the first sites after each origin and each border.
    """
    lefts, now = np.arange(_STEP_MIN, duty + 1, _STEP_MIN), np.arange(0, 1440, _STEP_MIN)
    off = (now[:, None] + _STEP_MIN / 2 + lefts - usual_end + 720) % 1440 - 720
    usual = np.exp(-((off / _SPREAD_MIN) ** 2) / 2) / (_SPREAD_MIN * np.sqrt(2 * np.pi))
    ends = (1 - _ANY_TIME_SHARE) * usual + _ANY_TIME_SHARE / 1440
    sets_out = (1 + (lefts - min(search, duty)) / _STEP_MIN).clip(0, 1)
    chances = np.cumsum(ends * sets_out, axis=1)
    return lefts, chances / chances[:, -1:] + np.arange(len(now))[:, None]
