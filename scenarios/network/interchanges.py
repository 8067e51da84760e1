"""Joins for a segment file, which has a line for each carriageway and leaves out the ramps.

A truck must be able to turn where two roads cross or meet. So wherever two roads cross, and
wherever a carriageway ends, all carriageways that pass near by are led through one node. That also
pairs the two ends of a divided road, and closes a gap in a carriageway.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import scipy
import shapely
from scipy.sparse.csgraph import dijkstra

from ..arrays import Floats, Ints
from ..geometry import Projection, groups_of, projection
from .draft import Draft
from .network import Network

# The reach of an interchange. More closes wider gaps, and joins roads that only come near.
_REACH_M = 1000
_ONWARD = -0.5  # the least cosine between two lines of one carriageway; less allows a U-turn
_WAY_BACK = 3  # times a carriageway's own minutes; a longer way back is not its other side
_HEADING_M = 100  # at the end of a line, over which its heading is taken


def lacks_ramps(links: pd.DataFrame) -> bool:
    """Whether every line is one carriageway of a numbered road, which no ramp would be."""
    return not links["two_way"].any() and bool(links["road"].str.contains(r"\d").all())


def join_carriageways(draft: Draft) -> tuple[Draft, Ints]:
    """With its carriageways led through a node at each join, and those nodes."""
    links = draft.links.reset_index(drop=True)
    project = projection(draft.lonlat)
    lines = shapely.transform(links["shape"].to_numpy(), project)
    ends = _ends_of_lines(links, lines)
    carriageway, loose = _carriageways(ends)
    places = np.vstack([_crossings(lines, ends["road"].to_numpy()[::2]), loose[["x", "y"]]])
    centres, join = _clusters(places)
    loose = loose.assign(join=join[len(places) - len(loose) :])
    met = _meetings(lines, carriageway, centres, loose)
    draft, nodes = draft.cut(met["row"].to_numpy(), met["share"].to_numpy())
    return _merged(draft, met.assign(node=nodes), centres, project)


def with_missing_carriageways(network: Network) -> tuple[Network, int]:
    """Where a file lacks one side of a divided road, the other is driven both ways. And how often.

    That is a one-way stretch with no way back, beyond an end of which its road has both sides.
    """
    stretches = network.stretches
    minutes = network.minutes.copy()
    is_one_way = np.isinf(minutes[:, 1])
    numbers = np.array(list(map(road_number, network.roads)), dtype=object)
    lacking = 0
    for stretch in np.flatnonzero(is_one_way[stretches.first_arcs // 2]).tolist():
        arcs = stretches.arcs[stretches.starts[stretch] : stretches.starts[stretch + 1]]
        links = arcs // 2
        start, end = stretches.ends[stretch, :: -1 if arcs[0] % 2 else 1]
        of_its_road = network.ends[numbers == numbers[links[0]]]
        is_divided = max((of_its_road[:, 0] == start).sum(), (of_its_road[:, 1] == end).sum()) > 1
        limit = _WAY_BACK * minutes[links, 0].sum() + 1
        if is_divided and np.isinf(dijkstra(network.matrix, indices=end, limit=limit)[start]):
            minutes[links, 1] = minutes[links, 0]
            lacking += 1
    return replace(network, minutes=minutes), lacking


def _ends_of_lines(links: pd.DataFrame, lines: np.ndarray) -> pd.DataFrame:
    """Each line's start and then its end, with the direction from there into the line."""
    lines, is_last = lines.repeat(2), np.tile([False, True], len(lines))
    metres = shapely.length(lines)
    inwards = np.minimum(metres, _HEADING_M)
    tip, inside = (
        shapely.get_coordinates(
            shapely.line_interpolate_point(lines, np.where(is_last, metres - step, step))
        )
        for step in (0, inwards)
    )
    return pd.DataFrame(
        {
            "row": np.arange(len(links)).repeat(2),
            "share": is_last.astype(float),
            "node": links[["tail", "head"]].to_numpy().ravel(),
            "road": links["road"].map(road_number).to_numpy().repeat(2),
            "two_way": links["two_way"].to_numpy().repeat(2),
            "x": tip[:, 0],
            "y": tip[:, 1],
            "heading": np.arctan2(*(inside - tip).T),
        }
    )


def road_number(road: str) -> str:
    """The same for both carriageways, as for "I-65 N" and "I-65 S"."""
    return next(iter(re.findall(r"\d+", road)), road)


