"""The page of a run: from the answer down to the evidence."""

import pandas as pd

from ..scenarios.errors import counted
from ..sim.outcome import with_interval
from . import crowding, decision, maps, motion
from .evidence import HEADLINE, evidence
from .layout import Block, Chart, Facts, Page, Section, Table, Tile
from .result import Result
from .wording import answer, caveats, clock, interval, number, percent, plan_names, proof

_ORDER = "Each step adds what removes most for its cost, given the steps before it."


def run_page(result: Result, command: str | None) -> Page:
    sections = [
        Section("The map", _map(result)),
        Section("The decision", _decision(result)),
        Section("Crowding", _crowding(result)),
        Section("A day in motion", _motion(result)),
        Section(
            "The evidence",
            _evidence(result, command),
            "Ranges are 95% intervals over days." * bool(result.outcomes),
        ),
    ]
    return Page(result.scenario.name, answer(result), caveats(result), sections, _tiles(result))


def _tiles(result: Result) -> list[Tile]:
    sites = result.plan.sites
    tiles = [Tile(f"{len(sites):,}", "open sites", counted(sites["capacity"].sum(), "bay"))]
    if result.scenario.sites.have_costs:
        tiles.append(Tile(number(result.plan.cost), "cost", "in the scenario's unit"))
    if result.reduction is None:
        return tiles
    before, after = (result.outcomes[name].measures for name in ("baseline", "final"))
    return [
        *tiles,
        Tile(
            percent(result.reduction.mean),
            "of on-street parking removed",
            interval(result.reduction, True),
        ),
        *(
            Tile(
                form(after[name].mean),
                label,
                f"{interval(after[name], form is percent)}; today {form(before[name].mean)}",
            )
            for name, label, form in [
                ("on_street_hours", "on-street hours a day left", number),
                ("late_share", "of trucks late", percent),
            ]
        ),
    ]


def _map(result: Result) -> list[Block]:
    caption = (
        "Roads are wider with more trucks, and sites larger with more bays. Point at "
        "a site for its name."
    )
    blocks: list[Block] = [Chart("Sites and traffic", maps.map_figure(result), caption)]
    if result.outcomes:
        caption = "A circle's area shows the hours a day, to the same scale on both maps."
        blocks += [
            Chart(
                "On-street parking today", maps.hot_spots_figure(result, "baseline"), caption, True
            ),
            Chart("On-street parking with the plan", maps.hot_spots_figure(result), half=True),
        ]
    return blocks


def _decision(result: Result) -> list[Block]:
    if not result.outcomes:
        return []
    blocks: list[Block] = []
    if len(result.curve) > 1:
        caption = (
            "Left of the first plan, some trips have nowhere to spend their whole buffer. "
            "The curve flattens above zero, because drivers keep a reserve against delay."
        )
        blocks.append(
            Chart("What more or fewer sites achieve", decision.curve_figure(result), caption)
        )
    baseline = result.outcomes["baseline"]
    rows = [
        {"plan": label, "sites": len(outcome.sites)}
        | outcome.headline()
        | with_interval("late_min", outcome.measures["late_min"])
        | with_interval("reduction", outcome.reduction(baseline))
        for name, label in plan_names(result).items()
        if (outcome := result.outcomes.get(name))
    ]
    headings = {
        "plan": "Plan",
        "sites": "Sites",
        "reduction": "Parking removed",
        **HEADLINE,
        "late_min": "Minutes late, if late",
    }
    order = {
        "step": "Step",
        "action": "Work",
        "sites": "Sites",
        "bays": "Bays added",
        "cost": "Cost",
    }
    order |= {
        "hours_removed": "Hours a day removed",
        "cost_per_hour": "Cost for each",
        "on_street_hours": "Hours left",
        "late_share": "Late trucks",
    }
    schedule = (
        "An agency can build bays but cannot schedule hauliers. The last bar shows the sites alone."
    )
    lateness = (
        "Resting early uses time that a later delay may need, so less parking "
        "costs some punctuality."
    )
    days = (
        f"Means of {len(baseline.days):,} days, the same for each plan. No plan was chosen on them."
    )
    return [
        *blocks,
        Chart("Parking under each plan", decision.plans_figure(result), schedule, True),
        Chart(
            "Lateness under each plan", decision.plans_figure(result, "late_share"), lateness, True
        ),
        Table("The plans side by side", pd.DataFrame(rows), "plans.csv", headings, days),
        *[Table("Build order", result.build_order, "build_order.csv", order, _ORDER)]
        * bool(len(result.build_order)),
    ]


