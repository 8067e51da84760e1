"""Roads from a table of links, whatever format it was in."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import shapely

from ...arrays import Floats
from ...errors import Findings, InputError
from ...limits import MOST_MINUTES
from ...settings import NetworkSettings
from ..cells.amounts import amounts
from ..conventions.columns import fold, unit_named, words_of
from ..conventions.directions import CLOSED, UNSTATED
from ..conventions.headers import LINK_COLUMNS
from ..conventions.meanings import BANS, LEVELS, LIMITS_OF_SPEED, SIZES
from ..conventions.units import LENGTH
from ..conventions.words import CONNECTORS, INFINITE, TRUCKS
from ..coordinates import shapes
from ..input_file import InputFile
from ..repeats import ask_about_repeats, groups
from ..segments import is_of_segments
from ..sheet import Sheet
from ..table import Table
from ..unused import MOST_KINDS, ask_about, ask_about_unread
from .ids import agree_with_the_map
from .roads import Nodes, Roads, Units, link_frame, road_called
from .tagged import has_tags, split_tags, with_tags
from .ways import closed_to_trucks, ways_of, without_negative_costs

_NO_GROUPS: Mapping[str, str] = {}


def roads_of_sheet(
    sheet: Sheet,
    source: InputFile,
    nodes: Nodes,
    settings: NetworkSettings,
    findings: Findings,
    way: str = UNSTATED,
    usual: Units = Units(),  # noqa: B008
    use_groups: Mapping[str, str] = _NO_GROUPS,
) -> Roads:
    """`way` and `usual` hold where neither the table nor the scenario says otherwise."""
    if "osmid" in sheet.frame:
        usual = Units("m", "s", "kmh")  # OSMnx's
    elif "permlanes" in sheet.frame:
        usual = Units("m", "s", "ms")  # MATSim's
    tags, sheet = split_tags(sheet) if has_tags(sheet) else (None, sheet)
    roads, table = _roads(
        _links_table(sheet, source, findings), nodes, settings, way, usual, use_groups
    )
    if tags is None:
        return roads
    return with_tags(
        roads, tags if len(tags) == len(table) else tags.loc[table.cells.index], table, settings
    )


def _links_table(sheet: Sheet, source: InputFile, findings: Findings) -> Table:
    """The columns that can be trusted, and the rows that are links."""
    table = sheet.table(LINK_COLUMNS, findings, source)
    is_drawn = sheet.geometries is not None or "geometry" in table
    if is_drawn and ("from" not in table or "to" not in table):
        table = table.dropping("from", "to")
    no_end = np.array([not name for name in table.text("to")], dtype=bool)
    return table.without(table.totals() & no_end, "of totals")


def _roads(
    table: Table,
    nodes: Nodes,
    settings: NetworkSettings,
    way: str,
    usual: Units,
    use_groups: Mapping[str, str],
) -> tuple[Roads, Table]:
    """The roads, and the rows that they are from."""
    lines = shapes(table)
    is_line = np.isin(shapely.get_type_id(lines), [1, 5]) & ~shapely.is_empty(lines)
    if table.geometries is not None and not is_line.any():
        raise InputError(f"{table.name}: the file holds no lines. A network needs them.")
    lines[~is_line] = None
    named = _has_ids(table, lines)
    if not named:
        table = table.without(~is_line, "with no line")
        lines = lines[is_line]
        table = _without_bare_lengths(table, settings)
    table, ways = without_negative_costs(table, ways_of(table, way, settings.two_way))
    _ask_about_other_columns(table, named, settings)
    endless = [text.casefold() in INFINITE for text in table.text("minutes")]
    ways[closed_to_trucks(table, use_groups) | np.array(endless, dtype=bool)] = CLOSED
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
    for column in "from_milepost", "to_milepost":  # they only name places, so a bad one is left out
        links[column] = replace(table, findings=Findings()).numbers(column)
    are_limits = bool(LIMITS_OF_SPEED.search(fold(table.titles.get("speed_kmh", ""))))
    roads = Roads(table.name, link_frame(links), nodes, units, are_limits, source=table.source)
    return replace(roads, is_of_segments=is_of_segments(table.header)), table


def _ask_about_other_columns(table: Table, named: bool, settings: NetworkSettings) -> None:
    key = "from", "to", "geometry", "direction", "road_name", "kind", "uses"
    if len(set(groups(table, [*key, "minutes", "speed_kmh"]))) > len(set(groups(table, key))):
        ask_about_repeats(table, key, "a link", "they are parallel links, and the fastest counts")
    has_ways = any(column in table for column in ("two_way", "direction"))
    matter = ["minutes", *["speed_kmh"] * ("minutes" not in table)]
    ask_about_unread(table, *matter, *["one_way"] * (not has_ways and settings.two_way is None))
    for title, cells in table.others.items():
        words = set(words_of(title))
        values = cells.unique().tolist()
        if words & (TRUCKS | SIZES) and BANS.search(fold(title)) and len(values) > 1:
            line = table.source.choosing(title, values[:MOST_KINDS])
            ask_about(
                table, title, "may close links to trucks", {line: "remove the values that do"}
            )
        elif words & LEVELS and not named and "from_level" not in table and _are_levels(cells):
            line = table.source.line("columns", {"from_level": title, "to_level": title})
            ask_about(table, title, "may keep lines apart", {line: "the levels of a line's ends"})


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
    time, time_unit = amounts(
        table, "minutes", table.source.keys.time_unit, usual.time, high=MOST_MINUTES
    )
    speed, speed_unit = amounts(table, "speed_kmh", settings.speed_unit, usual.speed)
    back = {
        "back_time": amounts(table, "back_minutes", time_unit, high=MOST_MINUTES)[0],
        "back_speed": amounts(table, "back_speed_kmh", speed_unit)[0],
    }
    return {"time": time, "length": length, "speed": speed} | back, Units(
        length_unit, time_unit, speed_unit
    )
