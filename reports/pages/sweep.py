"""The page of a sweep."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from ...scenarios import counted, known_keys, metric_key
from ...sim import Sweep
from ..figures.sweep import cell_name, sweep_figure
from ..words.caveats import data_caveats, days_caveats, why_so_many_days
from ..words.headings import heading
from ..words.measure import definition, measure_of_sweep, shown_columns
from ..words.numbers import number, percent, with_noun
from .evidence import evidence
from .layout import Block, Chart, Page, PageSection, PageTable


def _in_words(sweep: Sweep) -> tuple[list[str], list[str]]:
    table = sweep.table
    done = table[table["status"] != "failed"]
    failed = table[table["status"] == "failed"]
    is_solved = done["status"] != "fixed"
    unproven = (is_solved & (done["status"] != "optimal")).sum()
    unserved = (done["unserved"] > 0).sum()
    which = "final plan" if "reduction" in done else "plan"
    answer = [
        f"Over {counted(len(table), 'combination')} of {' and '.join(sweep.keys)}, "
        f"the {which} has {with_noun(_span(done['sites'], number), 'site')}."
    ]
    if is_solved.any():
        answer.append(f"{len(done) - unproven:,} of {len(table):,} first plans are proven optimal.")
    answer += _effects(sweep, done) if "reduction" in done else []
    caveats = [
        f"{cell_name(row, sweep.keys)} failed: {row['error']}" for _, row in failed.iterrows()
    ]
    if unproven:
        caveats.append(f"The first plan is not proven optimal in {counted(unproven, 'cell')}.")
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
    varied = [(metric_key(key, known_keys()) or (key,))[0] for key in sweep.keys]
    return answer, caveats + data_caveats(sweep.scenario, varied=varied)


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


def _tables(sweep: Sweep) -> Iterator[Block]:
    """Each is narrow enough for paper."""
    measure = measure_of_sweep(sweep)
    keys = list(sweep.keys)
    table = partial(
        PageTable,
        frame=sweep.table,
        file="sweep.csv",
        currency=sweep.scenario.sites.currency,
        measure=measure,
    )
    size = ["sites", *["cost"] * sweep.scenario.sites.have_costs]
    caption = "The bound is on the first plan's cost, which by default is its number of new sites."
    proof = ["status", "bound", "seconds", "error"]
    if "reduction" not in sweep.table:
        yield table("Every combination", shown=[*keys, *size, "unserved", *proof], caption=caption)
        return
    days = "" if "sim.days" in keys else " ".join(why_so_many_days(sweep.scenario))
    shown = [*keys, *size, "reduction", "baseline_hours", measure.column, "late_share", "days"]
    yield table("Every combination", shown=shown, caption=days)
    plans = "baseline", "first", "unscheduled"
    shown = [f"{plan}_{figure}" for plan in plans for figure in ("hours", "late_share")]
    yield table(
        "Today, the first plan, and the final sites with no schedule", shown=[*keys, *shown]
    )
    yield table("What remains", shown=[*keys, *shown_columns(measure)[2:], "unserved"])
    shown = [*keys, *(f"first_{name}" for name in size), *proof]
    yield table("The first plans", shown=shown, caption=caption)


def sweep_page(sweep: Sweep, command: str | None) -> Page:
    replayed = "reduction" in sweep.table
    sections = [
        PageSection("The results", [*_charts(sweep), *_tables(sweep)]),
        PageSection(
            "The evidence",
            evidence(sweep.scenario, command, replayed),
            "These are of the scenario before any key is varied.",
            folded=True,
        ),
    ]
    return Page(sweep.scenario.name, *_in_words(sweep), sections, scenario=sweep.scenario)


def _span(values: pd.Series, form: Any) -> str:
    low, high = form(values.min()), form(values.max())
    return low if low == high else f"{low} to {high}"
