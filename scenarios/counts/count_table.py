"""A file of counts as a table, and the trucks a day that each of its rows states."""

import re
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import Findings, InputError, listing
from ..readers.cells.headcounts import CLASSES, multiple_of, period_of, sum_of_classes
from ..readers.conventions.columns import YEAR, Columns, fold, headers_named, in_words, words_of
from ..readers.conventions.counts import (
    BOTH_WAYS,
    COUNT_COLUMNS,
    EACH_WAY,
    OF_ANY_VEHICLE,
    WAYS_OF_TRUCKS,
)
from ..readers.conventions.meanings import PEAKS
from ..readers.conventions.units import PERIOD
from ..readers.conventions.words import MISSING, NO, YES
from ..readers.input_file import InputFile
from ..readers.sheet import Sheet
from ..readers.table import Table, texts_of
from ..readers.vehicles import without_other_vehicles
from .doubts import ask_about_meaning

AMOUNTS = "trucks", "back_trucks", *CLASSES, "traffic", "truck_share"
_HIGHEST_CODE = 9  # under a bare "Truck"; no road worth counting has so few trucks everywhere
_MOST_TRUCKS = 0.6  # of the traffic; a higher usual share under "%" is one of under 1%
_FHWA_TRUCKS = re.compile(r"(?:fhwa|class|cls)(?:_class)?_?(?:0?[5-9]|1[0-3])")
_BUSY = 500  # vehicles a day, beside which 0 trucks is not believed
_CLASSES_APART = 0.25  # buses may make up a smaller difference between a total and its classes


def count_table(sheet: Sheet, known: Columns, source: InputFile, findings: Findings) -> Table:
    """The rows that count trucks."""
    findings.headers |= set(map(fold, sheet.frame.columns))
    sheet = replace(sheet, frame=sheet.frame.rename(columns=_spelt_out))
    stated = {
        "trucks" if column in WAYS_OF_TRUCKS else column: list(map(_spelt_out, headers_named(own)))
        or False
        for column, own in source.keys.columns.items()
    }
    flags = [] if "trucks" in stated else _flags(sheet)
    for title in flags:
        findings.note(sheet.name, f'"{title}" is a flag, not a count')
    taken = {fold(title) for own in stated.values() for title in headers_named(own)}
    titles = [
        str(title) for title in sheet.frame if fold(title) not in taken and title not in flags
    ]
    qualified = _qualified(titles)
    columns = qualified | dict.fromkeys(flags, False) | stated
    table = sheet.table(known, findings, source.keyed(columns=columns))
    table = replace(table, source=source, mapped=table.mapped - (qualified.keys() - stated.keys()))
    if flags and not any(column in table for column in AMOUNTS):
        raise table.unclear(
            f'"{flags[0]}" is 0 or 1 or another code in every row, so it is a flag and not a '
            "count.",
            {source.line("columns.trucks", "..."): "the column that counts the trucks"},
        )
    has_no_end = np.array([not name for name in table.text("to")], dtype=bool)
    table = table.without(table.totals() & has_no_end & ~table.has_point(), "of totals")
    return without_other_vehicles(table)


def _flags(sheet: Sheet) -> list[str]:
    """The headers that look like trucks, over cells that only mark a route for trucks."""
    found = []
    for title, cells in sheet.frame.items():
        if "trucks" in COUNT_COLUMNS.locate([title]):
            is_bare = str(title).casefold() in ("truck", "trk")
            codes = YES | NO | set(map(str, range(_HIGHEST_CODE + 1) if is_bare else ()))
            values = {text.casefold() for text in texts_of(cells)} - MISSING
            found += [str(title)] * bool(values <= codes and values - {"0"})
    return found


def _spelt_out(title: object) -> str:
    """Headers are compared without their punctuation, and "Trucks %" is not "Trucks"."""
    return re.sub(r"\s*\(?%\)?\s*", " percent ", str(title)).strip()


def _qualified(titles: list[str]) -> dict[str, str]:
    """The amounts whose headers also name a year or the ways counted. The latest year is taken."""
    found: dict[str, str] = {}
    for title in sorted(titles, key=YEAR.findall):
        name = in_words(title)
        core = EACH_WAY.sub("", BOTH_WAYS.sub("", YEAR.sub("", name)))
        if core != name:
            found |= {c: title for c in COUNT_COLUMNS.locate([fold(core)]) if c in AMOUNTS}
    plain = COUNT_COLUMNS.locate(title for title in titles if title not in found.values())
    return {column: title for column, title in found.items() if column not in plain}


def daily_trucks(table: Table) -> tuple[Floats, str]:
    """By row, or NaN where it states none; and the column that says most about them."""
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
    if [own for _, own in readings[:2]] == ["trucks", "combination"]:
        _check_against_classes(table, trucks, readings[1][0])
    for others, _ in readings[1:]:
        trucks = np.where(np.isnan(trucks), others, trucks)
    if "traffic" in table and table.titles["traffic"] != table.titles[column]:
        _check_against_traffic(table, trucks)
    ask_about_meaning(table, column)
    return trucks, column


