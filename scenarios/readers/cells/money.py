"""Money, with its signs, separators and multiples."""

import re
import unicodedata
from collections.abc import Iterable

from ...arrays import Floats
from ...errors import InputError, listing
from ..captions import wording
from ..conventions.words import CURRENCIES, MISSING, MULTIPLES
from ..numbers import GROUPED_BY, Style, decimal_mark
from ..table import Table

_SIGN = re.compile(
    "|".join(
        rf"(?<![a-z]){sign}(?![a-z])\.?" if sign.isascii() and sign.isalpha() else re.escape(sign)
        for sign in sorted(CURRENCIES, key=len, reverse=True)
    )
)
_SUM = re.compile(rf"({_SIGN.pattern}) ?(\d[\d,]*(?:\.\d+)?) ?([^\W\d]*)")
_MULTIPLE = re.compile(r"(.*\d) ?([^\W\d]+)\.?")


def money(table: Table, column: str) -> Floats:
    """A column of sums, NaN where one is not known."""
    texts = {text: _plain(text) for text in dict.fromkeys(table.text(column))}
    signs = currencies_in(texts)
    if len(signs) > 1:
        raise InputError(
            f"{table.name}: {column} is in {listing(sorted(signs))}. Convert it to one currency."
        )
    bare = {
        text: re.sub(r"[.,]-+$", "", _SIGN.sub("", plain).strip()) for text, plain in texts.items()
    }
    size = _multiple_in(title := wording(table, column))
    if size != 1:
        table.note(f'"{title}" is multiplied by {size:,.0f}')
    number = _style(table, column, list(bare.values()), bool(signs) and size == 1)

    def parse(text: str) -> float:
        if bare[text] in MISSING:
            return 0  # a sign and a dash, as accountants write it
        if (found := _MULTIPLE.fullmatch(bare[text])) and found[2] in MULTIPLES:
            return round(table.style(column, large=True)(found[1]) * MULTIPLES[found[2]], 6)
        return round(number(bare[text]) * size, 6) if size != 1 else number(bare[text])

    return table.numbers(column, parse=parse)


def currencies_in(texts: Iterable[str]) -> set[str]:
    return {CURRENCIES[s.rstrip(".")] for text in texts for s in _SIGN.findall(_plain(text))}


def currency_of_sum(text: str, amount: float) -> str:
    """The currency in which a text names this sum, as "What £20m buys" names 20,000,000."""
    for sign, digits, multiple in _SUM.findall(_plain(text)):
        if float(digits.replace(",", "")) * MULTIPLES.get(multiple, 1) == amount:
            return CURRENCIES[sign.rstrip(".")]
    return ""


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _multiple_in(title: str) -> float:
    parts = re.findall(r"[^\W_]+", _SIGN.sub(" ", _plain(title)).replace("1,000", "1000"))
    return next((MULTIPLES[part] for part in parts if part in MULTIPLES), 1)


def _style(table: Table, column: str, texts: list[str], signed: bool) -> Style:
    """No currency has three decimals, so "€850.000" has none, whatever the file's mark."""
    style = table.style(column, large=True)
    unclear = [text for text in texts if GROUPED_BY[style.decimal].fullmatch(text)]
    if not unclear or decimal_mark(texts):
        return style
    if signed or (style.decimal == "," and all(text.endswith("00") for text in unclear)):
        style = Style("." if style.decimal == "," else ",", grouped=True)
    if style.decimal == "," and "," in unclear[0]:
        raise InputError(
            f'{table.name}: {column} "{unclear[0]}" could be {unclear[0].replace(",", "")} or '
            f"{unclear[0].replace(',', '.')}. Write it without thousands separators."
        )
    return style
