"""The nodes at which roads leave the study area."""

import numpy as np

from ..arrays import Bools
from ..errors import Findings, counted, listing, suggestion
from ..settings import NetworkSettings
from .network import Network


def find_gateways(
    network: Network, cut_ends: set[str], settings: NetworkSettings, findings: Findings
) -> Bools:
    """By node. `cut_ends` are the ids at the ends of the links that `bbox` left out."""
    stated = settings.gateways
    names = cut_ends & network.index.keys() if stated is True else set(stated or ())
    found = network.places.find(names)
    findings.problems += [
        f'network.gateways: "{name}" is not a node of {network.name}. '
        + suggestion(name, network.index, "Name a node that lies inside any network.bbox.")
        for name in sorted(names - found.keys())
    ]
    is_gateway = np.isin(np.arange(len(network.ids)), list(found.values()))
    if found:
        ids = [network.ids[node] for node in np.flatnonzero(is_gateway)]
        findings.note(network.name, f"{counted(len(ids), 'gateway')}: {listing(ids, 20)}")
    elif stated is True:
        findings.problems.append(
            f"{network.name}: network.bbox cuts no road, so there are no gateways. "
            "List their nodes in network.gateways."
        )
    return is_gateway
