"""A file of counts as a table, and the trucks a day that each of its rows states."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import Findings, InputError, listing
from ..readers.cells.headcounts import CLASSES, multiple_of, period_of, sum_of_classes
from ..readers.columns import Columns, fold, in_words
from ..readers.conventions.counts import BOTH_WAYS, COUNT_COLUMNS, EACH_WAY, OF_ANY_VEHICLE
from ..readers.conventions.units import PERIOD
from ..readers.sheet import Sheet
from ..readers.table import Table
from ..readers.unused import check_repeats
from ..readers.vehicles import without_other_vehicles

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
AMOUNTS = "trucks", "back_trucks", *CLASSES, "traffic", "truck_share"


def count_table(
    sheet: Sheet, wanted: Columns, mapping: Mapping[str, str], crs: str | None, findings: Findings
) -> Table:
    """One row for each count of trucks. `mapping` has the user's own names for columns."""
    sheet = replace(sheet, frame=sheet.frame.rename(columns=_spelt_out))
    named = {column: _spelt_out(title) for column, title in mapping.items()}
    titles = [str(title) for title in sheet.frame if fold(title) not in map(fold, named.values())]
    table = sheet.table(wanted.renamed(_qualified(titles) | named), findings, crs)
    has_no_end = np.array([not name for name in table.text("to")], dtype=bool)
    table = table.without(table.totals() & has_no_end & ~table.has_point(), "of totals", True)
    table = without_other_vehicles(table)
    for part in "hour", "lane", "vehicle":
        if len(values := sorted(set(table.optional(part)) - {""})) > 1:
            raise InputError(
                f"{table.name}: its rows are split by {table.titles[part]} ({listing(values, 4)}), "
                "and a count is of all trucks in a whole day. Add them up to one row for each "
                "station and direction, or choose one with trips.where."
            )
    check_repeats(
        table, set(table.cells) - set(AMOUNTS), "a station", "trips", "taken at their median"
    )
    return table


def _spelt_out(title: object) -> str:
    """Headers are compared without their punctuation, and "Trucks %" is not "Trucks"."""
    return re.sub(r"\s*\(?%\)?\s*", " percent ", str(title)).strip()


def _qualified(titles: list[str]) -> dict[str, str]:
    """The amounts whose headers also name a year or the ways counted. The latest year is taken."""
    found: dict[str, str] = {}
    for title in sorted(titles, key=_YEAR.findall):
        name = in_words(title)
        core = EACH_WAY.sub("", BOTH_WAYS.sub("", _YEAR.sub("", name)))
        if core != name:
            found |= {c: title for c in COUNT_COLUMNS.locate([fold(core)]) if c in AMOUNTS}
    plain = COUNT_COLUMNS.locate(title for title in titles if title not in found.values())
    return {column: title for column, title in found.items() if column not in plain}


def daily_trucks(table: Table) -> tuple[Floats, str]:
    """By row, or NaN where it states none; and the header that says most about them."""
    readings = []
    if "trucks" in table:
        readings.append((a_day(table, "trucks"), "trucks"))
    if all(column in table for column in CLASSES):
        classes = (a_day(table, column) for column in CLASSES)
        readings.append((sum_of_classes(table, *classes), "combination"))
    if "traffic" in table and "truck_share" in table and not (readings and _is_full(readings)):
        readings.append((a_day(table, "traffic") * _shares(table), "traffic"))
    if not readings:
        readings.append((a_day(table, _only_amount(table)), "traffic"))
    trucks, column = readings[0]
    for others, _ in readings[1:]:
        trucks = np.where(np.isnan(trucks), others, trucks)
    if "traffic" in table and table.titles["traffic"] != table.titles[column]:
        _check_against_traffic(table, trucks)
    return trucks, table.titles[column]


def _is_full(readings: list[tuple[Floats, str]]) -> bool:
    return not np.isnan(readings[0][0]).any()


def a_day(table: Table, column: str) -> Floats:
    """A column of vehicles, converted from the period that its header names."""
    title = table.titles[column]
    per = period_of(table, column) or "day"
    if per == "hour":
        raise InputError(
            f"{table.name}: \"{title}\" is an hour's count, and a whole day's is needed. "
            "Expand it to a day, and call the column trucks_per_day."
        )
    if per != "day":
        table.note(f'"{title}" is per {per}')
    size = multiple_of(table, column)
    number, days = table.style(column, large=size == 1), PERIOD.sizes[per]
    return size * table.numbers(column, high=1e6 * days / size, parse=number.__call__) / days


def _shares(table: Table) -> Floats:
    """Percentages if the header or a cell says so, or one is over 1. Otherwise fractions."""
    number, title = table.style("truck_share"), table.titles["truck_share"]
    shares = table.numbers("truck_share", high=100, parse=lambda text: number(text.rstrip(" %")))
    has_signs = any("%" in text for text in table.text("truck_share"))
    in_percent = has_signs or bool((shares > 1).any())
    if not in_percent and re.search("pct|perc", fold(title)):
        table.warn(
            f'no value of "{title}" is over 1, so 0.2 is read as 20%. If it is 0.2%, write the '
            "sign in the cells."
        )
    kind = "a percentage" if in_percent else "a fraction"
    table.note(f'trucks are "{table.titles["traffic"]}" times "{title}", which is {kind}')
    return shares / 100 if in_percent else shares


def _only_amount(table: Table) -> str:
    """Where no header says trucks. One such as "count" will do, and others need an answer."""
    present = [column for column in AMOUNTS if column in table]
    if present == ["traffic"] and in_words(table.titles["traffic"]) in OF_ANY_VEHICLE:
        table.note(f'"{table.titles["traffic"]}" counts trucks alone')
        return "traffic"
    if classes := [column for column in CLASSES if column in table]:
        title, (other,) = table.titles[classes[0]], set(CLASSES) - set(classes)
        raise InputError(
            f'{table.name}: "{title}" is only one class of truck. Name the other with '
            f'trips.columns.{other}, or set trips.columns.trucks = "{title}" to count it alone.'
        )
    if "traffic" in table:
        title = table.titles["traffic"]
        raise InputError(
            f'{table.name}: does "{title}" count trucks, or all vehicles? If trucks, set '
            f'trips.columns.trucks = "{title}". If all, add a column truck_share, or name yours '
            "with trips.columns.truck_share."
        )
    raise InputError(
        f'{table.name}: there is no column "trucks" among {listing(table.header, 30)}. Name yours '
        'with trips.columns.trucks = "...", or give traffic and truck_share. Counts for each '
        "compass direction need a row each, and a column direction."
    )


def _check_against_traffic(table: Table, trucks: Floats) -> None:
    traffic = a_day(replace(table, findings=Findings()), "traffic")
    table.reject(
        (trucks > traffic) & (traffic > 0),
        lambda row: (
            f"its {trucks[row]:,.0f} trucks are more than all {traffic[row]:,.0f} vehicles. "
            "Correct one, or check that the columns are not swapped."
        ),
    )
