"""Where parking is short today, and where it still is with the plan."""

from collections.abc import Iterator

from ...sim import Result
from ..figures.shortage import shortage_figure
from ..words.measure import measure_of
from ..words.shortage import (
    about_the_ranking,
    about_the_shortage,
    about_what_is_left,
    lacks_bays,
    ranked_corridors,
    rounded,
    what_is_left,
    worst_corridors,
)
from .layout import Block, Chart, PageSection, PageTable

_WORST, _WORST_IN_THE_BRIEF = 10, 8
_MOST_ROWS = 20  # more make the page larger; corridors.csv has them all
_SHOWN = [
    *("rank", "corridor", "capacity", "peak_demand", "fhwa_demand", "deficit", "baseline_hours"),
    *("added_bays", "final_deficit", "final_hours"),
]
_WITH_INTERVALS = [column + end for column in _SHOWN for end in ("", "_low", "_high")]


def problem_section(result: Result) -> PageSection:
    ranked = ranked_corridors(result)
    measure = measure_of(result.outcomes["final"])
    worst = ranked[ranked["baseline_hours"] > 0][:_WORST_IN_THE_BRIEF]
    rows = worst_corridors(result, worst).rename(columns={"place": "corridor"})
    lacking = ["deficit"] * lacks_bays(ranked)
    blocks: list[Block] = [
        Chart(
            f"{measure.hours.capitalize()} by corridor, today",
            shortage_figure(result, "baseline"),
            "Each direction is drawn to the right of its road. The numbers are those of the table.",
        ),
        PageTable(
            "The worst corridors, and what the programme does for them",
            rows,
            "worst_corridors.csv",
            ["rank", "corridor", *lacking, "baseline_hours", "final_hours", "cause", "answer"],
            measure=measure,
        ),
    ]
    return PageSection("The problem today", blocks, about_the_shortage(ranked, measure))


def corridors_table(result: Result) -> PageTable:
    ranked = ranked_corridors(result)
    measure = measure_of(result.outcomes["final"])
    rows = ranked.assign(
        corridor=ranked["place"],
        capacity=ranked["bays"],
        added_bays=ranked["final_bays"] - ranked["bays"],
    )
    unmeasured = rows.columns.intersection(["capacity", "added_bays", "fhwa_demand"])
    rows[unmeasured] = rows[unmeasured].map(rounded)
    more = f" All {len(rows):,} are in corridors.csv." if len(rows) > _MOST_ROWS else ""
    return PageTable(
        f"Corridors, ranked by the {measure.hours} today",
        rows[:_MOST_ROWS].filter(_WITH_INTERVALS),
        "ranked_corridors.csv",
        _SHOWN,
        about_the_ranking(ranked) + more,
        measure=measure,
    )


def remaining_shortage(result: Result) -> Iterator[Block]:
    measure = measure_of(result.outcomes["final"])
    title = f"{measure.hours.capitalize()} by corridor, with the plan"
    caption = "The colours and the numbers are those of today's map."
    yield Chart(title, shortage_figure(result), caption)
    left = what_is_left(result)
    yield PageTable(
        "The worst places that remain",
        left[:_WORST],
        "remaining.csv",
        ["corridor", "final_hours", "cause", "remedy"],
        about_what_is_left(left),
        measure=measure,
    )
