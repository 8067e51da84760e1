"""OpenStreetMap as PBF, XML or Overpass's JSON, in any order of its elements."""

import json
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from .kinds import FileKind, kind_of
from .text import extra, read_text, unreadable
from .xml import elements as xml_elements

LonLat = tuple[float, float]

# Osmium's filter is quick, but takes a block of memory for each range of ids that it holds. It is
# used where that is at most so many times the file. Less makes large files slow.
_IDS_OF_A_BLOCK, _BLOCK_BYTES, _TIMES_THE_FILE = 1 << 25, 1 << 22, 50


class Element(NamedTuple):
    kind: str  # node, way or relation
    id: int
    tags: Mapping[str, str]
    parts: list[int]  # the nodes of a way, the outer ways of a relation, or a node itself
    spots: dict[int, LonLat]  # of those nodes that it places itself


class Extract(NamedTuple):
    elements: list[Element]
    ways: dict[int, list[int]]  # the nodes of the relations' ways
    spots: dict[int, LonLat]


def read_extract(path: Path, keys: Collection[str], wanted: Callable[[Element], bool]) -> Extract:
    """The wanted elements among those with one of these keys, and all that they refer to."""
    read = {FileKind.OSM_PBF: _pbf, FileKind.OSM_JSON: _json}.get(kind_of(path), _xml)
    with unreadable(path, "OpenStreetMap data", "Download the extract again."):
        found = {(e.kind, e.id): e for e in read(path, keys, "", ()) if wanted(e)}
        elements = list(found.values())
        outer = {way for e in elements if e.kind == "relation" for way in e.parts}
        ways = list(read(path, (), "way", outer)) if outer else []
        spots = {node: spot for e in [*elements, *ways] for node, spot in e.spots.items()}
        nodes = {node for e in [*elements, *ways] if e.kind == "way" for node in e.parts}
        for node in read(path, (), "node", nodes - set(spots)):
            spots |= node.spots
    return Extract(elements, {way.id: way.parts for way in ways}, spots)


def _pbf(path: Path, keys: Collection[str], kind: str, ids: Collection[int]) -> Iterator[Element]:
    """Like the other two, the elements that have one of `keys`, or else are of a kind and id."""
    osmium = extra("osmium", path)
    kinds = {"node": osmium.osm.NODE, "way": osmium.osm.WAY}.get(kind, osmium.osm.OBJECT)
    things = osmium.FileProcessor(osmium.io.File(str(path), "pbf"), kinds)
    if keys:
        things.with_filter(osmium.filter.KeyFilter(*keys))
    elif min(ids, default=0) >= 0 and _filter_bytes(ids) <= _TIMES_THE_FILE * path.stat().st_size:
        things.with_filter(osmium.filter.IdFilter(ids))
    for thing in things:
        if not keys and thing.id not in ids:
            continue
        tags = dict(thing.tags) if keys else {}
        if thing.is_node():
            yield Element("node", thing.id, tags, [thing.id], {thing.id: (thing.lon, thing.lat)})
        elif thing.is_way():
            spots = {n.ref: (n.lon, n.lat) for n in thing.nodes if n.location.valid()}
            yield Element("way", thing.id, tags, [node.ref for node in thing.nodes], spots)
        else:
            outer = [m.ref for m in thing.members if m.type == "w" and m.role != "inner"]
            yield Element("relation", thing.id, tags, outer, {})


def _filter_bytes(ids: Collection[int]) -> int:
    return _BLOCK_BYTES * len({number // _IDS_OF_A_BLOCK for number in ids})


def _xml(path: Path, keys: Collection[str], kind: str, ids: Collection[int]) -> Iterator[Element]:
    """Not through osmium, which keeps what JOSM has marked as deleted."""
    for item in xml_elements(path, ("node", "way", "relation")):
        if item.get("action") == "delete" or item.get("visible") == "false":
            continue
        tags = {tag.attrib["k"]: tag.attrib["v"] for tag in item.iter("tag")}
        if any(key in tags for key in keys) or (item.tag == kind and int(item.attrib["id"]) in ids):
            parts = [part.attrib for part in item if part.tag in ("nd", "member")]
            yield _element(item.tag, item.attrib, tags, parts)


def _json(path: Path, keys: Collection[str], kind: str, ids: Collection[int]) -> Iterator[Element]:
    for item in json.loads(read_text(path))["elements"]:
        tags = item.get("tags", {})
        if any(key in tags for key in keys) or (item["type"] == kind and item["id"] in ids):
            nodes = item.get("nodes", [])
            places = item.get("geometry") or [None] * len(nodes)
            parts = [{"ref": ref} | (place or {}) for ref, place in zip(nodes, places, strict=True)]
            yield _element(item["type"], item, tags, parts or item.get("members", []))


def _element(
    kind: str, own: Mapping[str, Any], tags: dict[str, str], parts: list[dict[str, Any]]
) -> Element:
    if kind == "node":
        parts = [{"ref": own["id"], **own}]
    elif kind == "relation":
        parts = [part for part in parts if part["type"] == "way" and part.get("role") != "inner"]
    spots = {int(p["ref"]): (float(p["lon"]), float(p["lat"])) for p in parts if "lon" in p}
    return Element(kind, int(own["id"]), tags, [int(part["ref"]) for part in parts], spots)
