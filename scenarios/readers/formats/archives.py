"""Zipped and compressed files, as they are downloaded."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ...errors import Findings
from ...limits import within_limit
from ..conventions.columns import Columns
from ..input_file import InputFile, layer_question
from .kinds import BY_ENDING, FileKind, is_geodatabase, kind_of
from .text import unreadable

_OPENERS: dict[FileKind, Callable[[Path], Any]] = {
    FileKind.GZIP: gzip.open,
    FileKind.BZIP2: bz2.open,
    FileKind.XZ: lzma.open,
}
_LARGE = ".osm", ".xml", ".pbf", ".shp", ".dbf", ".gpkg", ".gdbtable", ".sqlite"
_DATA = {ending for ending, kind in BY_ENDING.items() if kind not in (*_OPENERS, FileKind.ZIP)}
_GMNS = "node.csv", "config.csv", "use_group.csv"


@contextmanager
def unpacked(source: InputFile, wanted: Columns, findings: Findings) -> Iterator[InputFile]:
    """The file itself, or a copy of what it holds. `layer` may name a file of a zip."""
    path = source.path
    findings.files += sorted(path.glob("*.gdbtable")) if is_geodatabase(path) else [path]
    if (kind := kind_of(path)) not in (*_OPENERS, FileKind.ZIP):
        yield source
        return
    with tempfile.TemporaryDirectory() as folder:
        with unreadable(path, "an archive", "Download it again, or unpack it."):
            if kind in _OPENERS:
                name = path.stem if BY_ENDING.get(path.suffix.lower()) is kind else path.name
                file = _copy(_OPENERS[kind](path), Path(folder, name), path)
            else:
                file, named = _unzip(source, Path(folder), wanted)
                findings.note(path.name, f"read {file.name}")
                source = source.keyed(layer=None) if named else source
        yield replace(source, path=file)


def _unzip(source: InputFile, folder: Path, wanted: Columns) -> tuple[Path, bool]:
    """The chosen file, with those that belong to it beside it, and whether `layer` named it."""
    path, layer = source.path, source.keys.layer
    with zipfile.ZipFile(path) as archive:
        members = {
            PurePosixPath(m.filename.replace("\\", "/")): m
            for m in archive.infolist()
            if not m.is_dir()
        }
        databases = {file.parent for file in members if file.suffix == ".gdbtable"}
        files = _data_among([file for file in members if file.parent not in databases], databases)
        named = [file for file in files if layer in (file.stem, file.name, str(file))]
        likely = [file for file in files if wanted.would_be_called(file.stem)]
        chosen = named or (files if len(files) == 1 or layer else likely)
        if len(chosen) != 1:
            raise layer_question(source, "it holds", files)
        if chosen[0] in databases:
            target = home = folder / f"{chosen[0].stem or path.stem}.gdb"
            target.mkdir()
            own = [file for file in members if file.parent == chosen[0]]
        else:
            target = folder / chosen[0].name
            home = folder
            beside = (file for file in members if file.parent == chosen[0].parent)
            own = [file for file in beside if file.stem == chosen[0].stem or file.name in _GMNS]
        for file in own:
            _copy(archive.open(members[file]), home / file.name, path)
    return target, bool(named)


def _data_among(files: list[PurePosixPath], databases: set[PurePosixPath]) -> list[PurePosixPath]:
    """Those that may hold a table. Beside any other kind, XML only describes the data."""
    files = [file for file in files if not re.match(r"\.|readme|licen", file.name, re.I)]
    known = [*sorted(databases), *(file for file in files if file.suffix.lower() in _DATA)]
    return known or [file for file in files if file.suffix.lower() in (".xml", ".net", ".att")]


def _copy(source: IO[bytes], target: Path, archive: Path) -> Path:
    limit = "bytes of OpenStreetMap or GIS data" if target.suffix.lower() in _LARGE else "bytes"
    with source, target.open("wb") as file:
        while chunk := source.read(1 << 24):
            file.write(chunk)
            within_limit(f"{archive.name}, unpacked", file.tell(), limit)
    return target
