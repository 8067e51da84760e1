"""The starting matrix where the user has none: trips between zones, fewer the longer they are."""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy.sparse.csgraph import dijkstra

from ..arrays import Floats, Ints
from ..errors import InputError
from ..geometry import projection
from ..network.network import Network
from ..network.routes import fastest_minutes
from ..network.towns import towns

_MOST_PAIRS = 40_000  # more give finer volumes, and make the estimate and every unseen day slower
_TOWN_KM = 50  # a town this far from the nearest zone counts 1/e; more draws on other roads' towns
_FEW_PEOPLE = 100_000  # with fewer near the network, its roads say more than its towns


@dataclass(frozen=True, eq=False)
class Gravity:
    """Pairs of zones. The trips of a pair are in proportion to its pull times exp(-km / decay).

    A gateway stands for the road beyond it, which has zones as dense as those inside. Trips end
    along it by the same decay, so that is also their mean length beyond the gateway.
    """

    origin: Ints
    destination: Ints
    own: Floats  # by end and pair: the zone's share of all activity inside
    beyond: Floats  # and what each km of decay adds to that at a gateway
    stands_for: Floats  # by pair: how many like it, where they are sampled

    def trips(self, km: Floats, decay_km: float) -> Floats:
        pull = (self.own + self.beyond * decay_km).prod(axis=0) * self.stands_for
        return pull * np.exp(-((km - km.min()) / decay_km).clip(max=50))

    def decay_km(self, km: Floats, mean_trip_km: float) -> float:
        """The decay that comes nearest to this mean length of whole trips."""

        def excess(log_decay: float) -> float:
            decay = np.exp(log_decay)
            whole = km + (self.beyond > 0).sum(axis=0) * decay
            return float(np.average(whole, weights=self.trips(km, decay)) - mean_trip_km)

        low, high = np.log(mean_trip_km) + np.array([-7, 7])
        if excess(low) * excess(high) > 0:
            return float(np.exp(high if excess(high) < 0 else low))
        return float(np.exp(scipy.optimize.brentq(excess, low, high, xtol=1e-6)))

    def chosen(self, pairs: Ints, stands_for: Floats) -> "Gravity":
        ends = self.origin[pairs], self.destination[pairs]
        return Gravity(*ends, self.own[:, pairs], self.beyond[:, pairs], stands_for)


def gravity_of(network: Network, zones: Ints, mean_trip_km: float) -> Gravity:
    """Every pair of zones that has a route, or a sample where there are too many.

    The `network` is the graph of a `Zoning`.
    """
    road_km = network.km * network.open_share
    activity = _activity(network, zones, road_km)
    ends = np.array(np.nonzero(~np.eye(len(zones), dtype=bool)))
    minutes = fastest_minutes(network, *zones[ends])
    ends = ends[:, np.isfinite(minutes)]
    minutes = minutes[np.isfinite(minutes)]
    if not len(minutes):
        raise InputError(
            f"{network.name}: no route joins two of its zones, so counts cannot be fitted. "
            "Check the directions of its links."
        )
    beyond = network.is_gateway[zones] / road_km.sum()
    origin, destination = zones[ends]
    every = Gravity(origin, destination, activity[ends], beyond[ends], np.ones(len(minutes)))
    if len(minutes) <= _MOST_PAIRS:
        return every
    is_open = road_km > 0
    rough_km = minutes * network.km[is_open].sum() / network.minutes[is_open].min(axis=1).sum()
    trips = every.trips(rough_km, every.decay_km(rough_km, mean_trip_km))
    chance = _chances(trips * rough_km)
    chance[network.matrix[origin, destination] > 0] = 1  # these let each section meet its count
    kept = np.flatnonzero(np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0))
    return every.chosen(kept, 1 / chance[kept])


def _chances(sizes: Floats) -> Floats:
    """In proportion to size but at most 1, so that they add up to `_MOST_PAIRS`."""
    shares = sizes / sizes.max() + 1e-12
    log_scale = scipy.optimize.brentq(
        lambda log: np.minimum(1, shares * np.exp(log)).sum() - _MOST_PAIRS, -30, 30
    )
    return np.minimum(1, shares * np.exp(log_scale))


def _activity(network: Network, zones: Ints, road_km: Floats) -> Floats:
    """Each zone's share: half by its roads, and half by the square root of its people.

    The root is because a city's trucks are mostly on its own streets, which the network lacks.
    A zone on one carriageway has half of a road but trades with only half of the other zones, so it
    counts twice.
    """
    roads = np.bincount(network.tails, road_km.repeat(2) + 1e-3, len(network.ids))
    people = _people(network)
    trust = people.sum() / (people.sum() + _FEW_PEOPLE)
    by_node = roads / roads.sum() + trust * np.sqrt(people) / (np.sqrt(people).sum() or 1)
    nearest = dijkstra(network.matrix, False, zones, True, min_only=True)[2]
    by_zone = np.bincount(nearest[nearest >= 0], by_node[nearest >= 0], len(roads))[zones]
    ways = np.bincount(network.tails, network.open_share.repeat(2), len(roads))[zones]
    links = np.bincount(network.tails, minlength=len(roads))[zones]
    is_on_one_side = (links == 2) & (ways == 1) & ~network.is_joined[zones]
    return by_zone / by_zone.sum() * (1 + is_on_one_side)


def _people(network: Network) -> Floats:
    """By node, those of the towns to which it is the nearest that has a link."""
    if network.lonlat is None:
        return np.zeros(len(network.ids))
    project = projection(network.lonlat)
    every = towns()
    spots = project(every[["lon", "lat"]].to_numpy())
    nodes = np.unique(network.ends)
    metres, nearest = scipy.spatial.KDTree(project(network.lonlat[nodes])).query(spots)
    people = every["people"].to_numpy() * np.exp(-metres / 1000 / _TOWN_KM)
    return np.bincount(nodes[nearest], people, len(network.ids)).astype(float)
