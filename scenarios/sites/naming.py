"""What a site is called, and where it is, in words."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..network.nearby import Spot
from ..network.network import Network
from ..network.towns import compass, near_towns
from .directions import arcs_from, bearings
from .sites import Sites

_CODE = re.compile(r"[\d>]")  # an id without these is a name, such as "Ginza"


def named(sites: Sites, ids: Iterable[str]) -> pd.DataFrame:
    """A row for each of these sites.

    `place` has its road, its side and the nearest town. `title` is its name, or else its place.
    `label` is that with its id.
    """
    ids = list(ids)
    numbers, network = pd.Index(sites.ids).get_indexer(pd.Index(ids)).tolist(), sites.network
    if network.lonlat is None:
        spots = [_by_nodes(sites, site) for site in numbers]
    else:
        spots = near_towns(sites.positions[numbers])
    at_nodes, rows = _roads_at_nodes(sites), []
    for own_id, site, spot in zip(ids, numbers, spots, strict=True):
        link, node = sites.link[site], sites.node[site]
        road = network.roads[link] if link >= 0 else at_nodes.get(node, "")
        place = ", ".join(filter(None, [f"{road} {_side(sites, site)}".strip(), spot]))
        is_name = not _CODE.search(own_id) or place == f"at {own_id}"
        title = sites.names[site] or (own_id if is_name else place[0].upper() + place[1:])
        rows.append((place, title, title if title == own_id else f"{title} ({own_id})"))
    return pd.DataFrame(rows, ids, ["place", "title", "label"], dtype=object)


def node_places(network: Network, ids: Iterable[str]) -> list[str]:
    """Each node by its name, or else by where it is."""
    nodes = [network.index[node] for node in ids]
    names = list(map(network.name_of, nodes))
    if network.lonlat is None:
        return names
    spots = zip(names, near_towns(network.lonlat[nodes]), strict=True)
    return [f"{spot} ({name})" if _CODE.search(name) else name for name, spot in spots]


def _roads_at_nodes(sites: Sites) -> dict[int, str]:
    """The road that most of a node's links belong to."""
    links = pd.DataFrame({"node": sites.network.tails, "road": np.repeat(sites.network.roads, 2)})
    counts = links[links["road"] != ""].groupby(["node", "road"]).size()
    return dict(counts.sort_values(kind="stable").index)


def _by_nodes(sites: Sites, site: int) -> str:
    network, link = sites.network, sites.link[site]
    if link < 0:
        return f"at {network.name_of(sites.node[site])}"
    tail, head = map(network.name_of, network.ends[link])
    return (
        f"{sites.share[site] * network.minutes[link, 0]:.0f} min from {tail} on the way to {head}"
    )


def _side(sites: Sites, site: int) -> str:
    """Nothing for a site that serves trucks both ways."""
    network, arcs = sites.network, np.array(sorted(sites.serves.get(site, ())), dtype=np.int64)
    if not len(arcs) and sites.link[site] >= 0 and site not in sites.twins:
        arcs = arcs_from(network, Spot(-1, sites.link[site], sites.share[site]))
    if not len(arcs):
        return ""
    if network.lonlat is None:
        return f"towards {network.name_of(network.heads[arcs[0]])}" if len(arcs) == 1 else ""
    way = np.exp(1j * bearings(network, arcs)).mean()
    return f"{compass(90 * round(np.angle(way, deg=True) / 90))}bound" if abs(way) > 0.5 else ""
