"""GeoJSON (RFC 7946) to properties and geometries."""

import json
from pathlib import Path

import pandas as pd
import shapely
from shapely.geometry import shape

from ..errors import InputError
from .text import read_text


def read_geojson(path: Path, encoding: str | None) -> tuple[pd.DataFrame, list[shapely.Geometry]]:
    """Each feature's properties, numbered from 1, and its geometry or None."""
    try:
        document = json.loads(read_text(path, encoding))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path.name}, line {error.lineno}: this is not valid JSON ({error.msg}). "
            "Export the file again."
        ) from None
    features = document.get("features") if isinstance(document, dict) else None
    if not isinstance(features, list):
        raise InputError(f"{path.name}: it has no features. Export a GeoJSON FeatureCollection.")
    properties, geometries = [], []
    for number, feature in enumerate(features, 1):
        try:
            properties.append(dict(feature.get("properties") or {}))
            geometries.append(shape(feature["geometry"]) if feature["geometry"] else None)
        except (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
            raise InputError(
                f"{path.name}, feature {number}: its geometry or properties are malformed. "
                "Repair or remove it."
            ) from None
    return pd.DataFrame(properties, index=range(1, len(features) + 1), dtype=object), geometries
