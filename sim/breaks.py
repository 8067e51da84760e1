"""How a driver keeps to a driving-time rule. Delay counts as driving."""

import math

from .road import Road
from .stops import Stops


class Tachograph:
    """One truck's driving since its last break."""

    def __init__(
        self, road: Road, stops: Stops, truck: int, free: bool, shoulders: list[float]
    ) -> None:
        self._road, self._stops, self._truck, self._free = road, stops, truck, free
        self._limit, self._pause, _ = road.journeys.scenario.rule
        self._driven = float(road.journeys.driven[truck])
        self._shoulders = shoulders  # rows of: truck, time, and the planned position by then
        self._overdue = False  # a break was refused

    def drive(self, here: int, there: int, now: float) -> float:
        """When the truck gets there, with a break on the shoulder whenever it is at the limit."""
        took, done = self._road.drive(self._truck, here, there, now) - now, 0.0
        while self._driven + took - done > self._limit:
            done += self._limit - self._driven
            planned = self._road.journeys.planned
            self._shoulders += (
                self._truck,
                now + done,
                planned[here] + done / took * (planned[there] - planned[here]),
            )
            now, self._driven, self._overdue = now + self._pause, 0, False
        self._driven += took - done
        return now + took

    def stay(self, stop: int, now: float, wanted: bool, rigid: bool) -> float:
        """How long the driver wants to stay. `wanted` is whether they would stop without a rule."""
        stops, limit, pause = self._stops, self._limit, self._pause
        to_next, to_end = (self._takes(ahead[stop], now) for ahead in (stops.to_next, stops.to_end))
        scheduled = not self._free and stops.is_break[stop]
        needed, needed_after = (
            max(0, math.ceil(driving / limit) - 1) for driving in (self._driven + to_end, to_end)
        )
        if needed:
            must = self._driven > 0 and self._driven + to_next > limit
            if must or scheduled or self._overdue or (self._free and needed_after < needed):
                self._overdue = True
                spare = stops.latest[stop] - now - pause * needed_after
                return max(pause, stops.rest[stop] if rigid else min(stops.rest[stop], spare))
        length = max(pause * scheduled, stops.rest[stop]) * wanted
        return length if rigid else min(length, stops.latest[stop] - now - pause * needed)

    def stood(self, stay: float) -> None:
        if stay >= self._pause:
            self._driven, self._overdue = 0, False

    def _takes(self, driving: float, now: float) -> float:
        clock = self._road.clock
        return clock.to_real(clock.to_road(now) + driving) - now
