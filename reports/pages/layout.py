"""The parts that a page is made of, and their rendering as one HTML file."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import jinja2
import numpy as np
import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from ...scenarios import csv_text
from ...sim import Estimate
from ..words.headings import heading, is_share
from ..words.investment import ratio_in_words
from ..words.measure import ON_STREET, Measure
from ..words.numbers import about, interval, money
from ..words.works import Work

_MOST_ROWS, _MOST_ROWS_IN_CSV = 300, 5000  # more make the page larger and slower
# With the digits that are worth showing.
_MONEY = {"cost": 4, "total_cost": 4, "list_cost": 4, "upkeep": 3}
_MONEY |= dict.fromkeys(
    ["cost_per_hour", "net_present_value", "benefit", "present_value", "regret"], 2
)


@dataclass(frozen=True)
class Chart:
    title: str
    figure: go.Figure
    caption: str = ""
    half: bool = False  # it may stand beside another
    kind = "chart"

    @property
    def json(self) -> Markup:
        return Markup(self.figure.to_json().replace("<", "\\u003c"))


class Cell(NamedTuple):
    text: str
    key: float | None = None  # what a number is sorted by
    interval: str = ""


@dataclass(frozen=True)
class Table:
    """Shows the columns named in `shown`, and offers all as `file`. An empty one is left out."""

    title: str
    frame: pd.DataFrame
    file: str
    shown: Sequence[str]
    caption: str = ""
    whole: pd.DataFrame | None = None  # what the file holds, if the frame only sums it up
    currency: str = ""
    measure: Measure = ON_STREET  # what its reductions are of
    kind = "table"

    @property
    def columns(self) -> dict[str, str]:
        """Those that are there and hold anything."""
        frame = self.frame
        return {
            column: heading(column, self.measure)
            for column in self.shown
            if column in frame and (frame[column].notna() & (frame[column] != "")).any()
        }

    @property
    def rows(self) -> list[list[Cell]]:
        columns = self.columns
        return [
            [_cell(row, column, self.currency) for column in columns]
            for row in self.frame[:_MOST_ROWS].to_dict("records")
        ]

    @property
    def download(self) -> str | None:
        frame = self.frame if self.whole is None else self.whole
        if len(frame) > _MOST_ROWS_IN_CSV:
            return None
        # The mark makes Excel read Japanese names as UTF-8.
        return (
            "data:text/csv;base64," + base64.b64encode(csv_text(frame).encode("utf-8-sig")).decode()
        )


@dataclass(frozen=True)
class Facts:
    title: str
    items: Sequence[tuple[str, str]]
    kind = "facts"


@dataclass(frozen=True)
class Code:
    title: str
    text: str
    kind = "code"


Block = Chart | Table | Facts | Code


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    intro: str = ""
    folded: bool = False


@dataclass(frozen=True)
class Decision:
    """The map beside the ranked works. A site that is picked in either shows its `day`."""

    map: Chart
    works: Sequence[Work]
    order: str  # how they are ranked
    day: Chart | None
    sites: Mapping[str, Mapping[str, Any]]  # by id: what its card says, and where it is
    budgets: Sequence[Mapping[str, Any]]  # the programmes to choose from, with their works


@dataclass(frozen=True)
class Page:
    title: str
    answer: Sequence[str]
    caveats: Sequence[str]
    sections: Sequence[Section]
    decision: Decision | None = None
    findings: Sequence[str] = ()  # these two are for the terminal; the sections hold them too
    notes: Sequence[str] = ()
    worth: Sequence[str] = ()  # those of the answer that are about money, as a paragraph

    def html(self) -> str:
        templates = jinja2.Environment(
            loader=jinja2.PackageLoader(__name__.rsplit(".", 2)[0]),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        sections = [
            replace(section, blocks=blocks)
            for section in self.sections
            if (
                blocks := [
                    b for b in section.blocks if not (isinstance(b, Table) and b.frame.empty)
                ]
            )
        ]
        templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
        return templates.get_template("page.html").render(
            page=self, sections=sections, most_rows=_MOST_ROWS, plotly=Markup(get_plotlyjs())
        )


def _cell(row: Mapping[Any, Any], column: str, currency: str) -> Cell:
    value = row[column]
    if isinstance(value, bool | np.bool_):
        return Cell("yes" if value else "no")
    if value is None or value is pd.NA or value != value:
        return Cell("")
    if not isinstance(value, int | float):
        return Cell(str(value))
    if "." in str(column):  # a key's value, as it was given
        return Cell(f"{value:g}", value)
    if column in _MONEY:
        return Cell(money(value, currency, _MONEY[column]), value)
    if column == "benefit_cost_ratio":
        return Cell(ratio_in_words(value), value)
    estimate = Estimate(value, *(row.get(f"{column}_{end}", value) for end in ("low", "high")))
    spread = interval(estimate, is_share(column)) if estimate.high > estimate.low else ""
    return Cell(about(estimate, is_share(column)), value, spread)
