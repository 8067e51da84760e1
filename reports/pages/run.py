"""The page of a run: from the answer down to the evidence."""

from collections.abc import Iterator

import pandas as pd

from ...scenarios import counted
from ...sim import Result, with_interval
from ..figures import crowding, decision, maps, motion
from ..words.answer import answer, plan_names, proof
from ..words.caveats import caveats, of_the_schedule
from ..words.headings import HEADLINE
from ..words.numbers import clock, interval, number, percent
from .evidence import evidence
from .layout import Block, Chart, Facts, Page, Section, Table, Tile


def run_page(result: Result, command: str | None) -> Page:
    sections = [Section("The map", [*_map(result)])]
    if result.outcomes:
        sections += [
            Section("The decision", [*_decision(result)], "Ranges are 95% intervals over days."),
            Section("Crowding", [*_crowding(result)]),
            Section("A day in motion", [*_motion(result)]),
        ]
    record = evidence(
        result.scenario, command, bool(result.outcomes), result.own_delays, result.own_driver
    )
    sections.append(Section("The evidence", [*_proof(result), *_tables(result), *record]))
    return Page(result.scenario.name, answer(result), caveats(result), sections, [*_tiles(result)])


def _tiles(result: Result) -> Iterator[Tile]:
    sites = result.plan.sites
    yield Tile(f"{len(sites):,}", "open sites", counted(sites["capacity"].sum(), "bay"))
    if result.scenario.sites.have_costs:
        yield Tile(number(result.plan.cost), "cost", "in the scenario's unit")
    if not result.outcomes:
        return
    reduction = result.reported["final"].reduction(result.reported["baseline"])
    detail, works = interval(reduction, True), None if result.fresh else result.works_reduction
    if works is not None and works.mean != reduction.mean:
        detail += f"; {percent(works.mean)} with no schedule"
    yield Tile(percent(reduction.mean), "of on-street parking removed", detail)
    before, after = (result.reported[name].measures for name in ("baseline", "final"))
    for name, label, form in [
        ("on_street_hours", "on-street hours a day left", number),
        ("late_share", "of trucks late", percent),
    ]:
        detail = f"{interval(after[name], form is percent)}; today {form(before[name].mean)}"
        yield Tile(form(after[name].mean), label, detail)


def _map(result: Result) -> Iterator[Block]:
    caption = "Roads are wider with more trucks, and sites larger with more bays."
    yield Chart("Sites and traffic", maps.map_figure(result), caption)
    if result.outcomes:
        before, after = (maps.hot_spots_figure(result, plan) for plan in ("baseline", "final"))
        caption = "A circle's area shows the hours a day, to the same scale on both maps."
        yield Chart("On-street parking today", before, caption, half=True)
        yield Chart("On-street parking with the plan", after, half=True)


def _decision(result: Result) -> Iterator[Block]:
    if len(result.curve) > 1:
        yield Chart(
            "What less or more would achieve",
            decision.curve_figure(result),
            "A reserve against delay keeps some parking on the street, whatever is built.",
        )
    yield Chart(
        "Parking under each plan",
        decision.plans_figure(result),
        "An agency can build bays but cannot schedule hauliers. "
        + (
            "Booking shows what that would add."
            if result.fresh
            else "The last bar is the sites alone."
        ),
        half=True,
    )
    yield Chart(
        "Lateness under each plan",
        decision.plans_figure(result, "late_share"),
        "Resting early uses time that a later delay may need, so it costs some punctuality.",
        half=True,
    )
    if len(result.lateness):
        caption = (
            "Each point is a reserve that drivers might keep. sim.max_added_late_share picks one."
        )
        yield Chart("Parking against lateness", decision.lateness_figure(result), caption)
    baseline = result.reported["baseline"]
    plans = pd.DataFrame(
        {"plan": label, "sites": len(outcome.sites)}
        | outcome.headline()
        | with_interval("late_min", outcome.measures["late_min"])
        | with_interval("reduction", outcome.reduction(baseline.first_days(len(outcome.days))))
        for name, label in plan_names(result).items()
        if (outcome := result.reported[name])
    )
    shown = ["plan", "sites", "reduction", *HEADLINE, "late_min"]
    caption = f"Means of the same {len(baseline.days):,} days, on which no plan was chosen."
    caption += " Each has trips of its own." if result.fresh else ""
    yield Table("The plans side by side", plans, "plans.csv", shown, caption)
    shown = ["step", "action", "sites", "bays", "cost", "hours_removed", "cost_per_hour"]
    caption = "Each step adds what removes most for its cost, given the steps before it."
    yield Table(
        "Build order", result.build_order, "build_order.csv", [*shown, *HEADLINE[:2]], caption
    )


