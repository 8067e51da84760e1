"""CSV files and their kin: any delimiter, a title above the header, empty rows."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

import pandas as pd

from ..errors import Findings, InputError
from .table import Columns, Table
from .text import read_text

Row = tuple[int, list[str]]  # its line and its cells

_HEADER_WITHIN = 30  # rows
# A spreadsheet would run these as formulas. A leading apostrophe makes them text.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def read_table(
    path: Path, wanted: Columns, findings: Findings, encoding: str | None = None
) -> Table:
    text = read_text(path, encoding)
    head = text[:100_000]
    delimiter = max(",;\t|", key=lambda d: _best_header(_sample(head, d), wanted)[0])
    rows = _rows(text, delimiter, path.name)
    return table_of_rows(path.name, rows, wanted, findings, "," if delimiter == ";" else None)


def table_of_rows(
    name: str, rows: Iterable[Row], wanted: Columns, findings: Findings, decimal: str | None
) -> Table:
    """Find the header among the first rows, and make a table of those below it."""
    filled = [(line, cells) for line, cells in rows if any(cell.strip() for cell in cells)]
    if not filled:
        raise InputError(f"{name}: the file is empty. It needs a header and rows.")
    _, at = _best_header([cells for _, cells in filled[:_HEADER_WITHIN]], wanted)
    header, body = filled[at][1], filled[at + 1 :]
    width = max(position for position, title in enumerate(header) if title.strip()) + 1
    too_long = [line for line, cells in body if any(cell.strip() for cell in cells[width:])]
    findings.add(
        (
            f"{name}, line {line}: there are more cells than the header's {width}. "
            "Put quotes around a value that holds the delimiter."
            for line in too_long
        ),
        len(too_long),
    )
    frame = pd.DataFrame(
        [[*map(_unguard, cells[:width]), *[""] * (width - len(cells))] for _, cells in body],
        index=[line for line, _ in body],
        columns=[title.strip() for title in header[:width]],
        dtype=object,
    )
    return Table.of(name, frame, wanted, findings, "line", decimal)


def csv_text(frame: pd.DataFrame) -> str:
    """`frame` as CSV in which no text can run as a formula. `read_table` restores the text."""
    safe = frame.round(6).rename(columns=_guard)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        safe[column] = safe[column].map(_guard)
    return safe.to_csv(index=False, lineterminator="\n", float_format="%.15g")


def _guard(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _unguard(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def _best_header(rows: list[list[str]], wanted: Columns) -> tuple[tuple[int, int], int]:
    """The score and position of the first row that names the most wanted columns."""
    known = [len(wanted.locate(cells)) for cells in rows]
    if not rows:
        return (0, 0), 0
    at = known.index(max(known))
    return (known[at], len(rows[at])), at


def _sample(text: str, delimiter: str) -> list[list[str]]:
    lines = (line for line in text.split("\n") if line.strip(" ,;\t|"))
    return [line.split(delimiter) for line in islice(lines, _HEADER_WITHIN)]


def _rows(text: str, delimiter: str, name: str) -> Iterator[Row]:
    # Padding after a closing quote is harmless, but the strict reader would refuse it.
    text = re.sub(rf'" +(?=[{delimiter}\n]|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{name}, line {line}: cannot be read as CSV ({error}). Check its quotation marks."
        ) from None
