"""The rest areas that OpenStreetMap maps: each once, with its truck bays."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from ..conventions import osm
from ..conventions.columns import fold
from ..formats.osm import Element, Extract
from .tags import Tags, access_of

_BESIDE_DEGREES = 0.0015  # a car park this near a bare point is its own; more takes a neighbour's


class _Place(NamedTuple):
    id: str
    tags: dict[str, str]
    middle: tuple[float, float]
    shape: Any


def is_parking(element: Element) -> bool:
    tags = element.tags
    return tags.get("highway") in osm.REST_AREAS or tags.get("amenity") == "parking"


def rest_areas(extract: Extract) -> pd.DataFrame | None:
    """A sites table. A place with no room for trucks is no site."""
    places = [place for e in extract.elements if is_parking(e) and (place := _place(e, extract))]
    areas = _each_once([p for p in places if p.tags.get("highway") in osm.REST_AREAS])
    parks = _each_once([p for p in places if p.tags.get("highway") not in osm.REST_AREAS])
    if not areas:
        return None
    inside: list[list[int | None]] = [[] for _ in areas]
    tree = shapely.STRtree([area.shape for area in areas])
    for park in parks:
        for at in tree.query_nearest(park.shape, _BESIDE_DEGREES, all_matches=False):
            if not areas[at].shape.area or areas[at].shape.intersects(shapely.centroid(park.shape)):
                inside[at].append(_bays(park.tags))
    rows = [
        (area.id, area.tags.get("name", ""), *area.middle, bays, True)
        for area, own in zip(areas, inside, strict=True)
        if (bays := _total(_bays(area.tags), own)) != 0
    ]
    header = ["id", "name", "lon", "lat", "capacity", "existing"]
    return pd.DataFrame(rows, columns=header, dtype=object) if rows else None


def _place(element: Element, extract: Extract) -> _Place | None:
    rings = [element.parts]
    if element.kind == "relation":
        rings = [extract.ways.get(way, []) for way in element.parts]
    spots = [extract.spots[node] for ring in rings for node in ring if node in extract.spots]
    if not spots:
        return None
    closed = len(rings) == 1 and len(spots) > 3 and spots[0] == spots[-1]
    shape = (
        shapely.make_valid(shapely.Polygon(spots))
        if closed
        else shapely.MultiPoint(spots).convex_hull
    )
    tags = {fold(key): value for key, value in element.tags.items()}
    return _Place(f"{element.kind}/{element.id}", tags, tuple(np.mean(spots, axis=0)), shape)


def _each_once(places: list[_Place]) -> list[_Place]:
    """What lies inside an outline is the same place, and only adds the tags that that lacks."""
    shapes = np.array([place.shape for place in places], dtype=object)
    tree, sizes = shapely.STRtree(shapes), shapely.area(shapes)
    inner, outer = tree.query(shapely.point_on_surface(shapes), "intersects")
    kept = dict(enumerate(places))
    for small, large in sorted(zip(inner, outer, strict=True), key=lambda pair: sizes[pair[1]]):
        if (sizes[small], small) < (sizes[large], large) and small in kept and large in kept:
            kept[large] = kept[large]._replace(tags=kept.pop(small).tags | kept[large].tags)
    return list(kept.values())


def _bays(tags: Tags) -> int | None:
    """None where the tags do not say."""
    stated = next((tags[key] for key in osm.BAY_KEYS if key in tags), "")
    if not stated and _for_trucks_only(tags):
        stated = tags.get("capacity", "")
    if number := re.search(r"\d{1,5}", stated):
        return int(number[0])
    return 0 if stated == "no" or access_of(tags) & osm.NO_ACCESS else None


def _for_trucks_only(tags: Tags) -> bool:
    if "no" in (tags.get("access"), tags.get("motorcar")):
        return not access_of(tags) & osm.NO_ACCESS
    return tags.get("access") == "hgv" or (
        tags.get("hgv") in osm.FOR_TRUCKS_ONLY and tags.get("motorcar") != "designated"
    )


def _total(own: int | None, parks: list[int | None]) -> int | None:
    if own is not None or not parks:
        return own
    return sum(filter(None, parks)) or (None if None in parks else 0)
