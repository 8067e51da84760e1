"""What bays at each site would gain, from probes of a sample of the trucks of some days.

A truck that moves to a new bay gains what it loses less. It also frees the bay that it had. Another
truck may move into that one and free its own, and so on, until a truck that had none gets a bay.
So a site *relieves* the full places near it, as if they had more bays.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...scenarios import Floats, Ints, Scenario, offsets, owners
from ..day.day import Losses
from ..day.layout import Layout
from ..screen import Totals
from .bays import NO_BAY, bays_taken
from .probes import Options
from .sample import Sample

_NEXT_BAYS = 3  # whose mean gain is that of a freed bay: less noise, or truer to the margin
_LINKS_OF_A_CHAIN = 12  # trucks that each move into the bay that the last one freed
_NEGLIGIBLE = 0.005  # a smaller share is dropped, so that the matrices stay sparse


class Weights(NamedTuple):
    """What an hour of lateness and one of driving time count for, beside an hour of parking."""

    lateness: float
    driving: float

    def hours_of(self, lost: Losses | Totals) -> Floats:
        return lost.parking + self.lateness * lost.lateness + self.driving * lost.driving


class Wants(NamedTuple):
    """Want w is a truck that would gain `hours` at each of `site[starts[w]:starts[w + 1]]`.

    It stands for `weight` trucks a day, and gains at most its `ceiling` at any number of sites.
    """

    starts: Ints
    site: Ints
    hours: Floats
    weight: Floats
    ceiling: Floats


class Curves(NamedTuple):
    """By site and by its number of added bays, from 0. The last column holds for any more."""

    served: Floats  # the share of what the wants would gain there that so many bays deliver
    besides: Floats  # the hours a day that are no want's: driving regained, less any harm done


class Survey:
    def __init__(self, samples: Sequence[Sample], weights: Weights) -> None:
        self._samples = samples
        self._weights = weights
        self._scenario = samples[0].scenario
        self._beyond, self._blocked = _other_traffic(self._scenario)
        self._direct, self._chain = self._worth_of_a_freed_bay()
        self._prices = (self._chain @ self._direct).clip(0, 1)

    def wants(self) -> Wants:
        parts = [*map(self._wants_of, self._samples), _wants_of_others(self._scenario)]
        starts, *columns = zip(*parts, strict=True)
        return Wants(
            offsets(np.concatenate([*map(np.diff, starts)])), *map(np.concatenate, columns)
        )

    def relief(self) -> sparse.csr_array:
        """By place and site: the share of the place's wants that the site serves if ample."""
        sites = len(self._prices)
        wants = self.wants()
        at_stake = np.bincount(wants.site, wants.hours * wants.weight[owners(wants.starts)], sites)
        freed = sum(
            _by_site(
                each.options,
                np.arange(len(each.options.site)),
                each.weight[each.options.truck],
                sites,
            )
            for each in self._samples
        ) / len(self._samples)
        gained = sparse.csr_array(freed @ self._chain @ sparse.diags_array(self._direct))
        gained.data[gained.data < _NEGLIGIBLE * at_stake[gained.indices]] = 0
        gained.eliminate_zeros()
        in_all = (freed @ self._prices).clip(0) / gained.sum(axis=1).clip(1e-12)
        shares = sparse.diags_array(in_all) @ gained @ sparse.diags_array(1 / at_stake.clip(1e-12))
        return sparse.csr_array(shares.T)

    def curves(self, layout: Layout | None = None) -> Curves:
        """With a layout, the stays are those that trucks would make if its sites were open too."""
        sites = self._scenario.sites
        found = []
        room = sites.max_capacity - sites.built
        for sample in self._samples:
            option, bay = self._admitted(sample, layout, room)
            wanted, besides = (hours[option] / len(self._samples) for hours in self._hours(sample))
            found.append((sample.options.site[option], bay, wanted, besides))
        site, bay, wanted, besides = map(np.concatenate, zip(*found, strict=True))
        width = 2 + max(bay.max(initial=0), self._beyond.max(initial=0))

        def by_size(hours: Floats) -> Floats:
            cell = (site * width + bay + 1)[bay != NO_BAY]
            by_bay = np.bincount(cell, hours[bay != NO_BAY], len(sites) * width)
            return by_bay.reshape(-1, width).cumsum(axis=1)

        of_others = np.minimum(self._beyond[:, :, None], np.arange(width)).sum(axis=1)
        whole = np.bincount(site, wanted, len(sites)) + of_others[:, -1]
        return Curves((by_size(wanted) + of_others) / whole.clip(1e-12)[:, None], by_size(besides))

    def _wants_of(self, sample: Sample) -> Wants:
        options = sample.options
        hours = self._own(options.gains)
        kept = hours > 0
        trucks, counts = np.unique(options.truck[kept], return_counts=True)
        weight = sample.weight[trucks]
        ceiling = self._own(options.ceiling)[trucks]
        return Wants(
            offsets(counts), options.site[kept], hours[kept], weight / len(self._samples), ceiling
        )

    def _hours(self, sample: Sample) -> tuple[Floats, Floats]:
        """By option, the hours of the wants that it serves or relieves, and those besides."""
        options = sample.options
        own = self._own(options.gains)
        driving = self._weights.driving * options.gains.driving
        return own.clip(0) + (options.freed @ self._prices).clip(0), own.clip(max=0) + driving

    def _own(self, gains: Losses) -> Floats:
        return gains.parking + self._weights.lateness * gains.lateness

    def _admitted(self, sample: Sample, layout: Layout | None, room: Ints) -> tuple[Ints, Ints]:
        """The option of each stay of the whole day, and the bay that it would get."""
        option, begin, length = sample.stays(layout)
        return option, bays_taken(sample.options.site[option], begin, length, room, self._blocked)

    def _worth_of_a_freed_bay(self) -> tuple[Floats, sparse.csr_array]:
        """For an hour in a bay at each place: what the trucks that take it gain themselves, and by
        place the hours that it frees in all, its own included."""
        sites = self._scenario.sites
        room = (sites.built > 0) * (_NEXT_BAYS + self._blocked.max(axis=1))
        direct = np.zeros(len(sites))
        freed = sparse.csr_array((len(sites), len(sites)))
        for sample in self._samples:
            options = sample.options
            (option, bay) = self._admitted(sample, None, room)
            option = option[bay != NO_BAY]
            gains = self._own(options.gains)[option].clip(0)
            direct += np.bincount(options.site[option], gains, len(sites))
            freed += _by_site(options, option, np.ones(len(option)), len(sites))
        hours_a_bay = sum(sample.hours_in_bays for sample in self._samples) / sites.built.clip(1)
        an_hour = (hours_a_bay > 0) / (_NEXT_BAYS * hours_a_bay + 1e-12)
        # An hour in a bay frees an hour elsewhere at most.
        link = (
            sparse.diags_array(np.minimum(an_hour, 1 / abs(freed).sum(axis=1).clip(1e-12))) @ freed
        )
        chain = itself = sparse.eye_array(len(sites), format="csr")
        for _ in range(_LINKS_OF_A_CHAIN):
            chain = itself + link @ chain
            chain.data[abs(chain.data) < _NEGLIGIBLE] = 0
            chain.eliminate_zeros()
        return direct * an_hour, chain


