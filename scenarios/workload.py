"""Scenarios whose every value is possible, but which together would take long: likely slips."""

from collections.abc import Iterator

import numpy as np

from .arrays import TICKS_PER_MIN, offsets
from .limits import within_limit
from .scenario import Scenario
from .trips.days import DAY_MIN

_MANY_DAYS, _MANY_TRIPS = 20_000, 200  # fewer are done with in seconds


def check_workload(scenario: Scenario) -> list[str]:
    """Raise an `InputError` past a limit, and return warnings of a long wait."""
    legs, settings = scenario.legs, scenario.settings
    sites = np.diff(offsets(legs.site >= 0)[legs.starts]).max(initial=0)
    within_limit(
        "sites.every_km" if settings.sites.every_km else "sites", sites, "sites on one route"
    )
    if settings.sim.incidents_per_day and scenario.trips.routed.any():
        _check_incidents(scenario)
    return [*_of_the_days(scenario), *_of_the_bays(scenario)]


def _of_the_days(scenario: Scenario) -> Iterator[str]:
    days = scenario.settings.sim.days
    if days > _MANY_DAYS:
        yield (
            f"sim.days = {days:,} is a long wait: each plan is replayed on all of them. Intervals "
            "are usually narrow enough after 100 to 1,000."
        )


def _of_the_bays(scenario: Scenario) -> Iterator[str]:
    """It takes a search its whole time limit to choose the few trips that fit."""
    trips, plan = scenario.trips, scenario.settings.plan
    if plan.has_budget or plan.model == "ralm" or len(trips) < _MANY_TRIPS:
        return
    due = trips.depart_min + scenario.drive / TICKS_PER_MIN + trips.buffer_min
    room = scenario.sites.max_capacity.sum() * (due.max() - trips.depart_min.min())
    if trips.buffer_min.sum() > room > 0:
        yield (
            f"The {len(trips):,} trips have {trips.buffer_min.sum() / room:,.1f} times more buffer "
            "than all bays can hold, so expect a long wait for a plan that serves few. Check the "
            "volumes, trips.random, trips.growth and sites.capacity."
        )


def _check_incidents(scenario: Scenario) -> None:
    """They are drawn from a day before each trip to a day after it."""
    sim, minutes = scenario.settings.sim, scenario.network.minutes
    drive = scenario.drive / TICKS_PER_MIN
    a_day = sim.incidents_per_day * drive / max(1e-9, minutes[np.isfinite(minutes)].sum())
    days = 2 + (drive + scenario.slack / TICKS_PER_MIN) / DAY_MIN
    key = "sim.incidents_per_day"
    within_limit(key, (a_day * days).max(), "incidents on the route of one trip")
    within_limit(key, a_day.max() * sim.incident_min / DAY_MIN, "incidents that one truck meets")
