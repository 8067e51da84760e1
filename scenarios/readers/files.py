"""Any tabular file to a table, by its ending."""

from collections.abc import Callable
from pathlib import Path

from ..errors import Findings
from ..settings import FileSection
from .columns import Columns
from .formats.archives import unpacked
from .formats.delimited import read_delimited
from .formats.excel import read_excel
from .formats.geojson import GEOJSON_ENDINGS, read_geojson
from .formats.gis import GIS_ENDINGS, read_gis
from .formats.tntp import read_tntp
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
        ending = file.suffix.lower()
        if ending in GEOJSON_ENDINGS:
            sheet = read_geojson(file, section.encoding)
        elif ending in GIS_ENDINGS:
            shape = "Line" if "minutes" in wanted.headers else "Point"
            shape = "" if "trucks" in wanted.headers else shape  # counts may be either
            sheet = read_gis(file, findings, section.encoding, section.layer, shape)
        elif ending in (".xlsx", ".xlsm", ".xls"):
            sheet = layout(read_excel(file, wanted, section.layer), wanted, findings)
        elif ending == ".tntp":
            sheet, _ = read_tntp(file, findings, section.encoding)
        else:
            sheet = layout(read_delimited(file, wanted, section.encoding), wanted, findings)
    return sheet.where(section.where)


def read_table(path: Path, wanted: Columns, section: FileSection, findings: Findings) -> Table:
    wanted = wanted.renamed(section.columns)
    return read_sheet(path, wanted, section, findings).table(wanted, findings, section.crs)
