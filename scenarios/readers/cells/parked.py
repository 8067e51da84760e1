"""Parked trucks as sensors and surveys give them: a number, a percentage, or the free bays."""

import numpy as np

from ...arrays import Floats
from ...errors import counted, listing
from ..conventions.columns import columns, in_words, only_if_named, words_of
from ..conventions.meanings import NOT_IN_USE
from ..conventions.words import DASHES, NO, NOT_VEHICLES
from ..table import Table
from .headcounts import multiple_of, require_trucks

PARKED_COLUMNS = columns(
    site="id site_id name site_name 名称 施設名",
    trucks="count observed vehicles parked occupied occupancy occupied_spaces utilization "
    "utilisation percent_occupied percent_full occupancy_percent occupancy_pct occupancy_rate "
    "大型車駐車台数 大型駐車台数",
    free="true_available reported_available available available_spaces spaces_available "
    "free_spaces free_bays vacant vacant_spaces",
    capacity="bays spaces total_spaces",
    time="timestamp time_stamp datetime date_time observed_at count_time time_of_day hour "
    "時刻 調査時刻",
    date="count_date 調査日 日付",
    time_zone="tz",
    low_threshold="",
    vehicle="vehicle_type vehicle_class",
    trusted="trust_data",
    open="is_open status site_status opening_status",
)
PARKED_COLUMNS = only_if_named(PARKED_COLUMNS, "part")
_FREE = {"available", *(word for word, meaning in NOT_VEHICLES.items() if meaning == "free spaces")}
_SHARES = {"percent", "percentage", "pct", "share", "rate", "utilization", "utilisation"}


_FEW = "low", "full"
_LOW = 0.1  # of the bays: the threshold of a site that states none
_OVERFULL = 1.5  # times its bays; most readings so high are more likely percentages
_LOW_CODES, _HIGH_CODES = {-1, -9, -99}, {999, 9999, 99_999}


def parked_trucks(table: Table, bays: Floats, low: float, high: float) -> Floats:
    """By row, or NaN. `bays` are those of each row's site, unless the row states its own."""
    if "free" not in table:
        require_trucks(table, "trucks")
    stated = table.numbers("capacity") if _needs_bays(table) else np.nan
    bays = np.where(np.isnan(stated), bays, stated)
    trucks = np.full(len(table), np.nan)
    for column in ("trucks", "free"):
        if column in table and np.isnan(trucks).any():
            own = _as_trucks(table, column, bays, low, high)
            trucks = np.where(np.isnan(trucks), own, trucks)
    for column, meaning in ("trusted", "not to be trusted"), ("open", "of a closed site"):
        is_out = np.array([_says_no(text) for text in table.text(column)], dtype=bool)
        if is_out.any():
            table.note(f"left out {counted(is_out.sum(), 'reading')} marked as {meaning}.")
            trucks[is_out] = np.nan
    return trucks


def _says_no(text: str) -> bool:
    return (
        text.casefold() in NO - DASHES or in_words(text) in NOT_IN_USE or "closed" in in_words(text)
    )


def _needs_bays(table: Table) -> bool:
    return "free" in table or _is_share(table, "trucks") or _is_free(table, "trucks")


def _is_free(table: Table, column: str) -> bool:
    return column == "free" or not _FREE.isdisjoint(words_of(table.titles[column]))


def _is_share(table: Table, column: str) -> bool:
    has_signs = any(text.endswith("%") for text in table.text(column))
    return has_signs or not _SHARES.isdisjoint(words_of(table.titles[column]))


def _as_trucks(table: Table, column: str, bays: Floats, low: float, high: float) -> Floats:
    title = table.titles[column]
    number = table.style(column)
    is_free = _is_free(table, column)

    def parse(text: str) -> float:
        return np.nan if is_free and text.casefold() in _FEW else number(text.rstrip(" %"))

    values = _without_codes(table, column, table.numbers(column, low=-1e15, parse=parse))
    table.reject(
        (values > high) | ((values < low) & (not is_free)),
        lambda row: f'{column} "{table.text(column)[row]}" must be from {low:g} to {high:,.0f}.',
    )
    if is_free:
        values = _with_few_free(table, column, values, bays)
    is_fraction = bool(np.nanmax(values, initial=0) <= 1.5 and (values % 1 > 0).any())
    if _is_share(table, column) or (is_fraction and "occupancy" in words_of(title)):
        is_fraction = is_fraction and not any("%" in text for text in table.text(column))
        table.note(
            f'"{title}" is read as a {"fraction" if is_fraction else "percentage"} of the bays.'
        )
        values = values * bays / (1 if is_fraction else 100)
    elif not is_free:
        _ask_if_percentages(table, column, values, bays)
        values = values * multiple_of(table, column)
    if is_free:
        table.note(f'parked trucks are the bays less "{title}"')
    return bays - values if is_free else values


def _ask_if_percentages(table: Table, column: str, values: Floats, bays: Floats) -> None:
    title = table.titles[column]
    is_overfull = values > _OVERFULL * bays
    is_usual = is_overfull.sum() > (values > 0).sum() / 2
    if is_usual and "occupancy" in words_of(title) and column not in table.mapped:
        table.ask(
            f'"{title}" is mostly far above the bays ({table.lines(is_overfull)}). If it is a '
            f'percentage, call it "{title} percent".',
            {table.source.line(f"columns.{column}", title): "it is a number of trucks"},
        )


def _without_codes(table: Table, column: str, values: Floats) -> Floats:
    """A sensor that drifts gives all sorts of negative numbers. One alone is a code for no data."""
    odd = set(values[(values < 0) | (values >= min(_HIGH_CODES))].tolist())
    negative = {value for value in odd if value < 0}
    codes = (odd & _HIGH_CODES) | (
        negative & _LOW_CODES if len(negative) == 1 else negative & {-99}
    )
    if (is_code := np.isin(values, list(codes))).any():
        said = listing([f"{code:g}" for code in sorted(codes)])
        table.note(f"{said} is taken as the code for no reading ({table.lines(is_code)})")
    return np.where(is_code, np.nan, values)


def _with_few_free(table: Table, column: str, free: Floats, bays: Floats) -> Floats:
    """TPIMS reports "Low" at or below a site's threshold, and that is taken as half of it."""
    words = np.array([text.casefold() for text in table.text(column)])
    if (words == "low").any():
        threshold = table.numbers("low_threshold")
        free = np.where(
            words == "low", np.where(np.isnan(threshold), _LOW * bays, threshold) / 2, free
        )
        table.note(f'{counted((words == "low").sum(), "reading")} of "Low" count as nearly full')
    return np.where(words == "full", 0, free)
