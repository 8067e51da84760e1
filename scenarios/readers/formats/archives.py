"""Zipped and compressed files, as they are downloaded."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, TypeVar

from ...errors import Findings, InputError, listing
from ...settings import FileSection
from ..columns import Columns
from ..limits import within_limit
from .geojson import GEOJSON_ENDINGS
from .gis import GIS_ENDINGS
from .text import require_file, unreadable

S = TypeVar("S", bound=FileSection)

_OPENERS: dict[str, Callable[[Path], Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_ZIPS = ".zip", ".kmz"
_LARGE = ".osm", ".xml", ".pbf", ".shp", ".dbf", ".gpkg"
_TABLES = ".csv", ".tsv", ".txt", ".xlsx", ".tntp", ".osm", ".pbf", ".graphml"
_GMNS = "node.csv", "config.csv", "use_group.csv"
# What a file is called, by a column that only its kind of table has.
_NAMES = {
    "trucks": "count|aadt|station|traffic",
    "minutes": "road|link|edge|net|street",
    "zone": "node",
    "capacity": "site|park|rest|area|candidate",
    "depart_min": "trip",
    "volume": "od|demand|trip|flow|matrix",
}


@contextmanager
def unpacked(
    path: Path, wanted: Columns, section: S, findings: Findings
) -> Iterator[tuple[Path, S]]:
    """The file itself, or a copy of what it holds. `layer` may name a file of a zip."""
    findings.files.append(path)
    ending = path.suffix.lower()
    if ending not in (*_OPENERS, *_ZIPS):
        yield path, section
        return
    require_file(path, "bytes of OpenStreetMap or GIS data")
    with tempfile.TemporaryDirectory() as folder:
        with unreadable(path, "an archive", "Download it again, or unpack it."):
            if ending in _OPENERS:
                file = _copy(_OPENERS[ending](path), Path(folder, path.stem), path)
            else:
                file, named = _unzip(path, Path(folder), wanted, section.layer)
                findings.note(path.name, f"read {file.name}")
                section = section.model_copy(update={"layer": None}) if named else section
        yield file, section


def _unzip(path: Path, folder: Path, wanted: Columns, layer: str | None) -> tuple[Path, bool]:
    """The chosen file, with those that belong to it beside it, and whether `layer` named it."""
    with zipfile.ZipFile(path) as archive:
        members = {
            PurePosixPath(m.filename.replace("\\", "/")): m
            for m in archive.infolist()
            if not m.is_dir()
        }
        known = (*_TABLES, *GIS_ENDINGS, *GEOJSON_ENDINGS)
        files = [
            f
            for f in members
            if f.suffix.lower() in known and not re.match(r"\.|readme|licen", f.name, re.I)
        ]
        named = [file for file in files if layer in (file.stem, file.name, str(file))]
        names = next((words for column, words in _NAMES.items() if column in wanted.headers), "")
        likely = [file for file in files if re.search(f"(?<![a-z])({names})", file.stem.lower())]
        chosen = named or (files if len(files) == 1 or layer else likely)
        if len(chosen) != 1:
            raise InputError(
                f"{path.name}: it holds {listing([str(f) for f in files], 30) or 'no table'}. "
                'Name one with layer = "...".'
            )
        for file, member in members.items():
            if file.parent == chosen[0].parent and (
                file.stem == chosen[0].stem or file.name in _GMNS
            ):
                _copy(archive.open(member), folder / file.name, path)
    return folder / chosen[0].name, bool(named)


def _copy(source: IO[bytes], target: Path, archive: Path) -> Path:
    limit = "bytes of OpenStreetMap or GIS data" if target.suffix.lower() in _LARGE else "bytes"
    with source, target.open("wb") as file:
        while chunk := source.read(1 << 24):
            file.write(chunk)
            within_limit(f"{archive.name}, unpacked", file.tell(), limit)
    return target
