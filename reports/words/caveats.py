"""Whatever weakens an answer, in plain words."""

from collections.abc import Container, Iterator

import numpy as np
import pandas as pd
import shapely

from ...scenarios import Dates, Resampled, Scenario, called, counted, listing
from ...sim import Result
from .answer import proof
from .grounds import is_surveyed
from .numbers import about, clock, interval, percent

_WIDE_GAP = 0.05  # of a plan's cost; a narrower one would hardly change a decision
_LONG_LINK_KM = 20  # a shorter road seldom strays far from the straight line
_TO_CALIBRATE = " Sites may seem fuller than they are."
_WHY_UNSERVED = {
    "no route": "no road joins their ends",
    "too few sites": "too few sites lie on their way",
    "gap too long": "the sites on their way are too far apart for their breaks",
    "bays": "the sites on their way would be full",
    "not found": "no bay was found for them in the time allowed",
}


def why_unserved(unserved: pd.DataFrame) -> "pd.Series[str]":
    """For each trip. Under a budget or on other days, it is what the trip lacks in the plan."""
    return unserved["cause"].map(_WHY_UNSERVED).fillna(unserved["detail"])


def caveats(result: Result) -> list[str]:
    """Those that could change the decision."""
    found = _of_the_days(result)
    if not result.is_of_unseen_days:
        found += [*_of_the_unserved(result), *_of_the_gap(result)]
    if result.plan.of_another_draw or result.plan.moved_sites:
        found.append(result.faults[0])
    elif result.faults:
        found.append(
            "The plan fails its check, with "
            f"{counted(len(result.faults), 'fault')}. {result.faults[0]}"
        )
    if result.target_missed:
        found.append(result.target_missed)
    return [*found, *_of_the_places(result), *data_caveats(result.scenario)]


def notes(result: Result) -> list[str]:
    """The others, which belong with the evidence."""
    found = [] if result.is_of_unseen_days else of_the_schedule(result)
    found += ways_out(result.scenario) if result.outcomes else []
    if result.timed_out:
        found.append(
            f"The time limit cut short the search for {listing(result.timed_out)}, so another run "
            "may differ. Raise plan.time_limit_s for a result that repeats."
        )
    precision = result.scenario.settings.sim.precision_hours
    if precision and result.outcomes:
        hours = result.outcomes["final"].measures["on_street_hours"]
        if hours.high - hours.mean > precision:
            found.append(f"sim.max_days came before the precision of ±{precision:g} hours.")
    return found


def _of_the_unserved(result: Result) -> Iterator[str]:
    unserved = result.plan.unserved
    is_left_free = unserved["cause"] == "no schedule"
    if is_left_free.any():
        yield (
            "The plan has no schedule. Its sites leave less parking when drivers choose their "
            "own stops than with the best schedule that was found."
        )
    if len(causes := why_unserved(unserved[~is_left_free]).value_counts()):
        yield (
            f"{causes.sum():,} of {counted(len(result.scenario.trips), 'trip')} cannot rest as "
            f"they need to, {'mostly ' * (len(causes) > 1)}because {causes.index[0]}."
        )


def _of_the_places(result: Result) -> Iterator[str]:
    sites, works = result.scenario.sites, result.plan.sites
    new = np.isin(np.array(sites.ids, dtype=object), works["site"][~works["existing"]])
    network = sites.network
    links = sites.link[new & (sites.link >= 0)]
    if network.lonlat is None or not len(links):
        return
    is_long = network.km[links] > _LONG_LINK_KM
    if network.shapes is not None:
        is_long &= shapely.get_num_points(network.shapes[links]) <= 2
    if is_long.any():
        yield (
            "The network gives long roads as straight lines, so the place of "
            f"{counted(is_long.sum(), 'new site')} is approximate: look along the real road."
        )


def _of_the_gap(result: Result) -> Iterator[str]:
    first = result.first
    if first is None or first.status == "optimal" or first.unspent_min is not None:
        return
    if not first.bound:
        yield "The search ended early, so a plan that serves more trucks, or costs less, may exist."
    elif (gap := 1 - first.bound / first.cost) > _WIDE_GAP:
        yield f"A plan that is up to {gap:.0%} cheaper may exist."


def of_the_schedule(result: Result) -> list[str]:
    """These are about the given trips, and so matter less where the figures are of unseen days."""
    scenario = result.scenario
    plan = result.plan
    found = []
    if result.first is not None and result.first.status != "optimal":
        found.append(proof(scenario, result.first))
    unserved = plan.unserved[plan.unserved["cause"] != "no schedule"]
    for cause, trips in unserved.groupby("cause", sort=False)["trip"]:
        fate = "left out of the replay" if cause == "no route" else "still counted in the replay"
        found.append(
            f"{counted(len(trips), 'trip')} not served ({cause}): {listing(list(trips), 5)}"
            + (f"; {fate}." if result.outcomes else ".")
        )
    if (plan.unserved["cause"] == "too few sites").any() and not scenario.settings.plan.has_budget:
        found.append(
            "No site is built for a buffer that cannot be spent in full. Add candidates, or set "
            "plan.max_sites or plan.budget to serve such trips in part."
        )
    if (gaps := plan.unserved[plan.unserved["cause"] == "gap too long"]).size:
        found.append(f"For trip {gaps['trip'].iloc[0]}, {gaps['detail'].iloc[0]}.")
    if len(short := plan.shortages):
        labels = short["site"].map(called(scenario.sites, short["site"].unique()))
        spans = [
            f"{label} ({clock(s.start_min)}–{clock(s.end_min)})"
            for label, s in zip(labels, short.itertuples(), strict=True)
        ]
        found.append(f"In that schedule, bays are short at {listing(spans, 5)}.")
    return found


