"""Which rows of a table of trips or volumes are trucks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Bools, Ints, ranges
from ..errors import Findings, listing
from ..limits import within_limit
from ..network.network import Network
from ..readers.conventions.columns import words_of
from ..readers.conventions.headers import ENDS
from ..readers.conventions.meanings import CALLED_OFF, CANCELLED, LOADS, SEVERAL_TRUCKS
from ..readers.conventions.words import TOTAL
from ..readers.repeats import groups
from ..readers.table import Table
from ..readers.unused import MOST_KINDS, ask_about, dated_rows, says
from ..readers.vehicles import without_other_vehicles
from .truck_classes import volumes

_OF_THE_ORIGIN = [column for column in ENDS if column.startswith("origin")]
_START = *_OF_THE_ORIGIN, "depart_min", "date", "time_of_day", "due", "window_start"
_MOST_IN_A_ROW = 1000  # a larger weight or volume is the load's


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
    return table.without(totals & ~placed, "of totals")


def _check_totals(table: Table, totals: Bools) -> None:
    """A grand total that the volumes do not add up to means that some are missing or misread."""
    volume = volumes(replace(table, findings=Findings()))
    ends = zip(table.text("origin"), table.text("destination"), strict=True)
    grand = totals & [
        bool(TOTAL.fullmatch(o or "total") and TOTAL.fullmatch(d or "total")) for o, d in ends
    ]
    stated = volume[grand].max(initial=0)
    found = volume[~totals].sum()
    if (
        stated
        and not np.isclose(volume[grand].sum(), found, 0.02)
        and not np.isclose(stated, found, 0.02)
    ):
        table.findings.problems.append(
            f"{table.name}: its volumes add up to {found:,.0f}, but its total is {stated:,.0f}. "
            "Complete it, or remove the total."
        )


def without_cancelled(table: Table) -> Table:
    """No truck drove a load that was called off."""
    for title, cells in table.others.items():
        if (rows := dated_rows(title, cells, CALLED_OFF)).any():
            return without_cancelled(table.without(rows, f'with a date in "{title}"'))
        values = cells.unique().tolist()
        if cancelled := [
            value for value in values[: MOST_KINDS + 1] if says(title, value, CANCELLED)
        ]:
            rows = cells.isin(cancelled).to_numpy()
            return without_cancelled(table.without(rows, f"whose {title} is {listing(cancelled)}"))
    return table


def one_row_a_truck(table: Table) -> Table:
    """A table may have a row for each order that a truck carries, or one for several trucks."""
    _ask_about_orders(table)
    if "truck_id" in table:
        table = _without_further_orders(table)
    if "row_trucks" in table:
        return _repeated(table, table.numbers("row_trucks", None, whole=True).astype(np.int64))
    for title in table.others if "row_trucks" not in table.source.passed_over else ():
        numbers = pd.to_numeric(table.others[title], errors="coerce").dropna()
        words = set(words_of(title)) - {"number", "num", "n", "no", "of"}
        is_load = words in ({"weight"}, {"volume"}) and numbers.median() > _MOST_IN_A_ROW
        if words and words <= SEVERAL_TRUCKS and (numbers != 1).any() and not is_load:
            line = table.source.line("columns.row_trucks", title)
            ask_about(table, title, "may say for how many trucks a row stands", {line: "it does"})
    return table


def _ask_about_orders(table: Table) -> None:
    """Rows with the same start and the same order, or the same truck under an unknown header."""
    if "truck_id" in table or "truck_id" in table.source.passed_over:
        return
    for title, cells in table.others.items():
        words = set(words_of(title)) - {"id", "no", "nr", "number", "ref", "name"}
        if words and words <= LOADS | {"truck", "tractor", "driver", "unit"}:
            rows = pd.DataFrame({"start": groups(table, _START), "own": cells})
            if (repeats := (rows.duplicated(keep=False) & (cells != "")).to_numpy()).any():
                line = table.source.line("columns.truck_id", title)
                seems = f"repeats in rows that leave together ({table.lines(repeats)})"
                ask_about(table, title, seems, {line: "such rows are one truck"})


def _without_further_orders(table: Table) -> Table:
    is_named = np.array(table.optional("truck_id")) != ""
    start, trip = (
        pd.Series(groups(table, ("truck_id", *key))) for key in (_START, (*_START, *ENDS))
    )
    has_drops = is_named & (trip.groupby(start).transform("nunique") > 1).to_numpy()
    if has_drops.any() and ("depart_min" in table):
        table.ask(
            f"the same truck leaves for several destinations at once ({table.lines(has_drops)}). "
            "Give each leg its own origin and departure, or keep only the last.",
            {table.source.line("columns.truck_id", False): "each row is a truck of its own"},
        )
    return table.without(is_named & trip.duplicated().to_numpy(), "that repeat a truck's trip")


def _repeated(table: Table, trucks: Ints) -> Table:
    within_limit(table.name, trucks.sum(), "trips")
    table = table.only(np.arange(len(table)).repeat(trucks))
    copy = ranges(np.ones_like(trucks), trucks)[1].tolist()
    ids = [
        f"{own}/{n}" if own and n > 1 else own
        for own, n in zip(table.text("id"), copy, strict=True)
    ]
    return replace(table, cells=table.cells.assign(id=ids))
