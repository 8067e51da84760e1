"""A file of parked trucks: one count of each site, or a series of them."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from ...scenarios import (
    MOST_BAYS,
    Columns,
    Findings,
    Floats,
    InputError,
    Scenario,
    Table,
    ask_about_unread,
    counted,
    fold,
    frame_table,
    listing,
    parked_trucks,
    read_table,
    read_times,
    reject_stray_years,
    require_times,
    splits,
    suggestion,
    without_other_vehicles,
)

Data: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def table_from(
    scenario: Scenario, name: str, data: Data | None, known: Columns, findings: Findings
) -> Table:
    """From the data, or else from the files that the scenario's `calibrate.<name>` names."""
    if isinstance(data, pd.DataFrame):
        files = scenario.files_to_fit(name, Path())
        table = frame_table(name, data, known, files[0], findings)
    else:
        files = scenario.files_to_fit(name, None if data is None else Path(data))
        table = read_table(files, known, findings)
    findings.settle_shared_keys()
    for column, own in files[0].keys.columns.items():
        if column not in known.headers and not (own is False and fold(column) in findings.headers):
            hint = suggestion(column, known.headers, f"The columns are {', '.join(known.headers)}.")
            raise InputError(f'Unknown key "calibrate.{name}.columns.{column}". {hint}')
    return table


