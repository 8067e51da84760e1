"""The page of a comparison."""

from ...scenarios import counted
from ...sim import PAIRED, Comparison
from ..figures.decision import comparison_figure
from ..words.caveats import data_caveats, days_caveats
from ..words.headings import HEADLINE
from ..words.numbers import about, interval
from .evidence import evidence
from .layout import Block, Chart, Page, Section, Table


def comparison_page(comparison: Comparison, command: str | None) -> Page:
    scenario, outcomes = comparison.scenario, comparison.outcomes
    best = min(outcomes, key=lambda name: outcomes[name].measures["on_street_hours"].mean)
    reduction, late = (
        outcomes[best].reduction(comparison.baseline),
        outcomes[best].measures["late_share"],
    )
    answer = [
        f'"{best}" leaves the least on-street parking.',
        f"It removes {about(reduction, True)} of today's ({interval(reduction, True)}), "
        f"with {about(late, True)} of trucks late.",
    ]
    (first_name, first), *others = outcomes.items()
    for name, outcome in others:
        change, word = outcome.difference(first), "more"
        if change.mean < 0:
            change, word = first.difference(outcome), "fewer"
        verdict = "; the difference is not clear" if change.low <= 0 else ""
        late = outcome.measures["late_share"]
        answer.append(
            f'"{name}" leaves {about(change)} hours a day {word} than "{first_name}" '
            f"({interval(change)}{verdict}), with {about(late, True)} of trucks late."
        )
    caveats = [
        f'"{name}" fails its check against this scenario, with '
        f"{counted(len(faults), 'fault')}. {faults[0]}"
        for name, faults in comparison.faults.items()
    ]
    table, days = comparison.table, f"Means of {len(first.days):,} days with 95% intervals."
    levels = ["plan", "sites", "cost", "reduction", *HEADLINE]
    changes = ["plan", *(f"{measure}_change" for measure in PAIRED)]
    blocks: list[Block] = [
        Chart("Parking under each plan", comparison_figure(comparison), half=True),
        Chart("Lateness under each plan", comparison_figure(comparison, "late_share"), half=True),
        Table(
            "The plans side by side",
            table,
            "compare.csv",
            levels,
            days,
            currency=scenario.sites.currency,
        ),
        Table(
            f'Differences from "{first_name}"',
            table,
            "compare.csv",
            changes,
            "Intervals are paired by day.",
        ),
    ]
    sections = [
        Section("The decision", blocks),
        Section(
            "The evidence", evidence(scenario, command, True, comparison.own_delays), folded=True
        ),
    ]
    return Page(
        scenario.name, answer, caveats + days_caveats(scenario) + data_caveats(scenario), sections
    )