def _carriageways(ends: pd.DataFrame) -> tuple[Ints, pd.DataFrame]:
    """By line, the number of its carriageway. And the ends at which none goes on."""
    pairs = ends.reset_index().merge(ends, on=["node", "road"], suffixes=("", "_next"))
    can_go_on = (pairs["share"] != pairs["share_next"]) | pairs["two_way"] | pairs["two_way_next"]
    is_onward = -np.cos(pairs["heading"] - pairs["heading_next"]) > _ONWARD
    pairs = pairs[can_go_on & is_onward & (pairs["row"] != pairs["row_next"])]
    carriageway = groups_of(pairs[["row", "row_next"]].to_numpy(), len(ends) // 2)
    return carriageway, ends.drop(index=pairs["index"].unique())


def _crossings(lines: np.ndarray, roads: np.ndarray) -> Floats:
    """The points at which the lines of two roads cross or touch."""
    one, other = shapely.STRtree(lines).query(lines, "intersects")
    differ = (one < other) & (roads[one] != roads[other])
    met = shapely.intersection(lines[one[differ]], lines[other[differ]])
    return shapely.get_coordinates(shapely.point_on_surface(met))


def _clusters(places: Floats) -> tuple[Floats, Ints]:
    """The centres of groups of near places, and each place's group. Groups do not chain."""
    group = np.full(len(places), -1)
    tree = scipy.spatial.KDTree(places)
    for first in range(len(places)):
        if group[first] < 0:
            near = np.array(tree.query_ball_point(places[first], _REACH_M))
            group[near[group[near] < 0]] = group.max() + 1
    return pd.DataFrame(places).groupby(group).mean().to_numpy(), group


def _meetings(
    lines: np.ndarray, carriageway: Ints, centres: Floats, loose: pd.DataFrame
) -> pd.DataFrame:
    """Where each carriageway meets each `join`: at its end there, or else at its nearest point."""
    spots = shapely.points(centres)
    join, row = shapely.STRtree(lines).query(spots, "dwithin", _REACH_M)
    passing = pd.DataFrame(
        {"join": join, "row": row, "metres": shapely.distance(spots[join], lines[row])}
    )
    along = shapely.line_locate_point(lines[row], spots[join])
    to_end = np.minimum(along, shapely.length(lines[row]) - along)
    share = along / shapely.length(lines[row]).clip(1e-9)
    passing["share"] = np.where(to_end < 1, share.round(), share)
    met = pd.concat([loose.assign(metres=-1.0), passing])[["join", "row", "share", "metres"]]
    met = met.assign(carriageway=carriageway[met["row"]]).sort_values("metres", kind="stable")
    met = met[(met["metres"] < 0) | ~met.duplicated(["join", "carriageway"])]
    return met[met.groupby("join")["row"].transform("size") > 1].reset_index(drop=True)


def _merged(
    draft: Draft, met: pd.DataFrame, centres: Floats, project: Projection
) -> tuple[Draft, Ints]:
    """The nodes of each join become one, with all those within its reach that are linked to them.

    That takes in the stubs and the overlapping lines that such files have at an interchange.
    """
    spots = project(draft.lonlat)
    ends = draft.links[["tail", "head"]].to_numpy()
    metres, nearest = scipy.spatial.KDTree(centres).query(spots)
    join = np.where((metres <= _REACH_M) & np.isin(nearest, met["join"]), nearest, -1)
    join[met["node"]] = met["join"]
    is_inner = (join[ends[:, 0]] == join[ends[:, 1]]) & (join[ends[:, 0]] >= 0)
    first = met.groupby("join")["node"].transform("min")
    group = groups_of(
        np.vstack([ends[is_inner], np.column_stack([met["node"], first])]), len(spots)
    )
    is_merged = np.isin(group, group[met["node"]])
    keeper = np.where(
        is_merged, np.unique(group, return_index=True)[1][group], np.arange(len(spots))
    )
    middles = pd.DataFrame(draft.lonlat[met["node"]]).groupby(keeper[met["node"]]).mean()
    lonlat = draft.lonlat.copy()
    lonlat[middles.index] = middles
    moved_km = np.hypot(*(project(lonlat)[keeper] - spots).T) / 1000
    links = _lengthened(draft.links, moved_km[ends].sum(axis=1))
    links = links.assign(tail=keeper[ends[:, 0]], head=keeper[ends[:, 1]])
    links = links[(links["tail"] != links["head"]) | ~is_merged[links["tail"]]]
    merged = {draft.names[node]: int(keeper[node]) for node in np.flatnonzero(is_merged).tolist()}
    return replace(draft, links=links, lonlat=lonlat, merged=merged), middles.index.to_numpy()


def _lengthened(links: pd.DataFrame, added_km: Floats) -> pd.DataFrame:
    """By the way from their own ends to the joins, which is driven at their own speed."""
    pace = (links["minutes"] / links["km"]).where(links["km"] > 0, 0)
    return links.assign(km=links["km"] + added_km, minutes=links["minutes"] + pace * added_km)
