"""CSV files and their kin: any delimiter, a title above the header, empty rows."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from ...errors import InputError
from ...limits import within_limit
from ...table_text import unguarded
from ..conventions.columns import Columns
from ..layout import HEADER_WITHIN, CellGrid, Row, best_header, grid_of
from .text import read_text

_LONGEST_CELL = 50_000_000  # a road's geometry is one cell
_MOST_LINES = 100  # of one row; more lets a stray quotation mark swallow more rows unseen
_PADDING = 50  # so many empty cells at the end of a line are never those of a quoted text


def read_delimited(path: Path, wanted: Columns, encoding: str | None) -> CellGrid:
    text = read_text(path, encoding)
    within_limit(path.name, text.count("\n") - HEADER_WITHIN, "rows")
    head = text[:100_000]
    present = [each for each in ",;\t|" if each == "," or each in head]
    delimiter = max(present, key=lambda d: best_header(_sample(head, d), wanted)[0])
    rows = rows_of(text, delimiter, path.name)
    return grid_of(path.name, rows, "line", "," if delimiter == ";" else None)


def _sample(text: str, delimiter: str) -> list[list[str]]:
    lines = (line.rstrip(delimiter) for line in text.split("\n") if line.strip(" ,;\t|"))
    return [line.split(delimiter) for line in islice(lines, HEADER_WITHIN)]


def rows_of(text: str, delimiter: str, name: str) -> Iterator[Row]:
    # Padding after a closing quote is harmless, but the strict reader would refuse it.
    lines = re.sub(rf'" ++(?=[{delimiter}\n]|$)', '"', text).split("\n")
    padding = delimiter * _PADDING
    lines = [line.rstrip(delimiter) if line.endswith(padding) else line for line in lines]
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    ended = (line + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
    first = 1
    guarded = "'" in text
    try:
        for cells in reader:
            last = reader.line_num
            if last > first and _are_rows(lines[first - 1 : last], len(cells), delimiter):
                raise InputError(
                    f"{name}, line {first}: a quotation mark opens here and closes only on line "
                    f"{last}, so those lines are one row. Remove it, or close it on its own line."
                )
            yield first, list(map(unguarded, cells)) if guarded else cells
            first = last + 1
    except csv.Error as error:
        raise InputError(
            f"{name}, line {first}: cannot be read as CSV ({error}). Check its quotation marks."
        ) from None


def _are_rows(lines: list[str], width: int, delimiter: str) -> bool:
    """Whether the lines of one row look like rows of their own, and not like a long text."""
    counts = {line.count(delimiter) for line in lines}
    return len(lines) > _MOST_LINES or (len(counts) == 1 and min(counts) >= max(2, width - 1))
