"""Sites that are chosen for, and judged on, days with trips of their own."""

import json
from dataclasses import replace
from math import factorial

import numpy as np
import pytest
from files import written
from small import NO_DELAY, line

from restarea.optimize import check_plan, solve
from restarea.scenarios import load
from restarea.sim import Simulator, simulate
from restarea.study import compare, replay, run, save, sweep

QUICK = {"feedback.curve_points": 0, "feedback.build_steps": 0}
ROADS = {"l.csv": "from,to,minutes\nA,B,30\nB,C,30\nD,E,30\nE,F,30"}


def volumes(folder, table, settings):
    files = ROADS | {"od.csv": "origin,destination,volume\n" + table, "s.csv": "node\nB\nE"}
    keys = {"network.links": "l.csv", "trips.od": "od.csv", "sites.file": "s.csv"}
    return written(folder, files, keys | NO_DELAY | QUICK | settings)


def dated(folder, days, settings=None):
    """Each day is its date in March, and the ends of each of its trips."""
    rows = "".join(f"{a},{b},2026-03-{day:02} 08:00,15\n" for day, trips in days for a, b in trips)
    files = ROADS | {"t.csv": "origin,destination,depart,buffer\n" + rows}
    keys = {"network.links": "l.csv", "trips.file": "t.csv"}
    return written(folder, files, keys | NO_DELAY | QUICK | (settings or {}))


def erlang(load, bays):
    return load**bays / factorial(bays) / sum(load**n / factorial(n) for n in range(bays + 1))


@pytest.mark.parametrize(("trucks", "bays"), [(192, 2), (480, 6)])
def test_refusals_follow_erlangs_loss_formula(tmp_path, trucks, bays):
    settings = {"sites.existing": True, "sites.capacity": bays, "sim.days": 100}
    scenario = volumes(tmp_path, f"A,C,{trucks}", settings)
    fresh = Simulator(scenario, fresh=True)
    (today,) = fresh.outcomes([fresh.layout(None)])
    assert today.measures["refusal_rate"].mean == pytest.approx(
        erlang(trucks / 96, bays), abs=0.012
    )
    assert today.days["rests"].add(today.days["refusals"]).var() == pytest.approx(trucks, rel=0.4)


def test_the_interval_covers_the_demand_about_95_times_in_100(tmp_path):
    """With no site, each of 12 trucks a day on average waits its quarter of an hour."""
    scenario, covered = volumes(tmp_path, "A,C,9\nD,F,3", {"sim.days": 8}), 0
    for seed in range(200):
        sim = scenario.settings.sim.model_copy(update={"seed": seed})
        fresh = Simulator(
            replace(scenario, settings=scenario.settings.model_copy(update={"sim": sim})),
            fresh=True,
        )
        _, low, high = fresh.outcomes([fresh.layout(None)])[0].measures["on_street_hours"]
        covered += low <= 3 <= high
    assert 182 <= covered <= 197


def test_sites_follow_the_volumes_and_not_the_one_drawn_day(tmp_path):
    settings = {"plan.max_sites": 1, "sim.days": 200, "trips.seed": 1}
    drawn = (volumes(tmp_path, "A,C,0.3\nD,F,0.7", settings | {"trips.seed": n}) for n in range(20))
    scenario = next(each for each in drawn if each.trips.table["origin"].tolist() == ["A"])
    result = run(scenario, workers=1)
    assert (result.first.sites["site"].tolist(), result.sites["site"].tolist()) == (["B"], ["E"])
    assert result.reduction.low <= 0.7 <= result.reduction.high
    assert (
        result.summary()["given_final"]["on_street_hours"]["mean"],
        check_plan(scenario, result.plan),
    ) == (0.25, [])


def test_bays_are_shared_out_as_erlangs_formula_says(tmp_path):
    settings = {"plan.budget": 9, "sites.cost": 0, "sites.bay_cost": 1, "sites.max_capacity": 9}
    result = run(volumes(tmp_path, "A,C,480\nD,F,96", settings | {"sim.days": 20}), workers=1)
    left = {bays: 120 * erlang(5, bays) + 24 * erlang(1, 9 - bays) for bays in range(10)}
    best = min(left, key=left.get)
    assert result.sites["capacity"].tolist() == [best, 9 - best]
    assert result.outcomes["final"].measures["on_street_hours"].mean == pytest.approx(
        left[best], rel=0.15
    )
    model = result.rounds.dropna().iloc[-1]
    assert model["model_bound"] <= model["model_hours"] == pytest.approx(left[best], rel=0.15)


