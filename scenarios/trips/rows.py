"""Which rows of a table of trips or volumes are trucks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from ..errors import Findings
from ..network.network import Network
from ..readers.cells.headcounts import (
    CLASSES,
    has_classes,
    multiple_of,
    require_trucks,
    sum_of_classes,
)
from ..readers.columns import is_for_trucks, words_of
from ..readers.conventions.meanings import SEVERAL_TRUCKS
from ..readers.conventions.words import DASHES, TOTAL
from ..readers.table import Table
from ..readers.vehicles import without_other_vehicles


def trucks_only(table: Table, network: Network) -> Table:
    """The table without its totals, and without the rows of other vehicles."""
    return without_other_vehicles(_without_totals(table, network))


def _without_totals(table: Table, network: Network) -> Table:
    totals = table.totals()
    if not totals.any():
        return table
    labels = {*table.text("origin"), *table.text("destination")}
    known = [*network.places.find(labels), *network.places.find(labels, by_zone=True)]
    placed = np.isin(table.text("origin"), known) & np.isin(table.text("destination"), known)
    placed |= table.has_point("origin_")
    if "volume" in table:
        _check_totals(table, totals & ~placed)
    return table.without(totals & ~placed, "of totals", expected="volume" in table)


def _check_totals(table: Table, totals: Bools) -> None:
    """A grand total that the volumes do not add up to means that some are missing or misread."""
    volume = volumes(replace(table, findings=Findings()))
    ends = zip(table.text("origin"), table.text("destination"), strict=True)
    grand = totals & [
        bool(TOTAL.fullmatch(o or "total") and TOTAL.fullmatch(d or "total")) for o, d in ends
    ]
    stated, found = volume[grand].max(initial=0), volume[~totals].sum()
    if (
        stated
        and not np.isclose(volume[grand].sum(), found, 0.02)
        and not np.isclose(stated, found, 0.02)
    ):
        table.warn(
            f"its volumes add up to {found:,.0f}, but its total is {stated:,.0f}. Is it whole?"
        )


def volumes(table: Table) -> Floats:
    """The trucks of each row. A dash is none."""

    def column(name: str, default: float | None) -> Floats:
        number, size = table.style(name, large=True), multiple_of(table, name)
        number = number if size == 1 else table.style(name)
        return size * table.numbers(
            name, default, parse=lambda text: 0 if text in DASHES else number(text)
        )

    if has_classes(table, "volume"):
        return np.nan_to_num(sum_of_classes(table, *(column(name, np.nan) for name in CLASSES)))
    require_trucks(table, "volume")
    for title in (table.titles[name] for name in CLASSES if name in table):
        if "volume" not in table.mapped and not is_for_trucks(table.titles["volume"]):
            table.warn(
                f'"{table.titles["volume"]}" is taken for trucks, though "{title}" is a class of '
                'truck. Name the right one with trips.columns.volume = "...".'
            )
    return column("volume", None)


def warn_of_several_trucks(table: Table) -> None:
    """A row of trips is one truck, whatever number stands in it."""
    for title, cells in table.others.items():
        numbers = pd.to_numeric(cells, errors="coerce")
        words = set(words_of(title)) - {"number", "num", "n", "no", "of"}
        is_load = words == {"weight"} and numbers.median() > 1000
        if words and words <= SEVERAL_TRUCKS and (numbers.dropna() != 1).any() and not is_load:
            table.warn(
                f'each row is one truck, and the column "{title}" is not used. If it counts '
                "trucks, give the file as trips.od, or repeat each row."
            )
