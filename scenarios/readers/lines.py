"""Line features to roads. Lines join where their ends are at the same place."""

import numpy as np
import pandas as pd
import shapely

from ..errors import Findings, InputError
from ..settings import NetworkSettings
from .roads import LINK_COLUMNS, Roads, link_frame
from .table import Columns, Table


def roads_of_lines(
    name: str,
    properties: pd.DataFrame,
    geometries: list[shapely.Geometry],
    settings: NetworkSettings,
    findings: Findings,
) -> Roads:
    # The names of ends often repeat, and stated lengths are often wrong: use them only if asked.
    on_request = {"from", "to", "length_km"}
    wanted = Columns({c: [] if c in on_request else h for c, h in LINK_COLUMNS.headers.items()})
    table = Table.of(name, properties, wanted.renamed(settings.columns), findings, "feature")
    is_line = np.isin(shapely.get_type_id(geometries), [1, 5]) & ~shapely.is_empty(geometries)
    if not is_line.any():
        raise InputError(f"{name}: it holds no lines. A network needs LineString features.")
    table.reject(~is_line, lambda _: "it is not a line. Remove it from the network file.")
    findings.raise_problems()
    shapes = [shapely.get_coordinates(line) for line in geometries]
    tips = np.array([points[end] for end in (0, -1) for points in shapes])
    if "from" in table:
        ids = table.text("from", required=True) + table.text("to", required=True)
    else:
        numbers = np.unique(tips.round(7), axis=0, return_inverse=True)[1]  # west to east
        ids = [str(number + 1) for number in numbers]
    nodes = pd.DataFrame(tips, columns=["lon", "lat"], index=ids).groupby(level=0).first()
    ends = ids[: len(shapes)], ids[len(shapes) :]
    return Roads(name, link_frame(table, settings, True, ends, shapes), nodes)
