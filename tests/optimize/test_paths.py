"""Scheduling with no table of stays, against the exhaustive search and cases worked by hand."""

import runpy

import laws
import numpy as np
import pytest
from generated import generate
from small import line

from restarea.optimize import (
    check_plan,
    export_model,
    first_plan,
    schedule_at,
    solve,
    unservable,
    without_schedule,
)
from restarea.optimize.paths.timetable import Timetable
from restarea.optimize.problem.problem import make_problem
from restarea.scenarios import TICKS_PER_MIN, InputError, load

NIGHTS = {"rules.preset": "eu", "rules.nights": True}
TIRED = {"driven_today_min": 470, "duty_min": 470}  # 70 minutes of driving are left
MIXES = [["rules"], ["rules", "access"], ["nights"], ["nights", "access", "twins"], None]


@pytest.fixture
def unlisted():
    with laws.on_path("unlisted"):
        yield


def at_todays_sites(scenario):
    return schedule_at(scenario, without_schedule(scenario, scenario.sites.built), None)


def stops(plan):
    return plan.rests[["trip", "site", "start_min", "end_min"]].values.tolist()


@pytest.mark.parametrize("budget", [[], ["budget"]])
@pytest.mark.parametrize("seeds", [range(first, first + 25) for first in (0, 25)])
def test_on_an_empty_road_each_trip_gets_the_best_of_all_its_schedules(seeds, budget):
    for seed in seeds:
        features = MIXES[seed % len(MIXES)]
        subject = laws.Subject(generate(seed, features and features + budget))
        problem, by_minutes = (
            make_problem(subject.scenario),
            subject.scenario.settings.plan.has_budget,
        )
        timetable = Timetable(problem, partial=by_minutes)
        trips = np.flatnonzero(problem.needy & ~problem.too_far)
        short = timetable.on_empty_roads(trips, problem.bays > 0)
        unspent = (problem.buffer - timetable.rested).clip(0) / TICKS_PER_MIN
        for number in trips:
            least = min(loss for loss, _ in subject.trips[f"T{number + 1}"].schedules())
            assert (unspent[number] if by_minutes else number in short) == least, seed


def test_a_buffer_is_spent_at_the_last_sites_that_have_a_bay(unlisted):
    sites = [{"node": node, "capacity": 1, "existing": True} for node in "BCD"]
    scenario = line([20] * 4, [("A", "E", 0, 15), ("A", "E", 5, 15)], sites, {})
    assert stops(at_todays_sites(scenario)) == [["T1", "D", 60, 75], ["T2", "C", 45, 60]]


def test_a_night_comes_before_a_buffer_and_holds_its_bay_past_midnight(unlisted):
    trips = [("A", "C", 120, 15), ("A", "C", 1080, 0, TIRED), ("A", "C", 300, 15)]
    scenario = line([60, 60], trips, [{"node": "B", "capacity": 1, "existing": True}], NIGHTS)
    plan = at_todays_sites(scenario)
    assert stops(plan) == [["T2", "B", 1140, 1800], ["T3", "B", 360, 375]]
    assert plan.unserved[["trip", "cause"]].values.tolist() == [["T1", "other days"]]
    assert plan.shortages.values.tolist() == [["B", 180, 195, 1]]


def test_an_unserved_trip_says_what_it_lacks_at_the_open_sites(unlisted):
    """Only B is open, with one bay and rests of 15 minutes. D and E could have been built."""
    trips = [("A", "C", 0, 15), ("A", "C", 5, 15), ("C", "F", 0, 15), ("A", "F", 100, 30)]
    sites = [{"node": node, "capacity": 1, "existing": node == "B"} for node in "BDE"]
    unserved = at_todays_sites(line([20] * 5, trips, sites, {})).unserved
    assert unserved["detail"].tolist() == [
        "the open sites on the way are full",
        "no open site lies on the way",
        "too few open sites lie on the way",
    ]


def test_a_trip_whose_duty_has_no_room_for_its_buffer_is_not_blamed_on_the_bays(unlisted):
    scenario = line([30, 30], [("A", "C", 0, 15, {"duty_min": 715})], [{"node": "B"}], NIGHTS)
    plan = solve(scenario)
    assert (plan.status, plan.unserved["cause"].tolist()) == ("optimal", ["too few sites"])
    assert "keeps the limits" in plan.unserved["detail"].item()


def test_a_budget_buys_two_sites_that_help_only_together(unlisted):
    trips = [("A", "D", 0, 0)]
    sites = [{"node": node} for node in "BC"]
    plan = solve(line([260, 260, 100], trips, sites, NIGHTS | {"plan.max_sites": 2}))
    assert (len(plan.sites), len(plan.unserved), plan.unspent_min) == (2, 0, 0)


def test_the_budget_is_kept_when_there_is_no_time_to_cut_back(unlisted):
    sites = [{"node": "B", "cost": 0, "bay_cost": 1, "capacity": 1, "max_capacity": 9}]
    settings = NIGHTS | {"plan.budget": 4, "plan.time_limit_s": 1e-9}
    plan = solve(line([60, 60], [("A", "C", 1080, 0, TIRED)] * 9, sites, settings))
    assert (plan.cost, len(plan.rests), plan.timed_out) == (4, 4, True)


def test_a_trip_with_too_many_stays_of_its_own_is_still_scheduled(monkeypatch):
    monkeypatch.setattr("restarea.optimize.problem.schedules._MOST_STAYS_A_TRIP", 0)
    plan = solve(line([60, 60], [("A", "C", 1080, 0, TIRED)], [{"node": "B"}], NIGHTS))
    assert stops(plan) == [["T1", "B", 1140, 1800]]


def test_a_long_road_of_candidates_needs_a_night_and_three_breaks(shared, tmp_path):
    """The trucks stand for 660 + 45 + 90 minutes, and no stop by day is longer than 45."""
    scenario = runpy.run_path(str(shared / "cases/wrong_advice.py"))["long_road"](1)
    plan = solve(scenario)
    assert (len(plan.sites), len(plan.unserved), plan.status) == (4, 0, "optimal")
    with pytest.raises(InputError, match="too many ways"):
        export_model(scenario, tmp_path / "model.lp")


@pytest.mark.slow
def test_iowa_is_planned_at_full_size(shared):
    scenario = load(shared / "cases/iowa")
    plan = first_plan(scenario, prove=False)
    assert check_plan(scenario, plan) == []
    assert (plan.status, plan.cost > 0) == ("feasible", True)
    assert plan.rests["night"].sum() > scenario.sites.built.sum() / 2
    too_far = plan.unserved["trip"][plan.unserved["cause"] == "gap too long"]
    assert unservable(scenario)["a gap too long"] == too_far.tolist()


def test_a_truck_with_a_choice_makes_room_for_one_with_none(unlisted):
    """T1 goes first and would take C, which is the only site at which T2 meets a free bay."""
    taken = {"B": "0", "C": "0", "D": "1"}
    sites = [{"node": n, "capacity": 1, "existing": True, "taken": taken[n]} for n in "BCD"]
    scenario = line([20] * 4, [("A", "D", 0, 15), ("B", "E", 25, 15)], sites, {})
    assert stops(at_todays_sites(scenario)) == [["T1", "B", 20, 35], ["T2", "C", 45, 60]]
