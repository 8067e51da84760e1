"""Where lines meet, for files that give roads as lines and name no nodes."""

from collections import defaultdict
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import scipy
import shapely
from shapely.ops import substring

from ..arrays import Floats, Ints
from ..errors import Findings, counted
from ..geometry import Projection, groups_of, projection, tips

_SAME_PLACE_M = 0.5  # more forgives rounded coordinates, and may join parallel roads
_SAME_DIGITS = 7  # of a degree, for a shared vertex; fewer may join a bridge to the road below


def name_ends(links: pd.DataFrame, join_m: float, name: str, findings: Findings) -> pd.DataFrame:
    """Links with `from` and `to`. Lines that merely cross, as on a bridge, do not meet.

    Lines meet at a vertex that they share. A loose end is joined to the nearest other end within
    `join_m`. If there is none, it is joined to the middle of a line that it touches, or that is
    this near and of another piece.
    """
    levels = _levels_at_ends(links)
    links = _with_parts(
        links.assign(line=np.arange(len(links))),
        [shapely.get_parts(shapely.line_merge(s, directed=True)) for s in links["shape"]],
    )
    project = projection(tips(links["shape"]))
    links = _with_parts(links, _split_at_loose_ends(links["shape"].to_numpy(), project, join_m))
    of_ends = tips(links["shape"])
    links = _with_parts(links, _split_at_shared_vertices(links["shape"].to_numpy()))
    lonlat = tips(links["shape"])
    spots = project(lonlat)
    node = _same_place(spots)
    gaps = _gaps(spots, node, join_m)
    if len(gaps):
        joined = counted(len(gaps), "line end")
        findings.note(name, f"joined {joined} to a line within network.join_m = {join_m:g}")
        node = groups_of(node[gaps], len(node))[node]
    if levels:
        ends = zip(links["line"].repeat(2), (lonlat @ [1, 1j]).tolist(), strict=True)
        node = _apart_by_level(node, np.array([levels.get(end, np.nan) for end in ends]))
    # Saved plans name these numbers, so the ends of lines keep theirs whatever lies between them.
    is_inner = ~np.isin(lonlat @ [1, 1j], of_ends @ [1, 1j])
    west_to_east = np.lexsort((*lonlat.T[::-1], is_inner))
    number = np.empty_like(node)
    number[west_to_east] = pd.factorize(node[west_to_east])[0] + 1
    ids = number.astype(str).astype(object)
    return links.assign(**{"from": ids[::2], "to": ids[1::2]})


