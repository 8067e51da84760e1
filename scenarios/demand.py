"""Trips drawn at random."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from .errors import InputError
from .legs import cut_legs
from .routes import Route, Routes, fastest_routes
from .settings import TripSettings
from .sites import Sites
from .trips import Trips, default_buffers, make_trips

_BATCH = 1000
_HOPELESS = 20_000  # pairs tried in a row without finding one


def random_trips(count: int, sites: Sites, settings: TripSettings) -> Trips:
    """Trips between nodes that reach each other, with enough sites between them for the buffer."""
    network = sites.network
    rng = np.random.default_rng([settings.seed, 0])
    piece = connected_components(network.matrix, connection="strong")[1]
    ends: list[tuple[int, int]] = []
    paths: list[Route] = []
    tried_in_vain = 0
    while len(paths) < count:
        pairs = rng.integers(len(network.ids), size=(max(_BATCH, count), 2))
        tried_in_vain += len(pairs)
        pairs = pairs[(pairs[:, 0] != pairs[:, 1]) & (piece[pairs[:, 0]] == piece[pairs[:, 1]])]
        found = [path or () for path in fastest_routes(network, pairs[:, 0], pairs[:, 1])]
        routes = Routes.of(found)
        needed = default_buffers(routes.minutes(network), settings)
        for row in np.flatnonzero(cut_legs(routes, sites).rest_on_offer(sites) >= needed):
            ends.append(tuple(pairs[row]))
            paths.append(found[row])
            tried_in_vain = 0
        if tried_in_vain >= _HOPELESS:
            raise InputError(
                f"trips.random: found no two nodes of {network.name} that reach each other with "
                "enough sites between them. Add sites, raise sites.rest_min or lower "
                "trips.buffer_min."
            )
    origin, destination = np.array(ends[:count]).T
    late = np.random.default_rng([settings.seed, 1]).random(count) * settings.spread_min
    times = settings.start_min + np.floor(late), np.full(count, np.nan)
    ids = [f"T{number + 1}" for number in range(count)]
    return make_trips(network, ids, (origin, destination), paths[:count], times, settings)
