"""Which rows of a table are about trucks."""

import re

import numpy as np

from ..errors import listing
from .conventions.columns import fold, words_of
from .conventions.words import CARS, OTHER_VEHICLES, TOTAL, TRUCK_KINDS, TRUCKS
from .table import Table
from .unused import MOST_KINDS

_FHWA_TRUCKS = range(5, 14)  # of its 13 classes; buses are class 4
_TRAILERS = {"reefer", "flatbed", "tanker"}  # beside these, a van may be a box trailer


def without_other_vehicles(table: Table) -> Table:
    """By the column `vehicle`. Classes that may or may not be trucks are asked about."""
    classes = table.optional("vehicle")
    title = table.titles.get("vehicle", "")
    is_truck = {text: _is_truck(text, title) for text in sorted(set(classes)) if text}
    if not is_truck or table.source.keys.where.keys() & {title, fold(title), "vehicle"}:
        return table
    if _TRAILERS.intersection(map(fold, is_truck)):
        is_truck |= {text: None for text in is_truck if fold(text) in ("van", "vans")}
    trucks = [text for text, own in is_truck.items() if own]
    others = [text for text, own in is_truck.items() if own is False]
    unknown = [text for text, own in is_truck.items() if own is None]
    if not trucks and not others and not _are_classes(unknown, title):
        return table
    if unknown or not trucks:
        _ask(table, title, trucks, unknown, others)
    # A row such as "All trucks" is the sum of the other trucks' rows.
    wholes = [text for text in trucks if {"all", "total"}.intersection(words_of(text))]
    parts = [text for text in trucks if wholes and text not in wholes]
    rows = np.isin(classes, others + parts) & bool(trucks)
    return table.without(rows, f"whose {title} is {listing(others + parts)}")


def _is_truck(text: str, title: str) -> bool | None:
    """None if the words do not say."""
    words = {*words_of(text), fold(text)}
    if number := re.fullmatch(r"(?:fhwa_?)?(?:class_?)?(\d\d?)", fold(text)):
        return int(number[1]) in _FHWA_TRUCKS if "fhwa" in fold(title + text) else None
    if words & (TRUCKS | TRUCK_KINDS) and not words & CARS - {"light", "van"}:
        return True
    return False if words & OTHER_VEHICLES or TOTAL.fullmatch(text) else None


def _are_classes(values: list[str], title: str) -> bool:
    """A column that is called just "vehicle" may name each truck."""
    are_ids = fold(title) == "vehicle" and all(any(map(str.isdecimal, own)) for own in values)
    return 1 < len(values) <= MOST_KINDS and not are_ids


def _ask(
    table: Table, title: str, trucks: list[str], unknown: list[str], others: list[str]
) -> None:
    source = table.source
    doubtful = unknown or others
    answers = {source.choosing(title, trucks + doubtful): "they are; remove any that is not"}
    if trucks:
        answers[source.choosing(title, trucks)] = "they are not"
    table.ask(f'are the rows whose "{title}" is {listing(doubtful)} trucks?', answers)
