"""Rows that are about the same thing, and the unread column that tells them apart."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ..arrays import Ints
from ..errors import listing
from .conventions import meanings
from .conventions.columns import words_of
from .table import Table
from .unused import MOST_KINDS


class Split(NamedTuple):
    title: str
    values: list[str]
    found: str  # in words

    @property
    def are_alternatives(self) -> bool:
        """Years and scenarios are, and so are a whole and its parts. They are never added up."""
        words = set(words_of(self.title))
        if any(map(meanings.WHOLE.fullmatch, self.values)):
            return True
        if words & meanings.PARTS or _names_a_measure(self.title):
            return False
        are_dates = all(map(meanings.YEAR_OR_DATE.fullmatch, self.values))
        return bool(words & meanings.ALTERNATIVES) or are_dates

    @property
    def is_known(self) -> bool:
        """Whether its header or its values say what kind of split it is."""
        is_part = not meanings.PARTS.isdisjoint(words_of(self.title))
        is_part = is_part and len(self.values) <= MOST_KINDS and not _names_a_measure(self.title)
        return is_part or self.are_alternatives

    def choices(self, table: Table) -> dict[str, str]:
        """The lines that keep one of its values: the whole if there is one, or else any."""
        wholes = list(filter(meanings.WHOLE.fullmatch, self.values))
        shown = wholes or (
            self.values if len(self.values) <= 4 else self.values[:: len(self.values) - 1]
        )
        return {table.source.choosing(self.title, value): "keep only these rows" for value in shown}


def groups(table: Table, key: Collection[str]) -> Ints:
    """The same number for rows with the same key. A geometry is a part of any key."""
    parts = {column: table.cells[column].to_numpy() for column in key if column in table}
    if table.geometries is not None:
        parts["shape"] = shapely.to_wkb(table.geometries)
    if not parts or not len(table):
        return np.arange(len(table))
    return pd.DataFrame(parts).groupby(list(parts), dropna=False, sort=False).ngroup().to_numpy()


def splits(table: Table, key: Collection[str], what: str, any_kind: bool = False) -> list[Split]:
    """The unread columns in which rows with the same `key` differ, the most telling first.

    Unless `any_kind`, a column counts only if its kind is known, or most keys have all its values.
    """
    if table.unused is None or table.unused.empty:
        return []
    group = groups(table, key)
    repeated = np.flatnonzero(np.bincount(group)[group] > 1)
    found = []
    for title, cells in table.others.items() if len(repeated) else ():
        own = cells.iloc[repeated]
        if not (own.groupby(group[repeated]).nunique() > 1).any():
            continue
        values = sorted(own.unique().tolist())
        words = (
            f'rows repeat {what} and differ in "{title}" ({listing(values, 5)}), as on '
            f"{table.lines(group == group[repeated[0]])}."
        )
        split = Split(title, values, words)
        is_telling = _sorts_rows(split, len(own)) and (any_kind or _is_regular(values, group))
        found += [split] * (split.is_known or is_telling)
    return sorted(found, key=_urgency)


def dates_of_rows(table: Table) -> Iterator[Split]:
    """The unread columns that give the rows different years or dates, though none repeats."""
    for title, cells in table.others.items():
        values = sorted(set(cells.unique().tolist()) - {""})
        is_called_so = meanings.ALTERNATIVES.intersection(words_of(title)) and not _names_a_measure(
            title
        )
        if is_called_so and len(values) > 1 and all(map(meanings.YEAR_OR_DATE.fullmatch, values)):
            yield Split(title, values, f'its rows differ in "{title}" ({listing(values, 5)}).')


def ask_about_repeats(
    table: Table, key: Collection[str], what: str, fate: str, any_kind: bool = False
) -> None:
    """`fate` says what is done with such rows if the user passes their column over."""
    for split in splits(table, key, what, any_kind)[:1]:
        all_of_them = {table.source.passing_over(split.title): fate}
        table.ask(split.found, split.choices(table) | all_of_them)


def _sorts_rows(split: Split, rows: int) -> bool:
    """Measures and row numbers differ too, but say nothing of what a row is."""
    values = split.values
    is_measure = any("." in value and value.replace(".", "", 1).isdecimal() for value in values)
    is_numbering = len(values) == rows and meanings.ROW_NUMBERS & set(words_of(split.title))
    return not (is_measure or is_numbering or len(values) > 10 * MOST_KINDS)


def _names_a_measure(title: str) -> bool:
    """As "cars_per_day", "travel_time" and "year_built" do."""
    words = {"per", "travel", "id", "built", "opened", "updated", "edited"}
    return not words.isdisjoint(words_of(title))


def _is_regular(values: list[str], group: Ints) -> bool:
    sizes = np.bincount(group)
    return len(sizes) > 1 and bool((sizes == len(values)).mean() > 0.5)


def _urgency(split: Split) -> tuple[bool, bool, bool, int]:
    are_numbers = all(map(str.isdecimal, split.values))
    return not split.are_alternatives, not split.is_known, are_numbers, len(split.values)
