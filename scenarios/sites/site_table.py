"""The rows of a sites table, each joined to the roads."""

import re
from collections import Counter

import numpy as np
import pandas as pd
import shapely

from ..arrays import Bools, Floats
from ..errors import InputError, counted, listing
from ..limits import MOST_BAYS
from ..network.nearby import Nearby, NearestPoint
from ..network.network import Network
from ..network.node_lookup import by_name_or_point
from ..readers.cells.amounts import durations
from ..readers.cells.headcounts import multiple_of
from ..readers.cells.money import money
from ..readers.conventions.columns import is_for_trucks
from ..readers.conventions.directions import means_both
from ..readers.coordinates import points
from ..readers.repeats import ask_about_repeats
from ..readers.table import Table
from ..readers.unused import ask_about, ask_about_unread, numeric_titles
from ..readers.vehicles import without_other_vehicles
from ..settings import Settings
from .directions import arcs_from, arcs_served, with_sides_of_roads
from .owners import read_owners
from .road_access import snap
from .status import with_status

_SAME_SITE = "node", "lon", "lat", "x", "y", "geometry", "name", "direction"
_LARGEST_SITE = 1500  # bays; the largest truck stops have about 900
_NEAR_MISS_M, _ELSEWHERE_M = (
    5000,
    100_000,
)  # from a road: a site that may serve it, and one that cannot


def read_sites(
    table: Table, network: Network, settings: Settings, before: int | None
) -> pd.DataFrame:
    """A row for each site and whether it is `kept`. What the table does not say is NaN.

    So many sites come `before` it in a list of files. It is None for those of the network's map.
    """
    if table.geometries is None:
        table.require("node", "lon", "x", "geometry")
    table = with_status(without_other_vehicles(_without_totals(table, network)), settings.sites)
    table = with_sides_of_roads(by_name_or_point(table, network, "node", "", _NEAR_MISS_M))
    ask_about_repeats(table, _SAME_SITE, "a site", "each row is a site of its own")
    _ask_about_unread(table, settings)
    sites = pd.DataFrame(
        {
            "id": table.ids("id", _default_ids(table, before or 0)),
            "name": table.text("name"),
            "capacity": _bays(table),
            "rest_min": durations(table, "rest_min", low=0.01),
            "access_min": durations(table, "access_min"),
            "cost": money(table, "cost"),
            "max_capacity": table.numbers("max_capacity", high=MOST_BAYS, whole=True),
            "bay_cost": money(table, "bay_cost"),
            "enlarge_cost": money(table, "enlarge_cost"),
            "min_added_bays": table.numbers("min_added_bays", high=MOST_BAYS, whole=True),
            "taken": table.parsed("taken", lambda _, text: _by_hour(text)),
            "owner": pd.Series(read_owners(table, settings), dtype=object),
            "forced": table.flags("forced"),
            "forbidden": table.flags("forbidden"),
            "existing": table.flags("existing", settings.sites.existing),
        }
    )
    known = len(table.findings.problems)
    lonlat = points(table)
    if len(table.findings.problems) > known:  # a faulty point would seem far from every road
        table.findings.raise_problems()
    spots = _spots(table, lonlat, network, settings.sites.snap_m)
    for name, kind in NearestPoint.__annotations__.items():
        sites[name] = np.array([getattr(own[0], name) for own in spots], dtype=kind)
    sites[["lon", "lat"]] = np.where(sites[["metres"]] > 0, lonlat, np.nan)
    sites["twin"] = [own[1] if len(own) > 1 else None for own in spots]
    kept = _kept(table, sites, network, settings)
    if before is not None:
        _ask_about_near_misses(table, sites[~kept], settings)

    def serves(row: int, direction: str) -> frozenset[int] | None:
        if not kept[row] or means_both(direction):
            return None
        if arcs := arcs_served(network, spots[row][0], direction):
            return arcs
        if "direction" not in table.titles:  # it is from the name of a road, which is another
            return None
        heads = network.heads[arcs_from(network, spots[row][0])]
        ahead = listing([f'"{network.ids[head]}"' for head in heads]) or "there is none"
        raise ValueError(f"is not a way that trucks leave this site. Name the next node: {ahead}")

    return sites.assign(serves=table.parsed("direction", serves), kept=kept)


def _default_ids(table: Table, before: int) -> list[str]:
    """A site is called as its node is. Those that share one add their direction or their name."""
    nodes = table.text("node")
    uses = Counter(nodes)
    labels = zip(table.text("direction"), table.text("name"), strict=True)
    ids = [
        f"{node} {side or name}".strip() if node and uses[node] > 1 else node
        for node, (side, name) in zip(nodes, labels, strict=True)
    ]
    return [own or f"S{before + row + 1}" for row, own in enumerate(ids)]


def _ask_about_unread(table: Table, settings: Settings) -> None:
    """A key that is set says what a site has, though a column may say it too."""
    matter = "bay_cost", "cost", "max_capacity", "capacity", "existing"
    ask_about_unread(
        table, "direction", *(c for c in matter if c not in settings.sites.model_fields_set)
    )
    if (
        "capacity" not in table
        or "capacity" in table.mapped
        or is_for_trucks(table.titles["capacity"])
    ):
        return
    for title in filter(is_for_trucks, numeric_titles(table)):
        if not set(table.others[title]) <= {"", "0", "1"}:
            line = table.source.line("columns.capacity", title)
            ask_about(table, title, "may be the bays for trucks", {line: "read it"})


