"""Sites: where rest areas are, or could be."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .arrays import Bools, Floats, Ints
from .errors import counted
from .network import Network


@dataclass(frozen=True, eq=False, repr=False)
class Sites:
    """Each site is at a node, or else `share` of the way along a link."""

    network: Network
    ids: tuple[str, ...]
    names: tuple[str, ...]
    node: Ints  # -1 on a link
    link: Ints  # -1 at a node
    share: Floats
    capacity: Ints
    rest_min: Floats
    cost: Floats  # of opening it; 0 if it exists
    existing: Bools

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'site')}>"

    @property
    def positions(self) -> Floats:
        """Where to draw each site, as in `Network.positions`."""
        spots = self.network.positions[self.node]
        on_link = self.link >= 0
        if on_link.any():
            spots[on_link] = self.network.along(self.link[on_link], self.share[on_link])
        return spots

    @property
    def table(self) -> pd.DataFrame:
        """One row a site. `node` is a node of the split network."""
        return self._table.copy()

    @cached_property
    def _table(self) -> pd.DataFrame:
        network = self.network
        lonlat = np.full((len(self), 2), np.nan) if network.lonlat is None else self.positions
        places = zip(self.node.tolist(), self.link.tolist(), self.share.tolist(), strict=True)
        return pd.DataFrame(
            {
                "site": self.ids,
                "node": [
                    network.ids[n] if n >= 0 else network.split_node(k, s) for n, k, s in places
                ],
                "capacity": self.capacity,
                "rest_min": self.rest_min,
                "cost": self.cost,
                "existing": self.existing,
                "name": self.names,
                "lon": lonlat[:, 0],
                "lat": lonlat[:, 1],
            }
        )
