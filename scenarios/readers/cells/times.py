"""Columns of times, as minutes on the study's clock."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from datetime import tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from ...arrays import Floats
from ...limits import MOST_MINUTES
from ..conventions.columns import fold
from ..conventions.meanings import HALVES
from ..conventions.units import TIME
from ..numbers import Style
from ..table import Table
from .amounts import with_unit
from .bare_times import stated_unit, written_out
from .dates import DAY_MIN, as_date, as_day, day_numbers
from .time_zones import OFFSET, converted, name_of, usual_zone, zone_in_header, zone_named

_CLOCK = re.compile(
    r"(?:(?<=\d)t|(?<![\d:]))(?P<hour>\d{1,3}):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?(?![\d:])"
    rf" ?(?:(?P<half>[ap])\.?m\b\.?)? ?(?P<zone>{OFFSET}(?![\d/.-])|[a-z_]+/[a-z_/-]+|utc\b|z\b|"
    r"(?!oct|sat)[a-z]{1,3}[tz]\b)?(?: \(.*\)|\[.*\])?"
)
_OF_12_HOURS = re.compile(r"(?:.* )?(?:0?\d|1[0-2])(?::\d\d){0,2}")
_NUMBER = re.compile(r"\d+([.,]\d+)?")
_COMPACT = re.compile(
    r"^((?:19|20)\d\d[01]\d[0-3]\d)[t ]?(?:([0-2]\d)([0-5]\d)([0-5]\d)?)?(?![\d.:])"
)
_WRITE = "Write minutes, a time such as 07:30, or a date such as 2026-03-01 07:30"
_STRAY_DAYS, _STRAY_SHARE = 300, 0.05  # so far from the usual date, and so few, is a wrong year


class Times(NamedTuple):
    """By column and row, minutes or NaN. They count from the start of 1970 if they are `dated`."""

    minutes: list[Floats]
    dated: bool
    clock: tzinfo | None  # on which they are, if any of them named a zone

    @property
    def first_date(self) -> int | None:
        """In days since 1970."""
        first = np.fmin.reduce(np.concatenate(self.minutes)) if self.dated else np.nan
        return int(first // DAY_MIN) if np.isfinite(first) else None

    @property
    def from_first_midnight(self) -> list[Floats]:
        if self.first_date is None:
            return self.minutes
        return [(own - self.first_date * DAY_MIN).round(6) for own in self.minutes]


class _TimeCell(NamedTuple):
    date: str = ""
    minutes: float = np.nan  # since midnight
    zone: str = ""
    fault: str = ""


def read_times(table: Table, columns: Sequence[str], needs_time_of_day: bool = True) -> Times:
    """A time of day takes its date from the column `date`, and a date its time from `time_of_day`.

    A column of bare numbers has the unit of its header, of `time_unit`, or of another column.
    """
    units = [stated_unit(table, column) for column in columns]
    usual = next(filter(None, [table.source.keys.time_unit, *units]), None)
    cells = [_cells(table, c, unit or usual) for c, unit in zip(columns, units, strict=True)]
    cells[0] = _completed(cells[0], _cells(table, "time_of_day", usual))
    for at, column in enumerate(columns):
        if f"date of {column}" in table:
            cells[at] = _completed(cells[at], _cells(table, f"date of {column}", None))
    if "date" in table and "date" not in columns:
        dates = _cells(table, "date", None)
        cells = [_completed(own, dates) for own in cells]
    uses = Counter(cell.date for own in cells for cell in own if cell and cell.date)
    title = " and ".join(table.titles[column] for column in columns if column in table)
    days = day_numbers(uses, table, table.titles.get("date", title)) if uses else {}
    minutes = [_minutes(table, c, own, days) for c, own in zip(columns, cells, strict=True)]
    if needs_time_of_day:
        _refuse_bare_dates(table, columns, cells)
    zones = [_zones(table, column, own) for column, own in zip(columns, cells, strict=True)]
    return _on_one_clock(table, Times(minutes, bool(days), None), zones)


def require_times(table: Table, column: str) -> None:
    cells = table.text(column, required=True)
    is_a_gap = np.array([bool(cell) for cell in cells]) & (np.array(table.optional(column)) == "")
    table.reject(is_a_gap, lambda row: f'{column} "{cells[row]}" is not a time. {_WRITE}.')


def reject_stray_years(table: Table, times: Times) -> None:
    """A few rows that lie a year or more from all the others have a slip in their year."""
    days = np.array(times.minutes) / DAY_MIN
    if not times.dated or np.isfinite(days).sum() < 3:
        return
    known = np.sort(days[np.isfinite(days)])
    spells = np.split(known, np.flatnonzero(np.diff(known) > _STRAY_DAYS) + 1)
    main = max(spells, key=len)
    is_stray = ((days < main[0]) | (days > main[-1])).any(axis=0)
    is_few = is_stray.sum() <= max(1, _STRAY_SHARE * len(table))
    if is_few or known[-1] - known[0] > MOST_MINUTES / DAY_MIN:
        usual = np.datetime64(int(main[0]), "D").astype("datetime64[Y]")
        table.reject(
            is_stray,
            lambda _: f"its date is far from the others, which are of {usual}. Correct the year.",
        )


def _cells(table: Table, column: str, unit: str | None) -> list[_TimeCell | None]:
    """By row, or None where it is empty."""
    texts = _with_halves(table, column)
    plain = {text: _in_figures(text) for text in dict.fromkeys(texts) if text}
    if column == "date":
        plain = {text: as_day(own) or own for text, own in plain.items()}
    if bare := [text for text, own in plain.items() if _NUMBER.fullmatch(own)]:
        numbers = [plain[text] for text in bare]
        beside_clocks = len(bare) < len(plain)
        plain |= zip(bare, written_out(numbers, unit, table, column, beside_clocks), strict=True)
    cells = {text: _split(own) for text, own in plain.items()}
    return [cells.get(text) for text in texts]


def _with_halves(table: Table, column: str) -> list[str]:
    """The cells, each with the AM or PM of the next column, if they are on a clock of 12 hours."""
    texts = table.optional(column)
    halves = table.optional(f"half of {column}")
    if not any(halves) or not all(map(_OF_12_HOURS.fullmatch, filter(None, texts))):
        return texts
    return [
        text and f"{text} {HALVES.get(fold(half).replace('_', ''), '')}".strip()
        for text, half in zip(texts, halves, strict=True)
    ]


def _in_figures(text: str) -> str:
    """In lower case, with the time of day written as in "7:30 pm"."""
    text = unicodedata.normalize("NFKC", text).lower()
    if found := _COMPACT.match(text):
        clock = (
            f" {found[2]}:{found[3]}:{found[4] or '00'}"
            if found[2]
            else " " * (found.end() < len(text))
        )
        return f"{found[1][:4]}-{found[1][4:6]}-{found[1][6:]}{clock}{text[found.end() :]}"
    if not text.isascii():
        text = re.sub(r"^翌日? ?(\d+)(?=[:時])", lambda own: str(24 + int(own[1])), text)
        text = re.sub(r"(\d+)時(?!間)半", r"\1:30", text)
        text = re.sub(
            r"(\d+)時(?!間)(?:(\d+)分)?(?:(\d+)秒)?",
            lambda own: f"{own[1]}:{int(own[2] or 0):02}:{int(own[3] or 0):02}",
            text,
        )
        text = re.sub(
            r"(午前|午後) ?([\d:]+)", lambda own: f" {own[2]} {'ap'[own[1] == '午後']}m", text
        )
    text = re.sub(r"(?<=\d )(\d\d?)h(\d\d)?$", lambda own: f"{own[1]}:{own[2] or '00'}", text)
    return re.sub(
        r"(?<![\d:.])(\d\d?)(?:[.:](\d\d))? ?(uhr|[ap]\.?m\b\.?)",
        lambda own: f"{own[1]}:{own[2] or '00'} {own[3].replace('uhr', '')}",
        text,
    ).strip()


def _split(text: str) -> _TimeCell:
    """Its time of day may stand anywhere, as in "sun mar 29 01:30:00 cet 2026"."""
    cell = _TimeCell()
    if found := _CLOCK.search(text):
        cell = _TimeCell("", _since_midnight(found), found["zone"] or "")
        text = f"{text[: found.start()]} {text[found.end() :]}".strip()
        if not text:
            return cell
    elif own := with_unit(text, TIME, Style()):
        return _TimeCell(minutes=own[0])
    if early := re.fullmatch(r"1899-12-3[01]|1900-01-0?(\d+)", text):
        # A spreadsheet keeps 25:30 as a time on the first day of 1900.
        return _TimeCell(minutes=DAY_MIN * int(early[1] or 0) + np.nan_to_num(cell.minutes))
    if date := as_date(text):
        return cell._replace(date=date)
    is_negative = text.startswith("-") and _NUMBER.fullmatch(text[1:])
    return _TimeCell(
        fault="is too low. It must be at least 0" if is_negative else f"is not a time. {_WRITE}"
    )


def _since_midnight(clock: re.Match[str]) -> float:
    hour = int(clock["hour"])
    half = clock["half"]
    hour = hour % 12 + 12 * (half == "p") if half else hour
    seconds = float((clock["second"] or "0").replace(",", "."))
    return 60 * hour + int(clock["minute"]) + seconds / 60


def _completed(
    cells: list[_TimeCell | None], others: list[_TimeCell | None]
) -> list[_TimeCell | None]:
    """Each cell, with the date or the time of day that it lacks from the other of its row."""

    def whole(cell: _TimeCell, other: _TimeCell) -> _TimeCell:
        if not cell.date and other.date:
            return cell._replace(date=other.date)
        if cell.date and not other.date and not cell.minutes > 0:
            return other._replace(date=cell.date)
        return cell._replace(fault=cell.fault or other.fault)

    return [whole(a, b) if a and b else a for a, b in zip(cells, others, strict=True)]


def _minutes(
    table: Table, column: str, cells: list[_TimeCell | None], days: dict[str, float]
) -> Floats:
    def value(cell: _TimeCell) -> float:
        midnight = DAY_MIN * days.get(cell.date, np.nan) if days else 0
        return np.nan if cell.fault else midnight + (cell.minutes if cell.minutes > 0 else 0)

    def cause(row: int) -> str:
        cell = cells[row]
        text = table.text(column)[row]
        assert cell
        if minutes[row] > MOST_MINUTES:
            return f'{column} "{text}" is too high. It must be at most {MOST_MINUTES:,} minutes.'
        fault = (
            cell.fault
            or "is not a date. Write every row's as in 2026-03-01, with a day that exists"
        )
        date = table.text("date")[row] if column != "date" else ""
        return f'{column} "{f"{date} {text}".strip()}" {fault}.'

    minutes = np.array([value(cell) if cell else np.nan for cell in cells], dtype=float)
    is_filled = np.array([cell is not None for cell in cells], dtype=bool)
    is_faulty = is_filled & (np.isnan(minutes) | (minutes > MOST_MINUTES) & (not days))
    table.reject(is_faulty, cause)
    return np.where(is_faulty, np.nan, minutes)


def _refuse_bare_dates(
    table: Table, columns: Sequence[str], cells: list[list[_TimeCell | None]]
) -> None:
    for column, own in zip(columns, cells, strict=True):
        filled = [cell for cell in own if cell]
        if filled and all(cell.date and np.isnan(cell.minutes) for cell in filled):
            title = table.titles[column]
            raise table.unclear(
                f'"{title}" holds dates with no time of day, so all would be at midnight. '
                "Add the times, or name their column.",
                {table.source.line(f"columns.{column}", [title, "..."]): "the date, and the time"},
            )


def _zones(table: Table, column: str, cells: list[_TimeCell | None]) -> list[tzinfo | None]:
    """By row, as the cell, a column of zones, the header or the source's key says."""
    in_header = zone_in_header(table, column)
    own_zones = f"zone of {column}"
    beside = table.optional(own_zones if own_zones in table else "time_zone")
    if in_header and own_zones in table:  # those are the zones of the places
        beside = [""] * len(table)
    names = [
        (cell.zone or own.lower()) if cell else None
        for cell, own in zip(cells, beside, strict=True)
    ]
    stated = table.source.keys.time_zone
    unnamed = in_header or (ZoneInfo(stated) if stated else None)
    zones: dict[str | None, tzinfo | None] = {"": unnamed}
    zones |= {name: zone_named(name, table.source.clock()) for name in set(names) if name}
    unknown = {name for name, zone in zones.items() if name and zone is None}
    table.reject(
        np.array([name in unknown for name in names], dtype=bool),
        lambda row: f'the time zone "{names[row]}" is not known. Write its offset, as in +05:30.',
    )
    return [zones.get(name) for name in names]


