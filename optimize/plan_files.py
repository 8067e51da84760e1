"""Reading a saved plan, which a person may have edited."""

import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..scenarios import (
    MOST_BAYS,
    Columns,
    Findings,
    InputError,
    InputFile,
    Scenario,
    Sheet,
    Table,
    columns,
    read_table,
    settle,
)
from .plan import Plan

_SITES = columns(site="id", node="", capacity="bays")
_RESTS = columns(trip="", site="", node="", start_min="", end_min="")
_UNSERVED = columns(trip="", cause="", detail="")


def read_plan(folder: str | os.PathLike[str], scenario: Scenario) -> Plan:
    """Read a saved plan, or one that you edited.

    It is not checked against the rules. Use `check_plan` for that.

    Args:
        folder: A folder with `sites.csv`, and `rests.csv` and `unserved.csv` if there are any.
        scenario: The scenario whose sites and trips the files name.

    Returns:
        The plan. If it was saved for other drawn trips, it keeps its rows and is marked
        `of_another_draw`.

    Raises:
        InputError: A file is missing or damaged, or names a site or trip that the scenario lacks.
    """
    folder = Path(folder)
    findings = Findings()
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder. Name one that holds a sites.csv.")
    settle(folder)
    of_another_draw = _is_of_another_draw(folder, scenario)
    known = np.array([*scenario.sites.nodes, ""], dtype=object)
    site_index = {site: number for number, site in enumerate(scenario.sites.ids)}
    listed_index = {site: site_index[site] for site in scenario.sites.listed.ids}
    trip_index = {trip: number for number, trip in enumerate(scenario.trips.ids)}

    def optional(name: str, wanted: Columns) -> Table:
        if (folder / name).exists():
            return read_table([InputFile(folder / name)], wanted, findings)
        return Sheet(name, pd.DataFrame(columns=list(wanted.headers))).table(wanted, findings)

    def nodes(table: Table, index: dict[str, int]) -> list[str]:
        """As stated, or else the site's own."""
        table.text("site", required=True)
        own = known[table.lookup("site", index, "a site of the scenario")]
        return [stated or node for stated, node in zip(table.text("node"), own, strict=True)]

    def trips(table: Table) -> list[str]:
        if not of_another_draw:
            table.lookup("trip", trip_index, "a trip of the scenario")
        return table.text("trip", required=True)

    sites = read_table([InputFile(folder / "sites.csv")], _SITES, findings)
    rests, unserved = optional("rests.csv", _RESTS), optional("unserved.csv", _UNSERVED)
    moved = scenario.sites.successors(sites.text("site"), scenario.settings.sites.every_km)
    sites, rests = (_at_successors(table, moved) for table in (sites, rests))
    site_nodes = nodes(sites, listed_index)
    bays = sites.numbers("capacity", high=MOST_BAYS, whole=True)
    rest_table = pd.DataFrame(
        {"trip": trips(rests), "site": rests.text("site"), "node": nodes(rests, site_index)},
        dtype=object,
    ).assign(start_min=rests.numbers("start_min", None), end_min=rests.numbers("end_min", None))
    unserved_table = pd.DataFrame(
        {
            "trip": trips(unserved),
            "cause": unserved.text("cause"),
            "detail": unserved.text("detail"),
        },
        dtype=object,
    )
    findings.raise_problems()
    listed = np.array([site_index[site] for site in sites.text("site")], dtype=np.int64)
    whole = np.where(np.isnan(bays), scenario.sites.capacity[listed], bays).astype(np.int64)
    table = scenario.sites.with_bays(listed, whole).assign(node=site_nodes)
    is_void = (of_another_draw or bool(moved)) and len(rests) > 0
    return Plan(table, rest_table, unserved_table, of_another_draw=is_void, moved_sites=moved)


def _at_successors(table: Table, moved: dict[str, str]) -> Table:
    """With the rows of these sites at the sites that stand for them."""
    if not moved or "site" not in table:
        return table
    cells = table.cells.copy()
    if "node" in cells:
        cells.loc[cells["site"].isin(moved), "node"] = ""
    return replace(table, cells=cells.assign(site=cells["site"].replace(moved)))


def _is_of_another_draw(folder: Path, scenario: Scenario) -> bool:
    """Whether the scenario's trips are drawn, and the folder's summary is of other ones."""
    try:
        summary = dict(json.loads((folder / "summary.json").read_bytes()))
    except (OSError, ValueError, TypeError):
        return False
    if scenario.draw is None:
        return False
    if "draw" in summary:
        return summary["draw"] not in (None, scenario.draw)
    # Earlier releases did not record it. They drew other shifts for the trucks that enter, and
    # other random routes for scaled-up buffers.
    trips = scenario.settings.trips
    has_other_routes = bool(trips.random) and trips.buffer_scale > 1
    return has_other_routes or (scenario.rule.pause > 0 and bool(scenario.trips.enters.any()))
