"""The zones that times name, and the one clock on which a study keeps them."""

import re
from collections import Counter
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from ...arrays import Floats
from ..conventions.columns import words_of
from ..table import Table

OFFSET = r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d))?"
_IN_A_CAPTION = re.compile(
    r"\btime(?:s| ?zone):?(?: are| is| in| shown| given)* ([a-z]+)(?![+\w-])"
)
# Hours ahead of UTC. A study's own zone is asked first, so that CST is China's in China.
_ABBREVIATIONS = {
    name: hours
    for hours, names in {
        -10: "hst",
        -9: "akst",
        -8: "pst akdt",
        -7: "mst pdt",
        -6: "cst mdt",
        -5: "est cdt",
        -4: "edt",
        0: "z utc gmt wet",
        1: "cet bst west mez",
        2: "cest eet mesz",
        3: "eest",
        8: "awst",
        9: "jst kst",
        10: "aest",
        11: "aedt",
    }.items()
    for name in names.split()
}
_US_ZONES = {
    name: f"America/{city}"
    for city, names in {
        "New_York": "et eastern",
        "Chicago": "ct central",
        "Denver": "mt mountain",
        "Los_Angeles": "pt pacific",
    }.items()
    for name in names.split()
}


def zone_named(name: str, clock: tzinfo | None) -> tzinfo | None:
    """From an offset, an abbreviation or a name in lower case. None if it is not known."""
    if found := re.fullmatch(OFFSET, f"+{name}" if name.isdecimal() else name):
        ahead = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(ahead * int(f"{found[1]}1")) if ahead < timedelta(1) else None
    if name in (seasons := _seasons(clock)):
        return timezone(seasons[name])
    if name in _ABBREVIATIONS:
        return timezone(timedelta(hours=_ABBREVIATIONS[name]))
    key = _US_ZONES.get(name) or (_zone_keys().get(name) if "/" in name else None)
    return ZoneInfo(key) if key else None


def zone_in_header(table: Table, column: str) -> tzinfo | None:
    """That of a header such as "Departure (ET)", or of a caption such as "All times are UTC"."""
    if not (title := table.titles.get(column, "")):
        return None
    if offset := re.search(r"(?:utc|gmt) ?[+-]\d[\d:]*", title.lower()):
        return zone_named(offset[0], None)
    words = [word for word in words_of(title) if word != "time"]
    if {"utc", "gmt"}.intersection(words):
        return UTC
    is_estimated = words[-1:] == ["est"] and "EST" not in title
    names = [] if is_estimated or len(words) < 2 else words[-1:]
    names += _IN_A_CAPTION.findall(" ".join(table.captions).lower())
    return next(filter(None, (_region_named(name, table) for name in names)), None)


def _region_named(name: str, table: Table) -> tzinfo | None:
    """Over a whole column, EST stands for the clocks of the East in summer too."""
    if name not in _ABBREVIATIONS and name not in _US_ZONES:
        return None
    clock = table.source.clock()
    if name not in ("utc", "gmt") and name in _seasons(clock):
        return clock
    return zone_named(re.sub("^([ecmp])[sd]t$", r"\1t", name), clock)


def _seasons(clock: tzinfo | None) -> dict[str, timedelta]:
    """The offset of each of its abbreviations."""
    moments = (datetime(2020, month, 1, tzinfo=clock) for month in (1, 7))
    return {(own.tzname() or "").lower(): own.utcoffset() or timedelta() for own in moments}


@cache
def _zone_keys() -> dict[str, str]:
    return {key.lower(): key for key in available_timezones()}


def usual_zone(uses: Counter[tzinfo]) -> tzinfo:
    """The one that most rows name. In a tie, UTC is the less likely to be local."""
    return max(uses, key=lambda zone: (uses[zone], zone != UTC))


def converted(minutes: Floats, zone: tzinfo, clock: tzinfo) -> Floats:
    """Minutes since 1970 on the walls of one zone, to those of another."""
    stamps = pd.to_datetime(np.floor(minutes), unit="m", errors="coerce")
    stated = stamps.tz_localize(zone, np.zeros(len(stamps), dtype=bool), "shift_forward")
    shift = (stated.tz_convert(clock).tz_localize(None) - stamps) / pd.Timedelta(minutes=1)
    return minutes + shift.to_numpy()


def name_of(zone: tzinfo) -> str:
    """As `time_zone` takes it. The zone database gives a fixed offset the opposite sign."""
    if isinstance(zone, ZoneInfo):
        return zone.key
    hours = round((zone.utcoffset(None) or timedelta()) / timedelta(hours=1))
    return f"Etc/GMT{-hours:+}" if hours else "UTC"
