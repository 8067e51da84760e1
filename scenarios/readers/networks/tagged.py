"""Layers and graphs that were made from OpenStreetMap, and have its tags as columns."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...settings import NetworkSettings
from ..conventions import osm
from ..conventions.columns import fold
from ..conventions.directions import BACK, BOTH, CLOSED, FORTH
from ..conventions.units import SPEED
from ..conventions.words import MISSING
from ..sheet import Sheet
from ..table import Table, text_of
from .osm import road_classes
from .roads import Roads, road_called
from .tags import Passage, passage, values_of

_CLASS = "highway", "fclass"
_KEYS = re.compile(
    "|".join(
        [
            *_CLASS,
            *osm.ACCESS_KEYS,
            *osm.LEAST_LIMITS,
            "maxspeed",
            "oneway_",
            "junction",
            "reversed",
            "other_tags",
        ]
    )
)
_HSTORE = re.compile(r'"([^"]+)"=>"((?:[^"\\]|\\.)*)"')  # how GDAL keeps the tags without a column
_AS_TAG = {BOTH: "no", FORTH: "yes", BACK: "-1"}


def has_tags(sheet: Sheet) -> bool:
    titles = {fold(title): title for title in sheet.frame.columns}
    if titles.keys() & {"maxspeed", "osmid"}:
        return True
    classes = (
        text_of(v) for key in _CLASS if key in titles for v in np.ravel(sheet.frame[titles[key]])
    )
    return any(kind.removesuffix("_link") in osm.ROADS for kind in classes)


def split_tags(sheet: Sheet) -> tuple[pd.Series, Sheet]:
    """Each row's tags, and the sheet without their columns. Geofabrik's class stays as its mark."""
    frame = sheet.frame
    titles = [title for title in frame.columns if _KEYS.match(fold(title))]
    tags = []
    for row in frame[titles].to_numpy().tolist():
        own = {fold(title): text_of(value) for title, value in zip(titles, row, strict=True)}
        own |= {fold(key): value for key, value in _HSTORE.findall(own.pop("other_tags", ""))}
        own["highway"] = own.get("highway") or own.pop("fclass", "")
        tags.append(
            {key: value for key, value in own.items() if value.casefold() not in MISSING - {"none"}}
        )
    rest = frame.drop(columns=[title for title in titles if fold(title) != "fclass"])
    return pd.Series(tags, frame.index, dtype=object), replace(sheet, frame=rest)


def with_tags(roads: Roads, tags: pd.Series, table: Table, settings: NetworkSettings) -> Roads:
    """The roads as a truck may use them. All classes stay, unless the scenario names some."""
    links = roads.links
    classes = road_classes(settings) if "road_classes" in settings.model_fields_set else None
    found = pd.DataFrame(
        [_passage(own, way, classes) for own, way in zip(tags, links["way"], strict=True)],
        links.index,
        list(Passage._fields),
    )
    table.note("OpenStreetMap's tags are read for a heavy truck")
    limited = found["truck_kmh"].notna() | ~(links["speed"] > 0)
    size = SPEED.sizes[roads.units.speed or "kmh"]
    speeds = {
        side: links[side].mask(limited, found[side] / size) for side in ("speed", "back_speed")
    }
    names = [
        road_called(own.get("ref", ""), road) for own, road in zip(tags, links["road"], strict=True)
    ]
    links = links.assign(
        road=names, way=found["way"], truck_kmh=found["truck_kmh"], local=found["local"], **speeds
    )
    units = roads.units._replace(speed=roads.units.speed or "kmh")
    return replace(roads, links=links, units=units, has_car_speeds=True)


def _passage(tags: dict[str, str], way: str, classes: set[str] | None) -> Passage:
    kinds = values_of(tags, "highway")
    if way == CLOSED or (kinds & osm.NOT_ROADS if classes is None else not kinds & classes):
        return Passage(CLOSED, np.nan, np.nan, np.nan, False)
    if tags.get("reversed", "").lower() != "true":
        return passage(tags | ({"oneway": _AS_TAG[way]} if way else {}))
    # OSMnx's edge against the direction of its way, to which the tags refer.
    found = passage(tags | {"oneway": "no"})
    turned = {FORTH: BACK, BACK: FORTH}.get(found.way, found.way)
    if way == FORTH:
        turned = FORTH if turned in (BOTH, FORTH) else CLOSED
    return found._replace(way=turned, speed=found.back_speed, back_speed=found.speed)
