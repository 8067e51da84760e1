"""Parquet and GeoParquet."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...limits import within_limit
from ..coordinates import shape_from
from ..sheet import Sheet
from .text import extra, unreadable


def read_parquet(path: Path) -> Sheet:
    parquet = extra("pyarrow.parquet", path, "parquet")
    with unreadable(path, "Parquet", "Export it again."), parquet.ParquetFile(path) as file:
        within_limit(path.name, file.metadata.num_rows, "rows")
        within_limit(path.name, file.metadata.num_rows * file.metadata.num_columns, "cells")
        table = file.read()
        columns = {name: table[name].to_pylist() for name in table.column_names}
        name, crs = _geometry_of(path, table.schema.metadata or {}, columns)
        shapes = [shape_from(cell) if cell else None for cell in columns.pop(name, [])]
    frame = pd.DataFrame(columns, range(1, table.num_rows + 1), dtype=object)
    geometries = np.array(shapes, dtype=object) if shapes else None
    return Sheet(path.name, frame, "row", geometries=geometries, crs=crs)


def _geometry_of(
    path: Path, metadata: dict[bytes, bytes], columns: dict[str, list[Any]]
) -> tuple[str, str | None]:
    """The column of geometries, or "", and their coordinate system. Without one it is degrees."""
    if b"geo" not in metadata:
        is_binary = any(isinstance(cell, bytes) for cell in columns.get("geometry", ()))
        return "geometry" if is_binary else "", None
    geo = json.loads(metadata[b"geo"])
    about = geo["columns"][geo["primary_column"]]
    if about["encoding"] != "WKB":
        raise InputError(f"{path.name}: its geometry is GeoArrow. Export it with WKB geometry.")
    crs = about.get("crs")
    return geo["primary_column"], json.dumps(crs) if isinstance(crs, dict) else crs
