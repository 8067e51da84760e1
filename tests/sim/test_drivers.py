"""Days worked out by hand."""

import pandas as pd
import pytest
from small import NO_DELAY, line

from restarea.optimize import Plan, solve
from restarea.scenarios import load
from restarea.sim import event_log, simulate

ONE_BAY = NO_DELAY | {"sites.capacity": 1}


def plan_with(scenario, sites, *stops):
    """A plan of these sites and (trip, site) stops. The replay does not read their times."""
    table = scenario.sites.table
    rests = pd.DataFrame(stops, columns=["trip", "site"]).assign(
        start_min=0, end_min=table["rest_min"].max()
    )
    return Plan(table[table["site"].isin(list(sites))], rests, pd.DataFrame(columns=["trip"]))


def story(scenario, plan, trip, **more):
    log = event_log(scenario, plan, trips=[trip], **more)
    return [f"{row.event} {row.node} {row.time_min:g}" for row in log.itertuples()]


def test_without_delay_a_plan_leaves_no_parking_no_refusal_and_nobody_late(shared):
    scenario = load(shared / "cases/kanto-1000", NO_DELAY)
    days = simulate(scenario, solve(scenario)).days
    assert not days[["on_street_hours", "refusals", "late_share"]].to_numpy().any()
    assert days["rest_hours"][0] == scenario.trips.buffer_min.sum() / 60


def test_the_baseline_uses_existing_sites_only():
    sites = [{"node": "B", "existing": True, "rest_min": 10}, {"node": "C"}]
    scenario = line([10] * 3, [("A", "D", 0, 25)], sites, NO_DELAY)
    assert story(scenario, None, "T1") == [
        "depart A 0",
        "rest B 10",
        "resume B 20",
        "arrive D 40",
        "received D 55",
    ]


def test_of_two_trucks_that_want_the_last_bay_one_is_refused_and_makes_it_up():
    scenario = line([10] * 4, [("A", "E", 0, 15)] * 2, None, ONE_BAY)
    plan = plan_with(scenario, "BCD", ("T1", "B"), ("T2", "B"))
    assert story(scenario, plan, "T1")[1:3] == ["rest B 10", "resume B 25"]
    assert story(scenario, plan, "T2")[1:] == [
        "refused B 10",
        "rest C 20",
        "resume C 35",
        "arrive E 55",
        "received E 55",
    ]


def test_a_truck_refused_everywhere_waits_on_the_street():
    scenario = line(
        [10] * 3, [("A", "D", 0, 15), ("B", "D", 10, 15), ("A", "D", 1, 15)], None, ONE_BAY
    )
    plan = plan_with(scenario, "BC", ("T1", "B"), ("T2", "C"), ("T3", "B"))
    assert story(scenario, plan, "T3")[1:] == [
        "refused B 11",
        "refused C 21",
        "arrive D 31",
        "received D 46",
    ]
    outcome = simulate(scenario, plan)
    assert outcome.measures["on_street_hours"] == (0.25, 0.25, 0.25)
    assert outcome.sites["refusal_rate"].tolist() == [0.5, 0.5]


@pytest.mark.parametrize(
    ("drivers", "events"),
    [
        ("plan", ["skipped B 30", "arrive C 40", "late C 40"]),
        ("rigid", ["rest B 30", "resume B 45", "arrive C 55", "late C 55"]),
    ],
)
def test_a_truck_that_arrives_after_its_planned_rest_would_have_ended(drivers, events):
    scenario = line([10, 10], [("A", "C", 0, 15)], None, {"sim.drivers": drivers})

    def jam(rng, legs):
        return 20 * (legs["from"] == "A")

    assert story(scenario, solve(scenario), "T1", delays=jam)[1:] == events


def test_a_driver_keeps_a_reserve_for_the_road_ahead():
    # Every minute takes 1.2, so 2 are lost before B and 4 must be kept for after it.
    scenario = line([10, 20], [("A", "C", 0, 15)], None, NO_DELAY | {"sim.delay_mean": 0.2})
    assert story(scenario, solve(scenario), "T1")[1:] == [
        "rest B 12",
        "resume B 21",
        "arrive C 45",
        "received C 45",
    ]


@pytest.mark.parametrize(
    ("settings", "site"),
    [({}, "C"), ({"sim.drivers": "first_free"}, "B"), ({"sim.ignore_share": 1}, "B")],
)
def test_who_ignores_the_schedule_takes_the_first_free_bay(settings, site):
    scenario = line([10] * 3, [("A", "D", 0, 15)], None, NO_DELAY | settings)
    log = event_log(scenario, plan_with(scenario, "BC", ("T1", "C")))
    assert log.query("event == 'rest'")["site"].tolist() == [site]


def test_a_trip_whose_site_was_struck_from_the_plan_takes_another():
    scenario = line([10] * 3, [("A", "D", 0, 15)], None, NO_DELAY)
    assert story(scenario, plan_with(scenario, "C", ("T1", "B")), "T1")[1] == "rest C 20"