def _of_the_days(result: Result) -> list[str]:
    if not result.outcomes:
        return []
    scenario = result.scenario
    found = days_caveats(result.scenario)
    if result.is_of_unseen_days and (lost := int((~scenario.trips.routed).sum())):
        found.append(
            f"{counted(lost, 'trip')} of the given day have no route. Such trips are left out."
        )
    cap = scenario.settings.sim.max_added_late_share
    added = result.outcomes["final"].difference(result.outcomes["baseline"], "late_share")
    if cap is not None and added.low > cap:
        found.append(
            f"Late trucks rise by {about(added, True)} ({interval(added, True)}), which misses "
            f"the cap of {percent(cap)}. A reserve cannot help rigid drivers, or those who must "
            "stop."
        )
    return found


def days_caveats(scenario: Scenario) -> list[str]:
    """What the replayed days stand for."""
    if not scenario.has_fresh_trips:
        return [
            "These figures hold for the given trips only: other days' trips will fit the sites "
            "less well."
        ]
    if isinstance(scenario.demand, Resampled):
        return [
            "Other days are resampled from one day's trips, so they hold no route that it lacks."
        ]
    if isinstance(scenario.demand, Dates) and scenario.trips.dates == 2:
        return [
            "The sites were chosen with one date's trips and tested with the other's, so the "
            "intervals cover the delays only."
        ]
    return []


def ways_out(scenario: Scenario) -> list[str]:
    """What the analyst can do about the caveats."""
    found = []
    if not scenario.has_fresh_trips:
        found.append(
            "To plan for other days too, give several dates or volumes, or set "
            "sim.fresh_trips = true."
        )
    if scenario.sites.listed.built.any() and not scenario.settings.calibration.counts:
        found.append("To fit the scenario to counts of parked trucks, use restarea calibrate.")
    return found


def why_so_many_days(scenario: Scenario) -> list[str]:
    """Nothing where a key, or a table's dates, decide how many days are replayed."""
    sim = scenario.settings.sim
    dated = isinstance(scenario.demand, Dates)
    if (
        "days" in sim.model_fields_set
        or sim.precision_hours
        or (dated and scenario.has_fresh_trips)
    ):
        return []
    return [
        "The number of days was set to give the share removed to about half a percentage point, "
        "with 100 as the most."
    ]


def data_caveats(
    scenario: Scenario, calibrating: bool = False, varied: Container[str] = ()
) -> list[str]:
    """Nothing is said of a key that is `varied`, as in a sweep."""
    settings = scenario.settings
    verdict = None if calibrating else settings.calibration.verdict
    found = [sentence for sentence in (verdict, settings.note) if sentence]
    if not (settings.calibration.counts or calibrating):
        has_sites = scenario.sites.listed.built.any()
        found.append(
            "The scenario is not calibrated to counts at rest areas."
            + _TO_CALIBRATE * bool(has_sites)
            if settings.calibration.fitted
            else "The scenario is not calibrated: no count of parked trucks has checked how it "
            "shows today." + _TO_CALIBRATE * bool(has_sites)
        )
    elif not calibrating:
        unchecked = "street" + " or the shoulder" * (not is_surveyed(scenario))
        found.append(
            f"The model was fitted to counts of trucks at rest areas{_share_counted(scenario)}. "
            f"No count has checked the parking on the {unchecked}."
        )
    if len(lost := scenario.sites.off_network):
        names = lost["name"].where(lost["name"] > "", lost["id"])
        found.append(
            f"The study leaves out {counted(len(lost), 'existing site')} that none of its roads "
            f"reaches: {listing(list(names), 3)}."
        )
    if settings.trips.random:
        found.append("The trips are drawn at random, not observed.")
    if fit := scenario.count_fit:
        found.append(
            f"Trips are estimated from traffic counts, and match them "
            f"to within about {max(0.01, fit.rmse_share):.0%}. Counts do not show where trips end, "
            "or how long they are."
            + f" Their mean length is taken to be {fit.mean_trip_km:,.0f} km."
            * ("trips.mean_trip_km" not in varied)
        )
    if settings.trips.sample_share < 1 and "trips.sample_share" not in varied:
        found.append(
            f"All figures are for a sample of {100 * settings.trips.sample_share:g}% of the "
            "trucks. Crowding does not scale, so sites, bays and refusals cannot be multiplied up "
            "to the full demand."
        )
    if (growth := settings.trips.growth * ("trips.growth" not in varied)) > 0:
        found.append(f"Demand is grown by {growth:.0%}, with copies of trips.")
    elif growth:
        found.append(f"Demand is cut by {-growth:.0%}, by dropping trips at random.")
    if settings.plan.model == "ralm":
        found.append("This plan ignores the number of bays, so its schedule may overfill sites.")
    return found


def _share_counted(scenario: Scenario) -> str:
    sites, bays = scenario.sites, scenario.settings.calibration.counted_bays
    if not bays or not sites.built.any():
        return ""
    listed = sites.listed.built.sum()
    every = sites.built.sum()
    text = f" that have {min(1, bays / max(1, listed)):.0%} of the listed bays"
    if every > listed:
        text += f", and {min(1, bays / every):.0%} of all bays with the unlisted stops"
    return text
