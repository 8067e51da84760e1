"""Driving-time rules, simplified to breaks and nights of one length."""

from typing import NamedTuple

from .arrays import ticks

ENDLESS = 2**60
PRESETS = {"japan": (240, 30), "eu": (270, 45), "us": (480, 30)}  # longest drive, and break
# A day's driving, a day's duty, and the night.
DAILY = {"japan": (540, 780, 660), "eu": (540, 780, 660), "us": (660, 840, 600)}
GRACE = {"japan": 30}  # beyond the longest drive, where a site is full; no plan counts on it
# Of a split break: the least first part, and the least part that ends it.
PARTS = {"japan": (10, 10), "eu": (15, 30)}


class Rule(NamedTuple):
    """In ticks."""

    limit: int
    pause: int  # the length of a break
    margin: int  # by which a plan stays below each limit
    day: int = ENDLESS  # the driving between two nights
    duty: int = ENDLESS  # the time between two nights
    night: int = 0
    grace: int = 0  # see `GRACE`
    first_part: int = ENDLESS  # see `PARTS`
    last_part: int = 0

    @classmethod
    def of(cls, *minutes: float) -> "Rule":
        return cls(*ticks(minutes).tolist())


NO_RULE = Rule(limit=ENDLESS, pause=0, margin=0)
