"""Neither a schedule nor more parking does harm, in cases whose answers are known."""

import pytest
from small import MILD, NO_DELAY, line
from studies import QUICK, by_hand

from restarea.optimize import check_plan, solve
from restarea.reports import page_of
from restarea.scenarios import load
from restarea.sim import simulate
from restarea.study import compare, run

NIGHTS = {"rules.preset": "eu", "rules.nights": True}


def hours(scenario, **bays):
    plan = by_hand(scenario, bays) if bays else None
    return simulate(scenario, plan).measures["unauthorised_hours"].mean


def motorway(site, **settings):
    """Nine existing sites, and a truck every minute from end to end."""
    sites = [{"node": node, "existing": True} | site for node in "BCDEFGHIJ"]
    trips = [("A", "K", minute, 30) for minute in range(60)]
    return line([20] * 10, trips, sites, QUICK | {"sim.days": 30} | settings)


def test_a_schedule_that_is_worse_than_none_is_dropped_and_the_page_says_so():
    scenario = motorway({"capacity": 3}, **{"feedback.build_steps": 5, "feedback.curve_points": 3})
    assert simulate(scenario, solve(scenario)).difference(simulate(scenario)).low > 0
    result = run(scenario, workers=1)
    assert (len(result.rests), result.headline.reduction.mean) == (0, 0)
    assert check_plan(scenario, result.plan) == []
    assert "The plan has no schedule" in " ".join(page_of(result, None).caveats)


def test_a_tie_keeps_the_schedule():
    result = run(line([30, 30], [("A", "C", 0, 15)], None, QUICK | NO_DELAY), workers=1)
    assert (len(result.rests), result.headline.final.mean) == (1, 0)


def test_a_work_that_only_turns_trucks_away_gives_way_to_today():
    """On paper both sites serve the truck. Its driver is too late to use the first, and rigid."""
    site = [{"node": "B", "access_min": 10, "taken": " ".join(["0"] + ["3"] * 23)}]
    settings = QUICK | NO_DELAY | {"sim.delay_mean": 0.5, "sim.drivers": "rigid"}
    scenario = line([40, 10], [("A", "C", 0, 25)], site, settings | {"feedback.rounds": 0})
    assert len(solve(scenario).sites) == 1
    assert run(scenario, workers=1).headline.final.mean == 0


@pytest.mark.slow
def test_on_kanto_the_schedule_still_beats_no_schedule(shared):
    outcomes = run(load(shared / "cases/kanto-100", QUICK), workers=1).outcomes
    assert outcomes["final"].difference(outcomes["unscheduled"]).high < 0


def test_a_scheduled_driver_spends_the_time_that_his_reserve_frees():
    """Every minute takes 1.2. Scheduled at B, he may rest 15 of his 30 − 8, and 7 more at C."""
    sites = [{"node": "B"}, {"node": "C", "existing": True}]
    scenario = line([10, 10, 20], [("A", "D", 0, 30)], sites, NO_DELAY | {"sim.delay_mean": 0.2})
    plan = solve(scenario)
    only_at_b = type(plan)(plan.sites, plan.rests[:1], plan.unserved)
    assert 60 * simulate(scenario, only_at_b).measures["rest_hours"].mean == pytest.approx(22)


@pytest.mark.parametrize("before", [25, 200])
def test_a_small_new_site_takes_no_driver_from_a_large_one_to_the_roadside(before):
    """B has room for all, however long before the limit it lies."""
    sites = [{"node": "B", "capacity": 60, "existing": True}, {"node": "C", "max_capacity": 40}]
    trips = [("A", "D", 600 + n, 0, {"driven_today_min": 300}) for n in range(50)]
    scenario = line([230 - before, before, 40], trips, sites, NIGHTS | NO_DELAY)
    assert [hours(scenario, B=60, C=bays) for bays in (0, 2, 40)] == [0, 0, 0]


def test_an_early_site_that_would_strand_the_next_break_is_passed():
    sites = [{"node": n, "capacity": 30, "existing": n != "B"} for n in "BCD"]
    trips = [("A", "E", 0, 0)] * 20
    scenario = line(
        [215, 50, 265, 170], trips, sites, NO_DELAY | {"rules.preset": "eu", "rules.nights": False}
    )
    use = simulate(scenario, by_hand(scenario, dict.fromkeys("BCD", 30))).sites
    assert use["rests"].tolist() == [0, 20, 20]


def test_turning_trucks_away_removes_nothing():
    """One truck rests for 15 minutes and spends 5 on access. The other nine gain nothing."""
    scenario = line([30, 30], [("A", "C", 0, 30)] * 10, None, NO_DELAY | {"sites.access_min": 5})
    assert 60 * (hours(scenario) - hours(scenario, B=1)) == pytest.approx(20)


def test_scheduled_nights_are_entered_before_those_of_other_drivers():
    """T1 comes first and has no schedule. T2 keeps the only bay."""
    trips = [("A", "C", depart, 0, {"driven_today_min": 450}) for depart in (600, 700)]
    scenario = line([60, 60], trips, [{"node": "B", "capacity": 1}], NIGHTS | NO_DELAY)
    plan = solve(scenario.with_trips(scenario.trips.table[1:]))
    assert simulate(scenario, plan).occupancy.query("trucks > 0")["start_min"].min() == 760


@pytest.mark.parametrize("delay", [{"sim.delay_mean": 0.08}, {"sim.congestion": [0.08] * 24}])
def test_a_due_time_allows_for_the_night_that_the_usual_delay_brings(delay):
    """530 minutes take 572.4. Of a buffer of 75, that leaves 32.6."""
    measures = simulate(line([530], [("A", "B", 0, 75)], None, NIGHTS | NO_DELAY | delay)).measures
    assert measures["late_share"].mean == 0
    assert 60 * measures["on_street_hours"].mean == pytest.approx(32.6, abs=1e-3)


def test_a_users_own_delays_count_as_usual_too():
    scenario = line([530], [("A", "B", 0, 75)], None, NIGHTS | NO_DELAY)
    slow = simulate(scenario, delays=lambda _, legs: 0.08 * legs["minutes"])
    assert slow.measures["late_share"].mean == 0


def test_on_a_lucky_day_a_driver_still_sleeps_at_a_site_and_not_at_the_gate():
    """502 minutes usually take 542, but often less than 540."""
    sites = [{"node": node, "existing": True, "capacity": 30} for node in "BC"]
    scenario = line([240, 230, 32], [("A", "D", 0, 60)] * 20, sites, NIGHTS | MILD)
    outcome = simulate(scenario.with_settings({"sim.days": 10}))
    assert outcome.measures["nights"].mean == 20
    assert outcome.trips["on_street_min"].max() < 60  # its buffer


def test_a_cap_on_lateness_sends_nobody_to_sleep():
    settings = NIGHTS | MILD | {"sim.days": 20, "sim.max_added_late_share": 0.03}
    scenario = line([60, 170, 70], [("A", "D", 0, 45)] * 40, None, settings)
    found = compare(scenario, {"both": by_hand(scenario, {"B": 30, "C": 30})}, workers=1)
    built = found.outcomes["both"]
    assert built.measures["nights"].mean == 0
    assert built.difference(found.baseline, "late_share").mean < 0.06