def _crowding(result: Result) -> list[Block]:
    if not result.outcomes or result.outcomes["final"].sites.empty:
        return []
    caption = "The mean share of bays in use. Above 85% a site counts as critical."
    if len(result.plan.sites) > crowding.MOST_ROWS:
        caption += f" These are the {crowding.MOST_ROWS} busiest sites."
    band = "The band reaches two standard deviations over days to either side of the mean."
    return [
        Chart("Sites by time of day", crowding.crowding_figure(result), caption),
        Chart("One site against its bays", crowding.occupancy_figure(result), band),
    ]


def _motion(result: Result) -> list[Block]:
    if result.day.empty:
        return []
    shown, all_trucks = result.day["trip"].nunique(), len(result.outcomes["final"].trips)
    caption = "One replayed day under the final plan"
    caption += f", for {shown:,} of its {all_trucks:,} trucks." if shown < all_trucks else "."
    path = "A flat stretch is a stop. Delay makes the replayed line lag behind the planned one."
    return [
        Chart("Trucks on the road", motion.motion_figure(result), caption),
        Chart("One truck's path", motion.path_figure(result), path),
    ]


def _evidence(result: Result, command: str | None) -> list[Block]:
    scenario, plan = result.scenario, result.plan
    cost = {"cost": "Cost"} if scenario.sites.have_costs else {}
    blocks: list[Block] = []
    if result.first is not None:
        settings = scenario.settings.plan
        how = (
            f"{settings.model.upper()} in {settings.timing} timing, solved in "
            f"{result.first.seconds:.1f} s"
        )
        blocks.append(
            Facts("The bound", [("Proof", proof(scenario, result.first)), ("Model", how)])
        )
    if len(result.rounds) > 1:
        caption = f"Each round re-solves from what the last replay measured. {result.stopped}"
        blocks.append(Chart("Rounds of feedback", decision.rounds_figure(result), caption))
    site_headings = {"site": "Site", "name": "Name", "capacity": "Bays", **cost}
    site_headings |= {"direction": "Towards"}
    site_headings |= (
        {"existing": "Existing", "added_bays": "Bays added"} if plan.sites["existing"].any() else {}
    )
    site_headings |= {
        "rests": "Rests a day",
        "peak": "Peak trucks",
        "refusal_rate": "Refused",
        "critical_hours": "Hours above 85%",
    }
    shortages = plan.shortages.assign(
        start=plan.shortages["start_min"].map(clock), end=plan.shortages["end_min"].map(clock)
    )
    tables = [
        Table("Open sites", result.sites, "sites.csv", site_headings),
        Table(
            "Rounds",
            result.rounds,
            "rounds.csv",
            {"round": "Round", "sites": "Sites", **cost, **HEADLINE, "kept": "Kept"},
        ),
        Table(
            "Parking against sites",
            result.curve,
            "curve.csv",
            {
                "sites": "Sites",
                **cost,
                "reduction": "Parking removed",
                **HEADLINE,
                "unserved": "Trips unserved",
                "days": "Days",
            },
        ),
        Table(
            "Trips not served",
            plan.unserved,
            "unserved.csv",
            {"trip": "Trip", "cause": "Cause", "detail": "Detail"},
        ),
        Table(
            "Where bays are short",
            shortages,
            "shortages.csv",
            {"site": "Site", "start": "From", "end": "To", "trips": "Trips"},
        ),
    ]
    blocks += [table for table in tables if len(table.frame)]
    return blocks + evidence(scenario, command, bool(result.outcomes), result.own_delays)
