"""Which rows of a table of trips or volumes are trucks."""

from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats
from ..errors import Findings, listing
from ..network.network import Network
from ..readers.columns import fold
from ..readers.conventions.words import CARS, DASHES, OTHER_VEHICLES, TOTAL, TRUCKS
from ..readers.table import Table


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
    """A dash is none."""
    number = table.style("volume", large=True)
    return table.numbers("volume", None, parse=lambda text: 0 if text in DASHES else number(text))


def without_other_vehicles(table: Table) -> Table:
    classes = table.text("vehicle")
    words = {text: set(fold(text).split("_")) for text in set(classes)}
    trucks = {text for text, own in words.items() if own & TRUCKS and not own & CARS - {"light"}}
    others = {t for t, own in words.items() if own & OTHER_VEHICLES or TOTAL.fullmatch(t)} - trucks
    if trucks and others:
        rows = np.isin(classes, list(others))
        table = table.without(rows, f"whose {table.titles['vehicle']} is {listing(sorted(others))}")
    if len(rest := set(table.text("vehicle")) - {""}) > 1 and rest != trucks:
        table.warn(
            f"every row counts as trucks, though {table.titles['vehicle']} is one of "
            f"{listing(sorted(rest))}. Choose some with trips.where."
        )
    return table
