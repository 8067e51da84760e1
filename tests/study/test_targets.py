"""A target is missed only where nothing helps or time ran out, and the result says which."""

import pytest
from laws import on_path, time_for
from small import MILD, NO_DELAY, line

from restarea.reports.words.answer import answer
from restarea.reports.words.caveats import notes
from restarea.scenarios import load
from restarea.study import run, sweep

PLAIN = {"feedback.curve_points": 0, "feedback.build_steps": 0, "sim.days": 40}


def dear_last_site(settings):
    """A stop at B must leave a reserve for 150 minutes of driving, and one at D for one."""
    sites = [{"node": "B", "cost": 2}, {"node": "C", "cost": 2}, {"node": "D", "cost": 50}]
    settings = PLAIN | {"sites.rest_min": 40} | settings
    return line([10, 5, 144, 1], [("A", "E", 0, 30)], sites, settings)


@pytest.mark.parametrize("path", ["search", "thinned"])
@pytest.mark.parametrize("asked", [{"feedback.target_reduction": 0.9}, {"feedback.extra_sites": 1}])
def test_a_site_that_helps_is_added_however_dear(asked, path):
    with on_path(path):
        result = run(dear_last_site(asked))
    assert (result.first.cost, result.sites["site"].tolist()) == (2, ["D"])
    assert (result.reduction.mean > 0.9, result.target_missed) == (True, "")


def test_a_target_out_of_reach_gets_the_closest_plan():
    result = run(dear_last_site({"feedback.target_reduction": 1}))
    assert result.sites["site"].tolist() == ["D"]
    assert "no further site or bay helps" in result.target_missed


def test_a_target_beyond_the_budget_names_the_budget():
    result = run(dear_last_site({"feedback.target_reduction": 0.9, "plan.budget": 49}))
    assert "within the plan's budget" in result.target_missed


def test_a_target_is_missed_where_no_trip_can_rest():
    result = run(line([10], [("A", "B", 0, 15)], None, PLAIN | {"feedback.target_reduction": 0.5}))
    assert "cannot be met" in result.target_missed


def test_a_spare_bay_is_built_where_only_that_stops_refusals(monkeypatch):
    """The trucks follow each other through one bay on paper, and overlap by a few minutes."""
    monkeypatch.setattr(
        "restarea.study.programme.search.Search.drop_schedule_if_harmful", lambda _: False
    )
    site = [{"node": "B", "bay_cost": 1, "max_capacity": 30}]
    settings = PLAIN | MILD | {"sim.drivers": "rigid", "feedback.target_refusal_rate": 0.01}
    result = run(line([30, 5], [("A", "C", 15 * n, 15) for n in range(12)], site, settings))
    assert (result.first.sites["capacity"].item(), result.sites["capacity"].item()) == (1, 2)
    assert result.target_missed == ""


def test_a_round_that_meets_its_deadline_is_reported():
    with time_for(0):
        result = run(dear_last_site({"feedback.target_reduction": 1}))
    assert "time ran out" in result.target_missed
    assert "time limit cut short round 1" in result.stopped
    assert "round 1" in result.summary()["timed_out"]
    assert any("another run may differ" in caveat for caveat in notes(result))


def test_a_mip_that_is_cut_by_its_share_of_the_time_is_reported(monkeypatch):
    def too_slow(*_, **__):
        raise TimeoutError

    scenario = line([10] * 3, [("A", "D", 0, 15)], [{"node": "B", "existing": True}], PLAIN)
    assert run(scenario).timed_out == ()
    monkeypatch.setattr("restarea.optimize.solver.process.call", too_slow)
    with on_path("search"):
        assert run(scenario).timed_out[0] == "round 1"


def test_the_headline_tells_the_works_from_the_schedule():
    """Unscheduled, T1 takes B, which is the only site of T2."""
    sites = [{"node": node, "existing": True, "capacity": 1} for node in "BC"]
    trips = [("A", "D", 0, 15), ("A", "C", 1, 15)]
    result = run(line([10] * 5, trips, sites, PLAIN | NO_DELAY))
    assert answer(result)[0].startswith("Build nothing. The scenario has no site that could")
    assert answer(result)[1].startswith("A schedule for the trucks at today's sites removes 100.0%")
    result = run(
        line([10] * 5, [*trips, ("D", "F", 0, 15)], [*sites, {"node": "E"}], PLAIN | NO_DELAY)
    )
    alone = result.outcomes["unscheduled"].reduction(result.outcomes["baseline"])
    assert (result.reduction.mean, alone.mean) == (1, 0.5)
    assert "The works alone, with drivers who follow no schedule, remove 50.0%" in answer(result)[3]


@pytest.mark.parametrize(
    ("vary", "same"),
    [
        ({"sites.capacity": [1, 2]}, True),
        ({"trips.buffer_min": [5, 10]}, False),
        ({"trips.start_min": [0, 10]}, False),
    ],
)
def test_a_sweep_knows_whether_its_trips_are_the_same(vary, same):
    assert sweep(load("small"), vary, plan_only=True, workers=1).same_trips is same
