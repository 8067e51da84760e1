"""The unit of a column, where a title, a footnote or a column of units states it."""

import re
from collections.abc import Iterator

from ..errors import listing
from .conventions import meanings
from .conventions.columns import is_for_trucks, words_of
from .conventions.units import PERIOD
from .conventions.words import CURRENCIES, MULTIPLES, NOT_VEHICLES, TRUCKS
from .table import Table

_LONGEST_CAPTION = 500  # characters; a longer text is no statement of a unit
_PERIODS = "|".join(word for word in PERIOD.spellings if len(word) > 1 and "_" not in word)
_EVERY = "daily|hourly|weekly|monthly|yearly|annual"
_SCALES = "|".join(word for word in MULTIPLES if len(word) > 2 and word != "1000")
_LOADS = "tonnes|tons|tonnage|tonnen|トン|teus?|pcus?|pce"
_TRIPS = "|".join(sorted(TRUCKS | meanings.OF_A_VOLUME))
_MONEY = "|".join(sorted({*filter(str.isalpha, CURRENCIES), *meanings.OF_MONEY}))
# These are searched for in a caption's words, with a space between each two.
_NUMBER = r"\b(?!(?:19|20)\d\d |1000 )\d+"
_NOT_A_UNIT = re.compile(
    r"^(?:sources?|quelle|出典)\b.*|.*\b(?:growth|grows?)\b.*"
    rf"|(?:{_EVERY})(?: \w+){{0,3}} (?:{meanings.PUBLICATIONS})\b"
    rf"|(?:updated|published|revised|collected) (?:{_EVERY})\b"
    rf"|{_NUMBER} (?:(?:{_SCALES})\b.*|(?:{_LOADS})\b|(?:\w+ )?per \w+)"
)
_SCALE = re.compile(
    rf"\b(?:in|unit|x) (?:money )?({_SCALES}|1000)\b|\bmoney (k|m|mn|bn)\b"
    rf"|\b({_SCALES})(?:(?<=s)\b|$| (?:per|{_TRIPS}|{_LOADS}|{_MONEY})\b)"
    rf"|^(1000) (?:{_TRIPS}|{_LOADS})\b"
)
_LOAD = re.compile(rf"\b(?:{_LOADS}|(?<=^unit )k?t|(?<=^unit 1000 )t)\b")
_STATED_PERIOD = re.compile(
    rf"(?:^unit.*|(?:^|\b(?:{_TRIPS}|{_SCALES}) (?:\w+ ){{0,3}})(?:per|pro|a)) ({_PERIODS})\b"
    rf"|\b({_EVERY})(?= (?:(?!average|mean)\w+ ){{0,3}}(?:{_TRIPS})\b(?!.* (?:count|data)))"
    r"|\b(daily|aadt)\b"
)
_ANY_PERIOD = re.compile(rf"\b({_EVERY})\b|\bper ({_PERIODS})\b")
# Signs and numbers that would be lost among a caption's words.
_SPELT_OUT = {
    "[$€£¥]": " money ",
    rf"(?i)({_TRIPS}|veh) ?/ ?(?={_PERIODS})": r"\1 per ",
    r"(?i)((?:unit|単位)\W+)100(?![\d,.])": r"\1 hundreds ",
    r"(?i)((?:unit|単位)\W+)1 (?=[a-z])": r"\1",
}


def wording(table: Table, column: str) -> str:
    """The column's header, and in brackets what else says its unit, as in "trips (per year)"."""
    title = table.titles.get(column, "")
    said = unit_beside(table, column)
    return f"{title} ({' '.join(said)})" if said else title


def unit_beside(table: Table, column: str) -> list[str]:
    """Each scale, load and period that is stated of the column and that its header leaves open."""
    if column not in table or column == "capacity":
        return []
    stated = [*_in_unit_column(table, column), *_clauses(table)]
    is_money = column.endswith("cost")
    title = table.titles[column]
    own = set(words_of(title))
    found = dict[str, str]()
    for clause in stated:
        if _is_about(clause, title, is_money):
            found = _units_in(clause) | found
    if is_money or not own.isdisjoint(PERIOD.spellings):
        found.pop("period", None)
    if not own.isdisjoint(MULTIPLES):
        found.pop("scale", None)
    return list(found.values())


def period_hinted(table: Table) -> str | None:
    """A period that a caption mentions, though not clearly as that of the numbers."""
    found = (own for clause in _clauses(table) for own in _ANY_PERIOD.findall(clause))
    return next((PERIOD.spellings["".join(own)] for own in found), None)


def _clauses(table: Table) -> Iterator[str]:
    for caption in table.captions:
        for clause in re.split(r";|\. |。", caption[:_LONGEST_CAPTION]):
            yield _NOT_A_UNIT.sub("", _spaced(clause))


def _spaced(text: str) -> str:
    for pattern, words in _SPELT_OUT.items():
        text = re.sub(pattern, words, text)
    return " ".join(words_of(text))


def _is_about(clause: str, title: str, is_money: bool) -> bool:
    """Money is told from trucks by its words. Tonnes are not what a column of trucks holds."""
    names_money = bool(re.search(rf"\b(?:{_MONEY})\b", clause))
    if is_money:
        return names_money or not (_LOAD.search(clause) or re.search(rf"\b({_TRIPS})\b", clause))
    is_of_a_load = _LOAD.search(clause) and is_for_trucks(title) and not clause.startswith("unit")
    return not (names_money or is_of_a_load)


def _units_in(clause: str) -> dict[str, str]:
    found = {}
    if scale := _SCALE.search(clause):
        word = next(filter(None, scale.groups()))
        found["scale"] = {"k": "thousands", "m": "millions"}.get(word, word)
    if load := _LOAD.search(clause):
        found["load"] = load[0] if load[0] in NOT_VEHICLES else "tonnes"
    if periods := [PERIOD.spellings["".join(own)] for own in _STATED_PERIOD.findall(clause)]:
        found["period"] = f"per {min(periods, key=PERIOD.sizes.__getitem__)}"
    return found


def unit_columns(table: Table, column: str) -> list[str]:
    """The unread headers such as "unit" or "length_unit" that may hold this column's unit."""
    own = {*words_of(table.titles.get(column, "")), *column.split("_"), "of", "measure"}
    return [
        title
        for title in table.unread
        if (rest := set(words_of(title)) - own) and rest <= meanings.OF_A_UNIT
    ]


def _in_unit_column(table: Table, column: str) -> Iterator[str]:
    for title in unit_columns(table, column):
        by_unit: dict[tuple[str, ...], list[str]] = {}
        for value in filter(None, table.unread[title].unique().tolist()):
            unit = _units_in(f"unit {_spaced(value)}").values()
            by_unit.setdefault(tuple(own for own in unit if own != "per day"), []).append(value)
        if len(by_unit) > 1:
            firsts = [values[0] for values in by_unit.values()]
            raise table.unclear(
                f'by "{title}", its rows are in different units ({listing(firsts)}). Convert them '
                "to one, or choose one.",
                {table.source.choosing(title, own): "keep only these" for own in by_unit.values()},
            )
        yield from (f"unit {_spaced(values[0])}" for values in by_unit.values())
