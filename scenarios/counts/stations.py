"""The rows of one station as one count of a whole day. They may be lanes, classes or hours."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import Findings, counted
from ..readers.cells.dates import DAY_MIN
from ..readers.cells.headcounts import period_of
from ..readers.cells.times import read_times
from ..readers.conventions.columns import words_of
from ..readers.conventions.meanings import WHOLE
from ..readers.coordinates import points
from ..readers.repeats import groups, splits
from ..readers.segments import is_of_segments
from ..readers.table import Table
from .ways import is_of_both

_STATION = "station", "from", "to", "link", "lon", "lat", "x", "y", "geometry", "direction", "year"
_PARTS = "lane", "vehicle", "part"


def whole_days(table: Table, amounts: Floats, column: str) -> tuple[Table, Floats]:
    """A row for each station, direction and year. `amounts` has a column for each way counted.

    Its lanes, classes and hours are added up, and its dates are averaged.
    """
    if not table.findings.problems:
        _ask_about_other_splits(table)
    table = _with_years_of_dates(table)
    is_sum = _sums_of_directions(table, amounts[:, 0])
    table = table.without(is_sum, "for both directions, beside one for each")
    amounts = amounts[~is_sum]
    if not (split_by := [c for c in (*_PARTS, "hour", "date") if c in table]):
        return table, amounts
    rows = pd.DataFrame(amounts).assign(
        station=_stations(table),
        part=groups(replace(table, geometries=None), _PARTS) * any(c in table for c in _PARTS),
        minute=_times_of_day(table),
    )
    rows = rows[~_counted_twice(table, rows)]
    by_part = rows.groupby(["station", "minute", "part"]).mean()
    by_time = by_part.groupby(["station", "minute"]).sum(min_count=1)
    if "lane" in table:  # a blank class had no trucks, but a blank lane was not counted
        by_time = by_time.mask(by_part.isna().groupby(["station", "minute"]).any())
    is_hourly = "hour" in table and period_of(table, column) == "hour"
    step = _interval(table, by_time, is_hourly)
    days = by_time.groupby("station").sum(min_count=1) * (step / 60 if is_hourly else 1)
    placed_first = rows.iloc[np.argsort(~table.has_point()[rows.index], kind="stable")]
    first = placed_first.reset_index().groupby("station")["index"].first().sort_values()
    if len(first) < len(table):
        titles = ", ".join(f'"{table.titles[own]}"' for own in split_by)
        table.note(f"its rows, split by {titles}, make {counted(len(first), 'count')} of a day")
    return table.only(first.to_numpy()), days.loc[first.index].to_numpy()


def _sums_of_directions(table: Table, trucks: Floats) -> Bools:
    """The rows for both directions of a station that has a count for each of them too."""
    sides = pd.Series(table.optional("direction"), dtype=object)
    is_both = sides.isin(list(filter(is_of_both, set(sides))))
    if not is_both.any():
        return is_both.to_numpy()
    single = sides.where(~is_both & (sides != "") & ~np.isnan(trucks))
    counted_ways = single.groupby(_stations(table.dropping("direction"))).transform("nunique")
    return (is_both & (counted_ways > 1)).to_numpy()


def _with_years_of_dates(table: Table) -> Table:
    """Dates that span more than two calendar years are of different surveys."""
    texts = table.text("date" if "date" in table else "hour")
    years = pd.Series(texts, dtype=object).str.extract(
        r"((?:19|20)\d\d)[-/年]|[-/. ]((?:19|20)\d\d)"
    )
    year = years[0].fillna(years[1])
    if "year" in table or not np.ptp(year.dropna().astype(int).tolist() or [0]) > 1:
        return table
    return replace(table, cells=table.cells.assign(year=year.fillna("").tolist()))


def _stations(table: Table) -> Ints:
    """A number for each station, direction and year: by its id, or else by its place."""
    if all(table.optional("station")):
        return groups(
            replace(table, geometries=None), ("station", "direction", "year", "from", "to")
        )
    lon, lat = points(replace(table, findings=Findings())).T
    by_value = table.dropping("x", "y").cells.assign(lon=lon, lat=lat)
    return groups(replace(table, cells=by_value), _STATION)


def _ask_about_other_splits(table: Table) -> None:
    key = *_STATION, *_PARTS, "hour", "date", "road"
    is_drawn = table.geometries is not None or is_of_segments(table.header)
    for split in splits(table, key, "a station", any_kind=not is_drawn)[:1]:
        line = table.source.line
        title = split.title
        answers = {
            line("columns.part", title): "they are parts of one count, so add them up",
            line("columns.year", title): "they are years, so take the latest",
            line("columns.direction", title): "they are directions",
            table.source.passing_over(title): "each is a whole count, so take their median",
        }
        table.ask(split.found, answers)


def _times_of_day(table: Table) -> Floats:
    """The minute at which each row's interval starts. It may be written 7, 07:00 or 07:00-08:00."""
    if "hour" not in table:
        return np.zeros(len(table))
    starts = [
        re.sub(
            r"^(\d\d?)(?:時台?)?$",
            r"\1:00",
            re.sub(r"^([\d:]{1,5}) ?[-–~〜] ?[\d:]{1,5}時?$", r"\1", text),
        )
        for text in table.text("hour", required=True)
    ]
    own = replace(
        table.dropping("date"),
        cells=table.cells.filter(["time_zone"]).assign(hour=starts),
    )
    return np.nan_to_num(read_times(own, ["hour"], needs_time_of_day=False).minutes[0]) % DAY_MIN


def _counted_twice(table: Table, rows: pd.DataFrame) -> Bools:
    """The rows for single lanes that stand beside one for all of them. Lane 0 may be such a one."""
    labels = pd.Series(table.text("lane" if "lane" in table else "part"), dtype=object)
    moment = [rows["station"], rows["minute"]]
    together = rows[0].groupby(moment)
    is_sum = np.isclose(2 * rows[0], together.transform("sum"), rtol=0.02)
    is_whole = labels.isin(["0", "99"]) & is_sum & (together.transform("size") > 2)
    is_whole |= labels.isin(list(filter(WHOLE.fullmatch, set(labels))))
    return (~is_whole & is_whole.groupby(moment).transform("any")).to_numpy()


def _interval(table: Table, by_time: pd.DataFrame, is_hourly: bool) -> float:
    """The minutes that a row counts. A station whose rows miss a part of the day is refused."""
    times = by_time.dropna(how="all").index.to_frame(index=False)
    gaps = times.groupby("station")["minute"].diff()
    is_called_so = {"hour", "hr", "interval", "時間帯"}.intersection(
        words_of(table.titles.get("hour", ""))
    )
    step = gaps.min() if gaps.notna().any() else 60 if is_hourly or is_called_so else DAY_MIN
    covered = times.groupby("station").size() * step
    if (covered < DAY_MIN).any():
        table.ask(
            f'by "{table.titles["hour"]}", a station has counts for only {covered.min() / 60:g} '
            "hours of the day. Complete them, or expand them to a day in one row.",
            {table.source.line("columns.hour", False): "each row is a whole day's count already"},
        )
    return float(step)
