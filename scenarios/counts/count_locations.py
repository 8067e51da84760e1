"""The links that each row of counts lies on: by their nodes, by a point, or along a line."""

import re
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from ..arrays import Bools, Floats, Ints, ranges
from ..errors import Findings, InputError, listing
from ..geometry import projection
from ..network.nearby import FURTHER_M
from ..network.network import Network
from ..readers.conventions.columns import fold
from ..readers.coordinates import points, shapes
from ..readers.table import Table

_PARALLEL = 0.7  # the cosine between roads that run together; less takes crossing roads for them
_SAMPLE_M, _SAMPLES = 200, (5, 500)  # along a line; more find shorter links, slowly
_OWN_LINE_M = 100  # from a line of the network's file to its link; more takes in closed roads
_STEP_M = 5  # to each side of a point, for the heading of a line there


def place(table: Table, network: Network, snap_m: float, is_network: bool) -> pd.DataFrame:
    """A row for each link of a count, with none for a count that is on no link.

    `row` is the count's, `arc` runs the way that the count is written or drawn, and `share` says
    how far along the link it is. `twin` is the opposite arc, perhaps of another carriageway, or -1.
    """
    has_shapes = table.geometries is not None or any(c in table for c in ("geometry", "lon", "x"))
    if "from" in table and "to" in table and (not has_shapes or _names_nodes(table, network)):
        return _by_nodes(table, network, is_network)
    if not has_shapes:
        raise InputError(
            f"{table.name}: nothing says where its counts are. Give lon and lat, a geometry, "
            "the nodes from and to, or a link_id, or name your columns for them in trips.columns."
        )
    network.coordinates(table.name)
    roads = _CountedRoads(network, _OWN_LINE_M if is_network else snap_m)
    lines = shapes(replace(table, findings=Findings()))
    is_line = np.isin(shapely.get_type_id(lines), [1, 5]) & (shapely.length(lines) > 0)
    lonlat = points(table)
    is_point = ~is_line & ~np.isnan(lonlat).any(axis=1)
    names = np.array([_road_key(text) for text in table.optional("road")], dtype=object)
    at_points = roads.at_points(np.flatnonzero(is_point), lonlat[is_point], names[is_point])
    at_points = _without_other_roads(table, network, _without_junctions(table, network, at_points))
    along_lines = roads.along_lines(np.flatnonzero(is_line), lines[is_line])
    return pd.concat([at_points, along_lines], ignore_index=True)


def links_at_points(table: Table, network: Network, snap_m: float) -> list[list[int]]:
    """The `row`, `arc` and `twin` of each row whose point is near a link."""
    network.coordinates(table.name)
    rows = np.flatnonzero(table.has_point())
    unnamed = np.full(len(rows), "", dtype=object)
    placed = _CountedRoads(network, snap_m).at_points(rows, points(table)[rows], unnamed)
    return placed[["row", "arc", "twin"]].to_numpy().tolist()


def _without_junctions(table: Table, network: Network, placed: pd.DataFrame) -> pd.DataFrame:
    """A count right on a junction could be of any of its links, unless it names its road."""
    share = placed["share"].to_numpy()
    link = placed["arc"].to_numpy() // 2
    node = network.ends[link, share.round().astype(np.int64)]
    is_unclear = np.isin(share, [0, 1]) & (np.bincount(network.tails)[node] > 2)
    is_unclear &= ~_is_on_its_road(table, network, placed)
    rows = np.isin(np.arange(len(table)), placed["row"][is_unclear])
    if is_unclear.all():
        table.reject(
            rows, lambda _: "the count is on a junction. Move it along the road that it counts."
        )
    table.without(rows, "right on a junction, and so of no one link")
    return placed if is_unclear.all() else placed[~is_unclear]


