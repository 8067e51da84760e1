"""What every tabular format is read into, before its columns are understood."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any, Self

import numpy as np
import pandas as pd

from ..errors import Findings, InputError, listing, suggestion
from .columns import Columns, fold, in_words, is_for_trucks, words_of
from .conventions.words import CARS, MISSING, NO, OTHER_VEHICLES, TELLTALES, TRUCKS, YES
from .limits import MOST_CHARACTERS
from .table import Table, text_of, texts_of

_MOST_UNUSED = 300  # columns that are looked into; more make a wide table slow


@dataclass(frozen=True, eq=False)
class Sheet:
    """The index of `frame` is each row's place in the file."""

    name: str
    frame: pd.DataFrame
    row_word: str = "line"
    decimal: str | None = "."
    geometries: Any = None  # Shapely geometries by row, if the format has them
    crs: Any = None  # as the file states it
    settled: frozenset[str] = frozenset()  # the folded headers by which rows were chosen

    def where(self, wanted: Mapping[str, Any]) -> Self:
        """Only the rows that have one of the wanted values in each of these columns."""
        titles = {fold(title): at for at, title in enumerate(self.frame.columns)}
        kept = np.ones(len(self.frame), dtype=bool)
        for column, values in wanted.items():
            if fold(column) not in titles:
                header = [str(title) for title in self.frame.columns]
                hint = suggestion(column, header, f"Its columns are {listing(header, 30)}.")
                raise InputError(f'{self.name}: there is no column "{column}" to filter by. {hint}')
            cells = self.frame.iloc[:, titles[fold(column)]].map(_comparable)
            kept &= cells.isin(
                [_comparable(value) for value in np.array(values, object).ravel()]
            ).to_numpy()
            if not kept.any():
                raise InputError(
                    f"{self.name}: no row is left with {column} = {values}. "
                    f"Its values are {listing(list(cells.unique()))}."
                )
        geometries = None if self.geometries is None else self.geometries[kept]
        settled = self.settled | set(map(fold, wanted))
        return replace(self, frame=self.frame[kept], geometries=geometries, settled=settled)

    def table(self, wanted: Columns, findings: Findings, crs: str | None = None) -> Table:
        """The wanted columns as text. The scenario's `crs` counts before the file's."""
        header = tuple(str(title) for title in self.frame.columns)
        found = self._locate(wanted, header, findings)
        texts = {column: texts_of(self.frame.iloc[:, at]) for column, at in found.items()}
        others = [
            at
            for at, title in enumerate(header)
            if title and at not in found.values() and fold(title) not in self.settled
        ]
        table = Table(
            name=self.name,
            cells=pd.DataFrame(texts, index=self.frame.index, dtype=object),
            header=header,
            findings=findings,
            row_word=self.row_word,
            decimal=self.decimal,
            titles={column: header[at] for column, at in sorted(found.items(), key=lambda c: c[1])},
            mapped=wanted.mapped,
            geometries=self.geometries,
            crs=crs or self.crs,
            unused=self.frame.iloc[:, others[:_MOST_UNUSED]],
        )
        _refuse_long_cells(table)
        _account_for_columns(table, wanted)
        return table

    def _locate(
        self, wanted: Columns, header: tuple[str, ...], findings: Findings
    ) -> dict[str, int]:
        rivals = wanted.rivals(header)
        while misfits := [at for c, (at, *_) in rivals.items() if self._misfits(c, at, wanted)]:
            header = tuple("" if at in misfits else title for at, title in enumerate(header))
            rivals = wanted.rivals(header)
        for column in sorted(wanted.mapped - set(rivals)):
            raise InputError(
                f'{self.name}: there is no column "{wanted.headers[column][0]}", which the '
                "scenario "
                f"names for {column}. Its columns are {listing(header, 30)}."
            )
        for column, (first, *others) in rivals.items():
            if others and fold(header[first]) == fold(header[others[0]]):
                raise InputError(f'{self.name}: two columns are called "{column}". Rename one.')
            if others:
                findings.warnings.append(
                    f'{self.name}: "{header[first]}" is taken for {column}, though '
                    f'"{header[others[0]]}" fits too. Name one with columns.{column} = "...".'
                )
        return {column: places[0] for column, places in rivals.items()}

    def _misfits(self, column: str, at: int, wanted: Columns) -> bool:
        """Whether its cells belie its header. "Truck parking" may hold bays, or yes and no."""
        title = str(self.frame.columns[at])
        is_flag = column in ("trucks_allowed", "trucks_banned")
        if column in wanted.mapped or not (is_flag or (column == "capacity" and _is_vague(title))):
            return False
        cells = {text.casefold() for text in texts_of(self.frame.iloc[:, at])} - MISSING
        if is_flag:
            return not cells <= YES | NO
        return cells <= YES | NO or sum(text[0].isdecimal() for text in cells) < len(cells) / 2


