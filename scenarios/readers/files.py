"""Any tabular file to a table."""

from collections.abc import Callable, Sequence

import pandas as pd

from ..errors import Findings, InputError
from .conventions.columns import Columns
from .file_lists import joined
from .filters import filtered
from .formats.archives import unpacked
from .formats.datex import read_datex
from .formats.delimited import read_delimited
from .formats.excel import read_excel
from .formats.geojson import read_json
from .formats.gis import read_gis
from .formats.kinds import FileKind, kind_of
from .formats.omx import read_omx
from .formats.parquet import read_parquet
from .formats.tntp import read_tntp
from .formats.visum import read_visum, visum_table
from .input_file import InputFile
from .layout import CellGrid, under_header
from .segments import with_lines_of_segments
from .sheet import Sheet
from .table import Table

Arrangement = Callable[[CellGrid, Columns, Findings], Sheet]


def read_table(
    sources: Sequence[InputFile],
    known: Columns,
    findings: Findings,
    layout: Arrangement = under_header,
) -> Table:
    """One table, from an input's file or its list of files."""
    return joined(read_tables(sources, known, findings, layout))


def read_tables(
    sources: Sequence[InputFile],
    known: Columns,
    findings: Findings,
    layout: Arrangement = under_header,
) -> list[Table]:
    return [
        read_sheet(source, known, findings, layout).table(known, findings, source)
        for source in sources
    ]


def frame_table(
    name: str, frame: pd.DataFrame, known: Columns, source: InputFile, findings: Findings
) -> Table:
    """The same for a DataFrame that stands in for the file."""
    sheet = filtered(Sheet(name, frame, "row"), known, source, findings)
    return sheet.table(known, findings, source)


def read_sheet(
    source: InputFile, known: Columns, findings: Findings, layout: Arrangement = under_header
) -> Sheet:
    """`known` helps to find the file in an archive, the layer and the header."""
    wanted = known.renamed(source.keys.columns)
    if source.shared:  # the headers that are named may be those of another file
        wanted = wanted.besides(known)
    with unpacked(source, wanted, findings) as file:
        found = _read(file, wanted, findings)
    sheet = layout(found, wanted, findings) if isinstance(found, CellGrid) else found
    return filtered(with_lines_of_segments(sheet), known, source, findings)


def _read(source: InputFile, wanted: Columns, findings: Findings) -> Sheet | CellGrid:
    file, encoding = source.path, source.keys.encoding
    readers: dict[FileKind, Callable[[], Sheet | CellGrid]] = {
        FileKind.TEXT: lambda: read_delimited(file, wanted, encoding),
        FileKind.EXCEL: lambda: read_excel(source, wanted),
        FileKind.JSON: lambda: read_json(source, wanted),
        FileKind.GIS: lambda: read_gis(source, wanted, findings),
        FileKind.PARQUET: lambda: read_parquet(file),
        FileKind.OMX: lambda: read_omx(source, findings),
        FileKind.DATEX: lambda: read_datex(source),
        FileKind.TNTP: lambda: read_tntp(file, findings, encoding)[0],
        FileKind.VISUM: lambda: visum_table(read_visum(file, encoding), source),
    }
    if (kind := kind_of(file)) not in readers:
        raise InputError(
            f"{file.name}: it is a whole road network or an archive, and a table is needed here. "
            "Name a network as network.links, or export this table as CSV."
        )
    return readers[kind]()
