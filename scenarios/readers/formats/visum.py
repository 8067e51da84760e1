"""Visum's network and attribute files, which hold several tables."""

import re
from pathlib import Path

from ..input_file import InputFile, layer_question
from ..layout import CellGrid, Row, grid_of
from .delimited import rows_of
from .text import read_text

_TABLE = re.compile(r"\$(\w+):(.*)")
_GERMAN = {
    "NETZ": "NETWORK",
    "VSYS": "TSYS",
    "KNOTEN": "NODE",
    "BEZIRK": "ZONE",
    "STRECKE": "LINK",
    "ANBINDUNG": "CONNECTOR",
    "PROJEKTIONSDEFINITION": "PROJECTIONDEFINITION",
    "NR": "NO",
    "TYP": "TYPE",
    "XKOORD": "XCOORD",
    "YKOORD": "YCOORD",
    "VONKNOTNR": "FROMNODENO",
    "NACHKNOTNR": "TONODENO",
    "BEZNR": "ZONENO",
    "KNOTNR": "NODENO",
    "RICHTUNG": "DIRECTION",
    "VSYSSET": "TSYSSET",
    "LAENGE": "LENGTH",
    "V0IV": "V0PRT",
}


def read_visum(path: Path, encoding: str | None) -> dict[str, CellGrid]:
    """Each table by its name, such as "LINK"."""
    text = re.sub(r"(?m)^\*.*", "", read_text(path, encoding))
    delimiter = "\t" if re.search(r"(?m)^\$\w+:\w+\t", text) else ";"
    tables: dict[str, list[Row]] = {}
    rows: list[Row] = []
    for line, cells in rows_of(text, delimiter, path.name):
        if cells and (start := _TABLE.fullmatch(cells[0])):
            rows = tables[_in_english(start[1])] = []
            cells = list(map(_in_english, [start[2], *cells[1:]]))
        rows.append((line, cells))
    tables.pop("VERSION", None)
    return {name: grid_of(path.name, own, "line", None) for name, own in tables.items()}


def _in_english(name: str) -> str:
    return _GERMAN.get(name.upper(), name.upper())


def visum_table(tables: dict[str, CellGrid], source: InputFile, usual: str = "") -> CellGrid:
    """The one that `layer` names, or else the usual one, or else the only one."""
    name = _in_english(source.keys.layer or usual or "".join(tables if len(tables) == 1 else ""))
    if name not in tables:
        found = "it is read in English or German, and its Visum tables are"
        raise layer_question(source, found, list(tables))
    return tables[name]
