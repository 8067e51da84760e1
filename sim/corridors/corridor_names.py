"""A corridor in words: its road, its direction, and the towns or nodes at its ends."""

import numpy as np

from ...scenarios import Floats, Ints, Network, near_towns, node_places, signed_directions

_AT_A_TOWN_KM = 12  # an end this near is called by the town alone: shorter, or more exact
_AT_A_NODE_KM = 3  # and one this near by the node's name


def places_of(network: Network, arcs: Ints, shares: Floats) -> list[str]:
    """Such as "I-80 eastbound, Des Moines to Coralville".

    Each corridor has two `arcs`, on which it begins and ends, and the `shares` of them behind.
    """
    links = arcs.ravel() // 2
    along = np.where(arcs % 2, 1 - shares, shares).ravel()
    roads = [network.roads[link] for link in links[::2].tolist()]
    ways = [""] * len(arcs)
    nodes = network.ends[links, (along > 0.5).astype(np.int64)]
    km = np.minimum(along, 1 - along) * network.link_km[links]
    names = np.array([network.name_of(node) for node in nodes.tolist()], dtype=object)
    if network.lonlat is None:
        called = _between_nodes(network, links, along, names, km).reshape(-1, 2)
    else:
        lonlat = network.along(links, along)
        ways = signed_directions(network, lonlat.reshape(-1, 2, 2), roads)
        is_name = names == np.array(node_places(network, (network.ids[n] for n in nodes)), object)
        called = _by_towns(lonlat, np.where(is_name & (km <= _AT_A_NODE_KM), names, ""))
    return [
        (f"{road} {way}".strip() + ", " if road else "") + f"{first} to {last}"
        for road, way, (first, last) in zip(roads, ways, called, strict=True)
    ]


def _between_nodes(
    network: Network, links: Ints, along: Floats, nearest: np.ndarray, km: Floats
) -> np.ndarray:
    """Each place by its node, or else such as "km 67 of A–B"."""
    names = nearest.copy()
    for at in np.flatnonzero(km > _AT_A_NODE_KM).tolist():
        link = "–".join(map(network.name_of, network.ends[links[at]].tolist()))
        names[at] = f"km {along[at] * network.link_km[links[at]]:.0f} of {link}"
    return names


def _by_towns(lonlat: Floats, names: np.ndarray) -> np.ndarray:
    """Both ends of each corridor. One with no name gets its town's, more exactly if both would."""
    short, exact = (
        np.where(names != "", names, np.array(near_towns(lonlat, km), object)).reshape(-1, 2)
        for km in (_AT_A_TOWN_KM, 0)
    )
    return np.where(short[:, :1] == short[:, 1:], exact, short)