def minute_of(at: str) -> float:
    if not (found := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", str(at).strip())):
        raise InputError(f'The time of the count is "{at}". Write it as in 01:30.')
    return 60 * int(found[1]) + int(found[2])


def existing_sites(scenario: Scenario) -> pd.DataFrame:
    """`site`, `name`, `owner`, `capacity`, `lon`, `lat`, and `number`: -1 off the network."""
    known = scenario.sites.listed
    number = np.flatnonzero(known.existing)
    if not len(number):
        raise InputError(
            "No site of the scenario exists, so none can be counted. Set sites.existing."
        )
    owner = np.where(known.is_private[number], "private", "public")
    on = known.table.iloc[number].assign(number=number, owner=owner)
    on[["lon", "lat"]] = np.where(
        np.isnan(known.stated[number]), on[["lon", "lat"]], known.stated[number]
    )
    off = known.off_network.rename(columns={"id": "site"}).assign(number=-1)
    header = ["site", "name", "owner", "capacity", "lon", "lat", "number"]
    return pd.concat([part[header] for part in (on, off) if len(part)], ignore_index=True)


def read_counts(table: Table, at: str | None, sites: pd.DataFrame) -> pd.DataFrame:
    """For each reading its `row` of the sites, its `date` from 0, its `minute` and its `trucks`."""
    minute = None if at is None else minute_of(at)
    findings = table.findings
    if not len(table):
        raise InputError(f"{table.name}: it holds no counts. Add a row below the header.")
    table = table.without(table.totals() & ~np.isin(table.text("site"), sites["site"]), "of totals")
    table = _at_known_sites(without_other_vehicles(table), sites)
    names = table.text("site")
    for split in splits(table, ("site", "time", "date", "vehicle", "part"), "a site", True)[:1]:
        answers = {
            table.source.line("columns.part", split.title): "they are parts, so add them up",
            table.source.passing_over(split.title): "they are repeats, so take their mean",
        }
        table.ask(split.found, answers | split.choices(table))
    parts = list(map("|".join, zip(table.text("vehicle"), table.text("part"), strict=True)))
    ask_about_unread(table, "date")
    bays = pd.Series(names, dtype=object).map(sites.set_index("site")["capacity"]).to_numpy(float)
    is_timed = "time" in table or "date" in table
    kinds = list(zip(names, parts, strict=True))
    if is_series := is_timed and (minute is None or len(set(kinds)) < len(kinds)):
        trucks = parked_trucks(table, bays, -1e15, 1e15)
    else:
        if len(set(kinds)) < len(kinds):
            table.ids("site")
        trucks = parked_trucks(table, bays, 0, MOST_BAYS).clip(0)
    times = times_of(table, minute) if is_series else np.full(len(table), _needed(minute, table))
    index = {site: row for row, site in enumerate(sites["site"])}
    rows = table.lookup("site", index, "an existing site of the scenario")
    findings.raise_problems()
    readings = pd.DataFrame(
        {"row": rows, "date": (times // 1440).astype(int), "minute": times % 1440, "trucks": trucks}
    )
    if len(set(parts)) > 1:
        readings = _parts_added(readings.assign(part=parts))
    table.note(
        f"{counted(readings['trucks'].count(), 'reading')} of {counted(len(set(names)), 'site')}, "
        f"with a mean of {readings['trucks'].mean():,.1f} trucks"
    )
    if not can_be_fitted(readings.dropna(), sites):
        raise InputError(
            f"{table.name}: it counts no site that has bays and is on the network. Add some."
        )
    return readings


def _parts_added(readings: pd.DataFrame) -> pd.DataFrame:
    moment = ["row", "date", "minute"]
    by_part = readings.groupby([*moment, "part"], sort=False)["trucks"].mean()
    return by_part.groupby(moment, sort=False).sum(min_count=1).reset_index()


def _at_known_sites(table: Table, sites: pd.DataFrame) -> Table:
    """With each site by its id, though the table may give its name.

    A feed may cover more sites than the study. An id that is nearly that of a site with no count
    stays, and is refused as a slip.
    """
    texts = table.text("site", required=True)
    ids = set(sites["site"])
    named = sites[sites["name"] != ""].drop_duplicates("name", keep=False)
    by_name = dict(zip(named["name"].map(fold), named["site"], strict=True))
    own = {text: text if text in ids else by_name.get(fold(text), text) for text in set(texts)}
    uncounted = ids - set(own.values())
    others = sorted(
        text
        for text, site in own.items()
        if text and site not in ids and not _is_a_slip(text, uncounted)
    )
    table = replace(table, cells=table.cells.assign(site=[own[text] for text in texts]))
    if not others or len(others) == len(own):
        return table
    table.warn(
        f"left out {counted(len(others), 'site')} that the scenario lacks: {listing(others)}."
    )
    return table.only(~np.isin(texts, others))


def _is_a_slip(text: str, ids: set[str]) -> bool:
    """Ids that differ in their numbers are those of other sites."""

    def numbers(name: str) -> list[int]:
        return list(map(int, re.findall(r"\d{1,99}", name.removesuffix(".0"))))

    alike = [own for own in ids if numbers(own) == numbers(text)]
    return bool(alike) and (text.replace(".", "").isdecimal() or bool(suggestion(text, alike)))


def can_be_fitted(readings: pd.DataFrame, sites: pd.DataFrame) -> bool:
    counted = sites.iloc[readings["row"].unique()]
    return bool(((counted["number"] >= 0) & (counted["capacity"] > 0)).any())


def times_of(table: Table, minute: float | None) -> Floats:
    """Minutes from the first midnight. A whole hour of a column `hour` stands for its middle."""
    if "time" not in table and "date" not in table:
        return np.full(len(table), _needed(minute, table))
    require_times(table, column := "time" if "time" in table else "date")
    times = read_times(table, [column], needs_time_of_day=False)
    reject_stray_years(table, times)
    (minutes,) = times.from_first_midnight
    has_clock = any(re.search(":|時", text) for text in table.text(column))
    if times.dated and not (
        has_clock or np.nan_to_num(minutes % 1440).any() or "date" in table.titles.keys() - {column}
    ):
        return minutes + _needed(minute, table)
    return minutes + 30 * (fold(table.titles[column]) == "hour" and not (minutes % 60).any())


def _needed(minute: float | None, table: Table) -> float:
    if minute is None:
        raise InputError(
            f"{table.name}: it does not say at what time of day the trucks were counted. "
            "Add a column time, or give --at as in --at 01:30."
        )
    return minute
