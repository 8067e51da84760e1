"""The SimPy truck against journeys worked out by hand, and its compiled twin against it."""

import os
import subprocess
import sys
from pathlib import Path

import highways
import numpy as np
import pytest
from small import NO_DELAY, line
from twins import assert_same_events

from restarea.optimize import solve
from restarea.scenarios import InputError, load
from restarea.sim import Simulator, event_log, simulate, simulator
from restarea.study import run

NIGHTS = NO_DELAY | {"rules.preset": "eu", "rules.nights": True, "sim.roadside_pull": 0}


def story(scenario, trip):
    log = event_log(scenario, trips=[trip])
    return [f"{row.event} {row.node} {row.time_min:g}" for row in log.itertuples()]


def test_a_journey_with_a_break_a_night_a_refusal_and_a_rest():
    """T1 drives 700 minutes with 40 to spare, so it is due at 700 + 45 + 660 + 40 = 1,445.

    Every stop costs 4 minutes of driving. B is the last place before 270 minutes, and C the last
    before 540. T1 is at C at 260 + 49 + 250 = 559, and at D at 1,323, where T2 holds the only bay.
    At E it has 1,445 − 1,377 − 40 − 4 = 24 minutes in hand, and rests for 15.
    """
    sites = [{"node": node, "existing": True, "capacity": 1, "access_min": 4} for node in "BCDE"]
    trips = [("A", "F", 0, 40), ("C", "E", 1218, 19)]
    scenario = line([260, 250, 100, 50, 40], trips, sites, NIGHTS)
    assert story(scenario, "T1") == [
        *("depart A 0", "rest B 262", "resume B 307", "rest C 561", "resume C 1221"),
        *("refused D 1325", "rest E 1379", "resume E 1394", "arrive F 1436", "received F 1445"),
    ]
    measures = simulate(scenario).measures
    assert 60 * measures["on_street_hours"].mean == pytest.approx(9 + 4)  # with the refusal's 4
    assert 60 * measures["lost_drive_hours"].mean == pytest.approx(540 - 510 - 4 - 2)


def test_a_rest_gets_only_the_time_before_a_break_that_is_entered():
    """T1 chooses C on coming to B at 215, for 260 to 305. T2 comes to C at 250, and wants 30."""
    sites = [{"node": "B", "capacity": 1, "taken": 1}, {"node": "C", "capacity": 1}]
    settings = NIGHTS | {"sites.existing": True, "sites.rest_min": 30}
    scenario = line([215, 45, 100], [("A", "D", 0, 0), ("B", "D", 205, 30)], sites, settings)
    assert story(scenario, "T2")[1:3] == ["rest C 250", "resume C 260"]
    assert "rest C 260" in story(scenario, "T1")


@pytest.mark.parametrize(("taken_from", "stays"), [(6, ["B 215", "C 270"]), (5, ["C 255"])])
def test_a_driver_rests_before_his_break_only_if_he_keeps_its_bay(taken_from, stays):
    """B has room for a rest but not for a break. C may be free only until 300."""

    def taken(first):
        return " ".join(str(int(hour >= first)) for hour in range(24))

    sites = [{"node": "B", "taken": taken(4)}, {"node": "C", "taken": taken(taken_from)}]
    settings = NIGHTS | {"sites.existing": True, "sites.capacity": 1}
    scenario = line([215, 40, 100], [("A", "D", 0, 15)], sites, settings)
    assert [each[5:] for each in story(scenario, "T1") if each.startswith("rest ")] == stays


def test_a_small_studys_reported_days_are_played_in_simpy(monkeypatch):
    played, in_simpy = [], simulator.in_simpy

    def counted(today, stops):
        played.append(stops.layout.key)
        return in_simpy(today, stops)

    monkeypatch.setattr(simulator, "in_simpy", counted)
    result = run(load("small", {"sim.days": 5, "feedback.curve_points": 0}), workers=1)
    for plan in None, result.plan:
        assert played.count(Simulator(result.scenario, fresh=True).layout(plan).key) >= 5


@pytest.mark.parametrize("seed", range(6))
def test_the_twin_gives_the_events_of_a_crowded_highway(seed):
    scenario = highways.network(seed).scenario({"sim.incidents_per_day": 20 * (seed % 2)})
    assert_same_events(Simulator(scenario, fresh=True), None)


@pytest.mark.slow
def test_the_twin_gives_the_events_of_a_whole_day_of_iowa(shared):
    if os.environ.get("NUMBA_DISABLE_JIT"):
        pytest.skip("it takes minutes without compiling")
    scenario = load(shared / "cases/iowa/from-counts.toml")
    assert_same_events(Simulator(scenario, fresh=True), None)


@pytest.mark.slow
def test_a_modeller_can_step_through_the_twin_and_the_scheduler():
    tests = [f"{__file__}::test_the_twin_gives_the_events_of_a_crowded_highway[1]"]
    tests += [f"{Path(__file__).with_name('test_drivers.py')}", "-k", "highway or refused"]
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *tests]
    done = subprocess.run(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True)
    assert done.returncode == 0, done.stdout.decode()


@pytest.mark.parametrize(
    ("preset", "rest_min", "stays"),
    [
        ("eu", 15, {"B": 15, "D": 30}),
        ("eu", 10, {"D": 45}),
        ("japan", 10, {"B": 10, "C": 10, "D": 10}),
        ("japan", 12, {"B": 12, "D": 18}),
    ],
)
def test_a_split_break_is_taken_in_parts_and_costs_no_more_time(preset, rest_min, stays):
    sites = [{"node": node, "existing": True, "rest_min": rest_min} for node in "BCD"]
    settings = NO_DELAY | {"rules.preset": preset, "rules.split_break": True}
    scenario = line([60, 60, 110, 100], [("A", "E", 0, 0)], sites, settings)
    log = event_log(scenario)
    assert log[log["site"] != ""].groupby("site")["time_min"].agg(np.ptp).to_dict() == stays
    assert log["event"].iloc[-1] == "received" and log["time_min"].iloc[-2] == 330 + sum(
        stays.values()
    )
    assert (solve(scenario).rests.eval("end_min - start_min") == sum(stays.values())).all()


def test_a_rule_with_no_parts_cannot_be_split():
    with pytest.raises(InputError, match='needs the preset "eu" or "japan"'):
        line([9], [("A", "B", 0, 0)], None, {"rules.preset": "us", "rules.split_break": True})
