"""The parts that a page is made of, and their rendering as one HTML file."""

import base64
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import jinja2
import numpy as np
import pandas as pd
import plotly.graph_objects as go
import plotly.io
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from ...scenarios import Scenario, csv_text
from ...sim import Estimate
from ..words.headings import heading, is_share
from ..words.investment import ratio_in_words
from ..words.measure import ON_STREET, Measure
from ..words.numbers import about, interval, money
from ..words.recommendation import BUFFER, Recommendation
from ..words.works import Work

_MOST_ROWS, _MOST_ROWS_IN_CSV = 300, 5000  # more make the page larger and slower
_SHOWN_TEXTS = {"text", "hovertext", "ticktext", "name", "label"}
# With the digits that are worth showing.
_MONEY = {"cost": 4, "first_cost": 4, "total_cost": 4, "list_cost": 4, "upkeep": 3}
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

    def json(self, wording: Callable[[str], str]) -> Markup:
        figure = self.figure if wording is str else _reworded(self.figure.to_plotly_json(), wording)
        return Markup(plotly.io.to_json(figure, validate=False).replace("<", "\\u003c"))


def _reworded(part: Any, wording: Callable[[str], str], is_shown: bool = False) -> Any:
    """A figure's content, with the texts that a reader sees in his own units and words."""
    if isinstance(part, dict):
        return {key: _reworded(own, wording, key in _SHOWN_TEXTS) for key, own in part.items()}
    if isinstance(part, list | tuple):
        return [_reworded(own, wording, is_shown) for own in part]
    return wording(part) if is_shown and isinstance(part, str) else part


class TableCell(NamedTuple):
    text: str
    key: float | None = None  # what a number is sorted by
    interval: str = ""


@dataclass(frozen=True)
class PageTable:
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
    def rows(self) -> list[list[TableCell]]:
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


Block = Chart | PageTable | Facts | Code


@dataclass(frozen=True)
class PageSection:
    title: str
    blocks: Sequence[Block]
    intro: str = ""
    folded: bool = False  # it is then an appendix, which is printed only on request
    moves: bool = False  # it is then never printed


@dataclass(frozen=True)
class Decision:
    """The map beside the ranked works. A site that is picked in either shows its `day`."""

    problem: str
    budgets: Sequence[Recommendation]  # to choose from; the last is the whole programme
    map: Chart
    works: Sequence[Work]
    order: str  # how they are ranked
    day: Chart | None
    sites: Mapping[str, Mapping[str, Any]]  # by id: what its card says, and where it is
    verdict: str | None = None  # of a poor calibration


@dataclass(frozen=True)
class Page:
    title: str
    answer: Sequence[str]
    caveats: Sequence[str]
    sections: Sequence[PageSection]
    decision: Decision | None = None
    findings: Sequence[str] = ()  # these two are for the terminal; the sections hold them too
    notes: Sequence[str] = ()
    scenario: Scenario | None = None  # whose units it has

    @property
    def wording(self) -> Callable[[str], str]:
        return self.scenario.wording if self.scenario else str

    def html(self) -> str:
        templates = jinja2.Environment(
            loader=jinja2.PackageLoader(__name__.rsplit(".", 2)[0]),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            finalize=lambda own: self.wording(own) if type(own) is str else own,
        )
        sections = [
            replace(own, blocks=list(filter(_has_content, own.blocks))) for own in self.sections
        ]
        sections = [section for section in sections if section.blocks or section.intro]
        templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
        return templates.get_template("page.html").render(
            page=self, sections=sections, buffer=BUFFER, plotly=Markup(get_plotlyjs())
        )


def _has_content(block: Block) -> bool:
    return not (isinstance(block, PageTable) and block.frame.empty)


def _cell(row: Mapping[Any, Any], column: str, currency: str) -> TableCell:
    value = row[column]
    if isinstance(value, bool | np.bool_):
        return TableCell("yes" if value else "no")
    if value is None or value is pd.NA or value != value:
        return TableCell("")
    if not isinstance(value, int | float):
        return TableCell(str(value))
    if "." in str(column):  # a key's value, as it was given
        return TableCell(f"{value:,.10g}", value)
    if column in _MONEY:
        return TableCell(money(value, currency, _MONEY[column]), value)
    if column == "benefit_cost_ratio":
        return TableCell(ratio_in_words(value), value)
    estimate = Estimate(value, *(row.get(f"{column}_{end}", value) for end in ("low", "high")))
    spread = interval(estimate, is_share(column)) if estimate.high > estimate.low else ""
    return TableCell(about(estimate, is_share(column)), value, spread)
