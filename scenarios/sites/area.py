"""The area in which an agency may build, such as its own state."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from ..errors import Findings, InputError, counted
from ..readers.cells.coordinates import shapes
from ..readers.conventions.headers import ZONE_COLUMNS
from ..readers.files import read_table
from ..settings import FileSection
from .sites import Sites


def kept_within(sites: Sites, path: Path, findings: Findings) -> Sites:
    """A site outside keeps the bays that it has, and gets no more. A forced one is built anyway."""
    sites.network.coordinates(path.name)
    spots = np.where(np.isnan(sites.stated), sites.positions, sites.stated)
    outside = ~shapely.intersects_xy(_read_area(path, findings), spots) & ~sites.forced
    if len(outside) and outside.all():
        raise InputError(f"{path.name}: no site lies inside it. Check its coordinate system.")
    findings.note(path.name, f"nothing is built at {counted(outside.sum(), 'site')} outside it")
    most = np.where(outside, sites.built, sites.max_capacity)
    return replace(sites, max_capacity=most, capacity=np.minimum(sites.capacity, most))


def _read_area(path: Path, findings: Findings) -> shapely.Geometry:
    """All the polygons of a layer, as one."""
    outlines = shapes(read_table(path, ZONE_COLUMNS, FileSection(), findings))
    polygons = outlines[shapely.get_dimensions(outlines) == 2]
    if not len(polygons):
        raise InputError(f"{path.name}: it holds no polygon. Give sites.within a layer of areas.")
    return shapely.union_all(shapely.make_valid(polygons))
