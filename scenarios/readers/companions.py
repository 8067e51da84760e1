"""Unread columns that complete one that is read, as "delivery_date" completes "delivery_time".

Each is kept under a name such as "date of due".
"""

import re
from collections.abc import Collection, Mapping

import pandas as pd

from .conventions import meanings
from .conventions.columns import fold, words_of
from .table import texts_of

_ROWS_SEEN = 200  # to tell what a column holds
_LONGEST_CLOCK = len("10:30:00 p.m.")
_BACK_OF = {"minutes": "back_minutes", "speed_kmh": "back_speed_kmh"}


def companions(
    frame: pd.DataFrame, found: Mapping[str, int], unread: Collection[int]
) -> dict[str, int]:
    """The position of each, among those that are `unread`. `found` has those that are read."""
    titles = {at: str(frame.columns[at]) for at in unread}
    own = {column: str(frame.columns[at]) for column, at in found.items()}
    more = {}
    for column, title in own.items():
        for at, other in titles.items():
            if column in _BACK_OF and fold(other) == the_other_way(title):
                more[_BACK_OF[column]] = at
            elif column in meanings.END_OF_A_TIME and (part := _part_of(column, title, other)):
                more.setdefault(f"{part} of {column}", at)
        if column in meanings.TIMES and (at := found[column] + 1) in titles and _is_half(frame, at):
            more[f"half of {column}"] = at
    if _would_lack_dates(frame, found, more):
        more = {name: at for name, at in more.items() if not name.startswith("date of")}
    return {name: at for name, at in more.items() if name not in found}


def the_other_way(title: str) -> str | None:
    """The folded header of a link's way back, such as "ba_speed" for "AB_Speed"."""
    name = fold(title)
    back = re.sub("(?<![a-z])(?:ab|ft)(?![a-z])", lambda way: way[0][::-1], name)
    return back if back != name else None


def _part_of(column: str, title: str, other: str) -> str | None:
    """Whether the `other` header names the date or the zone of the same end of a trip."""
    words = set(words_of(other))
    same_end = meanings.END_OF_A_TIME[column] | set(words_of(title))
    for part, names in meanings.PARTS_OF_A_TIME.items():
        for name in names:
            if name < words and words - name <= same_end:
                return part
    return None


def _is_half(frame: pd.DataFrame, at: int) -> bool:
    values = {fold(text).replace("_", "") for text in _sample(frame, at)}
    return bool(values) and values <= meanings.HALVES.keys()


def _would_lack_dates(frame: pd.DataFrame, found: Mapping[str, int], more: Collection[str]) -> bool:
    """Whether one column of times has only times of day, and no date from anywhere."""
    return "date" not in found and any(
        f"date of {column}" not in more
        and max(map(len, _sample(frame, at)), default=_LONGEST_CLOCK) < _LONGEST_CLOCK
        for column, at in found.items()
        if column in meanings.END_OF_A_TIME
    )


def _sample(frame: pd.DataFrame, at: int) -> list[str]:
    return list(filter(None, texts_of(frame.iloc[:_ROWS_SEEN, at])))
