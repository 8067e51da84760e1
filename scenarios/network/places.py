"""What a table may call a node: its id, a zone, or its name."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from ..arrays import Ints
from ..readers.conventions.columns import fold
from ..readers.networks.roads import Nodes
from ..readers.table import Table


@dataclass(frozen=True, eq=False)
class Places:
    index: Mapping[str, int]  # by id, including the ids of nodes that were merged into another
    zones: Mapping[str, int]  # the node that stands for each
    names: Mapping[str, str]  # by id
    numbered: bool  # the ids are not the file's: they count the nodes from west to east
    are_drawn: bool = False  # the zones are from a map, so no node has a zone's id
    street_shares: Mapping[int, float] = field(default_factory=dict)  # by node, as its zones say

    @cached_property
    def _by_name(self) -> dict[str, int]:
        """Names and respelt ids that mean one node."""
        own = {(fold(self.names[n]), at) for n, at in self.index.items() if n in self.names}
        own |= {(fold(node), at) for node, at in self.index.items() if not node[:1].isdecimal()}
        uses = Counter(name for name, _ in own)
        return {name: at for name, at in own if name and uses[name] == 1}

    def find(self, texts: set[str], by_zone: bool = False) -> dict[str, int]:
        """The node of each text that has one. A spreadsheet may have turned 7 into 7.0."""
        ids = self.zones if by_zone else self.index
        found = {}
        for text in texts:
            node = ids.get(text, ids.get(text.removesuffix(".0")))
            if node is None and text and not text.isdecimal():
                node = self._by_name.get(fold(text))
            if node is not None:
                found[text] = node
        return found

    def _are_numbered_alike(self, zones: dict[str, int]) -> bool:
        """Whether zones have the ids of their nodes, so that one that is not listed has too."""
        alike = sum(self.index.get(zone) == node for zone, node in zones.items())
        return alike > len(zones) / 2

    def nodes_in(self, table: Table, column: str, network: str, by_zone: bool = False) -> Ints:
        """Each row's node, or -1. A filled cell that names none is a problem."""
        texts = set(table.text(column)) - {""}
        found = self.find(texts, by_zone)
        if (
            by_zone
            and len(found) < len(texts)
            and not self.are_drawn
            and self._are_numbered_alike(found)
        ):
            found = self.find(texts) | found
        if self.numbered and found and not (by_zone and self.are_drawn):
            _ask_about_numbers(table, column, network)
        if len(found) < len(texts):  # the others are there to be suggested
            ambiguous = set(self.names.values()) - set(self.find(set(self.names.values())))
            known = {n: -1 for n in self.names.values() if n not in ambiguous}
            found = known | dict(self.zones if by_zone else self.index) | found
        return table.lookup(column, found, f"a {'zone' if by_zone else 'node'} of {network}")


def _ask_about_numbers(table: Table, column: str, network: str) -> None:
    """A DataFrame is from a script, which may have the numbers from the network itself."""
    is_ours = table.source.path == Path() or table.source.is_answered(column, f"{column}_node")
    if column in ("origin", "node", "from") and not is_ours:
        answers = {
            'network.columns = { from = "...", to = "..." }': "the lines have those ids here",
            table.source.line(f"columns.{column}", table.titles[column]): "they are these numbers",
        }
        found = (
            f"it names nodes, but {network} has no ids, so its nodes are numbered from "
            "west to east."
        )
        table.ask(found, answers)


def centroids_of(nodes: Nodes, links: pd.DataFrame) -> frozenset[str]:
    """Those that the file marks, and the nodes of a zone that have only connectors."""
    on_a_road = set(links[["from", "to"]].to_numpy()[~links["connector"].to_numpy()].ravel())
    return nodes.centroids | (nodes.zones.keys() - on_a_road if on_a_road else set())


def places_of(
    nodes: Nodes, centroids: frozenset[str], index: dict[str, int], numbered: bool
) -> Places:
    """A zone's trips use its centroid, or else the node that has its id, or else its first."""
    present = [(node, zone) for node, zone in nodes.zones.items() if node in index]
    present += [
        (node, node) for node in sorted(centroids & index.keys()) if node not in nodes.zones
    ]
    best_first = sorted(present, key=lambda pair: (pair[0] not in centroids, pair[0] != pair[1]))
    zones = {zone: index[node] for node, zone in reversed(best_first)}
    return Places(index, zones, nodes.names, numbered)