def _ask_about_near_misses(table: Table, left_out: pd.DataFrame, settings: Settings) -> None:
    """A truck stop may lie beside an exit, or on another road."""
    box = shapely.box(*settings.network.bbox or (-180, -90, 180, 90))
    is_inside = shapely.intersects_xy(box, left_out[["lon", "lat"]].to_numpy())
    snap_m = settings.sites.snap_m
    near = left_out[is_inside & left_out["metres"].between(snap_m, _NEAR_MISS_M)].sort_values(
        "metres"
    )
    if near.empty or "snap_m" in settings.sites.model_fields_set:
        return
    table.ask(
        f"{counted(len(near), 'site')} would be left out, as further from a road than "
        f"{snap_m:g} m: {listing(_labels(near))}.",
        {
            f"sites.snap_m = {100 * (near['metres'].max() // 100 + 1):.0f}": "its trucks use them",
            f"sites.snap_m = {snap_m:g}": "they serve other roads",
        },
    )


def _labels(sites: pd.DataFrame) -> list[str]:
    return [
        f"{row.name} {row.id}".strip() + f" ({row.metres:,.0f} m)" * bool(row.metres)
        for row in sites.sort_values("metres", kind="stable").itertuples()
    ]


def _bays(table: Table) -> Floats:
    size = multiple_of(table, "capacity")
    bays = np.rint(size * table.numbers("capacity", high=MOST_BAYS / size, whole=size == 1))
    is_stated = "capacity" in table.mapped or table.has_own_name("capacity")
    if (is_huge := bays > _LARGEST_SITE).any() and not is_stated:
        title = table.titles["capacity"]
        table.ask(
            f'"{title}" gives a site up to {np.nanmax(bays):,.0f} bays, more than any real one has '
            f"({table.lines(is_huge)}).",
            {table.source.line("columns.capacity", title): "it is right, or name the one that is"},
        )
    return bays


def _without_totals(table: Table, network: Network) -> Table:
    """A filling station may be called Total, but it has a place."""
    totals = table.totals()
    if not totals.any():
        return table
    placed = np.isin(table.text("node"), list(network.places.find(set(table.text("node")))))
    return table.without(totals & ~placed & ~table.has_point(), "of totals")


def _spots(
    table: Table, lonlat: Floats, network: Network, snap_m: float
) -> list[list[NearestPoint]]:
    nodes = network.places.nodes_in(table, "node", network.name)
    spots = [[NearestPoint(node, -1, 0.0)] for node in nodes.tolist()]
    unnamed = np.array([not name for name in table.text("node")], dtype=bool)
    placed = unnamed & ~np.isnan(lonlat).any(axis=1)
    table.reject(unnamed & ~placed, lambda _: "the site has no place. Give node, or lon and lat.")
    if not placed.any():
        return spots
    network.coordinates(table.name)
    nearby = Nearby(network)
    directions = table.optional("direction")
    moved = 0
    for row, near in zip(np.flatnonzero(placed), nearby.spots(lonlat[placed]), strict=True):
        within = [spot for spot in near if spot.metres <= snap_m] or near[:1]
        spots[row] = snap(lonlat[row], within, directions[row], nearby)
        moved += spots[row][0] != near[0]
    if moved:
        table.note(
            f"joined {counted(moved, 'site')} to a road that trucks pass on, not the nearest"
        )
    if twins := sum(len(own) > 1 for own in spots):
        table.note(f"joined {counted(twins, 'site')} to both carriageways")
    return spots


def _kept(table: Table, sites: pd.DataFrame, network: Network, settings: Settings) -> Bools:
    """Which sites can be used. A warning lists the others."""
    metres = sites["metres"].to_numpy()
    node = sites["node"].to_numpy()
    snap_m = settings.sites.snap_m
    far = metres > snap_m
    box = shapely.box(*settings.network.bbox or (-180, -90, 180, 90))
    outside = far & ~shapely.intersects_xy(box, sites[["lon", "lat"]].to_numpy())
    on_centroid = (node >= 0) & ~network.through[node]
    if len(far) and metres.min() > max(snap_m, _ELSEWHERE_M):
        raise InputError(
            f"{table.name}: its nearest site is {metres.min() / 1000:,.0f} km from any road. "
            "Check that lon and lat are not swapped, and its crs."
        )
    table.without(outside, "outside network.bbox")
    for left_out, why in [
        (far & ~outside, f"further from a road than sites.snap_m = {snap_m:g}"),
        (on_centroid & ~far, "at a zone's centroid, which is no road"),
    ]:
        if labels := _labels(sites[left_out]):
            table.warn(f"left out {counted(len(labels), 'site')} {why}: {listing(labels, 50)}.")
    return ~far & ~on_centroid & ((node >= 0) | (sites["link"] >= 0).to_numpy())


def _by_hour(text: str) -> list[int]:
    words = [word.removesuffix(".0") for word in text.split()]
    if len(words) not in (1, 24) or not all(re.fullmatch("[0-9]{1,6}", word) for word in words):
        raise ValueError("is not bays by hour. Write one whole number, or 24 with spaces between")
    return [int(word) for word in words] * (24 // len(words))
