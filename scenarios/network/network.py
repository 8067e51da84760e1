"""The road network, and its split into time steps."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..arrays import Bools, Floats, Frozen, Ints
from ..errors import InputError
from .places import Places
from .sketch import sketch
from .stretches import Stretches, arcs_leaving

if TYPE_CHECKING:
    import networkx as nx

_SHUNNED = 1000  # times its minutes; less lets through traffic take a short local road


@dataclass(frozen=True, eq=False, repr=False)
class Network(Frozen):
    """Nodes, and at most one link between any two of them.

    Link k can be driven as arc 2k, from `ends[k, 0]` to `ends[k, 1]`, and as arc 2k + 1, back.
    """

    name: str
    ids: tuple[str, ...]
    places: Places
    through: Bools  # by node: whether a route may pass it
    is_gateway: Bools  # by node: whether a road leaves the study area there
    is_joined: Bools  # by node: whether it stands for ramps that a segment file leaves out
    lonlat: Floats | None
    ends: Ints
    minutes: Floats  # by link and direction; infinite against a one-way link
    km: Floats  # NaN where only the time is known
    local: Bools  # by link: only for trucks that have no other way
    roads: tuple[str, ...]  # by link: the number or name of its road, or ""
    shapes: np.ndarray | None  # Shapely lines in lon and lat
    merged_lines: list[tuple[shapely.LineString, int]]  # roads that have become part of a node
    step_min: float
    speed_kmh: float = field(compare=False)  # gives a length to a link that has only a time
    units: str  # in words, how lengths and times were found
    mapped_sites: pd.DataFrame | None  # the rest areas in the network's file
    mileposts: pd.DataFrame | None = None  # see `mileposts.py`

    def __repr__(self) -> str:
        return f"<Network of {len(self.ids):,} nodes and {len(self.ends):,} links>"

    @property
    def nodes(self) -> pd.DataFrame:
        """`id`, `lon` and `lat`."""
        lonlat = np.full((len(self.ids), 2), np.nan) if self.lonlat is None else self.lonlat
        return pd.DataFrame({"id": self.ids, "lon": lonlat[:, 0], "lat": lonlat[:, 1]})

    @property
    def links(self) -> pd.DataFrame:
        """`from`, `to`, `minutes`, `back_minutes` (NaN if one-way) and `length_km`."""
        ids = np.array(self.ids, dtype=object)
        minutes = self.minutes
        return pd.DataFrame(
            {
                "from": ids[self.ends[:, 0]],
                "to": ids[self.ends[:, 1]],
                "minutes": minutes[:, 0],
                "back_minutes": np.where(np.isinf(minutes[:, 1]), np.nan, minutes[:, 1]),
                "length_km": self.km,
            }
        )

    @property
    def index(self) -> Mapping[str, int]:
        return self.places.index

    @property
    def zones(self) -> Mapping[str, int]:
        return self.places.zones

    @property
    def is_road(self) -> Bools:
        """By link: that it does not merely connect a centroid."""
        return self.through[self.ends[:, 0]] & self.through[self.ends[:, 1]]

    @property
    def may_have_stops(self) -> Bools:
        """By link: that it is a road for through traffic, and no ferry."""
        return self.is_road & ~self.local

    @property
    def tails(self) -> Ints:
        return self.ends.ravel()

    @cached_property
    def heads(self) -> Ints:
        return self.ends[:, ::-1].ravel()

    @cached_property
    def arc_between(self) -> dict[tuple[int, int], int]:
        """The arc from one node to another, where it can be driven."""
        arcs = np.flatnonzero(np.isfinite(self.minutes.ravel()))
        pairs = zip(self.tails[arcs].tolist(), self.heads[arcs].tolist(), strict=True)
        return dict(zip(pairs, arcs.tolist(), strict=True))

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """Minutes from node to node. A trace is added to each, so that none reads as absent.

        A local link counts many times over, so that routes shun it.
        """
        arcs = np.flatnonzero(np.isfinite(self.minutes.ravel()))
        cells = self.tails[arcs].astype(np.int32), self.heads[arcs].astype(np.int32)
        minutes = self.minutes.ravel()[arcs] * np.where(self.local[arcs // 2], _SHUNNED, 1)
        return sparse.csr_array((minutes + 1e-9, cells), (len(self.ids),) * 2)

    @cached_property
    def piece(self) -> Ints:
        """By node, the number of the separate piece that it is in, whatever the directions."""
        return connected_components(self.matrix, directed=False)[1]

    @property
    def pieces(self) -> int:
        return int(self.piece.max()) + 1

    @cached_property
    def part(self) -> Ints:
        """By node, the number of its part, within which every node can reach every other."""
        return connected_components(self.matrix, connection="strong")[1]

    @property
    def link_km(self) -> Floats:
        """Each link's length, also where only its time is known."""
        return np.where(np.isnan(self.km), self.minutes.min(axis=1) * self.speed_kmh / 60, self.km)

    @property
    def open_share(self) -> Floats:
        """By link: 1 if it is two-way, and a half if it is one carriageway of a road."""
        return np.isfinite(self.minutes).mean(axis=1)

    @cached_property
    def stretches(self) -> Stretches:
        return Stretches.of(self.ends, self.link_km, self.is_mid_road)

    @property
    def is_mid_road(self) -> Bools:
        """By node, whether it merely joins two links of one road, which are driven alike."""
        is_mid_road = np.bincount(self.tails, minlength=len(self.ids)) == 2
        is_mid_road &= self.through & ~self.is_gateway & ~self.is_joined
        one, other = arcs_leaving(self.tails, is_mid_road)
        is_open = np.isfinite(self.minutes.ravel())
        is_alike = (is_open[one] == is_open[other ^ 1]) & (is_open[other] == is_open[one ^ 1])
        for by_link in np.array(self.roads, dtype=object), self.local, self.is_road:
            is_alike &= by_link[one // 2] == by_link[other // 2]
        is_mid_road[self.tails[one[~is_alike]]] = False
        return is_mid_road

    @cached_property
    def steps(self) -> Ints:
        """Each arc's time in whole steps, at least 1."""
        minutes = np.where(np.isinf(self.minutes), 0, self.minutes).ravel()
        return np.maximum(1, np.floor(minutes / self.step_min + 0.5 + 1e-9)).astype(np.int64)

    @cached_property
    def link_steps(self) -> Ints:
        """Into how many parts each link is split: the steps of its slower direction."""
        return self.steps.reshape(-1, 2).max(axis=1)

    @property
    def split_nodes(self) -> int:
        """How many nodes the split network has."""
        return len(self.ids) + int((self.link_steps - 1).sum())

    def coordinates(self, file: str) -> Floats:
        """The nodes' lon and lat, for placing the points of a file."""
        if self.lonlat is None:
            raise InputError(
                f"{file}: it has coordinates, but {self.name} has none. "
                "Set network.nodes, or name nodes in place of the coordinates."
            )
        return self.lonlat

    def name_of(self, node: int) -> str:
        return self.places.names.get(self.ids[node]) or self.ids[node]

    def split_node(self, link: int, share: float) -> str:
        """The split node nearest to `share` of the way along a link.

        Step k from A towards B is called "A~B~k".
        """
        tail, head = (self.ids[node] for node in self.ends[link])
        step = int(share * self.link_steps[link] + 0.5)
        return (
            tail
            if step == 0
            else head
            if step == self.link_steps[link]
            else f"{tail}~{head}~{step}"
        )

    def split(self) -> "nx.Graph[str]":
        """The split network. Each node has `x` and `y`, as in `positions`."""
        import networkx as nx  # slow to import, and seldom needed

        graph: nx.Graph[str] = nx.Graph()
        for link, steps in enumerate(self.link_steps.tolist()):
            shares = np.linspace(0, 1, steps + 1)
            names = [self.split_node(link, share) for share in shares]
            for name, (x, y) in zip(
                names, self.along(np.full(steps + 1, link), shares), strict=True
            ):
                graph.add_node(name, x=float(x), y=float(y))
            graph.add_edges_from(pairwise(names))
        return graph

    @cached_property
    def positions(self) -> Floats:
        """Where to draw each node: its lon and lat, or else a layout by driving time."""
        return sketch(self.matrix) if self.lonlat is None else self.lonlat

    @cached_property
    def lines(self) -> np.ndarray:
        """Each link as a Shapely line, in the coordinates of `positions`."""
        return (
            shapely.linestrings(self.positions[self.ends]) if self.shapes is None else self.shapes
        )

    def along(self, links: Ints, shares: Floats) -> Floats:
        """The points that lie `shares` of the way along `links`."""
        # Measured on the ground, where a degree of longitude is shorter than one of latitude.
        scale = np.array(
            [1 if self.lonlat is None else np.cos(np.radians(self.lonlat[:, 1].mean())), 1]
        )
        used, at = np.unique(links, return_inverse=True)
        lines = shapely.transform(self.lines[used], lambda points: points * scale)
        spots = shapely.line_interpolate_point(lines[at], shares, normalized=True)
        return shapely.get_coordinates(spots) / scale
