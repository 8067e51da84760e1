"""What every network reader hands to the network builder."""

import re
from collections import ChainMap
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...errors import InputError, listing
from ..conventions.directions import UNSTATED
from ..conventions.words import MISSING
from ..input_file import InputFile

_UNLESS_STATED = (
    dict.fromkeys(
        (
            "time",
            "length",
            "speed",
            "back_time",
            "back_speed",
            "truck_kmh",
            "from_level",
            "to_level",
        ),
        np.nan,
    )
    | {"from_milepost": np.nan, "to_milepost": np.nan}
    | {"way": UNSTATED, "local": False, "connector": False, "road": ""}
)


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
    source: InputFile = field(default_factory=InputFile)
    is_of_segments: bool = False  # a federal segment file, which leaves out the ramps


def merged(parts: Sequence[Roads]) -> Roads:
    """The roads of a list of files. Nodes with the same id are the same node."""
    if len(parts) == 1:
        return parts[0]
    name = listing([part.name for part in parts], 3)
    if len({bool((part.links["from"] == "").all()) for part in parts}) > 1:
        raise InputError(f"{name}: only some of them name their nodes. Give all the same form.")
    units = {}
    for quantity in Units._fields:
        own = {
            getattr(part.units, quantity) for part in parts if part.links[quantity].notna().any()
        }
        if len(own) > 1:
            raise InputError(f"{name}: they differ in their unit of {quantity}. Give all the same.")
        units[quantity] = next(iter(own), None)
    nodes = [part.nodes for part in parts]
    mapped = [part.sites for part in parts if part.sites is not None]
    return Roads(
        name,
        pd.concat([part.links for part in parts], ignore_index=True),
        Nodes(
            pd.concat([own.lonlat for own in nodes]),
            any(own.maybe_plane for own in nodes),
            dict(ChainMap(*(own.names for own in nodes))),
            dict(ChainMap(*(own.zones for own in nodes))),
            frozenset().union(*(own.centroids for own in nodes)),
        ),
        Units(**units),
        any(part.has_car_speeds for part in parts),
        pd.concat(mapped).drop_duplicates("id") if mapped else None,
        parts[0].source,
        any(part.is_of_segments for part in parts),
    )


def link_frame(stated: pd.DataFrame) -> pd.DataFrame:
    """Links with all their columns.

    `time`, `length` and `speed` are in the file's units. `back_time` and `back_speed` hold from
    `to` to `from`, where that differs. `way`, `truck_kmh` and `local` are as in `Passage`.
    `from_level` and `to_level` keep apart lines that end at one point, as a bridge does.
    """
    blank = {c: value for c, value in _UNLESS_STATED.items() if c not in stated}
    return pd.concat([stated, pd.DataFrame(blank, stated.index)], axis=1)


def road_called(*texts: str) -> str:
    """The first of these that says anything. Of a list, such as "A1;E15", its first road.

    A bare number takes its prefix from a name that has one, as "65" does from "I-65 S".
    """
    names = [re.sub(r"^\[['\"](.*?)['\"].*|;.*", r"\1", text).strip() for text in texts]
    name = next((name for name in names if name.casefold() not in {"", *MISSING}), "")
    if not name.isdecimal():
        return name
    signed = re.search(rf"\b[A-Z]{{1,3}}[- ]?{name}\b", " ".join(names[1:]))
    return signed[0] if signed else f"Road {name}"
