"""What holds on any day, read from the event log."""

import random

import pandas as pd
import pytest
from small import random_case, scenario_of

from restarea.optimize import solve
from restarea.sim import Simulator, event_log, simulate

SOURCES = {
    "sim.late_start_min": 1,
    "sim.slow_day_share": 0.3,
    "sim.incidents_per_day": 200,
    "sim.congestion": [0.3, 0] * 12,
    "sim.ignore_share": 0.3,
}


def replayed(seed):
    rng = random.Random(seed)
    settings = {key: value for key, value in SOURCES.items() if rng.random() < 0.4}
    settings |= {
        "sim.drivers": rng.choice(["plan", "first_free", "rigid"]),
        "sim.days": 2,
        "sim.incident_min": 2,
    }
    scenario = scenario_of(
        random_case(seed, most_trips=12), settings | {"sim.incident_sd_min": 1, "sim.on_time": 0.6}
    )
    plan = solve(scenario)
    return scenario, plan, event_log(scenario, plan, 1, passes=True)


@pytest.mark.parametrize("seed", range(25))
def test_bays_are_kept_and_every_trucks_time_adds_up(seed):
    scenario, plan, log = replayed(seed)
    bays = plan.sites.set_index("site")["capacity"]
    for site, events in log[log["site"] != ""].groupby("site"):
        change = events["event"].map({"rest": 1, "resume": -1}).fillna(0)
        present = change.groupby(events["time_min"]).sum().cumsum()
        assert present.max() <= bays[site]
        assert (present[events.query("event == 'refused'")["time_min"]] == bays[site]).all()

    trips, rested, waited, late = scenario.trips.table.set_index("id"), 0, 0, 0
    assert set(log["trip"]) == set(trips.index)
    for trip, events in log.groupby("trip"):
        step = events[["time_min", "driven_min"]].diff().shift(-1)
        assert (step["time_min"][:-1] >= step["driven_min"][:-1] - 1e-4).all()
        assert (events["event"].iloc[0], events["event"].iloc[-2]) == ("depart", "arrive")
        assert (
            events["node"].iloc[[0, -1]].tolist()
            == trips.loc[trip, ["origin", "destination"]].tolist()
        )
        due = trips.loc[trip, ["depart_min", "drive_min", "buffer_min"]].sum()
        arrival, received = events["time_min"].iloc[-2:]
        assert received == pytest.approx(max(due, arrival))
        rested += step["time_min"][events["event"] == "rest"].sum()
        waited, late = waited + received - arrival, late + received - due

    outcome = simulate(scenario, plan)
    day = outcome.days.iloc[1]
    assert (60 * day[["rest_hours", "on_street_hours", "late_hours"]]).tolist() == pytest.approx(
        [rested, waited, late]
    )
    assert day["refusals"] == (log["event"] == "refused").sum()
    assert outcome.streets["on_street_hours"].sum() == pytest.approx(
        outcome.days["on_street_hours"].mean()
    )
    assert set(log["node"]) <= set(scenario.network.split())


@pytest.mark.parametrize("seed", range(15))
def test_under_a_rule_nobody_drives_past_the_limit(seed):
    settings = {
        key: value
        for key, value in SOURCES.items()
        if random.Random(seed + len(key)).random() < 0.3
    }
    settings |= {"rules.max_drive_min": 5, "rules.break_min": 3, "sim.delay_mean": 0.3}
    scenario = scenario_of(random_case(seed, most_trips=12), settings)
    for _, events in event_log(scenario, solve(scenario)).groupby("trip"):
        driven = 0
        for event, minutes in zip(
            events["event"][:-2], events["time_min"].diff()[1:], strict=False
        ):
            if event in ("rest", "shoulder"):
                driven *= minutes < 3 - 1e-6
            else:
                driven += minutes
            assert driven <= 5 + 1e-6


def test_a_days_delays_do_not_depend_on_the_plan():
    scenario = scenario_of(random_case(3, 12), {"sim.slow_day_share": 0.5, "sim.drivers": "rigid"})

    def driving(plan):
        log = event_log(scenario, plan, day=7)
        sign = log["event"].map({"depart": -1, "rest": 1, "resume": -1, "arrive": 1})
        return (sign * log["time_min"]).groupby(log["trip"]).sum()

    plan = solve(scenario)
    assert len(plan.rests)
    pd.testing.assert_series_equal(driving(plan), driving(None))


@pytest.mark.parametrize("seed", range(5))
def test_days_that_are_too_many_to_keep_give_the_same_totals(seed, monkeypatch):
    scenario, plan, _ = replayed(seed)
    kept = simulate(scenario, plan).days
    monkeypatch.setattr("restarea.sim.day.series._MOST_LEGS_KEPT", 0)
    pd.testing.assert_frame_equal(simulate(scenario, plan).days, kept)


@pytest.mark.parametrize("most", [0, 4_000_000])
@pytest.mark.parametrize("seed", range(5))
def test_layouts_replayed_together_each_keep_their_own_stops(seed, most, monkeypatch):
    scenario, plan, _ = replayed(seed)
    plans, simulator = (plan, None, plan), Simulator(scenario)
    alone = [simulate(scenario, each).days for each in plans]
    monkeypatch.setattr("restarea.sim.day.series._MOST_LEGS_KEPT", most)
    together = simulator.outcomes([simulator.layout(each) for each in plans])
    for outcome, days in zip(together, alone, strict=True):
        pd.testing.assert_frame_equal(outcome.days, days)
