"""Stops that cost time, and nights, worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from files import written
from small import NO_DELAY, line, rests_of

from restarea.optimize import check_plan, solve
from restarea.scenarios import InputError
from restarea.sim import event_log, simulate
from restarea.study import run

NIGHTS = NO_DELAY | {"rules.preset": "eu", "rules.nights": True}
TIRED = {"driven_today_min": 450}  # so 90 minutes are left


def events(scenario, plan=None, trip="T1"):
    log = event_log(scenario, plan, trips=[trip])
    return log[["event", "time_min"]].values.tolist()


def means(scenario, plan, *names):
    measures = simulate(scenario, plan).measures
    return [measures[name].mean for name in names]


def test_access_spends_buffer_and_holds_no_bay():
    """One rest of 15 and its access of 6 spend 21. The bay is free again for T2 at minute 48."""
    trips = [("A", "D", 0, 21), ("A", "C", 15, 21)]
    scenario = line(
        [30, 30, 30], trips, settings=NO_DELAY | {"sites.access_min": 6, "sites.capacity": 1}
    )
    plan = solve(scenario)
    assert rests_of(plan) == [("T1", "B", 33, 48), ("T2", "B", 48, 63)]
    assert events(scenario, plan)[1:4] == [["rest", 33], ["resume", 48], ["arrive", 111]]
    assert means(scenario, plan, "on_street_hours", "rest_hours", "late_share") == [0, 0.5, 0]
    assert (
        "but is there at 30" in check_plan(scenario.with_settings({"sites.access_min": 0}), plan)[0]
    )


def test_a_refused_truck_loses_its_access_too():
    site = {"node": "B", "existing": True, "capacity": 1, "access_min": 4}
    scenario = line([30, 30], [("A", "C", 0, 20), ("A", "C", 1, 20)], [site], NO_DELAY)
    assert events(scenario, trip="T2")[1:3] == [["refused", 33], ["arrive", 65]]


def test_access_counts_as_driving():
    """238 minutes need no break, but a stop with 4 of access would: it is then made one."""
    site = {"node": "B", "existing": True, "access_min": 4}
    settings = NO_DELAY | {"rules.preset": "japan"}
    scenario = line([100, 138], [("A", "C", 0, 19)], [site], settings)
    assert solve(scenario).rests.empty
    assert [event for event, _ in events(scenario)] == ["depart", "arrive", "received"]


@pytest.mark.parametrize(("shortest", "hours"), [(1, 0), (6, 5 / 60)])
def test_a_stay_below_the_shortest_is_not_made(shortest, hours):
    site = {"node": "B", "existing": True}
    scenario = line(
        [30, 30], [("A", "C", 0, 5)], [site], NO_DELAY | {"sim.shortest_stay_min": shortest}
    )
    assert means(scenario, None, "on_street_hours") == pytest.approx([hours])


def test_a_site_off_the_road_has_its_detour_added_unless_it_states_its_access(tmp_path):
    files = {
        "l.csv": "from,to,minutes\nA,B,80",
        "n.csv": "id,lon,lat\nA,0,0\nB,1,0",
        "t.csv": "origin,destination,depart_min,buffer_min\nA,B,0,30",
        "s.csv": "lon,lat,access_min\n0.5,0.036,\n0.6,0,\n0.7,0.036,3",  # 4 km, at 80 km/h
    }
    keys = {"network": {"links": "l.csv", "nodes": "n.csv"}, "trips.file": "t.csv"}
    scenario = written(tmp_path, files, keys | {"sites": {"file": "s.csv", "snap_m": 5000}})
    assert scenario.sites.access_min.tolist() == [0, 0, 3]
    assert scenario.with_settings({"sites.access_min": 2}).sites.access_min.tolist() == [8, 2, 3]


@pytest.mark.parametrize("drivers", ["plan", "first_free", "rigid"])
def test_fourteen_hours_take_a_break_a_night_and_a_break(drivers):
    sites = [{"node": node} for node in "BCD"]
    scenario = line(
        [240, 240, 240, 120], [("A", "E", 480, 0)], sites, NIGHTS | {"sim.drivers": drivers}
    )
    plan = solve(scenario)
    assert rests_of(plan) == [
        ("T1", "B", 720, 765),
        ("T1", "C", 1005, 1665),
        ("T1", "D", 1905, 1950),
    ]
    assert plan.rests["night"].tolist() == [False, True, False]
    times = [
        time for event, time in events(scenario, plan) if event in ("rest", "resume", "received")
    ]
    assert times == [720, 765, 1005, 1665, 1905, 1950, 2070]
    assert means(scenario, plan, "nights", "rests", "rest_hours", "late_share") == [1, 3, 12.5, 0]
    assert means(scenario, None, "shoulder_nights", "shoulder_breaks", "shoulder_hours") == [
        1,
        2,
        12.5,
    ]


def test_duty_can_run_out_before_the_days_driving():
    scenario = line([60, 60, 60], [("A", "D", 0, 0, {"duty_min": 700})], settings=NIGHTS)
    assert rests_of(solve(scenario)) == [("T1", "B", 60, 720)]


def test_a_bay_that_is_held_past_midnight_is_held_in_the_morning():
    trips = [("A", "C", 1200, 0, TIRED), ("A", "C", 240, 15)]
    scenario = line([60, 60], trips, [{"node": "B", "capacity": 1}], NIGHTS)
    assert len(solve(scenario).unserved) == 1
    roomy = line([60, 60], trips, [{"node": "B", "capacity": 2}], NIGHTS)
    both = solve(roomy)
    both = replace(both, sites=both.sites.assign(capacity=1))
    assert "2 trucks at minute 300" in check_plan(scenario, both)[0]
    assert events(scenario, both, "T2")[1] == ["refused", 300]
    occupancy = simulate(scenario, both).occupancy.set_index("start_min")["trucks"]
    assert occupancy[[0, 470, 480, 1250, 1260, 1430]].tolist() == [1, 1, 0, 0, 1, 1]


@pytest.mark.parametrize(("share", "hours"), [(0, [0, 33]), (0.5, [11, 22]), (1.2, [22, 11])])
def test_drivers_fill_a_site_beyond_its_bays_and_then_park_on_the_shoulder(share, hours):
    site = {"node": "B", "capacity": 2, "existing": True}
    settings = NIGHTS | {"sites.overflow_share": share}
    scenario = line([60, 60], [("A", "C", 1080, 0, TIRED)] * 5, [site], settings)
    assert means(scenario, None, "overflow_hours", "shoulder_hours") == hours


@pytest.mark.parametrize(("search", "used"), [(0, "D"), (45, "CD"), (80, "BCD")])
def test_a_driver_looks_for_a_place_before_the_limit(search, used):
    sites = [{"node": node, "existing": True} for node in "BCD"]
    scenario = line(
        [20, 30, 30, 60], [("A", "E", 0, 0, TIRED)], sites, NIGHTS | {"sim.search_min": search}
    )
    use = simulate(scenario.with_settings({"sim.days": 50})).sites
    assert "".join(use["site"][use["rests"] > 0]) == used


def test_a_study_without_nights_has_no_trace_of_them():
    scenario = line(
        [60, 60],
        [("A", "C", 0, 15, TIRED)],
        settings=NO_DELAY | {"rules.preset": "eu", "rules.nights": False},
    )
    plan = solve(scenario)
    assert not [
        name
        for name in [*plan.rests, *simulate(scenario, plan).days]
        if "night" in name or "overflow" in name
    ]
    with pytest.raises(InputError, match="preset"):
        scenario.with_settings({"rules": {"preset": None, "nights": True}})


def test_drawn_drivers_who_sleep_on_the_road_mostly_stop_in_the_evening(tmp_path):
    files = {"l.csv": "from,to,minutes\nA,B,400", "od.csv": "from,to,trucks\nA,B,4000"}
    keys = {"network.links": "l.csv", "trips.od": "od.csv", "rules.sleeper_share": 0.25}
    trips = written(tmp_path, files, NIGHTS | keys).trips
    asleep = trips.duty_min > 0
    assert asleep.mean() == pytest.approx(0.25, abs=0.025)
    ends = (trips.depart_min + 780 - trips.duty_min)[asleep] % 1440
    assert np.median(ends[ends > 900]) == pytest.approx(18 * 60, abs=15)


@pytest.mark.parametrize(("search", "least"), [(0, 15), (120, 120), (900, 780)])
def test_no_drawn_driver_sets_out_while_looking_for_a_place(tmp_path, search, least):
    files = {"l.csv": "from,to,minutes\nA,B,400", "od.csv": "from,to,trucks\nA,B,4000"}
    keys = {"network.links": "l.csv", "trips.od": "od.csv", "sim.search_min": search}
    assert 780 - written(tmp_path, files, NIGHTS | keys).trips.duty_min.max() == least


@pytest.mark.parametrize("seed", range(6))
def test_a_driver_who_is_asked_at_every_site_does_the_same(seed):
    """The built-in driver is not asked where it is sure to drive on."""
    rng = np.random.default_rng(seed)
    behind = rng.integers(0, [270, 540, 780], (150, 3)) * (rng.random((150, 1)) < 0.6)
    trips = [
        (*rng.choice(list("ABCDEFGHIJKL"), 2, replace=False), rng.integers(1440), rng.integers(90),
         dict(zip(["driven_min", "driven_today_min", "duty_min"], own, strict=True)))
        for own in behind
    ]  # fmt: skip
    sites = [
        {"node": n, "existing": True, "access_min": seed % 3 * rng.integers(4)}
        for n in "BCDEFGHIJK"
    ]
    settings = {
        "rules.preset": ["eu", "japan", "us"][seed // 2],
        "rules.nights": seed != 1,
        "sim.days": 3,
    }
    scenario = line(
        rng.integers(5, 150, 11).tolist(), trips, sites, settings | {"sites.overflow_share": 0.5}
    )
    asked = simulate(scenario, driver=lambda offer: min(offer.rest_min, offer.in_hand_min))
    assert asked.days.equals(simulate(scenario).days)


def test_with_too_many_nights_to_list_sites_are_still_chosen_and_scheduled(monkeypatch):
    monkeypatch.setattr("restarea.optimize.thresholds.MOST_WAYS_TO_SLEEP", 0)
    sites = [{"node": node, "bay_cost": 1, "cost": 0, "max_capacity": 9} for node in "BC"]
    settings = NIGHTS | {"sim.fresh_trips": True, "plan.budget": 3, "sim.days": 5}
    scenario = line([60, 60, 60], [("A", "D", 1080, 0, TIRED)] * 9, sites, settings)
    assert solve(scenario).rests["night"].sum() == 3
    result = run(scenario, workers=1)
    assert result.sites[["site", "capacity"]].values.tolist() == [["B", 3]]
    assert result.rests["night"].sum() == 3
    assert result.outcomes["baseline"].difference(
        result.outcomes["final"], "shoulder_hours"
    ).mean == pytest.approx(33, abs=3)
