"""A column that is not read may change what the rows mean. Such a column is named."""

import json
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
import shapely

from ..errors import InputError, listing
from .columns import fold, words_of
from .conventions import meanings
from .table import Table

_MOST_KINDS = 40  # values of a column that sorts rows into kinds; one with more holds names


def check_repeats(
    table: Table, key: Collection[str], what: str, section: str | None, fate: str
) -> None:
    """Name the column in which rows differ that have the same `key`, such as the same pair.

    `fate` says what is done with such rows. Where they are "added up" or "all counted", and the
    column shows that they are alternatives, an `InputError` asks which are meant.
    """
    if table.unused is None or table.unused.empty:
        return
    group = _groups(table, key)
    repeated = np.flatnonzero(np.bincount(group)[group] > 1)
    if not len(repeated):
        return
    is_summed = fate in ("added up", "all counted")
    splits = {
        title: values
        for title, cells in table.others.items()
        if (values := _splitting(title, cells.iloc[repeated], group[repeated]))
        and (_is_known(title, values) or fate == "added up" or _is_regular(values, group))
    }
    if not splits:
        return
    title = min(splits, key=lambda t: _urgency(t, splits[t]))
    values, rows = splits[title], np.flatnonzero(group == group[repeated[0]])
    found = (
        f'rows repeat {what} and differ in "{title}" ({listing(values, 5)}), as on '
        f"{table.row_word}s {listing(list(table.cells.index[rows]), 3)}."
    )
    whole = next(filter(meanings.WHOLE.fullmatch, values), values[0])
    if is_summed and _are_alternatives(title, values):
        choice = _choosing(section, title, [whole])
        raise InputError(f"{table.name}: {found} They cannot be added up. Choose one {choice}.")
    choice = _choosing(section, title, values[:_MOST_KINDS] if is_summed else values[:1])
    table.warn(f"{found} They are {fate}. Say which are meant {choice}.")


def name_telling_columns(
    table: Table, section: str, more: Mapping[str, frozenset[str]] | None = None
) -> None:
    """Warn of each column whose values look like a status, a mode, a ban, or one of `more`.

    `more` has the values that would belong in a column of the table, by that column's name.
    """
    for title, cells in table.others.items():
        values = [value for value in cells.unique().tolist() if value]
        said = f'{table.name}: the column "{title}"'
        if len(values) > _MOST_KINDS or any(w.startswith(said) for w in table.findings.warnings):
            continue
        if way_out := _telling(title, values, section, more or {}, has_blanks=(cells == "").any()):
            table.warn(f'the column "{title}" is not used, though it {way_out}.')


def _telling(
    title: str,
    values: list[str],
    section: str,
    more: Mapping[str, frozenset[str]],
    has_blanks: bool,
) -> str | None:
    """What the column seems to hold, and what to do about it."""
    for column, known in more.items():
        if odd := [value for value in values if fold(value) in known]:
            return f'holds {listing(odd, 3)}. To use it, set {section}.columns.{column} = "{title}"'
    for kind, known in meanings.TELLING_VALUES.items():
        odd = [value for value in values if fold(value) in known]
        if odd and (has_blanks or len(odd) < len(values)):
            rest = [value for value in values if value not in odd] + [""] * int(has_blanks)
            choice = _choosing(section, title, rest)
            return f"holds {kind} ({listing(odd, 3)}). Every row counts, unless you choose {choice}"
    return None


def _groups(table: Table, key: Collection[str]) -> np.ndarray:
    """The same number for rows with the same key. A geometry is a part of any key."""
    parts = {column: table.cells[column].to_numpy() for column in key if column in table}
    if table.geometries is not None:
        parts["shape"] = shapely.to_wkb(table.geometries)
    if not parts or not len(table):
        return np.arange(len(table))
    return pd.DataFrame(parts).groupby(list(parts), dropna=False, sort=False).ngroup().to_numpy()


def _splitting(title: str, cells: "pd.Series[str]", group: np.ndarray) -> list[str]:
    """Its values if they tell such rows apart, and are neither measures nor row numbers."""
    if not (cells.groupby(group).nunique() > 1).any():
        return []
    values = sorted(cells.unique().tolist())
    if _is_known(title, values):
        return values
    is_measure = any("." in value and value.replace(".", "", 1).isdecimal() for value in values)
    is_numbering = len(values) == len(cells) and meanings.ROW_NUMBERS & set(words_of(title))
    return [] if is_measure or is_numbering or len(values) > 10 * _MOST_KINDS else values


def _is_known(title: str, values: list[str]) -> bool:
    is_part = not meanings.PARTS.isdisjoint(words_of(title)) and len(values) <= _MOST_KINDS
    return (is_part and not _names_a_measure(title)) or _are_alternatives(title, values)


def _are_alternatives(title: str, values: list[str]) -> bool:
    """Years and scenarios are, and so are a whole and its parts."""
    words = set(words_of(title))
    if any(map(meanings.WHOLE.fullmatch, values)):
        return True
    if words & meanings.PARTS or _names_a_measure(title):
        return False
    return bool(words & meanings.ALTERNATIVES) or all(map(meanings.YEAR_OR_DATE.fullmatch, values))


def _names_a_measure(title: str) -> bool:
    """As "cars_per_day", "travel_time" and "year_built" do."""
    return not {"per", "travel", "id", "built", "opened", "updated", "edited"}.isdisjoint(
        words_of(title)
    )


def _is_regular(values: list[str], group: np.ndarray) -> bool:
    """Whether most keys have a row for each of a few values."""
    sizes = np.bincount(group)
    return len(sizes) > 1 and (sizes == len(values)).mean() > 0.5


def _urgency(title: str, values: list[str]) -> tuple[bool, bool, bool, int]:
    are_numbers = all(map(str.isdecimal, values))
    return (
        not _are_alternatives(title, values),
        not _is_known(title, values),
        are_numbers,
        len(values),
    )


def _choosing(section: str | None, title: str, values: list[str]) -> str:
    if section is None:
        return "by keeping only those rows in the file"
    key = title if title.isascii() and title.isidentifier() else _quoted(title)
    return (
        f"with {section}.where = {{ {key} = {_quoted(values if len(values) > 1 else values[0])} }}"
    )


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
