"""The capture model: the hours a day that any sites and bays would gain, without a replay.

A *want* is a truck that would gain at some places, and takes the best of them that has room. Its
gain is cut into layers. Layer s is worth w[s], and is gained at any place of a set S[s]. A site
with n added bays serves the share u[i](n) of its wants, and has other effects b[i](n). It also
draws trucks from full places, and so serves the share r[p, i] of their wants. The gain is

    Σ over s of w[s] · min(m[s], Σ over p in S[s] of v[p])  +  Σ over i of b[i](n[i])

    where v[p] = u[p](n[p]) + Σ over i of r[p, i] · u[i](n[i])

m[s] is 1, or the number of stops that a long buffer needs. Probes of the replay measure all of
these. The replays of whole layouts then correct each site's u and b, and the sum, by factors.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from ...scenarios import Bools, Floats, Ints, owners, ranges, running_total

_LEAST_FACTOR, _MOST_FACTOR = 0.2, 5  # a replay of rare events can miss the model by any ratio
_PARTS = np.array([0, 0.1, 0.35, 1])
_TO_NEW_CURVES = 0.8  # less takes more rounds, and more lets the sites swing to and fro
_DOUBT = 0.3  # by which share a site's gain is thought to be off, before its replay is seen


class Layers(NamedTuple):
    sites: sparse.csr_array  # by layer and site: 1 where it can be gained
    hours: Floats
    stops: Floats

    @classmethod
    def of(
        cls, starts: Ints, site: Ints, hours: Floats, weight: Floats, ceiling: Floats, sites: int
    ) -> "Layers":
        """From the wants of a survey, among so many `sites`.

        A want whose ceiling takes m stops is two: equal parts at any m sites, and the rest at one.
        """
        want = owners(starts)
        best = np.maximum.reduceat(hours, starts[:-1]) if len(hours) else hours
        stops = np.ceil(ceiling / best - 0.05).clip(1)
        each = ((ceiling - best) / (stops - 1).clip(1) * (stops > 1))[want].clip(max=hours)
        single = _layers(starts, site, (hours - each) * weight[want], np.ones_like(stops), sites)
        several = _layers(starts, site, each * weight[want], stops, sites)
        return cls(
            sparse.vstack([single.sites, several.sites], format="csr"),
            np.append(single.hours, several.hours),
            np.append(single.stops, several.stops),
        )

    def thinned(self, most: int) -> "Layers":
        """Drop light layers by lot, down to about so many. Those that are kept make up for them."""
        if len(self.hours) <= most:
            return self
        least = self.hours.sum() / most
        kept = np.flatnonzero(np.random.default_rng(0).random(len(self.hours)) * least < self.hours)
        return Layers(self.sites[kept], np.maximum(self.hours[kept], least), self.stops[kept])

    def at(self, kept: Bools) -> "Layers":
        """With only these sites. Layers that then have the same sites become one."""
        sites = self.sites @ sparse.diags_array(kept * 1.0)
        sites.eliminate_zeros()
        marks = sites @ _marks(len(kept)).astype(float) + self.stops
        _, first, which = np.unique(marks, return_index=True, return_inverse=True)
        hours = np.bincount(which, self.hours)
        has_sites = np.diff(sites.indptr)[first] > 0
        return Layers(sites[first[has_sites]], hours[has_sites], self.stops[first[has_sites]])


def _layers(starts: Ints, site: Ints, hours: Floats, stops: Floats, sites: int) -> Layers:
    """A want's k best sites are a layer, which is worth as much as the k-th beats the next."""
    want = owners(starts)
    order = np.lexsort((-hours, want))
    site, hours = site[order], hours[order]
    step = hours - np.where(np.diff(want, append=-1) == 0, np.roll(hours, -1), 0)
    marks = running_total(_marks(sites)[site], starts) + stops[want].astype(np.int64)
    _, last, which = np.unique(marks, return_index=True, return_inverse=True)
    worth = np.bincount(which, step).astype(float)
    last, worth = last[worth > 0], worth[worth > 0]
    first = starts[want[last]]
    rows, members = ranges(first, last + 1 - first)
    matrix = sparse.csr_array((np.ones(len(members)), site[members], rows), (len(last), sites))
    return Layers(matrix, worth, stops[want[last]])


def _marks(sites: int) -> Ints:
    """A random number for each site, so that a sum of them tells one set from any other."""
    return np.random.default_rng(0).integers(1 << 40, size=sites)


