"""Small studies whose right advice can be worked out by hand."""

import json
from collections import Counter

import networkx as nx
import pytest
from files import written
from small import NO_DELAY, line, scenario_of
from studies import QUICK, by_hand

from restarea.optimize import check_plan
from restarea.sim import simulator
from restarea.study import compare, replay, run, save, sweep

NIGHTS = NO_DELAY | QUICK | {"rules.preset": "eu", "rules.nights": True}
MILD = {"sim.delay_mean": 0.08, "sim.delay_variance": 0.15}
BOTH_KINDS = pytest.mark.parametrize("unseen", [False, True])


def roads(links, trips, sites, settings):
    graph = nx.Graph((tail, head, {"minutes": minutes}) for tail, head, minutes in links)
    return scenario_of((graph, trips, sites), settings)


@BOTH_KINDS
def test_the_last_site_in_reach_gets_the_nights_however_far_from_the_limit(unseen):
    """No schedule can serve the trucks that pass B, as their first break falls on the shoulder."""
    links = [("A", "B", 380), ("B", "C", 220), ("D", "E", 40), ("E", "F", 5)]
    trips = [("A", "C", 400 + 9 * n, 0) for n in range(3)] + [("D", "F", 400, 15)] * 8
    sites = [{"node": node, "capacity": 30} for node in "BE"]
    settings = NIGHTS | {"plan.max_sites": 1, "sim.fresh_trips": unseen, "sim.days": 8}
    result = run(roads(links, trips, sites, settings), workers=1)
    assert result.sites["site"].tolist() == ["B"]
    assert check_plan(result.scenario, result.plan) == []
    assert not result.outcomes["final"].days["shoulder_nights"].any()


@BOTH_KINDS
def test_bays_are_added_where_other_traffic_leaves_none_at_night(unseen):
    by_night = " ".join("2" if hour < 7 or hour > 19 else "0" for hour in range(24))
    site = {"node": "B", "existing": True, "capacity": 2, "max_capacity": 9, "bay_cost": 1}
    trips = [("A", "C", 1140, 0, {"driven_today_min": 430})] * 6
    settings = NIGHTS | {"plan.budget": 3, "sim.fresh_trips": unseen, "sim.days": 4}
    result = run(line([100, 100], trips, [site | {"taken": by_night}], settings), workers=1)
    assert result.sites["added_bays"].tolist() == [3]


def test_overflow_that_the_replay_measures_changes_the_next_plan():
    """On paper a bay at C serves one more trip in full. In the replay, one at B spares a night."""
    tired = ("A", "D", 1000, 240, {"driven_today_min": 400})
    site = {"existing": True, "capacity": 1, "max_capacity": 2, "bay_cost": 1}
    links = [("A", "B", 130), ("B", "D", 300), ("E", "C", 10), ("C", "F", 10)]
    trips, sites = [tired] * 2 + [("E", "F", 0, 15)] * 2, [site | {"node": n} for n in "BC"]
    settings = NIGHTS | {"plan.budget": 1, "sites.overflow_share": 1}
    result = run(roads(links, trips, sites, settings), workers=1)
    assert (result.first.sites["capacity"].tolist(), result.sites["capacity"].tolist()) == (
        [1, 2],
        [2, 1],
    )
    hours = [result.outcomes[name].measures["overflow_hours"].mean for name in ("first", "final")]
    assert hours == pytest.approx([11, 0])


def test_many_candidates_do_as_well_as_a_few_of_them():
    def road(every):
        links = [(f"n{k}", f"n{k + 1}", 5) for k in range(130)]
        sites = [{"node": f"n{k}"} for k in range(every, 130, every)]
        settings = NIGHTS | {"sim.fresh_trips": True, "feedback.rounds": 1}
        return roads(links, [("n0", "n130", 300, 0)] * 2, sites, settings)

    few = run(road(10), workers=1).headline.final.mean
    table = sweep(road(1), {"sim.seed": [1]}, workers=1).table
    assert table["unauthorised_hours"].item() <= few + 0.5 < table["baseline_hours"].item() / 2


@pytest.mark.parametrize("drivers", ["plan", "rigid", "first_free"])
def test_nobody_has_a_schedule_on_unseen_days_so_its_drivers_do_not_matter(tmp_path, drivers):
    """After B comes a long drive, whose reserve leaves next to nothing of the buffer to spend."""
    files = {
        "l.csv": "from,to,minutes\nA,B,2\nB,C,110\nD,E,110\nE,F,2",
        "od.csv": "from,to,trucks\nA,C,28\nD,F,20",
        "s.csv": "node\nB\nE",
    }
    keys = {"network.links": "l.csv", "trips.od": "od.csv", "sites.file": "s.csv"}
    keys |= QUICK | MILD | {"plan.max_sites": 1, "sim.days": 8, "sim.drivers": drivers}
    assert run(written(tmp_path, files, keys), workers=1).sites["site"].tolist() == ["E"]


