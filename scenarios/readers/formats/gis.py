"""Shapefiles, GeoPackages, geodatabases, SQLite, KML and their kin, through GDAL."""

import glob
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...errors import Findings
from ...limits import within_limit
from ..conventions.columns import Columns
from ..input_file import InputFile, layer_question
from ..sheet import Sheet
from .geojson import refuse_a_first_page
from .text import encoding_of, extra, read_text, unreadable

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


def read_gis(source: InputFile, wanted: Columns, findings: Findings) -> Sheet:
    """The layer of that name, or else the only one that could be the wanted table.

    The folders of a KML file are read as one.
    """
    path, layer, encoding = source.path, source.keys.layer, source.keys.encoding
    pyogrio = extra("pyogrio", path)
    ending = path.suffix.lower()
    if ending == ".shp":
        findings.files += map(path.with_suffix, (".dbf", ".shx", ".prj", ".cpg"))
    way_out = "Export it again, and keep a Shapefile's .shx, .dbf and .prj beside it."
    if ending.endswith("json"):  # Esri's own kind
        refuse_a_first_page(source, read_text(path, encoding))
    with unreadable(path, "GIS data", way_out), _as_gdal_takes_it(path) as file:
        layers = dict(pyogrio.list_layers(file).tolist())
        chosen = (
            [layer] if layer else list(layers) if ending == ".kml" else _fitting(layers, wanted)
        )
        if not chosen or chosen[0] not in layers or (len(chosen) > 1 and ending != ".kml"):
            raise layer_question(source, "its layers are", list(layers))
        if ending == ".shp" and encoding is None:
            encoding = _encoding_of(file, pyogrio)
        frames, shapes, systems = zip(
            *(_layer(file, pyogrio, name, encoding) for name in chosen), strict=True
        )
    frame = pd.concat(frames) if len(frames) > 1 else frames[0]
    frame = frame.drop(columns=_KML_STYLE if ending == ".kml" else [], errors="ignore")
    geometries = (
        None if shapes[0] is None else shapely.from_wkb(np.concatenate(shapes), on_invalid="ignore")
    )
    frame.index = range(1, len(frame) + 1)
    return Sheet(path.name, frame, "feature", geometries=geometries, crs=systems[0])


@contextmanager
def _as_gdal_takes_it(path: Path) -> Iterator[Path]:
    """pyogrio takes a "!" for the start of a path inside an archive, so such a file is copied."""
    if "!" not in str(path):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        for own in path.parent.glob(f"{glob.escape(path.stem)}*"):
            if own.stem == path.stem:
                copy = shutil.copytree if own.is_dir() else shutil.copyfile
                copy(own, Path(folder, own.name.replace("!", "_")))
        yield Path(folder, path.name.replace("!", "_"))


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
    info = pyogrio.read_info(path, name)
    within_limit(path.name, info["features"], "rows")
    about, keys, shapes, values = pyogrio.raw.read(
        path, name, encoding, force_2d=True, datetime_as_string=True, return_fids=True
    )
    primary_key = {info["fid_column"]: keys} if info["fid_column"] else {}
    fields = primary_key | dict(zip(about["fields"], values, strict=True))
    return pd.DataFrame(fields, range(len(keys))), shapes, about["crs"]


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
    return encoding_of("\n".join(sorted(texts)).encode("latin-1"))
