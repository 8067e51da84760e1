"""From tables and rules to sites: snapped to the roads, at every node, or along the links."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import Findings, InputError, counted, listing, suggestion
from ..network.nearby import NearestPoint
from ..network.network import Network
from ..readers.conventions.headers import SITE_COLUMNS
from ..readers.sheet import Sheet
from ..readers.table import Table
from ..readers.unused import numeric_titles
from ..settings import Settings, SiteSettings
from .anchors import anchored
from .candidates import spaced
from .migration import successors
from .prices import currency_of, require_prices
from .site_table import read_sites
from .sites import Sites, bays_taken

_MANY_BLANKS = 10  # existing sites on a map; fewer, with nothing but their places, are a sketch


def build_sites(
    tables: list[Table], network: Network, settings: Settings, findings: Findings
) -> Sites:
    section = settings.sites
    listed = _listed(tables, network, settings, findings)
    sites = _candidates([part[part["kept"]] for part in listed], not tables, network, section)
    defaults = _defaults(section)

    def column(name: str) -> np.ndarray:
        values = sites[name].to_numpy(dtype=object)
        return np.where(pd.isna(values), defaults[name], values).astype(type(defaults[name]))

    ids = sites["id"].tolist()
    moved = successors(
        [*section.force, *section.forbid],
        sites.assign(existing=column("existing")),
        network,
        section.every_km,
    )
    forced = column("forced") | _named(ids, section.force, moved, "force", findings)
    forbidden = column("forbidden") | _named(ids, section.forbid, moved, "forbid", findings)
    existing = column("existing") & ~forbidden
    capacity = column("capacity")
    most = np.where(column("max_capacity") < 0, capacity, column("max_capacity"))
    most = np.where(existing, np.maximum(most, capacity), most * ~forbidden)
    stated_bays = capacity * existing  # other traffic is a share of these, whatever the scale
    more = np.floor(stated_bays * section.capacity_scale + 0.5).astype(np.int64) - stated_bays
    capacity, most = capacity + more, most + more
    fewest = column("min_added_bays").clip(1)
    most = _without_small_jobs(ids, capacity * existing, most, fewest, findings)
    if not findings.problems:
        is_new = ~existing & (most > 0)
        may_grow = existing & (most > capacity)
        require_prices(sites, is_new, may_grow, settings, findings)
    if clashing := [ids[site] for site in np.flatnonzero(forced & (most == 0))]:
        raise InputError(
            f"The sites {listing(clashing)} are forced, but forbidden or without bays. Choose one."
        )
    taken = np.maximum(bays_taken(stated_bays, section.taken_share), section.taken or 0)
    for site, own in enumerate(sites["taken"]):
        taken[site] = own if isinstance(own, list) else taken[site]
    is_private = column("owner") == "private"
    constants, taken = anchored(ids, is_private, taken, settings, findings)
    return Sites(
        network=network,
        ids=tuple(ids),
        names=tuple(column("name").tolist()),
        node=column("node"),
        link=column("link"),
        share=column("share"),
        capacity=np.minimum(capacity, most),
        max_capacity=most,
        taken=taken,
        rest_min=column("rest_min"),
        access_min=_access(sites, column("metres"), settings),
        cost=np.where(existing, column("enlarge_cost"), column("cost")),
        min_added_bays=fewest,
        bay_cost=column("bay_cost"),
        currency=currency_of(tables, settings),
        existing=existing,
        forced=forced,
        is_private=is_private,
        is_listed=np.ones(len(ids), dtype=bool),
        constants=constants,
        off_network=_off_network(listed, section),
        stated=sites[["lon", "lat"]].to_numpy(dtype=float),
        metres=column("metres"),
        twins={
            site: spot for site, spot in enumerate(sites["twin"]) if isinstance(spot, NearestPoint)
        },
        serves={
            site: arcs for site, arcs in enumerate(sites["serves"]) if isinstance(arcs, frozenset)
        },
    )


def _listed(
    tables: list[Table], network: Network, settings: Settings, findings: Findings
) -> list[pd.DataFrame]:
    """Those of the tables, and those that the network's file maps."""
    section = settings.sites
    parts: list[pd.DataFrame] = []
    for table in tables:
        parts.append(read_sites(table, network, settings, sum(map(len, parts))))
        _account_for_bays(table, parts[-1][parts[-1]["kept"]], len(tables) > 1, section)
    if network.mapped_sites is not None and section.mapped:
        mapped = Sheet(network.name, network.mapped_sites).table(SITE_COLUMNS, Findings())
        parts.append(read_sites(replace(mapped, findings=findings), network, settings, None))
        blank = parts[-1].query("kept")["capacity"].isna().sum()
        if blank and "capacity" not in section.model_fields_set:
            findings.warnings.append(
                f"{network.name}: it states no truck bays for {counted(blank, 'rest area')}, so "
                f"each has {section.capacity}. Set sites.capacity, or list them in sites.file."
            )
    return parts


