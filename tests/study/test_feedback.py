import numpy as np
import pandas as pd
import pytest
from small import NO_DELAY, line

from restarea.optimize import check_plan
from restarea.scenarios import load
from restarea.sim import simulate
from restarea.study import run

NO_CURVE = {"feedback.curve_points": 0, "feedback.build_steps": 0}
BUSY = NO_CURVE | {
    "trips.random": 30,
    "trips.spread_min": 40,
    "sim.days": 20,
    "plan.timing": "clock",
}


@pytest.mark.parametrize(("extra", "most_hours"), [(0, 4.9), (5, 3.8)])
@pytest.mark.slow
def test_feedback_reaches_the_best_known_values_on_kanto(shared, extra, most_hours):
    settings = NO_CURVE | {"feedback.extra_sites": extra, "feedback.rounds": 2, "sim.days": 300}
    result = run(load(shared / "cases/kanto-100", settings), workers=1)
    final = result.outcomes["final"].measures
    assert len(result.sites) == 15 + extra
    assert final["on_street_hours"].high <= most_hours
    assert final["late_share"].mean <= 0.075
    assert (check_plan(result.scenario, result.plan), len(result.plan.unserved)) == ([], 0)


def test_a_stop_moves_towards_the_end_where_less_reserve_is_needed():
    result = run(line([30] * 4, [("A", "E", 0, 15)], None, NO_CURVE))
    assert result.rests["site"].tolist() == ["D"]


def test_prices_come_from_the_users_delay_model():
    def bridge(rng, legs):
        return np.where(legs["from"] == "C", rng.uniform(0, 14, len(legs)), 0)

    # Only a stop after the unreliable link can use all the time that it leaves.
    result = run(line([30] * 4, [("A", "E", 0, 15)], None, NO_CURVE), delays=bridge)
    assert result.rests["site"].tolist() == ["D"]
    assert result.outcomes["final"].measures["on_street_hours"].mean < 0.002


@pytest.mark.parametrize("seed", range(4))
def test_feedback_gains_on_days_that_it_has_not_seen_and_reports_from_fresh_days(seed):
    more = [
        {},
        {"sim.incidents_per_day": 300},
        {"sim.drivers": "first_free"},
        {"plan.timing": "paper"},
    ][seed]
    more["sim.fresh_trips"] = False
    result = run(load("small", BUSY | more | {"trips.seed": seed, "sites.capacity": 1 + seed % 2}))
    other_days = result.scenario.with_settings({"sim.seed": 99, "sim.days": 100})
    first, final = (simulate(other_days, plan) for plan in (result.first, result.plan))
    gain = first.difference(final)
    assert gain.low > 0 or (gain.mean == 0 and "sim.drivers" in more)  # no schedule to improve
    reported = result.outcomes["final"].days
    assert reported.equals(simulate(result.scenario, result.plan).days)
    assert reported["on_street_hours"].mean() not in result.rounds["on_street_hours"].tolist()
    assert len(result.plan.sites) <= len(result.first.sites)
    unserved = result.plan.unserved.query("cause not in ['no schedule', 'not worth it']")
    assert len(unserved) <= len(result.first.unserved)
    assert "round" in result.stopped


def test_sites_are_added_until_a_target_is_met():
    trips = [("A", end, 20 * n, 15) for n, end in enumerate("CEGI")]
    scenario = line([15] * 8, trips, None, NO_CURVE | {"feedback.rounds": 1})
    removed = [
        run(scenario.with_settings({"feedback.extra_sites": n})).reduction.mean for n in (1, 2)
    ]
    result = run(scenario.with_settings({"feedback.target_reduction": sum(removed) / 2}))
    assert (len(result.first.sites), len(result.sites)) == (1, 3)
    assert "target was met with 3 sites" in result.stopped


def test_a_refusal_target_spreads_the_trucks():
    settings = NO_CURVE | {"sites.capacity": 1, "sim.drivers": "rigid", "sim.days": 30}
    scenario = line([5] * 6, [("A", "G", 15 * n, 15) for n in range(12)], None, settings)
    assert run(scenario).outcomes["final"].measures["refusal_rate"].mean > 0.2
    result = run(scenario.with_settings({"feedback.target_refusal_rate": 0.02}))
    assert result.outcomes["final"].measures["refusal_rate"].mean <= 0.03
    assert len(result.sites) > 1


def test_a_target_out_of_reach_is_said_to_be_so():
    result = run(
        line([30] * 3, [("A", "D", 0, 15)], None, NO_CURVE | {"feedback.target_reduction": 0.99})
    )
    assert "cannot be met" in result.stopped
    assert len(result.sites) == 1


def test_the_curve_is_the_running_sum_of_the_build_order():
    trips = [("A", "C", 0, 15), ("A", "C", 60, 15), ("C", "E", 0, 15)]
    curve = run(line([10] * 4, trips, None, NO_DELAY)).curve
    assert curve[["sites", "on_street_hours", "unserved"]].values.tolist() == [
        [0, 0.75, 3],
        [1, 0.25, 1],
        [2, 0, 0],
    ]


def test_a_scenario_with_nothing_to_plan_still_runs():
    result = run(line([10], [("A", "B", 0, 15)], None, NO_DELAY))
    assert (len(result.sites), result.reduction.mean) == (0, 0)


@pytest.mark.slow
def test_results_do_not_depend_on_the_number_of_workers():
    scenario = load(
        "small", BUSY | {"sim.days": 27, "sim.incidents_per_day": 100, "feedback.rounds": 1}
    )
    one, two = (
        run(scenario, delays=lambda rng, legs: rng.random(len(legs)), workers=n).tables()
        for n in (1, 2)
    )
    assert one.keys() == two.keys()
    for name, table in one.items():
        pd.testing.assert_frame_equal(table, two[name], check_exact=True)
