"""Sites: where rest areas are, or could be."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import Bools, Floats, Frozen, Ints, gather, offsets, owners, ticks
from ..errors import counted
from ..network.nearby import NearestPoint
from ..network.network import Network
from .migration import successors

USUAL_BAYS = 50  # of an unlisted stop, and of the public site whose pull is 1

# How pull depends on a site, for a break and for a night. Size counts for less on a short stop. In
# FHWA's national study, just over half of drivers prefer a public site for that, and two thirds a
# private one at night.
_POWER_OF_SIZE, _ODDS_IF_PRIVATE = np.array([0.5, 1.0]), np.array([0.8, 2.0])
_SMALLEST_SIZE = 10  # a site with fewer bays pulls as much, or drivers would pass its empty bays


@dataclass(frozen=True, eq=False, repr=False)
class Sites(Frozen):
    """Each site is at a node, or else `share` of the way along a link.

    Unlisted stops come last. Trucks use them as existing sites, but no table of sites shows them.
    """

    network: Network
    ids: tuple[str, ...]
    names: tuple[str, ...]
    node: Ints  # -1 on a link
    link: Ints  # -1 at a node
    share: Floats
    capacity: Ints
    max_capacity: Ints  # 0 if it is forbidden
    taken: Ints  # by site and hour of the day: bays that other traffic holds
    rest_min: Floats
    access_min: Floats  # lost by a stop: half before the bay, and half after
    cost: Floats  # the fixed cost of a work there: of opening it, or if it exists of enlarging it
    min_added_bays: Ints  # of such a work, and at least 1
    bay_cost: Floats
    currency: str  # a sign or a code, or ""
    existing: Bools
    forced: Bools
    is_private: Bools
    is_listed: Bools
    constants: Floats  # by site, for short stops and for nights: what a calibration found
    off_network: pd.DataFrame  # the existing sites that were left out: id, name, capacity, lon, lat
    stated: Floats  # the lon and lat of a site that is beside its road; else NaN
    metres: Floats  # from its road
    twins: Mapping[
        int, NearestPoint
    ]  # of a site that serves two carriageways: its place on the other
    serves: Mapping[int, frozenset[int]]  # of a one-sided site: the arcs by which its trucks leave

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'site')}>"

    @cached_property
    def positions(self) -> Floats:
        """Where to draw each site, as in `Network.positions`."""
        spots = self.network.positions[self.node]
        on_link = self.link >= 0
        if on_link.any():
            spots[on_link] = self.network.along(self.link[on_link], self.share[on_link])
        return spots

    @property
    def entrances(self) -> tuple[Ints, Ints, Ints, Floats]:
        """Every place at which a site is entered, as the site, node, link and share."""
        site = np.array([*range(len(self)), *self.twins], dtype=np.int64)
        node, link, share = (
            np.append(own, np.array([spot[at] for spot in self.twins.values()], dtype=own.dtype))
            for at, own in enumerate((self.node, self.link, self.share))
        )
        return site, node, link, share

    @cached_property
    def cuts(self) -> tuple[Ints, Floats, Ints]:
        """Every site and node, as arc, share and site, in driving order along each arc."""
        heads = self.network.heads
        owner, node, link, along = self.entrances
        usable = self.max_capacity[owner] > 0
        at_node = np.flatnonzero(usable & (node >= 0))
        at_node = at_node[np.argsort(node[at_node], kind="stable")]
        by_node = offsets(np.bincount(node[at_node], minlength=len(self.network.ids)))
        by_arc, position = gather(by_node, heads)
        bare = np.flatnonzero(np.diff(by_arc) == 0)
        on_link = usable & (link >= 0)
        link, along, beside = link[on_link], along[on_link], owner[on_link]
        arc = np.concatenate([owners(by_arc), bare, 2 * link, 2 * link + 1])
        share = np.concatenate([np.ones(len(position) + len(bare)), along, 1 - along])
        site = np.concatenate([owner[at_node[position]], np.full(len(bare), -1), beside, beside])
        # Sites in one place are passed in the order of their ids, whatever that of their rows.
        rank = np.append(np.argsort(np.argsort(np.array(self.ids, dtype=object))), -1)
        order = np.lexsort((rank[site], share, arc))
        return arc[order], share[order], site[order]

    @cached_property
    def access(self) -> Ints:
        """In an even number of ticks."""
        return 2 * ticks(self.access_min / 2)

    @property
    def built(self) -> Ints:
        """The bays that there are today."""
        return self.capacity * self.existing

    @cached_property
    def pulls(self) -> Floats:
        """By site, its pull for a break and for a night. No plan changes it.

        An existing site's follows from today's bays. A new one is of the usual size for its kind.
        """
        size = self.built.astype(float)
        for is_of_kind in self.is_private, ~self.is_private:
            known = size[is_of_kind & self.is_listed & (self.built > 0)]
            size[is_of_kind & (self.built == 0)] = np.median(known) if len(known) else USUAL_BAYS
        by_size = (size.clip(_SMALLEST_SIZE)[:, None] / USUAL_BAYS) ** _POWER_OF_SIZE
        return by_size * np.where(self.is_private[:, None], _ODDS_IF_PRIVATE, 1) * self.constants

    @property
    def listed(self) -> "Sites":
        """Without the unlisted stops."""
        if (count := int(self.is_listed.sum())) == len(self):
            return self
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        by_site = (name for name, own in values.items() if isinstance(own, np.ndarray | tuple))
        return replace(self, **{name: values[name][:count] for name in by_site})

    def with_listed(self, bays: Ints) -> Ints:
        """These bays at the listed sites, and this scenario's own at its unlisted stops."""
        listed = len(self.listed)
        return np.append(bays[:listed], self.built[listed:])

    def bays_of(self, table: pd.DataFrame) -> Ints:
        """By site, the bays that a plan's table of sites gives it. Unlisted stops keep theirs."""
        bays = self.built * ~self.is_listed
        bays[pd.Index(self.ids, dtype=object).get_indexer(table["site"])] = table["capacity"]
        return bays

    @cached_property
    def road_graph(self) -> sparse.csr_array:
        """The minutes between neighbours along the roads. The sites come first, then the nodes."""
        network = self.network
        count = len(self)
        site, node, link, share = self.entrances
        at_node = node >= 0
        links = np.arange(len(network.ends))
        point = np.concatenate([site[~at_node], *(count + network.ends.T)])
        link = np.concatenate([link[~at_node], links, links])
        share = np.concatenate([share[~at_node], np.zeros(len(links)), np.ones(len(links))])
        order = np.lexsort((share, link))
        point, link, share = point[order], link[order], share[order]
        step = np.flatnonzero(np.diff(link) == 0)
        minutes = np.diff(share)[step] * network.minutes.min(axis=1)[link[step]]
        minutes = np.append(minutes, np.zeros(at_node.sum())) + 1e-9  # or it would read as absent
        tails = np.append(point[step], site[at_node]).astype(np.int32)
        heads = np.append(point[step + 1], count + node[at_node]).astype(np.int32)
        return sparse.csr_array((minutes, (tails, heads)), (count + len(network.ids),) * 2)

    @property
    def have_costs(self) -> bool:
        """Whether cost means more than the number of new sites."""
        return bool((self.cost != ~self.existing)[self.is_listed].any() or self.bay_cost.any())

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        """Each site's node of the split network."""
        network = self.network
        places = zip(self.node.tolist(), self.link.tolist(), self.share.tolist(), strict=True)
        return tuple(network.ids[n] if n >= 0 else network.split_node(k, s) for n, k, s in places)

    def successors(self, names: Iterable[str], every_km: float | None) -> dict[str, str]:
        """For each of these that names a candidate of an earlier release, the nearest of today."""
        table = {"id": self.ids, "node": self.node, "link": self.link, "share": self.share}
        serves = [self.serves.get(site) for site in range(len(self))]
        sites = pd.DataFrame(table).assign(serves=serves, existing=self.existing | ~self.is_listed)
        return successors(names, sites, self.network, every_km)

    def called(self, site: int) -> str:
        """For a message: its id, after its name if it has one."""
        name, own_id = self.names[site], self.ids[site]
        return f"{name} ({own_id})" if name and name != own_id else own_id

    @property
    def table(self) -> pd.DataFrame:
        """One row a site, each with its own capacity."""
        return self.with_bays(np.arange(len(self)), self.capacity)

    def cost_of(self, sites: Ints, bays: Ints) -> Floats:
        """Of giving each of these sites so many bays."""
        added = (bays - self.built[sites]).clip(0)
        is_a_work = (added > 0) | ~self.existing[sites]
        return self.cost[sites] * is_a_work + self.bay_cost[sites] * added

    def with_bays(self, sites: Ints, bays: Ints) -> pd.DataFrame:
        """The table of a plan that gives these sites so many bays."""
        sites, bays = sites[self.is_listed[sites]], bays[self.is_listed[sites]]
        lonlat = np.full((len(self), 2), np.nan) if self.network.lonlat is None else self.positions
        added = (bays - self.built[sites]).clip(0)
        ids, heads = self.network.ids, self.network.heads
        ahead = (
            " ".join(ids[heads[arc]] for arc in sorted(self.serves.get(site, ())))
            for site in sites.tolist()
        )
        return pd.DataFrame(
            {
                "site": np.array(self.ids, dtype=object)[sites],
                "node": np.array(self.nodes, dtype=object)[sites],
                "capacity": bays,
                "rest_min": self.rest_min[sites],
                "cost": self.cost_of(sites, bays),
                "existing": self.existing[sites],
                "added_bays": added,
                "name": np.array(self.names, dtype=object)[sites],
                "lon": lonlat[sites, 0],
                "lat": lonlat[sites, 1],
            }
            | ({"access_min": self.access_min[sites]} if self.access_min.any() else {})
            | ({"direction": list(ahead)} if self.serves else {})
        )


def bays_taken(built: Ints, shares: Sequence[float] | None) -> Ints:
    """By site and hour of the day, the bays that other traffic holds if it has these shares."""
    return np.rint(np.outer(built, shares or np.zeros(24))).astype(np.int64)
