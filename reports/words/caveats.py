"""Whatever weakens an answer, in plain words."""

from ...scenarios import Dates, Resampled, Scenario, counted, listing
from ...sim import Result
from .answer import proof
from .numbers import clock, interval, percent


def caveats(result: Result) -> list[str]:
    scenario = result.scenario
    found = _of_the_days(result) + ([] if result.fresh else of_the_schedule(result))
    if result.faults:
        found.append(
            "The plan fails its check, with "
            f"{counted(len(result.faults), 'fault')}. {result.faults[0]}"
        )
    if result.target_missed:
        found.append(result.target_missed)
    if result.timed_out:
        found.append(
            f"The time limit cut short the search for {listing(result.timed_out)}, so another run "
            "may differ. Raise plan.time_limit_s for a result that repeats."
        )
    precision = scenario.settings.sim.precision_hours
    if precision and result.outcomes:
        hours = result.reported["final"].measures["on_street_hours"]
        if hours.high - hours.mean > precision:
            found.append(f"sim.max_days came before the precision of ±{precision:g} hours.")
    return found + data_caveats(scenario)


def of_the_schedule(result: Result) -> list[str]:
    """These are about the given trips, and so matter less where the figures are of unseen days."""
    scenario, plan, found = result.scenario, result.plan, []
    if result.first is not None and result.first.status != "optimal":
        found.append(proof(scenario, result.first))
    for cause, trips in plan.unserved.groupby("cause", sort=False)["trip"]:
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
    if len(plan.shortages):
        spans = [
            f"{s.site} ({clock(s.start_min)}–{clock(s.end_min)})"
            for s in plan.shortages.itertuples()
        ]
        found.append(f"Bays are short at {listing(spans, 5)}.")
    return found


def _of_the_days(result: Result) -> list[str]:
    if not result.outcomes:
        return []
    scenario, found = result.scenario, days_caveats(result.scenario)
    if result.fresh and (lost := int((~scenario.trips.routed).sum())):
        found.append(
            f"{counted(lost, 'trip')} of the given day have no route. Such trips are left out."
        )
    if (result.plan.unserved["cause"] == "too many").any():
        found.append(
            "The trips have too many ways to take their nights for a schedule. So there is no "
            "first "
            "plan, and feedback started from today's sites, within plan.budget or "
            "feedback.extra_sites."
        )
    cap = scenario.settings.sim.max_added_late_share
    added = result.reported["final"].difference(result.reported["baseline"], "late_share")
    if cap is not None and added.low > cap:
        found.append(
            f"Late trucks rise by {percent(added.mean)} ({interval(added, True)}), which misses "
            "the "
            f"cap of {percent(cap)}. A reserve cannot help rigid drivers, or those who must stop."
        )
    return found


def days_caveats(scenario: Scenario) -> list[str]:
    """What the replayed days stand for."""
    if not scenario.has_fresh_trips:
        return [
            "These figures hold for the given trips only: other days' trips will fit the sites "
            "less "
            "well. Give several dates or volumes, or set sim.fresh_trips = true."
        ]
    if isinstance(scenario.demand, Resampled):
        return [
            "The unseen days are resampled from one day's table, so they hold no route that it "
            "lacks."
        ]
    if isinstance(scenario.demand, Dates) and scenario.trips.dates == 2:
        return ["One date is chosen on and one reported, so the intervals cover the delays only."]
    return []


def data_caveats(scenario: Scenario) -> list[str]:
    settings = scenario.settings
    found = [settings.note] if settings.note else []
    if settings.trips.random:
        found.append("The trips are drawn at random, not observed.")
    if settings.trips.sample_share < 1:
        found.append(
            f"All figures are for a sample of {100 * settings.trips.sample_share:g}% of the "
            "trucks. Crowding does not scale, so sites, bays and refusals cannot be multiplied up "
            "to the full demand."
        )
    if settings.trips.growth:
        found.append(f"Demand is grown by {settings.trips.growth:.0%}, with copies of trips.")
    if settings.plan.model == "ralm":
        found.append("The RALM ignores bays, so the schedule may overfill sites.")
    return found