def _on_one_clock(table: Table, times: Times, zones: list[list[tzinfo | None]]) -> Times:
    """That of the study, or else the one that the source states, or else the rows' usual one."""
    uses = Counter(zone for own in zones for zone in own if zone)
    if not uses:
        return times
    stated = table.source.keys.time_zone
    clock = table.source.clock() or (ZoneInfo(stated) if stated else usual_zone(uses))
    minutes = np.array(times.minutes)
    for zone in uses.keys() - {clock}:
        is_own = np.array([[each == zone for each in own] for own in zones]) & np.isfinite(minutes)
        if times.dated:
            minutes[is_own] = converted(minutes[is_own], zone, clock)
        else:
            minutes[is_own] = _times_of_day(table, minutes[is_own], zone, clock)
    table.note(f"its times are put on the clock of {clock}")
    return Times(list(minutes), times.dated, clock)


def _times_of_day(table: Table, minutes: Floats, zone: tzinfo, clock: tzinfo) -> Floats:
    """Without a date they can be converted only if the season makes no difference."""
    seasons = DAY_MIN * np.array([18_262.0, 18_444.0])  # January and July 2020
    winter, summer = converted(seasons, zone, clock) - seasons
    if winter != summer:
        raise table.unclear(
            f"its times are in {zone}, and their local time in {clock} depends on the season. "
            "Add their dates.",
            {f'network.time_zone = "{name_of(zone)}"': "keep them as they are"},
        )
    return (minutes + winter) % DAY_MIN + minutes // DAY_MIN * DAY_MIN
