"""The counted trucks, beside every existing site."""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd

from ...scenarios import (
    MOST_BAYS,
    FileSection,
    Findings,
    InputError,
    Scenario,
    Sheet,
    columns,
    read_table,
)

_COLUMNS = columns(site="id site_id", trucks="count observed vehicles")


def minute_of(at: str) -> float:
    if not (found := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", str(at).strip())):
        raise InputError(f'The time of the count is "{at}". Write it as in 01:30.')
    return 60 * int(found[1]) + int(found[2])


def counted_sites(
    scenario: Scenario, counts: str | os.PathLike[str] | pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    """`site`, `name`, `capacity`, `lon`, `lat`, `number` (-1 off the network) and `observed`."""
    known, number = scenario.sites, np.flatnonzero(scenario.sites.existing)
    on = known.table.iloc[number].assign(number=number)
    on[["lon", "lat"]] = np.where(
        np.isnan(known.stated[number]), on[["lon", "lat"]], known.stated[number]
    )
    off = known.off_network.rename(columns={"id": "site"}).assign(number=-1)
    if on.empty:
        raise InputError(
            "No site of the scenario exists, so none can be counted. Set sites.existing."
        )
    header = ["site", "name", "capacity", "lon", "lat", "number"]
    sites = pd.concat([part[header] for part in (on, off) if len(part)], ignore_index=True)
    table = (
        Sheet("counts", counts, "row").table(_COLUMNS, findings)
        if isinstance(counts, pd.DataFrame)
        else read_table(Path(counts), _COLUMNS, FileSection(), findings)
    )
    table = table.without(table.totals() & ~np.isin(table.text("site"), sites["site"]), "of totals")
    table.require("trucks")
    table.ids("site")
    rows = table.lookup(
        "site",
        {site: row for row, site in enumerate(sites["site"])},
        "an existing site of the scenario",
    )
    trucks, observed = table.numbers("trucks", high=MOST_BAYS), np.full(len(sites), np.nan)
    findings.raise_problems()
    observed[rows] = trucks
    if not (~np.isnan(observed) & (sites["number"] >= 0) & (sites["capacity"] > 0)).any():
        raise InputError(
            f"{table.name}: it counts no site that has bays and is on the network. Add some."
        )
    return sites.assign(observed=observed)
