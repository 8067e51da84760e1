"""How files say which way a link may be driven."""

import re
from typing import NamedTuple

from .columns import fold
from .words import NO, YES, words

BOTH, FORTH, BACK, CLOSED, UNSTATED = "both", "forth", "back", "closed", ""


class Coding(NamedTuple):
    name: str
    columns: frozenset[str]
    ways: dict[str, str]  # by folded value
    signs: frozenset[str] = frozenset()  # if any: values or other headers, one of which is there


def _ways(both: str, forth: str, back: str = "", closed: str = "") -> dict[str, str]:
    lists = {BOTH: both, FORTH: forth, BACK: back, CLOSED: closed}
    return {value: way for way, values in lists.items() for value in values.split()}


_EITHER = words("one_way direction")
_IN_WORDS = _ways(
    "both both_directions bothdirections both_ways two_way twoway bidirectional alternating "
    "unknown",
    "forward forwards ab one_way oneway in_direction indirection with positive same_direction",
    "-1 reverse reversed backward backwards ba in_opposite_direction inoppositedirection against "
    "negative opposite_direction",
    "closed reversible",
)

# The first that holds all the values of a column is taken.
CODINGS = [
    Coding(
        "B, F and T, as Geofabrik and HERE write them",
        _EITHER,
        _ways("b", "f", "t", "n"),
        words("b fclass osm_id dir_travel"),
    ),
    Coding(
        "FT and TF, as ArcGIS writes them",
        _EITHER,
        _ways("b bi both", "ft", "tf", "n"),
        words("ft tf"),
    ),
    Coding(
        "W, A and T, as New York's LION writes them",
        _EITHER,
        _ways("t", "w", "a", "p"),
        words("w trafdir"),
    ),
    Coding(
        "yes or no",
        words("one_way"),
        dict.fromkeys(YES, FORTH) | dict.fromkeys(NO, BOTH) | _IN_WORDS,
    ),
    Coding("yes or no", words("two_way"), dict.fromkeys(YES, BOTH) | dict.fromkeys(NO, FORTH)),
    Coding(
        "1, 2 and -1, as pgRouting writes them",
        words("one_way"),
        _ways("0 2", "1", "-1", "3"),
        words("reverse_cost reverse_co"),
    ),
    Coding("0, 1 and -1, as TransCAD writes them", words("direction"), _ways("0", "1", "-1")),
    Coding("words", words("direction"), _IN_WORDS),
    Coding("F and T, for from and to its first node", words("direction"), _ways("b", "f", "t")),
]

COMPASS = {"n": 0, "e": 90, "s": 180, "w": 270, "ne": 45, "se": 135, "sw": 225, "nw": 315}
_IN_GERMAN = {"nord": "n", "ost": "e", "süd": "s", "west": "w"}
_BOTH_SIDES = words(
    "both both_directions both_ways two_way bidirectional beide 上下 上下線 上下共通 上下集約 "
    "上り_下り 上下共用"
)
TOWARDS_TOKYO = {
    "上り": True,
    "上り線": True,
    "上": True,
    "下り": False,
    "下り線": False,
    "下": False,
}


def compass_letters(text: str) -> str:
    """ "North-east", "EB" and "southbound" as "ne", "e" and "s"."""
    text = re.sub(r"(?<![a-z])(?:and|or)(?![a-z])|bound|[\W_]", "", text.casefold())
    text = _IN_GERMAN.get(text.removesuffix("en"), text)
    return re.sub(r"([nsew])(?:orth|outh|ast|est)?b?", r"\1", text)


def means_both(direction: str) -> bool:
    """Such as "both", "NB/SB" or "E & W"."""
    letters = compass_letters(direction)
    return fold(direction) in _BOTH_SIDES or letters in ("ns", "sn", "ew", "we")
