"""A corridor in words: its road, its direction, and the towns or nodes at its ends."""

from collections.abc import Sequence

import numpy as np

from ...scenarios import Ints, Network, near_towns, node_places, signed_directions

_AT_A_TOWN_KM = 12  # a junction this near is called by the town alone: shorter, or more exact


def places_of(network: Network, ends: Ints, roads: Sequence[str]) -> list[str]:
    """Such as "I-80 eastbound, Des Moines to Coralville"."""
    nodes, at = np.unique(ends, return_inverse=True)
    short, exact = (_junctions(network, nodes, km)[at.reshape(-1, 2)] for km in (_AT_A_TOWN_KM, 0))
    called = np.where(short[:, :1] == short[:, 1:], exact, short)
    ways = (
        [""] * len(ends)
        if network.lonlat is None
        else signed_directions(network, network.lonlat[ends], roads)
    )
    return [
        (f"{road} {way}".strip() + ", " if road else "") + f"{first} to {last}"
        for road, way, (first, last) in zip(roads, ways, called, strict=True)
    ]


def _junctions(network: Network, nodes: Ints, within_km: float) -> np.ndarray:
    """Each by its name, or by the nearest town if it has only a code."""
    names = np.array([network.name_of(node) for node in nodes.tolist()], dtype=object)
    if network.lonlat is None:
        return names
    is_name = names == np.array(node_places(network, (network.ids[n] for n in nodes)), dtype=object)
    return np.where(is_name, names, np.array(near_towns(network.lonlat[nodes], within_km), object))
