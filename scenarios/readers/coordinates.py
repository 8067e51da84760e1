"""Points and lines in any coordinate system, to lon and lat."""

import re
import unicodedata
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..arrays import Floats
from ..errors import InputError
from .conventions.columns import Columns
from .numbers import Style
from .table import Table, text_of, texts_of

_SRID = re.compile(r"srid=(\d+);", re.I)
_PART, _MARKS = r"(\d+(?:\.\d*)?)", "[°od度分秒:'\"\u2019\u201d\u2032 ]"
_DMS = re.compile(
    rf"([nsew])? ?([+-])?{_PART}(?:{_MARKS}+{_PART})?(?:{_MARKS}+{_PART})?{_MARKS}*([nsew])?"
)
# The starts of geometries that can hold others.
_IN_WKT = re.compile("collection|curve|surface", re.I)
_IN_WKB = re.compile(
    rb"\x01(?:[\x04-\x0c]\0|[\xec-\xf4]\x03|[\xd4-\xdc]\x07|[\xbc-\xc4]\x0b)\0|\0.\0\0[\x04-\x0c]\0\0\0",
    re.S,
)
_MOST_COLLECTIONS = 1000
_PAIR = re.compile(r"[(\[]? ?([-+]?\d{1,3}(?:\.\d+)?) ?[,;] ?([-+]?\d{1,3}(?:\.\d+)?) ?[)\]]?")


class UnknownCrsError(InputError):
    """Coordinates are not degrees, and nothing says what they are."""


def points(table: Table, prefix: str = "") -> Floats:
    """Rows of lon and lat, NaN where a row has none: from lon and lat, a geometry, or x and y."""
    lon, lat, x, y, wkt = (prefix + name for name in ("lon", "lat", "x", "y", "geometry"))
    own = table.geometries is not None and not prefix
    if (lon in table or lat in table) and not own:
        table.require(lon)
        table.require(lat)
        return np.column_stack([_degrees(table, lon, 180), _degrees(table, lat, 90)])
    if own or (wkt in table and x not in table):
        centres = shapely.centroid(shapes(table, wkt))
        centres[shapely.is_empty(centres)] = None
        return np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])
    return to_lonlat(np.column_stack([table.numbers(axis, low=-1e15) for axis in (x, y)]), table)


def with_points_split(frame: pd.DataFrame, wanted: Columns) -> pd.DataFrame:
    """A column with both coordinates in each cell becomes two.

    The latitude comes first, unless the header or the numbers show the opposite.
    """
    found = wanted.locate(frame.columns)
    for prefix in "", "origin_", "destination_":
        at = found.get(f"{prefix}lat_lon", found.get(prefix.rstrip("_")))
        if at is None or f"{prefix}lat" in found or f"{prefix}lat" not in wanted.headers:
            continue
        title = str(frame.columns[at])
        cells = frame.iloc[:, at]
        if not _PAIR.fullmatch(next(filter(None, map(text_of, cells)), "")):
            continue
        texts = pd.Series(texts_of(cells), dtype=object)
        pairs = texts.str.extract(f"^{_PAIR.pattern}$")
        is_lon_first = re.search("(?i)(lon|lng|経度).*(lat|緯度)|^x.?y$", title) or (
            pairs[0].astype(float).abs().median() > 90
        )
        axes = ("lon", "lat") if is_lon_first else ("lat", "lon")
        parts = {prefix + axis: pairs[n].fillna(texts).tolist() for n, axis in enumerate(axes)}
        frame = frame.rename(columns={frame.columns[at]: ""}).assign(**parts)
    return frame


def shapes(table: Table, column: str = "geometry") -> Any:
    """Each row's geometry in lon and lat, from the file or a column of WKT. None if neither."""
    geometries = table.geometries if column == "geometry" else None
    if geometries is None:
        geometries = np.array(table.parsed(column, lambda _, text: shape_from(text)), dtype=object)
        stated = _SRID.match(next(filter(None, table.optional(column)), ""))
        table = replace(table, crs=table.crs or (stated and f"EPSG:{stated[1]}"))
    return shapely.transform(geometries, lambda xy: to_lonlat(xy, table))


def shape_from(cell: str | bytes) -> Any:
    """From WKT or WKB. Deep nesting is refused first, since it would crash the parser."""
    if isinstance(cell, str) and re.fullmatch("(?:[0-9A-Fa-f]{2})++", cell):
        cell = bytes.fromhex(cell)
    collections = _IN_WKB.findall(cell) if isinstance(cell, bytes) else _IN_WKT.findall(cell)
    if len(collections) > _MOST_COLLECTIONS:
        raise ValueError("is nested too deeply. Write one point, line or polygon")
    if isinstance(cell, bytes):
        shape = shapely.from_wkb(cell, on_invalid="ignore")
    else:
        shape = shapely.from_wkt(_SRID.sub("", cell), on_invalid="ignore")
    if shape is None:
        raise ValueError("is not WKT. Write it as in POINT (0 0) or LINESTRING (0 0, 1 1)")
    return shape


def _degrees(table: Table, column: str, most: float) -> Floats:
    """Decimal, or with minutes, seconds and a letter for the hemisphere."""
    sides = "ew" if most == 180 else "ns"

    def parse(text: str) -> float:
        plain = unicodedata.normalize("NFKC", text).lower().replace("−", "-").replace(",", ".")
        if not (found := _DMS.fullmatch(plain)):
            return Style()(plain)
        side = found[1] or found[6]
        minutes, seconds = float(found[4] or 0), float(found[5] or 0)
        if side and side not in sides:
            raise ValueError(
                f"has the letter {side.upper()}. Check that lon and lat are not swapped"
            )
        if max(minutes, seconds) > 60:
            raise ValueError("has over 60 minutes or seconds. Correct it")
        sign = -1 if found[2] == "-" or side == sides[1] else 1
        return sign * (float(found[3]) + minutes / 60 + seconds / 3600)

    return table.numbers(column, low=-most, high=most, parse=parse)


def to_lonlat(xy: Floats, table: Table) -> Floats:
    given = ~np.isnan(xy[:, 0] + xy[:, 1])
    if table.crs is not None:
        import pyproj  # only where there are coordinates, as it is slow to import

        try:
            transformer = pyproj.Transformer.from_crs(table.crs, "EPSG:4326", always_xy=True)
        except (pyproj.exceptions.ProjError, TypeError):
            raise InputError(
                f'{table.name}: "{str(table.crs)[:60]}" is not a known coordinate system. '
                'Set crs to a code such as "EPSG:3857".'
            ) from None
        xy = np.column_stack(transformer.transform(*xy.T.tolist()))
    if not (np.abs(xy[given]) <= [180, 90]).all():
        stated = (
            "longitude and latitude" if table.crs is None else "in the stated coordinate system"
        )
        raise UnknownCrsError(
            f"{table.name}: its coordinates are not {stated}. Set their system, as in "
            f"{table.source.line('crs', 'EPSG:3857')}, and check that x is to the east."
        )
    return np.where(given[:, None], xy, np.nan)
