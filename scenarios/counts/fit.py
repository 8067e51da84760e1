"""How well the estimated volumes fit the counts."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..network.network import Network
from ..readers.table import Table
from ..trips.drawn import Volumes

GOOD_GEH = 5
_HOUR_SHARE = 0.1  # of a day's trucks: GEH is meant for the flow of a peak hour
_MOST_BANDS = 16  # of trip lengths


@dataclass(frozen=True, eq=False, repr=False)
class CountFit:
    """The volumes that were estimated from counts, in trucks a day, and their fit."""

    # A row for each counted link and direction: from, to, counted, modelled, geh, and the count's
    # lon and lat, or its x and y among `Network.positions`.
    links: pd.DataFrame
    # A row for each count of the user's: its `source` in the file, an `arc` that it lies on, its
    # trucks a day as `given`, and the `modelled` trucks of the same directions.
    given: pd.DataFrame
    lengths: pd.DataFrame  # from_km, to_km, trips and share, of whole trips
    mean_trip_km: float  # of whole trips
    od: pd.DataFrame  # as `trips.od` reads it, and so between nodes
    trips: float  # a day
    uncarried_share: float  # of the counted truck-km, on roads that no route passes

    def __repr__(self) -> str:
        return f"<CountFit of {len(self.links):,} counts: {self.rmse_share:.0%} RMSE>"

    @property
    def rmse_share(self) -> float:
        """The root mean square error over the mean count."""
        counted, modelled = self.links["counted"], self.links["modelled"]
        return float(np.sqrt(((modelled - counted) ** 2).mean()) / counted.mean())

    @property
    def geh_share(self) -> float:
        """The share of `links` with a GEH under 5, in an hour with a tenth of a day's trucks."""
        return float((self.links["geh"] < GOOD_GEH).mean())


def link_table(network: Network, counts: pd.DataFrame) -> pd.DataFrame:
    """With the medians of the counts that are of one arc."""
    counts = counts.groupby("arc")[["trucks", "modelled", "share"]].median()
    arcs = counts.index.to_numpy()
    counted, modelled = counts["trucks"].to_numpy(), counts["modelled"].to_numpy()
    ids = np.array(network.ids, dtype=object)
    geh = np.sqrt(2 * _HOUR_SHARE * (modelled - counted) ** 2 / (modelled + counted).clip(1e-9))
    axes = ("x", "y") if network.lonlat is None else ("lon", "lat")
    spots = network.along(arcs // 2, counts["share"].to_numpy())
    ends = {"from": ids[network.tails[arcs]], "to": ids[network.heads[arcs]]}
    figures = {"counted": counted, "modelled": modelled, "geh": geh}
    return pd.DataFrame(ends | figures | dict(zip(axes, spots.T, strict=True)))


def given_table(table: Table, counts: pd.DataFrame) -> pd.DataFrame:
    """A count may be of both directions and of many links, so their error is taken as a whole."""
    rows = counts.groupby("row").agg(
        {"arc": "first", "given": "first", "trucks": "sum", "modelled": "sum"}
    )
    modelled = (rows["given"] * rows["modelled"] / rows["trucks"]).fillna(rows["modelled"])
    sources = [table.place(row) for row in rows.index]
    return rows[["arc", "given"]].assign(source=sources, modelled=modelled).reset_index(drop=True)


def length_table(km: Floats, trips: Floats) -> pd.DataFrame:
    """In bands of a round width."""
    widths = np.outer(10.0 ** np.arange(-1, 6), [1, 2, 5]).ravel()
    width = widths[np.searchsorted(widths, km.max() / _MOST_BANDS)]
    in_band = np.bincount((km // width).astype(np.int64), trips)
    edges = width * np.arange(len(in_band) + 1)
    return pd.DataFrame(
        {
            "from_km": edges[:-1],
            "to_km": edges[1:],
            "trips": in_band,
            "share": in_band / trips.sum(),
        }
    )


def od_table(volumes: Volumes) -> pd.DataFrame:
    """With points for ends where the network's file gives its nodes no ids."""
    network = volumes.network
    pairs = _between_nodes(volumes)
    columns = {}
    for end in "origin", "destination":
        nodes = pairs.pop(end).to_numpy()
        if network.places.numbered:
            columns[f"{end}_lon"], columns[f"{end}_lat"] = network.positions[nodes].T
        else:
            columns[f"{end}_node" if network.zones else end] = np.array(network.ids, object)[nodes]
    return pd.DataFrame(columns).join(pairs)


def _between_nodes(volumes: Volumes) -> pd.DataFrame:
    """Trips that end part way along a link are shared between its nodes, keeping its volume."""
    network, routes = volumes.network, volumes.routes
    pairs = pd.DataFrame({"origin": volumes.origin, "destination": volumes.destination})
    if routes is None:
        hours = {} if volumes.hour is None else {"hour": volumes.hour}
        return pairs.assign(**hours, volume=volumes.expected)
    first = routes.arcs[routes.starts[:-1]]
    last = routes.arcs[routes.starts[1:] - 1]
    before, after = routes.undriven.T
    origins = (volumes.origin, 1 - before), (network.heads[first], before)
    destinations = (volumes.destination, 1 - after), (network.tails[last], after)
    shared = pd.concat(
        pd.DataFrame(
            {"origin": origin, "destination": destination, "volume": volumes.expected * one * other}
        )[first != last]
        for (origin, one), (destination, other) in product(origins, destinations)
    )
    on_one_link = pairs.assign(volume=volumes.expected * (1 - before - after))[first == last]
    every = pd.concat([shared, on_one_link]).query("origin != destination")
    summed = every.groupby(["origin", "destination"], as_index=False).sum().round(6)
    return summed[summed["volume"] > 0].reset_index(drop=True)
