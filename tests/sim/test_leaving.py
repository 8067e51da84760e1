"""Trucks that leave by a gateway are due nowhere."""

import numpy as np
import pandas as pd
from pytest import approx
from small import NO_DELAY, line

from restarea.sim import Days, Simulator, event_log, simulate, street_left

GATEWAY = {"network.gateways": ["D"]}
SLOW = NO_DELAY | GATEWAY | {"sim.delay_mean": 0.1}


def test_ten_trucks_take_their_break_on_the_shoulder_and_wait_on_no_street():
    settings = NO_DELAY | GATEWAY | {"rules.preset": "eu"}
    scenario = line([200, 100, 100], [("A", "D", 0, 60)] * 10, settings=settings)
    outcome = simulate(scenario)
    assert outcome.measures["on_street_hours"] == (0, 0, 0)
    assert outcome.streets.empty
    hours = outcome.corridors.set_index(["from", "to"])["unauthorised_hours"]
    assert hours[hours > 0].to_dict() == {("B", "C"): 7.5}
    log = event_log(scenario, trips=["T1"])
    assert log[["event", "time_min"]].values.tolist() == [
        ["depart", 0],
        ["shoulder", 270],
        ["resume", 315],
        ["leave", 445],
    ]
    assert log["node"].iloc[-1] == "D"


def test_the_late_share_is_of_the_trucks_that_are_due():
    """All lose a tenth. Of the two that are due at C, one has no buffer for that."""
    trips = [("A", "D", 0, 0)] * 3 + [("A", "C", 0, 0), ("A", "C", 0, 42)]
    scenario = line([60, 60, 60], trips, settings=SLOW)
    outcome, simulator = simulate(scenario), Simulator(scenario)
    means = [
        outcome.measures[name].mean for name in ("late_share", "late_hours", "on_street_hours")
    ]
    assert means == approx([0.5, 0.2, 0.5])
    assert outcome.trips["late_share"].tolist() == approx([np.nan] * 3 + [1, 0], nan_ok=True)
    assert simulator.screen.totals(simulator.layout(None), 1, Days.REPORTED).late_share == [0.5]


def test_a_truck_that_gains_time_neither_rests_nor_waits():
    sites = pd.DataFrame([{"node": "C", "existing": True, "rest_min": 15}])
    settings = NO_DELAY | GATEWAY
    scenario = line([60, 60, 10], [("A", "D", 0, 30)], sites, settings)

    def quicker(rng, legs):
        return -legs["minutes"] / 2

    measures = simulate(scenario, delays=quicker).measures
    assert (measures["rests"].mean, measures["on_street_hours"].mean) == (0, 0)
    simulator = Simulator(scenario, quicker)
    assert simulator.screen.hours(simulator.layout(None), 1) == [0]
    at_c = np.array([0]), np.array([1]), np.array([0])
    assert np.concatenate(street_left(simulator.traffic, *at_c, most_days=3)).tolist() == [0, 0]


def test_where_all_leave_no_wait_or_lateness_is_uncertain():
    measures = simulate(line([60, 60, 60], [("A", "D", 0, 30)], settings=GATEWAY)).measures
    assert {measures[name] for name in ("on_street_hours", "late_share", "late_min")} == {(0, 0, 0)}


def test_a_stop_beyond_a_gateway_is_made_and_not_counted():
    """With a site every 30 minutes, each stub has two. The limit falls 10 minutes inside."""
    sites = [{"node": node, "existing": True, "capacity": 40} for node in "BC"]
    settings = NO_DELAY | {"rules.preset": "eu", "network.gateways": ["A", "D"]}
    scenario = line([20, 30, 10], [("A", "D", 100, 0, {"driven_min": 260})], sites, settings)
    assert not simulate(scenario).days[["rests", "unauthorised_hours"]].to_numpy().any()
    log = event_log(scenario)
    assert log[["event", "time_min"]].values.tolist() == [["depart", 145], ["leave", 205]]


def test_a_limit_just_beyond_the_gateway_fills_the_last_site_inside():
    """The limit falls 5 minutes beyond D, before the first place there."""
    sites = [{"node": node, "existing": True, "capacity": 40} for node in "BC"]
    settings = NO_DELAY | GATEWAY | {"rules.preset": "eu", "sim.search_min": 30}
    scenario = line([20, 30, 10], [("A", "D", 100, 0, {"driven_min": 205})], sites, settings)
    at_b, at_c = simulate(scenario.with_settings({"sim.days": 20})).sites["rests"]
    assert at_b == 0 and at_c > 0.7  # a few drive on, as a break there would cost them another
