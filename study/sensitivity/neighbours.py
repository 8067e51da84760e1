"""Which works are safe: how often each is chosen again, and whether a site next door would do."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...optimize import CaptureModel
from ...scenarios import TICKS_PER_MIN, Ints, Scenario, gather, named, owners
from ...sim import Result
from ..evaluation.evaluation import Evaluation
from ..programme.site_search import SiteSearch

_NEAR_MIN = 30  # of driving, within which a site is next door
_SAME_TRUCKS = 0.7  # the share of a site's trucks that must pass its neighbour too
_AS_GOOD = 0.1  # of what a work gains, which may be lost by moving it


def with_choices(
    result: Result, evaluation: Evaluation, search: SiteSearch, choices: Ints
) -> Result:
    """`choices` has the bays by variant and site."""
    if not result.steps:
        return result
    sites = result.scenario.sites
    final = evaluation.layout(result.plan)
    works = pd.Index(sites.ids).get_indexer(pd.Index(list(result.steps)))
    is_chosen = choices > sites.built
    is_free = final.bays == sites.built
    typical = evaluation.simulator.traffic.scenario
    weights = np.bincount(typical.trips.route, evaluation.simulator.series.weights)
    near = [_neighbours(typical, weights, site) for site in works]
    near = [own[is_free[own]] for own in near]
    as_good = [
        _as_good(result.scenario, search.model, final.bays, site, own)
        for site, own in zip(works, near, strict=True)
    ]
    table = pd.DataFrame(
        {
            "site": list(result.steps),
            "chosen_share": is_chosen[:, works].mean(axis=0),
            "nearby_share": [
                is_chosen[:, [site, *own]].any(axis=1).mean()
                for site, own in zip(works, near, strict=True)
            ],
            "alternative": ["" if site is None else sites.ids[site] for site in as_good],
        }
    )
    return replace(result, choices=table, build_order=_by_step(result, table))


def _neighbours(scenario: Scenario, weights: np.ndarray, site: int) -> Ints:
    """The sites that most of its trucks pass shortly before or after it, the nearest first."""
    legs = scenario.legs
    passes = np.flatnonzero(legs.site == site)
    route = np.searchsorted(legs.starts, passes, "right") - 1
    starts, leg = gather(legs.starts, route)
    own = owners(starts)
    minutes = abs(legs.clock[leg] - legs.clock[passes][own]) / TICKS_PER_MIN
    is_near = (minutes <= _NEAR_MIN) & (legs.site[leg] >= 0) & (legs.site[leg] != site)
    other = legs.site[leg][is_near]
    trucks = weights[route][own][is_near]
    passing = np.bincount(other, trucks, len(scenario.sites))
    found = np.flatnonzero(passing > _SAME_TRUCKS * weights[route].sum())
    apart = np.bincount(other, trucks * minutes[is_near], len(passing))[found] / passing[found]
    return found[np.argsort(apart, kind="stable")]


def _as_good(
    scenario: Scenario, model: CaptureModel, final: Ints, site: int, others: Ints
) -> int | None:
    """The nearest neighbour at which the same bays would cost no more and gain about as much."""
    sites = scenario.sites
    without = np.where(np.arange(len(sites)) == site, sites.built, final)
    wanted = sites.built + np.maximum(final[site] - sites.built[site], sites.min_added_bays)
    bays = np.where(
        scenario.sized_sites, np.minimum(wanted, sites.max_capacity), sites.max_capacity
    )
    gains = model.gains_beside(without, bays)
    costs = sites.cost_of(np.arange(len(sites)), bays)
    will_do = (gains >= (1 - _AS_GOOD) * gains[site]) & (gains > 0)
    will_do &= costs <= (1 + _AS_GOOD) * costs[site]
    for other in [] if sites.forced[site] else others[will_do[others]].tolist():
        if not scenario.site_rows.is_broken(
            np.where(np.arange(len(sites)) == other, bays, without)
        ):
            return int(other)
    return None


def _by_step(result: Result, choices: pd.DataFrame) -> pd.DataFrame:
    """The build order, where a step of several works has the mean of their shares."""
    step = choices["site"].map(result.steps)
    others = choices["alternative"]
    labels = others.mask(
        others != "", others.map(named(result.scenario.sites, set(others) - {""})["label"])
    )
    shares = choices[["chosen_share", "nearby_share"]].groupby(step).mean()
    shares["alternative"] = labels.groupby(step).agg(lambda own: "; ".join(filter(None, own)))
    return result.build_order.join(shares, on="step")
