"""Columns that count trucks or bays. The words of their headers and captions are their unit."""

import re

from ...arrays import Floats
from ...errors import InputError
from ..captions import wording
from ..conventions.columns import is_for_trucks, unit_named, words_of
from ..conventions.units import PERIOD
from ..conventions.words import MULTIPLES, NOT_VEHICLES
from ..table import Table

CLASSES = "single_unit", "combination"
_OTHER_PERIODS = re.compile(
    r"(?<![a-z\d])(?:quarter(?:ly)?|\d+_?(?:min|minutes?)|(?!24)\d+_?(?:h|hrs?|hours?))(?![a-z])"
)


def multiple_of(table: Table, column: str) -> float:
    """What the column's numbers are multiplied by, such as 1,000 for "Trucks (thousands)".

    Raises an `InputError` if the header says that they count something else.
    """
    title = wording(table, column)
    other = counted_instead(title)
    if other and (other, column) != ("free spaces", "volume"):  # an empty truck is a truck
        raise _refusal(table, title, other, column)
    bracketed = re.findall(r"[(\[]\s*([km])\s*[)\]]", title.lower())
    named = [word for word in words_of(title) if word in MULTIPLES and word not in ("k", "m")]
    size = next((MULTIPLES[word] for word in (*named, *bracketed)), 1)
    if size != 1:
        table.note(f'"{title}" is multiplied by {size:,.0f}')
    return size


def counted_instead(title: str) -> str | None:
    """What a header counts, such as "tonnes", if that is not vehicles or bays."""
    if re.search(r"[(\[]\s*t\s*(?:/\s*\w+\s*)?[)\]]", title):
        return "tonnes"
    return next((NOT_VEHICLES[word] for word in words_of(title) if word in NOT_VEHICLES), None)


def require_trucks(table: Table, column: str) -> None:
    """As `Table.require`. Where the table holds tonnes or the like, the error says that."""
    for title in () if column in table else table.header:
        if counted_instead(title) in ("tonnes", "containers or pallets", "passenger car units"):
            raise _refusal(table, title, counted_instead(title) or "", column)
    table.require(column)


def period_of(table: Table, column: str) -> str | None:
    """The period that its `wording` names. In "annual average daily" it is the shortest."""
    title = wording(table, column)
    if odd := _OTHER_PERIODS.search("_".join(words_of(title))):
        raise InputError(
            f'{table.name}: "{title}" counts a period ({odd[0].replace("_", " ")}) that is not an '
            "hour, day, week, month or year. Expand it to a day, and call it trucks_per_day."
        )
    words = words_of(title)
    if re.search(r"(?<![a-z])24_?(?:h|hrs?|hours?)(?![a-z])", "_".join(words)):
        return "day"
    named = {PERIOD.spellings[word] for word in words if len(word) > 1 and word in PERIOD.spellings}
    return min(named, key=PERIOD.sizes.__getitem__, default=unit_named(title, PERIOD))


def has_classes(table: Table, column: str) -> bool:
    """Whether the two classes of truck stand beside a total, or in its place."""
    is_of_trucks = column in table.mapped or is_for_trucks(table.titles.get(column, ""))
    return all(own in table for own in CLASSES) and not is_of_trucks


def sum_of_classes(table: Table, single: Floats, combination: Floats) -> Floats:
    """NaN where either is."""
    table.note("trucks are single-unit and combination trucks together")
    return single + combination


def _refusal(table: Table, title: str, other: str, column: str) -> InputError:
    things = "bays" if column == "capacity" else "trucks"
    return InputError(
        f'{table.name}: "{title}" holds {other}, and a number of {things} is needed. Convert it, '
        f'and call the column "{things}". If another column has them, set '
        f"{table.source.line(f'columns.{column}', '...')}."
    )
