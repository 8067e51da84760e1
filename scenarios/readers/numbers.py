"""Numbers as people write them."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

_PLAIN = re.compile(r"[+-]?(\d++\.?\d*+|\.\d++)([eE][+-]?\d+)?")
_SPACED = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(\D|$))")
_DIGITS = re.compile(r"\D*+(\d[\d.,]*\d)\D*+")
GROUPED_BY = {
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(,\d\d)*(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_OTHER = {",": ".", ".": ","}


class Style(NamedTuple):
    """How a column writes its numbers."""

    decimal: str = "."
    grouped: bool = False  # whether the other mark is known to separate thousands

    def __call__(self, text: str) -> float:
        """Raises a `ValueError` whose message completes the sentence '"text" ...'."""
        text = _SPACED.sub("", unicodedata.normalize("NFKC", text).replace("−", "-"))
        for mark, grouped in GROUPED_BY.items():
            if not grouped.fullmatch(text):
                continue
            if text.count(",") + text.count(".") > 1 or (mark != self.decimal and self.grouped):
                text = text.replace(mark, "")
                break
            if mark != self.decimal:
                raise ValueError(
                    f"could be {text.replace(mark, '')} or {text.replace(mark, '.')}. "
                    "Write numbers without thousands separators"
                )
        text = text.replace(",", ".")
        if not _PLAIN.fullmatch(text):
            raise ValueError("is not a number. Write it in digits")
        return float(text)


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that some of these cells prove to be the decimal one, if they agree."""
    marks = set()
    for text in texts:
        if ("," in text or "." in text) and (found := _DIGITS.fullmatch(text)):
            marks.add(_proven(found[1]))
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else None


def _proven(digits: str) -> str | None:
    count = digits.count(",") + digits.count(".")
    for mark, grouped in GROUPED_BY.items():
        if grouped.fullmatch(digits):
            return _OTHER[mark] if count > 1 else None
    return None if count != 1 else "," if "," in digits else "."
