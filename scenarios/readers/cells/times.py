"""When trips leave: minutes, clock times or dates, settled by the whole column."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

import numpy as np

from ...arrays import Floats
from ..columns import fold, unit_named
from ..conventions.units import TIME
from ..limits import MOST_MINUTES
from ..table import Table
from .amounts import with_unit
from .dates import CLOCK, ZONE, in_figures, is_date, of_day, past_midnight, since_first_midnight

_TIME = re.compile(CLOCK + ZONE)
_NUMBER = re.compile(r"\d+([.,]\d+)?")
_HHMM = re.compile(r"([0-2]?\d)?[0-5]\d|\d")
_WRITE = "Write minutes, a time such as 07:30, or a date such as 2026-03-01 07:30"
_ENOUGH_FOR_HHMM = 10  # different values; of so many minutes, one all but surely ends in 60 to 99

# Numbers that count from a fixed moment: their range, that moment, their unit in minutes, a name.
_COUNTS = [
    (1e9, 4e9, datetime(1970, 1, 1), 1 / 60, "Unix seconds since 1970, on the clock of UTC"),
    (1e12, 4e12, datetime(1970, 1, 1), 1 / 60_000, "Unix milliseconds, on the clock of UTC"),
    (40_000, 60_000, datetime(1899, 12, 30), 1440, "a spreadsheet's day numbers"),
]


def departures(table: Table, column: str = "depart_min") -> tuple[Floats, bool]:
    """`times_on_one_clock` of one column, which has no empty cell."""
    require_times(table, column)
    (minutes,), dated = times_on_one_clock(table, [column])
    return minutes, dated


def require_times(table: Table, column: str) -> None:
    cells = table.text(column, required=True)
    is_a_gap = np.array([bool(cell) for cell in cells]) & (np.array(table.optional(column)) == "")
    table.reject(is_a_gap, lambda row: f'{column} "{cells[row]}" is not a time. {_WRITE}.')


def times_on_one_clock(table: Table, columns: Sequence[str]) -> tuple[list[Floats], bool]:
    """The minutes of each column, with NaN for an empty cell, and whether they are from dates.

    Dates count from the midnight before the first. A column with no unit has that of another.
    """
    stated = {column: unit_named(table.titles.get(column, ""), TIME) for column in columns}
    units = {
        column: stated[column] or next(filter(None, stated.values()), None) for column in columns
    }
    texts = {column: _texts(table, column, units[column]) for column in columns}
    cells = (own[cell] for column, own in texts.items() for cell in table.optional(column) if cell)
    uses = Counter(cells)
    dated = Counter({text: count for text, count in uses.items() if past_midnight(text) is None})
    if any(map(is_date, dated)):
        named = " and ".join(column for column in columns if column in table)
        minutes = since_first_midnight(dated.elements(), table, named)
        return [
            table.numbers(column, high=MOST_MINUTES, parse=_since(minutes, own))
            for column, own in texts.items()
        ], True
    midnight = dates(table) if "date" in table else 0
    return [
        midnight + _of_the_clock(own, units[column], table, column) for column, own in texts.items()
    ], "date" in table


def _texts(table: Table, column: str, unit: str | None) -> dict[str, str]:
    """By cell, the same in plain figures."""
    cells = sorted(set(table.text(column)) - {""})
    texts = {t: t if _NUMBER.fullmatch(t) and len(t) < 8 else _plain(t) for t in cells}
    return _numbers_explained(texts, unit, table, column)


def _plain(text: str) -> str:
    return in_figures(unicodedata.normalize("NFKC", text).lower())


def dates(table: Table) -> Floats:
    """The column `date`, as the minutes from the first midnight to that of each row."""
    texts = {text: _plain(text) for text in dict.fromkeys(table.text("date"))}
    if all(re.fullmatch(r"[45]\d{4}", text) for text in texts):
        texts = {t: f"{_COUNTS[-1][2] + timedelta(int(t)):%Y-%m-%d}" for t in texts}
    since = _since(since_first_midnight(texts.values(), table, "date"), texts)
    return table.numbers("date", None, high=MOST_MINUTES, parse=since) // 1440 * 1440


def _since(minutes: dict[str, float], texts: dict[str, str]) -> Callable[[str], float]:
    def parse(text: str) -> float:
        if texts[text] not in minutes:
            raise ValueError(
                "is not a date. Write every row's as in 2026-03-01, with a day that exists"
            )
        return minutes[texts[text]]

    return parse


def _of_the_clock(texts: dict[str, str], unit: str | None, table: Table, column: str) -> Floats:
    number, zones = table.style(column), set()

    def parse(cell: str) -> float:
        text = texts[cell]
        if found := _TIME.fullmatch(text):
            zones.add(found[5])
            return of_day(*found.groups()[:4])
        if (minutes := past_midnight(text)) is not None:
            return minutes
        if own := with_unit(text, TIME, number):
            return own[0]
        if re.search(r"[:/]|\d-\d", text):
            raise ValueError(f"is not a time. {_WRITE}")
        return number(text) * TIME.sizes[unit or "min"]

    values = table.numbers(column, high=MOST_MINUTES, parse=parse)
    if len(zones) > 1:
        table.warn(f"the offsets from UTC in {column} are not used without dates. Add the dates.")
    if texts and unit not in (None, "min"):
        table.note(f"{column} is in {unit}")
    return values


def _numbers_explained(
    texts: dict[str, str], unit: str | None, table: Table, column: str
) -> dict[str, str]:
    """Bare numbers that are dates or times of day, written as such. Doubt gets a warning."""
    bare = {cell: text for cell, text in texts.items() if _NUMBER.fullmatch(text)}
    if not bare:
        return texts
    values = np.array([float(text.replace(",", ".")) for text in bare.values()])
    title, example = table.titles[column], list(bare.values())[values.argmax()]
    for low, high, start, size, name in _COUNTS:
        may_be_minutes = high < MOST_MINUTES and (unit or not (values % 1).any())
        if low <= values.min() and values.max() < high and not may_be_minutes:
            table.warn(f'"{title}" is read as {name}. For another clock, write dates and times.')
            moments = (start + timedelta(seconds=round(60 * size * v)) for v in values.tolist())
            return texts | dict(zip(bare, map(str, moments), strict=True))
    padded = any(re.fullmatch(r"0\d{3}", text) for text in bare.values())
    hhmm = values.max() >= 100 and all(map(_HHMM.fullmatch, bare.values()))
    sure = padded or "hhmm" in fold(title)
    likely = (values % 30).any() and (values.max() > 1440 or len(values) >= _ENOUGH_FOR_HHMM)
    if hhmm and unit is None and (sure or likely):
        say = table.note if sure else table.warn
        say(
            f'"{title}" is read as times of day, 730 as 07:30. If it holds minutes, call it '
            f"{column.removesuffix('_min')}_min."
        )
        return texts | {cell: f"{int(t) // 100}:{int(t) % 100:02}" for cell, t in bare.items()}
    like_hours = values.max() <= 24 and ((values % 1).any() or "time" in fold(title))
    beside_clocks = any(map(_TIME.fullmatch, texts.values()))
    doubtful = unit is None and (
        hhmm or like_hours or values.max() > 7 * 1440 or values.min() > 1440
    )
    if values.any() and (doubtful or (unit in (None, "min") and (padded or beside_clocks))):
        table.warn(
            f'{column} "{example}" is read as minutes. If it is a time of day, write it as in '
            '07:30. Else put the unit in the header, as in depart_min or "depart (s)".'
        )
    return texts