@dataclass(frozen=True, eq=False)
class CaptureModel:
    """The last axis of `bays` is the sites."""

    layers: Layers
    relief: sparse.csr_array  # r
    served: Floats  # u, by site and added bays; the last column holds for any more
    besides: Floats  # b, in the same way
    built: Ints
    factor: float = 1
    site_factors: Floats | float = 1

    @property
    def useful_bays(self) -> Ints:
        """By site, the bays beyond which more would serve nobody."""
        is_all = self.served >= 0.999 * self.served[:, -1:]
        is_all &= np.isclose(self.besides, self.besides[:, -1:])
        return self.built + is_all.argmax(axis=1)

    def gain(self, bays: Ints) -> float:
        sites, hours, stops = self.layers
        gained = hours @ np.minimum(stops, sites @ self.with_relief(self.share_served(bays)))
        return float(self.factor * gained + self.other_effects(bays).sum())

    def share_served(self, bays: Ints) -> Floats:
        return self._at(self.served, bays)

    def with_relief(self, served: Floats) -> Floats:
        return served + self.relief @ served

    def other_effects(self, bays: Ints) -> Floats:
        return self.factor * self._at(self.besides, bays)

    def gains_beside(self, bays: Ints, sizes: Ints) -> Floats:
        """What each site would gain at each of its `sizes`, while the others have their `bays`."""
        (_, hours, stops), entries = self.layers, self._entries
        served = self.share_served(bays)
        layer = owners(entries.indptr)
        site = entries.indices
        left = ((stops - entries @ served)[layer] + entries.data * served[site]).clip(0)

        def gained(shares: Floats) -> Floats:
            own = np.minimum(left, entries.data * shares[site])
            return np.bincount(site, hours[layer] * own, len(bays)).astype(float)

        # A site's gain is concave in its share, so a few shares and a line between them will do.
        shares = self.share_served(np.atleast_2d(sizes))
        most = shares.max(axis=0).clip(1e-12)
        at_shares = np.array([gained(part * most) for part in _PARTS])
        place = np.interp(shares / most, _PARTS, np.arange(len(_PARTS))).clip(
            max=len(_PARTS) - 1.000001
        )
        low, high = (at_shares[place.astype(int) + up, np.arange(len(bays))] for up in (0, 1))
        gains = self.factor * (low + place % 1 * (high - low))
        return gains.reshape(sizes.shape) + self.other_effects(sizes)

    def at(self, sites: Bools) -> Self:
        """The same for layouts that change only these sites, and quicker."""
        relief = self.relief @ sparse.diags_array(sites * 1.0)
        relief.eliminate_zeros()
        return replace(self, layers=self.layers.at(sites | (relief.sum(axis=1) > 0)), relief=relief)

    def with_curves(self, served: Floats, besides: Floats) -> Self:
        """Most of the way to newly measured curves, which hold near the layout that gave them."""
        width = max(served.shape[1], self.served.shape[1])

        def moved(old: Floats, new: Floats) -> Floats:
            old, new = (
                np.pad(own, ((0, 0), (0, width - own.shape[1])), "edge") for own in (old, new)
            )
            return old + _TO_NEW_CURVES * (new - old)

        return replace(
            self, served=moved(self.served, served), besides=moved(self.besides, besides)
        )

    def agreeing_with(self, bays: Ints, gain: float) -> Self:
        """With the factor that gives these bays the gain that their replay measured."""
        own = self.gain(bays) / self.factor
        factor = np.clip(gain / own, _LEAST_FACTOR, _MOST_FACTOR) if own > 0 else self.factor
        return replace(self, factor=float(factor))

    def with_works_measured(self, bays: Ints, sites: Ints, gains: Floats, errors: Floats) -> Self:
        """From what a layout's replay loses without each of these works, and its standard error.

        Each site's factor moves towards its measured gain, as far as the error allows. What all of
        them have in common is left to the factor of the sum.
        """
        whole = self.gain(bays)
        own = np.array(
            [
                whole - self.gain(np.where(np.arange(len(bays)) == site, self.built, bays))
                for site in sites
            ]
        )
        if own.sum() <= 0 or gains.sum() <= 0:
            return self
        own = (own * gains.sum() / own.sum()).clip(1e-9)
        trust = (_DOUBT * own) ** 2 / ((_DOUBT * own) ** 2 + errors**2)
        factors = np.ones(len(bays)) * self.site_factors
        factors[sites] *= 1 + trust * ((gains / own).clip(_LEAST_FACTOR, _MOST_FACTOR) - 1)
        return replace(self, site_factors=factors)

    @cached_property
    def _entries(self) -> sparse.csr_array:
        """By layer and site, the share of the layer that the site serves if it is ample."""
        return sparse.csr_array(self.layers.sites + self.layers.sites @ self.relief)

    def _at(self, curve: Floats, bays: Ints) -> Floats:
        added = (bays - self.built).clip(0, curve.shape[1] - 1)
        return self.site_factors * curve[np.arange(len(curve)), added]
