"""A Visum network as a table of links and one of nodes, with its zones and transport systems."""

import re
from dataclasses import replace

import pandas as pd

from ...errors import Findings
from ..conventions.columns import columns, words_of
from ..conventions.headers import LINK_COLUMNS
from ..conventions.words import OTHER_VEHICLES, TRUCKS
from ..formats.visum import read_visum, visum_table
from ..input_file import InputFile
from ..layout import CellGrid, under_header
from ..sheet import Sheet

_ZONE = "zone "  # before a zone's number, which a node may have too


def visum_sheets(source: InputFile, findings: Findings) -> tuple[Sheet, Sheet | None]:
    """Each zone becomes a centroid, and each of its connectors a link."""
    grids = read_visum(source.path, source.keys.encoding)
    links = under_header(visum_table(grids, source, "LINK"), LINK_COLUMNS, findings)
    frames = {
        name: _frame(grids.get(name), findings)
        for name in ("NODE", "ZONE", "CONNECTOR", "TSYS", "NETWORK")
    }
    connectors = _connectors(frames["CONNECTOR"])
    frame = pd.concat([links.frame, connectors]) if len(connectors) else links.frame
    if "TSYSSET" in frame:
        admitted = _systems_of_trucks(frames["TSYS"], frame["TSYSSET"].fillna(""))
        frame = frame.drop(columns="TSYSSET").assign(trucks_allowed=admitted)
    nodes = _nodes(frames["NODE"], frames["ZONE"], connectors)
    crs = next(iter(frames["NETWORK"].get("PROJECTIONDEFINITION", ())), None)
    return replace(links, frame=frame), replace(links, frame=nodes, crs=crs or None)


def _frame(grid: CellGrid | None, findings: Findings) -> pd.DataFrame:
    any_table = columns(no="", code="", zoneno="", projectiondefinition="")
    return pd.DataFrame() if grid is None else under_header(grid, any_table, findings).frame


def _connectors(rows: pd.DataFrame) -> pd.DataFrame:
    """One leaves its zone if its direction is O, or Q in German. One with no length has none."""
    if not {"ZONENO", "NODENO", "DIRECTION"} <= set(rows):
        return pd.DataFrame()
    zone = _ZONE + rows["ZONENO"]
    leaves = rows["DIRECTION"].isin(["O", "Q"])
    ends = {
        "FROMNODENO": zone.where(leaves, rows["NODENO"]),
        "TONODENO": rows["NODENO"].where(leaves, zone),
    }
    return rows.filter(["TSYSSET", "LENGTH"]).assign(**ends, minutes="0", link_type="connector")


def _nodes(nodes: pd.DataFrame, zones: pd.DataFrame, connectors: pd.DataFrame) -> pd.DataFrame:
    if "NO" not in zones or connectors.empty or nodes.empty:
        return nodes
    places = zones.filter(["XCOORD", "YCOORD"])
    centroids = places.assign(NO=_ZONE + zones["NO"], zone=zones["NO"], centroid=True)
    return pd.concat([nodes, centroids])


def _systems_of_trucks(systems: pd.DataFrame, sets: "pd.Series[str]") -> list[bool]:
    """By link. Trucks use their own systems, or else any private one that is not for walking."""
    listed = [set(filter(None, re.split(r"\s*,\s*", own))) for own in sets]
    about = {code: {"CODE": code} for own in listed for code in own}
    about |= {row["CODE"]: row for row in systems.to_dict("records") if "CODE" in row}
    words = {
        code: set(words_of(f"{code} {row.get('NAME', '')}"))
        for code, row in about.items()
        if row.get("TYPE", "PrT").upper() in ("PRT", "IV")
    }
    of_trucks = {code for code, own in words.items() if own & TRUCKS}
    not_on_roads = OTHER_VEHICLES - {"car", "cars", "auto", "pkw"} | {"rad", "fuss", "ped", "train"}
    is_used = any(own & of_trucks for own in listed)
    admitted = of_trucks if is_used else {c for c, own in words.items() if not own & not_on_roads}
    return [bool(own & admitted) for own in listed]
