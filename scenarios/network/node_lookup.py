"""Rows that give a place both by an id and by a point. The id may be from another register."""

from dataclasses import replace

import numpy as np

from ..errors import Findings
from ..geometry import projection
from ..readers.coordinates import UnknownCrsError, points
from ..readers.table import Table
from .network import Network


def by_name_or_point(
    table: Table, network: Network, column: str, prefix: str, near_m: float, by_zone: bool = False
) -> Table:
    """Without the ids that name no node, in rows with a point. If the two disagree, it is asked."""
    if column not in table or column in table.mapped or network.lonlat is None:
        return table
    try:
        lonlat = points(replace(table, findings=Findings()), prefix)
    except UnknownCrsError:
        return table
    names = table.text(column)
    has_both = ~np.isnan(lonlat).any(axis=1) & (np.array(names, dtype=object) != "")
    if not has_both.any():
        return table
    found = network.places.find(set(names), by_zone)
    node = np.array([found.get(name, -1) for name in names])
    title = table.titles[column]
    if (node[has_both] < 0).any() or (network.places.numbered and not by_zone):
        table.note(f'"{title}" does not name the nodes of {network.name}, so the points count')
        return replace(
            table,
            cells=table.cells.assign(**{column: np.where(has_both, "", names).astype(object)}),
        )
    project = projection(network.lonlat)
    metres = np.hypot(*(project(lonlat[has_both]) - project(network.lonlat[node[has_both]])).T)
    if not by_zone and (metres > near_m).any():
        rows = np.flatnonzero(has_both)[metres > near_m]
        table.ask(
            f'the points lie up to {metres.max() / 1000:,.0f} km from the nodes that "{title}" '
            f"names ({table.lines(rows)}).",
            {
                table.source.line(f"columns.{column}", False): "the points are right",
                table.source.line(f"columns.{column}", title): "the ids are right",
            },
        )
    return table
