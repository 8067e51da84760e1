"""The time that a driver keeps in hand: the `on_time` quantile of the delay still to come."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import scipy
from scipy.special import gammaincinv, ndtr, ndtri

from ...scenarios import TICKS_PER_MIN, Floats, Ints
from .draws import Days, Delays

# More of any of these gives a truer reserve, and a longer wait before the first day.
_GRID, _LINK_GRID, _DRAWS = 48, 12, 40_000  # lengths of drive, parts of a link, draws for each
_SAMPLED_VALUES, _FEWEST_DAYS, _MOST_DAYS = 30_000_000, 40, 2000  # for a user's delay model
# The quantiles that are tabulated beside `sim.on_time`, in standard deviations of a normal.
_DEVIATIONS = np.arange(-2, 4.3, 0.25)
_MOST_KEPT = 200_000  # quantiles; more spare computing them, and are slower to add to
_DAYS_FOR_ONE_DAY = 60  # of a user's model, where each unseen day needs its own


def gamma_reserve(minutes: Floats, mean: float, variance: float, on_time: float) -> Floats:
    """For drives of so many minutes, with no other source of delay."""
    if not (mean and variance):
        return mean * minutes
    return variance / mean * gammaincinv((mean**2 / variance * minutes).clip(1e-12), on_time)


class Reserve:
    def __init__(self, delays: Delays, like: "Reserve | None" = None) -> None:
        """That of an unseen day is `like` that of a typical one, and shares its table."""
        self._delays = delays
        self._journeys = delays.journeys
        self._settings = delays.settings
        self._occasional = bool(self._settings.slow_day_share or self._settings.incidents_per_day)
        self._like = like
        self._quantiles: dict[float, tuple[Floats, Floats]] = like._quantiles if like else {}
        self.by_route = delays.model is None  # all trucks of a route keep the same

    def latest_leave(self, legs: Ints, on_time: float | None = None) -> Floats:
        """The last moment at which a driver is content to leave the end of each of these legs."""
        journeys, clock = self._journeys, self._delays.clock
        truck = journeys.truck[legs]
        reserve = np.rint(self.after(legs, on_time) * TICKS_PER_MIN)
        due, deadline = (clock.to_road(each)[truck] for each in (journeys.due, journeys.deadline))
        return clock.to_real(np.minimum(due, deadline - reserve) - journeys.left(legs))

    def after(self, legs: Ints, on_time: float | None = None) -> Floats:
        """The reserve in minutes for the rest of the route after each of these legs."""
        minutes = self._journeys.left(legs) / TICKS_PER_MIN
        return self._quantile(minutes, self._behind(legs), legs, on_time)

    def at_origin(self, trucks: Ints, on_time: float | None = None) -> Floats:
        """The reserve in minutes for each of these trucks' whole routes."""
        journeys = self._journeys
        minutes = np.diff(journeys.planned[journeys.starts])[trucks] / TICKS_PER_MIN
        return self._quantile(minutes, 0 * minutes, len(journeys.leg) + trucks, on_time)

    def _quantile(
        self, minutes: Floats, behind: Floats, samples: Ints, on_time: float | None
    ) -> Floats:
        """For drives of so many minutes. Under a user's model they are columns of `_sampled`."""
        on_time = on_time or self._settings.on_time
        if not len(minutes):
            return np.zeros(0)
        if self._delays.model is not None:
            # This plotting position is exceeded by a new day with just the probability asked for.
            own = self._sampled[:, samples]
            return np.quantile(own, on_time, axis=0, method="weibull").astype(float)
        if self._occasional:
            deviations = np.full(len(minutes), ndtri(on_time))
            table = (self._like or self)._tabulated
            return table(np.column_stack([minutes, behind, deviations]))
        mean, variance = self._settings.delay_mean, self._settings.delay_variance
        if not (mean and variance):
            return mean * minutes
        shape = (mean**2 / variance * minutes).clip(1e-12)
        return variance / mean * self._gamma_quantile(shape, on_time)

    def _gamma_quantile(self, shapes: Floats, share: float) -> Floats:
        """They are slow to compute, and most come again on the next day, so they are kept."""
        known, values = self._quantiles.get(share, (np.array([np.inf]), np.zeros(1)))
        shapes, which = np.unique(shapes, return_inverse=True)
        at = np.searchsorted(known, shapes)
        found = values[at]
        new = known[at] != shapes
        found[new] = gammaincinv(shapes[new], share)
        if new.any() and len(known) < _MOST_KEPT:
            kept = np.insert(known, at[new], shapes[new]), np.insert(values, at[new], found[new])
            self._quantiles[share] = kept
        return found[which]

    def _behind(self, legs: Ints) -> Floats:
        """An incident holds trucks at its link's end, also those that rested part of the way."""
        has_incidents = self._settings.incidents_per_day > 0
        return self._journeys.into_link(legs) if has_incidents else np.zeros(len(legs))

    @cached_property
    def _tabulated(self) -> Callable[[Floats], Floats]:
        """By the minutes of driving left, those of the link that lie behind, and the quantile."""
        delays, journeys = self._delays, self._journeys
        longest = np.diff(journeys.planned[journeys.starts]).max(initial=0) / TICKS_PER_MIN
        furthest = self._behind(np.arange(len(journeys.leg))).max(initial=0)
        lengths = np.linspace(0, 1, _GRID) ** 2 * (longest + 1)
        behind = np.linspace(0, furthest, _LINK_GRID) if furthest else np.arange(2.0)
        rng = np.random.default_rng([0, Days.RESERVE])
        ahead = []
        for length in lengths:
            minutes = np.full(_DRAWS, length)
            sources = delays.gamma, delays.slow_days, delays.incident_waits
            ahead.append(sum(source(rng, minutes) for source in sources))
        deviations = np.union1d(_DEVIATIONS, ndtri(self._settings.on_time))
        ranks = np.rint(ndtr(deviations) * (_DRAWS - 1)).astype(np.int64)
        quantiles = [
            np.sort(np.array(ahead) + delays.incident_waits(rng, np.full(_DRAWS, minutes)))[
                :, ranks
            ]
            for minutes in behind
        ]
        table = np.maximum.accumulate(np.maximum.accumulate(quantiles), axis=1).swapaxes(0, 1)
        return scipy.interpolate.RegularGridInterpolator(
            (lengths, behind, deviations), table, bounds_error=False, fill_value=None
        )

    @cached_property
    def _sampled(self) -> Floats:
        """A user's model may differ by road and time, so the delay to come is sampled.

        There is a row for each day, and a column for each leg's end and then each truck's origin.
        """
        journeys = self._journeys
        legs = np.arange(len(journeys.leg))
        firsts = np.append(legs + 1, journeys.starts[:-1])
        ends = np.append(journeys.starts[journeys.truck + 1], journeys.starts[1:])
        left = (journeys.planned[ends] - journeys.planned[firsts]) / TICKS_PER_MIN
        behind = np.append(self._behind(legs), np.zeros(len(journeys)))
        days = int(np.clip(_SAMPLED_VALUES // max(1, len(left)), _FEWEST_DAYS, _MOST_DAYS))
        days = min(days, _DAYS_FOR_ONE_DAY) if self._like else days
        to_come = np.empty((days, len(left)), dtype=np.float32)
        for day in range(days):
            rng = np.random.default_rng([self._settings.seed, Days.RESERVE, day])
            total = np.append(0, np.cumsum(self._delays.everyday(rng)))
            to_come[day] = total[ends] - total[firsts]
            if self._occasional:
                to_come[day] += self._delays.slow_days(rng, left)
                to_come[day] += self._delays.incident_waits(rng, left + behind)
        return to_come
