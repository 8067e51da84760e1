"""CSV files and their kin: any delimiter, a title above the header, empty rows."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from ...errors import InputError
from ...writing import unguarded
from ..columns import Columns
from ..layout import HEADER_WITHIN, Grid, Row, best_header, grid_of
from ..limits import within_limit
from .text import read_text

_LONGEST_CELL = 50_000_000  # a road's geometry is one cell


def read_delimited(path: Path, wanted: Columns, encoding: str | None) -> Grid:
    text = read_text(path, encoding)
    within_limit(path.name, text.count("\n") - HEADER_WITHIN, "rows")
    head = text[:100_000]
    present = [each for each in ",;\t|" if each == "," or each in head]
    delimiter = max(present, key=lambda d: best_header(_sample(head, d), wanted)[0])
    rows = _rows(text, delimiter, path.name)
    return grid_of(path.name, rows, "line", "," if delimiter == ";" else None)


def _sample(text: str, delimiter: str) -> list[list[str]]:
    lines = (line for line in text.split("\n") if line.strip(" ,;\t|"))
    return [line.split(delimiter) for line in islice(lines, HEADER_WITHIN)]


def _rows(text: str, delimiter: str, name: str) -> Iterator[Row]:
    # Padding after a closing quote is harmless, but the strict reader would refuse it.
    text = re.sub(rf'" +(?=[{delimiter}\n]|$)', '"', text)
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line, guarded = 1, "'" in text
    try:
        for cells in reader:
            yield line, list(map(unguarded, cells)) if guarded else cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{name}, line {line}: cannot be read as CSV ({error}). Check its quotation marks."
        ) from None
