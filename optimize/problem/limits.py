"""How far a truck may drive along its route, and the least stopping that takes it to the end."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from ...scenarios import ENDLESS, Rule, after_driving, after_stop, clock_with, kind_of_stay

# The points of the route at which the longest drive, the day's driving and the duty run out.
Limits = tuple[int, int, int]
FREE: Limits = ENDLESS, ENDLESS, ENDLESS


def limits_after(rule: Rule, limits: Limits, at: int, access: int, stay: int) -> Limits:
    """The limits after a stay at this point of the route, by the driver's clock."""
    clock = clock_with(rule, limits[0], limits[1], limits[2])
    kind = kind_of_stay(rule, clock, stay)
    in_the_bay = after_driving(clock, at + access // 2)
    clock = after_driving(after_stop(rule, in_the_bay, kind), access // 2)
    # A plan stays within each limit by the margin, which a stop that resets it takes anew.
    stretch = clock.stretch - rule.margin * kind.ends_stretch
    daily_margin = rule.margin * kind.ends_day
    return at + stretch, at + clock.day - daily_margin, at + clock.duty - daily_margin


class Stopping(NamedTuple):
    time: float  # infinite if the end cannot be reached
    nights: int = 0


class Course:
    """A route under a rule. Places are positions among its passes."""

    def __init__(
        self, at: list[int], access: list[int], usable: list[bool], end: int, rule: Rule
    ) -> None:
        self.at = at
        self.access = access
        self.end = end
        self.rule = rule
        self._usable = [place for place, fine in enumerate(usable) if fine]
        self._usable_at = [at[place] for place in self._usable]
        self._least_access = min(access, default=0)
        self._plain = not rule.night and not any(access)
        self._known: dict[tuple[int, Limits], Stopping] = {}

    def arrives(self, limits: Limits) -> bool:
        return min(limits) >= self.end

    def reaches(self, place: int, limits: Limits) -> bool:
        return self.at[place] + self.access[place] // 2 <= min(limits)

    def after(self, place: int, stay: int, limits: Limits) -> Limits:
        after = limits_after(self.rule, limits, self.at[place], self.access[place], stay)
        return after if self.rule.night else (after[0], ENDLESS, ENDLESS)

    def rounded(self, limits: Limits, time_left: int) -> Limits:
        """The same for all limits that allow the same, so that schedules share their states."""
        if self._plain:
            last = bisect_right(self.at, limits[0]) - 1
            return (
                FREE
                if limits[0] >= self.end
                else (self.at[last] if last >= 0 else -1, ENDLESS, ENDLESS)
            )
        spare = self.end + min(time_left, sum(self.access))
        reach, day, duty = limits
        return (
            ENDLESS if reach >= spare else reach,
            ENDLESS if day >= spare else day,
            ENDLESS if duty >= self.end + time_left else duty,
        )

    def least(self, place: int, limits: Limits) -> Stopping:
        """The breaks and nights, with their access, that must still follow this place."""
        if self.arrives(limits):
            return Stopping(0)
        if (place, limits) not in self._known:
            self._known[place, limits] = min(
                self._options(place, limits), default=Stopping(math.inf)
            )
        return self._known[place, limits]

    def _options(self, place: int, limits: Limits) -> Iterator[Stopping]:
        rule = self.rule
        for then in self._best_stops(place, limits):
            for stay in filter(None, (rule.pause, rule.night)):
                time, nights = self.least(then, self.after(then, stay, limits))
                yield Stopping(time + stay + self.access[then], nights + (stay == rule.night))

    def _best_stops(self, place: int, limits: Limits) -> Iterator[int]:
        """The furthest place in reach, and each nearer one that has a shorter access than those."""
        shortest = ENDLESS
        for index in reversed(range(bisect_right(self._usable_at, min(limits)))):
            then = self._usable[index]
            if then <= place or shortest == self._least_access:
                return
            if self.access[then] < shortest and self.reaches(then, limits):
                shortest = self.access[then]
                yield then
