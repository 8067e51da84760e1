"""How long a drive takes, with the day's delays, incidents and congestion."""

import numpy as np

from ...scenarios import Floats
from .compiling import step
from .records import Records

_REAL, _ROAD = 0, 1  # the rows of a clock's marks; it has none where there is no congestion


@step
def reached_at(
    driving: Floats, holds: Records, clock: Floats, here: int, there: int, now: float
) -> float:
    """When a truck that leaves one position now reaches another."""
    offset = road_at(clock, now) - driving[here]
    at = np.searchsorted(holds["position"], here, side="right") if len(holds) else 0
    while at < len(holds) and holds[at]["position"] <= there:
        hold = holds[at]
        if hold["begin"] <= offset + driving[hold["position"]] < hold["end"]:
            offset = hold["end"] - driving[hold["position"]]
        at += 1
    return real_at(clock, offset + driving[there])


@step
def road_at(clock: Floats, real: float) -> float:
    return _between(real, clock[_REAL], clock[_ROAD]) if clock.size else real


@step
def real_at(clock: Floats, road: float) -> float:
    return np.rint(_between(road, clock[_ROAD], clock[_REAL])) if clock.size else road


@step
def _between(value: float, marks: Floats, others: Floats) -> float:
    at = min(max(int(np.searchsorted(marks, value, side="right")), 1), len(marks) - 1)
    slope = (others[at] - others[at - 1]) / (marks[at] - marks[at - 1])
    return slope * (value - marks[at - 1]) + others[at - 1]
