"""The rows of a sites table, each joined to the roads."""

import re

import numpy as np
import pandas as pd
import shapely

from ..arrays import Bools, Floats
from ..errors import counted, listing
from ..network.nearby import Nearby, Spot
from ..network.network import Network
from ..readers.cells.amounts import durations
from ..readers.cells.coordinates import points
from ..readers.cells.headcounts import multiple_of
from ..readers.cells.money import money
from ..readers.conventions.directions import means_both
from ..readers.conventions.meanings import SIDES_OF_A_SITE
from ..readers.limits import MOST_BAYS
from ..readers.table import Table
from ..readers.unused import check_repeats, name_telling_columns
from ..readers.vehicles import without_other_vehicles
from ..settings import Settings
from .directions import arcs_from, arcs_served
from .owners import read_owners
from .snapping import snap

_SAME_SITE = "node", "lon", "lat", "x", "y", "geometry", "name", "direction"
_LARGEST_SITE = 1500  # bays; the largest truck stops have about 900


def read_sites(table: Table, network: Network, settings: Settings) -> pd.DataFrame:
    """A row for each site and whether it is `kept`. What the table does not say is NaN."""
    if table.geometries is None:
        table.require("node", "lon", "x", "geometry")
    table = without_other_vehicles(_without_totals(table, network), "sites")
    check_repeats(table, _SAME_SITE, "a site", "sites", "all counted")
    name_telling_columns(
        table, "sites", {} if "direction" in table else {"direction": SIDES_OF_A_SITE}
    )
    nodes = table.text("node")
    sites = pd.DataFrame(
        {
            "id": table.ids("id", [name or f"S{row + 1}" for row, name in enumerate(nodes)]),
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
            "owner": pd.Series(read_owners(table, settings.sites.owner), dtype=object),
            "forced": table.flags("forced"),
            "forbidden": table.flags("forbidden"),
            "existing": table.flags("existing", settings.sites.existing),
        }
    )
    lonlat = points(table)
    spots = _spots(table, lonlat, network, settings.sites.snap_m)
    for name, kind in Spot.__annotations__.items():
        sites[name] = np.array([getattr(own[0], name) for own in spots], dtype=kind)
    sites[["lon", "lat"]] = np.where(sites[["metres"]] > 0, lonlat, np.nan)
    sites["twin"] = [own[1] if len(own) > 1 else None for own in spots]
    kept = _kept(table, sites, network, settings)

    def serves(row: int, direction: str) -> frozenset[int] | None:
        if not kept[row] or means_both(direction):
            return None
        if arcs := arcs_served(network, spots[row][0], direction):
            return arcs
        heads = network.heads[arcs_from(network, spots[row][0])]
        ahead = listing([f'"{network.ids[head]}"' for head in heads]) or "there is none"
        raise ValueError(f"is not a way that trucks leave this site. Name the next node: {ahead}")

    return sites.assign(serves=table.parsed("direction", serves), kept=kept)


def _bays(table: Table) -> Floats:
    size = multiple_of(table, "capacity")
    bays = np.rint(size * table.numbers("capacity", high=MOST_BAYS / size, whole=size == 1))
    if rows := list(table.cells.index[bays > _LARGEST_SITE]):
        table.warn(
            f'"{table.titles["capacity"]}" gives a site up to {np.nanmax(bays):,.0f} bays, more '
            f"than any real one has ({table.row_word} {listing(rows, 3)}). Check that it counts "
            "trucks' bays, or set sites.columns.capacity."
        )
    return bays


def _without_totals(table: Table, network: Network) -> Table:
    """A filling station may be called Total, but it has a place."""
    totals = table.totals()
    if not totals.any():
        return table
    placed = np.isin(table.text("node"), list(network.places.find(set(table.text("node")))))
    return table.without(totals & ~placed & ~table.has_point(), "of totals")


def _spots(table: Table, lonlat: Floats, network: Network, snap_m: float) -> list[list[Spot]]:
    nodes = network.places.nodes_in(table, "node", network.name)
    spots = [[Spot(node, -1, 0.0)] for node in nodes.tolist()]
    unnamed = np.array([not name for name in table.text("node")], dtype=bool)
    placed = unnamed & ~np.isnan(lonlat).any(axis=1)
    table.reject(unnamed & ~placed, lambda _: "the site has no place. Give node, or lon and lat.")
    if not placed.any():
        return spots
    network.coordinates(table.name)
    nearby, directions, moved = Nearby(network), table.optional("direction"), 0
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
    metres, node, snap_m = (
        sites["metres"].to_numpy(),
        sites["node"].to_numpy(),
        settings.sites.snap_m,
    )
    far = metres > snap_m
    box = shapely.box(*settings.network.bbox or (-180, -90, 180, 90))
    outside = far & ~shapely.intersects_xy(box, sites[["lon", "lat"]].to_numpy())
    on_centroid = (node >= 0) & ~network.through[node]
    swapped = " Check that lon and lat are not swapped, and sites.crs." if far.all() else ""
    for left_out, why, most in [
        (outside, "outside network.bbox", 3),
        (far & ~outside, f"further from a road than sites.snap_m = {snap_m:g}", 50),
        (on_centroid & ~far, "at a zone's centroid, which is no road", 50),
    ]:
        if left_out.any():
            rows = sites[left_out].sort_values("metres", kind="stable").itertuples()
            labels = [
                f"{r.name} {r.id}".strip() + f" ({r.metres:,.0f} m)" * bool(r.metres) for r in rows
            ]
            table.warn(
                f"left out {counted(len(labels), 'site')} {why}: {listing(labels, most)}.{swapped}"
            )
    return ~far & ~on_centroid & ((node >= 0) | (sites["link"] >= 0).to_numpy())


def _by_hour(text: str) -> list[int]:
    words = [word.removesuffix(".0") for word in text.split()]
    if len(words) not in (1, 24) or not all(re.fullmatch("[0-9]{1,6}", word) for word in words):
        raise ValueError("is not bays by hour. Write one whole number, or 24 with spaces between")
    return [int(word) for word in words] * (24 // len(words))
