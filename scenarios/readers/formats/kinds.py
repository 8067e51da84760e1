"""What kind of file this is: by its first bytes, and only then by its name."""

import re
import zipfile
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path

from ...errors import InputError
from .text import require_file


class FileKind(Enum):
    ZIP = auto()
    GZIP = auto()
    BZIP2 = auto()
    XZ = auto()
    TEXT = auto()
    EXCEL = auto()
    JSON = auto()
    GIS = auto()
    PARQUET = auto()
    OMX = auto()
    TNTP = auto()
    DATEX = auto()
    GRAPHML = auto()
    MATSIM = auto()
    SUMO = auto()
    VISUM = auto()
    OSM_XML = auto()
    OSM_PBF = auto()
    OSM_JSON = auto()


OSM = FileKind.OSM_XML, FileKind.OSM_PBF, FileKind.OSM_JSON
BY_ENDING = {
    f".{ending}": kind
    for kind, endings in {
        FileKind.ZIP: "zip kmz",
        FileKind.GZIP: "gz",
        FileKind.BZIP2: "bz2",
        FileKind.XZ: "xz",
        FileKind.TEXT: "csv tsv txt",
        FileKind.EXCEL: "xlsx xlsm",
        FileKind.JSON: "geojson json geojsonl geojsons ndjson jsonl",
        FileKind.GIS: "shp gpkg kml fgb tab mif gdb gml sqlite spatialite",
        FileKind.PARQUET: "parquet geoparquet",
        FileKind.OMX: "omx",
        FileKind.TNTP: "tntp",
        FileKind.GRAPHML: "graphml",
        FileKind.OSM_XML: "osm",
        FileKind.OSM_PBF: "pbf",
    }.items()
    for ending in endings.split()
}

