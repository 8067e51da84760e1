"""Congestion by time of day, as a road clock that runs slow while traffic does.

On that clock driving times simply add up, whenever a truck sets out, and nobody overtakes.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..scenarios import HOUR

_MARGIN_HOURS = 24 * 30  # beyond it, driving has the day's mean pace; more slows each look-up


class RoadClock:
    def __init__(self, congestion: Sequence[float] | None, latest: int) -> None:
        self.congested = any(congestion or ())
        hours = np.arange(-_MARGIN_HOURS, latest // HOUR + _MARGIN_HOURS)
        pace = 1 / (1 + np.array(congestion or [0] * 24))
        lengths = np.append(np.full(len(hours), HOUR), 2.0**60)  # the last stands for ever after
        self._real = hours[0] * HOUR + np.cumsum([0, *lengths])
        self._road = np.cumsum([0, *(lengths * np.append(pace[hours % 24], pace.mean()))])
        # For the replay, which has none where there is no congestion.
        self.marks = np.array([self._real, self._road] if self.congested else [[], []])

    def to_road(self, real: Any) -> Any:
        return np.interp(real, self._real, self._road) if self.congested else real

    def to_real(self, road: Any) -> Any:
        return np.rint(np.interp(road, self._road, self._real)) if self.congested else road
