"""The places and spans of time for which figures are kept."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...scenarios import HOUR, TICKS_PER_MIN, Dates, Floats, Frozen, Ints, Volumes
from ..corridors.use import CorridorUse
from ..journeys import Journeys, lay_journeys

# More spans and cells show finer times, and take more memory on every day.
_SPANS_MIN, _MOST_SPANS = (5, 10, 15, 30, 60, 120, 360, 720, 1440), 150
_MOST_STREET_CELLS, _MOST_HOURS = 1_000_000, 1000  # or an hour for each truck, if that is more
_LATE_MIN = 60  # a truck later than this is counted in one long span, which saves memory


@dataclass(frozen=True, eq=False)
class Grid(Frozen):
    streets: Ints  # the nodes that are destinations
    hours: Floats  # edges, in ticks
    spans: Floats  # the finer edges for the sites; they go on a while after the last due time
    last_due: int
    period: int  # if the day repeats, only what happens within one counts
    corridors: CorridorUse

    def spans_until(self, latest: float) -> Floats:
        """With one span more, of whole steps, for any truck that is later still."""
        if self.period:
            return self.spans
        last = self.spans[-1]
        step = self.spans[1] - self.spans[0]
        return np.append(self.spans, last + step * max(1, (latest - last) // step + 1))

    @classmethod
    def of(cls, journeys: Journeys, weights: Floats, typical: bool) -> Self:
        """If these journeys are only `typical`, others may go anywhere, and at other times.

        `weights` says how often a day each of the scenario's trips comes.
        """
        scenario, period = journeys.scenario, journeys.scenario.period
        streets = np.unique(scenario.trips.destination[journeys.trips])
        first = int(journeys.depart.min())
        last = int(journeys.expected.max()) + 1
        if typical:
            first, last = _of_any_day(journeys)
        if typical and not isinstance(scenario.demand, Volumes):  # whose typical day has every pair
            streets = np.arange(len(scenario.network.ids))
        first, last = (0, period) if period else (first, last)

        def edges(width: int, more: int = 0) -> Floats:
            return np.arange(first // width, -(-last // width) + 1 + more) * float(width)

        needed = (last - first) / TICKS_PER_MIN / _MOST_SPANS
        span = next((span for span in _SPANS_MIN if span >= needed), 1440 * int(needed // 1440 + 1))
        most = min(_MOST_STREET_CELLS / len(streets), max(_MOST_HOURS, len(journeys.trips)))
        hours = 1 + int((last - first) // HOUR // most)
        overrun = 0 if period else _LATE_MIN + scenario.sites.rest_min.max(initial=0)
        spans = edges(span * TICKS_PER_MIN, min(int(overrun // span), _MOST_SPANS))
        return cls(
            streets, edges(hours * HOUR), spans, last, period, CorridorUse(scenario, weights)
        )


def _of_any_day(typical: Journeys) -> tuple[int, int]:
    """The first departure and the last due time of all the unseen days."""
    scenario = typical.scenario
    if isinstance(dates := scenario.demand, Dates):
        every = dates.overlaid(np.array(dates.trips.calendar.whole))
        journeys = lay_journeys(replace(scenario, trips=every), scenario.settings.sim.delay_mean)
        first, last = journeys.depart.min(), journeys.expected.max()
    else:  # the longest trip may leave last
        first = typical.depart.min()
        last = typical.depart.max() + (typical.expected - typical.depart).max()
    return max(0, int(first) - HOUR), int(last) + 1 + HOUR