def _check_against_classes(table: Table, trucks: Floats, classes: Floats) -> None:
    both = ~np.isnan(trucks + classes)
    stated, added = trucks[both].sum(), classes[both].sum()
    if "trucks" not in table.mapped and not np.isclose(stated, added, _CLASSES_APART):
        title = table.titles["trucks"]
        parts = [table.titles[column] for column in CLASSES]
        table.ask(
            f'"{title}" adds up to {stated:,.0f}, but {listing(parts)} to {added:,.0f}.',
            {
                table.source.line("columns.trucks", own): "these count the trucks"
                for own in (title, parts)
            },
        )


def without_false_zeros(table: Table, trucks: Floats, column: str) -> Floats:
    """Agencies write 0 where trucks were not counted. That is sure on a road with much traffic."""
    if "traffic" not in table or (
        table.titles["traffic"] == table.titles[column] and "truck_share" not in table
    ):
        return trucks
    is_busy = (trucks == 0) & (a_day(replace(table, findings=Findings()), "traffic") >= _BUSY)
    table.without(is_busy, "with 0 trucks on a busy road, as not counted")
    return np.where(is_busy, np.nan, trucks)


def _is_full(readings: list[tuple[Floats, str]]) -> bool:
    return not np.isnan(readings[0][0]).any()


def a_day(table: Table, column: str) -> Floats:
    """A column of vehicles, converted from the period that its header names."""
    title = table.titles[column]
    per = period_of(table, column) or "day"
    if per == "hour" and "hour" in table:
        per = "day"  # the hours of a station are added up later
    elif per == "hour" or PEAKS.intersection(words_of(title)):
        raise InputError(
            f'{table.name}: "{title}" is the count of an hour or a peak. Expand it to a whole day, '
            "and call the column trucks_per_day."
        )
    if per != "day":
        table.note(f'"{title}" is per {per}')
    size = multiple_of(table, column)
    number = table.style(column, large=size == 1)
    days = PERIOD.sizes[per]
    return size * table.numbers(column, high=1e6 * days / size, parse=number.__call__) / days


def _shares(table: Table) -> Floats:
    """Percentages if a cell says so or is over 1. Otherwise fractions, where those are possible.

    A header's "%" alone does not settle it, as a spreadsheet keeps 12% as 0.12.
    """
    number = table.style("truck_share")
    title = table.titles["truck_share"]
    shares = table.numbers("truck_share", high=100, parse=lambda text: number(text.rstrip(" %")))
    has_signs = any("%" in text for text in table.text("truck_share"))
    says_percent = not {"percent", "percentage", "pct", "perc"}.isdisjoint(words_of(title))
    are_too_high = (shares > _MOST_TRUCKS).sum() > (shares > 0).sum() / 2
    in_percent = has_signs or bool((shares > 1).any()) or (says_percent and are_too_high)
    kind = "a percentage" if in_percent else "a fraction"
    table.note(f'trucks are "{table.titles["traffic"]}" times "{title}", which is {kind}')
    return shares / 100 if in_percent else shares


def _only_amount(table: Table) -> str:
    """Where no header says trucks. One such as "count" will do, and others need an answer."""
    present = [column for column in AMOUNTS if column in table]
    line = table.source.line
    if present == ["traffic"] and in_words(table.titles["traffic"]) in OF_ANY_VEHICLE:
        table.note(f'"{table.titles["traffic"]}" counts trucks alone')
        return "traffic"
    if classes := [column for column in CLASSES if column in table]:
        title = table.titles[classes[0]]
        (other,) = set(CLASSES) - set(classes)
        raise table.unclear(
            f'"{title}" is only one class of truck.',
            {
                line(f"columns.{other}", "..."): "the other class",
                line("columns.trucks", title): "count it alone",
            },
        )
    if numbered := [title for title in table.others if _FHWA_TRUCKS.fullmatch(fold(title))]:
        raise table.unclear(
            "it has a column for each numbered class. Which of them are trucks?",
            {line("columns.trucks", numbered): "those of FHWA's classes 5 to 13, or list others"},
        )
    if "traffic" in table:
        title = table.titles["traffic"]
        raise table.unclear(
            f'does "{title}" count trucks, or all vehicles?',
            {
                line("columns.trucks", title): "it counts trucks",
                line("columns.truck_share", "..."): "all vehicles, and this has the trucks' share",
            },
        )
    raise table.unclear(
        f'there is no column "trucks" among {listing(table.header, 30)}. Counts for each compass '
        "direction need a row each, and a column direction.",
        {line("columns.trucks", "..."): "its header, or a list of headers to add up"},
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
