"""An outline, such as a state's border."""

from collections.abc import Sequence

import shapely

from ..errors import Findings, InputError, counted
from .conventions.headers import ZONE_COLUMNS
from .coordinates import shapes
from .files import read_table
from .input_file import InputFile


def read_area(files: Sequence[InputFile], findings: Findings) -> shapely.Geometry:
    """All their polygons as one, in lon and lat."""
    table = read_table(files, ZONE_COLUMNS, findings)
    findings.settle_shared_keys()
    outlines = shapes(table)
    polygons = outlines[shapely.get_dimensions(outlines) == 2]
    if not len(polygons):
        raise InputError(
            f"{table.name}: it holds no polygon. Give {files[0].key} a layer of areas."
        )
    table.note(f"{counted(len(polygons), 'polygon')} as one area")
    return shapely.union_all(shapely.make_valid(polygons))
