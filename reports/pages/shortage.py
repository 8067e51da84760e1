"""The section that says where parking is short."""

from ...sim import Result
from ..figures.shortage import shortage_figure
from ..words.measure import measure_of
from ..words.shortage import (
    about_the_ranking,
    about_the_shortage,
    by_deficit,
    ranked_corridors,
    rounded,
)
from .layout import Block, Chart, Section, Table

_MOST_ROWS = 30  # more make the page larger; corridors.csv has them all
_SHOWN = [
    *("rank", "corridor", "capacity", "peak_demand", "fhwa_demand", "deficit", "baseline_hours"),
    *("added_bays", "final_deficit", "final_hours"),
]
_WITH_INTERVALS = [column + end for column in _SHOWN for end in ("", "_low", "_high")]


def shortage_section(result: Result) -> Section:
    ranked, measure = ranked_corridors(result), measure_of(result.reported["final"])
    rows = ranked.assign(
        corridor=ranked["place"],
        capacity=ranked["bays"],
        added_bays=ranked["final_bays"] - ranked["bays"],
    )
    unmeasured = rows.columns.intersection(["capacity", "added_bays", "fhwa_demand"])
    rows[unmeasured] = rows[unmeasured].map(rounded)
    what = "deficit" if by_deficit(ranked) else measure.hours
    today, final = (shortage_figure(result, plan) for plan in ("baseline", "final"))
    caption = (
        "Each direction is drawn to the right of its road. The numbers are those of the table."
    )
    more = f" All {len(rows):,} are in corridors.csv." if len(rows) > _MOST_ROWS else ""
    blocks: list[Block] = [
        Chart(f"{what.capitalize()} by corridor, today", today, caption, half=True),
        Chart(f"{what.capitalize()} by corridor, with the plan", final, half=True),
        Table(
            f"Corridors, ranked by today's {what}",
            rows[:_MOST_ROWS].filter(_WITH_INTERVALS),
            "ranked_corridors.csv",
            _SHOWN,
            about_the_ranking(ranked) + more,
            measure=measure,
        ),
    ]
    return Section("Where the shortage is", blocks, about_the_shortage(ranked, measure))
