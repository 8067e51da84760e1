"""Visum's network and attribute files, which hold several tables."""

import re
from pathlib import Path

from ...errors import InputError, listing
from ..layout import Grid, Row, grid_of
from .delimited import rows_of
from .text import read_text

_TABLE = re.compile(r"\$(\w+):(.*)")


def read_visum(path: Path, encoding: str | None) -> dict[str, Grid]:
    """Each table by its name, such as "LINK"."""
    text = re.sub(r"(?m)^\*.*", "", read_text(path, encoding))
    delimiter = "\t" if re.search(r"(?m)^\$\w+:\w+\t", text) else ";"
    tables: dict[str, list[Row]] = {}
    rows: list[Row] = []
    for line, cells in rows_of(text, delimiter, path.name):
        if cells and (start := _TABLE.fullmatch(cells[0])):
            rows = tables[start[1].upper()] = []
            cells = [start[2], *cells[1:]]
        rows.append((line, cells))
    tables.pop("VERSION", None)
    return {name: grid_of(path.name, own, "line", None) for name, own in tables.items()}


def visum_table(tables: dict[str, Grid], layer: str | None, path: Path) -> Grid:
    name = layer.upper() if layer else next(iter(tables)) if len(tables) == 1 else ""
    if name not in tables:
        raise InputError(
            f"{path.name}: its Visum tables are {listing(list(tables), 30) or 'none'}. "
            'Name one with layer = "...".'
        )
    return tables[name]