def test_measures_by_place_and_hour():
    trips = [("A", "C", 30, 20), ("A", "C", 35, 10), ("C", "A", 0, 30)]
    outcome = simulate(line([10, 10], trips, None, NO_DELAY))
    streets = outcome.streets.assign(minutes=(60 * outcome.streets["on_street_hours"]).round(6))
    assert streets[["node", "hour", "minutes", "trucks", "peak"]].values.tolist() == [
        ["A", 0, 30, 1, 1],
        ["C", 0, 15, 2, 2],
        ["C", 1, 15, 2, 2],
    ]
    assert outcome.measures["on_street_peak"].mean == 2


def test_measures_of_a_site():
    scenario = line(
        [10, 10], [("A", "C", 0, 15), ("A", "C", 9, 15)], None, NO_DELAY | {"sites.capacity": 2}
    )
    outcome = simulate(scenario, solve(scenario))
    assert outcome.sites[["rests", "peak", "critical_hours"]].values.tolist() == [[2, 2, 0.1]]
    by_start = outcome.occupancy.set_index("start_min")
    assert by_start.loc[5:35, "trucks"].tolist() == pytest.approx([0, 1, 1.2, 2, 1, 0.8, 0])
    assert by_start.loc[5:35, "peak"].tolist() == [0, 1, 2, 2, 1, 1, 0]


JAPAN = NO_DELAY | {"rules.preset": "japan"}


def test_a_driver_with_no_site_in_time_breaks_on_the_shoulder():
    scenario = line([300], [("A", "B", 0, 10, {"driven_min": 40})], None, JAPAN)
    assert story(scenario, None, "T1")[1:] == [
        "shoulder A~B~200 200",
        "resume A~B~200 230",
        "arrive B 330",
        "received B 340",
    ]
    measures = simulate(scenario).measures
    assert (measures["shoulder_hours"].mean, 60 * measures["on_street_hours"].mean) == (0.5, 10)


def test_delay_counts_as_driving_so_a_driver_stops_early():
    scenario = line(
        [200, 35, 100],
        [("A", "D", 0, 60)],
        None,
        JAPAN | {"sim.delay_mean": 0.1, "sites.rest_min": 30},
    )
    assert story(scenario, plan_with(scenario, "BC", ("T1", "C")), "T1")[1:3] == [
        "rest B 220",
        "resume B 250",
    ]


def test_a_refused_break_is_taken_at_the_next_site_or_else_on_the_shoulder():
    scenario = line(
        [200, 20, 100], [("A", "D", 0, 0)] * 3, None, JAPAN | ONE_BAY | {"sites.rest_min": 30}
    )
    log = event_log(scenario, plan_with(scenario, "BC", ("T1", "B"), ("T2", "B"), ("T3", "B")))
    stops = log[log["event"].isin(["rest", "shoulder"])]
    assert stops[["event", "time_min"]].values.tolist() == [
        ["rest", 200],
        ["rest", 220],
        ["shoulder", 240],
    ]


@pytest.mark.parametrize(("preset", "shoulders"), [("japan", [520]), ("eu", [240, 510])])
def test_japan_lets_a_driver_go_on_from_a_full_site_once(preset, shoulders):
    """B and D are full. From B it reaches C after 250 minutes, and from D it has no such grace."""
    sites = [{"node": n, "existing": True, "capacity": 1, "taken": int(n != "C")} for n in "BCD"]
    rule = {"rules.preset": preset, "rules.max_drive_min": 240, "rules.break_min": 30}
    log = event_log(line([230, 20, 230, 20], [("A", "E", 0, 0)], sites, NO_DELAY | rule))
    assert log.query("event == 'shoulder'")["time_min"].tolist() == shoulders


def test_without_delay_a_plan_under_a_rule_replays_as_planned():
    settings = NO_DELAY | {
        "rules.max_drive_min": 60,
        "rules.break_min": 30,
        "trips.random": 60,
        "sites.rest_min": 15,
    }
    scenario = load(
        "tokyo",
        settings
        | {
            "sim.congestion": None,
            "sim.late_start_min": 0,
            "sim.slow_day_share": 0,
            "sim.incidents_per_day": 0,
        },
    )
    plan = solve(scenario)
    assert plan.rests["break"].sum() > 20
    days = simulate(scenario, plan).days
    assert not days[["on_street_hours", "shoulder_breaks"]].to_numpy().any()


def test_other_traffic_refuses_trucks_and_counts_as_crowding():
    sites = [{"node": "B", "existing": True, "capacity": 2}]
    settings = NO_DELAY | {"sites.taken_share": [0.5, 1] + [0] * 22}
    outcome = simulate(
        line([10, 10], [("A", "C", 0, 15), ("A", "C", 0, 15), ("A", "C", 84, 15)], sites, settings)
    )
    assert outcome.sites[["rests", "refusals", "critical_hours"]].values.tolist() == [[1, 2, 1.25]]


@pytest.mark.parametrize("late", [0, 100_000])
def test_a_rest_after_the_last_due_time_is_counted_where_it_falls(late):
    settings = NO_DELAY | {"sim.drivers": "rigid", "sites.rest_min": 90}
    scenario = line([10, 10], [("A", "C", 0, 5)] * 2, None, settings | {"sites.capacity": 2})
    spans = simulate(scenario, solve(scenario), delays=lambda _, legs: [late] * len(legs)).occupancy
    assert spans["trucks"].max() <= 2
    assert (spans["trucks"] * (spans["end_min"] - spans["start_min"])).sum() == pytest.approx(180)
    assert 100 + late <= spans["end_min"].max() <= 105 + late
