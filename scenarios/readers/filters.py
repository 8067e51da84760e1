"""The rows that a source's `where` keeps: by value, by range, or by the day of the week."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from ..errors import Findings, InputError, counted, listing, question, suggestion
from ..input_keys import WEEKDAYS
from .cells.dates import DAY_MIN, weekday_of
from .cells.times import read_times
from .conventions.columns import Columns, columns, fold
from .input_file import InputFile
from .sheet import Sheet
from .table import Table, text_of

_HIDDEN = "hidden"  # stands for a column, in a workbook with hidden rows


def filtered(sheet: Sheet, known: Columns, source: InputFile, findings: Findings) -> Sheet:
    """Each filter names a header, or a column by the name that `columns` gives it."""
    kept = _shown_as_wanted(sheet, source)
    for name, wanted in source.keys.where.items():
        if name == _HIDDEN and _position(name, sheet, known, source) is None:
            continue
        at = _position(name, sheet, known, source)
        problem = _lacking(name, sheet) if at is None else None
        if name in source.shared:
            findings.require_in_some_file(("where", name), problem)
        elif problem:
            raise InputError(problem)
        if at is None:
            continue
        kept[kept] = _matching(sheet, kept, at, wanted, known, source)
        if not kept.any() and name not in source.shared:
            values = sheet.frame.iloc[:, at].map(_comparable).unique()
            raise InputError(
                f"{sheet.name}: no row is left with {name} = {wanted}. "
                f"Its values are {listing(list(values))}."
            )
    if not kept.all():
        findings.note(sheet.name, f"where keeps {kept.sum():,} of {counted(len(kept), 'row')}")
    geometries = None if sheet.geometries is None else sheet.geometries[kept]
    return replace(sheet, frame=sheet.frame[kept], geometries=geometries, hidden=frozenset())


def _shown_as_wanted(sheet: Sheet, source: InputFile) -> Bools:
    """A row may be hidden because it is not meant, or only for the moment."""
    is_hidden = np.array(sheet.frame.index.isin(sheet.hidden))
    if not is_hidden.any():
        return ~is_hidden
    if _HIDDEN not in source.keys.where:
        rows = list(dict.fromkeys(sheet.frame.index[is_hidden]))
        answers = {
            source.choosing(_HIDDEN, False): "leave them out",
            source.choosing(_HIDDEN, [False, True]): "read them too",
        }
        found = f"it has {counted(len(rows), 'hidden row')} (row {listing(rows, 3)})."
        raise InputError(question(f"{sheet.name}: {found}", answers))
    return np.isin(is_hidden, source.keys.where[_HIDDEN])


def _position(name: str, sheet: Sheet, known: Columns, source: InputFile) -> int | None:
    titles = [fold(title) for title in sheet.frame.columns]
    if fold(name) in titles:
        return titles.index(fold(name))
    return known.renamed(source.keys.columns).locate(sheet.frame.columns).get(name)


def _lacking(name: str, sheet: Sheet) -> str:
    header = [str(title) for title in sheet.frame.columns]
    hint = suggestion(name, header, f"Its columns are {listing(header, 30)}.")
    return f'{sheet.name}: there is no column "{name}" to filter by. {hint}'


def _matching(
    sheet: Sheet, rows: Bools, at: int, wanted: Any, known: Columns, source: InputFile
) -> Bools:
    cells = sheet.frame.iloc[rows, at]
    if not isinstance(wanted, Mapping):
        values = [_comparable(value) for value in np.array(wanted, object).ravel()]
        return cells.map(_comparable).isin(values).to_numpy()
    # The column is read with the dates beside it, if it holds only times of day.
    date_at = _position("date", sheet, known, source)
    parts = [at] if date_at in (None, at) else [at, date_at]
    titles = [str(sheet.frame.columns[part]) for part in parts]
    part = replace(sheet, frame=sheet.frame.iloc[rows, parts], geometries=None)
    named = source.keyed(columns=dict(zip(("value", "date"), titles, strict=False)), where={})
    table = part.table(columns(value="", date=""), Findings(), named)
    bounds = [wanted[end] for end in ("from", "to") if end in wanted]
    if "weekdays" in wanted or any(isinstance(bound, str) for bound in bounds):
        return _in_period(table, wanted)
    numbers = table.numbers("value", low=-1e15)
    table.findings.raise_problems()
    return (numbers >= wanted.get("from", -np.inf)) & (numbers <= wanted.get("to", np.inf))


def _in_period(table: Table, wanted: Mapping[str, Any]) -> Bools:
    """On the study's clock. A last date includes its whole day, and hours may pass midnight."""
    times = read_times(table, ["value"], needs_time_of_day=False)
    table.findings.raise_problems()
    (minutes,) = times.minutes
    (first, last) = _bounds(table, wanted)
    if not times.dated and ("weekdays" in wanted or np.fmax(first, last) > DAY_MIN):
        raise InputError(
            f'{table.name}: "{table.titles["value"]}" holds no dates to filter by. '
            "Name a column that does."
        )
    kept = ~np.isnan(minutes)
    if "weekdays" in wanted:
        days = [WEEKDAYS.index(day[:3].lower()) for day in wanted["weekdays"]]
        kept &= np.isin(weekday_of(minutes // DAY_MIN), days)
    are_hours = np.fmax(first, last) <= DAY_MIN
    if are_hours:
        minutes = minutes % DAY_MIN
    elif ":" not in str(wanted.get("to")):
        last += DAY_MIN - 1e-6
    is_early = minutes < first
    is_late = minutes > last
    return kept & ~(is_early & is_late if are_hours and first > last else is_early | is_late)


def _bounds(table: Table, wanted: Mapping[str, Any]) -> Floats:
    """The minutes of `from` and `to`, or NaN. They are on the study's clock."""
    cells = pd.DataFrame(
        {"value": [str(wanted.get(end, "")) for end in ("from", "to")]}, ["from", "to"]
    )
    source = table.source.keyed(time_zone=None)
    own = Table(
        f"{table.name}, where",
        cells,
        (),
        Findings(),
        "its",
        titles={"value": "where"},
        source=source,
    )
    minutes = read_times(own, ["value"], needs_time_of_day=False).minutes[0]
    own.findings.raise_problems()
    return minutes


def _comparable(value: object) -> str:
    text = text_of(value).casefold().removesuffix(".0")
    return {"true": "1", "yes": "1", "false": "0", "no": "0"}.get(text, text)
