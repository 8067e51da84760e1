"""Plans under a driving-time rule that a driver has time for, worked out by hand."""

from dataclasses import replace

import pandas as pd
import pytest
from small import NO_DELAY, line, rests_of

from restarea.optimize import check_plan, solve
from restarea.sim import event_log, simulate

EU = NO_DELAY | {"rules.preset": "eu", "rules.nights": False, "sites.capacity": 1}


def late_minutes(scenario, plan):
    return 60 * simulate(scenario, plan).measures["late_hours"].mean


def test_no_truck_is_made_late_to_free_a_bay():
    scenario = line([90, 170, 260], [("A", "D", 0, 0), ("A", "D", 20, 0)], None, EU)
    plan = solve(scenario)
    assert (plan.unserved["cause"].tolist(), plan.rests["site"].tolist()) == (["bays"], ["C"])
    rests = [("T1", "C", "C", 260, 305), ("T2", "B", "B", 110, 155), ("T2", "C", "C", 325, 370)]
    detour = replace(
        plan,
        sites=scenario.sites.table,
        rests=pd.DataFrame(rests, columns=plan.rests.columns[:5]),
        unserved=plan.unserved[:0],
    )
    assert check_plan(scenario, detour) == [
        'Trip "T2" has no time for its stop at "C", and is later than the rule forces.'
    ]


def test_a_break_that_the_sites_force_is_planned_though_it_makes_the_truck_late():
    scenario = line([170] * 3, [("A", "D", 0, 10)], None, EU)
    plan = solve(scenario)
    assert (rests_of(plan), len(plan.unserved)) == (
        [("T1", "B", 170, 215), ("T1", "C", 385, 430)],
        0,
    )
    assert late_minutes(scenario, plan) == pytest.approx(45 - 10)


def test_a_rest_is_cut_short_for_the_break_that_follows():
    scenario = line([20, 240, 260], [("A", "D", 0, 10)], None, EU)
    plan = solve(scenario)
    assert rests_of(plan) == [("T1", "B", 20, 30), ("T1", "C", 270, 315)]
    assert late_minutes(scenario, plan) == 0


@pytest.mark.parametrize("drivers", ["plan", "rigid"])
def test_a_long_rest_is_cut_to_a_break_where_another_must_follow(drivers):
    settings = EU | {"sites.rest_min": 80, "sim.drivers": drivers}
    scenario = line([250] * 3, [("A", "D", 0, 0)], None, settings)
    plan = solve(scenario)
    assert rests_of(plan) == [("T1", "B", 250, 295), ("T1", "C", 545, 625)]
    assert event_log(scenario, plan).query("event == 'rest'")["time_min"].tolist() == [250, 545]


def test_a_break_that_only_the_margin_asks_for_is_taken():
    scenario = line([130, 130], [("A", "C", 0, 0)], None, EU | {"rules.margin_min": 20})
    assert late_minutes(scenario, solve(scenario)) == pytest.approx(45)


def test_a_driver_counts_breaks_by_the_sites_that_there_are():
    # A break at B would leave 530 minutes, which one more would cover, but D is out of its reach.
    sites = [{"node": node, "existing": True} for node in "BCD"]
    log = event_log(line([260, 10, 270, 250], [("A", "E", 0, 0)], sites, EU))
    assert log.query("event == 'rest'")["site"].tolist() == ["C", "D"]


@pytest.mark.parametrize("first", ["B", "C"])
def test_a_driver_who_is_late_takes_no_break_that_the_rule_does_not_need(first):
    other = {"B": "C", "C": "B"}[first]
    sites = [{"node": node, "cost": 9 if node == other else 1, "forced": True} for node in "BCD"]
    scenario = line([100] * 4, [("A", "E", 0, 60)], sites, EU | {"sim.late_start_min": 500})
    plan = solve(scenario)
    plan = replace(
        plan,
        rests=pd.DataFrame({"trip": "T1", "site": [first, "D"], "start_min": 0, "end_min": 45}),
    )
    for day in range(6):
        log = event_log(scenario, plan, day)
        if log["time_min"][0] > 60:
            assert log.query("event == 'rest'")["site"].tolist() == ["C"]
