"""Tables to the bytes of a workbook, in which numbers are numbers and text stays text."""

import io
import math
import re
import zipfile
from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter

_LONGEST_TEXT, _WIDEST, _NARROWEST = 32_767, 60, 13  # Excel's limit for a cell; column widths
_NO_DATE = datetime(1980, 1, 1)  # so that equal results are equal files
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
WHOLE, DECIMAL, SHARE = "#,##0", "#,##0.00", "0.0%"


class Column(NamedTuple):
    header: str
    form: str = "General"


class Sheet(NamedTuple):
    """It has those of the `columns` that the frame has."""

    frame: pd.DataFrame
    columns: Mapping[str, Column]


def workbook_bytes(sheets: Mapping[str, Sheet]) -> bytes:
    book = Workbook()
    book.remove(book.active)
    for title, sheet in sheets.items():
        _fill(book.create_sheet(title), sheet)
    book.properties.creator = "restarea"
    book.properties.created = book.properties.modified = _NO_DATE
    dated, plain = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(dated, "w")).save()
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(plain, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return plain.getvalue()


def _fill(page: Any, sheet: Sheet) -> None:
    shown = {name: column for name, column in sheet.columns.items() if name in sheet.frame}
    for number, (name, column) in enumerate(shown.items(), 1):
        header, values = _write(page, 1, number, column.header), sheet.frame[name].tolist()
        header.font, header.fill = Font(bold=True), PatternFill("solid", fgColor="E4E7EB")
        header.alignment = Alignment(wrap_text=True, vertical="top")
        for row, value in enumerate(values, 2):
            _write(page, row, number, value).number_format = column.form
        longest = max((len(value) for value in values if isinstance(value, str)), default=0)
        width = min(_WIDEST, max(_NARROWEST, longest + 2, len(column.header) // 2 + 2))
        page.column_dimensions[get_column_letter(number)].width = width
    page.freeze_panes = "A2"


def _write(page: Any, row: int, column: int, value: object) -> Any:
    if isinstance(value, str):
        cell = page.cell(row, column, _NOT_IN_XML.sub(" ", value)[:_LONGEST_TEXT] or None)
        if cell.value:
            cell.data_type = "s"  # even if it looks like a formula or an error
            cell.quotePrefix = value[0] in "=+-@"
        return cell
    is_blank = value is pd.NA or (isinstance(value, float) and not math.isfinite(value))
    return page.cell(row, column, None if is_blank else value)
