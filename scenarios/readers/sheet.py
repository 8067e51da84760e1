"""What every tabular format is read into, before its columns are understood."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..errors import Findings, InputError, listing
from ..limits import MOST_CHARACTERS
from .companions import companions
from .conventions.columns import YEAR, Columns, fold, headers_named, words_of
from .conventions.words import HEADCOUNTS, MISSING, NO, TRUCKS, YES
from .coordinates import with_points_split
from .input_file import InputFile
from .table import Table, texts_of

_MOST_UNUSED = 300  # columns that are looked into; more make a wide table slow
_LABELS = "id", "name", "road", "road_name", "owner", "kind", "truck_id"  # any of them will do


@dataclass(frozen=True, eq=False)
class Sheet:
    """The index of `frame` is each row's place in the file."""

    name: str
    frame: pd.DataFrame
    row_word: str = "line"
    decimal: str | None = "."
    geometries: Any = None  # Shapely geometries by row, if the format has them
    crs: Any = None  # as the file states it
    hidden: frozenset[int] = frozenset()  # the rows that a workbook does not show
    captions: tuple[str, ...] = ()  # the titles above it, and its footnotes
    has_header: bool = True  # a matrix has none, and its columns are named by its reader

    def table(self, known: Columns, findings: Findings, source: InputFile = InputFile()) -> Table:  # noqa: B008
        """The known columns as text, by their usual headers or as the source's keys name them."""
        findings.headers |= set(map(fold, self.frame.columns))
        mapping = self._mapping(known, source, findings)
        frame, mapping = self._with_sums(mapping, findings)
        frame = with_points_split(frame, known.renamed(mapping))
        header = tuple(str(title) for title in frame.columns)
        wanted = known.renamed(mapping)
        found = _locate(self.name, frame, wanted, source, findings)
        settled = source.passed_over
        settled |= {
            fold(title) for own in source.keys.columns.values() for title in headers_named(own)
        }
        others = [
            at
            for at, title in enumerate(header)
            if title and at not in found.values() and fold(title) not in settled
        ]
        found |= companions(frame, found, others[:_MOST_UNUSED])
        others = [at for at in others if at not in found.values()]
        texts = {column: texts_of(frame.iloc[:, at]) for column, at in found.items()}
        table = Table(
            name=self.name,
            cells=pd.DataFrame(texts, index=frame.index, dtype=object),
            header=header,
            findings=findings,
            row_word=self.row_word,
            decimal=self.decimal,
            titles={column: header[at] for column, at in sorted(found.items(), key=lambda c: c[1])},
            mapped=wanted.mapped,
            geometries=self.geometries,
            crs=source.keys.crs or self.crs,
            unused=frame.iloc[:, others[:_MOST_UNUSED]],
            source=source,
            captions=self.captions,
            has_header=self.has_header,
        )
        _refuse_long_cells(table)
        _say_what_was_read(table)
        return table

    def _mapping(self, known: Columns, source: InputFile, findings: Findings) -> dict[str, Any]:
        """The source's `columns`, with the headers as this sheet has them."""
        titles = {fold(title): title for title in self.frame.columns}
        mapping = {}
        for column, named in source.keys.columns.items():
            if column not in known.headers:
                continue
            present = [titles[fold(own)] for own in headers_named(named) if fold(own) in titles]
            if present or named is False:
                mapping[column] = present
            for own in headers_named(named):
                problem = None if fold(own) in titles else self._lacking(own, column)
                if column in source.shared:
                    findings.require_in_some_file((column, own), problem)
                elif problem:
                    raise InputError(problem)
        return self._date_in_parts(known, source) | mapping

    def _date_in_parts(self, known: Columns, source: InputFile) -> dict[str, Any]:
        """Columns for the year, the month and the day are one date, if there is no other."""
        titles = {fold(title): title for title in self.frame.columns}
        parts = "year", "month", "day"
        is_wanted = "date" in known.headers and not source.passed_over.intersection(parts)
        if not (is_wanted and titles.keys() >= set(parts)) or "date" in known.locate(titles):
            return {}
        return {"date": [titles[part] for part in parts]}

    def _lacking(self, title: str, column: str) -> str:
        return (
            f'{self.name}: there is no column "{title}", which the scenario names for {column}. '
            f"Its columns are {listing(list(self.frame.columns), 30)}."
        )

    def _with_sums(
        self, mapping: Mapping[str, list[Any]], findings: Findings
    ) -> tuple[pd.DataFrame, dict[str, Any]]:
        """Several headers for one column become one. A date and a time are joined instead."""
        frame = self.frame
        single = dict(mapping)
        for column, titles in mapping.items():
            if len(titles) > 1:
                cells = {str(title): texts_of(frame[title]) for title in titles}
                parts = pd.DataFrame(cells, frame.index, dtype=object)
                table = Table(self.name, parts, (), findings, self.row_word, self.decimal)
                single[column] = [" + ".join(cells)]
                frame = frame.assign(**{single[column][0]: _added(table, column)})
        return frame, single


