"""What every network reader hands to the network builder."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..conventions.directions import UNSTATED
from ..conventions.words import MISSING

_UNLESS_STATED = dict.fromkeys(
    ("time", "length", "speed", "back_time", "back_speed", "truck_kmh", "from_level", "to_level"),
    np.nan,
) | {"way": UNSTATED, "local": False, "connector": False, "road": ""}


class Units(NamedTuple):
    """None where the unit is not known."""

    length: str | None = None
    time: str | None = None
    speed: str | None = None


@dataclass(frozen=True, eq=False)
class Nodes:
    """What a file says of its nodes, by id."""

    lonlat: pd.DataFrame = field(default_factory=lambda: pd.DataFrame({"lon": [], "lat": []}))
    maybe_plane: bool = False  # they are bare x and y that would do as degrees
    names: dict[str, str] = field(default_factory=dict)
    zones: dict[str, str] = field(default_factory=dict)  # the zone that each lies in
    centroids: frozenset[str] = frozenset()  # where routes only start or end


@dataclass(frozen=True, eq=False)
class Roads:
    """A network as its file states it.

    `links` has `from`, `to`, `shape` (a Shapely line in lon and lat, or None), `place` (for
    messages), and the columns of `link_frame`.
    """

    name: str
    links: pd.DataFrame
    nodes: Nodes = field(default_factory=Nodes)
    units: Units = field(default_factory=Units)
    has_car_speeds: bool = False
    sites: pd.DataFrame | None = None  # rest areas that the file maps


def link_frame(stated: pd.DataFrame) -> pd.DataFrame:
    """Links with all their columns.

    `time`, `length` and `speed` are in the file's units. `back_time` and `back_speed` hold from
    `to` to `from`, where that differs. `way`, `truck_kmh` and `local` are as in `Passage`.
    `from_level` and `to_level` keep apart lines that end at one point, as a bridge does.
    """
    blank = {c: value for c, value in _UNLESS_STATED.items() if c not in stated}
    return pd.concat([stated, pd.DataFrame(blank, stated.index)], axis=1)


def road_called(*texts: str) -> str:
    """The first of these that says anything. Of a list, such as "A1;E15", its first road."""
    names = (re.sub(r"^\[['\"](.*?)['\"].*|;.*", r"\1", text).strip() for text in texts)
    name = next((name for name in names if name.casefold() not in {"", *MISSING}), "")
    return f"Road {name}" if name.isdecimal() else name
