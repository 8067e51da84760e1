"""The open sites ahead of a truck, as a driver counts breaks by them."""

import math
from collections.abc import Sequence
from typing import NamedTuple


class Ahead(NamedTuple):
    left: list[float]  # the planned driving from each to the destination, and then 0
    way_in: float  # the driving from the road to a bay

    def to_next(self, at: int) -> float:
        """The driving to the next bay, or to the destination."""
        return self.left[at] - self.left[at + 1] + self.way_in * (at + 2 < len(self.left))

    def cannot_go_on(self, at: int, reach: float, fresh: float, limit: float) -> bool:
        """Whether a stop here is the last chance to spare one on the shoulder."""
        gap = self.to_next(at)
        if gap <= reach:
            return False
        return gap <= limit or math.ceil((gap - reach) / fresh) >= math.ceil(gap / fresh)

    def fewest(self, at: int, reach: float, fresh: float) -> int:
        """The breaks still needed, each at the furthest open site in reach, or on the shoulder."""
        left, here, breaks, fresh = self.left, float(self.left[at]), 0, max(1, fresh)
        while here > reach:
            passed = at
            while left[at + 1] >= here - reach + self.way_in:
                at += 1
            gains = left[at] < here or (at > passed and reach < fresh)  # a second site in one place
            helps = gains and left[at] - left[at + 1] <= fresh
            here, reach, breaks = left[at] if helps else here - reach, fresh, breaks + 1
        return breaks

    def fewest_by_access(
        self, at: int, reach: float, fresh: float, ways_in: Sequence[float]
    ) -> float:
        """As `fewest`, with each site's own way in and out. Infinite if one is on the shoulder."""
        later = list(zip(self.left[at + 1 : -1], ways_in[at + 1 :], strict=True))
        edge, breaks = self.left[at] - reach, 0  # the driving that is left beyond its reach
        while edge > 0:
            onward = (left + way - fresh for left, way in later if left - way >= edge)
            if (further := min(onward, default=edge)) >= edge:
                return math.inf
            edge, breaks = further, breaks + 1
        return breaks
