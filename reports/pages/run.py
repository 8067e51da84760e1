"""The page of a run: from the answer down to the evidence."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from ...scenarios import counted, named
from ...sim import Result, as_solved, with_interval
from ..figures import crowding, decision, maps, motion
from ..words.answer import answer, further_findings, plan_names, proof
from ..words.caveats import caveats, notes, of_the_schedule, why_so_many_days
from ..words.measure import ON_STREET, Measure, measure_of, shown_columns
from ..words.numbers import about, interval
from ..words.works import about_the_order
from .decision import decision_of
from .evidence import evidence
from .investment import appraisal_table, certainty_section
from .layout import Block, Chart, Facts, Page, Section, Table
from .shortage import shortage_section
from .unserved import shortages_table, unserved_table
from .volumes import volumes_section


def run_page(result: Result, command: str | None) -> Page:
    result = as_solved(result)
    sections, findings, others = [], further_findings(result), notes(result)
    if result.outcomes:
        sections += [
            Section("What it achieves", [*_achievements(result)], _about_the_days(result)),
            certainty_section(result),
            shortage_section(result),
            Section("Parking and crowding", [*_hot_spots(result), *_crowding(result)], folded=True),
            Section("A day in motion", [*_motion(result)], folded=True),
        ]
    sections.append(volumes_section(result.scenario, folded=True))
    record = evidence(
        result.scenario, command, bool(result.outcomes), result.own_delays, result.own_driver
    )
    said = [*(("Finding", text) for text in findings), *(("Note", text) for text in others)]
    blocks: list[Block] = [Facts("Further findings and notes", said)] if said else []
    blocks += [*_proof(result), *_tables(result), *record]
    sections.append(Section("The evidence", blocks, folded=True))
    first_screen = answer(result), caveats(result)
    return Page(
        result.scenario.name, *first_screen, sections, decision_of(result), findings, others
    )


def _about_the_days(result: Result) -> str:
    days = "Days have trips and delays" if result.fresh else "Days have delays"
    sentences = [
        f"{days} that no plan was chosen on.",
        f"Ranges are 95% intervals over {len(result.reported['final'].days):,} such days.",
        *why_so_many_days(result.scenario),
    ]
    return " ".join(sentences)


def _measure(result: Result) -> Measure:
    return measure_of(result.reported["final"]) if result.reported else ON_STREET


def _hot_spots(result: Result) -> Iterator[Block]:
    before, after = (maps.hot_spots_figure(result, plan) for plan in ("baseline", "final"))
    caption = "A circle's area shows the hours a day, to the same scale on both maps."
    if (measure := _measure(result)).has_parts:
        caption += f" Of the {measure.hours}, these maps show only those on the street."
    yield Chart("On-street parking today", before, caption, half=True)
    yield Chart("On-street parking with the plan", after, half=True)


def _achievements(result: Result) -> Iterator[Block]:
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
    yield _plans_table(result)
    costs = ["cost", "total_cost", "cost_per_hour"] if result.scenario.sites.have_costs else []
    shown = ["step", "action", "sites", "bays", "hours_removed", *costs, "late_share"]
    shown += ["net_present_value", "benefit_cost_ratio", "chosen_share", "note"]
    yield Table(
        "Build order",
        result.build_order,
        "build_order.csv",
        shown,
        about_the_order(result),
        currency=result.scenario.sites.currency,
        measure=_measure(result),
    )
    yield from appraisal_table(result)


def _plans_table(result: Result) -> Table:
    baseline, measure = result.reported["baseline"], _measure(result)
    caption = f"Means of the same {len(baseline.days):,} days, on which no plan was chosen."
    caption += " Each has trips of its own." if result.fresh else ""
    rows = []
    for name, label in plan_names(result).items():
        outcome = result.reported[name]
        days = len(outcome.days)
        reduction = outcome.reduction(baseline.first_days(days), measure.column)
        rows.append(
            {"plan": label, "sites": len(outcome.sites)}
            | outcome.headline()
            | with_interval("late_min", outcome.measures["late_min"])
            | with_interval("reduction", reduction)
        )
        if days < len(baseline.days):
            caption += f' "{label}" is of the first {days:,}.'
    shown = ["plan", "sites", "reduction", *shown_columns(measure), "late_min"]
    plans = pd.DataFrame(rows)
    return Table("The plans side by side", plans, "plans.csv", shown, caption, measure=measure)


def _crowding(result: Result) -> Iterator[Block]:
    if result.reported["final"].sites.empty:
        return
    caption = "The mean share of bays in use. Above 85% a site counts as critical."
    if len(result.plan.sites) > crowding.MOST_ROWS:
        caption += f" These are the {crowding.MOST_ROWS} busiest sites."
    yield Chart("Sites by time of day", crowding.crowding_figure(result), caption)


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
    elif len(result.rounds):
        unknown = "The run solved no first plan, so it has no bound. restarea plan gives one"
        yield Facts("The bound", [("Proof", unknown)])
    if result.fresh:
        yield Facts("The given trips", [*_given_trips(result)])
    if len(result.rounds) > 1:
        caption = f"Each round re-solves from what the last replay measured. {result.stopped}"
        yield Chart("Rounds of feedback", decision.rounds_figure(result), caption)


def _given_trips(result: Result) -> Iterator[tuple[str, str]]:
    final, measure = result.outcomes["final"], _measure(result)
    hours, late = final.measures[measure.column], final.measures["late_share"]
    yield (
        "On their schedule",
        f"They leave {about(hours)} {measure.hours} a day ({interval(hours)}), with "
        f"{about(late, True)} of trucks late, over {counted(len(final.days), 'day')}. "
        "That holds for those trips only",
    )
    yield from (("Note", text) for text in of_the_schedule(result))


def _tables(result: Result) -> Iterator[Block]:
    sites, measure = result.sites, _measure(result)
    table = partial(Table, currency=result.scenario.sites.currency, measure=measure)
    cost = ["cost"] if result.scenario.sites.have_costs else []
    existing = ["existing", "added_bays"] if sites["existing"].any() else []
    shown = ["label", "capacity", *cost, *existing]
    shown += ["rests", "peak", "refusal_rate", "critical_hours", "overflow_hours"]
    labels = named(result.scenario.sites, sites["site"])["label"].tolist()
    yield table("Open sites", sites.assign(label=labels), "sites.csv", shown, whole=sites)
    shown = ["round", "sites", *cost, *shown_columns(measure), "kept", "model_hours", "model_bound"]
    yield table("Rounds", result.rounds, "rounds.csv", shown)
    shown = ["sites", *cost, "reduction", *shown_columns(measure), "unserved", "days"]
    yield table("Parking against sites", result.curve, "curve.csv", shown)
    shown = ["trucks", "on_time", *shown_columns(measure), "days"]
    yield table("Parking against lateness", result.lateness, "lateness.csv", shown)
    yield unserved_table(result)
    yield shortages_table(result)