def _by_site(options: Options, chosen: Ints, weights: Floats, sites: int) -> sparse.csr_array:
    """By site and place, the hours in a bay that the chosen options at that site free."""
    entries = weights, (options.site[chosen], chosen)
    return sparse.csr_array(entries, (sites, len(options.site))) @ options.freed


def _beyond_the_bays(scenario: Scenario) -> Ints:
    """By home site and hour of the day, the other traffic that has no bay today."""
    built = scenario.sites.built
    return (scenario.other_traffic(built) - built[:, None]).clip(0)


def _other_traffic(scenario: Scenario) -> tuple[Ints, Ints]:
    """By site and hour: those without a bay who would move to added bays, and all who take them."""
    homeless = _beyond_the_bays(scenario)
    homes = np.flatnonzero(homeless.any(axis=1))
    beyond = scenario.within_reach_of_others(homes).T @ homeless[homes]
    unparked = (scenario.sites.taken - scenario.sites.built[:, None]).clip(0)
    return beyond, np.maximum(beyond, unparked)


def _wants_of_others(scenario: Scenario) -> Wants:
    """Each hour beyond the bays wants a bay near its home."""
    hours = _beyond_the_bays(scenario).sum(axis=1)
    sites = scenario.sites
    homes = np.flatnonzero(hours)
    near = scenario.within_reach_of_others(homes) & (sites.max_capacity > sites.built)
    homes, near = homes[near.any(axis=1)], near[near.any(axis=1)]
    site = np.nonzero(near)[1]
    return Wants(offsets(near.sum(axis=1)), site, np.ones(len(site)), hours[homes], 0.0 * homes)
