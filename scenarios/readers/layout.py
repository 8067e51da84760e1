"""From rows of cells to a sheet: past banners and footnotes, with a header of one row or two."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import takewhile, zip_longest

import pandas as pd

from ..errors import Findings, InputError
from ..limits import within_limit
from .conventions.columns import Columns, fold
from .conventions.units import OTHER_UNITS, QUANTITY_OF
from .conventions.words import CURRENCIES, DASHES, FOOTNOTE
from .sheet import Sheet

Row = tuple[int, list[str]]  # its line and its cells

HEADER_WITHIN = 30  # rows; more allow a longer banner, and risk taking data for the header
_UNNAMED = 30  # columns of remarks that a worksheet may have beside its table


@dataclass(frozen=True)
class CellGrid:
    """The rows of a CSV file or a worksheet that hold anything."""

    name: str
    rows: list[Row]
    row_word: str
    decimal: str | None
    hidden: frozenset[int] = frozenset()  # the rows that a workbook does not show

    def sheet(self, frame: pd.DataFrame, header_at: int) -> Sheet:
        """The rows above the header and below the frame's are its captions."""
        last = frame.index.max() if len(frame) else self.rows[header_at][0]
        below = takewhile(lambda row: row[0] > last, reversed(self.rows))
        around = [*self.rows[:header_at], *below]
        captions = tuple(" ".join(dict.fromkeys(cells)).strip() for _, cells in around)
        return Sheet(
            self.name, frame, self.row_word, self.decimal, hidden=self.hidden, captions=captions
        )


def grid_of(name: str, rows: Iterable[Row], row_word: str, decimal: str | None) -> CellGrid:
    filled = [(line, cells) for line, cells in rows if "".join(cells).strip()]
    if not filled:
        raise InputError(f"{name}: the file is empty. It needs a header and rows.")
    return CellGrid(name, filled, row_word, decimal)


def under_header(grid: CellGrid, wanted: Columns, findings: Findings) -> Sheet:
    """Find the header among the first rows, and make a sheet of those below it."""
    top = [cells for _, cells in grid.rows[: HEADER_WITHIN + 1]]
    at = best_header(top[:HEADER_WITHIN], wanted)[1]
    header, last = _whole_header(top, at, wanted)
    width = _table_width(grid, header, last)
    header = header + [""] * (width - len(header))
    body = rows_within(grid, last + 1, width, findings)
    frame = pd.DataFrame(
        [cells for _, cells in body],
        index=[line for line, _ in body],
        columns=[title.strip() for title in header[:width]],
        dtype=object,
    )
    is_stacked_upwards = last == at and header[: len(top[at])] != top[at]
    return grid.sheet(frame, at - is_stacked_upwards)


def _table_width(grid: CellGrid, header: list[str], last: int) -> int:
    """Columns with a blank header belong to the table.

    In a text file the header must have their delimiters, or a stray one in a row would pass.
    """
    widest = max(map(width_of, (cells for _, cells in grid.rows[last:])))
    most = len(header) if grid.row_word == "line" else width_of(header) + _UNNAMED
    return max(width_of(header), min(widest, most))


def rows_within(grid: CellGrid, first: int, width: int, findings: Findings) -> list[Row]:
    """The rows from this one to the footnotes, each with so many cells."""
    body = grid.rows[first:]
    while width > 1 and body and _is_footnote(body[-1][1]):
        findings.note(grid.name, f"{grid.row_word} {body.pop()[0]} is a footnote")
    within_limit(grid.name, sum(max(0, width - len(cells)) for _, cells in body), "empty cells")
    too_long = [line for line, cells in body if len(cells) > width and width_of(cells) > width]
    findings.add(
        (
            f"{grid.name}, {grid.row_word} {line}: there are more cells than the header's {width}. "
            "Put quotes around a value that holds the delimiter."
            for line in too_long
        ),
        len(too_long),
    )
    return [(line, cells[:width] + [""] * (width - len(cells))) for line, cells in body]


def best_header(rows: Sequence[list[str]], wanted: Columns) -> tuple[tuple[int, int], int]:
    """The position of the header, and as its score the columns that it names and its width.

    It is the first row that names most wanted columns. Where none does, it is the first widest.
    """
    if not rows:
        return (0, 0), 0
    # One text above wider rows is a title, even if it reads like a column's name.
    widths = [
        width_of(cells) if len(distinct(cells)) > 1 else len(distinct(cells)) for cells in rows
    ]
    known = [
        _named(cells, wanted) if width > 1 or max(widths) == 1 else 0
        for cells, width in zip(rows, widths, strict=True)
    ]
    at = known.index(max(known)) if any(known) else widths.index(max(widths))
    return (known[at], widths[at]), at


def width_of(cells: list[str]) -> int:
    return next((at for at in range(len(cells), 0, -1) if cells[at - 1].strip()), 0)


def distinct(cells: list[str]) -> set[str]:
    return {cell.strip() for cell in cells} - {""}


def _named(cells: list[str], wanted: Columns) -> int:
    """How many wanted columns a row names. Beside a number, single letters are places."""
    if any(_is_number(cell) for cell in cells):
        cells = [cell for cell in cells if len(cell.strip()) > 1]
    return len(wanted.locate(cell[:200] for cell in cells))


def is_unit(cell: str) -> bool:
    """Whether it could stand in a row of units below a header."""
    words = (CURRENCIES, OTHER_UNITS, *(quantity.spellings for quantity in QUANTITY_OF.values()))
    return not fold(cell) or any(fold(cell) in known for known in words)


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+\d.,: ]*\d", cell.strip()))


def _is_footnote(cells: list[str]) -> bool:
    return len(distinct(cells)) == 1 and bool(FOOTNOTE.fullmatch(cells[0].strip()))


def _whole_header(rows: list[list[str]], at: int, wanted: Columns) -> tuple[list[str], int]:
    """The header and its last row. A row beside it may complete it, or give its units."""
    alone = _named(rows[at], wanted)
    for upper in (at, at - 1):
        if not 0 <= upper < len(rows) - 1:
            continue
        other = distinct(rows[upper + 1 if upper == at else upper]) - distinct(rows[at])
        if not other or any(map(_is_number, other)):
            continue
        header = _stacked(rows[upper], rows[upper + 1], wanted)
        units = all(map(is_unit, other))
        if _named(header, wanted) + units > alone:
            return header, upper + 1
    return rows[at], at


def _stacked(uppers: list[str], lowers: list[str], wanted: Columns) -> list[str]:
    """An upper cell also stands over the empty ones to its right, as a merged cell does."""
    header = []
    over = ""
    for upper, lower in zip_longest(map(str.strip, uppers), map(str.strip, lowers), fillvalue=""):
        over = upper or (over if lower else "")
        forms = [f"{over} {lower}", f"{lower} ({over})", f"{over} ({lower})"]
        if not over or not lower or over == lower:
            forms = [lower or over]
            over = ""
        elif is_unit(lower):
            forms = forms[-1:] if lower not in DASHES else [over]
        header.append(next((form for form in forms if wanted.locate([form])), forms[0]))
    return header
