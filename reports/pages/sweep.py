"""The page of a sweep."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...scenarios import counted
from ...sim import Sweep
from ..figures.sweep import cell_name, sweep_figure
from ..words.caveats import data_caveats, days_caveats, why_so_many_days
from ..words.headings import heading
from ..words.measure import definition, measure_of_sweep, shown_columns
from ..words.numbers import number, percent
from .evidence import evidence
from .layout import Block, Chart, Page, Section, Table


def _in_words(sweep: Sweep) -> tuple[list[str], list[str]]:
    table = sweep.table
    done, failed = table[table["status"] != "failed"], table[table["status"] == "failed"]
    unproven, unserved = (done["status"] != "optimal").sum(), (done["unserved"] > 0).sum()
    answer = [
        f"Over {counted(len(table), 'combination')} of {' and '.join(sweep.keys)}, "
        f"the first plan has {_span(done['sites'], number)} sites.",
        f"{len(done) - unproven:,} of {len(table):,} are proven optimal.",
    ]
    answer += _effects(sweep, done) if "reduction" in done else []
    caveats = [
        f"{cell_name(row, sweep.keys)} failed: {row['error']}" for _, row in failed.iterrows()
    ]
    if unproven:
        caveats.append(f"The plan is not proven optimal in {counted(unproven, 'cell')}.")
    if cut := done.filter(["timed_out"]).fillna(False).to_numpy(bool).sum():
        caveats.append(
            f"The time limit cut a search short in {counted(cut, 'cell')}, so a rerun may differ."
        )
    if unserved:
        caveats.append(f"Some trips are not served in {counted(unserved, 'cell')}.")
    if not sweep.same_trips:
        caveats.append("The trips differ from cell to cell.")
    if "reduction" in done:
        caveats += [*_of_the_rules(sweep, done), *days_caveats(sweep.scenario)]
    return answer, caveats + data_caveats(sweep.scenario)


def _effects(sweep: Sweep, done: pd.DataFrame) -> Iterator[str]:
    measure = measure_of_sweep(sweep)
    yield (
        f"The final plans remove {_span(done['reduction'], percent)} of {measure.parking}, "
        f"with {_span(done['late_share'], percent)} of trucks late."
    )
    if measure.has_parts:
        yield definition(done.columns)


def _of_the_rules(sweep: Sweep, done: pd.DataFrame) -> Iterator[str]:
    if not measure_of_sweep(sweep).has_parts:
        return
    if any(key.partition(".")[0] == "rules" for key in sweep.keys):
        yield (
            "The driving rule differs from cell to cell, and each reduction is from today's hours "
            "under that cell's rule. To compare rules, read the hours themselves."
        )
    if without_rule := done["shoulder_hours"].isna().sum():
        yield f"With no rule, as in {counted(without_rule, 'cell')}, all hours are on the street."


def _charts(sweep: Sweep) -> Iterator[Block]:
    measure = measure_of_sweep(sweep)
    drawn = ["cost" if sweep.scenario.sites.have_costs else "sites"]
    drawn += [measure.column] if measure.has_parts else []
    drawn += ["reduction", "late_share"] if "reduction" in sweep.table else []
    for column in *drawn, "seconds":
        yield Chart(heading(column, measure), sweep_figure(sweep, column), half=True)


def sweep_page(sweep: Sweep, command: str | None) -> Page:
    replayed, measure = "reduction" in sweep.table, measure_of_sweep(sweep)
    today = ["baseline_hours"] if measure.has_parts else []
    shown = [*sweep.keys, "sites", "status", "reduction", *shown_columns(measure), *today]
    shown += ["final_sites", "days", "cost", "bound", "unserved", "seconds", "error"]
    caption = "The bound is on the first plan's cost, which by default is its number of new sites."
    if replayed and "sim.days" not in sweep.keys:
        caption = " ".join([caption, *why_so_many_days(sweep.scenario)])
    table = Table(
        "Every combination",
        sweep.table,
        "sweep.csv",
        shown,
        caption,
        currency=sweep.scenario.sites.currency,
        measure=measure,
    )
    sections = [
        Section("The results", [*_charts(sweep), table]),
        Section(
            "The evidence",
            evidence(sweep.scenario, command, replayed),
            "These are of the scenario before any key is varied.",
            folded=True,
        ),
    ]
    return Page(sweep.scenario.name, *_in_words(sweep), sections)


def _span(values: pd.Series, form: Any) -> str:
    low, high = form(values.min()), form(values.max())
    return low if low == high else f"{low} to {high}"
