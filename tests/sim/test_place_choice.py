"""Where drivers park, against the closed forms of a logit choice."""

from math import exp

import numpy as np
import pytest
from small import NO_DELAY, line
from studies import by_hand

from restarea.optimize import check_plan, read_plan, solve
from restarea.scenarios import InputError
from restarea.sim import event_log, simulate
from restarea.sim.drivers import first_free
from restarea.study import replay, save

TRUCKS, DAYS = 40, 100  # so a share is known to 0.008
NIGHTS = NO_DELAY | {"rules.preset": "us", "rules.nights": True, "sim.days": DAYS}
BREAKS = NO_DELAY | {"rules.preset": "us", "sim.days": DAYS}
LATER = exp(20 / 60)  # the odds for C, where a driver gives up 20 minutes less


def road(settings, *sites):
    """Every driver has 100 minutes left, and passes the sites B and C after 50 and 70."""
    behind = {"driven_today_min": 560} if "rules.nights" in settings else {"driven_min": 380}
    sites = [{"node": n, "existing": True} | site for n, site in zip("BC", sites, strict=False)]
    trips = [("A", "D", 600, 0, behind)] * TRUCKS
    return line([50, 20, 100], trips, sites, settings | {"network.speed_kmh": 60})


def shares(scenario, plan=None):
    return (simulate(scenario, plan).sites["rests"] / TRUCKS).tolist()


@pytest.mark.parametrize(
    ("settings", "sites", "pulls"),
    [
        (NIGHTS, [{"capacity": 100}, {"capacity": 300}], [1, 3 * LATER]),
        (NIGHTS, [{"capacity": 100, "owner": "private"}, {"capacity": 100}], [2, LATER]),
        (BREAKS, [{"capacity": 100}, {"capacity": 900}], [1, 3 * LATER]),
        (BREAKS, [{"capacity": 100, "owner": "Truck stop"}, {"capacity": 100}], [0.8, LATER]),
        (
            NIGHTS | {"calibration.anchors": [{"site": "B", "night": 0.2, "short": 9}]},
            [{"capacity": 100}, {"capacity": 100}],
            [0.2, LATER],
        ),
        (NIGHTS | {"sim.search_min": 45}, [{"capacity": 100}, {"capacity": 100}], [0, 1]),
    ],
)
def test_sites_in_reach_share_the_trucks_by_their_pull(settings, sites, pulls):
    assert shares(road(settings, *sites)) == pytest.approx(np.divide(pulls, sum(pulls)), abs=0.025)


@pytest.mark.parametrize(("pull", "share"), [(1, 1 / 3), (0.0001, 0)])
def test_the_roadside_is_one_of_the_choices(pull, share):
    measures = simulate(road(NIGHTS | {"sim.roadside_pull": pull}, {"capacity": 100})).measures
    assert measures["shoulder_nights"].mean / TRUCKS == pytest.approx(share, abs=0.02)
    assert measures["lost_drive_hours"].mean == pytest.approx(measures["nights"].mean * 50 / 60)


def test_added_bays_add_room_and_no_pull_and_a_new_site_is_typical_of_its_kind():
    sites = {"capacity": 100, "max_capacity": 900}, {"capacity": 45, "existing": False}
    scenario = road(NIGHTS, *sites)
    few, many = (shares(scenario, by_hand(scenario, {"B": bays, "C": 45})) for bays in (100, 900))
    assert few == many == pytest.approx(np.divide([1, LATER], 1 + LATER), abs=0.025)


def test_a_driver_whose_favourite_is_full_counts_as_refused_and_loses_no_time():
    scenario = road(NIGHTS, {"capacity": 50}, {"capacity": 50, "taken": 50, "access_min": 9})
    outcome = simulate(scenario)
    assert outcome.sites["rests"].tolist() == [TRUCKS, 0]
    odds = exp((20 + 4.5) / 60)
    assert outcome.sites["refusals"][1] / TRUCKS == pytest.approx(odds / (1 + odds), abs=0.025)
    assert (outcome.measures["late_share"].mean, outcome.measures["shoulder_hours"].mean) == (0, 0)


def test_room_beyond_the_bays_comes_after_every_bay_and_before_the_roadside():
    settings = NIGHTS | {"sites.overflow_share": 0.5, "sim.days": 3, "sim.roadside_pull": 0}
    measures = simulate(road(settings, {"capacity": 10}, {"capacity": 20})).measures
    assert (measures["overflow_hours"].mean, measures["shoulder_hours"].mean) == (100, 0)