def _without_other_roads(table: Table, network: Network, placed: pd.DataFrame) -> pd.DataFrame:
    """Leave out the counts of roads that no link has, if counts and links name roads alike."""
    if not _is_on_its_road(table, network, placed).any():
        return placed
    known = {"", *(key for road in set(network.roads) for key in _road_keys(road))}
    names = np.array(table.optional("road"), dtype=object)[placed["row"]]
    is_named = np.array(network.roads, dtype=object)[placed["arc"] // 2] != ""
    is_other = is_named & np.array([known.isdisjoint(_road_keys(name)) for name in names])
    rows = np.isin(np.arange(len(table)), placed["row"][is_other])
    table.without(rows, f"of roads that the network lacks: {listing(sorted(set(names[is_other])))}")
    return placed[~is_other]


def _is_on_its_road(table: Table, network: Network, placed: pd.DataFrame) -> Bools:
    names = table.optional("road")
    pairs = zip(placed["row"], placed["arc"] // 2, strict=True)
    return np.array(
        [
            bool(_road_keys(names[row]) & _road_keys(network.roads[link]) - {""})
            for row, link in pairs
        ],
        dtype=bool,
    )


def _road_keys(name: str) -> set[str]:
    """The same for "I-80", "I 80 E" and "Interstate 80", and both numbers for "I-35/I-80"."""
    return set(re.findall(r"[1-9]\d*", name)) or {fold(name)}


def _names_nodes(table: Table, network: Network) -> bool:
    """Beside coordinates, from and to may be mileposts or exits."""
    if network.places.numbered:
        return False
    ends = table.text("from"), table.text("to")
    nodes = network.places.find({*ends[0], *ends[1]})
    known = [(nodes[a], nodes[b]) for a, b in zip(*ends, strict=True) if a in nodes and b in nodes]
    linked = sum(_arc(network, *pair) >= 0 for pair in known)
    return linked > len(known) / 2 and all(ends[0])


def _arc(network: Network, tail: int, head: int) -> int:
    """From tail to head, even against a one-way link; or -1."""
    back = network.arc_between.get((head, tail))
    return network.arc_between.get((tail, head), -1 if back is None else back ^ 1)


def _by_nodes(table: Table, network: Network, is_network: bool) -> pd.DataFrame:
    """The network's own file also has the links that were clipped or closed, which is no fault."""
    asked = replace(table, findings=Findings()) if is_network else table
    tails, heads = (network.places.nodes_in(asked, end, network.name) for end in ("from", "to"))
    arcs = np.array([_arc(network, *pair) for pair in zip(tails, heads, strict=True)], dtype=int)
    texts = table.text("from"), table.text("to")
    asked.reject(
        (arcs < 0) & (tails >= 0) & (heads >= 0) & (tails != heads),
        lambda row: (
            f'no link of {network.name} joins "{texts[0][row]}" and "{texts[1][row]}". '
            "Name the two ends of one link, or give the count's point."
        ),
    )
    rows = np.flatnonzero(arcs >= 0)
    return pd.DataFrame(
        {
            "row": rows,
            "arc": arcs[rows],
            "twin": arcs[rows] ^ 1,
            "share": 0.5,
            "oriented": True,
            "metres": 0.0,
        }
    )


def _road_key(name: str) -> str:
    return min(_road_keys(name))


class _CountedRoads:
    """The network's links on a plane, in metres."""

    def __init__(self, network: Network, snap_m: float) -> None:
        self.network = network
        self.snap_m = snap_m
        self.project = projection(network.positions)
        self.lines = shapely.transform(network.lines, self.project)
        is_road = network.is_road | ~network.is_road.any()
        self.tree = shapely.STRtree(np.where(is_road, self.lines, None))

    def at_points(self, rows: Ints, lonlat: Floats, roads: np.ndarray) -> pd.DataFrame:
        """On the nearest link of the road that a row names, or else on the nearest of all."""
        spots = shapely.points(self.project(lonlat)) if len(rows) else np.array([], dtype=object)
        near = self._near(spots, np.where(roads == "", FURTHER_M, self.snap_m))
        is_named = (self._names[near["link"]] == roads[near["point"]]) & (
            roads[near["point"]] != ""
        )
        by_fit = near.iloc[np.argsort(~is_named, kind="stable")]
        best = by_fit.drop_duplicates("point")
        return self._placed(rows, best, near, np.ones(len(best), dtype=bool), oriented=False)

    def along_lines(self, rows: Ints, lines: np.ndarray) -> pd.DataFrame:
        """On the link that most of a line follows, and on any other that it covers half of."""
        lines = shapely.transform(lines, self.project) if len(rows) else lines
        metres = shapely.length(lines)
        counts = (metres / _SAMPLE_M).clip(*_SAMPLES).astype(np.int64)
        line = np.arange(len(lines)).repeat(counts)
        apart = (metres / counts).repeat(counts)
        along = (ranges(np.zeros_like(counts), counts)[1] + 0.5) * apart
        near = self._near(shapely.line_interpolate_point(lines[line], along), FURTHER_M)
        point = near["point"].to_numpy()
        cosine = np.cos(near["heading"] - _headings(lines[line], along)[point])
        near = near.assign(cosine=cosine, line=line[point], covers=apart[point])
        beside = near[(cosine.abs() > _PARALLEL) & (near["share"] > 0) & (near["share"] < 1)]
        nearest = beside.drop_duplicates("point")
        on_link = nearest.groupby(["line", "link"])
        covered = on_link["covers"].transform("sum")
        nearest = nearest.assign(share=on_link["share"].transform("mean"))
        shorter = np.minimum(shapely.length(self.lines)[nearest["link"]], metres[nearest["line"]])
        by_line = covered.groupby(nearest["line"])
        is_main = (covered == by_line.transform("max")) & (by_line.transform("size") > 1)
        best = nearest[(covered >= shorter / 2) | is_main].drop_duplicates(["line", "link"])
        return self._placed(rows[line], best, near, best["cosine"].to_numpy() > 0, oriented=True)

    def _near(self, spots: np.ndarray, further_m: Floats | float) -> pd.DataFrame:
        """For each point within `snap_m` of a link, those little further away, nearest first."""
        least = self.tree.query_nearest(spots, return_distance=True, all_matches=False)[1]
        point, link = self.tree.query(spots, "dwithin", np.minimum(least + further_m, self.snap_m))
        lines = self.lines[link]
        along = shapely.line_locate_point(lines, spots[point])
        near = {
            "point": point,
            "link": link,
            "metres": shapely.distance(spots[point], lines),
            "share": (along / shapely.length(lines).clip(1e-9)).round(9),
            "heading": _headings(lines, along),
        }
        return pd.DataFrame(near).sort_values(["point", "metres", "link"], ignore_index=True)

    def _placed(
        self, rows: Ints, best: pd.DataFrame, near: pd.DataFrame, forth: Bools, oriented: bool
    ) -> pd.DataFrame:
        arc = 2 * best["link"].to_numpy() + ~forth
        other = self._other_carriageways(best, near)
        placed = {
            "row": rows[best["point"]],
            "arc": np.where((other >= 0) & ~forth, other, arc),
            "twin": np.where((other >= 0) & forth, other, arc ^ 1),
            "share": best["share"].to_numpy(),
            "oriented": oriented,
            "metres": best["metres"].to_numpy(),
        }
        return pd.DataFrame(placed)

    def _other_carriageways(self, best: pd.DataFrame, near: pd.DataFrame) -> Ints:
        """For each place on a one-way link, the nearest one-way arc against it, or -1."""
        one_way = np.isinf(self.network.minutes[:, 1])
        own, others = (each[one_way[each["link"]]] for each in (best, near))
        pairs = own.reset_index().merge(others, on="point", suffixes=("", "_other"))
        is_against = np.cos(pairs["heading"] - pairs["heading_other"]) < -_PARALLEL
        is_close = pairs["metres_other"] <= pairs["metres"] + FURTHER_M
        nearest = pairs[is_against & is_close].groupby("index")["link_other"].first()
        return (2 * nearest).reindex(best.index, fill_value=-1).to_numpy(dtype=np.int64)

    @cached_property
    def _names(self) -> np.ndarray:
        return np.array([_road_key(road) for road in self.network.roads], dtype=object)


def _headings(lines: np.ndarray, along: Floats) -> Floats:
    """In radians, so many metres along each line."""
    behind, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, (along + step).clip(0)))
        for step in (-_STEP_M, _STEP_M)
    )
    east, north = (ahead - behind).T
    return np.arctan2(east, north)
