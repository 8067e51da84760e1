"""Stops that the inventory lacks, laid along the roads as existing private sites."""

from dataclasses import fields, replace
from typing import Any

import numpy as np
from scipy.sparse.csgraph import depth_first_order

from ..arrays import Floats, Ints
from ..network.network import Network, link_km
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
    """The link of each slot and the share of the way along it. The seed shifts all of them."""
    links, is_backwards = _links_along_the_roads(network)
    km = link_km(network, settings.network.speed_kmh)[links]
    ends = np.cumsum(km)
    shift = np.random.default_rng([settings.trips.seed, _SEED_OF_SLOTS]).random()
    marks = np.arange(shift * _SLOT_KM, km.sum(), _SLOT_KM)
    at = np.searchsorted(ends[:-1], marks, side="right")
    to_go = (ends[at] - marks) / km[at]
    return links[at], np.where(is_backwards[at], to_go, 1 - to_go).clip(1e-6, 1 - 1e-6)


def _links_along_the_roads(network: Network) -> tuple[Ints, np.ndarray]:
    """The links in the order of a walk through the network, and whether it meets each backwards."""
    dead_ends_first = np.argsort(np.bincount(network.tails), kind="stable")
    starts = dead_ends_first[np.unique(network.piece[dead_ends_first], return_index=True)[1]]
    walk = [depth_first_order(network.matrix, start, False, False) for start in starts.tolist()]
    visited = np.argsort(np.concatenate(walk))[network.ends]
    links = np.flatnonzero(network.is_road)
    links = links[np.argsort(visited[links].max(axis=1), kind="stable")]
    return links, visited[links, 0] > visited[links, 1]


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
