"""Any tabular file to a table."""

from collections.abc import Callable
from pathlib import Path

from ..errors import Findings, InputError
from ..settings import FileSection
from .columns import Columns
from .formats.archives import unpacked
from .formats.datex import read_datex
from .formats.delimited import read_delimited
from .formats.excel import read_excel
from .formats.geojson import read_json
from .formats.gis import read_gis
from .formats.kinds import Kind, kind_of
from .formats.omx import read_omx
from .formats.parquet import read_parquet
from .formats.tntp import read_tntp
from .formats.visum import read_visum, visum_table
from .layout import Grid, under_header
from .sheet import Sheet
from .table import Table

Arrangement = Callable[[Grid, Columns, Findings], Sheet]


def read_sheet(
    path: Path,
    wanted: Columns,
    section: FileSection,
    findings: Findings,
    layout: Arrangement = under_header,
) -> Sheet:
    """`wanted` helps to find the file in an archive, the layer and the header."""
    with unpacked(path, wanted, section, findings) as (file, section):
        found = _read(file, wanted, section, findings)
    sheet = layout(found, wanted, findings) if isinstance(found, Grid) else found
    return sheet.where(section.where)


def read_table(path: Path, wanted: Columns, section: FileSection, findings: Findings) -> Table:
    wanted = wanted.renamed(section.columns)
    return read_sheet(path, wanted, section, findings).table(wanted, findings, section.crs)


def _read(file: Path, wanted: Columns, section: FileSection, findings: Findings) -> Sheet | Grid:
    encoding, layer = section.encoding, section.layer
    readers: dict[Kind, Callable[[], Sheet | Grid]] = {
        Kind.TEXT: lambda: read_delimited(file, wanted, encoding),
        Kind.EXCEL: lambda: read_excel(file, wanted, layer, findings),
        Kind.JSON: lambda: read_json(file, wanted, encoding),
        Kind.GIS: lambda: read_gis(file, wanted, encoding, layer, findings),
        Kind.PARQUET: lambda: read_parquet(file),
        Kind.OMX: lambda: read_omx(file, layer, findings),
        Kind.DATEX: lambda: read_datex(file, findings),
        Kind.TNTP: lambda: read_tntp(file, findings, encoding)[0],
        Kind.VISUM: lambda: visum_table(read_visum(file, encoding), layer, file),
    }
    if (kind := kind_of(file)) not in readers:
        raise InputError(
            f"{file.name}: it is a whole road network or an archive, and a table is needed here. "
            "Name a network as network.links, or export this table as CSV."
        )
    return readers[kind]()