def _account_for_bays(
    table: Table, sites: pd.DataFrame, has_others: bool, section: SiteSettings
) -> None:
    """The default is a size to build. It says nothing of a site that exists."""
    blank = sites[sites["capacity"].isna()]
    exists = sites[sites["existing"]]
    bays = int(exists["capacity"].fillna(section.capacity).sum())
    table.note(
        f"{counted(len(sites), 'site')}, of which {len(exists):,} exist, with "
        f"{counted(bays, 'bay')}"
    )
    if blank.empty:
        return
    unknown = blank["id"][blank["existing"]].tolist()
    numeric = numeric_titles(table)
    is_inventory = (
        "capacity" in table
        or numeric
        or table.source.passed_over
        or has_others
        or ("node" not in table and len(unknown) >= _MANY_BLANKS)
    )
    if "capacity" in section.model_fields_set or not (unknown and is_inventory):
        table.note(
            f"{counted(len(blank), 'site')} with no bays stated have {section.capacity} each"
        )
        return
    columns = [] if "capacity" in table else numeric
    answers = {table.source.line("columns.capacity", title): "they are here" for title in columns}
    table.ask(
        f"no bays are stated for {counted(len(unknown), 'existing site')} ({listing(unknown, 3)}). "
        "Fill them in, or say what they are.",
        answers | {"sites.capacity = 20": "or however many each of them has"},
    )


def _candidates(
    parts: list[pd.DataFrame], no_table: bool, network: Network, section: SiteSettings
) -> pd.DataFrame:
    served = {node for part in parts for node in part["node"]}
    has_no_others = no_table and not section.every_km
    if has_no_others if section.at_nodes is None else section.at_nodes:
        nodes = [node for node in np.flatnonzero(network.through).tolist() if node not in served]
        parts.append(pd.DataFrame({"id": [network.ids[node] for node in nodes], "node": nodes}))
        served |= set(nodes)
    if section.every_km:
        along = spaced(network, section.every_km, section.one_side, served)
        taken = along["id"].isin([name for part in parts for name in part["id"]])
        parts.append(
            along.assign(
                id=along["id"].mask(
                    taken & along["id"].isin(network.ids), along["id"].astype(str) + "#0"
                )
            )
        )
    header = ["id", "taken", "serves", "twin", "access_min", "lon", "lat", *_defaults(section)]
    sites = pd.concat([part for part in parts if len(part)] or [pd.DataFrame()]).reindex(
        columns=header
    )
    if twice := sites["id"][sites["id"].duplicated()].tolist() if len(parts) > 1 else []:
        raise InputError(
            f"The sites {listing(twice)} have the ids of other candidates. Give them other ids."
        )
    return sites


def _without_small_jobs(
    ids: list[str], built: Ints, most: Ints, fewest: Ints, findings: Findings
) -> Ints:
    """The most bays of each site, where one with too little room for a job keeps today's."""
    too_small = (built < most) & (most < built + fewest)
    if names := [ids[site] for site in np.flatnonzero(too_small)]:
        findings.warnings.append(
            f"Nothing can be built at {counted(len(names), 'site')} with room for less than "
            f"min_added_bays: {listing(names)}. Raise max_capacity to allow it."
        )
    return np.where(too_small, built, most)


def _off_network(listed: list[pd.DataFrame], section: SiteSettings) -> pd.DataFrame:
    header = ["id", "name", "capacity", "lon", "lat", "owner"]
    parts = [part[header][~part["kept"] & part["existing"] & ~part["forbidden"]] for part in listed]
    sites = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=header)
    return sites.assign(
        capacity=sites["capacity"].astype(float).fillna(section.capacity).astype(int),
        owner=sites["owner"].astype(object).where(sites["owner"].notna(), section.owner),
    )


def _access(sites: pd.DataFrame, metres: Floats, settings: Settings) -> Floats:
    """The detour is there and back, in whole minutes, which keeps the schedules few."""
    usual = settings.sites.access_min
    stated = sites["access_min"].to_numpy(dtype=float)
    detour = np.rint(2 * metres / 1000 / settings.network.speed_kmh * 60)
    return np.where(np.isnan(stated), usual and usual + detour, stated)


def _defaults(section: SiteSettings) -> dict[str, Any]:
    return {
        "name": "",
        "node": -1,
        "link": -1,
        "share": 0.0,
        "metres": 0.0,
        "capacity": section.capacity,
        "rest_min": float(section.rest_min),
        "cost": float(section.cost),
        "existing": False,
        "max_capacity": -1 if section.max_capacity is None else section.max_capacity,
        "bay_cost": float(section.bay_cost),
        "owner": str(section.owner),
        "enlarge_cost": float(section.enlarge_cost),
        "min_added_bays": section.min_added_bays,
        "forced": False,
        "forbidden": False,
    }


def _named(
    ids: list[str], names: tuple[str, ...], moved: dict[str, str], key: str, findings: Findings
) -> Bools:
    findings.warnings += [
        f'sites.{key}: sites.every_km no longer lays "{name}", so the nearest candidate stands for '
        f'it. Write "{moved[name]}".'
        for name in names
        if name in moved
    ]
    names = tuple(moved.get(name, name) for name in names)
    findings.problems += [
        f'sites.{key}: there is no site "{name}". '
        + suggestion(name, ids, "Name sites by their ids.")
        for name in names
        if name not in ids
    ]
    return pd.Index(ids, dtype=object).isin(names)
