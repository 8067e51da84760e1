"""The page of a sweep."""

from typing import Any

import pandas as pd

from ...scenarios import counted
from ...sim import Sweep
from ..figures.sweep import cell_name, sweep_figure
from ..words.caveats import data_caveats, days_caveats
from ..words.headings import HEADLINE, heading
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
    if "reduction" in done:
        answer.append(
            f"The final plans remove {_span(done['reduction'], percent)} of on-street "
            f"parking, with {_span(done['late_share'], percent)} of trucks late."
        )
    caveats = [
        f"{cell_name(row, sweep.keys)} failed: {row['error']}" for _, row in failed.iterrows()
    ]
    if unproven:
        caveats.append(f"Time ran out before a proof in {counted(unproven, 'cell')}.")
    if cut := done.filter(["timed_out"]).fillna(False).to_numpy(bool).sum():
        caveats.append(
            f"The time limit cut a search short in {counted(cut, 'cell')}, so a rerun may differ."
        )
    if unserved:
        caveats.append(f"Some trips are not served in {counted(unserved, 'cell')}.")
    if not sweep.same_trips:
        caveats.append("The trips differ from cell to cell.")
    caveats += days_caveats(sweep.scenario) if "reduction" in done else []
    return answer, caveats + data_caveats(sweep.scenario)


def sweep_page(sweep: Sweep, command: str | None) -> Page:
    replayed = "reduction" in sweep.table
    drawn = ["cost" if sweep.scenario.sites.have_costs else "sites"]
    drawn += ["reduction", "late_share", "seconds"] if replayed else ["seconds"]
    charts: list[Block] = [
        Chart(heading(each), sweep_figure(sweep, each), half=True) for each in drawn
    ]
    shown = [*sweep.keys, "sites", "status", "reduction", *HEADLINE, "final_sites"]
    shown += ["cost", "bound", "unserved", "seconds", "error"]
    caption = "The bound is on the first plan's cost, which by default is its number of new sites."
    table = Table(
        "Every combination",
        sweep.table,
        "sweep.csv",
        shown,
        caption,
        currency=sweep.scenario.sites.currency,
    )
    sections = [
        Section("The results", [*charts, table]),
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
