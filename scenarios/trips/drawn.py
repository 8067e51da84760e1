"""Trips that are drawn: between random nodes, or from origin-destination volumes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..limits import within_limit
from ..network.network import Network
from ..network.routes import Route, Routes, fastest_routes
from ..settings import TripSettings
from ..sites.sites import Sites
from .days import DAY_MIN, ONE_DAY, Calendar, on_its_day, spread_over
from .legs import cut_legs
from .trips import Trips, default_buffers, make_trips, numbered

_BATCH = 1000  # pairs routed at once: fewer calls, or less wasted on a small draw
_HOPELESS = 20_000  # pairs tried in vain; more find rarer routes, and delay the error
# The trips that stand for all days, unless there are more pairs: truer sites, or a quicker choice.
_FEWEST_TYPICAL, _MOST_TYPICAL = 8000, 100_000


@dataclass(frozen=True, eq=False)
class RandomTrips:
    """Trips with a route that has enough sites between its ends for the buffer."""

    sites: Sites
    settings: TripSettings

    def given(self) -> Trips:
        count = self.settings.random or 0
        settings = self.settings
        places, times = _rng(settings, 0), _rng(settings, 1)
        trips = self._drawn(count, places, times, max(_BATCH, count), settings.spread_min)
        return replace(trips, calendar=spread_over(settings.spread_min))

    def day(self, rng: np.random.Generator, *_: object) -> Trips:
        return self._drawn(self._count, rng, rng, self._count * 9 // 8 + 50, self._span)

    def typical(self, rng: np.random.Generator) -> tuple[Trips, Floats]:
        count = int(np.clip(self._count, _FEWEST_TYPICAL, _MOST_TYPICAL))
        trips = self._drawn(count, rng, rng, count * 9 // 8, self._span)
        return trips, np.full(count, self._count / count)

    @property
    def _count(self) -> int:
        """The trips of one day."""
        every = (self.settings.random or 0) * (1 + self.settings.growth)
        return max(1, round(every / spread_over(self.settings.spread_min).worth))

    @property
    def _span(self) -> float:
        return min(self.settings.spread_min, DAY_MIN)

    def _drawn(
        self,
        count: int,
        places: np.random.Generator,
        times: np.random.Generator,
        batch: int,
        span: float,
    ) -> Trips:
        sites, network, settings = self.sites, self.sites.network, self.settings
        ends: list[tuple[int, int]] = []
        paths: list[Route] = []
        tried_in_vain = 0
        while len(paths) < count:
            pairs = places.integers(len(network.ids), size=(batch, 2))
            tried_in_vain += len(pairs)
            pairs = pairs[network.piece[pairs[:, 0]] == network.piece[pairs[:, 1]]]
            found = fastest_routes(network, pairs[:, 0], pairs[:, 1])
            number = {path: at for at, path in enumerate(dict.fromkeys(filter(None, found)))}
            routes = Routes.of(list(number))
            # Scaled-up buffers are waited out in long stays, and must not change the draw.
            buffers = default_buffers(routes.minutes(network), settings)
            buffers /= max(1, settings.buffer_scale)
            fits = cut_legs(routes, sites).rest_on_offer(sites) >= buffers
            for pair, path in zip(pairs.tolist(), found, strict=True):
                if path and (fits[number[path]] or network.is_gateway[pair[1]]):
                    ends.append(pair)
                    paths.append(path)
                    tried_in_vain = 0
            if tried_in_vain >= _HOPELESS * (1 + 10 * bool(paths)):
                raise InputError(
                    f"trips.random: found no route in {network.name} with enough sites between its "
                    "ends. Add sites, raise sites.rest_min, or lower trips.buffer_min or "
                    "trips.buffer_share."
                )
        origin, destination = np.array(ends[:count]).T
        depart = np.floor(_departures(count, settings, span, times))
        return make_trips(
            network,
            None,
            (origin, destination),
            Routes.distinct(paths[:count]),
            (depart, np.nan),
            settings,
        )


@dataclass(frozen=True, eq=False)
class Volumes:
    """The trips that are expected, by pair of nodes and perhaps by hour, on one day or several."""

    network: Network
    settings: TripSettings
    origin: Ints
    destination: Ints
    expected: Floats
    hour: Floats | None
    span: float  # of the departures, in minutes
    calendar: Calendar
    day_of: Ints  # each row's day, where they have hours
    routes: Routes | None = None  # by row, unless each is the fastest between its two nodes

    def given(self) -> Trips:
        """Each pair gets its expected number of trips, rounded up or down at random."""
        rng = _rng(self.settings, 0)
        expected = self.expected
        order = rng.permutation(len(expected))
        counts = np.zeros(len(expected), dtype=np.int64)
        counts[order] = np.diff(np.floor(np.cumsum(expected[order]) + rng.random()), prepend=0)
        rows = np.flatnonzero(counts)
        times = _rng(self.settings, 1) if self.hour is None else rng
        trips = self._leaving(self._one_for_each(rows), rows, counts[rows], times, self.span)
        return replace(trips, calendar=self.calendar)

    def day(self, rng: np.random.Generator, *_: object) -> Trips:
        """One of the whole days, drawn by lot. Each pair's number of trips is Poisson."""
        expected = self._a_day
        if self.hour is not None and len(whole := self.calendar.whole) > 1:
            expected = expected * len(whole) * (self.day_of[self._pairs[0]] == rng.choice(whole))
        return self._on_one_day(rng.poisson(expected), rng)

    def typical(self, rng: np.random.Generator) -> tuple[Trips, Floats]:
        expected = self._a_day
        count = np.clip(expected.sum() / 4, _FEWEST_TYPICAL / 2, _MOST_TYPICAL)
        copies = np.ceil(count * expected / expected.sum()).astype(np.int64)
        return self._on_one_day(copies, rng), (expected / copies).repeat(copies)

    @property
    def _a_day(self) -> Floats:
        """For each of the `_pairs`, its trips on the mean whole day."""
        days = self.calendar.worth if self.hour is None else len(self.calendar.whole)
        return self.expected[self._pairs[0]] * (1 + self.settings.growth) / days

    def _on_one_day(self, counts: Ints, rng: np.random.Generator) -> Trips:
        rows, one_each = self._pairs
        span = self.span if self.calendar == ONE_DAY else DAY_MIN
        trips = self._leaving(one_each, rows, counts, rng, span)
        depart = on_its_day(trips.depart_min, trips.day)
        return replace(trips, depart_min=depart, day=np.zeros_like(trips.day))

    @cached_property
    def _pairs(self) -> tuple[Ints, Trips]:
        """The rows of whole days, and a trip for each."""
        rows = np.flatnonzero(self.expected * self.calendar.is_whole(self.day_of))
        return rows, self._one_for_each(rows)

    def _one_for_each(self, rows: Ints) -> Trips:
        ends = self.origin[rows], self.destination[rows]
        routing = (
            Routes.distinct(fastest_routes(self.network, *ends))
            if self.routes is None
            else (self.routes.chosen(rows), np.arange(len(rows)))
        )
        return make_trips(
            self.network, None, ends, routing, (np.zeros(len(rows)), np.nan), self.settings
        )

    def _leaving(
        self, trips: Trips, rows: Ints, counts: Ints, rng: np.random.Generator, span: float
    ) -> Trips:
        which = np.arange(len(rows)).repeat(counts)
        settings = self.settings
        within_limit(
            "The trips", int(np.diff(trips.routes.starts)[trips.route] @ counts), "legs of trips"
        )
        depart = (
            _departures(len(which), settings, span, rng)
            if self.hour is None
            else settings.start_min + 60 * (self.hour[rows[which]] + rng.random(len(which)))
        )
        return replace(
            trips.chosen(which, numbered(len(which))),
            depart_min=np.floor(10 * depart) / 10,
            day=self.day_of[rows[which]],
        )


def _rng(settings: TripSettings, purpose: int) -> np.random.Generator:
    return np.random.default_rng([settings.seed, purpose])


def _departures(
    count: int, settings: TripSettings, span: float, rng: np.random.Generator
) -> Floats:
    """By the profile if there is one, and otherwise evenly over this span."""
    if settings.profile is None:
        return settings.start_min + rng.random(count) * span
    shares = np.array(settings.profile) / sum(settings.profile)
    return settings.start_min + 60 * (rng.choice(24, count, p=shares) + rng.random(count))
