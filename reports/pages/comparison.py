"""The page of a comparison."""

from collections.abc import Iterator

from ...scenarios import counted, listing
from ...sim import PAIRED, Comparison
from ..figures.decision import comparison_figure
from ..words.caveats import data_caveats, days_caveats, ways_out, why_so_many_days
from ..words.measure import in_parts, measure_of, negated, shown_columns
from ..words.numbers import about, interval
from .evidence import evidence
from .layout import Block, Chart, Page, PageSection, PageTable


def _of_the_best(comparison: Comparison) -> list[str]:
    today, outcomes = comparison.baseline, comparison.outcomes
    measure = measure_of(today)
    name = min(outcomes, key=lambda each: outcomes[each].measures[measure.column].mean)
    best = outcomes[name]
    reduction = best.reduction(today, measure.column)
    late = best.measures["late_share"]
    rivals = [
        f'"{other}"'
        for other, outcome in outcomes.items()
        if other != name and outcome.difference(best, measure.column).low <= 0
    ]
    verdict = f'"{name}" leaves the least {measure.parking}.'
    if rivals:
        tied = listing([f'"{name}"', *rivals])
        verdict = f"No plan is clearly best: {tied} leave about as much {measure.parking}."
    subject = f'"{name}"' if rivals else "It"
    return [
        verdict,
        f"{subject} removes {about(reduction, True)} of today's ({interval(reduction, True)}), "
        f"with {about(late, True)} of trucks late.",
        *in_parts(today, best),
    ]


def _against_the_first(comparison: Comparison) -> Iterator[str]:
    measure = measure_of(comparison.baseline)
    (first_name, first), *others = comparison.outcomes.items()
    for name, outcome in others:
        change = outcome.difference(first, measure.column)
        word = "more"
        if change.mean < 0:
            change = negated(change)
            word = "fewer"
        verdict = "; the difference is not clear" if change.low <= 0 else ""
        late = outcome.measures["late_share"]
        yield (
            f'"{name}" leaves {about(change)} {measure.short_hours} a day {word} than '
            f'"{first_name}" ({interval(change)}{verdict}), '
            f"with {about(late, True)} of trucks late."
        )


def comparison_page(comparison: Comparison, command: str | None) -> Page:
    scenario = comparison.scenario
    measure = measure_of(comparison.baseline)
    answer = [*_of_the_best(comparison), *_against_the_first(comparison)]
    caveats = [
        f'"{name}" fails its check against this scenario, with '
        f"{counted(len(faults), 'fault')}. {faults[0]}"
        for name, faults in comparison.faults.items()
    ]
    table = comparison.table
    first_name = next(iter(comparison.outcomes))
    means = f"Means of {len(comparison.baseline.days):,} days with 95% intervals."
    days = " ".join([means, *why_so_many_days(scenario)])
    levels = ["plan", "sites", "cost", "reduction", *shown_columns(measure)]
    changes = ["plan", *(f"{name}_change" for name in shown_columns(measure) if name in PAIRED)]
    blocks: list[Block] = [
        Chart("Parking under each plan", comparison_figure(comparison), half=True),
        Chart("Lateness under each plan", comparison_figure(comparison, "late_share"), half=True),
        PageTable(
            "The plans side by side",
            table,
            "compare.csv",
            levels,
            days,
            currency=scenario.sites.currency,
            measure=measure,
        ),
        PageTable(
            f'Differences from "{first_name}"',
            table,
            "compare.csv",
            changes,
            "Intervals are paired by day.",
        ),
    ]
    sections = [
        PageSection("The decision", blocks),
        PageSection("The evidence", evidence(scenario, command, True, comparison), folded=True),
    ]
    return Page(
        scenario.name,
        answer,
        caveats + days_caveats(scenario) + data_caveats(scenario),
        sections,
        notes=ways_out(scenario),
        scenario=scenario,
    )
