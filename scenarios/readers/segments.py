"""The US federal segment files, NPMRDS and HPMS, whose columns have one published meaning."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from .conventions.columns import fold
from .sheet import Sheet

_TMC_FILE = {"tmc", "direction"}  # whose "Direction" is the compass direction of a one-way line
_HPMS_FILE = {"route_id", "f_system"}
# The ends of a segment, as the NPMRDS names them in its table and in its layer.
_ENDS = (
    ["start_longitude", "start_latitude", "end_longitude", "end_latitude"],
    ["startlong", "startlat", "endlong", "endlat"],
)


def is_of_carriageways(header: Iterable[str]) -> bool:
    return set(map(fold, header)) >= _TMC_FILE


def is_of_segments(header: Iterable[str]) -> bool:
    return is_of_carriageways(header) or set(map(fold, header)) >= _HPMS_FILE


def with_lines_of_segments(sheet: Sheet) -> Sheet:
    """A table that has only the two ends of each segment gets a straight line between them."""
    titles = {fold(str(title)): title for title in sheet.frame.columns}
    ends = next((own for own in _ENDS if set(own) <= titles.keys()), None)
    is_drawn = sheet.geometries is not None or not titles.keys().isdisjoint({"geometry", "wkt"})
    if ends is None or is_drawn or not is_of_carriageways(titles):
        return sheet
    cells = sheet.frame[[titles[name] for name in ends]].astype(str).replace(",", ".", regex=True)
    points = cells.apply(pd.to_numeric, errors="coerce").to_numpy(float).reshape(-1, 2, 2)
    lines = np.full(len(points), None, dtype=object)
    is_placed = np.isfinite(points).all(axis=(1, 2))
    lines[is_placed] = shapely.linestrings(points[is_placed])
    return replace(sheet, geometries=lines, crs="EPSG:4326")
