"""Works that are chosen for their value, their one list, and a certainty that can fail."""

import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from files import written
from small import NO_DELAY, line, scenario_of
from studies import QUICK, by_hand

from restarea.optimize import Budget
from restarea.reports import page_of
from restarea.scenarios import InputError
from restarea.study import compare, run
from restarea.study.evaluation.evaluation import evaluation_of
from restarea.study.programme.site_search import SiteSearch
from restarea.study.programme.valuation import Valuation
from restarea.study.sensitivity.sensitivity import with_sensitivity

# Half an hour a day is then worth 51,272.
VALUED = {"appraisal.value_per_hour": 40, "appraisal.years": 10}
BOTH_KINDS = pytest.mark.parametrize("unseen", [False, True])


def said(result):
    page = page_of(result, None)
    return " ".join([*page.answer, *page.findings])


def separate_roads(trucks, costs, settings, apart=20):
    """Road k has so many trucks, each with a quarter of an hour to spend at its one site Sk."""
    graph, trips = nx.Graph(), []
    for k, count in enumerate(trucks):
        nx.add_path(graph, [f"A{k}", f"S{k}", f"B{k}"], minutes=15)
        trips += [(f"A{k}", f"B{k}", apart * n, 15) for n in range(count)]
    sites = [{"node": f"S{k}", "cost": cost} for k, cost in enumerate(costs)]
    return scenario_of((graph, trips, sites), settings)


def works(result):
    return sorted(result.sites["site"][result.sites["added_bays"] > 0])


@pytest.mark.parametrize(
    ("more", "built"),
    [
        ({}, ["S0", "S1"]),
        ({"appraisal.min_ratio": 2}, ["S0"]),
        ({"appraisal.min_ratio": 0}, ["S0", "S1", "S2"]),
        ({"appraisal.min_ratio": 3}, []),
        ({"appraisal.days_per_year": 250}, ["S0"]),
        ({"appraisal.upkeep_share": 0.05}, ["S0"]),
        ({"plan.budget": 45_000}, ["S0"]),
    ],
)
def test_a_work_is_built_if_it_reaches_the_least_ratio(more, built):
    """Each is worth 51,272, so the ratios are 2.56, 1.28 and 0.85."""
    scenario = separate_roads([2] * 3, [20_000, 40_000, 60_000], NO_DELAY | QUICK | VALUED | more)
    result = run(scenario, workers=1)
    assert works(result) == built
    assert ("benefit-cost ratio of 3 or more" in said(result)) == (not built)


def test_the_budget_goes_to_the_greatest_value_and_not_to_the_most_hours():
    """S0 removes an hour, worth 102,544, for 95,000. S1 removes half of that for 10,000."""
    scenario = separate_roads([4, 2], [95_000, 10_000], NO_DELAY | QUICK | {"plan.budget": 100_000})
    assert works(run(scenario, workers=1)) == ["S0"]
    assert works(run(scenario.with_settings(VALUED), workers=1)) == ["S1"]


def test_the_last_bay_must_pay_too():
    """A first bay serves three trucks, a second two and a third one, who is worth 25,636."""
    trips = [("A", "C", at, 15) for at in (0, 0, 0, 100, 100, 200)]
    site = {"node": "B", "cost": 0, "bay_cost": 30_000, "max_capacity": 9}
    result = run(line([15, 15], trips, [site], NO_DELAY | QUICK | VALUED), workers=1)
    assert result.sites["capacity"].tolist() == [2]


@BOTH_KINDS
def test_nothing_is_built_where_nobody_waits(unseen):
    """The delay takes all of each buffer."""
    settings = NO_DELAY | {"sim.delay_mean": 1, "sim.fresh_trips": unseen}
    result = run(separate_roads([5], [1], settings), workers=1)
    assert works(result) == []
    assert "No truck parks outside a bay today" in said(result)


def test_a_smaller_budget_that_other_works_use_better_is_named():
    """The list is S0 alone. Half of its price would buy S1, and nothing of that list."""
    settings = NO_DELAY | {"plan.budget": 10, "feedback.curve_points": 1, "sites.currency": "$"}
    result = run(separate_roads([10, 4], [10, 5], settings), workers=1)
    (other,) = result.smaller_budgets.itertuples()
    assert (works(result), other.works, other.cost) == (["S0"], "3 bays at S1", 5)
    assert (other.reduction, other.list_reduction) == pytest.approx((4 / 14, 0))
    assert "With only $5, do not follow the list, but build 3 bays at S1" in said(result)


