"""The parts of a run's page that say what the programme is worth, and how sure that is."""

from collections.abc import Iterator

import pandas as pd

from ...scenarios import counted
from ...sim import Result
from ..figures.investment import tornado_figure
from ..words.grounds import in_a_sentence, parts_of
from ..words.investment import consequence, decisive_variants, safety, value_in_words, what_matters
from ..words.measure import measure_of
from ..words.numbers import about, interval, money, percent
from .layout import Block, Chart, Facts, PageSection, PageTable

_MOST_DECISIVE = 4


def certainty_section(result: Result) -> PageSection:
    assert result.headline
    own = result.headline.reduction
    days = len(result.outcomes["final"].days)
    intro = [
        f"With the assumptions as they are, the plan removes {about(own, True)}. Chance alone "
        f"leaves that between {interval(own, True).replace(' to ', ' and ')}, which is the 95% "
        f"interval of {counted(days, 'simulated day')}.",
        *(what_matters(result) if decisive_variants(result).empty else ()),
        *safety(result),
    ]
    if result.skipped_variants:
        intro.append("Some assumptions could not be varied. The method section says which.")
    blocks = [*_what_would_change_the_advice(result), *_tornado(result)]
    return PageSection("How sure it is", blocks, " ".join(intro))


def _what_would_change_the_advice(result: Result) -> Iterator[Block]:
    decisive = decisive_variants(result)[:_MOST_DECISIVE]
    if items := [(own["assumption"], consequence(result, own)) for _, own in decisive.iterrows()]:
        yield Facts("What would change the advice, the weightiest first", items)


def grounds(result: Result) -> Iterator[Block]:
    """A table of the hours, and beside it words, which a table would squeeze."""
    parts = parts_of(result)
    if len(parts) > 1:
        hours = pd.DataFrame({"part": part.name} | part.hours for part in parts)
        shown = ["part", "baseline_hours", "final_hours"]
        measure = measure_of(result.outcomes["final"])
        yield PageTable("The two kinds of hours", hours, "parts.csv", shown, measure=measure)
    for part in parts:
        items = [
            ("Measured or fitted", in_a_sentence(part.grounds.measured) or "Nothing."),
            ("Assumed", in_a_sentence(part.grounds.assumed) or "Nothing."),
            ("What reduces it", part.remedy),
        ]
        yield Facts(f"{part.name}: what it rests on", items)


def _tornado(result: Result) -> Iterator[Block]:
    if result.sensitivity.empty:
        return
    caption = (
        "The same works, with one assumption changed at a time. The line is the result with none "
        "changed. Several assumptions may be wrong at once, so the truth can lie outside the range."
    )
    yield Chart("What the result depends on", tornado_figure(result), caption)


def variants_table(result: Result) -> Iterator[Block]:
    if (variants := result.sensitivity).empty:
        return
    shown = [
        "assumption",
        "tried",
        "reduction",
        "baseline_hours",
        "late_share",
        "benefit_cost_ratio",
        "regret" if result.appraisal else "regret_share",
    ]
    yield PageTable(
        "Each test of an assumption",
        variants.assign(tried=variants.apply(value_in_words, axis=1)),
        "sensitivity.csv",
        shown,
        f"Each test chooses its own works afresh. The regret is what this programme loses beside "
        f"those. Each is simulated on {counted(variants['days'].max(), 'day')}.",
        variants,
        result.scenario.sites.currency,
        measure=measure_of(result.outcomes["final"]),
    )


def appraisal_table(result: Result) -> Iterator[Block]:
    if not result.appraisal:
        return
    settings, currency = result.scenario.settings.appraisal, result.scenario.sites.currency
    value = money(settings.value_per_hour or 0, currency)
    caption = (
        f"A truck-hour of parking removed or of driving time regained is valued at {value}, and "
        "one of lateness added costs as much. "
        f"The discount rate is {percent(settings.discount_rate)}."
    )
    if settings.growth_per_year:
        caption += f" Trips change by {settings.growth_per_year:+.1%} a year."
    table = result.appraisal.by_year
    yearly = {"hours_removed": "hours_a_year", "late_hours_added": "late_hours_a_year"}
    yearly |= {"drive_hours_regained": "drive_hours_a_year"}
    frame = table.rename(columns=yearly).drop(columns="discount_factor")
    yield PageTable("Year by year", frame, "appraisal.csv", list(frame), caption, table, currency)
