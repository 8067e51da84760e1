"""Tables to the bytes of a workbook, in which numbers are numbers and text stays text."""

import io
import math
import re
from collections.abc import Callable, Mapping
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

import pandas as pd
import xlsxwriter

_LONGEST_TEXT, _WIDEST, _NARROWEST = 32_767, 70, 14  # Excel's limit for a cell; column widths
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NO_DATE = datetime(1980, 1, 1)  # so that equal results are equal files
WHOLE, DECIMAL, SHARE = "#,##0", "#,##0.00", "0.0%"


class Column(NamedTuple):
    header: str
    form: str = "General"


class ExcelCell(NamedTuple):
    """A value with its own format, a formula that gives it, or a name for formulas to use."""

    value: Any
    form: str | None = None
    formula: str = ""
    name: str = ""


class Worksheet(NamedTuple):
    """It has those of the `columns` that the frame has."""

    frame: pd.DataFrame
    columns: Mapping[str, Column]

    @property
    def shown(self) -> dict[str, Column]:
        return {name: column for name, column in self.columns.items() if name in self.frame}

    def letter(self, column: str) -> str:
        return str(xlsxwriter.utility.xl_col_to_name(list(self.shown).index(column)))


def workbook_bytes(sheets: Mapping[str, Worksheet], wording: Callable[[str], str]) -> bytes:
    """No formula may name a sheet whose title the `wording` changes."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"author": "restarea", "created": _NO_DATE})
        writer = _BookWriter(book, wording)
        for title, sheet in sheets.items():
            writer.fill(book.add_worksheet(wording(title)), sheet)
    return buffer.getvalue()


class _BookWriter:
    def __init__(self, book: Any, wording: Callable[[str], str]) -> None:
        self._book = book
        self._wording = wording
        self._format = cache(lambda **look: book.add_format({"valign": "top", **look}))

    def fill(self, page: Any, sheet: Worksheet) -> None:
        header = self._format(bold=True, bg_color="#E4E7EB", text_wrap=True)
        for number, (name, column) in enumerate(sheet.shown.items()):
            page.write_string(0, number, self._wording(column.header), header)
            values = sheet.frame[name].tolist()
            for row, value in enumerate(values, 1):
                cell = value if isinstance(value, ExcelCell) else ExcelCell(value)
                self._write(page, row, number, cell._replace(form=cell.form or column.form))
            longest = max((len(value) for value in values if isinstance(value, str)), default=0)
            width = min(_WIDEST, max(_NARROWEST, longest + 2, len(column.header) // 2 + 2))
            page.set_column(number, number, width)
        page.freeze_panes(1, 0)

    def _write(self, page: Any, row: int, column: int, cell: ExcelCell) -> None:
        value = cell.value
        look = self._format(num_format=cell.form)
        if cell.name:
            look = self._format(num_format=cell.form, bg_color="#FFF3C4", border=1)
            address = xlsxwriter.utility.xl_rowcol_to_cell(row, column, True, True)
            self._book.define_name(cell.name, f"='{page.name}'!{address}")
        if isinstance(value, str):
            text = _NOT_IN_XML.sub(" ", self._wording(value))[:_LONGEST_TEXT]
            is_risky = text[:1] in ("=", "+", "-", "@")  # it would become a formula when edited
            page.write_string(
                row,
                column,
                text,
                self._format(quote_prefix=is_risky, text_wrap=len(text) > _WIDEST),
            )
        elif value is None or value is pd.NA or not math.isfinite(value):
            return
        elif cell.formula:
            page.write_formula(row, column, cell.formula, look, value)
        else:
            page.write(row, column, value, look)
