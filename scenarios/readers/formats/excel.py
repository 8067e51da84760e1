"""Excel workbooks."""

import re
import zipfile
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import Any

from ...limits import within_limit
from ..conventions.columns import Columns
from ..input_file import InputFile, layer_question
from ..layout import HEADER_WITHIN, CellGrid, best_header, grid_of
from ..table import UNSAVED, text_of
from .text import require_file, unreadable

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?row\b(?=[^>]*\shidden="(?:1|true)")[^>]*?\sr="(\d+)"')
_FORMULA = re.compile(rb'<c r="([A-Z]+\d+)"([^>]*)><f\b[^>]*?(?:/>|>[^<]*</f>)(?:<v>([^<]*))?')
_MERGED_BEYOND = 30  # columns past the last value over which a merged cell is spread


def read_excel(source: InputFile, wanted: Columns) -> CellGrid:
    """The sheet named `layer`, or else the one whose header fits best."""
    import openpyxl  # slow to import, and seldom needed

    path = source.path
    require_file(path)
    with (
        unreadable(path, "an Excel workbook", "Save it as .xlsx or CSV."),
        zipfile.ZipFile(path) as archive,
        path.open("rb") as file,  # by its name, openpyxl would refuse any other ending
    ):
        within_limit(path.name, sum(part.file_size for part in archive.infolist()), "bytes")
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
            sheet = book[_choose(book, source, wanted)]
            rows = list(_rows(sheet))
        # The streaming reader tells of neither formulas nor merged cells.
        xml = archive.read(sheet._worksheet_path)
        _mark_formulas(rows, xml, b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml"))
        _spread_merged(rows, xml)
    grid = grid_of(f"{path.name} ({sheet.title})", enumerate(rows, 1), "row", ".")
    return replace(grid, hidden=frozenset(map(int, _HIDDEN.findall(xml))))


def _mark_formulas(rows: list[list[str]], xml: bytes, never_worked_out: bool) -> None:
    """Scripts save formulas with no value, or with 0 for all of them."""
    from openpyxl.utils import coordinate_to_tuple

    formulas = _FORMULA.findall(xml)
    zeros = never_worked_out and all(value == b"0" for _, _, value in formulas)
    for place, kind, value in formulas:
        if zeros or (not value and b't="str"' not in kind):
            row, column = coordinate_to_tuple(place.decode())
            cells = rows[row - 1]
            cells += [""] * (column - len(cells))
            cells[column - 1] = UNSAVED


def _spread_merged(rows: list[list[str]], xml: bytes) -> None:
    """Give every cell of a merged range the text of its first."""
    from openpyxl.utils import range_boundaries

    widest = max(map(len, rows), default=0)
    for merged in _MERGED.findall(xml):
        left, top, right, bottom = range_boundaries(merged.decode())
        right = min(right, widest + _MERGED_BEYOND)
        first = rows[top - 1][left - 1 : left] if top <= len(rows) else []
        for cells in rows[top - 1 : bottom] if any(first) else ():
            cells += [""] * (right - len(cells))
            cells[left - 1 : right] = first * (right - left + 1)


def _choose(book: Any, source: InputFile, wanted: Columns) -> str:
    layer = source.keys.layer
    titles = [sheet.title for sheet in book.worksheets]
    if layer is None:
        fit = [best_header(list(islice(_rows(book[t]), HEADER_WITHIN)), wanted)[0] for t in titles]
        best = [t for t, own in zip(titles, fit, strict=True) if own[0] == max(fit)[0] and own[1]]
        if len(best) <= 1:
            return (best or titles)[0]
    elif layer in titles:
        return layer
    raise layer_question(source, "its sheets are", titles)


def _rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some programs state them wrongly
    read = 0
    for row in sheet.iter_rows(values_only=True):
        cells = _without_padding(row)
        within_limit(
            sheet.title, read := read + len(cells) - len(row) + row.count(None), "empty cells"
        )
        yield ["" if cell is None else text_of(cell) for cell in cells]


def _without_padding(row: tuple[Any, ...]) -> tuple[Any, ...]:
    """An empty cell that has a format is saved too, be it in the last of 16,384 columns."""
    filled = (at for at, cell in enumerate(row) if cell is not None)
    return row[: max(islice(filled, len(row) - row.count(None)), default=-1) + 1]
