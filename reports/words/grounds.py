"""What each part of the headline rests on: what data has fixed, and what is assumed."""

from typing import NamedTuple

import numpy as np

from ...scenarios import Scenario
from ...sim import Outcome, Result, Scale, mean_of, with_interval

_WAITING_REMEDY = (
    "Bays on the last stretch before the destinations, and receivers who widen their windows, take "
    "early trucks in or open their yards."
)
_STOPPING_REMEDY = "Bays where drivers reach their driving-time limits."


class Grounds(NamedTuple):
    measured: list[str]
    assumed: list[str]


class Part(NamedTuple):
    name: str
    hours: dict[str, float]  # today and with the plan, with intervals
    grounds: Grounds
    remedy: str


def parts_of(result: Result) -> list[Part]:
    """The waiting at destinations, and under a rule the breaks and nights that have no bay."""
    scenario = result.scenario
    outcomes = (result.outcomes["baseline"], result.outcomes["final"])
    hours = _hours(outcomes, ["on_street_hours"])
    parts = [Part("Waiting at destinations", hours, of_the_waiting(scenario), _WAITING_REMEDY)]
    if scenario.rule.pause:
        hours = _hours(outcomes, ["shoulder_hours", "overflow_hours"])
        parts.append(Part("Stops with no bay", hours, of_the_stops(scenario), _STOPPING_REMEDY))
    return parts


def what_it_rests_on(scenario: Scenario) -> list[str]:
    """One sentence for the first screen."""
    if _is_fitted(scenario, "trips.buffer_scale"):
        waiting = "buffers that were fitted to delivery records"
    else:
        waiting = "assumed buffers" if _are_buffers_assumed(scenario) else "the trips' own times"
    text = f"The hours on the street rest on {waiting}"
    if scenario.rule.pause and is_surveyed(scenario):
        text += ", and those on the shoulder on a survey"
    elif scenario.rule.pause:
        text += ", and no survey has checked those on the shoulder"
    return [f"{text}."]


def of_the_waiting(scenario: Scenario) -> Grounds:
    trips, share = scenario.trips, scenario.settings.trips.street_share
    is_known = np.isfinite(trips.street_share)
    is_known |= np.isin(trips.destination, list(scenario.network.places.street_shares))
    states_shares = bool(is_known[~trips.leaves].all())
    return _sorted(
        {
            "buffers and windows": _is_fitted(scenario, "trips.buffer_scale")
            or not _are_buffers_assumed(scenario),
            "delays on the road": _is_fitted(scenario, "sim.delay_mean"),
            "how many early trucks are taken in": _is_fitted(
                scenario, "trips.received_early_share"
            ),
            "how much of the waiting is on the street"
            + f" ({share:.0%})" * (not states_shares): states_shares,
        }
    )


def of_the_stops(scenario: Scenario) -> Grounds:
    known = {
        "how full the sites are": bool(scenario.settings.calibration.counts),
        "the stops that the inventory lacks": _is_fitted(scenario, "sites.unlisted_bays_per_km"),
        "how many drivers park on the roadside": is_surveyed(scenario),
    }
    if scenario.draws_shifts:
        known["how many drivers sleep on the road"] = _is_fitted(scenario, "rules.sleeper_share")
    return _sorted(known)


def is_surveyed(scenario: Scenario) -> bool:
    return _is_fitted(scenario, "sim.roadside_pull")


def in_a_sentence(items: list[str]) -> str:
    text = "; ".join(items)
    return text and f"{text[0].upper()}{text[1:]}."


def _is_fitted(scenario: Scenario, key: str) -> bool:
    return scenario.settings.origin_of(key) == "fitted"


def _are_buffers_assumed(scenario: Scenario) -> bool:
    return scenario.draws_trips or scenario.assumes_buffers


def _sorted(is_measured: dict[str, bool]) -> Grounds:
    measured = [what for what, known in is_measured.items() if known]
    return Grounds(measured, [what for what in is_measured if what not in measured])


def _hours(outcomes: tuple[Outcome, Outcome], columns: list[str]) -> dict[str, float]:
    today, final = (each.days.filter(columns).sum(axis=1).to_numpy() for each in outcomes)
    row = with_interval("baseline_hours", mean_of(today, Scale()))
    return row | with_interval("final_hours", mean_of(final, Scale()))
