"""Lengths, times and speeds, whose unit may stand in a key, the header or the cell."""

import re
import unicodedata
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...limits import MOST_MINUTES
from ..captions import unit_columns
from ..conventions.columns import fold, unit_named
from ..conventions.units import QUANTITY_OF, TIME, Quantity
from ..conventions.words import MISSING
from ..numbers import Style
from ..table import Table

_PART = re.compile(r"(\d[\d.,]*(?: \d{3}[\d.,]*)*) ?([^\d]+)")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


_FEW_HOURS, _MANY_MINUTES = 4, 600  # no usual buffer or rest is so few minutes, or so many
_IN_WORDS = {"min": "minutes", "h": "hours", "s": "seconds"}


def amounts(
    table: Table,
    column: str,
    stated: str | None = None,
    usual: str | None = None,
    default: float | None = np.nan,
    low: float = 0,
    high: float = 1e15,
) -> tuple[Floats, str | None]:
    """The column's values and their unit, which is None if nothing says it.

    A cell's own unit counts first, then the scenario's, the header's, and the format's `usual`.
    A column that the scenario names for `length_km` is in kilometres unless its header differs.
    """
    table = _with_units_in_cells(table, column)
    quantity = QUANTITY_OF[column]
    number = table.style(column)
    title = table.titles.get(column, "")
    texts = [text for text in dict.fromkeys(table.text(column)) if text.casefold() not in MISSING]
    in_seconds = "mm_ss" in fold(title) and "h_mm" not in fold(title)
    own = {t: found for t in texts if (found := with_unit(t, quantity, number, in_seconds))}
    in_cells = {unit for _, unit in own.values()}
    unit = stated or unit_named(title, quantity) or usual
    if unit is None and (len(own) == len(texts) > 0 or len(in_cells) == 1):
        unit = in_cells.pop() if len(in_cells) == 1 else quantity.base
    elif unit is None and column in table.mapped:
        unit = quantity.base

    def parse(text: str) -> float:
        if text in own:
            return own[text][0] / quantity.sizes[unit or quantity.base]
        if unit is None and own:
            raise ValueError("has no unit, though others in its column have. Add it")
        return number(text)

    return table.numbers(column, default, low, high, parse=parse), unit


def _with_units_in_cells(table: Table, column: str) -> Table:
    """A column such as "length_unit" gives each bare number its unit."""
    quantity = QUANTITY_OF[column]
    for title in unit_columns(table, column) if column in table else ():
        units = table.unread[title]
        named = set(map(fold, units.unique())) - {""}
        if named <= quantity.spellings.keys() and not (quantity is TIME and named == {"m"}):
            table.note(f'"{title}" gives the unit of "{table.titles[column]}"')
            texts = [
                f"{text} {unit}".strip() if text[-1:].isdecimal() else text
                for text, unit in zip(table.optional(column), units, strict=True)
            ]
            return replace(table, cells=table.cells.assign(**{column: texts}))
    return table


def durations(table: Table, column: str, default: float = np.nan, low: float = 0) -> Floats:
    """A column of lengths of time, in minutes. Bare numbers are minutes, unless they cannot be."""
    stated = table.source.keys.time_unit
    stated = None if stated == "hhmm" else stated
    values, unit = amounts(table, column, usual=stated, default=default, low=low, high=MOST_MINUTES)
    if unit is None and (other := _other_unit(values[values > 0])):
        table.ask(
            f'"{table.titles[column]}" has numbers up to {np.nanmax(values):,.10g}, and no unit.',
            {
                table.source.line("time_unit", own): f"they are {_IN_WORDS[own]}"
                for own in ("min", other)
            },
        )
    if unit not in (None, "min"):
        table.note(f"{column} is in {unit}")
    return values * TIME.sizes[unit or "min"]


def _other_unit(values: Floats) -> str | None:
    """The unit that lengths of time look like, if that is not minutes."""
    if len(values) and values.max() <= _FEW_HOURS:
        return "h"
    return "s" if len(values) and np.median(values) >= _MANY_MINUTES else None


def with_unit(
    text: str, quantity: Quantity, number: Style, in_seconds: bool = False
) -> tuple[float, str] | None:
    """What "12.5 km", "1h 30m", "PT90M" or "1:30" holds in the base unit, and the unit written."""
    if text.replace(".", "", 1).isdecimal():
        return None
    plain = unicodedata.normalize("NFKC", text).lower()
    if quantity is TIME:
        if found := _CLOCK.fullmatch(plain):
            days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
            total = 1440 * days + 60 * hours + minutes + seconds / 60
            return total / 60 if in_seconds else total, "min"
        plain = re.sub(r"(?<=\dh)(\d\d)$", r"\1min", plain.removeprefix("pt"))
    parts = _PART.findall(plain)
    units = [quantity.spellings.get(fold(word), "") for _, word in parts]
    if not parts or not all(units) or _PART.sub("", plain):
        return None
    try:
        sizes = [number(d) * quantity.sizes[u] for (d, _), u in zip(parts, units, strict=True)]
    except ValueError:
        return None
    return sum(sizes), units[-1]


def shares(table: Table, column: str) -> Floats:
    """From 0 to 1, written as in 0.25 or 25%. An empty cell is NaN."""
    number = table.style(column)
    is_percent = "%" in table.titles.get(column, "")

    def parse(text: str) -> float:
        return number(text.rstrip("% ")) / (100 if is_percent or text.endswith("%") else 1)

    return table.numbers(column, high=1, parse=parse)
