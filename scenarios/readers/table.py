"""A table of text cells that remembers where each row came from."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd
import shapely

from ..arrays import Bools, Floats, Ints
from ..errors import Findings, InputError, counted, listing, question, suggestion
from .conventions.columns import fold
from .conventions.words import MISSING, NO, TICKS, TOTAL, YES
from .input_file import InputFile
from .numbers import Style, decimal_mark

T = TypeVar("T")

UNSAVED = "\0="  # starts a cell that holds a formula, but not its value
_AXES = {"lon", "lat", "x", "y"}
_LABELS = {
    "id",
    "site",
    "name",
    "node",
    "from",
    "origin",
    "destination",
    "date",
    "departure",
} | _AXES


@dataclass(frozen=True, eq=False)
class Table:
    """Stripped text under known column names. The index holds each row's place in its source."""

    name: str
    cells: pd.DataFrame
    header: tuple[str, ...]
    findings: Findings
    row_word: str = "line"
    decimal: str | None = None
    titles: Mapping[str, str] = field(default_factory=dict)  # the header of each column
    mapped: frozenset[str] = frozenset()  # the columns that the scenario named
    geometries: Any = None
    crs: Any = None
    unused: pd.DataFrame | None = None  # the other columns, as they are in the file
    source: InputFile = field(default_factory=InputFile)
    captions: tuple[str, ...] = ()  # the titles above it, and its footnotes
    has_header: bool = True  # a matrix has none, and its columns are named by its reader

    def __len__(self) -> int:
        return len(self.cells)

    def __contains__(self, column: str) -> bool:
        return column in self.cells

    def place(self, row: int) -> str:
        return f"{self.name}, {self.row_word} {self.cells.index[row]}"

    def note(self, text: str) -> None:
        """Say how something was read."""
        self.findings.note(self.name, text)

    def warn(self, text: str) -> None:
        """Say what a user should know, though there is only one way to read it."""
        self.findings.warnings.append(f"{self.name}: {text}")

    def ask(self, found: str, answers: Mapping[str, str]) -> None:
        """Record a problem that one of these lines of TOML settles, and go on."""
        self.findings.ask(f"{self.name}: {found}", answers)

    def unclear(self, found: str, answers: Mapping[str, str]) -> InputError:
        """The same as an error, where nothing more can be read without the answer."""
        return InputError(question(f"{self.name}: {found}", answers))

    def lines(self, rows: Bools | Ints) -> str:
        """The places of some rows, as in "line 2, 5, 9 and 4 more"."""
        return f"{self.row_word} {listing(list(dict.fromkeys(self.cells.index[rows])), 3)}"

    def without(self, rows: Bools, what: str) -> Self:
        """Leave the marked rows out, and note it. `what` completes "left out 3 rows ..."."""
        if not rows.any():
            return self
        self.note(f"left out {counted(rows.sum(), 'row')} {what} ({self.lines(rows)})")
        return self.only(~rows)

    def only(self, rows: Bools | Ints) -> Self:
        geometries = None if self.geometries is None else self.geometries[rows]
        unused = None if self.unused is None else self.unused.iloc[rows]
        return replace(self, cells=self.cells.iloc[rows], geometries=geometries, unused=unused)

    def dropping(self, *columns: str) -> Self:
        titles = {column: title for column, title in self.titles.items() if column not in columns}
        cells = self.cells.drop(columns=list(columns), errors="ignore")
        return replace(self, cells=cells, titles=titles)

    def has_own_name(self, column: str) -> bool:
        """Whether the file calls the column exactly as the manual does."""
        return self.has_header and self.titles.get(column) == column

    def is_answered(self, column: str) -> bool:
        """Whether the scenario names this column, or chooses rows by it."""
        return self.source.is_answered(column, self.titles.get(column, column))

    @cached_property
    def others(self) -> dict[str, "pd.Series[str]"]:
        """The `unread` columns that no filter has chosen rows by."""
        filters = set(map(fold, self.source.keys.where))
        return {title: own for title, own in self.unread.items() if fold(title) not in filters}

    @cached_property
    def unread(self) -> dict[str, "pd.Series[str]"]:
        """The text of each named column that is not read and has a value, by its header."""
        if self.unused is None or self.unused.empty:
            return {}
        filled = self.unused.dropna(axis=1, how="all").items()
        texts = {str(title): texts_of(cells) for title, cells in filled}
        return {title: pd.Series(own, dtype=object) for title, own in texts.items() if any(own)}

    def totals(self) -> Bools:
        """The rows that are labelled as totals. A place may have such a name too."""
        marked = np.zeros(len(self), dtype=bool)
        for column in _LABELS & set(self.cells):
            labels = self.text(column)
            found = {text for text in set(labels) if TOTAL.fullmatch(text)}
            marked |= np.array([text in found for text in labels], dtype=bool)
        return marked

    def has_point(self, prefix: str = "") -> Bools:
        """The rows with a point of their own, which a sum of the other rows' is not."""
        found = np.array([bool(text) for text in self.optional(f"{prefix}geometry")], dtype=bool)
        for axis in "lat", "y":
            texts = self.text(prefix + axis)
            values = replace(self, findings=Findings()).numbers(prefix + axis, 0, low=-1e15)
            is_sum = np.isclose(2 * values, values.sum()) & (np.count_nonzero(values) > 2)
            found |= ~is_sum & np.array([any(map(str.isdecimal, t)) for t in texts], dtype=bool)
        return found if self.geometries is None else found | ~shapely.is_missing(self.geometries)

    def require(self, *choices: str) -> None:
        """Raise an `InputError` unless the table has one of these columns."""
        if not any(column in self for column in choices):
            wanted = " or ".join(f'"{column}"' for column in choices)
            if (
                any(re.fullmatch(r"[-\d.,:]+", title) for title in self.header)
                and len(self.titles) < 3
            ):
                raise InputError(
                    f"{self.name}: its first row ({listing(self.header)}) is not a header. "
                    f"Add a row above it that names the columns, {wanted} among them."
                )
            raise InputError(
                f"{self.name}: there is no column {wanted} among {listing(self.header, 30)}. "
                f"Add it, or name yours with {self.source.line(f'columns.{choices[0]}', '...')}."
            )

    def reject(self, rows: Bools, cause: Callable[[int], str]) -> None:
        """Record a problem for each marked row."""
        marked = np.flatnonzero(rows).tolist()
        self.findings.add((f"{self.place(row)}: {cause(row)}" for row in marked), len(marked))

    def text(self, column: str, required: bool = False) -> list[str]:
        """The column's cells; all empty if there is no such column."""
        if required:
            self.require(column)
        values = self.cells[column].tolist() if column in self else [""] * len(self)
        if required:
            self.reject(_empty(values), lambda _: f"{column} is empty. Fill it in.")
        if formulas := {text for text in set(values) if text.startswith(UNSAVED)}:
            row = min(map(values.index, formulas))
            raise InputError(
                f"{self.place(row)}: {column} is a formula with no saved value. Open the workbook "
                "in a spreadsheet program and save it, or write the values."
            )
        return values

    def optional(self, column: str) -> list[str]:
        """The column's cells, with each format's word for a missing value made empty."""
        return ["" if text.casefold() in MISSING else text for text in self.text(column)]

    def ids(self, column: str, defaults: Sequence[str] | None = None) -> list[str]:
        """The column's cells, which must differ from each other."""
        values = self.text(column, required=defaults is None)
        if defaults is not None:
            values = [value or default for value, default in zip(values, defaults, strict=True)]
        self.reject(
            pd.Index(values).duplicated() & ~_empty(values),
            lambda row: (
                f'{column} "{values[row]}" is already on {self.row_word} '
                f"{self.cells.index[values.index(values[row])]}. Give each row its own {column}."
            ),
        )
        return values

    def lookup(self, column: str, index: Mapping[str, int], what: str) -> Ints:
        """Each cell's number in `index`, or -1. A filled cell that is not there is a problem."""
        values = self.text(column)
        found = np.array([index.get(value, -1) for value in values], dtype=np.int64)
        self.reject(
            (found < 0) & ~_empty(values),
            lambda row: (
                f'{column} "{values[row]}" is not {what}. '
                + suggestion(values[row], index, "Correct it, or remove the row.")
            ),
        )
        return found

    def parsed(self, column: str, parse: Callable[[int, str], T]) -> list[T | None]:
        """Each filled cell as `parse(row, text)`, whose `ValueError` says what is wrong with it."""
        values: list[T | None] = [None] * len(self)
        texts = self.optional(column)
        faults = {}
        for row, text in enumerate(texts):
            try:
                values[row] = parse(row, text) if text else None
            except ValueError as fault:
                faults[row] = f'{column} "{text[:60]}" {fault}.'.replace("?.", "?")
        self.reject(np.isin(np.arange(len(self)), list(faults)), faults.__getitem__)
        return values

    def flags(self, column: str, default: bool = False) -> Bools:
        values = [
            unicodedata.normalize("NFKC", v).casefold().strip("\ufe0f") for v in self.text(column)
        ]
        meaning = (
            dict.fromkeys(MISSING, default) | dict.fromkeys(NO, False) | dict.fromkeys(YES, True)
        )
        meaning["x"] = not TICKS & set(values)  # beside ticks it is a cross
        self.reject(
            np.array([value not in meaning for value in values], dtype=bool),
            lambda row: f'{column} is "{values[row]}". Write true or false.',
        )
        return np.array([meaning.get(value, default) for value in values], dtype=bool)

    def numbers(
        self,
        column: str,
        default: float | None = np.nan,
        low: float = 0,
        high: float = 1e15,
        whole: bool = False,
        parse: Callable[[str], float] | None = None,
    ) -> Floats:
        """The column as numbers from `low` to `high`. With `default=None` no cell may be empty.

        A cell that is recorded as a problem reads as `low`, so that other checks can go on.
        """
        texts = self.text(column, required=default is None)
        read = parse or self.style(column, large=whole).__call__
        parsed, faults = {}, {}
        for text in dict.fromkeys(texts):
            try:
                if text.casefold() in MISSING and (default is not None or not text):
                    parsed[text] = low if default is None else default
                    continue
                parsed[text] = value = read(text)
                if value < low:
                    raise ValueError(f"is too low. It must be at least {low:,.10g}")
                if value > high:
                    raise ValueError(f"is too high. It must be at most {high:,.10g}")
                if whole and not value.is_integer():
                    raise ValueError("has a fraction. It must be a whole number")
            except ValueError as fault:
                parsed[text] = low
                faults[text] = fault
        if faults:
            self.reject(
                np.array([text in faults for text in texts]),
                lambda row: f'{column} "{texts[row]}" {faults[texts[row]]}.',
            )
        return np.array([parsed[text] for text in texts], dtype=float)

    def style(self, column: str, large: bool = False) -> Style:
        """As the column's own cells show, or else the table's. `large` numbers have thousands."""
        texts = {text for text in self.text(column) if "," in text or "." in text}
        if not texts or (self.decimal == "." and not any("," in text for text in texts)):
            return Style()
        if mark := decimal_mark(texts):
            return Style(mark, grouped=True)
        return Style(self._decimal, grouped=large)

    @cached_property
    def _decimal(self) -> str:
        if self.decimal == ".":
            return "."
        cells = pd.unique(
            self.cells.drop(columns=list(_LABELS - _AXES), errors="ignore").to_numpy().ravel()
        )
        return decimal_mark(cells) or self.decimal or "."


def _empty(values: Sequence[str]) -> Bools:
    return np.array([not value for value in values], dtype=bool)


def texts_of(cells: "pd.Series[Any]") -> list[str]:
    return list(map(text_of, cells.tolist()))


def text_of(value: object) -> str:
    if isinstance(value, str):
        if value.isascii():
            return value.strip()
        whole = value.encode(errors="replace").decode()  # JSON can hold half of a character
        return unicodedata.normalize("NFC", whole.strip())
    if isinstance(value, list | tuple | np.ndarray):
        return " ".join(text_of(item) for item in value)
    if isinstance(value, datetime) and value is not pd.NaT:
        return str(value).removesuffix(" 00:00:00")  # a spreadsheet keeps a bare date so
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))  # pandas turns whole numbers into floats beside a gap
    return str(value)
