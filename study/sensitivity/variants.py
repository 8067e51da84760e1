"""The assumptions of a scenario that no data has fixed, each with a low and a high value."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...scenarios import Scenario

DRIVING_TIME = "lost_drive_hours"  # in place of a key: no count checks that benefit

# As multiples of the scenario's own value. They are judgements, not measurements.
_DEMAND, _TRIP_LENGTH, _BY_HALF, _HALF_AND_TWICE = (0.8, 1.2), (0.7, 1.3), (0.5, 1.5), (0.5, 2.0)
_SLIGHT = 0.2  # of the mean delay; incidents that add less are not worth two variants
_SLEEPERS = 0.15  # is taken from their share, and added to it
_RECORDED_BUFFERS = 9  # times the usual ones; one shipper's records show about that
_LITTLE_STREET = 0.25  # of the street's share of the waiting, of which no measurement is known
_SOME_PULL = 0.05  # of the roadside, at which a few drivers in a hundred pass a free site
_SOME_UNLISTED = 1.0  # bays for each km, where a scenario has none; Iowa's counts show about that


class Variant(NamedTuple):
    assumption: str
    key: str
    value: float
    usual: float  # the scenario's own
    alternative: int | None = None  # the number of the other calibration that it is

    def of(self, scenario: Scenario) -> Scenario:
        """A key of the delays changes no trip or site, so no file is read for it."""
        if self.key == DRIVING_TIME:
            return scenario
        if self.alternative is not None:
            other = scenario.settings.calibration.alternatives[self.alternative]
            return scenario.with_settings(other.changes)
        change = {self.key: int(self.value) if self.key == "trips.seed" else self.value}
        is_delay = self.key.startswith("sim.")
        return scenario.behaving(change) if is_delay else scenario.with_settings(change)


def variants_of(scenario: Scenario, own_delays: bool) -> list[Variant]:
    variants = [
        Variant(assumption, key, rounded, usual)
        for assumption, key, usual, values in _assumptions(scenario, own_delays)
        if scenario.settings.origin_of(key) != "fitted"
        for value in values
        if (rounded := float(f"{value:.3g}")) != usual
    ]
    if scenario.rule.night and scenario.settings.appraisal.value_per_hour:
        variants.append(Variant("The value of driving time regained", DRIVING_TIME, 0, 1))
    return [*variants, *_of_the_unlisted_stops(scenario)]


def _of_the_unlisted_stops(scenario: Scenario) -> Iterator[Variant]:
    """Counts at listed sites tell neither how many there are, nor where."""
    settings = scenario.settings
    key = "sites.unlisted_bays_per_km"
    usual, seed = settings.sites.unlisted_bays_per_km, settings.trips.seed
    for number, other in enumerate(settings.calibration.alternatives):
        assumption = "Other calibrations that fit as well"
        yield Variant(assumption, key, other.unlisted_bays_per_km, usual, number)
    if usual and not settings.calibration.alternatives:
        yield Variant("Where the unlisted stops lie", "trips.seed", seed + 1, seed)


def _assumptions(
    scenario: Scenario, own_delays: bool
) -> Iterator[tuple[str, str, float, list[float]]]:
    settings = scenario.settings
    trips, sim = settings.trips, settings.sim
    yield "Demand", "trips.growth", trips.growth, [scenario.growth_for(f) for f in _DEMAND]
    for assumption, key, is_used, factors in [
        ("Mean delay", "sim.delay_mean", not own_delays, _BY_HALF),
        (
            "Variance of delay",
            "sim.delay_variance",
            sim.delay_mean and not own_delays,
            _HALF_AND_TWICE,
        ),
        ("Delay on a slow day", "sim.slow_day_delay", sim.slow_day_share, _HALF_AND_TWICE),
        ("Incidents", "sim.incidents_per_day", _incidents_matter(scenario), _HALF_AND_TWICE),
        ("Mean trip length", "trips.mean_trip_km", _uses_trip_length(scenario), _TRIP_LENGTH),
    ]:
        if is_used and (usual := settings.value_of(key)):
            yield assumption, key, usual, [usual * factor for factor in factors]
    yield from _of_the_deliveries(scenario)
    if scenario.rule.pause:
        pull = sim.roadside_pull
        values = [pull / 10, pull * 10] if pull >= _SOME_PULL else [_SOME_PULL]
        yield "The roadside's pull", "sim.roadside_pull", pull, values
    if scenario.draws_shifts:
        share = settings.rules.sleeper_share
        values = [max(0, share - _SLEEPERS), min(1, share + _SLEEPERS)]
        yield "Drivers who sleep on the road", "rules.sleeper_share", share, values
    unlisted = settings.sites.unlisted_bays_per_km
    is_open = scenario.rule.pause and not settings.calibration.alternatives
    if is_open and (unlisted or scenario.sites.existing.any()):
        values = [unlisted * f for f in _HALF_AND_TWICE] if unlisted else [0, _SOME_UNLISTED]
        yield "Unlisted stops", "sites.unlisted_bays_per_km", unlisted, values


def _of_the_deliveries(scenario: Scenario) -> Iterator[tuple[str, str, float, list[float]]]:
    trips, due = scenario.settings.trips, scenario.trips.is_due
    if not due.any():
        return
    if scenario.assumes_buffers and (scale := trips.buffer_scale):
        longer = min(100, max(_RECORDED_BUFFERS, 1.5 * scale))
        yield "Buffers", "trips.buffer_scale", scale, [scale / 2, longer]
    share = trips.street_share
    values = [value for value in (share * _LITTLE_STREET, 1) if value != share]
    yield "Waiting that is on the street", "trips.street_share", share, values


def _incidents_matter(scenario: Scenario) -> bool:
    """A truck that meets one waits for half of it on average."""
    sim, minutes = scenario.settings.sim, scenario.network.minutes
    wait = sim.incidents_per_day * sim.incident_min / 1440 * sim.incident_min / 2
    return bool(wait > _SLIGHT * sim.delay_mean * minutes[np.isfinite(minutes)].sum())


def _uses_trip_length(scenario: Scenario) -> bool:
    trips = scenario.trips
    return bool(scenario.count_fit or trips.enters.any() or trips.leaves.any())
