"""Where drivers park, against the closed forms of a choice in proportion to pull."""

from math import exp

import numpy as np
import pytest
from scipy.stats import poisson
from small import NO_DELAY, line
from studies import by_hand

from restarea.sim import event_log, simulate
from restarea.sim.drivers import first_free

TRUCKS, DAYS = 40, 100  # so a share is known to 0.008
NIGHTS = NO_DELAY | {"rules.preset": "us", "rules.nights": True, "sim.days": DAYS}
BREAKS = NO_DELAY | {"rules.preset": "us", "sim.days": DAYS}
BY_PULL = {"sim.by_pull": True}


def road(settings, *sites, speed_kmh=60):
    """Every driver has 100 minutes left, and passes the sites B and C after 50 and 70."""
    behind = {"driven_today_min": 560} if "rules.nights" in settings else {"driven_min": 380}
    sites = [{"node": n, "existing": True} | site for n, site in zip("BC", sites, strict=False)]
    trips = [("A", "D", 600, 0, behind)] * TRUCKS
    return line([50, 20, 100], trips, sites, settings | {"network.speed_kmh": speed_kmh})


def shares(scenario):
    return (simulate(scenario).sites["rests"] / TRUCKS).tolist()


@pytest.mark.parametrize(
    ("settings", "sites", "pulls"),
    [
        (NIGHTS | BY_PULL, [{"capacity": 100}, {"capacity": 300}], [1, 3]),
        (NIGHTS, [{"capacity": 100, "owner": "private"}, {"capacity": 100}], [2, 1]),
        (BREAKS | BY_PULL, [{"capacity": 100}, {"capacity": 900}], [1, 3]),
        (BREAKS, [{"capacity": 100, "owner": "Truck stop"}, {"capacity": 100}], [0.8, 1]),
        (
            NIGHTS | BY_PULL | {"calibration.anchors": [{"site": "B", "night": 3, "short": 9}]},
            [{"capacity": 100}, {"capacity": 100}],
            [3, 1],
        ),
        (NIGHTS, [{"capacity": 100}, {"capacity": 300}], [1, 0]),
        (NIGHTS | {"sim.by_pull": False}, [{"capacity": 50, "owner": "public"}] * 2, [1, 0]),
    ],
)
def test_sites_in_reach_share_the_trucks_by_their_pull(settings, sites, pulls):
    assert shares(road(settings, *sites)) == pytest.approx(np.divide(pulls, sum(pulls)), abs=0.025)


def test_with_no_site_only_those_who_pass_no_unlisted_stop_are_on_the_shoulder():
    """An hour's search covers 60 km, with 75 bays, which is 1.5 stops."""
    scenario = road(NIGHTS | {"sites.unlisted_bays_per_km": 1.25}, {"capacity": 0})
    measures = simulate(scenario).measures
    assert measures["shoulder_nights"].mean / TRUCKS == pytest.approx(exp(-1.5), abs=0.02)
    assert measures["unauthorised_hours"].mean == pytest.approx(
        10 * measures["shoulder_nights"].mean
    )
    assert measures["unlisted_hours"].mean + measures["shoulder_hours"].mean == pytest.approx(400)
    assert {"unlisted", "shoulder"} <= set(event_log(scenario)["event"])
    corridors = simulate(scenario).corridors
    assert corridors["peak_demand"].sum() == pytest.approx(measures["shoulder_nights"].mean)


def test_unlisted_stops_take_their_share_of_a_sites_trucks():
    """The site's pull is 2, and so is that of each of a Poisson number of unlisted stops."""
    scenario = road(NIGHTS | {"sites.unlisted_bays_per_km": 1.25}, {"capacity": 100})
    share = sum(poisson.pmf(stops, 1.5) / (1 + stops) for stops in range(30))
    assert shares(scenario) == pytest.approx([share], abs=0.025)


def test_a_refused_driver_has_only_the_rest_of_the_road_to_search():
    """All pick C, which is full. The 30 minutes after it have 0.75 unlisted stops."""
    anchors = [{"site": "C", "night": 1e6}]
    settings = NIGHTS | {"sites.unlisted_bays_per_km": 1.25, "calibration.anchors": anchors}
    scenario = road(settings, {"capacity": 0}, {"capacity": 1, "taken": 1})
    nights = simulate(scenario).measures["shoulder_nights"].mean
    assert nights / TRUCKS == pytest.approx(exp(-0.75), abs=0.025)


def test_a_constant_below_1_is_the_share_that_parks_at_the_site_itself():
    anchors = [{"owner": "public", "night": 0.9}, {"site": "B", "night": 0.4}]
    outcome = simulate(road(NIGHTS | {"calibration.anchors": anchors}, {"capacity": 100}))
    assert outcome.sites["rests"].item() / TRUCKS == pytest.approx(0.4, abs=0.025)
    assert outcome.measures["unauthorised_hours"].mean == 0


def test_a_new_site_has_the_constant_of_its_kind_and_no_neighbour():
    anchors = [{"owner": "public", "night": 0.25}, {"site": "B", "night": 1}]
    sites = {"capacity": 100}, {"capacity": 100, "existing": False}
    known = road(NIGHTS | BY_PULL | {"calibration.anchors": anchors}, *sites).sites
    assert (known.constants[:, 1].tolist(), known.own_shares[1].tolist()) == ([1, 0.25], [1, 1])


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
    ("column", "cells", "private", "warned"),
    [
        ("Ownership", ["PU", "PR"], [False, True], False),
        ("Facility Type", ["Private rest area", "Welcome Center"], [True, False], False),
        ("is_public", ["no", "yes"], [True, False], False),
        ("private", ["1", ""], [True, False], False),
        ("owner", ["private", "Ann"], [True, False], True),
        ("type", ["A", "B"], None, False),
    ],
)
def test_the_kind_is_read_from_an_inventorys_usual_columns(column, cells, private, warned):
    scenario = road(NIGHTS, *({"capacity": 9, column: cell} for cell in cells))
    assert (scenario.by_pull, scenario.sites.is_private.tolist()) == (
        private is not None,
        private or [False, False],
    )
    assert any('"Ann"' in warning for warning in scenario.warnings) == warned


def test_other_traffic_beyond_the_bays_is_unauthorised_until_bays_are_added():
    """Of 30 trucks at 10 bays, 5 fit beyond them. Nobody else stops."""
    sites = [{"node": "B", "existing": True, "capacity": 10, "max_capacity": 30, "taken": 30}]
    scenario = line([10, 10], [("A", "C", 0, 0)], sites, NIGHTS | {"sites.overflow_share": 0.5})
    today, built = simulate(scenario), simulate(scenario, by_hand(scenario, {"B": 28}))
    assert [each.measures["overflow_hours"].mean for each in (today, built)] == [5 * 24, 2 * 24]
    assert set(today.occupancy["taken"]) == {15}
