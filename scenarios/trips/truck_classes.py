"""The trucks of each row of volumes, which may stand beside other classes of vehicle."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import listing
from ..readers.cells.headcounts import (
    CLASSES,
    counted_instead,
    has_classes,
    multiple_of,
    require_trucks,
    sum_of_classes,
)
from ..readers.conventions.columns import is_for_trucks, words_of
from ..readers.conventions.words import DASHES, OTHER_VEHICLES, TRUCK_KINDS, TRUCKS
from ..readers.table import Table

_OF_A_MEASURE = {"time", "minutes", "hours", "distance", "cost", "toll", "speed", "id", "ratio"}


def volumes(table: Table) -> Floats:
    """The trucks of each row. A dash is none, and so is one of the two classes if it is blank."""

    def column(name: str, default: float | None) -> Floats:
        number = table.style(name, large=True)
        size = multiple_of(table, name)
        number = number if size == 1 else table.style(name)
        return size * table.numbers(
            name, default, parse=lambda text: 0 if text in DASHES else number(text)
        )

    if has_classes(table, "volume"):
        return sum_of_classes(table, *(column(name, 0) for name in CLASSES))
    require_trucks(table, "volume")
    return column("volume", None)


def of_all_classes(table: Table, volume: Floats) -> Floats:
    """The volumes, or the total of trucks that they are one class of.

    Where other columns may count more trucks, or show that the volume has cars in it, it is asked.
    """
    if "volume" in table.mapped:
        return volume
    taken = [table.titles[c] for c in (CLASSES if has_classes(table, "volume") else ["volume"])]
    numbers = _other_numbers(table, taken)
    classes = [title for title in numbers if _counts_trucks(title, table)]
    classes = [title for title in classes if not np.allclose(numbers[title], volume)]

    def add_up(titles: Collection[str], to: Floats) -> bool:
        return bool(titles) and np.allclose(sum(numbers[title] for title in titles), to, 0.01, 0.01)

    for total in classes:
        if add_up(set(classes) - {total}, numbers[total] - volume) and _is_a_total(total):
            table.note(f'the trucks are "{total}", which is the sum of their classes')
            return numbers[total]
    is_of_trucks = len(taken) > 1 or is_for_trucks(taken[0])
    cars = [title for title in numbers if OTHER_VEHICLES.intersection(words_of(title))]
    may_have_cars = not is_of_trucks and (cars or (len(numbers) > 1 and add_up(numbers, volume)))
    if (classes or may_have_cars) and not add_up(classes, volume):
        parts = classes or [title for title in numbers if title not in cars]
        answers = {table.source.line("columns.volume", taken): "only these are trucks"}
        if parts:
            more = table.source.line("columns.volume", taken * is_of_trucks + parts)
            answers[more] = "these are; remove any that is not"
        others = listing(classes or list(numbers))
        table.ask(
            f"{listing(taken)} is taken for the trucks, but there are also {others}.", answers
        )
    return volume


def _other_numbers(table: Table, taken: list[str]) -> dict[str, Floats]:
    beside = {table.titles[c]: table.cells[c] for c in CLASSES if c in table} | table.others
    numbers = {
        title: pd.to_numeric(cells.str.replace(",", ""), errors="coerce").fillna(0).to_numpy(float)
        for title, cells in beside.items()
        if title not in taken
        and not counted_instead(title)
        and _OF_A_MEASURE.isdisjoint(words_of(title))
    }
    return {title: own for title, own in numbers.items() if own.any()}


def _counts_trucks(title: str, table: Table) -> bool:
    is_a_class = title in map(table.titles.get, CLASSES)
    return is_a_class or not (TRUCKS | TRUCK_KINDS | {"medium"}).isdisjoint(words_of(title))


def _is_a_total(title: str) -> bool:
    return not {"total", "all", "sum"}.isdisjoint(words_of(title))
