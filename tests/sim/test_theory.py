"""The replay against closed forms."""

from dataclasses import replace
from math import factorial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from small import MILD, NO_DELAY, line, trip_table

from restarea.optimize import solve
from restarea.scenarios import InputError, build, load
from restarea.sim import event_log, simulate


def gamma_delay(minutes, extra_shape=0):
    return stats.gamma(0.08**2 / 0.15 * minutes + extra_shape, scale=0.15 / 0.08)


def street_minutes(minutes, buffer):
    """E[max(0, buffer − delay)]."""
    return buffer * gamma_delay(minutes).cdf(buffer) - 0.08 * minutes * gamma_delay(minutes, 1).cdf(
        buffer
    )


def agrees(estimate, value):
    """Within twice the 95% interval, which is itself narrow."""
    half = estimate.high - estimate.mean
    return abs(estimate.mean - value) <= 2 * half + 1e-9 and half <= 0.05 * value


def test_with_no_sites_parking_and_lateness_match_the_gamma(shared):
    scenario = load(shared / "cases/kanto-100", {"sim.days": 1000})
    minutes, buffer = scenario.trips.table[["drive_min", "buffer_min"]].to_numpy().T
    measures, hours = simulate(scenario).measures, street_minutes(minutes, buffer).sum() / 60
    assert hours == pytest.approx(16.2, abs=0.05)
    assert agrees(measures["on_street_hours"], hours)
    assert agrees(measures["late_share"], gamma_delay(minutes).sf(buffer).mean())


@pytest.mark.parametrize(("bays", "erlangs"), [(1, 0.5), (3, 2.5), (8, 8)])
def test_refusals_at_one_site_follow_erlang_b(bays, erlangs):
    departures = np.random.default_rng(bays).exponential(15 / erlangs, 30_000).cumsum()
    sites = [{"node": "B", "capacity": bays, "existing": True}]
    outcome = simulate(line([5, 5], [("A", "C", time, 15) for time in departures], sites, NO_DELAY))
    terms = [erlangs**busy / factorial(busy) for busy in range(bays + 1)]
    assert outcome.measures["refusal_rate"].mean == pytest.approx(terms[-1] / sum(terms), abs=0.012)


@pytest.mark.slow
@pytest.mark.long
def test_intervals_cover_the_true_values_about_95_times_in_100():
    sites = [{"node": "B", "rest_min": 2}]
    scenario = line(
        [30, 30],
        [("A", "C", 20 * n, 15) for n in range(10)],
        sites,
        MILD | {"sim.drivers": "rigid"},
    )
    plan = solve(line([30, 30], [("A", "C", 20 * n, 2) for n in range(10)], sites))
    before, after = street_minutes(60, 15) / 6, street_minutes(60, 13) / 6
    covered = np.zeros(2)
    for seed in range(200):
        days = scenario.with_settings({"sim.seed": seed, "sim.days": 12})
        baseline = simulate(days)
        estimates = baseline.measures["on_street_hours"], simulate(days, plan).reduction(baseline)
        covered += [
            e.low <= true <= e.high
            for e, true in zip(estimates, (before, 1 - after / before), strict=True)
        ]
    assert covered / 200 == pytest.approx([0.95, 0.95], abs=0.04)


def lognormal_delays(rng, legs):
    return legs["minutes"] * rng.lognormal(-2.5, 1, len(legs)) * np.where(legs["from"] == "C", 2, 1)


@pytest.mark.parametrize(
    ("settings", "delays"),
    [
        ({}, None),
        ({"sim.slow_day_share": 0.2}, None),
        ({"sim.incidents_per_day": 20}, None),
        ({"sim.congestion": [0, 0.5, 1] * 8}, None),
        ({"sim.late_start_min": 10}, None),
        ({"sim.incidents_per_day": 10}, lognormal_delays),
    ],
)
def test_the_reserve_makes_drivers_on_time_as_often_as_asked(settings, delays):
    # With a rest this long, each driver leaves at the last moment that the reserve allows.
    trips = [("A", "D", 97 * n, 400) for n in range(40)]
    settings = settings | {
        "sites.rest_min": 400,
        "sites.capacity": 40,
        "sim.days": 400,
        "sim.on_time": 0.9,
    }
    scenario = line([10, 30, 30], trips, [{"node": "B", "existing": True}], settings)
    assert simulate(scenario, delays=delays).measures["late_share"].mean == pytest.approx(
        0.1, abs=0.012
    )


