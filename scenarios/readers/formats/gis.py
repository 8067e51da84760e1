"""Shapefiles, GeoPackages, geodatabases, SQLite, KML and their kin, through GDAL."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...errors import Findings, InputError, listing
from ..columns import Columns
from ..limits import within_limit
from ..sheet import Sheet
from .text import detect_encoding, extra, unreadable

_KML_STYLE = [
    "timestamp",
    "begin",
    "end",
    "altitudeMode",
    "tessellate",
    "extrude",
    "visibility",
    "drawOrder",
    "icon",
]


def read_gis(
    path: Path, wanted: Columns, encoding: str | None, layer: str | None, findings: Findings
) -> Sheet:
    """The layer of that name, or else the only one that could be the wanted table.

    The folders of a KML file are read as one.
    """
    pyogrio, ending = extra("pyogrio", path), path.suffix.lower()
    if ending == ".shp":
        findings.files += map(path.with_suffix, (".dbf", ".shx", ".prj", ".cpg"))
    way_out = "Export it again, and keep a Shapefile's .shx, .dbf and .prj beside it."
    with unreadable(path, "GIS data", way_out):
        layers = dict(pyogrio.list_layers(path).tolist())
        chosen = (
            [layer] if layer else list(layers) if ending == ".kml" else _fitting(layers, wanted)
        )
        if not chosen or chosen[0] not in layers or (len(chosen) > 1 and ending != ".kml"):
            raise InputError(
                f"{path.name}: its layers are {listing(list(layers), 30)}. Name one with layer "
                '= "...".'
            )
        if ending == ".shp" and encoding is None:
            encoding = _encoding_of(path, pyogrio)
        frames, shapes, systems = zip(
            *(_layer(path, pyogrio, name, encoding) for name in chosen), strict=True
        )
    frame = pd.concat(frames) if len(frames) > 1 else frames[0]
    frame = frame.drop(columns=_KML_STYLE if ending == ".kml" else [], errors="ignore")
    geometries = None if shapes[0] is None else shapely.from_wkb(np.concatenate(shapes))
    frame.index = range(1, len(frame) + 1)
    return Sheet(path.name, frame, "feature", geometries=geometries, crs=systems[0])


def _fitting(layers: dict[str, Any], wanted: Columns) -> list[str]:
    """By their geometry, and then by their names."""
    shapes = {"trucks": "", "minutes": "Line", "zone_id": "Polygon"}  # counts may be any
    shape = next((own for column, own in shapes.items() if column in wanted.headers), "Point")
    fitting = [name for name, kind in layers.items() if shape in str(kind)] or list(layers)
    if "origin" in wanted.headers and (called := list(filter(wanted.would_be_called, layers))):
        return called
    return fitting if len(fitting) == 1 else list(filter(wanted.would_be_called, fitting))


def _layer(
    path: Path, pyogrio: Any, name: str, encoding: str | None
) -> tuple[pd.DataFrame, Any, Any]:
    within_limit(path.name, pyogrio.read_info(path, name)["features"], "rows")
    about, _, shapes, values = pyogrio.raw.read(
        path, name, encoding, force_2d=True, datetime_as_string=True
    )
    rows = range(len(values[0] if shapes is None else shapes))
    return pd.DataFrame(dict(zip(about["fields"], values, strict=True)), rows), shapes, about["crs"]


def _encoding_of(path: Path, pyogrio: Any) -> str | None:
    """Of a Shapefile that has no .cpg file, unless its table names a code page."""
    tables = [
        table for table in (path.with_suffix(".dbf"), path.with_suffix(".DBF")) if table.exists()
    ]
    if not tables or any(path.with_suffix(ending).exists() for ending in (".cpg", ".CPG")):
        return None
    with tables[0].open("rb") as file:
        if file.read(30)[29] not in (0, 0x57):  # none, or whatever the writer's machine used
            return None
    frame = _layer(path, pyogrio, path.stem, "ISO-8859-1")[0]
    texts = {text for text in [*frame, *frame.to_numpy().ravel()] if isinstance(text, str)}
    return detect_encoding("\n".join(sorted(texts)).encode("latin-1"), path.name)