def test_unlisted_stops_fill():
    """The hour before the limit covers 60 km, with two or three stops of 50 bays."""
    trips = [("A", "B", 600, 0, {"driven_today_min": 560})] * 400
    settings = NIGHTS | {"sites.unlisted_bays_per_km": 2, "network.speed_kmh": 60, "sim.days": 2}
    scenario = line([170], trips, None, settings)
    outcome = simulate(scenario)
    assert outcome.measures["unlisted_hours"].mean in (1000, 1500)
    assert outcome.measures["unlisted_hours"].mean + outcome.measures["shoulder_hours"].mean == 4000
    assert {"unlisted", "shoulder"} <= set(event_log(scenario)["event"])
    assert (len(outcome.sites), outcome.corridors["bays"].sum()) == (0, 0)


@pytest.mark.parametrize("density", [0.1, 0.7, 1, 1.9, 5])
def test_unlisted_stops_have_the_stated_bays_for_each_km(density):
    settings = {"sites.unlisted_bays_per_km": density, "network.speed_kmh": 60}
    sites = line([3000, 10, 5000, 4790], [("A", "B", 0, 0)], None, settings).sites
    assert sites.built.sum() / 12_800 == pytest.approx(density, rel=0.03)
    assert len(sites.table) == 5


def test_rests_and_the_scheduler_use_unlisted_stops(tmp_path):
    settings = NO_DELAY | {"sites.unlisted_bays_per_km": 2, "plan.max_sites": 1}
    scenario = line([60, 60], [("A", "C", 0, 30)] * 5, None, settings)
    assert simulate(scenario).measures["on_street_hours"].mean == 0
    plan = solve(scenario)
    assert (len(plan.sites), len(plan.rests), len(plan.unserved)) == (0, 10, 0)
    save(replay(scenario, plan, workers=1), tmp_path)
    assert check_plan(scenario, read_plan(tmp_path, scenario)) == []


def test_the_other_traffic_of_a_calibration_grows_with_the_trips():
    anchors = [{"site": "B", "others": "10 -2" + " 0" * 22}, {"site": "gone", "night": 2}]
    settings = NIGHTS | {"calibration.anchors": anchors, "trips.growth": 0.2}
    scenario = road(settings, {"capacity": 100, "taken": 5})
    assert scenario.sites.taken[0, :3].tolist() == [17, 3, 5]
    assert "1 site that the scenario lacks (gone)" in scenario.warnings[0]


def test_a_users_own_driver_parks_where_the_built_in_one_does():
    anchors = [{"site": "C", "night": 0.5}]
    settings = {"sites.unlisted_bays_per_km": 1, "calibration.anchors": anchors}
    scenario = road(NIGHTS | settings, {"capacity": 5}, {"capacity": 20})
    assert event_log(scenario, driver=lambda offer: first_free(offer)).equals(event_log(scenario))


@pytest.mark.parametrize(
    ("column", "cells", "private", "is_asked"),
    [
        ("Ownership", ["PU", "PR"], [False, True], False),
        ("Facility Type", ["Private rest area", "Welcome Center"], [True, False], False),
        ("is_public", ["no", "yes"], [True, False], False),
        ("private", ["1", ""], [True, False], False),
        ("owner", ["private", "Ann"], [True, False], True),
        ("type", ["A", "B"], None, False),
    ],
)
def test_the_kind_is_read_from_an_inventorys_usual_columns(column, cells, private, is_asked):
    sites = [{"capacity": 9, column: cell} for cell in cells]
    if is_asked:
        with pytest.raises(InputError, match='"Ann"'):
            road(NIGHTS, *sites)
    scenario = road(NIGHTS | ({"sites.owner": "public"} if is_asked else {}), *sites)
    assert scenario.sites.is_private.tolist() == (private or [False, False])


def test_other_traffic_beyond_the_bays_is_unauthorised_until_bays_are_added():
    """Of 30 trucks at 10 bays, 5 fit beyond them. Nobody else stops."""
    sites = [{"node": "B", "existing": True, "capacity": 10, "max_capacity": 30, "taken": 30}]
    scenario = line([10, 10], [("A", "C", 0, 0)], sites, NIGHTS | {"sites.overflow_share": 0.5})
    today, built = simulate(scenario), simulate(scenario, by_hand(scenario, {"B": 28}))
    assert [each.measures["overflow_hours"].mean for each in (today, built)] == [5 * 24, 2 * 24]
    assert set(today.occupancy["taken"]) == {15}


@pytest.mark.parametrize(("minutes", "beyond"), [(1, 2), (31, 10)])
def test_other_traffic_beyond_the_bays_moves_to_new_bays_nearby(minutes, beyond):
    sites = [
        {"node": "B", "existing": True, "capacity": 20, "taken": 30},
        {"node": "C", "capacity": 8},
    ]
    settings = NIGHTS | {"sites.overflow_share": 1, "sim.days": 2}
    scenario = line([10, minutes, 10], [("A", "D", 0, 0)], sites, settings)
    outcome = simulate(scenario, by_hand(scenario, {"B": 20, "C": 8}))
    assert outcome.measures["overflow_hours"].mean == 24 * beyond
    assert set(outcome.occupancy["taken"]) == {20 + beyond, 10 - beyond}