def _is_vague(title: str) -> bool:
    return {*words_of(title)} - TRUCKS <= {"parking", "park", "available"}


def _refuse_long_cells(table: Table) -> None:
    """No number, time or id is so long, and patterns would take minutes to find that out."""
    for column, cells in table.cells.items():
        if column.endswith(("geometry", "route", "name")) or cells.empty:
            continue
        lengths = np.fromiter(map(len, cells.tolist()), np.int64, len(cells))
        if lengths.max() > MOST_CHARACTERS:
            raise InputError(
                f"{table.place(int(lengths.argmax()))}: {column} has {lengths.max():,} characters, "
                f"and the limit is {MOST_CHARACTERS:,}. Correct it, and check its quotation marks."
            )


def _account_for_columns(table: Table, wanted: Columns) -> None:
    """Say what was taken for what, and warn of an unused column that looks as if it matters."""
    unused = [title for title in table.header if title and title not in table.titles.values()]
    taken = [c if fold(title) == c else f'"{title}" as {c}' for c, title in table.titles.items()]
    table.note(f"read {', '.join(taken) or 'no column'}")
    if unused:
        table.note(f"not used: {listing(unused, 30)}")
    stated = {*table.titles, *(["one_way"] if {"two_way", "direction"} & set(table.titles) else [])}
    stated |= {"speed_kmh"} if "minutes" in table else set()
    missing = [column for column in wanted.headers if column not in stated]
    for title in unused[:_MOST_UNUSED]:
        if column := _resembled(title, missing, table):
            table.warn(
                f'the column "{title}" is not used. If it is {column}, set columns.{column} = '
                f'"{title}".'
            )


def _resembled(title: str, missing: list[str], table: Table) -> str | None:
    name = in_words(title[:200])
    parts = set(name.split("_"))
    if "volume" in table and "combination" not in table and parts & (TRUCKS | CARS):
        taken = set(fold(table.titles["volume"]).split("_"))
        if "volume" not in table.mapped and (not taken & TRUCKS or not parts & OTHER_VEHICLES):
            return "volume"
    if parts & OTHER_VEHICLES:
        return None
    if "capacity" in table and "capacity" not in table.mapped and _may_be_truck_bays(title, table):
        return "capacity"
    for column in missing:
        if any(re.search(f"(?<![a-z]){word}", name) for word in TELLTALES.get(column, "").split()):
            return column
    return next(iter(get_close_matches(name, missing, n=1, cutoff=0.85)), None)


def _may_be_truck_bays(title: str, table: Table) -> bool:
    """A column of trucks with whole numbers, beside bays that are not said to be for trucks."""
    if not is_for_trucks(title) or is_for_trucks(table.titles["capacity"]):
        return False
    cells = set(table.others.get(title, ())) - {""}
    return all(map(str.isdecimal, cells)) and not cells <= {"0", "1"}


def _comparable(value: object) -> str:
    text = text_of(value).casefold().removesuffix(".0")
    return {"true": "1", "yes": "1", "false": "0", "no": "0"}.get(text, text)