_TEXTS = FileKind.TEXT, FileKind.JSON, FileKind.TNTP, FileKind.GRAPHML
_HEAD_BYTES = 8192
_EXPORT = "Export its table as CSV."
# A kind that can be read, or else what the file is and the way out.
_Known = FileKind | tuple[str, str]
_BY_START: list[tuple[bytes, _Known]] = [
    (rb"PK\x03\x04", FileKind.ZIP),
    (rb"\x1f\x8b", FileKind.GZIP),
    (rb"BZh[1-9]1AY", FileKind.BZIP2),
    (rb"\xfd7zXZ", FileKind.XZ),
    (rb"PAR1[\x15\x19]", FileKind.PARQUET),
    (rb"\x89HDF", FileKind.OMX),
    (rb"SQLite format 3\0|fgb\x03|\0\0\x27\x0a", FileKind.GIS),
    (rb".{4}\n\tOSMHeader", FileKind.OSM_PBF),
    (rb"\xd0\xcf\x11\xe0", ("an old or locked Excel workbook", "Save it as .xlsx or CSV.")),
    (rb"%PDF-", ("a PDF document", "Ask its publisher for the table, or copy it to CSV.")),
    (rb"\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*", ("an image", "Name a table or a GIS layer.")),
    (rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar", ("an archive", "Unpack it first.")),
    (rb".{4}Standard (?:Jet|ACE)", ("an Access database", _EXPORT)),
    (rb"ARROW1\0", ("an Arrow file", "Convert it to Parquet or CSV.")),
    (rb"\x03.[\x01-\x0c][\x01-\x1f].{8}\0\0", FileKind.GIS),  # dBASE
]
_BY_TEXT: list[tuple[str, _Known]] = [
    (r"version https://git-lfs", ("a Git LFS pointer to the data", "Run git lfs pull.")),
    (r"\$VISION", FileKind.VISUM),
    (r"\$[OVE]\w*(?:;D\d)?\s*\n", ("a Visum matrix", "Export it as OMX or CSV.")),
    (r"<NUMBER OF", FileKind.TNTP),
    (r'\{(?=.*"elements"\s*:)(?!.*"features"\s*:)', FileKind.OSM_JSON),
    (r'\{(?=.*"(?:esriGeometry\w+|Topology)")', FileKind.GIS),
    (r'\x1e?(?:\[\s*)*\{\s*["}]', FileKind.JSON),
]
_BY_ROOT: dict[str, _Known] = {
    "osm": FileKind.OSM_XML,
    "graphml": FileKind.GRAPHML,
    "kml": FileKind.GIS,
    "FeatureCollection": FileKind.GIS,
    "d2LogicalModel": FileKind.DATEX,
    "network": FileKind.MATSIM,
    "net": FileKind.SUMO,
    "html": ("a web page", "Download the data itself, or save the page's table as CSV."),
    "Workbook": ("an Excel 2003 workbook", "Save it as .xlsx or CSV."),
    "population": ("a MATSim population", "Give its run's output_trips.csv, or export to CSV."),
    "routes": ("a SUMO file of routes", "Convert it to CSV with SUMO's xml2csv.py."),
}


def kind_of(path: Path) -> FileKind:
    """Raises an `InputError` that says what the file is, if no reader can take it."""
    if is_geodatabase(path):
        return FileKind.GIS
    require_file(path, "bytes of OpenStreetMap or GIS data")
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    found = _by_content(head)
    if found is FileKind.ZIP:
        found = _of_zip(path)
    if isinstance(found, tuple):
        raise InputError(f"{path.name}: it is {found[0]}, which cannot be read. {found[1]}")
    named = BY_ENDING.get(path.suffix.lower(), FileKind.TEXT)
    if found is FileKind.ZIP and named is FileKind.EXCEL:
        return named  # a damaged workbook
    if found or named not in _TEXTS:
        return found or named
    require_file(path)
    if _is_binary(head):
        raise InputError(f"{path.name}: it is a binary file of an unknown kind. {_EXPORT}")
    return named


def is_geodatabase(path: Path) -> bool:
    """Esri's is a folder."""
    return path.is_dir() and any(path.glob("*.gdbtable"))


def _by_content(head: bytes) -> _Known | None:
    for start, known in _BY_START:
        if re.match(start, head, re.S):
            return known
    text = _as_text(head).lstrip("\ufeff \t\r\n")
    for opening, known in _BY_TEXT:
        if re.match(opening, text, re.S):
            return known
    if not re.match(r"<(?:\?xml|!|[\w:]+(?:\s+[\w:]+\s*=|>\s*<))", text):
        return None
    root = re.search(r"<(?:\w+:)?(\w+)", re.sub(r"<!--.*?(?:-->|$)", "", text, flags=re.S))
    if "datex2.eu" in text:
        return FileKind.DATEX
    other = "XML of an unknown kind", "Convert it to CSV or GeoJSON."
    return _BY_ROOT.get(root[1].replace("HTML", "html"), other) if root else None


def _of_zip(path: Path) -> _Known:
    with suppress(zipfile.BadZipFile, NotImplementedError, ValueError), zipfile.ZipFile(path) as z:
        names = set(z.namelist())
        if "xl/workbook.xml" in names:
            return FileKind.EXCEL
        if names & {"content.xml", "xl/workbook.bin"}:
            return "an OpenDocument or binary workbook", "Save it as .xlsx or CSV."
        if "word/document.xml" in names:
            return "a Word document", "Copy its table to CSV."
    return FileKind.ZIP


def _as_text(head: bytes) -> str:
    """Enough to find ASCII words in UTF-8, UTF-16 and UTF-32."""
    return head.replace(b"\0", b"").lstrip(b"\xff\xfe").decode("utf-8", "replace")


def _is_binary(head: bytes) -> bool:
    """UTF-16 has zero bytes too, but it has a mark, or no other control characters."""
    if head[:2] in (b"\xff\xfe", b"\xfe\xff") or head[:4] == b"\0\0\xfe\xff":
        return False
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x19]", head))
    return (b"\0" in head and controls > len(head) / 20) or head.count(0) > 0.8 * len(head)
