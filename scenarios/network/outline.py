"""The roads that lie within an outline, such as a state's border."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..geometry import groups_of, projection
from .draft import Draft

# Outlines are drawn more roughly than roads. A road that ends this near to one is taken to go on
# beyond it, and one that strays no further outside is taken to stay inside.
_NEAR_OUTLINE_M = 1500


def cut_to(draft: Draft, area: shapely.Geometry, name: str) -> tuple[Draft, Ints]:
    """The links inside, and the nodes at which the others were cut off."""
    first_new = len(draft.names)
    draft = draft.cut(*_crossings(draft.links["shape"].to_numpy(), area))[0]
    middles = shapely.line_interpolate_point(draft.links["shape"].to_numpy(), 0.5, normalized=True)
    shapely.prepare(area)
    is_inside = shapely.intersects(area, middles)
    if not is_inside.any():
        extent = np.round([*draft.lonlat.min(axis=0), *draft.lonlat.max(axis=0)], 3).tolist()
        raise InputError(
            f"{name}: no link lies inside network.within. The network spans {extent}, and the "
            f"outline {np.round(area.bounds, 3).tolist()}. Check their coordinate systems."
        )
    is_kept = is_inside | _strays(draft, is_inside, area)
    ends = draft.links[["tail", "head"]].to_numpy()
    cut_ends = np.intersect1d(ends[is_kept], ends[~is_kept])
    names = _named_as_outside(draft.names, ends[~is_kept], ends[is_kept], first_new)
    return replace(draft, links=draft.links[is_kept], names=names), cut_ends


def are_near(lonlat: Floats, area: shapely.Geometry) -> Bools:
    """Whether each point is near the outline, on either side of it."""
    project = projection(shapely.get_coordinates(area))
    outline = shapely.transform(area.boundary, project)
    shapely.prepare(outline)
    return shapely.dwithin(outline, shapely.points(project(lonlat)), _NEAR_OUTLINE_M)


def _crossings(lines: np.ndarray, area: shapely.Geometry) -> tuple[Ints, Floats]:
    """Each line that meets the outline, and the share of the way along it."""
    outline = area.boundary
    shapely.prepare(outline)
    meeting = np.flatnonzero(shapely.intersects(outline, lines))
    points, at = shapely.get_coordinates(
        shapely.intersection(lines[meeting], outline), return_index=True
    )
    rows = meeting[at]
    return rows, shapely.line_locate_point(lines[rows], shapely.points(points), normalized=True)


def _strays(draft: Draft, is_inside: Bools, area: shapely.Geometry) -> Bools:
    """By link, whether it is part of a road that leaves the area, stays near it, and comes back."""
    outside = np.flatnonzero(~is_inside)
    ends = draft.links[["tail", "head"]].to_numpy()
    group = groups_of(ends[outside], len(draft.names))
    points, line = shapely.get_coordinates(
        draft.links["shape"].to_numpy()[outside], return_index=True
    )
    middles = shapely.line_interpolate_point(
        draft.links["shape"].to_numpy()[outside], 0.5, normalized=True
    )
    points = np.vstack([points, shapely.get_coordinates(middles)])
    line = np.append(line, np.arange(len(outside)))
    goes_far = group[ends[outside[line[~are_near(points, area)]], 0]]
    entries = np.bincount(group[np.unique(ends[is_inside])], minlength=len(group))
    return ~is_inside & (entries[group[ends[:, 0]]] > 1) & ~np.isin(group[ends[:, 0]], goes_far)


def _named_as_outside(names: list[str], lost: Ints, kept: Ints, first_new: int) -> list[str]:
    """A node on the outline takes the id of its link's outer node, unless another could too.

    So the file's own ids still name the link, in its counts and in the trips' routes.
    """
    pairs = pd.DataFrame(np.vstack([lost, lost[:, ::-1]]), columns=["cut", "outer"])
    is_on_outline = (pairs["cut"] >= first_new) & pairs["cut"].isin(kept.ravel())
    is_lost = (pairs["outer"] < first_new) & ~pairs["outer"].isin(kept.ravel())
    names = names.copy()
    for cut, outer in pairs[is_on_outline & is_lost].drop_duplicates("outer").to_numpy().tolist():
        names[cut], names[outer] = names[outer], names[cut]
    return names
