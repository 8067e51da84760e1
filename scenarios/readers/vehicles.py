"""Which rows of a table are about trucks."""

import numpy as np

from ..errors import listing
from .columns import fold
from .conventions.words import CARS, OTHER_VEHICLES, TOTAL, TRUCKS
from .table import Table


def without_other_vehicles(table: Table, section: str | None = "trips") -> Table:
    """By the column `vehicle`. `section` is the one whose `where` could choose rows."""
    classes = table.text("vehicle")
    words = {text: set(fold(text).split("_")) for text in set(classes)}
    trucks = {text for text, own in words.items() if own & TRUCKS and not own & CARS - {"light"}}
    others = {t for t, own in words.items() if own & OTHER_VEHICLES or TOTAL.fullmatch(t)} - trucks
    if trucks and others:
        rows = np.isin(classes, list(others))
        table = table.without(rows, f"whose {table.titles['vehicle']} is {listing(sorted(others))}")
    if len(rest := set(table.text("vehicle")) - {""}) > 1 and rest != trucks:
        way_out = f"Choose some with {section}.where." if section else "Remove the other rows."
        table.warn(
            f"every row counts as trucks, though {table.titles['vehicle']} is one of "
            f"{listing(sorted(rest))}. {way_out}"
        )
    return table
