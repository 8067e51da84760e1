"""The parts that a page is made of, and their rendering as one HTML file."""

import base64
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import jinja2
import numpy as np
import pandas as pd
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from ...scenarios import csv_text
from ..words.headings import heading, is_share
from ..words.numbers import TOO_FEW, number, percent

_MOST_ROWS, _MOST_ROWS_IN_CSV = 300, 5000  # more make the page larger and slower


class Tile(NamedTuple):
    value: str
    label: str
    detail: str = ""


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
    kind = "table"

    @property
    def columns(self) -> dict[str, str]:
        """Those that are there and hold anything."""
        frame = self.frame
        return {
            column: heading(column)
            for column in self.shown
            if column in frame and (frame[column].notna() & (frame[column] != "")).any()
        }

    @property
    def rows(self) -> list[list[Cell]]:
        columns = self.columns
        return [
            [_cell(row, column) for column in columns]
            for row in self.frame[:_MOST_ROWS].to_dict("records")
        ]

    @property
    def download(self) -> str | None:
        if len(self.frame) > _MOST_ROWS_IN_CSV:
            return None
        # The mark makes Excel read Japanese names as UTF-8.
        return (
            "data:text/csv;base64,"
            + base64.b64encode(csv_text(self.frame).encode("utf-8-sig")).decode()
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


@dataclass(frozen=True)
class Page:
    title: str
    answer: Sequence[str]
    caveats: Sequence[str]
    sections: Sequence[Section]
    tiles: Sequence[Tile] = field(default_factory=list)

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
        return templates.get_template("page.html").render(
            page=self, sections=sections, plotly=Markup(get_plotlyjs())
        )


def _cell(row: Mapping[Any, Any], column: str) -> Cell:
    value = row[column]
    if isinstance(value, bool | np.bool_):
        return Cell("yes" if value else "no")
    if value is None or value is pd.NA or value != value:
        return Cell("")
    if not isinstance(value, int | float):
        return Cell(str(value))
    form: Callable[[float], str] = percent if is_share(column) else number
    if "." in str(column):  # a key's value, as it was given
        form = "{:g}".format
    if row.get(f"{column}_high") == np.inf:
        return Cell(form(value), value, TOO_FEW)
    low, high = (form(row.get(f"{column}_{end}", value)) for end in ("low", "high"))
    return Cell(form(value), value, "" if low == high else f"{low} to {high}")
