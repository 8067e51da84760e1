"""Zones that are drawn on a map, each tied to the node where its trips start and end."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import scipy
import shapely

from ..arrays import Floats, Ints
from ..errors import Findings, counted, listing
from ..geometry import projection
from ..readers.cells.amounts import shares
from ..readers.conventions.headers import ZONE_COLUMNS
from ..readers.coordinates import points, shapes
from ..readers.file_lists import joined
from ..readers.files import read_sheet
from ..readers.input_file import InputFile
from ..readers.table import Table
from .network import Network

_FAR_M = 25_000  # from a zone to its node; less warns of more rural zones that are right


def with_zones(network: Network, sources: Sequence[InputFile], findings: Findings) -> Network:
    """A zone gets the node inside it that is nearest to its middle, or else the nearest of all."""
    table = joined([_table(source, findings) for source in sources])
    ids = table.ids("zone_id")
    areas = shapes(table)
    middles = points(table)
    is_lost = np.isnan(middles[:, 0] + middles[:, 1])
    table.reject(is_lost, lambda _: "the zone has no place. Give it a polygon or a point.")
    findings.raise_problems()
    project = projection(network.coordinates(table.name))
    usable = _connected(network)
    areas = np.where(shapely.is_missing(areas), shapely.points(middles), areas)
    areas = shapely.transform(areas, project)
    spots = project(network.positions[usable])
    chosen = _nearest_inside(areas, project(middles), spots)
    metres = shapely.distance(areas, shapely.points(spots[chosen]))
    if far := [ids[zone] for zone in np.flatnonzero(metres > _FAR_M)]:
        table.warn(
            f"the nearest node to {counted(len(far), 'zone')} is up to {metres.max() / 1000:,.0f} "
            f"km away, and trips start and end there: {listing(far)}. Check the zones' "
            "coordinates, or add the roads that reach them."
        )
    table.note(f"tied {counted(len(ids), 'zone')} to {counted(len(set(chosen)), 'node')}")
    zones = dict(
        zip((zone.removesuffix(".0") for zone in ids), usable[chosen].tolist(), strict=True)
    )
    by_node = pd.Series(shares(table, "street_share")).groupby(usable[chosen]).mean().dropna()
    places = replace(network.places, zones=zones, are_drawn=True, street_shares=by_node.to_dict())
    return replace(network, places=places)


def _table(source: InputFile, findings: Findings) -> Table:
    """The network's `crs` holds for a table of zones, but a layer has its own."""
    sheet = read_sheet(source, ZONE_COLUMNS, findings)
    is_inherited = "crs" in source.in_section and sheet.geometries is not None
    return sheet.table(ZONE_COLUMNS, findings, source.keyed(crs=None) if is_inherited else source)


def _connected(network: Network) -> Ints:
    """The nodes of the largest part in which each can reach every other, if that is most."""
    is_main = network.part == np.bincount(network.part).argmax()
    return np.flatnonzero(is_main | (is_main.mean() <= 0.5))


def _nearest_inside(areas: np.ndarray, middles: Floats, spots: Floats) -> Ints:
    chosen = scipy.spatial.KDTree(spots).query(middles)[1]
    zone, spot = shapely.STRtree(shapely.points(spots)).query(areas, "intersects")
    nearest_first = np.lexsort((spot, np.hypot(*(spots[spot] - middles[zone]).T)))
    zones, first = np.unique(zone[nearest_first], return_index=True)
    chosen[zones] = spot[nearest_first][first]
    return chosen
