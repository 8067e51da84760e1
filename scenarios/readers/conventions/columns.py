"""Which header stands for which column, and what else a header says."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from typing import Any, Self

from .units import PERIOD, QUANTITY_OF, Quantity
from .words import (
    BY_VEHICLE,
    CURRENCIES,
    HEADCOUNTS,
    MULTIPLES,
    NOT_VEHICLES,
    OF_A_PLACE,
    OTHER_VEHICLES,
    PARKING,
    SET_APART,
    TABLE_NAMES,
    TRUCKS,
)

CUT_AT = 10  # characters of a header in a Shapefile
_NOTE = re.compile(r"[(\[]([^)\]]{0,200})[)\]]")
YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_EXACT, _RESPELT, _WITH_A_NOTE, _CUT = range(4)

_LONGEST_TITLE, _WORDS_OF_A_UNIT, _TITLES_KEPT = 200, 3, 50_000

# Lower is better: whether it counts trucks, all vehicles or neither; how loose it is; which header.
Fit = tuple[int, int, int]


@lru_cache(maxsize=4096)
def fold(header: object) -> str:
    """A header without its case, padding and punctuation: " Length (km)" is "length_km"."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", str(header)).casefold()).strip("_")


def in_words(header: str) -> str:
    """Folded, and "TravelTime" as "travel_time"."""
    if not header.isascii():
        header = unicodedata.normalize("NFKC", header)
        for pattern, spaced in SET_APART.items():
            header = re.sub(pattern, spaced, header)
    return fold(re.sub("(?<=[a-z])(?=[A-Z])", "_", header))


@dataclass(frozen=True)
class Columns:
    """The columns that a table may have, each with the headers that stand for it, best first."""

    headers: Mapping[str, tuple[str, ...]]
    mapped: frozenset[str] = frozenset()

    def renamed(self, mapping: Mapping[str, Any]) -> Self:
        """As a scenario's `columns` says. A column that it sets to false has no header."""
        own = {column: named for column, named in mapping.items() if column in self.headers}
        if not own:
            return self  # with what it has learnt of titles
        headers = {c: tuple(map(fold, headers_named(named))) for c, named in own.items()}
        mapped = self.mapped - own.keys() | {column for column in own if headers[column]}
        return replace(self, headers={**self.headers, **headers}, mapped=frozenset(mapped))

    def besides(self, usual: "Columns") -> Self:
        """With the usual headers too, after those that a user named."""
        headers = {column: own + usual.headers[column] for column, own in self.headers.items()}
        return replace(self, headers=headers, mapped=frozenset())

    def without(self, *unwanted: str) -> Self:
        """Without these columns, unless a user named them."""
        kept = {c: n for c, n in self.headers.items() if c not in unwanted or c in self.mapped}
        return replace(self, headers=kept)

    def locate(self, header: Iterable[object]) -> dict[str, int]:
        """The position in `header` of each column that is there."""
        return {column: places[0] for column, places in self.rivals(header).items()}

    def rivals(self, header: Iterable[object]) -> dict[str, list[int]]:
        """For each column that is there, the positions that fit it equally well."""
        fits = sorted(
            (column not in self.mapped, fit, order, at, column)
            for at, title in enumerate(map(str, header))
            if self.mapped or re.search(r"[^\d\s.,]", title)
            for order, column, fit in self._fits(title[:_LONGEST_TITLE])
        )
        found: dict[str, list[int]] = {}
        best: dict[str, Fit] = {}
        taken = set()
        for unnamed, fit, _, at, column in fits:
            if (at not in taken or not unnamed) and best.setdefault(column, fit) == fit:
                found.setdefault(column, []).append(at)
                taken.add(at)
        return found

    def would_be_called(self, name: str) -> bool:
        """Whether a file or a layer with these columns is likely to have this name."""
        words = next((own for column, own in TABLE_NAMES.items() if column in self.headers), "")
        return bool(re.search(f"(?<![a-z])({words})", name.lower()))

    @cached_property
    def _ranks(self) -> dict[str, dict[str, int]]:
        return {
            column: {name.replace("_", ""): at for at, name in reversed(list(enumerate(names)))}
            for column, names in self.headers.items()
        }

    @cached_property
    def _known(self) -> dict[str, list[tuple[int, str, Fit]]]:
        return {}

    def _fits(self, text: str) -> list[tuple[int, str, Fit]]:
        if text not in self._known:
            if len(self._known) > _TITLES_KEPT:
                self._known.clear()
            title = _Title(text)
            self._known[text] = [
                (order, column, fit)
                for order, (column, names) in enumerate(self.headers.items())
                if (fit := title.fit(column, names, self._ranks[column], column in self.mapped))
            ]
        return self._known[text]


def headers_named(named: Any) -> list[str]:
    """Those of one entry of a scenario's `columns`: one, several, or none."""
    return [named] if isinstance(named, str) else list(named or ())


def columns(**aliases: str) -> Columns:
    """Declare columns, each with its other headers separated by spaces."""
    return Columns({fold(name): (fold(name), *others.split()) for name, others in aliases.items()})