def _crowding(result: Result) -> Iterator[Block]:
    if result.reported["final"].sites.empty:
        return
    caption = "The mean share of bays in use. Above 85% a site counts as critical."
    if len(result.plan.sites) > crowding.MOST_ROWS:
        caption += f" These are the {crowding.MOST_ROWS} busiest sites."
    yield Chart("Sites by time of day", crowding.crowding_figure(result), caption)
    caption = "The band reaches two standard deviations over days to either side of the mean."
    yield Chart("One site against its bays", crowding.occupancy_figure(result), caption)


def _motion(result: Result) -> Iterator[Block]:
    shown, all_trucks = result.day["trip"].nunique(), len(result.outcomes["final"].trips)
    caption = "One replayed day of the given trips, on their schedule"
    caption += f", for {shown:,} of its {all_trucks:,} trucks." if shown < all_trucks else "."
    yield Chart("Trucks on the road", motion.motion_figure(result), caption)
    caption = "A flat stretch is a stop. Delay makes the replayed line lag behind the planned one."
    yield Chart("One truck's path", motion.path_figure(result), caption)


def _proof(result: Result) -> Iterator[Block]:
    if first := result.first:
        settings = result.scenario.settings.plan
        model = f"{settings.model.upper()} in {settings.timing} timing, {first.seconds:.1f} s"
        yield Facts("The bound", [("Proof", proof(result.scenario, first)), ("Model", model)])
    if result.fresh:
        yield Facts("The given trips", [*_given_trips(result)])
    if len(result.rounds) > 1:
        caption = f"Each round re-solves from what the last replay measured. {result.stopped}"
        yield Chart("Rounds of feedback", decision.rounds_figure(result), caption)


def _given_trips(result: Result) -> Iterator[tuple[str, str]]:
    measures = result.outcomes["final"].measures
    hours, late = measures["on_street_hours"], measures["late_share"]
    yield (
        "On their schedule",
        f"They leave {number(hours.mean)} on-street hours a day ({interval(hours)}), with "
        f"{percent(late.mean)} of trucks late. That holds for those trips only",
    )
    yield from (("Note", text) for text in of_the_schedule(result))


def _tables(result: Result) -> Iterator[Block]:
    plan = result.plan
    cost = ["cost"] if result.scenario.sites.have_costs else []
    existing = ["existing", "added_bays"] if plan.sites["existing"].any() else []
    shown = ["site", "name", "capacity", *cost, "direction", *existing]
    shown += ["rests", "peak", "refusal_rate", "critical_hours", "overflow_hours"]
    yield Table("Open sites", result.sites, "sites.csv", shown)
    yield Table(
        "Rounds",
        result.rounds,
        "rounds.csv",
        ["round", "sites", *cost, *HEADLINE, "kept", "model_hours", "model_bound"],
    )
    shown = ["sites", *cost, "reduction", *HEADLINE, "unserved", "days"]
    yield Table("Parking against sites", result.curve, "curve.csv", shown)
    shown = ["trucks", "on_time", *HEADLINE, "days"]
    yield Table("Parking against lateness", result.lateness, "lateness.csv", shown)
    yield Table("Trips not served", plan.unserved, "unserved.csv", ["trip", "cause", "detail"])
    times = {end: plan.shortages[f"{end}_min"].map(clock) for end in ("start", "end")}
    shown = ["site", *times, "trips"]
    yield Table("Where bays are short", plan.shortages.assign(**times), "shortages.csv", shown)