@BOTH_KINDS
def test_a_smaller_reserve_is_credited_to_the_drivers_and_the_steps_add_up(unseen, monkeypatch):
    """Three trucks with 15 minutes each pass E, so it can remove 45 minutes at most."""
    monkeypatch.setattr(simulator, "_MOST_DAYS_FOR_CAP", 30)
    links = [("A", "B", 20), ("B", "C", 70), ("D", "E", 20), ("E", "F", 20)]
    trips = [("A", "C", 8 * n, 15) for n in range(120)] + [("D", "F", 0, 15)] * 3
    sites = [{"node": "B", "existing": True, "capacity": 9}, {"node": "E"}]
    settings = MILD | {"sim.days": 12, "sim.fresh_trips": unseen, "sim.max_added_late_share": 0.1}
    result = run(roads(links, trips, sites, settings | {"feedback.curve_points": 0}), workers=1)
    order, headline = result.build_order, result.headline
    assert order["action"].tolist() == ["drivers" if unseen else "schedule", "build"]
    assert order["hours_removed"][0] > 1 > 0.75 >= order["hours_removed_low"][1]
    assert order["hours_removed"].sum() == pytest.approx(
        headline.baseline.mean - headline.final.mean
    )


def test_each_plan_gets_its_own_reserve_on_the_way_to_a_target(monkeypatch):
    """With more sites more trucks risk lateness, so each must risk less."""
    monkeypatch.setattr(simulator, "_MOST_DAYS_FOR_CAP", 100)
    links = [link for n in "123" for link in ((f"A{n}", f"B{n}", 10), (f"B{n}", f"C{n}", 60))]
    trips = [(f"A{n}", f"C{n}", 30 * k, 15 if n == "1" else 20) for n in "123" for k in range(30)]
    settings = QUICK | MILD | {"sim.days": 40, "sim.max_added_late_share": 0.03}
    scenario = roads(links, trips, [{"node": f"B{n}"} for n in "123"], settings)
    everywhere = by_hand(scenario, dict.fromkeys(["B1", "B2", "B3"], 3))
    target = 0.9 * replay(scenario, everywhere, workers=1).headline.reduction.mean
    result = run(scenario.with_settings({"feedback.target_reduction": target}), workers=1)
    final, today = result.outcomes["final"], result.outcomes["baseline"]
    assert (result.reduction.mean >= target, result.target_missed) == (True, "")
    assert final.difference(today, "late_share").low <= 0.03


@BOTH_KINDS
def test_every_job_gives_the_headlines_figure(unseen, tmp_path):
    settings = MILD | {"rules.preset": "eu", "sim.days": 6, "sim.fresh_trips": unseen}
    trips = [("A", "D", 7 * n, 30) for n in range(6)]
    scenario = line([120, 120, 120], trips, None, settings | {"feedback.curve_points": 3})
    result = run(scenario, workers=1)
    headline = result.headline
    summary = json.loads(save(result, tmp_path).with_name("summary.json").read_bytes())
    assert summary["headline"]["measure"] == headline.measure == "unauthorised_hours"
    assert summary["headline"]["reduction"] == headline.reduction._asdict()
    rows = [
        result.curve[result.curve["cost"] == result.plan.cost],
        compare(scenario, {"run": result.plan}, workers=1).table,
        sweep(scenario, {"sim.seed": [1]}, workers=1).table,
    ]
    for row in rows:
        assert row[["unauthorised_hours", "reduction"]].values.tolist() == [
            [headline.final.mean, headline.reduction.mean]
        ]
    assert result.build_order["unauthorised_hours"].iloc[-1] == headline.final.mean


@BOTH_KINDS
def test_no_layout_is_replayed_twice_on_one_day(unseen, monkeypatch):
    replayed, replay = Counter(), simulator.replay

    def counted(road, stops, engine):
        replayed[stops.layout.key, road.driving.tobytes()] += 1
        return replay(road, stops, engine)

    monkeypatch.setattr(simulator, "replay", counted)
    monkeypatch.setattr(simulator.Simulator, "log", lambda *_, **__: None)
    trips = [("A", end, 7 * n, 15) for n in range(9) for end in "CD"]
    run(line([30] * 3, trips, None, {"sim.days": 4, "sim.fresh_trips": unseen}), workers=1)
    assert set(replayed.values()) == {1}


def test_a_large_study_starts_from_today_and_has_no_first_plan(monkeypatch, tmp_path):
    monkeypatch.setattr("restarea.study.pipeline._MOST_TRIPS_FOR_A_START", 0)
    settings = NO_DELAY | QUICK | {"plan.max_sites": 1, "sim.fresh_trips": True}
    result = run(line([30, 30], [("A", "C", 20 * n, 15) for n in range(5)], None, settings))
    assert (result.rounds["sites"][0], result.first, len(result.rests)) == (0, None, 5)
    assert result.summary()["plan"]["sites"] == 1 and "first" not in result.summary()
    assert "solved no first plan" in save(result, tmp_path).read_text(encoding="utf-8")
