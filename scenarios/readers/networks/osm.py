"""The roads of an OpenStreetMap extract that a heavy truck may drive."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any

import pandas as pd
import shapely

from ...errors import Findings, InputError, counted, listing
from ...settings import NetworkSettings
from ..conventions import osm
from ..conventions.columns import fold
from ..formats.osm import Element, Extract, read_extract
from ..input_file import InputFile
from .rest_areas import is_parking, rest_areas
from .roads import Roads, Units, link_frame, road_called
from .tags import access_of, passage


def read_osm(source: InputFile, settings: NetworkSettings, findings: Findings) -> Roads:
    path = source.path
    if source.keys.where:
        raise InputError(
            f"{path.name}: it has no rows for where to choose. Set network.road_classes."
        )
    classes = road_classes(settings)
    others = set()

    def is_road(element: Element) -> bool:
        tags = element.tags
        return (
            element.kind == "way" and tags.get("highway") in classes and tags.get("area") != "yes"
        )

    def wanted(element: Element) -> bool:
        if element.kind == "way" and element.tags.get("highway") not in (None, *osm.REST_AREAS):
            others.add(element.tags["highway"])
        return is_road(element) or is_parking(element) or _is_barrier(element) or _is_ferry(element)

    extract = read_extract(path, ("highway", "amenity", "barrier", "route"), wanted)
    ways = list(filter(is_road, extract.elements))
    if missing := {node for way in ways for node in way.parts} - set(extract.spots):
        lacking = counted(len(missing), "node")
        findings.note(path.name, f"its roads are cut at {lacking} that it does not hold")
    gaps = missing | {element.id for element in extract.elements if _is_barrier(element)}
    stretches = [(way, nodes) for way in ways for nodes in _stretches(way, gaps)]
    if not stretches:
        raise InputError(
            f"{path.name}: it has no roads of the classes {listing(settings.road_classes)}. "
            f"Choose network.road_classes from: {listing(sorted(others), 15) or 'none'}."
        )
    on_roads = {node for _, nodes in stretches for node in nodes}
    ferries = [
        (way, nodes)
        for way in filter(_is_ferry, extract.elements)
        for nodes in _stretches(way, set(way.parts) - extract.spots.keys())
        if len(on_roads.intersection(nodes)) > 1
    ]
    if ferries:
        ways_named = listing([way.id for way, _ in ferries], 3)
        findings.note(path.name, f"a trip with no other way takes a ferry (way {ways_named})")
    stretches += ferries
    uses = Counter(node for _, nodes in stretches for node in nodes)
    links = [
        link for way, nodes in stretches for link in _links(way, nodes, uses, extract, path.name)
    ]
    return Roads(
        path.name,
        link_frame(pd.DataFrame(links)),
        units=Units(speed="kmh"),
        has_car_speeds=True,
        sites=rest_areas(extract),
        source=source,
    )


def road_classes(settings: NetworkSettings) -> set[str]:
    return {name + ramp for name in settings.road_classes for ramp in ("", "_link")}


def _is_ferry(element: Element) -> bool:
    is_ferry = element.kind == "way" and element.tags.get("route") == "ferry"
    return is_ferry and not access_of(element.tags) & osm.NO_ACCESS


def _is_barrier(element: Element) -> bool:
    if element.kind != "node" or "barrier" not in element.tags:
        return False
    access = access_of(element.tags)
    return bool(access & osm.NO_ACCESS) or (not access and element.tags["barrier"] in osm.BARRIERS)


def _stretches(way: Element, gaps: set[int]) -> Iterator[list[int]]:
    for is_gap, group in groupby(way.parts, gaps.__contains__):
        if not is_gap and len(nodes := list(group)) > 1:
            yield nodes


def _links(
    way: Element, nodes: list[int], uses: Counter[int], extract: Extract, name: str
) -> Iterator[dict[str, Any]]:
    """A stretch cut at each node that it shares."""
    allowed = passage({fold(key): value for key, value in way.tags.items()})._asdict()
    if _is_ferry(way):
        allowed |= {"local": True, "speed": osm.FERRY_KMH, "back_speed": osm.FERRY_KMH}
    cuts = [0, *(at for at in range(1, len(nodes) - 1) if uses[nodes[at]] > 1), len(nodes) - 1]
    for first, last in pairwise(cuts):
        yield allowed | {
            "from": str(nodes[first]),
            "to": str(nodes[last]),
            "shape": shapely.LineString([extract.spots[n] for n in nodes[first : last + 1]]),
            "place": f"{name}, way {way.id}",
            "road": road_called(way.tags.get("ref", ""), way.tags.get("name", "")),
        }
