"""Stops that the inventory lacks, laid along the roads as existing private sites."""

from dataclasses import fields, replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import depth_first_order

from ..arrays import Bools, Floats, Ints
from ..geometry import groups_of
from ..network.network import Network
from ..settings import Settings
from .sites import USUAL_BAYS, Sites

# The stops stand in fixed slots, so that a calibration changes their bays and never moves them.
# Slots that are closer together give truer crowding at high densities, and a slower replay.
_SLOT_KM = 25
_SEED_OF_SLOTS = 4


def with_unlisted_stops(sites: Sites, settings: Settings) -> Sites:
    """The listed sites, followed by the stops of `sites.unlisted_bays_per_km`."""
    section = settings.sites
    sites = sites.listed
    if not section.unlisted_bays_per_km:
        return sites
    link, share = _slots(sites.network, settings)
    bays = _bays_by_slot(len(link), section.unlisted_bays_per_km * _SLOT_KM)
    own: dict[str, Any] = {
        "node": -1,
        "link": link,
        "share": share,
        "capacity": bays,
        "max_capacity": bays,
        "rest_min": section.rest_min,
        "access_min": section.access_min,
        "min_added_bays": 1,
        "existing": bays > 0,
        "is_private": True,
        "constants": 1,
        "stated": np.nan,
    }
    columns: dict[str, Any] = {}
    for name in (each.name for each in fields(sites)):
        if isinstance(listed := getattr(sites, name), np.ndarray):
            more = np.full((len(link), *listed.shape[1:]), own.get(name, 0), listed.dtype)
            columns[name] = np.concatenate([listed, more])
    prefix = _unused_prefix(sites.ids)
    ids = tuple(f"{prefix}{number + 1}" for number in range(len(link)))
    return replace(sites, ids=sites.ids + ids, names=sites.names + ("",) * len(ids), **columns)


def _slots(network: Network, settings: Settings) -> tuple[Ints, Floats]:
    """The link of each slot and the share of the way along it. The seed shifts all of them.

    A carriageway has half as many as a two-way road, whose stops serve both directions.
    """
    stretches = network.stretches
    walked, is_backwards = _walk_along_the_roads(network)
    km = (stretches.km * network.open_share[stretches.first_arcs // 2])[walked]
    ends = np.cumsum(km)
    shift = np.random.default_rng([settings.trips.seed, _SEED_OF_SLOTS]).random()
    slots = np.arange(shift * _SLOT_KM, km.sum(), _SLOT_KM)
    turn = np.searchsorted(ends[:-1], slots, side="right")
    to_go = (ends[turn] - slots) / km[turn]
    stretch = walked[turn]
    along = np.where(is_backwards[turn], to_go, 1 - to_go) * stretches.km[stretch]
    links, shares = stretches.on_links(stretches.bounds[stretch] + along)
    return links, shares.clip(1e-6, 1 - 1e-6)


def _walk_along_the_roads(network: Network) -> tuple[Ints, Bools]:
    """The stretches in the order of a walk along the roads, and whether it meets each backwards.

    The walk prefers junctions by their places, or else by their ids, and never by a file's order.
    """
    stretches = network.stretches
    junctions, ends = np.unique(stretches.ends, return_inverse=True)
    keys = (
        [np.array(network.ids)[junctions]]
        if network.lonlat is None
        else network.lonlat[junctions].T
    )
    ends = np.argsort(np.lexsort(keys[::-1]))[ends.reshape(-1, 2)]
    graph = sparse.csr_array((np.ones(ends.size), (ends.ravel(), ends[:, ::-1].ravel())))
    dead_ends_first = np.argsort(np.bincount(ends.ravel()), kind="stable")
    piece = groups_of(ends, len(junctions))[dead_ends_first]
    starts = dead_ends_first[np.unique(piece, return_index=True)[1]]
    walk = [depth_first_order(graph, start, return_predecessors=False) for start in starts.tolist()]
    visited = np.argsort(np.concatenate(walk))[ends]
    walked = np.lexsort((stretches.km.round(3), -visited.min(axis=1), visited.max(axis=1)))
    walked = walked[network.may_have_stops[stretches.first_arcs[walked] // 2]]
    return walked, visited[walked, 0] > visited[walked, 1]


def _bays_by_slot(slots: int, mean_bays: float) -> Ints:
    """Every second, fourth or eighth slot has a stop of the usual size, as the mean allows.

    The slots halfway between those take the remainder. With more bays, all slots have as many.
    """
    if mean_bays >= USUAL_BAYS:
        return np.full(slots, round(mean_bays))
    every = 2 ** np.ceil(np.log2(USUAL_BAYS / mean_bays))
    phase = np.arange(slots) % every
    remainder = round(mean_bays * every - USUAL_BAYS)
    return USUAL_BAYS * (phase == 0) + remainder * (phase == every / 2)


def _unused_prefix(ids: tuple[str, ...]) -> str:
    prefix = "unlisted-"
    while any(name.startswith(prefix) for name in ids):
        prefix += "-"
    return prefix
