"""US units and words: in the keys that a user types, and in the text that a user reads.

The program itself knows only metric units and one set of words. Both are changed at its edge.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from .errors import InputError

KM_A_MILE, METRES_A_FOOT = 1.609344, 0.3048
# By the ending of a key in US units: the metric ending, and the factor that leads to it.
_ENDINGS = {
    "_per_mi": ("_per_km", 1 / KM_A_MILE),
    "_mi": ("_km", KM_A_MILE),
    "_mph": ("_kmh", KM_A_MILE),
    "_ft": ("_m", METRES_A_FOOT),
}
# By the metric unit after a number: the US one, and the factor that leads to it.
_UNITS = {
    "bays/km": ("spaces/mi", KM_A_MILE),
    "km/h": ("mph", 1 / KM_A_MILE),
    "km²": ("sq mi", KM_A_MILE**-2),
    "km": ("mi", 1 / KM_A_MILE),
    "m": ("ft", 1 / METRES_A_FOOT),
}
# A capital "Bay" is left alone, since it is a town's name more often than it begins a sentence.
_WORDS = {"bay": "space", "truck-km": "truck-miles"} | {
    change(ours): change(theirs)
    for ours, theirs in [
        ("bays", "spaces"),
        ("work", "project"),
        ("works", "projects"),
        ("programme", "program"),
        ("unauthorised", "unauthorized"),
        ("modelled", "modeled"),
        ("behaviour", "behavior"),
        ("colours", "colors"),
    ]
    for change in (str.lower, str.capitalize)
}
_NUMBER = r"\d[\d,]*(?:\.\d+)?"
_OURS = (
    rf"(?<![\w.])(?P<number>{_NUMBER}) (?P<unit>{'|'.join(_UNITS)})(?![\w/])"
    rf"|\bkm (?P<post>{_NUMBER})\b"
    rf"|(?<![\w./-])(?P<word>{'|'.join(_WORDS)})(?![\w/-]|\.\w)"
)
_QUOTED = r'"[^"\n]*"|\bread [^;]*'  # a user's cell, or the headers of a file


class UsWording:
    """Puts a sentence into miles, spaces and projects. A user's own texts stay as they are."""

    def __init__(self, own_texts: Iterable[str] = ()) -> None:
        at_risk = {text for text in own_texts if re.search(_OURS, text) and text not in _WORDS}
        kept = map(re.escape, sorted(at_risk, key=lambda text: (-len(text), text)))
        self._pattern = re.compile("|".join([*kept, _QUOTED, _OURS]))

    def __call__(self, text: str) -> str:
        return self._pattern.sub(_in_us_words, text)


def _in_us_words(found: re.Match[str]) -> str:
    if found["word"]:
        return _WORDS[found["word"]]
    if found["post"]:
        return f"mile {_converted(found['post'], 1 / KM_A_MILE)}"
    if found["unit"]:
        unit, factor = _UNITS[found["unit"]]
        return f"{_converted(found['number'], factor)} {unit}"
    return found[0]


def _converted(number: str, factor: float) -> str:
    """With as many decimals as it had. A small one keeps a digit."""
    value = float(number.replace(",", "")) * factor
    decimals = len(number.partition(".")[2])
    return (
        f"{value:,.{decimals}f}" if value >= 0.95 or not value else f"{value:.{max(1, decimals)}g}"
    )


def metric_key(key: str, known: Collection[str]) -> tuple[str, float] | None:
    """The key that a dotted one in US units stands for, and the factor that leads to it."""
    for ending, (metric, factor) in _ENDINGS.items():
        if key.endswith(ending) and (own := key.removesuffix(ending) + metric) in known:
            return own, factor
    return None


def in_metric(values: Mapping[str, Any], known: Collection[str]) -> dict[str, Any]:
    """Settings, dotted or nested, with each key in US units replaced by its metric one."""
    typed: dict[str, str] = {}  # by metric key, how it was written

    def converted(own: Mapping[str, Any], prefix: str) -> dict[str, Any]:
        found = {}
        for name, value in own.items():
            key, factor = metric_key(prefix + name, known) or (prefix + name, None)
            if key in known and typed.setdefault(key, prefix + name) != prefix + name:
                raise InputError(f"{typed[key]} and {prefix}{name} are both set. Keep one.")
            value = value.item() if hasattr(value, "item") else value  # a NumPy scalar
            if isinstance(value, Mapping) and "." not in key:
                value = converted(value, f"{key}.")
            elif factor and isinstance(value, int | float) and not isinstance(value, bool):
                value = round(value * factor, 9)
            found[key.removeprefix(prefix)] = value
        return found

    return converted(values, "")
