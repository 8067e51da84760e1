"""Driving-time rules, simplified to unsplit breaks and nights of one length."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Ints, ticks

ENDLESS = 2**60
PRESETS = {"japan": (240, 30), "eu": (270, 45), "us": (480, 30)}  # longest drive, and break
# A day's driving, a day's duty, and the night.
DAILY = {"japan": (540, 780, 660), "eu": (540, 780, 660), "us": (660, 840, 600)}
GRACE = {"japan": 30}  # beyond the longest drive, where a site is full; no plan counts on it


class Rule(NamedTuple):
    """In ticks."""

    limit: int
    pause: int  # the length of a break
    margin: int  # by which a plan stays below each limit
    day: int = ENDLESS  # the driving between two nights
    duty: int = ENDLESS  # the time between two nights
    night: int = 0

    @classmethod
    def of(cls, *minutes: float) -> "Rule":
        return cls(*ticks(minutes).tolist())

    def stopping(self, driving: Any, left: Any) -> tuple[Ints, Ints]:
        """The fewest nights, and then breaks, that so much driving needs if it can stop anywhere.

        `left` is what remains at first of the longest drive, the day's driving and the duty.
        """
        if not self.night:
            breaks = np.maximum(0, -((left[0] - driving) // self.limit))
            return np.zeros_like(breaks), breaks
        first, later = self._gains(*left), self._gains(self.limit, self.day, self.duty)
        nights = np.maximum(0, -((sum(first) - driving) // sum(later)))
        short, breaks = driving - first[0] - nights * later[0], np.zeros_like(nights)
        # Breaks go where they gain most: each gain can be had on the first day, or on any other.
        gains = np.stack(np.broadcast_arrays(*first[1:], *later[1:], nights)[:-1])
        times = np.stack([np.ones_like(nights)] * len(first[1:]) + [nights] * len(later[1:]))
        order = np.argsort(-gains, axis=0, kind="stable")
        for gain, most in zip(
            *(np.take_along_axis(v, order, 0) for v in (gains, times)), strict=True
        ):
            taken = np.clip(-(-short // np.maximum(gain, 1)), 0, most) * (gain > 0)
            short, breaks = short - taken * gain, breaks + taken
        return nights, breaks

    def _gains(self, stretch: Any, day: Any, duty: Any) -> list[Any]:
        """The driving of one day with no break, and what each further break adds to it."""
        totals = [np.minimum(stretch, np.minimum(day, duty))]
        for breaks in range(1, self.day // self.limit + 2):
            most = np.minimum(
                stretch + breaks * self.limit, np.minimum(day, duty - breaks * self.pause)
            )
            totals.append(np.maximum(totals[-1], most))
        return [totals[0], *(after - before for before, after in pairwise(totals))]


NO_RULE = Rule(limit=ENDLESS, pause=0, margin=0)