def _levels_at_ends(links: pd.DataFrame) -> dict[tuple[int, complex], float]:
    """By line and point, where the file states them."""
    levels = links[["from_level", "to_level"]].to_numpy(float).ravel()
    if np.isnan(levels).all():
        return {}
    points = (tips(links["shape"]) @ [1, 1j]).tolist()
    return {(end // 2, point): levels[end] for end, point in enumerate(points)}


def _apart_by_level(node: Ints, level: Floats) -> Ints:
    """A node becomes one for each level, but only if a road goes on at each of them."""
    ends = pd.DataFrame({"node": node, "level": level}).groupby(["node", "level"], dropna=False)
    goes_on = (ends["node"].transform("size") > 1) & ~np.isnan(level)
    is_split = goes_on.groupby(node).transform("all").to_numpy()
    return np.unique(np.where(is_split, len(node) + ends.ngroup(), node), return_inverse=True)[1]


def _with_parts(links: pd.DataFrame, parts: list[list[shapely.LineString]]) -> pd.DataFrame:
    """A row for each part, with its share of the stated time and length."""
    parts = [
        own if len(own) else shapely.get_parts(whole)[:1]
        for own, whole in zip(parts, links["shape"], strict=True)
    ]
    row = np.repeat(np.arange(len(links)), [len(own) for own in parts])
    shapes = np.array([part for own in parts for part in own], dtype=object)
    sizes = shapely.length(shapes) + 1e-15
    share = sizes / np.bincount(row, sizes)[row]
    links = links.iloc[row].reset_index(drop=True)
    return links.assign(
        shape=shapes, **{c: links[c] * share for c in ("time", "back_time", "length")}
    )


def _split_at_shared_vertices(shapes: np.ndarray) -> list[list[shapely.LineString]]:
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    vertex = pd.factorize(points.round(_SAME_DIGITS) @ [1, 1j])[0]
    cuts = _junctions(vertex, owner)
    parts = [[shape] for shape in shapes]
    for line, own in pd.Series(cuts).groupby(owner[cuts]):
        first, after = np.searchsorted(owner, [line, line + 1])
        parts[line] = [
            shapely.LineString(points[a : b + 1]) for a, b in pairwise([first, *own, after - 1])
        ]
    return parts


def _junctions(vertex: Ints, owner: Ints) -> list[int]:
    """Which of the lines' inner points are junctions.

    A line that crosses itself is a loop ramp. Lines that run together meet where they join and
    part, unless they do so out of a node that they share already.
    """
    onward = owner[1:] == owner[:-1]
    inner = np.append(False, onward) & np.append(onward, False)
    ends: dict[int, set[int]] = defaultdict(set)
    for line, end in zip(owner[~inner].tolist(), vertex[~inner].tolist(), strict=True):
        ends[line].add(end)
    passing: dict[int, list[int]] = defaultdict(list)
    for at in np.flatnonzero(
        inner & (np.bincount(vertex[inner], minlength=len(vertex))[vertex] > 1)
    ).tolist():
        passing[vertex[at]].append(at)

    def meet(one: int, other: int) -> bool:
        beside = [{vertex[at - 1], vertex[at + 1]} for at in (one, other)]
        together = beside[0] & beside[1] and ends[owner[one]] & ends[owner[other]]
        return owner[one] != owner[other] and beside[0] != beside[1] and not together

    pairs = (pair for own in passing.values() for pair in combinations(own, 2) if meet(*pair))
    return sorted({at for pair in pairs for at in pair})


def _same_place(spots: Floats) -> Ints:
    return groups_of(
        scipy.spatial.KDTree(spots).query_pairs(_SAME_PLACE_M, output_type="ndarray"), len(spots)
    )


def _gaps(spots: Floats, node: Ints, join_m: float) -> Ints:
    """Pairs of a loose end and the nearest end that is not its own line's other one."""
    loose = np.flatnonzero(np.bincount(node)[node] == 1)
    tree = scipy.spatial.KDTree(spots)
    pairs = set()
    for end, near in zip(loose, tree.query_ball_point(spots[loose], join_m), strict=True):
        others = [other for other in near if node[other] not in (node[end], node[end ^ 1])]
        if others:
            nearest = min(others, key=lambda other: (np.hypot(*(spots[other] - spots[end])), other))
            pairs.add((min(end, nearest), max(end, nearest)))
    return np.array(sorted(pairs), dtype=np.int64).reshape(-1, 2)


def _split_at_loose_ends(
    shapes: np.ndarray, project: Projection, join_m: float
) -> list[list[shapely.LineString]]:
    lonlat = tips(shapes)
    spots = project(lonlat)
    node = _same_place(spots)
    piece = groups_of(node.reshape(-1, 2), len(node))[node]
    lines = shapely.transform(shapes, project)
    ends = shapely.points(spots)
    end, line = shapely.STRtree(lines).query(ends, "dwithin", max(join_m, _SAME_PLACE_M))
    metres = shapely.distance(ends[end], lines[line])
    loose = (np.bincount(node)[node] == 1) & ~np.isin(
        np.arange(len(node)), _gaps(spots, node, join_m)
    )
    elsewhere = (node[end] != node[2 * line]) & (node[end] != node[2 * line + 1])
    meets = elsewhere & ((metres <= _SAME_PLACE_M) | (loose[end] & (piece[end] != piece[2 * line])))
    found = pd.DataFrame({"end": end, "line": line, "metres": metres})[meets]
    parts = [[shape] for shape in shapes]
    for at, own in (
        found.sort_values("metres", kind="stable").drop_duplicates("end").groupby("line")
    ):
        shares = shapely.line_locate_point(
            shapes[at], shapely.points(lonlat[own["end"]]), normalized=True
        )
        cuts = np.unique([0, *shares.round(9), 1])
        parts[at] = [substring(shapes[at], a, b, normalized=True) for a, b in pairwise(cuts)]
    return parts
