"""The folded part of a run's page: how its figures came about, and the detail behind them."""

from collections.abc import Iterator, Sequence
from functools import partial

from ...scenarios import called, counted
from ...sim import Result
from ..figures import decision, motion, occupancy
from ..words.answer import proof
from ..words.caveats import of_the_schedule
from ..words.measure import ON_STREET, Measure, measure_of, shown_columns
from ..words.numbers import about, interval
from .evidence import evidence
from .layout import Block, Chart, Facts, PageSection, PageTable
from .unserved import shortages_table, unserved_table

_CHOOSING = "These figures are of the days that chose the sites, and so differ from the headline's."


def method_section(
    result: Result, command: str | None, findings: Sequence[str], notes: Sequence[str]
) -> PageSection:
    others = *notes, *result.skipped_variants
    said = [*(("Finding", text) for text in findings), *(("Note", text) for text in others)]
    blocks: list[Block] = [Facts("Further findings and notes", said)] if said else []
    if result.outcomes:
        blocks += [*_crowding(result), *_path(result), *_reserves(result)]
    record = evidence(result.scenario, command, bool(result.outcomes), result)
    return PageSection(
        "Method and evidence", [*blocks, *_proof(result), *_tables(result), *record], folded=True
    )


def _measure(result: Result) -> Measure:
    return measure_of(result.outcomes["final"]) if result.outcomes else ON_STREET


def _reserves(result: Result) -> Iterator[Block]:
    if len(result.lateness):
        caption = (
            "Each point is a reserve against delay that drivers might keep. A cap on lateness "
            "in the scenario picks one."
        )
        yield Chart("Parking against lateness", decision.lateness_figure(result), caption)


def _crowding(result: Result) -> Iterator[Block]:
    if result.outcomes["final"].sites.empty:
        return
    caption = "The mean share of bays in use. Above 85% a site counts as critical."
    if len(result.plan.sites) > occupancy.MOST_ROWS:
        caption += f" These are the {occupancy.MOST_ROWS} busiest sites."
    yield Chart("Sites by time of day", occupancy.crowding_figure(result), caption)


def motion_section(result: Result) -> PageSection:
    shown = result.day["trip"].nunique()
    all_trucks = int(result.scenario.trips.routed.sum())
    which = f"{shown:,} of the {all_trucks:,} trucks" if shown < all_trucks else "The same trucks"
    blocks = [
        Chart("Today", motion.motion_figure(result, "baseline"), half=True),
        Chart("With the plan", motion.motion_figure(result), half=True),
    ]
    intro = f"{which} on one simulated day, with the same delays. Press Play."
    return PageSection("Trucks on the road", blocks, intro, moves=True)


def _path(result: Result) -> Iterator[Block]:
    if not result.is_of_unseen_days:
        caption = (
            "A flat stretch is a stop. Where the replayed line is to the right of the planned one, "
            "the truck is behind its schedule. Where it is to the left, the truck is ahead."
        )
        yield Chart("One truck's path", motion.path_figure(result), caption)


def _proof(result: Result) -> Iterator[Block]:
    if first := result.first:
        settings = result.scenario.settings.plan
        model = f"{settings.model.upper()} in {settings.timing} timing, {first.seconds:.1f} s"
        yield Facts("The bound", [("Proof", proof(result.scenario, first)), ("Model", model)])
    elif len(result.rounds):
        unknown = (
            "The sites are the best that were found, and are not proven optimal. A study of this "
            "size has solved no first plan, which would give a lower bound. "
            "The command restarea plan solves one"
        )
        yield Facts("The bound", [("Proof", unknown)])
    if result.is_of_unseen_days:
        yield Facts("The given trips", [*_given_trips(result)])
    if len(result.rounds) > 1:
        caption = (
            f"Each round re-solves from what the last replay measured. {result.stopped} {_CHOOSING}"
        )
        yield Chart("Rounds of feedback", decision.rounds_figure(result), caption)


def _given_trips(result: Result) -> Iterator[tuple[str, str]]:
    final = result.outcomes["given_final"]
    measure = _measure(result)
    hours = final.measures[measure.column]
    late = final.measures["late_share"]
    yield (
        "On their schedule",
        f"If every driver kept to a planned schedule, the given trips would leave "
        f"{about(hours)} {measure.hours} a day ({interval(hours)}), with "
        f"{about(late, True)} of trucks late, over {counted(len(final.days), 'day')}. "
        "That holds for those trips only",
    )
    yield from (("Note", text) for text in of_the_schedule(result))


def _tables(result: Result) -> Iterator[Block]:
    sites = result.sites
    measure = _measure(result)
    table = partial(PageTable, currency=result.scenario.sites.currency, measure=measure)
    cost = ["cost"] if result.scenario.sites.have_costs else []
    existing = ["existing", "added_bays"] if sites["existing"].any() else []
    shown = ["label", "capacity", *cost, *existing]
    shown += ["rests", "peak", "refusal_rate", "critical_hours", "overflow_hours"]
    labels = called(result.scenario.sites, sites["site"]).tolist()
    yield table("Open sites", sites.assign(label=labels), "sites.csv", shown, whole=sites)
    shown = [
        "round",
        "method",
        "sites",
        *cost,
        *shown_columns(measure),
        "kept",
        "model_hours",
        "model_bound",
    ]
    yield table("Rounds", result.rounds, "rounds.csv", shown, _CHOOSING)
    shown = ["sites", *cost, "reduction", *shown_columns(measure), "unserved", "days"]
    yield table("Parking against sites", result.curve, "curve.csv", shown)
    shown = ["trucks", "on_time", *shown_columns(measure), "days"]
    yield table("Parking against lateness", result.lateness, "lateness.csv", shown)
    yield unserved_table(result)
    yield shortages_table(result)