def test_congestion_slows_a_truck_for_just_the_hours_that_it_drives_in():
    scenario = line(
        [60], [("A", "B", 30, 60)], None, NO_DELAY | {"sim.congestion": [0, 0.5] + [0] * 22}
    )
    assert event_log(scenario).set_index("event")["time_min"]["arrive"] == pytest.approx(
        30 + 30 + 45
    )


def test_late_departures_take_their_mean_from_the_buffer():
    scenario = line(
        [60],
        [("A", "B", 0, 600)] * 50,
        None,
        NO_DELAY | {"sim.late_start_min": 12, "sim.days": 100},
    )
    assert agrees(simulate(scenario).measures["on_street_hours"], 50 * (600 - 12) / 60)


def test_a_slow_day_hits_all_trucks_of_a_route_together():
    settings = NO_DELAY | {"sim.slow_day_share": 0.3, "sim.slow_day_delay": 0.5, "sim.days": 600}
    late = simulate(line([60], [("A", "B", 0, 15), ("A", "B", 300, 15)], None, settings)).days[
        "late_share"
    ]
    assert set(late) == {0, 1}
    assert late.mean() == pytest.approx(0.3, abs=0.05)


def test_incidents_hold_trucks_and_release_them_in_a_bunch():
    settings = NO_DELAY | {"sim.incidents_per_day": 4, "sim.incident_sd_min": 0, "sim.days": 600}
    scenario = line([10], [("A", "B", 5 * n, 0) for n in range(288)], None, settings)
    # One direction has 2 incidents a day. Each holds 35 / 5 trucks, for 17.5 minutes on average.
    assert simulate(scenario).measures["late_hours"].mean == pytest.approx(
        2 * 7 * 17.5 / 60, rel=0.1
    )
    arrivals = [
        event_log(scenario, day=day).query("event == 'arrive'")["time_min"] for day in range(3)
    ]
    assert max(times.value_counts().max() for times in arrivals) >= 7


def test_a_run_goes_on_until_its_interval_is_as_narrow_as_asked():
    scenario = line(
        [60], [("A", "B", 0, 15)] * 10, None, {"sim.days": 10, "sim.precision_hours": 0.02}
    )
    outcome = simulate(scenario)
    hours = outcome.measures["on_street_hours"]
    assert 0.015 < hours.high - hours.mean <= 0.02
    assert outcome.days[:10].equals(
        simulate(scenario.with_settings({"sim.precision_hours": None})).days
    )


@pytest.mark.parametrize(
    "wrong", [lambda rng, legs: [1], lambda rng, legs: legs["minutes"] * np.nan]
)
def test_a_delay_model_that_returns_nonsense_gets_a_clear_error(wrong):
    with pytest.raises(InputError, match="The delay model returned"):
        simulate(line([5, 5], [("A", "C", 0, 15)]), delays=wrong)


@pytest.mark.parametrize("site", ["A~B#1", "A~B#4", "B2"])
@pytest.mark.parametrize("delays", [None, lognormal_delays])
def test_the_reserve_covers_an_incident_on_the_link_that_a_site_stands_on(site, delays):
    graph = nx.Graph([("A", "B", {"minutes": 100, "km": 100}), ("B", "C", {"minutes": 5, "km": 5})])
    sites = pd.DataFrame({"id": ["B1", "B2"], "node": "B"})
    settings = {"sites.every_km": 20, "sites.rest_min": 400, "sites.capacity": 40}
    settings |= {"sim.incidents_per_day": 16, "sim.days": 200}
    trips = trip_table([("A", "C", 97 * n, 400) for n in range(30)])
    scenario = build(graph, trips, sites, settings)
    table = scenario.sites.table
    # B1 is open too, where it is a twin of B2: no truck meets an incident twice at one node.
    table = table[table["site"].isin([site, site.replace("B2", "B1")])]
    plan = solve(scenario)
    plan = replace(plan, sites=table, rests=plan.rests[:0])
    late = simulate(scenario, plan, delays=delays).measures["late_share"].mean
    assert late == pytest.approx(0.05, abs=0.012)


def test_the_truck_that_the_manual_works_by_hand():
    scenario = line([30, 30], [("A", "C", 0, 30)], [{"node": "B", "existing": True}])
    logs = (event_log(scenario, day=day).set_index("event")["time_min"] for day in range(40))
    cut_short = [log["resume"] for log in logs if "rest" in log and log["rest"] > 33]
    reserve = stats.gamma(30 * 0.1**2 / 0.7, scale=0.7 / 0.1).ppf(0.95)
    assert reserve == pytest.approx(12.2, abs=0.05)
    assert cut_short and cut_short == pytest.approx([90 - 30 - reserve] * len(cut_short), abs=0.001)
