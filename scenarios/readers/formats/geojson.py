"""JSON, and GeoJSON with its sequences and the `crs` member of the older specification."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry import shape

from ...errors import InputError
from ..conventions.columns import Columns
from ..input_file import InputFile
from ..sheet import Sheet
from .records import flattened, frame_of, records_in
from .text import read_text, unreadable

_MORE_FOLLOWS = re.compile(r'"exceededTransferLimit"\s*:\s*true')
_TOTALS = re.compile(r'"(numberMatched|numberReturned)"\s*:\s*(\d{1,12})')


def read_json(source: InputFile, wanted: Columns) -> Sheet:
    """A collection of features, a feature on each line, or records of any other kind."""
    path = source.path
    text = read_text(path, source.keys.encoding)
    refuse_a_first_page(source, text)
    with unreadable(path, "JSON", "Export the file again."):
        document = _parsed(text)
        if isinstance(document, dict) and document.get("type") == "Feature":
            document = [document]
        if isinstance(document, list) and document and _is_feature(document[0]):
            document = {"features": document}
        if isinstance(document, dict) and isinstance(document.get("features"), list):
            return _features(path, document)
        frame = records_in(document, wanted, path.name)
    if frame is None or (isinstance(document, dict) and not wanted.locate(frame.columns)):
        raise InputError(
            f"{path.name}: it has no GeoJSON features, and no records with known names. "
            "Export a GeoJSON FeatureCollection, or a table as CSV."
        )
    return Sheet(path.name, frame, "record")


def refuse_a_first_page(source: InputFile, text: str) -> None:
    """ArcGIS and WFS servers send only so many features at once, and say so in the file."""
    totals = {name: int(count) for name, count in _TOTALS.findall(text)}
    is_short = totals.get("numberReturned", np.inf) < totals.get("numberMatched", 0)
    # Every page of WFS says so, but only a page of ArcGIS that has another after it.
    if (_MORE_FOLLOWS.search(text) and not source.is_followed) or (
        is_short and not source.is_listed
    ):
        raise InputError(
            f"{source.path.name}: this download was cut short by the server's limit of features. "
            f"Export the whole layer, or list the files of all its pages as {source.key}."
        )


def _parsed(text: str) -> Any:
    text = text.replace("\x1e", "")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return [json.loads(line) for line in text.split("\n") if line.strip()]


def _is_feature(item: Any) -> bool:
    return isinstance(item, dict) and "properties" in item


def _features(path: Path, document: dict[str, Any]) -> Sheet:
    features = document["features"]
    if "spatialReference" in document:
        raise InputError(f"{path.name}: it has no GeoJSON features. Export it as GeoJSON.")
    properties = []
    geometries = np.full(len(features), None)
    for number, feature in enumerate(features, 1):
        place = f"{path.name}, feature {number}"
        with unreadable(place, "a feature", "Repair or remove it."):
            own = dict(feature.get("properties") or {})
            own |= own.pop("tags") if isinstance(own.get("tags"), dict) else {}
            own = flattened(own, place)
            properties.append({"id": feature["id"]} | own if "id" in feature else own)
            geometries[number - 1] = _shape(feature.get("geometry"))
    with unreadable(path, "GeoJSON with a named crs", "Remove its crs member, and set crs."):
        crs = document["crs"]["properties"]["name"] if document.get("crs") else None
    drawn = geometries if any(geometry is not None for geometry in geometries) else None
    return Sheet(path.name, frame_of(properties, path.name), "feature", geometries=drawn, crs=crs)


def _shape(geometry: Any) -> Any:
    if not geometry:
        return None
    if "coordinates" in geometry:
        geometry = geometry | {"coordinates": _flat(geometry["coordinates"])}
    if geometry.get("type") == "LineString" and len(geometry["coordinates"]) == 1:
        return None  # as GDAL's formats give such a line
    return shape(geometry)


def _flat(coordinates: list[Any]) -> list[Any]:
    """Without heights and measures."""
    if coordinates and isinstance(coordinates[0], list):
        return [_flat(part) for part in coordinates]
    return coordinates[:2]
