"""Candidates at most so many kilometres apart along every road."""

import heapq

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError
from ..limits import within_limit
from ..network.nearby import NearestPoint
from ..network.network import Network
from ..network.stretches import Stretches
from .directions import arcs_from


def spaced(network: Network, every_km: float, one_side: bool, at_nodes: set[int]) -> pd.DataFrame:
    """Sites that cut each stretch into equal parts, and those at junctions that gaps still need.

    `at_nodes` have a site already, so a stretch ends at each of them.
    """
    if np.isnan(network.km[network.is_road]).any():
        raise InputError(
            f"sites.every_km needs lengths, and {network.name} has none. Give "
            "length_km or network.nodes."
        )
    is_mid_road = network.is_mid_road & ~np.isin(np.arange(len(network.ids)), list(at_nodes))
    stretches = Stretches.of(network.ends, network.link_km, is_mid_road)
    is_road = network.may_have_stops[stretches.first_arcs // 2]
    parts = np.where(is_road, np.ceil(np.round(stretches.km / every_km, 6)).clip(1), 1)
    within_limit("sites.every_km", (parts - 1).sum(), "sites")
    between = _between_junctions(network, stretches, parts.astype(np.int64))
    junctions = _at_nodes(
        network, _needed_junctions(network, stretches, parts, every_km, at_nodes), one_side
    )
    sites = _on_each_side(network, stretches, between) if one_side else between, junctions
    return pd.concat([part for part in sites if len(part)] or sites[:1])


def _between_junctions(network: Network, stretches: Stretches, parts: Ints) -> pd.DataFrame:
    """Site n on the stretch from A to B is "A~B#n". One that falls on a node has the node's id."""
    stretch, number, marks = stretches.equal_parts(parts)
    at, behind = stretches.locate(marks)
    arc = stretches.arcs[at]
    ids = np.array(network.ids, dtype=object)
    node = np.where(behind == 0, network.tails[arc], -1)
    names = _names_of(network, stretches)[stretch] + "#" + number.astype(str).astype(object)
    return pd.DataFrame(
        {
            "id": np.where(node < 0, names, ids[node]),
            "node": node,
            "link": np.where(node < 0, arc // 2, -1),
            "share": np.where(arc % 2, 1 - behind, behind) * (node < 0),
            "arc": arc,
            "stretch": stretch,
        }
    )


def _names_of(network: Network, stretches: Stretches) -> np.ndarray:
    """By their junctions. If a link or another stretch joins the same two, by the next node too."""
    ids = np.array(network.ids, dtype=object)
    first, last = ids[stretches.ends.T]
    has_others = pd.DataFrame(np.sort(stretches.ends)).duplicated(keep=False).to_numpy()
    is_unclear = has_others & (np.diff(stretches.starts) > 1)
    return (
        first
        + np.where(is_unclear, "~" + ids[network.heads[stretches.first_arcs]], "")
        + "~"
        + last
    )


def _on_each_side(network: Network, stretches: Stretches, sites: pd.DataFrame) -> pd.DataFrame:
    """Each id ends with the junction ahead, or for a site at a node with the next node."""
    on_links = sites[sites["node"] < 0]
    ids = np.array(network.ids, dtype=object)
    sides = []
    for back in 0, 1:
        arcs = on_links["arc"].to_numpy() ^ back
        ahead = ids[stretches.ends[on_links["stretch"], 1 - back]]
        is_ring = np.equal(*stretches.ends[on_links["stretch"]].T)
        side = on_links.assign(
            id=on_links["id"] + ">" + np.where(is_ring, ids[network.heads[arcs]], ahead),
            serves=[frozenset([arc]) for arc in arcs.tolist()],
        )
        sides.append(side[np.isfinite(network.minutes.ravel()[arcs])])
    at_nodes = _at_nodes(network, sites["node"][sites["node"] >= 0].tolist(), one_side=True)
    return pd.concat(
        [pd.concat(sides).sort_index(kind="stable"), *[at_nodes] * bool(len(at_nodes))]
    )


def _at_nodes(network: Network, nodes: list[int], one_side: bool) -> pd.DataFrame:
    ids = network.ids
    if not one_side:
        return pd.DataFrame({"id": [ids[node] for node in nodes], "node": nodes})
    rows = [
        (f"{ids[node]}>{ids[network.heads[arc]]}", node, frozenset([arc]))
        for node in nodes
        for arc in arcs_from(network, NearestPoint(node, -1, 0)).tolist()
        if network.may_have_stops[arc // 2]
    ]
    return pd.DataFrame(rows, columns=["id", "node", "serves"])


def _needed_junctions(
    network: Network, stretches: Stretches, parts: Floats, every_km: float, fixed: set[int]
) -> list[int]:
    """Start with a site at every junction, and take each away unless that leaves too long a gap."""
    # The km from each junction to the next ones with a site.
    between: list[dict[int, float]] = [{} for _ in network.ids]
    stubs: list[list[float]] = [[] for _ in network.ids]  # and to the sites that are settled
    for stretch in np.flatnonzero(network.may_have_stops[stretches.first_arcs // 2]).tolist():
        tail, head = stretches.ends[stretch].tolist()
        km = float(stretches.km[stretch] / parts[stretch])
        for node, other in (tail, head), (head, tail):
            if parts[stretch] > 1 or other in fixed or other == node:
                stubs[node].append(km)
            else:
                between[node][other] = max(km, between[node].get(other, 0))
    open_nodes = set(stretches.ends.ravel().tolist()) - fixed
    queue = sorted((len(between[node]), node) for node in open_nodes)
    needed = []
    while queue:
        neighbours, node = heapq.heappop(queue)
        if node not in open_nodes or neighbours != len(between[node]):
            continue
        open_nodes.remove(node)
        stays = sum(heapq.nlargest(2, [*stubs[node], *between[node].values()])) > every_km + 1e-6
        needed += [node] if stays else []
        for other, km in between[node].items():
            del between[other][node]
            stubs[other].append(km if stays else km + max(stubs[node], default=0))
            for third, onward in () if stays else between[node].items():
                if third != other:
                    between[other][third] = min(km + onward, between[other].get(third, np.inf))
            heapq.heappush(queue, (len(between[other]), other))
    return sorted(needed)
