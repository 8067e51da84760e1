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
    PARKED_COLUMNS,
    Columns,
    FileSection,
    Findings,
    Floats,
    InputError,
    Scenario,
    Sheet,
    Table,
    check_repeats,
    dates,
    departures,
    fold,
    parked_trucks,
    read_table,
    time_zone,
    without_other_vehicles,
)

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame

_IN_UTC = re.compile(r"(?i)\d{4}-.*\d ?(?:z|utc|\+00:?00)")


def table_from(source: Source, name: str, wanted: Columns, findings: Findings) -> Table:
    if isinstance(source, pd.DataFrame):
        return Sheet(name, source, "row").table(wanted, findings)
    return read_table(Path(source), wanted, FileSection(), findings)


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


def read_counts(
    counts: Source, at: str | None, sites: pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    """For each reading its `row` of the sites, its `date` from 0, its `minute` and its `trucks`."""
    minute = None if at is None else minute_of(at)
    table = table_from(counts, "counts", PARKED_COLUMNS, findings)
    table = table.without(table.totals() & ~np.isin(table.text("site"), sites["site"]), "of totals")
    table = in_local_time(
        without_other_vehicles(table, None), sites[["lon", "lat"]].to_numpy(float)
    )
    names = table.text("site", required=True)
    check_repeats(table, ("site", "time", "date"), "a site and time", None, "averaged")
    bays = pd.Series(names, dtype=object).map(sites.set_index("site")["capacity"]).to_numpy(float)
    is_timed = "time" in table or "date" in table
    if is_series := is_timed and (minute is None or len(set(names)) < len(names)):
        trucks = parked_trucks(table, bays, -1e15, 1e15)
    else:
        table.ids("site")
        trucks = parked_trucks(table, bays, 0, MOST_BAYS).clip(0)
    times = times_of(table, minute) if is_series else np.full(len(table), _needed(minute, table))
    index = {site: row for row, site in enumerate(sites["site"])}
    rows = table.lookup("site", index, "an existing site of the scenario")
    findings.raise_problems()
    readings = pd.DataFrame(
        {"row": rows, "date": (times // 1440).astype(int), "minute": times % 1440, "trucks": trucks}
    )
    if not can_be_fitted(readings.dropna(), sites):
        raise InputError(
            f"{table.name}: it counts no site that has bays and is on the network. Add some."
        )
    return readings


def can_be_fitted(readings: pd.DataFrame, sites: pd.DataFrame) -> bool:
    counted = sites.iloc[readings["row"].unique()]
    return bool(((counted["number"] >= 0) & (counted["capacity"] > 0)).any())


def in_local_time(table: Table, lonlat: Floats | None) -> Table:
    """Feeds state UTC, and a model's day is on the clock of its sites."""
    texts = table.text("time")
    if lonlat is None or not texts or not all(map(_IN_UTC.fullmatch, texts)):
        return table
    moments = pd.to_datetime(pd.Series(texts), utc=True, format="mixed", errors="coerce")
    zone = time_zone(lonlat)
    if zone is None or moments.isna().any():
        return table
    table.warn(
        f"its times are in UTC, and are converted to the local time of {zone}. If they are local "
        "already, remove the Z or the offset."
    )
    local = moments.dt.tz_convert(zone).dt.strftime("%Y-%m-%d %H:%M:%S")
    return replace(table, cells=table.cells.assign(time=local.to_numpy(dtype=object)))


def times_of(table: Table, minute: float | None) -> Floats:
    """Minutes from the first midnight. A whole hour of a column `hour` stands for its middle."""
    if "time" not in table and not any(":" in text for text in table.text("date")):
        midnights = dates(table) if "date" in table else np.zeros(len(table))
        return midnights + _needed(minute, table)
    times, _ = departures(table, column := "time" if "time" in table else "date")
    if any("UTC+00:00" in note for note in table.findings.notes.get(table.name, [])):
        table.warn(
            "its times are in UTC, and are taken as the local time of day. Unless the two agree, "
            "write local times, or give their offset as in 2026-03-02 02:30-06:00."
        )
    return times + 30 * (fold(table.titles[column]) == "hour" and not (times % 60).any())


def _needed(minute: float | None, table: Table) -> float:
    if minute is None:
        raise InputError(
            f"{table.name}: it does not say at what time of day the trucks were counted. "
            "Add a column time, or give --at as in --at 01:30."
        )
    return minute
