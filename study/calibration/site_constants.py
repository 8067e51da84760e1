"""Making each counted site match its counts.

First its two constants are scaled, step by step, by the counted over the modelled trucks. What
the modelled trips still cannot explain is then taken to be other traffic.

A low constant only passes trucks on to places with room. So where several sites stay too full
however low their pull, the roads have too few bays, and the density of unlisted stops is raised.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ...scenarios import Bools, Floats, Ints
from .counts import Counts
from .parameters import LEAST_DENSITY, UNLISTED
from .roadside import PULL, fit_roadside
from .survey import RoadsideSurvey
from .trials import Parked, Trials
from .uncounted import with_uncounted_sites

# Each step replays days of its own, so more of them leave less noise in the constants.
_STEPS, _FEWEST_STEPS, _MOST_STEPS, _ROUNDS_FOR_OTHERS = 16, 8, 30, 3
_SIZE_OF_A_STEP, _SIZE_FOR_OTHERS = 2, 8  # in trials
_FIRST_DAY = 1000  # after those that the parameters were fitted on
# A site with a higher constant draws nearly every truck in reach already. One with a lower would
# have drivers pass its empty bays for the roadside, of which counts at sites say nothing.
_MOST_CONSTANT, LEAST_CONSTANT = 20, 0.05
_FULL = 0.95  # such a count shows only that no fewer trucks come, so it lowers no constant
_CLOSE_ENOUGH = 0.03  # of the counted trucks; the model is then left as it is
_TELLING = 0.2  # the share of the trucks that a kind of stop must have in an hour, to be fitted
# Other traffic can make up for too few trucks, but not for too many. So an hour in which the model
# is above the count by this share weighs so many times more.
_EXCESS, _WEIGHT_OF_EXCESS = 0.2, 10
# The density is raised while so many sites, with constants this low, have this share of all counted
# trucks too many. Stricter values fit single sites better, with stops that may not exist.
_SEVERAL_SITES, _LOW_CONSTANT, _TOLERATED_EXCESS = 3, 0.3, 0.01

Anchors = list[dict[str, Any]]


def anchored_settings(
    trials: Trials, counts: Counts, settings: Mapping[str, Any], survey: RoadsideSurvey | None
) -> dict[str, Any]:
    """The settings with `calibration.anchors`, and with any higher density of unlisted stops.

    The roadside's pull and the constants depend on each other, so they are fitted in turns.
    """
    settings = fit_roadside(trials, survey, settings) if survey else settings
    fit = _Anchoring(trials, counts, settings)
    if fit.matches():
        return {**settings, "calibration.anchors": []}
    fit.aim_at(with_uncounted_sites(counts, fit.first))
    if trials.scenario.rule.pause:  # no rest goes by pull
        fit.settle_constants()
    if survey and fit.follow(survey):
        fit.settle_constants()
    for _ in range(_ROUNDS_FOR_OTHERS):
        fit.fill_with_other_traffic()
    return fit_roadside(trials, survey, fit.anchored(), False) if survey else fit.anchored()


class _Anchoring:
    """Its arrays are by the scenario's sites. A constant that no count tells is NaN."""

    def __init__(self, trials: Trials, counts: Counts, settings: Mapping[str, Any]) -> None:
        self.trials = trials
        self.settings = dict(settings)
        self.sites = trials.scenario.sites.listed
        self.day = _FIRST_DAY
        self.constants = np.full((len(self.sites), 2), np.nan)
        self.is_counted: Bools = np.isin(np.arange(len(self.sites)), counts.site)
        self.first = trials.screened(settings, self._next_days(_SIZE_FOR_OTHERS))
        self.others: Ints = self.first.others
        fitted = trials.scenario.behaving(settings)
        overflow = fitted.settings.sites.overflow_share * bool(fitted.period)
        self.most_others = np.floor((1 + overflow) * self.sites.built[:, None])
        self.density = fitted.settings.sites.unlisted_bays_per_km
        self.aim_at(counts)
        room = counts.bays * (1 + fitted.settings.sites.overflow_share)
        self._is_full = np.isin(
            np.arange(len(self.sites)), counts.site[counts.trucks >= _FULL * room]
        )

    def aim_at(self, counts: Counts) -> None:
        self.counts, self.so_far = counts, self.first.beside(counts)

    def matches(self) -> bool:
        """As far as the noise of the replay lets one tell."""
        errors = abs(self.first.beside(self.counts) - self.counts.trucks)
        allowed = _CLOSE_ENOUGH * self.counts.trucks + self._noise(self.first)
        return bool(errors.sum() <= allowed.sum() and (errors <= 3 * allowed + 0.5).all())

    def settle_constants(self) -> None:
        """The steps grow smaller, but only from the last time that the density was raised."""
        steps = _STEPS if self.trials.days(_SIZE_FOR_OTHERS) > 1 else _FEWEST_STEPS
        step = 0
        for _ in range(_MOST_STEPS):
            parked = self._trial(_SIZE_OF_A_STEP)
            has_raised = self._raise_density(parked)
            self._scale_constants(parked, damping=min(1, 4 / (1 + step)))
            step = min(step, 2) if has_raised else step + 1
            if step == steps:
                break

    def follow(self, survey: RoadsideSurvey) -> bool:
        """Fit the roadside with the present constants. Returns whether that moved it clearly."""
        before = self.settings[PULL], self.density
        self.settings = fit_roadside(self.trials, survey, self.anchored())
        self.density = self.settings.get(UNLISTED.key, self.density)
        return not np.allclose(before, (self.settings[PULL], self.density), _EXCESS, 0.001)

    def _raise_density(self, parked: Parked) -> bool:
        """In proportion to the excess at the counted sites whose pull can hardly go lower."""
        peak = self.counts.among(self.counts.at_the_peak & self.is_counted[self.counts.site])
        excess = parked.beside(peak) - (1 + _EXCESS) * peak.trucks
        is_stuck = (np.fmin(*self.constants.T)[peak.site] <= _LOW_CONSTANT) & (excess > 1)
        share = excess[is_stuck].sum() / max(1, peak.trucks.sum())
        if len(set(peak.site[is_stuck])) < _SEVERAL_SITES or share < _TOLERATED_EXCESS:
            return False
        raised = max(self.density, LEAST_DENSITY) * min(2, 1.1 + 4 * share)
        self.density = self.settings[UNLISTED.key] = round(min(UNLISTED.most, raised), 2)
        return True

    def _scale_constants(self, parked: Parked, damping: float) -> None:
        least = np.where(self._is_full, 1, LEAST_CONSTANT)
        for kind in range(2):
            constants = np.nan_to_num(self.constants[:, kind], nan=1)
            scaled = constants * self._ratios(parked, kind) ** damping
            self.constants[:, kind] = scaled.clip(least, _MOST_CONSTANT)
        self.so_far += (parked.beside(self.counts) - self.so_far) / 3

    def _ratios(self, parked: Parked, kind: int) -> Floats:
        """By site, the trucks that one kind of stop should bring over those that it does.

        That is judged in the hours when this kind is most common, and is NaN if it never is.
        """
        counts = self.counts
        nobody = np.zeros_like(parked.others)
        own = counts.modelled(parked.by_kind[kind], nobody)
        of_all = counts.by_hour(counts.modelled(parked.trucks, nobody))
        share = counts.by_hour(own) / of_all.clip(1e-9)
        weight = (share * counts.by_hour(own) * (share.max() >= _TELLING))[counts.hour] ** 2
        # The earlier steps tell an excess, as this one's noise would always pull downwards.
        weight *= np.where(self.so_far > (1 + _EXCESS) * counts.trucks + 1, _WEIGHT_OF_EXCESS, 1)
        wanted = self._by_site(counts.trucks - parked.beside(counts) + own, weight).clip(0)
        return ((wanted + 0.5) / (self._by_site(own, weight) + 0.5)).clip(1 / 3, 3)

    def fill_with_other_traffic(self) -> None:
        counts = self.counts
        parked = self._trial(_SIZE_FOR_OTHERS)
        lacking = np.full(self.others.shape, np.nan)
        short = counts.trucks - parked.beside(counts)
        was_added = (self.others > self.first.others)[counts.site, counts.hour]
        lacking[counts.site, counts.hour] = short * (was_added | (abs(short) > self._noise(parked)))
        lacking = _in_all_hours(lacking, (parked.trucks + parked.others).sum(axis=0))
        self.others = np.rint(self.others + lacking).clip(0, self.most_others).astype(np.int64)

    def anchored(self) -> dict[str, Any]:
        return self.settings | {"calibration.anchors": self._anchors()}

    def _anchors(self) -> Anchors:
        """A kind has the median of its counted sites' constants, or else that of all."""
        found = []
        every = self.constants
        for owner in "public", "private":
            own = self.is_counted & (self.sites.is_private == (owner == "private"))
            medians = map(_median, every[own if own.any() else self.is_counted].T)
            found.append({"owner": owner} | _stated(medians))
        added = self.others - self.first.others
        added = np.rint(added / (1 + self.trials.scenario.settings.trips.growth * (added > 0)))
        for name, constants, own in zip(self.sites.ids, every, added, strict=True):
            others = {"others": own.astype(int).tolist()} if own.any() else {}
            found.append({"site": name} | _stated(constants) | others)
        return [anchor for anchor in found if len(anchor) > 1]

    def _trial(self, size: int) -> Parked:
        return self.trials.screened(self.anchored(), self._next_days(size))

    def _next_days(self, size: int) -> range:
        days = range(self.day, self.day + self.trials.days(size))
        self.day = days.stop
        return days

    def _noise(self, parked: Parked) -> Floats:
        """By cell, about the standard error of the modelled trucks, which are Poisson at most."""
        trucks = self.counts.modelled(parked.trucks, np.zeros_like(parked.others))
        return np.sqrt(trucks / len(parked.by_day))

    def _by_site(self, values: Floats, weight: Floats) -> Floats:
        site = self.counts.site
        size = len(self.sites)
        total = np.bincount(site, weight, size)
        return np.bincount(site, values * weight, size) / np.where(total > 0, total, np.nan)


def _in_all_hours(values: Floats, usual: Floats) -> Floats:
    """An hour with no count has the value of the nearest with one, or less if it is quieter."""
    filled = np.nan_to_num(values)
    hours = np.arange(24)
    apart = abs((hours[:, None] - hours + 12) % 24 - 12)
    for site in np.flatnonzero(np.isfinite(values).any(axis=1)):
        known = np.flatnonzero(np.isfinite(values[site]))
        nearest = known[apart[:, known].argmin(axis=1)]
        filled[site] = values[site, nearest] * ((usual + 1) / (usual[nearest] + 1)).clip(max=1)
    return filled


def _median(constants: Floats) -> float:
    known = constants[np.isfinite(constants)]
    return float(np.exp(np.median(np.log(known)))) if len(known) else np.nan


def _stated(constants: Iterable[float]) -> dict[str, float]:
    named = zip(("short", "night"), constants, strict=True)
    return {kind: float(f"{constant:.3g}") for kind, constant in named if np.isfinite(constant)}
