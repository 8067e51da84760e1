"""The area in which an agency may build, such as its own state."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ..errors import Findings, InputError, counted
from ..readers.areas import read_area
from ..readers.input_file import InputFile
from .sites import Sites


def kept_within(sites: Sites, files: Sequence[InputFile], findings: Findings) -> Sites:
    """A site outside keeps the bays that it has, and gets no more. A forced one is built anyway."""
    path = files[0].path
    sites.network.coordinates(path.name)
    spots = np.where(np.isnan(sites.stated), sites.positions, sites.stated)
    outside = ~shapely.intersects_xy(read_area(files, findings), spots) & ~sites.forced
    if len(outside) and outside.all():
        raise InputError(f"{path.name}: no site lies inside it. Check its coordinate system.")
    findings.note(path.name, f"nothing is built at {counted(outside.sum(), 'site')} outside it")
    most = np.where(outside, sites.built, sites.max_capacity)
    return replace(sites, max_capacity=most, capacity=np.minimum(sites.capacity, most))
