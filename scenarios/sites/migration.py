"""The `sites.every_km` candidates of earlier releases, which stored plans and scenarios name.

Those releases cut each link into equal parts, and had candidates at the nodes between short links.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
import scipy

from ..arrays import Floats, Ints
from ..network.network import Network

_AGAINST = 1e9  # added to the distance of a candidate for the other direction


def successors(
    names: Iterable[str], sites: pd.DataFrame, network: Network, every_km: float | None
) -> dict[str, str]:
    """For each name of a former candidate that `sites` lack, the id of the nearest of them.

    No two get the same while others are left. `sites` has `id`, `node`, `link`, `share`, `serves`
    and `existing`.
    """
    names = set(names)
    lost = names - set(sites["id"])
    free = sites[~sites["existing"].astype(bool) & ~sites["id"].isin(names)]
    if not (every_km and lost) or free.empty:
        return {}
    former = pd.DataFrame(
        (place for place in _former_candidates(network, every_km) if place[0] in lost),
        columns=["id", "node", "link", "share", "serves"],
    )
    if former.empty:
        return {}
    (spots, headings), (free_spots, free_headings) = (
        _placed(each, network) for each in (former, free)
    )
    distance = scipy.spatial.distance.cdist(spots, free_spots)
    distance += _AGAINST * (headings @ free_headings.T < 0)
    chosen = distance.argmin(axis=1)
    rows, columns = scipy.optimize.linear_sum_assignment(distance)
    chosen[rows] = columns
    return dict(zip(former["id"], free["id"].to_numpy()[chosen], strict=True))


def _former_candidates(
    network: Network, every_km: float
) -> Iterator[tuple[str, int, int, float, frozenset[int]]]:
    ids = network.ids
    for node, name in enumerate(ids):
        yield from ((own, node, -1, 0, frozenset()) for own in (name, f"{name}#0"))
    for link, (tail, head) in enumerate(network.ends.tolist()):
        yield f"{ids[tail]}>{ids[head]}", tail, -1, 0, frozenset([2 * link])
        yield f"{ids[head]}>{ids[tail]}", head, -1, 0, frozenset([2 * link + 1])
        parts = int(np.ceil(network.link_km[link] / every_km - 1e-9))
        for number in range(1, parts):
            name, place = f"{ids[tail]}~{ids[head]}#{number}", (-1, link, number / parts)
            yield name, *place, frozenset()
            yield f"{name}>{ids[head]}", *place, frozenset([2 * link])
            yield f"{name}>{ids[tail]}", *place, frozenset([2 * link + 1])


def _placed(sites: pd.DataFrame, network: Network) -> tuple[Floats, Floats]:
    """Each one's position, and the heading of its trucks, or zeros if it serves both ways."""
    node, link = (sites[name].fillna(-1).to_numpy(dtype=np.int64) for name in ("node", "link"))
    spots = network.positions[node]
    if (link >= 0).any():
        spots[link >= 0] = network.along(link[link >= 0], sites["share"].to_numpy(float)[link >= 0])
    arcs: Ints = np.array(
        [min(own, default=-1) if isinstance(own, frozenset) else -1 for own in sites["serves"]]
    )
    headings = network.positions[network.heads[arcs]] - network.positions[network.tails[arcs]]
    return spots, headings * (arcs >= 0)[:, None]
