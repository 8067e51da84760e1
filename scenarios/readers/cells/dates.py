"""A column's dates as day numbers, once the order of day, month and year is certain or stated."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...input_keys import WEEKDAYS
from ..table import Table

DAY_MIN = 1440
_MONTH = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec")
_WEEKDAY = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?,?|\([月火水木金土日]\)")
_FIGURES = re.compile(r"(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})\.?")
_ORDERS = {"dmy": "the day first", "mdy": "the month first", "ymd": "the year first"}
_REIWA = 2018  # the year before the first of Japan's present era
_NO_YEAR = 2001  # stands in where a date names none


def as_date(text: str) -> str | None:
    """Lower-case text in a form that `day_numbers` takes, or None if it is nothing like a date."""
    text = _WEEKDAY.sub("", text).strip(" ,")
    text = re.sub(r"^(?:令和|r)(\d\d?)(?=[年./])", lambda era: str(_REIWA + int(era[1])), text)
    text = re.sub(r"(\d{4})年 ?(\d+)月 ?(\d+)日$", r"\1-\2-\3", text)
    text = re.sub(r"^(\d+)月 ?(\d+)日$", rf"{_NO_YEAR}-\1-\2", text)
    text = re.sub(r"^(\d\d?)/(\d\d?)$", rf"\1/\2/{_NO_YEAR}", text)
    text = re.sub(r"^(\d+) (\d+) (\d+)$", r"\1-\2-\3", text)
    if _MONTH.search(text) and len(figures := re.findall(r"\d+", text)) in (1, 2):
        return f"{text} {_NO_YEAR}" if len(figures) == 1 else text
    return text if _FIGURES.fullmatch(text) else None


def as_day(text: str) -> str | None:
    """A day's number or a day of the week, as a date of a year that begins on a Monday."""
    weekdays = (*WEEKDAYS, *"月火水木金土日")
    named = [at % 7 for at, name in enumerate(weekdays) if text.startswith(name)]
    if named and not any(map(str.isdecimal, text)):
        return f"{_NO_YEAR}-1-{named[0] + 1}"
    is_a_number = text.isdecimal() and len(text) <= 3
    return str(np.datetime64(f"{_NO_YEAR}-01-01") + int(text)) if is_a_number else None


def day_numbers(uses: Counter[str], table: Table, title: str) -> dict[str, float]:
    """By date, the days since 1970. One that does not exist has NaN."""
    stated = table.source.keys.date_order
    readings = {
        order: _parsed(list(uses), order) for order in ([stated] if stated else _orders(uses))
    }
    weights = np.array(list(uses.values()))
    valid = {order: weights[~np.isnan(days)].sum() for order, days in readings.items()}
    readings = {
        order: own for order, own in readings.items() if valid[order] == max(valid.values())
    }
    # Two weeks with the year in two digits would be 13 years in the wrong order.
    readings = {order: own for order, own in readings.items() if _span(own) < 365} or readings
    (order, days), *others = readings.items()
    if any(not np.array_equal(_from_first(days), _from_first(own), True) for _, own in others) or (
        others and _date_matters(table) and not np.array_equal(days, others[0][1], True)
    ):
        example = next(text for text in uses if _has_unclear_order(text))
        raise table.unclear(
            f'"{title}" has dates such as {example}, which could have '
            f"{' or '.join(_ORDERS[order] for order in readings)}.",
            {table.source.line("date_order", own): _ORDERS[own] for own in readings},
        )
    if any(map(_has_unclear_order, uses)):
        table.note(f'the dates of "{title}" have {_ORDERS[order]}')
    return dict(zip(uses, _over_new_year(days, list(uses)).tolist(), strict=True))


def _orders(dates: Counter[str]) -> list[str]:
    """Those that the dates' forms allow. Nobody writes the month first with dots."""
    unclear = [
        found for text in dates if _has_unclear_order(text) and (found := _FIGURES.fullmatch(text))
    ]
    if not unclear:
        return ["ymd"]
    is_possible = {
        "dmy": True,
        "mdy": any(found[2] != "." for found in unclear),
        "ymd": all(len(found[1]) == 2 and len(found[4]) <= 2 for found in unclear),
    }
    return [order for order in _ORDERS if is_possible[order]]


def _has_unclear_order(text: str) -> bool:
    found = _FIGURES.fullmatch(text)
    return bool(found and len(found[1]) <= 2)


def _parsed(dates: list[str], order: str) -> np.ndarray:
    """pandas would try another order on a date that fails, so each is first put in one order."""
    texts = pd.Series([_year_first(text, order) for text in dates], dtype=object)
    days = pd.to_datetime(texts, format="mixed", errors="coerce").to_numpy().astype("datetime64[D]")
    return np.where(np.isnat(days), np.nan, days.astype(np.int64))


def _year_first(text: str, order: str) -> str | None:
    if not (found := _FIGURES.fullmatch(text)):
        return text
    parts = dict(
        zip(order if _has_unclear_order(text) else "ymd", found.group(1, 3, 4), strict=True)
    )
    year = int(parts["y"]) + 2000 * (len(parts["y"]) <= 2)
    return f"{year:04}-{parts['m']}-{parts['d']}" if int(parts["m"]) <= 12 else None


def _span(days: np.ndarray) -> float:
    return float(np.fmax.reduce(days) - np.fmin.reduce(days))


def _from_first(days: np.ndarray) -> np.ndarray:
    return days - np.fmin.reduce(days)


def _date_matters(table: Table) -> bool:
    """A filter needs the date itself. All else needs only the days between the rows."""
    return "value" in table or bool(table.source.keys.time_zone)


def _over_new_year(days: np.ndarray, dates: list[str]) -> np.ndarray:
    """Of dates with no year, those in January follow those in December."""
    if not all(str(_NO_YEAR) in text for text in dates) or np.isnan(days).any():
        return days
    ordered = np.sort(days)
    gaps = np.diff(ordered, append=ordered[0] + 365)
    return days + 365 * (days <= ordered[gaps.argmax()]) * (gaps.argmax() < len(gaps) - 1)


def weekday_of(days: Floats | Ints) -> Floats | Ints:
    """From days since 1 January 1970, which was a Thursday. Monday is 0."""
    return (days + 3) % 7
