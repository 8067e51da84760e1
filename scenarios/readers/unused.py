"""A column that is not read may change what the rows mean. The user is asked about such a one."""

import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches

import numpy as np
import pandas as pd

from ..arrays import Bools
from ..errors import listing
from .cells.dates import as_date, as_day
from .companions import the_other_way
from .conventions import meanings
from .conventions.columns import YEAR, fold, in_words, words_of
from .conventions.words import MISSING, NO, OTHER_VEHICLES, TRUCKS, YES
from .table import Table

MOST_KINDS = 40  # values of a column that sorts rows into kinds; one with more holds names

Doubt = tuple[str, Mapping[str, str]]  # what a column seems to hold, and the answers that use it


def ask_about_unread(table: Table, *matter: str) -> None:
    """Ask of each unread column that looks like one that would `matter`, or that closes rows."""
    lacking = [c for c in matter if c not in table and c not in table.source.passed_over]
    ways_back = set(map(the_other_way, table.others))  # each is read with its way forth
    for title, cells in table.others.items():
        values = [value for value in cells.unique().tolist() if value.casefold() not in MISSING]
        if fold(title) in ways_back and "minutes" in matter:
            continue
        if values and (doubt := next(_doubts(table, title, values, lacking), None)):
            ask_about(table, title, *doubt)


def ask_about(table: Table, title: str, seems: str, answers: Mapping[str, str]) -> None:
    passing_over = {table.source.passing_over(title): "it makes no difference"}
    table.ask(f'the column "{title}" is not read, but it {seems}.', {**answers, **passing_over})


def _doubts(table: Table, title: str, values: list[str], lacking: list[str]) -> Iterator[Doubt]:
    for column in lacking:
        if _holds(column, title, values):
            line = table.source.line(f"columns.{column}", title)
            yield f"may be {column} ({listing(values, 3)})", {line: "read it"}
    if fold(title) in ("am_pm", "ampm") and not {*meanings.TIMES, "hour"}.isdisjoint(table.cells):
        yield "says AM or PM. Write the times on a clock of 24 hours", {}
    cells = table.others[title]
    if (is_shut := dated_rows(title, cells, meanings.SHUT)).any():
        line = table.source.choosing(title, cells[~is_shut].unique().tolist())
        yield f"says when some rows were closed ({listing(values, 3)})", {line: "leave them out"}
    if len(values) > MOST_KINDS:
        return
    blank = [""] * bool((cells == "").any())
    for kind, odd in _rows_in_doubt(title, values):
        rest = [value for value in values if value not in odd] + blank
        answers = {table.source.choosing(title, rest): "leave those rows out"} if rest else {}
        yield f"holds {kind} ({listing(odd, 3)})", answers


def _holds(column: str, title: str, values: list[str]) -> bool:
    """Whether its values, or else its header and its kind of values, suggest this column."""
    name = in_words(title[:200])
    words = set(words_of(title[:200]))
    folded = set(map(fold, values[: MOST_KINDS + 1]))
    if column == "date":
        are_days = words & meanings.OF_A_DAY and all(as_day(value.lower()) for value in values)
        are_bare_dates = all(as_date(value.lower()) for value in values[:MOST_KINDS])
        return (
            len(values) > 1
            and bool(are_days or are_bare_dates)
            and words.isdisjoint(meanings.BESIDE_THE_POINT)
        )
    if column == "direction":
        is_called_so = bool(meanings.OF_A_SIDE.search(name))
        return bool(folded & meanings.SIDES or (is_called_so and folded & meanings.COMPASS_WORDS))
    if column == "one_way" and folded & meanings.WAYS_OF_A_LINK:
        return True
    if words & (OTHER_VEHICLES | meanings.BESIDE_THE_POINT):
        return False
    if not (
        re.search(meanings.TELLTALES[column], name)
        or get_close_matches(name, [column], cutoff=0.85)
    ):
        return False
    if column == "due":
        return all(re.search(r"\d[:時h]", value) for value in values[:MOST_KINDS])
    if column in ("existing", "one_way"):
        return {value.casefold() for value in values} <= YES | NO | {"-1", "b", "ft", "tf"}
    return sum(map(_is_an_amount, values[:MOST_KINDS])) > len(values[:MOST_KINDS]) / 2


def are_dates(values: list[str]) -> bool:
    """With or without a time of day. A year will do."""
    days = (re.sub(r"[ t]\d\d?:\d\d.*", "", value.lower()) for value in values[:MOST_KINDS])
    return all(as_date(day) or YEAR.fullmatch(day) for day in days)


def dated_rows(title: str, cells: "pd.Series[str]", event: re.Pattern[str]) -> Bools:
    """The rows with a date under a header that names the event. If all have one, it is a term."""
    if event.search(fold(title)):
        is_filled = ~cells.str.casefold().isin(MISSING).to_numpy()
        if not is_filled.all() and are_dates(cells[is_filled].unique().tolist()):
            return is_filled
    return np.zeros(len(cells), dtype=bool)


def _is_an_amount(text: str) -> bool:
    return bool(re.fullmatch(r"\D{0,4}\d[\d.,:' ]*\D{0,12}", text))


def says(title: str, value: str, known: frozenset[str]) -> bool:
    """Whether a cell is one of these words. A status may go on, as in "Closed for repair"."""
    is_status = not meanings.OF_A_STATUS.isdisjoint(words_of(title))
    return fold(value) in known or (is_status and words_of(value)[0] in known)


def _rows_in_doubt(title: str, values: list[str]) -> Iterator[tuple[str, list[str]]]:
    """What the column says of some rows, and those rows' values."""
    words = set(words_of(title))
    for kind, known in ("a status", meanings.NOT_IN_USE), ("a ban", meanings.NO_TRUCKS):
        if odd := [value for value in values if says(title, value, known)]:
            yield kind, odd
    modes = [value for value in values if fold(value) in meanings.OTHER_MODES]
    trucks = [value for value in values if TRUCKS.intersection(words_of(value))]
    is_called_so = not words.isdisjoint(meanings.OF_A_MODE)
    are_mostly_modes = 2 * len(modes + trucks) >= len(values) > 1
    if modes and (is_called_so or are_mostly_modes) and words.isdisjoint(meanings.GOODS):
        yield "a mode", modes
    are_flags = {value.casefold() for value in values} <= YES | NO
    for known, closing in (meanings.NOT_IN_USE, YES), (meanings.IN_USE, NO):
        odd = [value for value in values if value.casefold() in closing]
        if are_flags and odd and words - {"is"} <= known:
            yield "a status", odd


def numeric_titles(table: Table) -> list[str]:
    """The unread columns whose whole numbers could be bays."""
    return [
        title
        for title, cells in table.others.items()
        if meanings.ROW_NUMBERS.isdisjoint(words_of(title)[-1:])
        and meanings.NO_BAYS.isdisjoint(words_of(title))
        and _are_whole(cells)
    ]


def _are_whole(cells: "pd.Series[str]") -> bool:
    values = [value for value in cells.unique().tolist() if value.casefold() not in MISSING]
    return bool(values) and all(value.replace(",", "").isdecimal() for value in values)
