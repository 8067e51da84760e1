"""Which works are safe: how often each is chosen again, and whether a site next door would do."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...scenarios import TICKS_PER_MIN, Ints, Scenario, gather, named, owners
from ...sim import Layout, Result
from ..judging.evaluation import Evaluation

_NEAR_MIN = 30  # of driving, within which a site is next door
_SAME_TRUCKS = 0.7  # the share of a site's trucks that must pass its neighbour too
_TRIED = 2  # neighbours of each work, the nearest first: finds more, or is quicker
_AS_GOOD = 0.1  # of what a work removes, which may be lost by moving it
_TRUCK_DAYS = 600_000  # for all of those tries together


def with_choices(result: Result, evaluation: Evaluation, choices: Ints) -> Result:
    """`choices` has the bays by variant and site."""
    sites, final = result.scenario.sites, evaluation.layout(result.plan)
    works = pd.Index(sites.ids).get_indexer(pd.Index(list(result.steps)))
    is_chosen, is_free = choices > sites.built, (final.bays == sites.built)
    typical = evaluation.simulator.traffic.scenario
    weights = np.bincount(typical.trips.route, evaluation.simulator.series.weights)
    near = [_neighbours(typical, weights, site) for site in works]
    near = [own[is_free[own]] for own in near]
    as_good = _as_good(result, evaluation, final, works, near)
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
    other, trucks = legs.site[leg][is_near], weights[route][own][is_near]
    passing = np.bincount(other, trucks, len(scenario.sites))
    found = np.flatnonzero(passing > _SAME_TRUCKS * weights[route].sum())
    apart = np.bincount(other, trucks * minutes[is_near], len(passing))[found] / passing[found]
    return found[np.argsort(apart, kind="stable")]


def _as_good(
    result: Result, evaluation: Evaluation, final: Layout, works: Ints, near: list[Ints]
) -> list[int | None]:
    """For each work, a neighbour where the same bays cost no more and remove about as much."""
    scenario, sites = result.scenario, result.scenario.sites
    days = _TRUCK_DAYS // ((1 + _TRIED) * len(works) * (evaluation.simulator.trucks + 1000))
    days = int(np.clip(days, 1, evaluation.effort.choosing))

    def hours(bays: Ints) -> float:
        layout = Layout.of_bays(scenario, bays, final.on_time)
        return float(evaluation.screen.hours(layout, days).mean())

    def moved(site: int, others: Ints) -> int | None:
        without = np.where(np.arange(len(sites)) == site, sites.built, final.bays)
        wanted = sites.built[others] + np.maximum(
            final.bays[site] - sites.built[site], sites.min_added_bays[others]
        )
        most = sites.max_capacity[others]
        bays = np.where(scenario.sized_sites[others], np.minimum(wanted, most), most)
        price = (1 + _AS_GOOD) * sites.cost_of(np.array([site]), final.bays[[site]])
        will_do = (bays > sites.built[others]) & (sites.cost_of(others, bays) <= price)
        for other, size in list(zip(others[will_do], bays[will_do], strict=True))[:_TRIED]:
            lost = hours(np.where(np.arange(len(sites)) == other, size, without)) - hours(
                final.bays
            )
            if lost <= _AS_GOOD * (hours(without) - hours(final.bays)):
                return int(other)
        return None

    return [
        None if sites.forced[site] else moved(site, own)
        for site, own in zip(works, near, strict=True)
    ]


def _by_step(result: Result, choices: pd.DataFrame) -> pd.DataFrame:
    """The build order, where a step of several works has the mean of their shares."""
    step, others = choices["site"].map(result.steps), choices["alternative"]
    labels = others.mask(
        others != "", others.map(named(result.scenario.sites, set(others) - {""})["label"])
    )
    shares = choices[["chosen_share", "nearby_share"]].groupby(step).mean()
    shares["alternative"] = labels.groupby(step).agg(lambda own: "; ".join(filter(None, own)))
    return result.build_order.join(shares, on="step")