def only_if_named(known: Columns, *names: str) -> Columns:
    """With further columns, which no header stands for unless a scenario names it."""
    return Columns({**known.headers, **dict.fromkeys(names, ())})


def unit_named(text: str, quantity: Quantity) -> str | None:
    """The unit that a header or a cell ends in, has in brackets, or starts with in the plural."""
    plain = unicodedata.normalize("NFKC", text)
    for part in (*_NOTE.findall(plain), _NOTE.sub("", plain)):
        if unit := _split_unit(in_words(part), quantity)[1]:
            return unit
    first = in_words(plain).partition("_")[0]
    if len(first) > 2 and first.endswith("s") and first in quantity.spellings:
        return quantity.spellings[first]
    stump = fold(text).rpartition("_")[2] if len(text) == CUT_AT and "_" in text else "?"
    units = {unit for word, unit in quantity.spellings.items() if word.startswith(stump)}
    return units.pop() if len(units) == 1 else None


def _split_unit(name: str, quantity: Quantity) -> tuple[str, str | None]:
    parts = name.split("_")
    for at in range(max(0, len(parts) - _WORDS_OF_A_UNIT), len(parts)):
        if unit := quantity.spellings.get("_".join(parts[at:])):
            return "_".join(parts[:at]).removesuffix("_in"), unit
    return name, None


def words_of(title: str) -> list[str]:
    """Those of a header, with "%" as "percent", and "1,000" as one."""
    plain = unicodedata.normalize("NFKC", title).replace("%", " percent ")
    return in_words(re.sub(r"(?<=1)[,. ](?=000)", "", plain)).split("_")


def is_for_trucks(title: str) -> bool:
    parts = {*fold(title).split("_"), *words_of(title)}
    return bool(parts & TRUCKS) and not parts & OTHER_VEHICLES


class _Title:
    """A header, and how well it stands for a column."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.name = fold(text)
        self.is_for_trucks = is_for_trucks(text)
        self.is_for_others = bool(set(self.name.split("_")) & OTHER_VEHICLES)
        self.counts_no_vehicles = any(word in NOT_VEHICLES for word in words_of(text))
        self.unnoted = in_words(_NOTE.sub("", unicodedata.normalize("NFKC", text)))

    def fit(
        self, column: str, names: tuple[str, ...], ranks: dict[str, int], mapped: bool
    ) -> Fit | None:
        """`ranks` has the place of each of the names, without its underscores."""
        for_trucks = column in BY_VEHICLE and self.is_for_trucks
        is_foreign = column in HEADCOUNTS - {"free"} and self.counts_no_vehicles
        kind = 2 if is_foreign else int(not for_trucks)
        if (squeezed := self.name.replace("_", "")) in ranks and self.name in names:
            return kind, _EXACT, names.index(self.name)
        if mapped or self.is_for_others or not names:
            return None
        if squeezed in ranks:
            return kind, _RESPELT, ranks[squeezed]
        if (bare := self._bare(column, for_trucks).replace("_", "")) in ranks:
            return kind, _WITH_A_NOTE, ranks[bare]
        if len(self.text) == CUT_AT and self.text.isascii():
            whole = [*names, *(f"{w}_{n}" for w in sorted(TRUCKS) if for_trucks for n in names)]
            start = self.text.lower()
            starts = (at for at, each in enumerate(whole) if each.startswith(start))
            return next(((kind, _CUT, at) for at in starts), None)
        return None

    def _bare(self, column: str, for_trucks: bool) -> str:
        """Without its note in brackets, its unit, and the word for trucks."""
        name = self.unnoted.removeprefix("sum_of_")
        if column in HEADCOUNTS and name.endswith("_in"):
            return name  # those that drive in, and not "in thousands"
        if column == "volume":
            name = YEAR.sub("", name).strip("_")
        if column in QUANTITY_OF:
            name = _split_unit(name, QUANTITY_OF[column])[0] or name
        parts = [part for part in name.split("_") if part not in _idle_words(column, for_trucks)]
        if for_trucks and column == "capacity" and PARKING.issuperset(parts):
            return column
        return "_".join(parts) or ("trucks" if for_trucks else "")


@cache
def _idle_words(column: str, for_trucks: bool) -> frozenset[str]:
    """Those that may stand in the column's header beside its name."""
    if column.endswith("cost"):
        return frozenset({*CURRENCIES, *MULTIPLES, "in"})
    if column in ("origin", "destination"):
        return OF_A_PLACE
    if column in ("departure", "arrival"):  # of a delivery that was made
        return frozenset({"actual", "utc", "gmt", "local"})
    if column in ("depart_min", "due", "window_start", "window_end"):
        return frozenset({"utc", "gmt", "local"})
    idle = TRUCKS if for_trucks else frozenset()
    if column == "volume":
        idle |= {*PERIOD.spellings, *NOT_VEHICLES, "per", "a", *["traffic"] * for_trucks}
    return idle | {*MULTIPLES, "in"} - {"k", "m"} if column in HEADCOUNTS else idle
