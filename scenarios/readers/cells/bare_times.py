"""What a time means that is only a number: minutes, hours, seconds, 730 for 07:30, or a date."""

import re
from datetime import datetime, timedelta

import numpy as np

from ...arrays import Floats
from ..conventions.columns import fold, unit_named
from ..conventions.units import TIME
from ..table import Table

_HHMM = re.compile(r"([0-2]?\d)?[0-5]\d|\d")
_ENOUGH_FOR_HHMM = 10  # different values; of so many minutes, one all but surely ends in 60 to 99
_MOST_HOURS, _MOST_MINUTES = 48, 2880  # in a table of a day or two
_MEANINGS = {
    "min": "they are minutes",
    "h": "they are hours",
    "s": "they are seconds",
    "day": "they are days",
    "hhmm": "730 is 07:30",
}
# Numbers that count from a fixed moment: their range, that moment, their unit in seconds, the zone.
_COUNTS = {
    "Unix seconds": (1e9, 4e9, datetime(1970, 1, 1), 1, "z"),
    "Unix milliseconds": (1e12, 4e12, datetime(1970, 1, 1), 0.001, "z"),
    "a spreadsheet's day numbers": (40_000, 60_000, datetime(1899, 12, 30), 86_400, ""),
}


def stated_unit(table: Table, column: str) -> str | None:
    title = table.titles.get(column, "")
    return "hhmm" if "hhmm" in fold(title) else unit_named(title, TIME)


def written_out(
    numbers: list[str], unit: str | None, table: Table, column: str, beside_clocks: bool
) -> list[str]:
    """Each number as a date, a time of day or minutes. Where the unit is unclear, it is asked."""
    style = table.style(column)
    title = table.titles[column]
    values = np.array([style._replace(grouped=True)(text) for text in numbers])
    for name, (low, high, start, seconds, zone) in _COUNTS.items():
        may_be_minutes = not zone and column != "date" and not (values % 1).any()
        is_otherwise = not zone and (unit not in (None, "day") or (may_be_minutes and not unit))
        if low <= values.min() and values.max() < high and not is_otherwise:
            table.note(f'"{title}" holds {name}')
            moments = (start + timedelta(seconds=round(seconds * each)) for each in values.tolist())
            return [f"{moment}{zone}" for moment in moments]
    unit = unit or _only_unit(numbers, values, table, column, beside_clocks)
    if unit == "hhmm":
        table.note(f'"{title}" holds times of day, with 730 for 07:30')
        return [f"{value // 100:.0f}:{value % 100:02.0f}" for value in values.tolist()]
    table.note(f'"{title}" is in {unit}')
    return [f"{value * TIME.sizes[unit]:.9f} min" for value in values.tolist()]


def _only_unit(
    numbers: list[str], values: Floats, table: Table, column: str, beside_clocks: bool
) -> str:
    units = _possible_units(numbers, values, beside_clocks)
    if len(units) > 1:
        raise table.unclear(
            f'"{table.titles[column]}" has numbers such as {numbers[values.argmax()]}, and no '
            "unit.",
            {table.source.line("time_unit", unit): _MEANINGS[unit] for unit in units},
        )
    return units[0]


def _possible_units(numbers: list[str], values: Floats, beside_clocks: bool) -> list[str]:
    most = values.max()
    may_be_hhmm = most >= 100 and all(map(_HHMM.fullmatch, numbers))
    is_padded = any(re.fullmatch(r"0\d{3}", text) for text in numbers)
    is_no_chance = len(values) >= _ENOUGH_FOR_HHMM and (values % 30).any()
    if is_padded and all(_HHMM.fullmatch(text) for text in numbers):
        return ["hhmm"]
    if may_be_hhmm and is_no_chance:
        return ["hhmm"]
    is_possible = {
        "min": True,
        "h": 0 < most <= _MOST_HOURS or (beside_clocks and most > 0),
        "s": most > _MOST_MINUTES or values.min() > _MOST_MINUTES / 2,
        "day": 0 < most < 2 and (values % 1).any(),
        "hhmm": may_be_hhmm,
    }
    return [unit for unit, own in is_possible.items() if own]
