"""Open Matrix files: HDF5 with matrices in `data`, and their zones in `lookup`."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...errors import Findings, InputError, listing
from ..columns import in_words
from ..conventions.words import TRUCKS
from ..limits import within_limit
from ..sheet import Sheet
from .text import extra, unreadable

_ROWS_AT_ONCE = 256


def read_omx(path: Path, layer: str | None, findings: Findings) -> Sheet:
    """A row for each pair that has a volume. `layer` names the matrix."""
    h5py = extra("h5py", path, "omx")
    way_out = "Export it again as OMX, or as CSV."
    with unreadable(path, "an Open Matrix (OMX) file", way_out), h5py.File(path, "r") as file:
        name = _choose(path, list(file["data"]), layer)
        matrix = file["data"][name]
        within_limit(path.name, matrix.size, "cells")
        origins, destinations = (_zones(path, file, size, findings) for size in matrix.shape)
        rows, columns, volumes = _filled_cells(path, matrix)
    findings.note(path.name, f'the matrix "{name}", with origins down the side')
    cells = {"origin": origins[rows], "destination": destinations[columns]}
    frame = pd.DataFrame(cells | {f"volume ({name})": volumes}, rows + 1, dtype=object)
    return Sheet(path.name, frame, "row")


def _choose(path: Path, names: list[str], layer: str | None) -> str:
    of_trucks = [name for name in names if TRUCKS & set(in_words(name).split("_"))]
    classes = [name for name in names if re.search("(?i)medium|light|single|sut|mut", name)]
    chosen = [layer] if layer else names if len(names) == 1 or classes else of_trucks
    if len(chosen) != 1 or chosen[0] not in names:
        raise InputError(
            f'{path.name}: its matrices are {listing(names, 30)}. Name one with layer = "...".'
        )
    return chosen[0]


def _zones(path: Path, file: Any, size: int, findings: Findings) -> np.ndarray:
    """From a lookup, or else counted from 1."""
    names = [name for name, lookup in file.get("lookup", {}).items() if lookup.shape == (size,)]
    lookups = {name: file["lookup"][name][:] for name in names}
    distinct = [name for name in names if len(set(lookups[name].tolist())) == size]
    likely = [name for name in distinct if re.search("(?i)zone|taz|^no$", name)] or distinct
    if not likely:
        findings.note(path.name, "it names no zones, so they are counted from 1")
        return np.arange(1, size + 1)
    if len({tuple(lookups[name].tolist()) for name in likely}) > 1:
        raise InputError(
            f"{path.name}: its zones could be those of the lookups {listing(likely)}. "
            "Export it with one lookup."
        )
    zones = lookups[likely[0]].tolist()
    return np.array([z.decode() if isinstance(z, bytes) else z for z in zones], dtype=object)


def _filled_cells(path: Path, matrix: Any) -> tuple[np.ndarray, ...]:
    parts, count = [], 0
    for first in range(0, len(matrix), _ROWS_AT_ONCE):
        block = np.nan_to_num(matrix[first : first + _ROWS_AT_ONCE])
        rows, columns = np.nonzero(block)
        within_limit(path.name, count := count + len(rows), "rows")
        parts.append((first + rows, columns, block[rows, columns].astype(float)))
    return tuple(map(np.concatenate, zip(*parts, strict=True)))
