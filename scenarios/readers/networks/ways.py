"""Which way a truck may drive each link of a table, if at all."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...arrays import Bools
from ...errors import listing
from ..conventions.columns import fold
from ..conventions.directions import BACK, BOTH, CLOSED, CODINGS, FORTH, Coding
from ..conventions.words import CARS, MISSING, NOT_FOR_TRUCKS, OTHER_VEHICLES, TRUCKS, words
from ..segments import is_of_carriageways
from ..table import Table

_TRANSIT = words("pt train artificial stopfacilitylink ped")  # MATSim's and Visum's modes


def ways_of(table: Table, usual: str, two_way: bool | None) -> np.ndarray:
    """Each row's way, from the first column that states directions. `usual` holds without one."""
    if is_of_carriageways(table.header) and "direction" not in table.mapped:
        table.note("each line is one carriageway, as in the NPMRDS")
        return np.full(len(table), FORTH, dtype=object)
    for column in ("two_way", "one_way", "direction"):
        values = [_folded(text) for text in table.text(column)]
        if not (seen := set(values) - {""}):
            continue
        if coding := _coding(table, column, seen):
            return np.array([coding.ways[v] if v else usual for v in values], dtype=object)
        if two_way is None:
            _unknown(table, column, values)
    return np.full(len(table), usual, dtype=object)


def closed_to_trucks(table: Table, groups: Mapping[str, str]) -> Bools:
    """By a ban, by the link's kind, or by its modes."""
    banned = table.flags("trucks_banned") | ~table.flags("trucks_allowed", default=True)
    is_no_road = np.array([fold(kind) in NOT_FOR_TRUCKS for kind in table.text("kind")], dtype=bool)
    return banned | is_no_road | _lacks_trucks(table, groups)


def without_negative_costs(table: Table, ways: np.ndarray) -> tuple[Table, np.ndarray]:
    """In pgRouting's tables, a negative cost closes a link in that direction."""
    table = _without_times_of_closed_ways(table, ways)
    read = {title: table.cells[column] for column, title in table.titles.items() if column in table}
    titles = {fold(title): cells for title, cells in (table.others | read).items()}
    back = next((title for title in titles if title.startswith("reverse_co")), None)
    if back is None:
        return table, ways
    forth = next((title for title in titles if title.split("_")[0] == "cost"), None)
    no_forth, no_back = (
        np.char.startswith(np.array(titles[title] if title else [""], dtype=str), "-")
        for title in (forth, back)
    )
    if not (no_forth | no_back).any():
        return table, ways
    table.note("a negative cost closes a link in that direction")
    no_forth = no_forth | np.isin(ways, (BACK, CLOSED))
    no_back = no_back | np.isin(ways, (FORTH, CLOSED))
    ways = np.select([no_forth & no_back, no_forth, no_back], [CLOSED, BACK, FORTH], BOTH)
    times = {
        column: ["" if text.startswith("-") else text for text in table.text(column)]
        for column in ("minutes", "back_minutes")
        if column in table
    }
    return replace(table, cells=table.cells.assign(**times)), ways.astype(object)


def _without_times_of_closed_ways(table: Table, ways: np.ndarray) -> Table:
    """Against a one-way link, a time such as -1 says only that there is none."""
    times = {
        column: table.cells[column].mask(
            table.cells[column].str.startswith("-") & (ways == only), ""
        )
        for column, only in (("minutes", BACK), ("back_minutes", FORTH))
        if column in table
    }
    return replace(table, cells=table.cells.assign(**times))


def _lacks_trucks(table: Table, groups: Mapping[str, str]) -> Bools:
    """By the allowed uses, whose words may be groups of others, or AequilibraE's letters."""

    def expanded(text: str, within: frozenset[str] = frozenset()) -> set[str]:
        own = set(re.findall(r"[^\W_]+", text.lower()))
        inner = (expanded(groups[use], within | own) for use in own - within if use in groups)
        return own.union(*inner)

    uses = {text: expanded(text) for text in set(table.optional("uses"))}
    # "auto" takes in trucks, unless the file lists them beside it.
    apart = any(own & TRUCKS and own & CARS for own in uses.values())
    others = OTHER_VEHICLES if apart else OTHER_VEHICLES - {"auto", "autos", "car", "cars"}
    others |= _TRANSIT | NOT_FOR_TRUCKS
    closed = {text: bool(own) and own <= others | set(groups) for text, own in uses.items()}
    if fold(table.titles.get("uses", "")) == "modes" and all(map(_are_letters, uses)):
        closed = {text: bool(text) and set(text) <= set("wb") for text in uses}
        unclear = sorted(text for text in uses if text and "c" not in text and not closed[text])
        if unclear and not table.is_answered("uses"):
            title = table.titles["uses"]
            rest = sorted(uses.keys() - unclear)
            table.ask(
                f"links whose modes are {listing(unclear)} have no cars. May trucks use them?",
                {
                    table.source.choosing(title, sorted(uses)): "yes",
                    table.source.choosing(title, rest): "no",
                },
            )
    return np.array([closed[text] for text in table.optional("uses")], dtype=bool)


def _are_letters(modes: str) -> bool:
    """Such as "ctwb": c is for cars, w for walking and b for bicycles."""
    is_word = modes.lower() in TRUCKS | OTHER_VEHICLES | _TRANSIT | {"all"}
    return not is_word and len(set(modes)) == len(modes) and (modes.isalpha() or not modes)


def _folded(text: str) -> str:
    plain = text.casefold().removesuffix(".0")
    return "" if plain in MISSING else plain if plain == "-1" else fold(plain) or plain


def _coding(table: Table, column: str, seen: set[str]) -> Coding | None:
    signs = seen | set(map(fold, table.header))
    title = table.titles[column]
    for coding in CODINGS:
        if (
            column in coding.columns
            and seen <= set(coding.ways)
            and (not coding.signs or coding.signs & signs)
        ):
            table.note(f'"{title}" is read as {coding.name}')
            is_doubtful = seen <= {"t", "f"} and coding.ways.get("f") == BOTH
            if is_doubtful and "way" in fold(title) and column not in table.mapped:
                line = table.source.line
                answers = {
                    line(f"columns.{column}", title): "they are true and false",
                    line("columns.direction", title): "F is along the line, and T against it",
                }
                table.ask(f'"{title}" holds T and F, which have two meanings.', answers)
            return coding
    return None


def _unknown(table: Table, column: str, values: list[str]) -> None:
    """A column that is merely called "direction" may be about something else."""
    title = table.titles[column]
    seen = set(values) - {""}
    if column == "direction" and column not in table.mapped:
        answers = {
            "network.two_way = false": "each link is one-way, as it is drawn or written",
            "network.two_way = true": "each is two-way",
        }
        found = (
            f'the values of "{title}" ({listing(sorted(seen))}) do not say which way a link runs.'
        )
        table.ask(found, answers)
        return
    likeliest = max(
        (c for c in CODINGS if column in c.columns), key=lambda c: sum(v in c.ways for v in values)
    )
    odd = np.array([v != "" and v not in likeliest.ways for v in values])
    table.reject(
        odd if odd.any() else np.array(values) != "",
        lambda row: (
            f'{column} is "{values[row]}". Write true or false, or -1 for against the line.'
        ),
    )
