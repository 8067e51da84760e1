"""Counts that may not be a day's measured trucks: longer ones, forecasts and faulty ones."""

from datetime import date

import pandas as pd

from ..errors import listing
from ..readers.captions import period_hinted
from ..readers.cells.headcounts import period_of
from ..readers.conventions.columns import YEAR, fold, in_words
from ..readers.conventions.counts import DURATION, END_OF_A_COUNT, NOT_MEASURED
from ..readers.table import Table
from ..readers.unused import MOST_KINDS, are_dates, ask_about

_DAILY = "aadt", "aadf", "adt", "dtv"  # by their definitions


def ask_about_meaning(table: Table, column: str) -> None:
    """`column` is the one that counts the trucks."""
    is_daily = any(word in fold(table.titles[column]) for word in _DAILY)
    if not (is_daily or period_of(table, column) or "hour" in table):
        _ask_about_duration(table, column)
    known = len(table.findings.problems)
    _ask_about_marked_rows(table)
    if len(table.findings.problems) == known:
        _ask_about_future_rows(table)
    _ask_about_future_column(table, column)


def _ask_about_duration(table: Table, column: str) -> None:
    title = table.titles[column]
    advice = f'If "{title}" is the sum over that time, divide it and call it trucks_per_day'
    for other, cells in table.others.items():
        if _is_not_one_day(table, other, cells):
            ask_about(table, other, f"may say how long a count lasted. {advice}", {})
    if (hinted := period_hinted(table)) not in (None, "day") and column not in table.mapped:
        table.ask(
            f'its title or a footnote mentions a period ({hinted}). If "{title}" is for that '
            f"period, call it trucks_per_{hinted}.",
            {table.source.line(f"columns.{column}", title): "it is for a day"},
        )


def _is_not_one_day(table: Table, title: str, cells: "pd.Series[str]") -> bool:
    name = in_words(title)
    values = set(cells) - {""}
    if DURATION.search(name):
        return not values <= ({"1"} if "day" in name else {"24", "24h", "24:00", "1440"})
    if not (END_OF_A_COUNT.search(name) and are_dates(list(values))):
        return False
    starts = [table.text("date"), *(own.tolist() for t, own in table.unread.items() if t != title)]
    return cells.tolist() not in starts


def _ask_about_marked_rows(table: Table) -> None:
    for title, cells in table.others.items():
        values = cells.unique().tolist()[:MOST_KINDS]
        for kind, known in NOT_MEASURED.items():
            marked = [value for value in values if fold(value) in known]
            if marked and (rest := [value for value in values if value not in marked]):
                answers = {table.source.choosing(title, rest): "leave those rows out"}
                ask_about(table, title, f"marks {kind} ({listing(marked, 3)})", answers)


def _ask_about_future_rows(table: Table) -> None:
    years = {int(text) for text in table.text("year") if YEAR.fullmatch(text)}
    title = table.titles.get("year", "")
    past = [year for year in years if _has_begun(year)]
    is_chosen = {fold(title), "year"}.intersection(map(fold, table.source.keys.where))
    if past and len(past) < len(years) and not is_chosen:
        table.ask(
            f'by "{title}", it has forecasts for {max(years)} beside its counts.',
            {
                table.source.choosing(title, {"to": max(past)}): "take the counts",
                table.source.choosing(title, max(years)): "take the forecasts",
            },
        )


def _ask_about_future_column(table: Table, column: str) -> None:
    title = table.titles[column]
    if column in table.mapped or all(_has_begun(int(year)) for year in YEAR.findall(title)):
        return
    years = [own for own in table.header if YEAR.sub("", own) == YEAR.sub("", title)]
    if len(years) > 1:
        table.ask(
            f'"{title}" is a forecast, and there are other years.',
            {table.source.line(f"columns.{column}", own): "take this year" for own in years},
        )


def _has_begun(year: int) -> bool:
    return year <= date.today().year
