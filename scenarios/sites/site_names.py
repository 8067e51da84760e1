"""What a site is called, and where it is, in words."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..arrays import Ints
from ..network.mileposts import mileposts_at
from ..network.nearby import NearestPoint
from ..network.network import Network
from ..network.signs import signed_directions
from ..network.towns import near_towns
from .directions import arcs_from, bearings
from .sites import Sites

_CODE = re.compile(r"[\d>]")  # an id without these is a name, such as "Ginza"
_MADE_UP = re.compile(r".+~.+[~#]\d+(>.+)?|\S+>\S+")  # the id of a candidate that no file names


def named(sites: Sites, ids: Iterable[str]) -> pd.DataFrame:
    """A row for each of these sites.

    `place` has its road, its side, any milepost and a well-known town.
    `title` is its name, or else its place.
    `label` is that with its id, and `own_id` is that id if it is from the user's list of sites.
    """
    ids = list(ids)
    numbers = pd.Index(sites.ids).get_indexer(pd.Index(ids)).tolist()
    network = sites.network
    if network.lonlat is None:
        spots = [_by_nodes(sites, site) for site in numbers]
    else:
        spots = near_towns(sites.positions[numbers])
    at_nodes = _roads_at_nodes(sites)
    rows = []
    roads = [_road_of(sites, site, at_nodes) for site in numbers]
    posts = mileposts_at(network.mileposts, sites.positions[numbers], roads)
    spots = [", ".join(filter(None, words)) for words in zip(posts, spots, strict=True)]
    places = zip(ids, numbers, roads, _sides(sites, numbers, roads), spots, strict=True)
    for own_id, site, road, side, spot in places:
        place = ", ".join(filter(None, [f"{road} {side}".strip(), spot]))
        is_name = not _CODE.search(own_id) or place == f"at {own_id}"
        title = sites.names[site] or (own_id if is_name else place[0].upper() + place[1:])
        label = title if title == own_id else f"{title} ({own_id})"
        is_raw = _MADE_UP.fullmatch(own_id) or own_id == sites.nodes[site]
        rows.append((place, title, label, "" if is_raw or title == own_id else own_id))
    return pd.DataFrame(rows, ids, ["place", "title", "label", "own_id"], dtype=object)


def called(sites: Sites, ids: Iterable[str]) -> "pd.Series[str]":
    """What a reader calls each site: its title, with its id only if that is the user's own."""
    names = named(sites, ids)
    titles = names["title"] + names["own_id"].map(lambda own: f" ({own})" if own else "")
    earlier = titles.groupby(titles.to_numpy()).cumcount()
    return titles + earlier.map(lambda count: f", no. {count + 1}" if count else "").astype(object)


def node_places(network: Network, ids: Iterable[str], with_ids: bool = True) -> list[str]:
    """Each node by its name, or else by where it is."""
    nodes = [network.index[node] for node in ids]
    names = list(map(network.name_of, nodes))
    if network.lonlat is None:
        return names
    spots = zip(names, near_towns(network.lonlat[nodes]), strict=True)
    return [spot + f" ({name})" * with_ids if _CODE.search(name) else name for name, spot in spots]


def _road_of(sites: Sites, site: int, at_nodes: dict[int, str]) -> str:
    """At a junction, a one-sided site is on the road by which its trucks leave."""
    link = min(sites.serves[site]) // 2 if sites.serves.get(site) else sites.link[site]
    return sites.network.roads[link] if link >= 0 else at_nodes.get(sites.node[site], "")


def _roads_at_nodes(sites: Sites) -> dict[int, str]:
    """The road that most of a node's links belong to."""
    links = pd.DataFrame({"node": sites.network.tails, "road": np.repeat(sites.network.roads, 2)})
    counts = links[links["road"] != ""].groupby(["node", "road"]).size()
    return dict(counts.sort_values(kind="stable").index)


def _by_nodes(sites: Sites, site: int) -> str:
    network = sites.network
    link = sites.link[site]
    if link < 0:
        return f"at {network.name_of(sites.node[site])}"
    tail, head = map(network.name_of, network.ends[link])
    return (
        f"{sites.share[site] * network.minutes[link, 0]:.0f} min from {tail} on the way to {head}"
    )


def _sides(sites: Sites, numbers: list[int], roads: list[str]) -> list[str]:
    """Nothing for a site that serves trucks both ways."""
    network = sites.network
    served = [_arcs_served(sites, site) for site in numbers]
    if network.lonlat is None:
        return [
            f"towards {network.name_of(network.heads[arcs[0]])}" if len(arcs) == 1 else ""
            for arcs in served
        ]
    ways = np.array([np.exp(1j * bearings(network, a)).mean() if len(a) else 0j for a in served])
    steps = np.zeros((len(ways), 2, 2))  # from the equator, where degrees are alike both ways
    steps[:, 1] = np.column_stack([ways.imag, ways.real])
    return np.where(abs(ways) > 0.5, signed_directions(network, steps, roads), "").tolist()


def _arcs_served(sites: Sites, site: int) -> Ints:
    arcs = np.array(sorted(sites.serves.get(site, ())), dtype=np.int64)
    if not len(arcs) and sites.link[site] >= 0 and site not in sites.twins:
        return arcs_from(sites.network, NearestPoint(-1, sites.link[site], sites.share[site]))
    return arcs
