"""Windows, receivers and long waits, on roads that can be worked out by hand."""

import pytest
from small import NO_DELAY, line, rests_of

from restarea.optimize import check_plan, solve
from restarea.sim import event_log, simulate

TENTH = {"sim.delay_mean": 0.1, "sim.delay_variance": 0, "sim.days": 2}


def in_window(start, end, depart=0, **more):
    return "A", "E", depart, "", {"window_start": start, "window_end": end} | more


def sites(nodes, **more):
    return [{"node": node, "existing": True, "capacity": 1} | more for node in nodes]


def stays(scenario, trip="T1"):
    log = event_log(scenario, None).query("trip == @trip and event in ('rest', 'resume')")
    times = log["time_min"].tolist()
    return list(zip(log["site"][::2], times[::2], times[1::2], strict=True))


def test_a_truck_waits_only_before_its_window_and_is_late_only_after_it():
    """Each arrives at 110."""
    trips = [in_window(130, 200), in_window(105, 110), in_window(90, 104)]
    outcome = simulate(line([25] * 4, trips, None, TENTH), None)
    assert outcome.trips["on_street_min"].tolist() == [20, 0, 0]
    assert outcome.trips["late_share"].tolist() == [0, 0, 1]
    assert outcome.measures["late_hours"].mean == pytest.approx(6 / 60)


def test_a_due_time_is_the_same_as_a_buffer():
    by_buffer, by_time = (
        simulate(line([25] * 4, [trip] * 3, sites("BD"), {"sim.days": 30}), None).days
        for trip in [("A", "E", 10, 40), ("A", "E", 10, "", {"due": 150})]
    )
    assert by_buffer.equals(by_time)


@pytest.mark.parametrize(("end", "leaves_at"), [(150, 95), (153, 98), (300, 100)])
def test_the_reserve_is_kept_against_the_end_of_the_window(end, leaves_at):
    """From C there are 50 minutes of driving, and 5 of delay."""
    scenario = line([25] * 4, [in_window(150, end)], sites("C", rest_min=60), TENTH)
    assert stays(scenario) == [("C", 55, leaves_at)]


def test_receivers_take_trucks_in_and_yards_take_waiting():
    keys = {"trips.received_early_share": 0.25, "trips.street_share": 0.5, "sim.days": 40}
    trips = [("A", "E", 0, 60)] * 100 + [("A", "E", 0, 60, {"street_share": 0})] * 50
    hours = simulate(line([25] * 4, trips, None, NO_DELAY | keys), None).measures["on_street_hours"]
    standard_error = 0.5 * (100 * 0.25 * 0.75 / 40) ** 0.5
    assert hours.mean == pytest.approx(100 * 0.75 * 0.5, abs=3 * standard_error)
    assert hours.high - hours.mean == pytest.approx(2 * standard_error, rel=0.3)


def test_hours_to_spare_are_one_stay_at_the_last_place_with_room():
    """The first truck holds D, the second C and the third B. The fourth finds no place for long."""
    scenario = line([25] * 4, [("A", "E", n, 300) for n in range(4)], sites("BCD"), NO_DELAY)
    assert [stays(scenario, f"T{n}") for n in (1, 2, 3)] == [
        [("D", 75, 375)],
        [("C", 51, 351)],
        [("B", 27, 327)],
    ]
    assert simulate(scenario, None).trips["on_street_min"].tolist() == [0, 0, 0, 300]


def test_an_hours_buffer_is_still_spent_in_rests():
    scenario = line([25] * 4, [("A", "E", 0, 60)], sites("BCD"), NO_DELAY)
    assert stays(scenario) == [("B", 25, 40), ("C", 65, 80), ("D", 105, 120)]


@pytest.mark.parametrize(("buffer", "stay"), [(400, 240), (700, 700)])
def test_duty_limits_a_long_stay_unless_that_is_a_night(buffer, stay):
    """With 500 of his 840 minutes gone, 100 of driving leave the driver 240."""
    trip, rule = ("A", "E", 0, buffer, {"duty_min": 500}), {"preset": "us", "nights": True}
    scenario = line([25] * 4, [trip], sites("BD", capacity=2), NO_DELAY | {"rules": rule})
    assert stays(scenario) == [("D", 75, 75 + stay)]
    assert simulate(scenario, None).measures["nights"].mean == 0


def test_a_schedule_rests_until_the_window_starts():
    scenario = line([25] * 4, [in_window(130, 400)], [{"node": node} for node in "BCD"])
    plan = solve(scenario)
    assert (len(plan.sites), len(plan.rests), check_plan(scenario, plan)) == (2, 2, [])


@pytest.mark.parametrize(("end", "new_sites"), [(149, 1), (160, 0)])
def test_a_window_lets_a_trip_take_two_breaks_at_existing_sites(end, new_sites):
    """With a limit of 55, one break at C would do, and two are needed at B and D."""
    rule = {"rules.max_drive_min": 55, "rules.break_min": 30}
    places = [*sites("BD"), {"node": "C", "existing": False}]
    scenario, tight = (
        line([25] * 4, [in_window(130, own)], places, rule | NO_DELAY) for own in (end, 130)
    )
    plan = solve(scenario)
    assert (plan.cost, plan.status, check_plan(scenario, plan)) == (new_sites, "optimal", [])
    assert simulate(scenario, plan).measures["late_share"].mean == 0
    if not new_sites:
        assert rests_of(plan) == [("T1", "B", 25, 55), ("T1", "D", 105, 135)]
        assert "no time for its stop" in check_plan(tight, plan)[0]
