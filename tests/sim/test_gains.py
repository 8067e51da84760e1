"""The capture model, which probes measure, against the replay and against exhaustive search."""

from itertools import combinations

import highways
import numpy as np
import pytest
from small import NO_DELAY, line

from restarea.optimize import Budget
from restarea.sim.gains.bays import NO_BAY, bays_taken
from restarea.study.evaluation.evaluation import evaluation_of
from restarea.study.programme.site_search import SiteSearch
from restarea.study.programme.valuation import Valuation


def search_of(scenario):
    valuation = Valuation(evaluation_of(scenario))
    return SiteSearch(valuation, None), valuation


def test_each_stay_gets_the_lowest_bay_that_is_free():
    begin, length = np.array([0, 1, 2, 5, 0]), np.array([5, 9, 9, 1, 1])
    site, room = np.array([0, 0, 0, 0, 1]), np.array([2, 2])
    blocked = np.array([[0] * 24, [1] * 24])
    assert bays_taken(site, begin, length, room, blocked).tolist() == [0, 1, NO_BAY, 0, 1]


def test_two_sites_for_the_same_trucks_gain_no_more_than_one():
    """Three trucks come together, and each has one rest of a quarter of an hour to spend."""
    sites = [{"node": node, "bay_cost": 1, "max_capacity": 3} for node in "BC"]
    search, _ = search_of(line([20] * 3, [("A", "D", 0, 15)] * 3, sites, NO_DELAY))
    gains = [search.model.gain(np.array(bays)) for bays in ([1, 0], [0, 2], [1, 1], [3, 3])]
    assert gains == pytest.approx([0.25, 0.5, 0.5, 0.75])


@pytest.mark.parametrize("seed", range(4))
def test_the_mip_finds_the_models_best_sites(seed):
    rng = np.random.default_rng(seed)
    ends = [sorted(rng.choice(list("ABCDEFGHIJ"), 2, replace=False)) for _ in range(25)]
    trips = [(*pair, 60 * n, 15) for n, pair in enumerate(ends)]
    search, _ = search_of(line(rng.integers(5, 60, 9).tolist(), trips))
    every = np.arange(10)
    best = max(search.model.gain(3 * np.isin(every, own)) for own in combinations(every, 3))
    found = search.solved(Budget(sites=3))
    assert found.gain == pytest.approx(best, rel=2e-3) and found.bound >= best - 1e-9


def test_the_model_knows_which_works_gain_most_on_crowded_roads():
    modelled, replayed = [], []
    for seed in range(4):
        scenario = highways.network(seed).scenario({"sites.max_capacity": 200, "sites.bay_cost": 1})
        search, valuation = search_of(scenario)
        for site in np.flatnonzero(scenario.sites.is_listed)[:8]:
            bays = highways.with_more_bays(scenario.sites.built, site, 10)
            modelled.append(search.model.gain(bays))
            replayed.append(valuation.gains(search.layout(bays), 8).mean())
    assert np.corrcoef(modelled, replayed)[0, 1] > 0.9
    assert sum(modelled) == pytest.approx(sum(replayed), rel=0.25)
