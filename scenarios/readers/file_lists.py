"""The tables of a list of files, as one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..errors import InputError, listing
from .captions import wording
from .conventions.columns import YEAR, unit_named, words_of
from .conventions.units import QUANTITY_OF
from .conventions.words import HEADCOUNTS, MULTIPLES, NOT_VEHICLES
from .coordinates import points, shapes
from .table import Table

_OF_A_POINT = "lon", "lat", "x", "y", "geometry"
_OF_THE_MEANING = {*MULTIPLES, *NOT_VEHICLES, "utc", "hhmm", "each", "both", "available"}


def joined(tables: Sequence[Table]) -> Table:
    """The files may differ in their format, layout and headers, but not in their units."""
    tables = [table for table in tables if len(table)] or tables[:1]
    first = tables[0]
    if len(tables) == 1:
        return first
    _check_alike(tables)
    _check_one_year(tables)
    has_shapes = any(table.geometries is not None or table.crs != first.crs for table in tables)
    geometries = np.concatenate(list(map(_geometries, tables))) if has_shapes else None
    if has_shapes:
        tables = [table.dropping(*_OF_A_POINT) for table in tables]
    places = [f"{line} of {table.name}" for table in tables for line in table.cells.index]
    unused = [pd.DataFrame(table.unread, range(len(table))) for table in tables]
    return replace(
        first,
        name=listing([table.name for table in tables], 3),
        cells=pd.concat(table.cells for table in tables).fillna("").set_axis(places),
        header=tuple(dict.fromkeys(title for table in tables for title in table.header)),
        decimal=first.decimal if all(t.decimal == first.decimal for t in tables) else None,
        titles={c: title for table in reversed(tables) for c, title in table.titles.items()},
        mapped=frozenset().union(*(table.mapped for table in tables)),
        geometries=geometries,
        crs=None if has_shapes else first.crs,
        unused=pd.concat(unused).set_axis(places),
    )


def _geometries(table: Table) -> Any:
    """Each row's line or point in lon and lat, or None."""
    drawn, lonlat = shapes(table), points(table)
    spots = np.where(np.isnan(lonlat).any(axis=1), None, shapely.points(lonlat))
    return np.where(shapely.is_missing(drawn), spots, drawn)


def _check_alike(tables: Sequence[Table]) -> None:
    seen: dict[str, tuple[Any, Table]] = {}
    for table in tables:
        titles = {**table.titles, **{c: wording(table, c) for c in HEADCOUNTS if c in table}}
        meanings = {column: _unit(column, title) for column, title in titles.items()}
        keys = table.source.keys.model_dump(include={"date_order", "time_unit", "time_zone"})
        keys |= {"crs": table.crs} if "origin_x" in table or "origin_geometry" in table else {}
        for name, meaning in (meanings | keys).items():
            usual, other = seen.setdefault(name, (meaning, table))
            if meaning != usual:
                raise InputError(
                    f"{table.name}: it is read as one table with {other.name}, but they differ in "
                    f"the unit of {table.titles.get(name, name)}. Give both the same."
                )


def _check_one_year(tables: Sequence[Table]) -> None:
    """Volumes of the same pairs in files that are named for different years are alternatives."""
    seen: dict[tuple[str, str], list[str]] = {}
    for table in tables:
        years = YEAR.findall(f"{table.name} {table.titles.get('volume', '')}")
        if not years or not ("volume" in table or "single_unit" in table) or "origin" not in table:
            continue
        pairs = zip(table.text("origin"), table.text("destination"), strict=True)
        if any(seen.setdefault(pair, years) != years for pair in pairs):
            raise table.unclear(
                "it has the same pairs as a file of another year, and years are never added up. "
                "If they are parts of one day's volumes, take the years out of their names.",
                {own.source.alone(): "read only this one" for own in tables},
            )


def _unit(column: str, title: str) -> tuple[str | None, set[str]]:
    quantity = QUANTITY_OF.get(column)
    unit = quantity and (unit_named(title, quantity) or quantity.base)
    return unit, _OF_THE_MEANING.intersection(words_of(title))