@BOTH_KINDS
def test_the_appraisal_can_be_had_again_from_compare(unseen):
    """What the schedule gains at today's site is no work's gain."""
    trips = [("A", "D", 9 * n, 30) for n in range(12)] + [("B", "D", 9 * n, 30) for n in range(6)]
    sites = [{"node": "B", "existing": True, "capacity": 1}, {"node": "C", "cost": 9000}]
    settings = VALUED | {"sim.days": 30, "sim.fresh_trips": unseen, "sim.on_time": 0.9}
    scenario = line([40, 40, 20], trips, sites, settings | {"feedback.curve_points": 0})
    result = run(scenario, workers=1)
    found = compare(scenario, {"all": result.plan}, close=["C"], workers=1)
    with_it, without = (
        each.days[["on_street_hours", "late_hours"]].mean() for each in found.outcomes.values()
    )
    work = result.build_order.iloc[-1]
    removed, avoided = without - with_it
    assert (work["hours_removed"], work["late_hours_added"]) == pytest.approx((removed, -avoided))
    assert work["net_present_value"] == pytest.approx(102_544 * (removed + avoided) - 9000, 1e-4)


def test_a_year_in_which_a_site_fills_is_not_interpolated():
    """Today's 20 bays suffice until the 10 trucks have doubled. A line would miss that."""
    growing = VALUED | {"appraisal.growth_per_year": 0.12, "appraisal.min_ratio": 0}
    site = {"node": "B", "existing": True, "capacity": 20, "max_capacity": 60, "bay_cost": 100}
    site |= {"rest_min": 240, "min_added_bays": 40}
    scenario = line([15, 15], [("A", "C", 100, 240)] * 10, [site], NO_DELAY | growing)
    found = run(scenario, workers=1).appraisal.by_year["hours_removed"][1:] / 365
    truth = 4 * (10 * 1.12 ** np.arange(10) - 20).clip(0)
    assert found.tolist() == pytest.approx(truth.tolist(), abs=3)
    assert not found[:5].any()


@pytest.mark.parametrize(
    ("dates", "told"),
    [
        (pd.bdate_range("2026-03-02", periods=15), "days_per_year = 261"),
        (pd.bdate_range("2026-03-02", periods=12, freq="C", weekmask="1111110"), "= 313"),
        (pd.date_range("2026-03-05", periods=5), None),
        (pd.date_range("2026-03-02", periods=14), None),
    ],
)
def test_a_table_that_lacks_days_of_the_week_needs_the_days_of_a_year(tmp_path, dates, told):
    rows = "".join(f"A,B,{date:%Y-%m-%d} 0{hour}:00\n" for date in dates for hour in (7, 8))
    files = {"l.csv": "from,to,minutes\nA,B,9", "t.csv": "from,to,depart\n" + rows}
    keys = {"network.links": "l.csv", "trips.file": "t.csv", "sites.cost": 1}
    scenario = written(tmp_path, files, keys)
    assert not scenario.with_settings(VALUED | {"appraisal.days_per_year": 365}).warnings
    if told:
        with pytest.raises(InputError, match=told):
            scenario.with_settings(VALUED)
    else:
        assert not scenario.with_settings(VALUED).warnings


def test_works_picked_at_random_are_seldom_chosen_and_a_clear_winner_always():
    settings = {"plan.max_sites": 3, "sim.fresh_trips": True, "sim.days": 10}
    settings |= {"feedback.curve_points": 0, "feedback.sensitivity": True}
    scenario = separate_roads([60] + [6] * 19, [1] * 20, settings)
    result = run(scenario, workers=1)
    shares = result.choices.set_index("site")["chosen_share"]
    assert shares["S0"] == 1 and shares.drop("S0").max() < 0.6
    picked = [f"S{k}" for k in random.Random(1).sample(range(1, 20), 3)]
    evaluation = evaluation_of(scenario)
    at_random = replace(
        evaluation.result(by_hand(scenario, dict.fromkeys(picked, 3)), None),
        steps=dict.fromkeys(picked, 1),
        build_order=pd.DataFrame({"step": [1]}),
    )
    search = SiteSearch(Valuation(evaluation), None)
    tested = with_sensitivity(at_random, evaluation, search, Budget(sites=3))
    assert tested.choices["chosen_share"].mean() < 0.3
    assert tested.sensitivity["regret_share"].min() > 0.5


def test_what_is_worth_measuring_is_what_changes_the_decision():
    """With a quarter of the waiting on the street, the share removed is the same. But the work is
    then worth 12,818, and its price is 30,000."""
    settings = NO_DELAY | VALUED | {"feedback.sensitivity": True}
    result = run(separate_roads([2], [30_000], settings), workers=1)
    variant = result.sensitivity.set_index("key").loc["trips.street_share"]
    assert (variant["reduction"], variant["regret"]) == pytest.approx((1, 17_182), abs=1)
    assert "most worth measuring: waiting that is on the street" in said(result)
