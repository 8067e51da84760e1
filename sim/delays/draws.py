"""The random delays of a day. They depend on the seed and the day, never on the plan."""

from collections.abc import Callable
from enum import IntEnum
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...scenarios import (
    HOUR,
    TICKS_PER_MIN,
    Floats,
    InputError,
    Ints,
    gather,
    offsets,
    owners,
    ticks,
)
from ..driver_rules.records import HOLD, Records
from ..journeys import Journeys
from ..road_clock import RoadClock
from .road import Road

DelayModel = Callable[[np.random.Generator, pd.DataFrame], ArrayLike]
"""Given a generator and a day's legs, the minutes of delay on each leg."""

_LEGS_AT_ONCE = 100_000  # which saves memory, and changes no draw


class Days(IntEnum):
    """Separate series of days, so that nothing is judged on the days that it was fitted to."""

    REPORTED = 0
    CHOOSING = 1
    PRICING = 2
    RESERVE = 3
    LATENESS = 4


class Delays:
    def __init__(self, journeys: Journeys, model: DelayModel | None) -> None:
        self.journeys = journeys
        self.model = model
        self.settings = journeys.scenario.settings.sim
        last = np.maximum(journeys.expected, journeys.deadline)
        self.clock = RoadClock(self.settings.congestion, int(last.max(initial=0)))

    def draw(self, series: Days, day: int) -> Road:
        journeys, settings = self.journeys, self.settings

        def source(number: int) -> np.random.Generator:
            """Each source has its own generator, so switching one on leaves the others alone."""
            return np.random.default_rng([settings.seed, series, day, number])

        minutes = self.everyday(source(0))
        if settings.slow_day_share:
            slow = source(1).random(len(journeys.scenario.trips.routes)) < settings.slow_day_share
            minutes += (
                slow[journeys.route][journeys.truck] * settings.slow_day_delay * journeys.minutes
            )
        driving = journeys.planned.copy()
        delay = np.cumsum(minutes, out=minutes)
        delay *= TICKS_PER_MIN
        np.add(driving[1:], np.rint(delay, out=delay), out=driving[1:], casting="unsafe")
        start = journeys.depart
        if settings.late_start_min:
            start = start + ticks(source(2).exponential(settings.late_start_min, len(start)))
        ignoring = np.zeros(len(start), dtype=bool)
        if settings.ignore_share:
            ignoring = source(3).random(len(start)) < settings.ignore_share
        holds = np.zeros(0, HOLD)
        if settings.incidents_per_day and len(start):
            holds = self._incidents(source(4))
        lots = np.zeros(len(start), dtype=np.int64)
        if journeys.scenario.rule.pause:
            lots = source(5).integers(1 << 32, size=len(journeys.scenario.trips))[journeys.trips]
        beyond = np.zeros_like(lots)
        if journeys.scenario.rule.pause and not journeys.is_due.all():
            drawn = source(6).exponential(
                journeys.scenario.beyond_min, len(journeys.scenario.trips)
            )
            beyond = ticks(drawn)[journeys.trips] * ~journeys.is_due
        taken_early = np.zeros(len(start), dtype=bool)
        if share := journeys.scenario.settings.trips.received_early_share:
            taken_early = source(7).random(len(journeys.scenario.trips))[journeys.trips] < share
        return Road(
            journeys, self.clock, start, driving, ignoring, taken_early, lots, beyond, holds
        )

    def everyday(self, rng: np.random.Generator) -> Floats:
        """Minutes of delay on each leg, from the user's model or else from the gamma."""
        if self.model is None:
            planned = self.journeys.planned
            minutes = np.empty(len(planned) - 1)
            for at in range(0, len(minutes), _LEGS_AT_ONCE):
                driven = np.diff(planned[at : at + _LEGS_AT_ONCE + 1]) / TICKS_PER_MIN
                minutes[at : at + _LEGS_AT_ONCE] = self.gamma(rng, driven)
            return minutes
        legs = self.journeys.table
        minutes = np.array(self.model(rng, legs.copy(deep=False)), dtype=float)
        if minutes.shape != (len(legs),):
            raise InputError(
                f"The delay model returned the shape {minutes.shape}. "
                f"It must return one number for each of the {len(legs):,} legs."
            )
        if not (np.isfinite(minutes) & (minutes >= -self.journeys.minutes)).all():
            raise InputError(
                "The delay model returned a delay that is not a number, or that would make a "
                "leg take less than no time. Return minutes of delay."
            )
        return minutes

    def gamma(self, rng: np.random.Generator, minutes: Floats) -> Floats:
        mean, variance = self.settings.delay_mean, self.settings.delay_variance
        if not (mean and variance):
            return mean * minutes
        return variance / mean * rng.standard_gamma(mean**2 / variance * minutes)

    @property
    def by_chance(self) -> bool:
        """Whether one day can differ from another."""
        sim = self.settings
        return self.model is not None or bool(
            (sim.delay_mean and sim.delay_variance)
            or (0 < sim.slow_day_share < 1 and sim.slow_day_delay)
            or 0 < sim.ignore_share < 1
            or 0 < self.journeys.scenario.settings.trips.received_early_share < 1
            or sim.late_start_min
            or sim.incidents_per_day
        )

    def slow_days(self, rng: np.random.Generator, minutes: Floats) -> Floats:
        """What slow days add to separate drives of so many minutes."""
        slow = rng.random(len(minutes)) < self.settings.slow_day_share
        return slow * self.settings.slow_day_delay * minutes

    def incident_waits(self, rng: np.random.Generator, minutes: Floats) -> Floats:
        """The waits of separate drives that pass the ends of links of so many minutes in all."""
        settings = self.settings
        blocked_share = settings.incidents_per_day * settings.incident_min / 1440
        met = rng.poisson(blocked_share * minutes / self._arc_minutes.sum())
        # A truck is likelier to meet a long incident, and waits for a random part of it.
        mu, sigma = self._log_length
        waits = rng.lognormal(mu + sigma**2, sigma, met.sum()) * rng.random(met.sum())
        return np.bincount(owners(offsets(met)), waits, len(minutes)).astype(float)

    def _incidents(self, rng: np.random.Generator) -> Records:
        """Incidents fall on links in proportion to their driving time, and block their far end."""
        journeys = self.journeys
        opens, before = self._windows
        count = rng.poisson(self.settings.incidents_per_day * before[-1] / (24 * HOUR))
        begin = np.sort(rng.uniform(0, before[-1], count))
        window = np.searchsorted(before[:-1], begin, side="right") - 1
        begin = (begin + (opens - before[:-1])[window]).round()
        end = begin + np.rint(rng.lognormal(*self._log_length, count) * TICKS_PER_MIN)
        arc = rng.choice(
            len(self._arc_minutes), count, p=self._arc_minutes / self._arc_minutes.sum()
        )
        by_arc, exits = self._exits
        starts, at = gather(by_arc, arc)
        leg = exits[at]
        incident = owners(starts)
        kept = np.flatnonzero(journeys.depart[journeys.truck[leg]] < end[incident])
        kept = kept[np.argsort(leg[kept], kind="stable")]
        holds = np.empty(len(kept), HOLD)
        incident = incident[kept]
        holds["position"] = leg[kept] + 1
        holds["begin"], holds["end"] = (
            np.rint(self.clock.to_road(at))[incident] for at in (begin, end)
        )
        return holds

    @cached_property
    def _windows(self) -> tuple[Ints, Ints]:
        """The spans within a day of some trip: when each opens, and the length of those before."""
        opens = np.sort(self.journeys.depart) - 24 * HOUR
        closes = np.sort(self.journeys.expected) + 24 * HOUR
        apart = opens[1:] > closes[:-1]
        opens = opens[np.append(True, apart)]
        closes = closes[np.append(apart, True)]
        return opens, offsets(closes - opens)

    @cached_property
    def _log_length(self) -> tuple[float, float]:
        variance = np.log1p((self.settings.incident_sd_min / self.settings.incident_min) ** 2)
        return np.log(self.settings.incident_min) - variance / 2, np.sqrt(variance)

    @cached_property
    def _arc_minutes(self) -> Floats:
        minutes = self.journeys.scenario.network.minutes.ravel()
        return np.where(np.isfinite(minutes), minutes + 1e-9, 0)

    @cached_property
    def _exits(self) -> tuple[Ints, Ints]:
        """By arc, the legs with which trucks reach its end."""
        legs = self.journeys.scenario.legs
        # Several sites at one node have a leg each, and only the first of them leaves the link.
        again = np.append(False, (legs.arc[1:] == legs.arc[:-1]) & (legs.share[:-1] == 1))
        again[legs.starts[:-1][np.diff(legs.starts) > 0]] = False
        exits = np.flatnonzero(((legs.share == 1) & ~again[: len(legs.arc)])[self.journeys.leg])
        arc = legs.arc[self.journeys.leg[exits]]
        by_arc = offsets(np.bincount(arc, minlength=len(self._arc_minutes)))
        return by_arc, exits[np.argsort(arc, kind="stable")]
