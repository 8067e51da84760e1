"""The assumptions of a scenario that no data has fixed, each with a low and a high value."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...scenarios import Scenario, default_buffers

# As multiples of the scenario's own value. They are judgements, not measurements.
_DEMAND, _TRIP_LENGTH, _BY_HALF, _HALF_AND_TWICE = (0.8, 1.2), (0.7, 1.3), (0.5, 1.5), (0.5, 2.0)
_SLIGHT = 0.2  # of the mean delay; incidents that add less are not worth two variants
_SLEEPERS = 0.15  # is taken from their share, and added to it
_SOME_UNLISTED = 1.0  # bays for each km, where a scenario has none; Iowa's counts show about that


class Variant(NamedTuple):
    assumption: str
    key: str
    value: float
    usual: float  # the scenario's own

    def of(self, scenario: Scenario) -> Scenario:
        """A key of the delays changes no trip or site, so no file is read for it."""
        change = {self.key: self.value}
        is_delay = self.key.startswith("sim.")
        return scenario.behaving(change) if is_delay else scenario.with_settings(change)


def variants_of(scenario: Scenario, own_delays: bool) -> list[Variant]:
    return [
        Variant(assumption, key, float(f"{value:.3g}"), usual)
        for assumption, key, usual, values in _assumptions(scenario, own_delays)
        if scenario.settings.origin_of(key) != "fitted"
        for value in values
    ]


def demand_times(scenario: Scenario, factor: float) -> float:
    """The `trips.growth` that gives so many times its trips."""
    return (1 + scenario.settings.trips.growth) * factor - 1


def _assumptions(
    scenario: Scenario, own_delays: bool
) -> Iterator[tuple[str, str, float, list[float]]]:
    settings = scenario.settings
    trips, sim = settings.trips, settings.sim
    yield "Demand", "trips.growth", trips.growth, [demand_times(scenario, f) for f in _DEMAND]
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
        ("Buffers", "trips.buffer_scale", _assumes_buffers(scenario), _BY_HALF),
        ("Mean trip length", "trips.mean_trip_km", _uses_trip_length(scenario), _TRIP_LENGTH),
    ]:
        if is_used and (usual := settings.value_of(key)):
            yield assumption, key, usual, [usual * factor for factor in factors]
    if scenario.draws_shifts:
        share = settings.rules.sleeper_share
        values = [max(0, share - _SLEEPERS), min(1, share + _SLEEPERS)]
        yield "Drivers who sleep on the road", "rules.sleeper_share", share, values
    unlisted = settings.sites.unlisted_bays_per_km
    if scenario.rule.pause and (unlisted or scenario.sites.existing.any()):
        values = [unlisted * f for f in _HALF_AND_TWICE] if unlisted else [0, _SOME_UNLISTED]
        yield "Unlisted stops", "sites.unlisted_bays_per_km", unlisted, values


def _assumes_buffers(scenario: Scenario) -> bool:
    """Whether most trips have the buffer that they would get if they stated none."""
    trips = scenario.trips
    due = trips.routed & ~trips.leaves
    usual = default_buffers(trips.routes.minutes(trips.network), scenario.settings.trips)
    is_usual = (trips.buffer_min == usual[trips.route]) & (trips.buffer_min > 0)
    return bool(2 * is_usual[due].sum() > due.sum())


def _incidents_matter(scenario: Scenario) -> bool:
    """A truck that meets one waits for half of it on average."""
    sim, minutes = scenario.settings.sim, scenario.network.minutes
    wait = sim.incidents_per_day * sim.incident_min / 1440 * sim.incident_min / 2
    return bool(wait > _SLIGHT * sim.delay_mean * minutes[np.isfinite(minutes)].sum())


def _uses_trip_length(scenario: Scenario) -> bool:
    trips = scenario.trips
    return bool(scenario.count_fit or trips.enters.any() or trips.leaves.any())
