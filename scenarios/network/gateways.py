"""The nodes at which roads leave the study area."""

import numpy as np
import shapely

from ..arrays import Bools, Ints
from ..errors import Findings, counted, listing, suggestion
from ..geometry import projection
from ..settings import NetworkSettings
from .interchanges import road_number
from .network import Network
from .outline import are_near

_LEADING_KM = 3  # along a road, by which its direction from a join is judged
_ONE_WAY = 0.8  # the least length of the mean of such directions; less takes a corner for an end


def find_gateways(
    network: Network,
    is_cut: Bools,
    area: shapely.Geometry | None,
    settings: NetworkSettings,
    findings: Findings,
) -> Bools:
    """By node. `is_cut` says where `bbox` or the area's outline has cut off a link."""
    if settings.gateways is True:
        is_gateway = is_cut | _ends_near_outline(network, area)
    else:
        is_gateway = _listed(network, set(settings.gateways or ()), findings)
    if is_gateway.any():
        ids = [network.ids[node] for node in np.flatnonzero(is_gateway)]
        findings.note(network.name, f"{counted(len(ids), 'gateway')}: {listing(ids, 20)}")
    elif settings.gateways is True:
        cause = (
            "network.bbox cuts no road"
            if area is None
            else "no road reaches network.within's outline"
        )
        findings.problems.append(
            f"{network.name}: {cause}, so there are no gateways. "
            "List their nodes in network.gateways."
        )
    return is_gateway


def _listed(network: Network, names: set[str], findings: Findings) -> Bools:
    found = network.places.find(names)
    findings.problems += [
        f'network.gateways: "{name}" is not a node of {network.name}. '
        + suggestion(name, network.index, "Name a node that lies inside any network.bbox.")
        for name in sorted(names - found.keys())
    ]
    return np.isin(np.arange(len(network.ids)), list(found.values()))


def _ends_near_outline(network: Network, area: shapely.Geometry | None) -> Bools:
    """A state's own file stops at its border. Its roads end there, or their carriageways do."""
    is_an_end = np.zeros(len(network.ids), dtype=bool)
    if area is None or network.lonlat is None:
        return is_an_end
    near = np.flatnonzero(are_near(network.lonlat, area) & network.through)
    is_an_end[near] = [_ends_a_road(network, node) for node in near.tolist()]
    return is_an_end


def _ends_a_road(network: Network, node: int) -> bool:
    """Whether it is a dead end, or a join beyond which one of its roads does not go on."""
    arcs = np.flatnonzero(network.tails == node)
    if len(arcs) == 1 or not network.is_joined[node]:
        return len(arcs) == 1
    roads = np.array([road_number(network.roads[link]) for link in (arcs // 2).tolist()])
    return any(_lead_one_way(network, node, arcs[roads == road]) for road in set(roads))


def _lead_one_way(network: Network, node: int, arcs: Ints) -> bool:
    """Whether these arcs all leave their node in about the same direction."""
    stretches = network.stretches
    stretch, is_against = stretches.holding(arcs)
    km = np.minimum(stretches.km[stretch], _LEADING_KM) * 0.999
    marks = np.where(is_against, stretches.bounds[stretch + 1] - km, stretches.bounds[stretch] + km)
    ahead = network.along(*stretches.on_links(marks))
    east, north = projection(network.positions[[node]])(ahead).T
    return bool(abs(np.exp(1j * np.arctan2(east, north)).mean()) > _ONE_WAY)