def test_booking_spares_the_refusals_that_a_schedule_can(tmp_path):
    files = {
        "l.csv": "from,to,minutes\nA,B,30\nB,C,30\nC,D,30",
        "od.csv": "from,to,trucks\nA,D,30\nB,D,30",
    }
    keys = {"network.links": "l.csv", "trips.od": "od.csv", "sites.capacity": 1, "sim.days": 10}
    scenario = written(tmp_path, files, NO_DELAY | keys)
    fresh = replay(scenario, solve(scenario), workers=1).outcomes
    assert (
        fresh["booked"].days["on_street_hours"].sum() < fresh["final"].days["on_street_hours"].sum()
    )
    assert fresh["booked"].days["refusals"].sum() < fresh["final"].days["refusals"].sum()


def test_several_dates_are_several_days_of_which_some_are_only_reported(tmp_path):
    days = [(2, ["AC"] * 2), (3, ["DF"] * 3 + ["AC"]), (4, ["AC"] * 2), (5, ["DF"] * 5 + ["AC"])]
    result = run(dated(tmp_path, days, {"plan.max_sites": 1}), workers=1)
    assert result.sites["site"].tolist() == ["B"]  # though E would serve more of all four dates
    assert result.outcomes["baseline"].days["on_street_hours"].tolist() == [1, 1.5]
    assert result.outcomes["final"].days["on_street_hours"].tolist() == [0.75, 1.25]
    assert result.outcomes["given_baseline"].measures["on_street_hours"].mean == 14 / 4 / 4


def test_one_days_table_holds_for_itself_unless_it_is_resampled(tmp_path):
    scenario = dated(tmp_path, [(2, ["AC"] * 8)], {"sim.days": 100, "sites.capacity": 8})
    result = run(scenario, workers=1)
    assert not result.is_of_unseen_days and "given_final" not in result.summary()
    assert "hold for the given trips only" in save(result, tmp_path / "out").read_text()
    hours = (
        run(scenario.with_settings({"sim.fresh_trips": True}), workers=1).outcomes["baseline"].days
    )
    assert (hours["on_street_hours"].mean(), hours["on_street_hours"].std()) == pytest.approx(
        (2, 0.7), abs=0.2
    )


def test_summary_sweep_and_compare_report_the_same_unseen_days(tmp_path):
    scenario = volumes(tmp_path, "A,C,90\nD,F,9", {"sim.days": 5, "sites.capacity": 2})
    result = run(scenario, workers=1)
    summary = json.loads((save(result, tmp_path / "out").parent / "summary.json").read_text())
    assert set(summary["booked"]) == set(summary["final"]) == set(summary["given_final"])
    hours = summary["final"]["on_street_hours"]["mean"]
    assert hours != summary["given_final"]["on_street_hours"]["mean"]
    assert sweep(scenario, {"sim.seed": [1]}, workers=1).table["on_street_hours"].item() == hours
    assert compare(scenario, {"a": result.plan}, workers=1).table["on_street_hours"].item() == hours


@pytest.mark.slow
def test_the_sites_for_kantos_volumes_reach_the_best_known(shared):
    scenario = load(
        shared / "cases/kanto-od/fixed.toml", QUICK | {"feedback.rounds": 1, "sim.days": 30}
    )
    result = run(scenario, workers=1)
    assert result.reduction.mean == pytest.approx(1 - 19.9 / 66.9, abs=0.006)
    assert (len(result.sites), check_plan(scenario, result.plan)) == (25, [])


def test_a_cap_of_one_point_holds_on_other_days(shared):
    scenario = load(
        shared / "cases/kanto-100", {"sim.max_added_late_share": 0.01, "sim.days": 1000}
    )
    added = simulate(scenario, solve(scenario)).difference(simulate(scenario), "late_share")
    assert 0.0075 <= added.mean <= 0.0125


def test_the_curve_of_lateness_follows_the_reserve():
    """Each of many trucks has time for a stop, so it is late as often as its driver risks."""
    trips = [("A", "C", 9 * n, 60) for n in range(150)]
    result = run(
        line(
            [10, 100],
            trips,
            settings={"sites.rest_min": 60, "sites.capacity": 150, "feedback.rounds": 0},
        ),
        workers=1,
    )
    free = result.lateness.query("trucks == 'unbooked'")
    assert free["late_share"].tolist() == pytest.approx((1 - free["on_time"]).tolist(), abs=0.01)
    assert (np.diff(free["on_street_hours"]) > 0).all()
    assert result.booking_removes.mean == pytest.approx(0, abs=1e-6)  # there is one site to choose
