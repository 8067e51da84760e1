"""The networks of MATSim, SUMO and Visum, each as a table of links and one of nodes."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import pandas as pd

from ...errors import Findings, InputError
from ...settings import NetworkSettings
from ..conventions.columns import words_of
from ..conventions.directions import FORTH
from ..conventions.headers import LINK_COLUMNS, NODE_COLUMNS
from ..conventions.words import INFINITE, TRUCK_KINDS, TRUCKS
from ..filters import filtered
from ..formats.kinds import FileKind
from ..formats.text import unreadable
from ..formats.xml import elements
from ..input_file import InputFile
from ..sheet import Sheet
from .nodes import nodes_of
from .roads import Nodes, Roads, Units
from .tables import roads_of_sheet
from .visum import visum_sheets

SIMULATORS = FileKind.MATSIM, FileKind.SUMO, FileKind.VISUM
_SUMO_TRUCKS = {"truck", "trailer", "all"}


def read_simulated(
    source: InputFile, kind: FileKind, settings: NetworkSettings, findings: Findings
) -> Roads:
    """Each of the three lists both directions of a road as links of their own."""
    path = source.path
    if kind is FileKind.VISUM:
        links, nodes = visum_sheets(source, findings)
    else:
        name, read = ("MATSim", _matsim) if kind is FileKind.MATSIM else ("SUMO", _sumo)
        with unreadable(path, f"a {name} network", "Export it again."):
            links, nodes = read(path)
        if links.frame.empty:
            raise InputError(f"{path.name}: it has no {name} links. Convert it to CSV or GeoJSON.")
        findings.note(path.name, f"a {name} network, in metres and metres a second")
    known = Nodes()
    if nodes is not None and len(nodes.frame):
        known = nodes_of(nodes.table(NODE_COLUMNS, findings, source))
    units = Units() if kind is FileKind.VISUM else Units("m", "s", "ms")
    links = filtered(links, LINK_COLUMNS, source, findings)
    roads = roads_of_sheet(links, source, known, settings, findings, FORTH, units)
    return replace(roads, has_car_speeds=True)


def _matsim(path: Path) -> tuple[Sheet, Sheet]:
    links = []
    nodes = []
    crs = None
    for element in elements(path, ("node", "link", "attribute")):
        if element.tag == "link":
            links.append(_matsim_link(element.attrib))
        elif element.tag == "node":
            nodes.append({key: element.get(key) for key in ("id", "x", "y")})
        elif element.get("name") == "coordinateReferenceSystem" and element.text != "Atlantis":
            crs = element.text
    return _sheet(path, links, "link"), _sheet(path, nodes, "node", crs)


def _matsim_link(stated: Mapping[str, str]) -> dict[str, Any]:
    """`modes` lists all that may use it, and is "car" if absent. A speed may be infinite."""
    link: dict[str, Any] = dict(stated)
    modes = set(words_of(link.pop("modes", "car")))
    if link.get("freespeed", "").casefold() in INFINITE:
        link["freespeed"] = ""
    return link | {"trucks_allowed": bool(modes & (TRUCKS | TRUCK_KINDS | {"car"}))}


def _sumo(path: Path) -> tuple[Sheet, Sheet]:
    links = []
    nodes = []
    crs = None
    east = 0.0
    north = 0.0
    for element in elements(path, ("location", "edge", "junction")):
        own = element.attrib
        if element.tag == "location" and len(own.get("projParameter", "!")) > 1:
            crs = own["projParameter"]
            (east, north) = map(float, own["netOffset"].split(",")[:2])
        elif element.tag == "edge" and own.get("function", "normal") == "normal":
            links.append(_sumo_link(element))
        elif element.tag == "junction" and own.get("type") != "internal":
            nodes.append(
                {"id": own["id"], "x": float(own["x"]) - east, "y": float(own["y"]) - north}
            )
    return _sheet(path, links, "edge"), _sheet(path, nodes, "junction", crs)


def _sumo_link(edge: Element) -> dict[str, Any]:
    def is_open(lane: Element) -> bool:
        allowed, barred = (set(lane.get(key, "").split()) for key in ("allow", "disallow"))
        return bool(allowed & _SUMO_TRUCKS) if allowed else not barred & {"truck", "all"}

    lanes = edge.findall("lane")
    lane = max(lanes, key=lambda own: (is_open(own), float(own.attrib["speed"])))
    named = {key: edge.get(key) for key in ("id", "from", "to", "name", "type")}
    measured = {key: lane.attrib[key] for key in ("length", "speed")}
    return named | measured | {"trucks_allowed": is_open(lane)}


def _sheet(path: Path, rows: list[Any], row_word: str, crs: str | None = None) -> Sheet:
    def label(row: Mapping[str, Any], number: int) -> str:
        return row.get("id") or str(number)

    labels = [label(row, number) for number, row in enumerate(rows, 1)]
    return Sheet(path.name, pd.DataFrame(rows, labels, dtype=object), row_word, crs=crs)
