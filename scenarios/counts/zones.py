"""Where trips that are estimated from counts begin and end, and their routes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from ..arrays import Bools, Floats, Frozen, Ints, gather, offsets
from ..network.network import Network
from ..network.routes import Routes
from ..network.stretches import Sections

# Closer or more zones give finer volumes, and make the estimate and every unseen day slower.
_ZONE_KM, _MOST_ZONES = 25, 500
# Trips begin or end between two counts that differ by this factor. More lays fewer zones.
_STEP_IN_COUNTS = 1.02
# A step in the counts is taken for noise if another like it lies this near. A longer stretch has a
# zone, so that trips can carry its counts even if it is not the fastest way between its ends.
_LASTING_KM = 5


@dataclass(frozen=True, eq=False)
class Zoning(Frozen):
    """The roads cut into sections, along each of which no trip begins or ends."""

    network: Network
    sections: Sections

    @cached_property
    def graph(self) -> Network:
        """The sections as the links of a network. Its first nodes are those of the roads."""
        network, sections = self.network, self.sections
        cuts = len(sections) - len(sections.stretches)
        links = sections.stretches.first_arcs[sections.stretch] // 2

        def with_cuts(by_node: Bools, at_a_cut: bool) -> Bools:
            return np.append(by_node, np.full(cuts, at_a_cut))

        return replace(
            network,
            ids=network.ids + ("",) * cuts,
            through=with_cuts(network.through, True),
            is_gateway=with_cuts(network.is_gateway, False),
            is_joined=with_cuts(network.is_joined, False),
            lonlat=None
            if network.lonlat is None
            else np.vstack([network.lonlat, self._cut_points]),
            ends=self._ends,
            minutes=self._minutes(network.local[links]),
            km=sections.km,
            local=network.local[links],
            roads=tuple(network.roads[link] for link in links.tolist()),
            shapes=None,
        )

    @property
    def cuts(self) -> Floats:
        """The marks of the graph's further nodes."""
        return self.sections.bounds[:-1][self._is_cut]

    @cached_property
    def ways(self) -> Routes:
        """Each way of each section, as a route through the roads."""
        return Routes(*self.sections.arcs_of_ways)

    def node_of(self, nodes: Ints) -> Ints:
        """The graph's node for each of these nodes of the roads, at which a section must end."""
        first_arcs = self.ways.arcs[self.ways.starts[:-1]]
        is_at_a_node = self.ways.undriven[:, 0] == 0
        found = np.arange(len(self.network.ids))
        found[self.network.tails[first_arcs[is_at_a_node]]] = self._ends.ravel()[is_at_a_node]
        return found[nodes]

    def on_roads(self, routes: Routes) -> Routes:
        """Routes of the graph as routes through the roads. None of them may be empty."""
        ways = self.ways
        starts, at = gather(ways.starts, routes.arcs)
        is_begun = ways.undriven[routes.arcs, 0] > 0  # the way before it has named its first arc
        is_begun[routes.starts[:-1]] = False
        repeated = offsets(is_begun)[routes.starts]
        first = routes.arcs[routes.starts[:-1]]
        last = routes.arcs[routes.starts[1:] - 1]
        return Routes(
            starts[routes.starts] - repeated,
            ways.arcs[np.delete(at, starts[:-1][is_begun])],
            np.column_stack([ways.undriven[first, 0], ways.undriven[last, 1]]),
        )

    def turns_back(self, routes: Routes) -> Bools:
        """Whether each route of the graph crosses to the other carriageway at a join."""
        section, is_against = np.divmod(routes.arcs, 2)
        junctions = self.sections.stretches.ends[self.sections.stretch[section]]
        entry = np.arange(len(section))
        behind = junctions[entry, is_against]
        ahead = junctions[entry, 1 - is_against]
        route = routes.route
        is_turn = self.graph.is_joined[self.graph.heads[routes.arcs[:-1]]]
        is_turn &= (behind[:-1] == ahead[1:]) & (route[:-1] == route[1:])
        return np.isin(np.arange(len(routes)), route[:-1][is_turn])

    @cached_property
    def _is_cut(self) -> Bools:
        """By section, whether it begins at a cut, and not at a junction."""
        return np.diff(self.sections.stretch, prepend=-1) == 0

    @cached_property
    def _ends(self) -> Ints:
        junctions = self.sections.stretches.ends[self.sections.stretch]
        cut = len(self.network.ids) + np.cumsum(self._is_cut) - 1
        tails = np.where(self._is_cut, cut, junctions[:, 0])
        heads = np.where(np.roll(self._is_cut, -1), cut + 1, junctions[:, 1])
        return np.column_stack([tails, heads])

    @property
    def _cut_points(self) -> Floats:
        return self.network.along(*self.sections.stretches.on_links(self.cuts))

    def _minutes(self, is_local: Bools) -> Floats:
        """By section and way. Of ways between the same two nodes, only the best is open."""
        ways = pd.DataFrame(
            {
                "tail": self._ends.ravel(),
                "head": self._ends[:, ::-1].ravel(),
                "local": is_local.repeat(2),
                "minutes": self.ways.minutes(self.network),
            }
        )
        best_first = ways[np.isfinite(ways["minutes"])].sort_values(["local", "minutes"])
        best = best_first.drop_duplicates(["tail", "head"])["minutes"]
        return best.reindex(ways.index, fill_value=np.inf).to_numpy().reshape(-1, 2)


