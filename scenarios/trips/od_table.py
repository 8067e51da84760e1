"""A table of origin-destination volumes."""

import re
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import counted, listing
from ..limits import within_limit
from ..network.network import Network
from ..readers.captions import period_hinted
from ..readers.cells.headcounts import CLASSES, has_classes, period_of
from ..readers.conventions.columns import fold, words_of
from ..readers.conventions.headers import ENDS
from ..readers.conventions.meanings import EXPANSION, GOODS, OFF_PEAKS, PARTS, PEAKS
from ..readers.conventions.units import PERIOD
from ..readers.repeats import dates_of_rows, splits
from ..readers.table import Table
from ..readers.unused import MOST_KINDS, ask_about, ask_about_unread
from ..settings import TripSettings
from .days import DAY_MIN, ONE_DAY, explain_days, find_days, spread_over
from .drawn import Volumes
from .ends import read_ends
from .rows import trucks_only
from .truck_classes import of_all_classes, volumes

_MOST_OF_A_PAIR = 50_000  # trucks a day; the busiest roads carry about 40,000 both ways


def read_volumes(table: Table, network: Network, settings: TripSettings) -> Volumes:
    table = trucks_only(_origins_repeated(table), network)
    origin, destination = read_ends(table, network, settings)
    volume = volumes(table)
    per = _period(table, settings)
    hour = _hours(table) if "hour" in table else None
    table.findings.raise_problems()
    _ask_about_rows(table, per, settings)
    volume = of_all_classes(table, volume) * _expansion(table)
    table.findings.raise_problems()
    span = settings.spread_min or (60 if per == "hour" and not settings.profile else DAY_MIN)
    periods = span / 60 if per == "hour" and hour is None else 1 / max(1, PERIOD.sizes[per])
    expected = volume * periods * settings.sample_share
    if staying := expected[origin == destination].sum():
        table.note(f"left out {counted(round(staying), 'trip')} from a node to itself")
    expected[origin == destination] = 0
    if len(expected):
        largest = f"{table.place(int(expected.argmax()))}, with the smaller volumes"
        within_limit(largest, expected.sum(), "trips")
        most = volume.max() * periods
        is_stated = "od_per" in settings.model_fields_set or table.has_own_name("volume")
        if most > _MOST_OF_A_PAIR and not is_stated:
            table.ask(
                f"{most:,.0f} trucks a day between two places is more than a motorway carries "
                f"({table.lines(np.array([volume.argmax()]))}).",
                {f'trips.od_per = "{own}"': f"they are for a {own}" for own in ("year", "day")},
            )
    table.note(f"{volume.sum():,.0f} trucks per {per} in {counted(int((volume > 0).sum()), 'row')}")
    if hour is None:
        calendar = spread_over(span) if per == "hour" else ONE_DAY
        day = np.zeros(len(expected), dtype=np.int64)
    else:
        calendar, day = find_days(settings.start_min + 60 * hour, volumes=expected)
        explain_days(table, calendar, day, expected)
    return Volumes(network, settings, origin, destination, expected, hour, span, calendar, day)


def _expansion(table: Table) -> Floats:
    """The trucks that each trip of a survey stands for. Its volumes may include them already."""
    for title, cells in table.others.items() if "row_trucks" not in table else ():
        if EXPANSION.search(fold(title)) and not cells.isin(["", "1", "1.0"]).all():
            line = table.source.line("columns.row_trucks", title)
            ask_about(table, title, "may expand a sample", {line: "multiply the volumes by it"})
    return table.numbers("row_trucks", None if "row_trucks" in table else 1)


def _hours(table: Table) -> Floats:
    """From 0 to 167, written as 7 or as 07:00."""
    number = table.style("hour")
    return table.numbers(
        "hour", None, high=167, whole=True, parse=lambda text: number(re.sub(r"(:00)+$", "", text))
    )


def _ask_about_rows(table: Table, per: str, settings: TripSettings) -> None:
    """Whether the rows are to be added up, and whether together they cover a day."""
    for split in splits(table, (*ENDS, "hour"), "a pair", any_kind=True)[:1]:
        words = {word for text in split.values for word in words_of(text)}
        is_whole_day = bool(words & PEAKS and words & OFF_PEAKS)
        if split.are_alternatives:
            table.ask(f"{split.found} They cannot be added up.", split.choices(table))
        elif GOODS.intersection(words_of(split.title)) or is_whole_day:
            table.note(f'the rows of a pair are added up over "{split.title}"')
        else:
            adding = {table.source.passing_over(split.title): "add them up"}
            table.ask(split.found, adding | split.choices(table))
    if not table.findings.problems:
        ask_about_unread(table, "hour")
        for split in dates_of_rows(table):
            adding = {table.source.passing_over(split.title): "they make up one day together"}
            table.ask(split.found, split.choices(table) | adding)
    has_hours = settings.spread_min or settings.profile or "hour" in table
    if has_hours or "od_per" in settings.model_fields_set or table.findings.problems:
        return
    if per == "hour" or (peak := _peak_named(table)):
        part = "an hour" if per == "hour" else f"a period of the day ({peak})"
        answers = {
            "trips.spread_min = 1440": "so many leave in every hour of the day",
            "trips.spread_min = 60": "study one hour, with no other trips that day",
        }
        if per != "hour":
            answers = {"trips.spread_min = 180": "or its length; no other trips leave that day"}
        table.ask(f"its volumes are for {part}, and results are for a whole day.", answers)


def _peak_named(table: Table) -> str | None:
    """By the header of the volumes, or by an unread column that names only peaks."""
    if said := PEAKS.intersection(words_of(table.titles.get("volume", ""))):
        return min(said)
    for title, cells in table.others.items():
        values = cells.unique().tolist()[:MOST_KINDS]
        words = [set(words_of(value)) for value in values]
        if PARTS.intersection(words_of(title)) and all(
            own & PEAKS and not own & OFF_PEAKS for own in words
        ):
            return listing(values)
    return None


def _origins_repeated(table: Table) -> Table:
    """A pivot table names each origin only in the first of its rows."""
    if (
        "origin" not in table
        or "origin_lon" in table
        or "origin_x" in table
        or all(table.text("origin"))
    ):
        return table
    origins = table.cells["origin"]
    blank = (origins == "") & (np.array(table.text("destination")) != "")
    if blank.any():
        table.note(
            f"a row with no origin has that of the row above ({table.lines(blank.to_numpy())})"
        )
    return replace(table, cells=table.cells.assign(origin=origins.mask(blank).ffill().fillna("")))


def _period(table: Table, settings: TripSettings) -> str:
    in_header = period_of(table, CLASSES[0] if has_classes(table, "volume") else "volume")
    if "od_per" in settings.model_fields_set:
        return settings.od_per
    if not in_header and (hinted := period_hinted(table)) not in (None, "day"):
        periods = [own for own in ("hour", "year", "day") if own in (hinted, "day")]
        table.ask(
            f'its title or a footnote mentions a period. If its volumes are for it, write "Trucks '
            f'per {hinted}" there.',
            {f'trips.od_per = "{own}"': f"they are per {own}" for own in periods},
        )
    return in_header or settings.od_per
