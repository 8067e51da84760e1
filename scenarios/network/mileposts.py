"""The mileposts that a network's file gives its lines, by which a site's place is named."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from ..arrays import Floats

_NEAR_DEGREES = 0.003  # about 300 m, since joining carriageways moves a road a little


def mileposts_of(links: pd.DataFrame) -> pd.DataFrame | None:
    """The lines that have both, as they were drawn: `shape`, `road` and the two mileposts."""
    posts = links[["shape", "road", "from_milepost", "to_milepost"]].dropna()
    return posts.reset_index(drop=True) if len(posts) else None


def mileposts_at(posts: pd.DataFrame | None, lonlat: Floats, roads: Sequence[str]) -> list[str]:
    """Such as "milepost 80.5", for each point that lies on such a line of its own road."""
    found = [""] * len(lonlat)
    if posts is None:
        return found
    points = shapely.points(lonlat)
    lines = posts["shape"].to_numpy()
    point, line = shapely.STRtree(lines).query(points, "dwithin", _NEAR_DEGREES)
    along = shapely.line_locate_point(lines[line], points[point], normalized=True)
    first, last = posts[["from_milepost", "to_milepost"]].to_numpy(float)[line].T
    for at in np.argsort(-shapely.distance(lines[line], points[point]), kind="stable"):
        if posts["road"].iloc[line[at]] == roads[point[at]]:  # the nearest is written last
            found[point[at]] = f"milepost {first[at] + along[at] * (last[at] - first[at]):.1f}"
    return found