def cut_at_nodes(network: Network, nodes: Ints) -> Zoning:
    """For trips that begin and end at these nodes."""
    stretches = network.stretches
    is_cut = np.isin(network.tails[stretches.arcs], nodes)
    return Zoning(network, stretches.cut(stretches.marks[:-1][is_cut]))


def lay_zones(network: Network, counts: pd.DataFrame) -> tuple[Zoning, Ints]:
    """The zoning, and the nodes of its graph that are zones. A gateway always is one.

    The user's own zones come first. Without them, zones stand at the junctions, at equal distances
    between those, and wherever the counts step up or down.
    """
    own = np.union1d(np.flatnonzero(~network.through), list(network.zones.values()))
    if len(own) > 1 and (network.places.are_drawn or not network.through.all()):
        zones = np.union1d(own, np.flatnonzero(network.is_gateway)).astype(np.int64)
        zoning = cut_at_nodes(network, zones)
        return zoning, zoning.node_of(zones)
    stretches = network.stretches
    parts = stretches.parts_of_about(_ZONE_KM).clip(1 + (stretches.km.round(6) > _LASTING_KM))
    spaced = stretches.equal_parts(parts)[2]
    every = Zoning(network, stretches.cut(np.append(spaced, _steps(network, counts))))
    zones, nodes = _spread_evenly(every.graph), len(network.ids)
    junctions = zones[zones < nodes]
    cuts = every.cuts[zones[zones >= nodes] - nodes]
    return Zoning(network, stretches.cut(cuts)), np.append(junctions, nodes + np.arange(len(cuts)))


def _steps(network: Network, counts: pd.DataFrame) -> Floats:
    """The marks halfway between neighbouring counts of one direction that differ."""
    stretches = network.stretches
    arcs = counts["arc"].to_numpy()
    at = stretches.order[arcs // 2]
    stretch, is_against = stretches.holding(arcs)
    point = stretches.mark_of(arcs // 2, counts["share"].to_numpy())
    spans = pd.DataFrame(
        {
            "way": 2 * stretch + is_against,
            "low": np.where(counts["is_point"], point, stretches.marks[at]),
            "high": np.where(counts["is_point"], point, stretches.marks[at + 1]),
            "trucks": counts["trucks"].to_numpy(),
        }
    )
    spans = spans.groupby(["way", "low", "high"], as_index=False)["trucks"].median()
    before = spans.groupby("way").shift()
    spans["mark"] = (before["high"] + spans["low"]) / 2
    spans["size"] = (np.log1p(spans["trucks"]) - np.log1p(before["trucks"])).abs()
    steps = spans[spans["size"] > np.log(_STEP_IN_COUNTS)]
    return np.array([mark for _, own in steps.groupby("way") for mark in _lasting(own)])


def _lasting(steps: pd.DataFrame) -> Iterator[float]:
    """The marks of the steps that are over twice as large as any other near them."""
    steps = steps.sort_values("mark")
    marks, sizes = steps["mark"].to_numpy(), steps["size"].to_numpy()
    firsts, ends = (np.searchsorted(marks, marks + side * (_LASTING_KM - 1e-6)) for side in (-1, 1))
    for mark, size, first, end in zip(marks, sizes, firsts, ends, strict=True):
        if np.count_nonzero(sizes[first:end] >= size / 2) == 1:
            yield mark


def _spread_evenly(graph: Network) -> Ints:
    """The ends of all sections. If they are too many, the gateways and some that lie far apart."""
    links_at = np.bincount(graph.tails, minlength=len(graph.ids))
    if np.count_nonzero(links_at) <= _MOST_ZONES:
        return np.flatnonzero(links_at)
    zones = np.flatnonzero(graph.is_gateway).tolist() or [int(graph.tails[0])]
    both_ways = graph.matrix.maximum(graph.matrix.T)
    away = np.where(links_at, dijkstra(both_ways, indices=zones, min_only=True), 0)
    while len(zones) < _MOST_ZONES:  # the furthest from any zone, and rather a junction
        zones.append(int((away * (1 + (links_at != 2))).argmax()))
        away = np.minimum(away, dijkstra(both_ways, indices=zones[-1], limit=away.max()))
    return np.unique(zones)
