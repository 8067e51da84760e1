"""Parked trucks as sensors and surveys give them: a number, a percentage, or the free bays."""

import numpy as np

from ...arrays import Floats
from ...errors import counted
from ..columns import columns, words_of
from ..conventions.words import NO, NOT_VEHICLES
from ..table import Table
from .headcounts import multiple_of, require_trucks

PARKED_COLUMNS = columns(
    site="id site_id",
    trucks="count observed vehicles parked occupied occupancy occupied_spaces utilization "
    "utilisation percent_occupied percent_full occupancy_percent occupancy_pct occupancy_rate",
    free="reported_available true_available available available_spaces spaces_available "
    "free_spaces free_bays vacant vacant_spaces",
    capacity="bays spaces total_spaces",
    time="timestamp time_stamp datetime date_time observed_at count_time time_of_day hour",
    date="count_date",
    vehicle="vehicle_type vehicle_class",
    trusted="trust_data",
    open="is_open",
)
_FREE = {"available", *(word for word, meaning in NOT_VEHICLES.items() if meaning == "free spaces")}
_SHARES = {"percent", "percentage", "pct", "share", "rate", "utilization", "utilisation"}


def parked_trucks(table: Table, bays: Floats, low: float, high: float) -> Floats:
    """By row, or NaN. `bays` are those of each row's site, unless the row states its own."""
    if "free" not in table:
        require_trucks(table, "trucks")
    stated = table.numbers("capacity") if _needs_bays(table) else np.nan
    bays, trucks = np.where(np.isnan(stated), bays, stated), np.full(len(table), np.nan)
    for column in ("trucks", "free"):
        if column in table and np.isnan(trucks).any():
            own = _as_trucks(table, column, bays, low, high)
            trucks = np.where(np.isnan(trucks), own, trucks)
    for column, meaning in ("trusted", "not to be trusted"), ("open", "of a closed site"):
        is_out = np.array([text.casefold() in NO for text in table.text(column)], dtype=bool)
        if is_out.any():
            table.warn(f"left out {counted(is_out.sum(), 'reading')} marked as {meaning}.")
            trucks[is_out] = np.nan
    return trucks


def _needs_bays(table: Table) -> bool:
    return "free" in table or _is_share(table, "trucks") or _is_free(table, "trucks")


def _is_free(table: Table, column: str) -> bool:
    return column == "free" or not _FREE.isdisjoint(words_of(table.titles[column]))


def _is_share(table: Table, column: str) -> bool:
    has_signs = any(text.endswith("%") for text in table.text(column))
    return has_signs or not _SHARES.isdisjoint(words_of(table.titles[column]))


def _as_trucks(table: Table, column: str, bays: Floats, low: float, high: float) -> Floats:
    title, number, is_free = table.titles[column], table.style(column), _is_free(table, column)

    def parse(text: str) -> float:
        return np.nan if is_free and text.casefold() == "low" else number(text.rstrip(" %"))

    values = table.numbers(column, low=-1e15 if is_free else low, high=high, parse=parse)
    if nearly_full := sum(text.casefold() == "low" for text in table.text(column)):
        table.warn(
            f'left out {counted(nearly_full, "reading")} of "Low", which gives no number. Such '
            "sites were nearly full, so the fit will have too few trucks at the peak. Ask for the "
            "feed's archive, which has trueAvailable."
        )
    is_fraction = bool(np.nanmax(values, initial=0) <= 1.5 and (values % 1 > 0).any())
    if _is_share(table, column) or (is_fraction and "occupancy" in words_of(title)):
        is_fraction = is_fraction and not any("%" in text for text in table.text(column))
        table.warn(
            f'"{title}" is read as a {"fraction" if is_fraction else "percentage"} of the bays.'
        )
        values = values * bays / (1 if is_fraction else 100)
    elif not is_free:
        values = values * multiple_of(table, column)
    if is_free:
        table.note(f'parked trucks are the bays less "{title}"')
    return bays - values if is_free else values
