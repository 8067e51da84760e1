"""What every network reader hands to the network builder."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..settings import MOST_MINUTES, NetworkSettings
from .table import Table, columns

LINK_COLUMNS = columns(
    from_="source start origin",
    to="target end destination",
    minutes="time_min",
    length_km="km",
    speed_kmh="kmh",
    two_way="",
)
NODE_COLUMNS = columns(id="node node_id", lon="longitude lng x", lat="latitude y")


@dataclass(frozen=True, eq=False)
class Roads:
    """A network as its file states it.

    `links` has `from`, `to`, `minutes`, `km` and `kmh` (NaN where not stated), `two_way`,
    `shape` (an array of lon and lat, or None) and `place` (for messages). `nodes` has `lon` and
    `lat` by id, and may be empty.
    """

    name: str
    links: pd.DataFrame
    nodes: pd.DataFrame


def link_frame(
    table: Table,
    settings: NetworkSettings,
    two_way: bool,
    ends: tuple[list[str], list[str]] | None = None,
    shapes: list[Floats] | None = None,
) -> pd.DataFrame:
    """`Roads.links` from a table. `two_way` holds for the links of which nothing else is said."""
    tails, heads = ends or (table.text("from", required=True), table.text("to", required=True))
    return pd.DataFrame(
        {
            "from": pd.Series(tails, dtype=object),
            "to": pd.Series(heads, dtype=object),
            "minutes": table.numbers("minutes", high=MOST_MINUTES),
            "km": table.numbers("length_km", high=100_000),
            "kmh": table.numbers("speed_kmh"),
            "two_way": table.flags("two_way", two_way)
            if settings.two_way is None
            else settings.two_way,
            "shape": pd.Series(shapes, dtype=object) if shapes else None,
            "place": [table.place(row) for row in range(len(table))],
        }
    )


def node_frame(table: Table) -> pd.DataFrame:
    """`Roads.nodes` from a table."""
    table.require("lon")
    table.require("lat")
    return pd.DataFrame(points(table), columns=["lon", "lat"], index=table.ids("id"))


def points(table: Table, lon: str = "lon", lat: str = "lat") -> Floats:
    """Two columns as rows of lon and lat; NaN where empty."""
    return np.column_stack(
        [table.numbers(lon, low=-180, high=180), table.numbers(lat, low=-90, high=90)]
    )


def no_nodes() -> pd.DataFrame:
    return pd.DataFrame({"lon": [], "lat": []})