def _added(parts: Table, column: str) -> list[Any]:
    if column == "date" or (column not in HEADCOUNTS and parts.cells.map(_is_text).any(axis=None)):
        return [" ".join(row).strip() for row in parts.cells.to_numpy().tolist()]
    numbers = {
        title: parts.numbers(title, parse=parts.style(title, large=True).__call__)
        for title in parts.cells
    }
    return pd.DataFrame(numbers).sum(axis=1, min_count=1).round(9).tolist()


def _is_text(cell: str) -> bool:
    return cell.casefold() not in MISSING and not re.fullmatch(r"[\d,. ]+", cell)


def _locate(
    name: str, frame: pd.DataFrame, wanted: Columns, source: InputFile, findings: Findings
) -> dict[str, int]:
    """The position of each column. Where two headers fit equally well, the user is asked."""
    header = ["" if fold(title) in source.passed_over else str(title) for title in frame.columns]
    rivals = wanted.rivals(header)
    while misfits := [
        at
        for column, (at, *_) in rivals.items()
        if column not in wanted.mapped and _belies(column, header[at], frame.iloc[:, at])
    ]:
        header = ["" if at in misfits else title for at, title in enumerate(header)]
        rivals = wanted.rivals(header)
    for column, (first, *others) in rivals.items():
        if any(fold(header[first]) == fold(header[at]) for at in others):
            raise InputError(f'{name}: two columns are called "{header[first]}". Rename one.')
        differ = any(texts_of(frame.iloc[:, at]) != texts_of(frame.iloc[:, first]) for at in others)
        if differ and column not in _LABELS:
            titles = [header[at] for at in (first, *others)]
            answers = {source.line(f"columns.{column}", own): "it is this one" for own in titles}
            if column in HEADCOUNTS and len(set(YEAR.findall(" ".join(titles)))) < 2:
                answers[source.line(f"columns.{column}", titles)] = "it is their sum"
            findings.ask(f"{name}: {column} could be any of {listing(titles)}.", answers)
    return {column: places[0] for column, places in rivals.items()}


def _belies(column: str, title: str, cells: "pd.Series[Any]") -> bool:
    """Whether its cells show that a column is something else than its header suggests."""
    words = {*words_of(title)}
    is_vague_bays = column == "capacity" and words - TRUCKS <= {"parking", "park", "available"}
    is_flag = column in ("trucks_allowed", "trucks_banned")
    if not (is_vague_bays or is_flag):
        return False
    values = {text.casefold() for text in texts_of(cells)} - MISSING
    if is_flag:
        return not values <= YES | NO
    return values <= YES | NO or sum(text[0].isdecimal() for text in values) < len(values) / 2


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


def _say_what_was_read(table: Table) -> None:
    taken = [c if fold(title) == c else f'"{title}" as {c}' for c, title in table.titles.items()]
    table.note(f"read {', '.join(taken) or 'no column'}")
    parts = {part for title in table.titles.values() for part in (title, *title.split(" + "))}
    if unused := [title for title in table.header if title and title not in parts]:
        table.note(f"not used: {listing(unused, 60)}")
