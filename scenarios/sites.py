"""Sites: where rest areas are, or could be."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from .arrays import Bools, Floats, Ints
from .errors import InputError, counted, listing
from .geometry import projection
from .network import Network
from .readers.roads import points
from .readers.table import Table, columns
from .settings import MOST_BAYS, MOST_MINUTES, SiteSettings

SITE_COLUMNS = columns(
    id="site site_id",
    name="",
    node="node_id",
    lon="longitude lng x",
    lat="latitude y",
    capacity="bays spaces",
    rest_min="",
    cost="",
    existing="",
)

_AT_NODE_M = 1  # a site this near to a link's end is at that node


@dataclass(frozen=True, eq=False, repr=False)
class Sites:
    """Each site is at a node, or else `share` of the way along a link."""

    network: Network
    ids: tuple[str, ...]
    names: tuple[str, ...]
    node: Ints  # -1 on a link
    link: Ints  # -1 at a node
    share: Floats
    capacity: Ints
    rest_min: Floats
    cost: Floats  # of opening it; 0 if it exists
    existing: Bools

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'site')}>"

    @property
    def positions(self) -> Floats:
        """Where to draw each site, as in `Network.positions`."""
        spots = self.network.positions[self.node]
        on_link = self.link >= 0
        if on_link.any():
            spots[on_link] = self.network.along(self.link[on_link], self.share[on_link])
        return spots

    @property
    def table(self) -> pd.DataFrame:
        """One row a site. `node` is a node of the split network."""
        return self._table.copy()

    @cached_property
    def _table(self) -> pd.DataFrame:
        network = self.network
        lonlat = np.full((len(self), 2), np.nan) if network.lonlat is None else self.positions
        places = zip(self.node.tolist(), self.link.tolist(), self.share.tolist(), strict=True)
        return pd.DataFrame(
            {
                "site": self.ids,
                "node": [
                    network.ids[n] if n >= 0 else network.split_node(k, s) for n, k, s in places
                ],
                "capacity": self.capacity,
                "rest_min": self.rest_min,
                "cost": self.cost,
                "existing": self.existing,
                "name": self.names,
                "lon": lonlat[:, 0],
                "lat": lonlat[:, 1],
            }
        )


def read_sites(table: Table, network: Network, settings: SiteSettings) -> Sites:
    table.require("node", "lon")
    node = table.lookup("node", network.index, f"a node of {network.name}")
    nodes = table.text("node")
    ids = table.ids("id", [name or f"S{row + 1}" for row, name in enumerate(nodes)])
    link, share = np.full(len(table), -1), np.zeros(len(table))
    lonlat = points(table)
    no_node = np.array([not name for name in nodes], dtype=bool)
    placed = no_node & ~np.isnan(lonlat).any(axis=1)
    table.reject(no_node & ~placed, lambda _: "the site has no place. Give node, or lon and lat.")
    if placed.any():
        if network.lonlat is None:
            raise InputError(
                f"{table.name}: its sites have coordinates, but {network.name} has none. "
                "Set network.nodes, or give each site a node."
            )
        node[placed], link[placed], share[placed], metres = _snap(lonlat[placed], network)
        far = np.flatnonzero(placed)[metres > settings.snap_m]
        node[far] = link[far] = -1
        if len(far):
            names = [
                f"{ids[row]} ({m:,.0f} m)"
                for row, m in zip(far, metres[metres > settings.snap_m], strict=True)
            ]
            table.findings.warnings.append(
                f"{table.name}: left out {counted(len(far), 'site')} further from a road than "
                f"sites.snap_m = {settings.snap_m:g}: {listing(names)}."
            )
    kept = np.flatnonzero((node >= 0) | (link >= 0))
    existing = table.flags("existing")
    capacity = table.numbers("capacity", settings.capacity, high=MOST_BAYS, whole=True)
    names = table.text("name")
    return Sites(
        network=network,
        ids=tuple(ids[row] for row in kept),
        names=tuple(names[row] for row in kept),
        node=node[kept],
        link=link[kept],
        share=share[kept],
        capacity=capacity[kept].astype(np.int64),
        rest_min=table.numbers("rest_min", settings.rest_min, 0.01, MOST_MINUTES)[kept],
        cost=np.where(existing, 0, table.numbers("cost", settings.cost))[kept],
        existing=existing[kept],
    )


def _snap(lonlat: Floats, network: Network) -> tuple[Ints, Ints, Floats, Floats]:
    """The nearest place on any link to each point, as node, link and share, and how far it is."""
    project = projection(network.positions)
    lines = shapely.transform(network.lines, project)
    spots = shapely.points(project(lonlat))
    found, metres = shapely.STRtree(lines).query_nearest(
        spots, return_distance=True, all_matches=False
    )
    link = found[1]
    along = shapely.line_locate_point(lines[link], spots)
    node = np.select(
        [along <= _AT_NODE_M, shapely.length(lines[link]) - along <= _AT_NODE_M],
        [network.ends[link, 0], network.ends[link, 1]],
        -1,
    )
    # Measured as `Network.along` measures, so that the site is drawn where it was found.
    share = shapely.line_locate_point(network.lines[link], shapely.points(lonlat), normalized=True)
    return node, np.where(node < 0, link, -1), np.where(node < 0, share, 0), metres
