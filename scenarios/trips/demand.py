"""Where the trips of unseen days come from."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from ..arrays import Floats, Ints, ranges
from ..errors import InputError
from ..limits import within_limit
from ..settings import TripSettings
from .days import ONE_DAY, on_its_day
from .trips import Trips

SHIFT_MIN = 30  # a copy of a trip leaves up to so much earlier or later


class Demand(Protocol):
    def day(self, rng: np.random.Generator, number: int, reported: bool, /) -> Trips:
        """The trips of one day, among those that are reported or those that are chosen on."""

    def typical(self, rng: np.random.Generator, /) -> tuple[Trips, Floats]:
        """Trips that stand for the days that are chosen on, and how often a day each comes."""


@dataclass(frozen=True, eq=False)
class Dates:
    """A table of several whole days. They alternate between a training set and a test set."""

    trips: Trips

    def of(self, reported: bool) -> Ints:
        """The days of the test set, which has the last one, or else of the training set."""
        return np.array(self.trips.calendar.whole)[::-1][int(not reported) :: 2][::-1]

    def day(self, _: np.random.Generator, number: int, reported: bool) -> Trips:
        dates = self.of(reported)
        return self.overlaid(dates[[number % len(dates)]])

    def typical(self, _: np.random.Generator) -> tuple[Trips, Floats]:
        trips = self.overlaid(self.of(reported=False))
        return trips, np.full(len(trips), 1 / len(self.of(reported=False)))

    def on(self, dates: Ints) -> Trips:
        """The trips of these days, at their own times."""
        trips = self.trips.chosen(np.flatnonzero(np.isin(self.trips.day, dates)))
        calendar = replace(self.trips.calendar, whole=tuple(dates.tolist()), worth=len(dates))
        return replace(trips, calendar=calendar)

    def overlaid(self, dates: Ints) -> Trips:
        """The trips of these days, all on one day."""
        trips = self.on(dates)
        depart = on_its_day(trips.depart_min, trips.day)
        return replace(trips, depart_min=depart, day=np.zeros_like(trips.day), calendar=ONE_DAY)


@dataclass(frozen=True, eq=False)
class Resampled:
    """One day's table. On another day each of its trips comes once on average, a little shifted."""

    trips: Trips

    def day(self, rng: np.random.Generator, *_: object) -> Trips:
        counts = rng.poisson(1, len(self.trips))
        which = np.arange(len(self.trips)).repeat(counts)
        copy = ranges(np.ones_like(counts), counts)[1]
        ids = [
            self.trips.ids[trip] + (f"{self._mark}{number}" if number > 1 else "")
            for trip, number in zip(which.tolist(), copy.tolist(), strict=True)
        ]
        trips = self.trips.chosen(which, ids)
        shift = rng.integers(-SHIFT_MIN, SHIFT_MIN + 1, len(which))
        return replace(trips, depart_min=np.abs(trips.depart_min + shift))

    def typical(self, _: np.random.Generator) -> tuple[Trips, Floats]:
        return self.trips, np.ones(len(self.trips))

    @cached_property
    def _mark(self) -> str:
        """What parts a trip's id from the number of its copy, as in "T7#2". No id holds it."""
        return "#" * (1 + max(name.count("#") for name in self.trips.ids))


def demand_of(trips: Trips) -> Demand:
    """The unseen days of a table of trips, which are made from its whole days."""
    if trips.dates > 1:
        return Dates(trips)
    if trips.calendar == ONE_DAY:
        return Resampled(trips)
    return Resampled(Dates(trips).overlaid(np.array(trips.calendar.whole)))


def grown(trips: Trips, settings: TripSettings) -> Trips:
    """The trips, followed by copies of some for growth. Saved plans still fit the first ones.

    A copy belongs to the day of its original, wherever its shift takes it. A growth below 0 drops
    trips at random, but never all.
    """
    extra = round(len(trips) * settings.growth)
    within_limit("trips.growth", len(trips) + extra, "trips")
    rng = np.random.default_rng([settings.seed, 2])
    if extra < 0:
        kept = np.sort(rng.permutation(len(trips))[: max(1, len(trips) + extra)])
        return replace(trips.chosen(kept), calendar=trips.calendar)
    copied = np.resize(rng.permutation(len(trips)), extra)
    names = [f"{trips.ids[trip]}+{1 + n // len(trips)}" for n, trip in enumerate(copied.tolist())]
    if clashing := set(names) & set(trips.ids):
        raise InputError(
            f'trips.growth needs the id "{min(clashing)}" for a copy. Rename that trip.'
        )
    every = np.append(np.arange(len(trips)), copied)
    shift = np.append(np.zeros(len(trips)), rng.integers(-SHIFT_MIN, SHIFT_MIN + 1, extra))
    copies = trips.chosen(every, (*trips.ids, *names))
    return replace(copies, depart_min=np.abs(copies.depart_min + shift), calendar=trips.calendar)
