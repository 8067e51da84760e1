"""Open Matrix files: HDF5 with matrices in `data`, and their zones in `lookup`."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...errors import Findings, InputError, listing
from ...limits import within_limit
from ..conventions.columns import words_of
from ..conventions.words import OTHER_VEHICLES, TRUCK_KINDS, TRUCKS, words
from ..input_file import InputFile, layer_question
from ..sheet import Sheet
from .text import extra, unreadable

_ROWS_AT_ONCE = 256
_SKIMS = words(
    "time times tt dist distance length cost costs toll tolls skim speed minutes km miles"
)


def read_omx(source: InputFile, findings: Findings) -> Sheet:
    """A row for each pair that has a volume. `layer` names the matrix."""
    path = source.path
    h5py = extra("h5py", path, "omx")
    way_out = "Export it again as OMX, or as CSV."
    with unreadable(path, "an Open Matrix (OMX) file", way_out), h5py.File(path, "r") as file:
        name = _choose(source, list(file["data"]))
        matrix = file["data"][name]
        within_limit(path.name, matrix.size, "cells")
        origins, destinations = (
            _zones(path, file, axis, size, findings) for axis, size in enumerate(matrix.shape)
        )
        rows, columns, volumes = _filled_cells(path, matrix)
    findings.note(path.name, f'the matrix "{name}", with origins down the side')
    cells = {"origin": origins[rows], "destination": destinations[columns]}
    frame = pd.DataFrame(cells | {f"volume ({name})": volumes}, rows + 1, dtype=object)
    return Sheet(path.name, frame, "row", has_header=False)


def _choose(source: InputFile, names: list[str]) -> str:
    """The only matrix that could hold trucks. OMX also holds times and distances, called skims."""
    if (layer := source.keys.layer) in names:
        return str(layer)
    words = {name: set(words_of(name)) for name in names}
    demand = [name for name in names if not words[name] & (_SKIMS | OTHER_VEHICLES)]
    of_trucks = [name for name in demand if words[name] & (TRUCKS | TRUCK_KINDS | {"medium"})]
    light = [name for name in names if {"light"} < words[name] and words[name] & TRUCKS]
    chosen = (of_trucks or demand) + light
    if layer or len(chosen) != 1:
        raise layer_question(source, "its matrices are", names)
    return chosen[0]


def _zones(path: Path, file: Any, axis: int, size: int, findings: Findings) -> np.ndarray:
    """From a lookup, or else counted from 1. A lookup's DIM says that it is for one axis."""
    names = [
        name
        for name, lookup in file.get("lookup", {}).items()
        if lookup.shape == (size,) and np.all(lookup.attrs.get("DIM", axis) == axis)
    ]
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
    parts = []
    count = 0
    for first in range(0, len(matrix), _ROWS_AT_ONCE):
        block = np.nan_to_num(matrix[first : first + _ROWS_AT_ONCE])
        block[block == matrix.attrs.get("NA", 0)] = 0
        rows, columns = np.nonzero(block)
        within_limit(path.name, count := count + len(rows), "rows")
        parts.append((first + rows, columns, block[rows, columns].astype(float)))
    return tuple(map(np.concatenate, zip(*parts, strict=True)))
