"""Roads from a table of links, whatever format it was in."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import shapely

from ...arrays import Floats
from ...errors import Findings, InputError
from ...settings import NetworkSettings
from ..cells.amounts import amounts
from ..cells.coordinates import shapes
from ..columns import fold, unit_named, words_of
from ..conventions.directions import CLOSED, UNSTATED
from ..conventions.headers import LINK_COLUMNS
from ..conventions.meanings import BANS, LEVELS, SIZES, WAYS_OF_A_LINK
from ..conventions.units import LENGTH
from ..conventions.words import CONNECTORS, INFINITE, TRUCKS
from ..limits import MOST_MINUTES
from ..sheet import Sheet
from ..table import Table
from ..unused import check_repeats, name_telling_columns
from .ids import agree_with_the_map
from .roads import Nodes, Roads, Units, link_frame, road_called
from .tagged import has_tags, split_tags, with_tags
from .ways import closed_to_trucks, ways_of, without_negative_costs

_NO_GROUPS: Mapping[str, str] = {}


def roads_of_sheet(
    sheet: Sheet,
    nodes: Nodes,
    settings: NetworkSettings,
    findings: Findings,
    way: str = UNSTATED,
    usual: Units = Units(),  # noqa: B008
    groups: Mapping[str, str] = _NO_GROUPS,
) -> Roads:
    """`way` and `usual` hold where neither the table nor the scenario says otherwise."""
    if "osmid" in sheet.frame:
        usual = Units("m", "s", "kmh")  # OSMnx's
    elif "permlanes" in sheet.frame:
        usual = Units("m", "s", "ms")  # MATSim's
    tags, sheet = split_tags(sheet) if has_tags(sheet) else (None, sheet)
    roads, table = _roads(
        _links_table(sheet, settings, findings), nodes, settings, way, usual, groups
    )
    if tags is None:
        return roads
    return with_tags(
        roads, tags if len(tags) == len(table) else tags.loc[table.cells.index], table, settings
    )


def _links_table(sheet: Sheet, settings: NetworkSettings, findings: Findings) -> Table:
    """The columns that can be trusted, and the rows that are links."""
    wanted = LINK_COLUMNS.renamed(settings.columns)
    found = wanted.locate(sheet.frame.columns)
    if not {"from", "to"} <= set(found) and (sheet.geometries is not None or "geometry" in found):
        wanted = wanted.without("from", "to")
    table = sheet.table(wanted, findings, settings.crs)
    no_end = np.array([not name for name in table.text("to")], dtype=bool)
    return table.without(table.totals() & no_end, "of totals")


def _roads(
    table: Table,
    nodes: Nodes,
    settings: NetworkSettings,
    way: str,
    usual: Units,
    groups: Mapping[str, str],
) -> tuple[Roads, Table]:
    """The roads, and the rows that they are from."""
    lines = shapes(table)
    is_line = np.isin(shapely.get_type_id(lines), [1, 5]) & ~shapely.is_empty(lines)
    if table.geometries is not None and not is_line.any():
        raise InputError(f"{table.name}: the file holds no lines. A network needs them.")
    lines[~is_line] = None
    named = _has_ids(table, lines)
    if not named:
        table, lines = table.without(~is_line, "with no line"), lines[is_line]
        table = _without_bare_lengths(table, settings)
    table, ways = without_negative_costs(table, ways_of(table, way))
    _account_for_other_columns(table, named)
    endless = [text.casefold() in INFINITE for text in table.text("minutes")]
    ways[closed_to_trucks(table, groups) | np.array(endless, dtype=bool)] = CLOSED
    if any(endless):
        table = replace(
            table, cells=table.cells.assign(minutes=np.where(endless, "", table.text("minutes")))
        )
    measures, units = _measures(table, settings, usual)
    kinds = {
        kind: bool(CONNECTORS & set(fold(kind).split("_"))) for kind in set(table.text("kind"))
    }
    links = pd.DataFrame(
        {
            "from": table.text("from", required=True) if named else "",
            "to": table.text("to", required=True) if named else "",
            "shape": lines,
            "place": [table.place(row) for row in range(len(table))],
            "way": ways,
            "road": list(map(cache(road_called), table.text("road"), table.text("road_name"))),
        },
        dtype=object,
    ).assign(
        connector=np.array([kinds[kind] for kind in table.text("kind")], dtype=bool), **measures
    )
    if not named and "from_level" in table and "to_level" in table:
        links = links.assign(**{c: table.numbers(c, low=-1e15) for c in ("from_level", "to_level")})
    return Roads(table.name, link_frame(links), nodes, units), table


def _account_for_other_columns(table: Table, named: bool) -> None:
    key = "from", "to", "geometry", "direction", "road_name", "kind", "uses"
    check_repeats(
        table, key, "a link", "network", "read as parallel links, of which the fastest is used"
    )
    has_ways = any(column in table for column in ("one_way", "two_way", "direction"))
    name_telling_columns(table, "network", {} if has_ways else {"direction": WAYS_OF_A_LINK})
    for title, cells in table.others.items():
        words = set(words_of(title))
        if words & (TRUCKS | SIZES) and BANS.search(fold(title)) and cells.nunique() > 1:
            table.warn(
                f'the column "{title}" is not used, though it may close links to trucks. Name a '
                "column of yes and no as network.columns.trucks_allowed or .trucks_banned, or "
                "choose links with network.where."
            )
        elif words & LEVELS and not named and "from_level" not in table and _are_levels(cells):
            table.warn(
                f'the column "{title}" is not used, so lines that end at one point meet there, on '
                "any level. Name the ends' levels as network.columns.from_level and .to_level."
            )


def _are_levels(cells: "pd.Series[str]") -> bool:
    values = set(cells) - {""}
    return len(values) > 1 and values <= {str(level) for level in range(-9, 10)}


def _has_ids(table: Table, lines: np.ndarray) -> bool:
    """Whether the rows name their nodes. In a layer of lines, the names must agree with the map."""
    if "from" not in table:
        return bool(shapely.is_missing(lines).all())
    if table.geometries is None or "from" in table.mapped:
        return True
    if agree_with_the_map(np.column_stack([table.text("from"), table.text("to")]), lines):
        return True
    table.note(
        f'"{table.titles["from"]}" and "{table.titles["to"]}" do not name one place each, so lines '
        "are joined by position. To join by them, name them in network.columns"
    )
    return False


def _without_bare_lengths(table: Table, settings: NetworkSettings) -> Table:
    """In a layer of lines, a length with no unit is often in degrees, or out of date."""
    title = table.titles.get("length_km")
    if (
        not title
        or table.geometries is None
        or "length_km" in table.mapped
        or unit_named(title, LENGTH)
    ):
        return table
    table.note(f'lengths are measured on the map. To use "{title}", name it in network.columns')
    return replace(table, cells=table.cells.drop(columns="length_km"))


def _measures(
    table: Table, settings: NetworkSettings, usual: Units
) -> tuple[dict[str, Floats], Units]:
    length, length_unit = amounts(table, "length_km", settings.length_unit, usual.length, high=1e8)
    time, time_unit = amounts(table, "minutes", settings.time_unit, usual.time, high=MOST_MINUTES)
    speed, speed_unit = amounts(table, "speed_kmh", settings.speed_unit, usual.speed)
    back = {
        "back_time": amounts(table, "back_minutes", time_unit, high=MOST_MINUTES)[0],
        "back_speed": amounts(table, "back_speed_kmh", speed_unit)[0],
    }
    return {"time": time, "length": length, "speed": speed} | back, Units(
        length_unit, time_unit, speed_unit
    )
