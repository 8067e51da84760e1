"""Zones, candidates and unlisted stops lie along the roads, wherever the map has its nodes."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from files import written
from pytest import approx
from small import NO_DELAY

from restarea.optimize import check_plan, solve
from restarea.scenarios import InputError
from restarea.sim import event_log, simulate

DRAWINGS = [[], [50], [3, 17, 18, 61.5, 99]]  # the km of the nodes between A and Z


def road(folder, between, settings, trucks=100, files=None):
    """100 km at 60 km/h, with this count each way on every link."""
    names, km = ["A", *(f"n{at}" for at in between), "Z"], [0, *between, 100]
    links = pd.DataFrame(pairwise(names), columns=["from", "to"])
    links = links.assign(length_km=np.diff(km), minutes=np.diff(km), trucks_each_way=trucks)
    keys = {"network.links": "l.csv", "trips.counts": "l.csv", "trips.mean_trip_km": 50}
    return written(folder, {"l.csv": links.to_csv(index=False)} | (files or {}), keys | settings)


def km_of_sites(scenario, between):
    sites, km = scenario.sites, np.array([0, *between, 100])
    on_links = km[sites.link] + sites.share * np.diff(km, append=0)[sites.link]
    return np.where(sites.node >= 0, km[sites.node], on_links).tolist()


@pytest.mark.parametrize("between", DRAWINGS)
def test_trips_run_between_zones_25_km_apart_and_carry_the_counts(tmp_path, between):
    scenario = road(tmp_path, between, {})
    trips, volumes = scenario.trips, scenario.demand
    assert sorted(set(trips.drive_min.round(6))) == [25, 50, 75, 100]
    assert volumes.routes.minutes(scenario.network) @ volumes.expected == approx(20_000, rel=0.01)
    assert scenario.drive.tolist() == approx(60_000 * trips.drive_min, abs=1)
    table = trips.table
    assert (table["route"].str.split().str[0] == table["origin"]).all()


def test_the_volumes_are_the_same_however_the_road_is_drawn(tmp_path):
    keys = {"network.gateways": ["A"], "trips.mean_trip_km": 120}
    few, *others = (np.sort(road(tmp_path, each, keys).demand.expected) for each in DRAWINGS)
    assert all(other == approx(few, rel=1e-3) for other in others)


def test_a_trip_that_ends_short_of_a_gateway_is_due_there(tmp_path):
    trips = road(tmp_path, [], {"network.gateways": ["A", "Z"], "trips.mean_trip_km": 200}).trips
    assert set(trips.drive_min[trips.enters & trips.leaves]) == {100}
    assert set(trips.drive_min[trips.enters & ~trips.leaves]) == {25, 50, 75}
    assert (trips.buffer_min > 0).tolist() == (~trips.leaves).tolist()


def test_trips_begin_where_the_counts_step_up(tmp_path):
    fit = road(tmp_path, [37], {}, trucks=[100, 400]).count_fit
    assert fit.links["modelled"].tolist() == approx([100, 100, 400, 400], rel=0.01)


def test_the_users_zones_come_first(tmp_path):
    files = {
        "n.csv": "id,lon,lat\nA,0,0\nn30,0.27,0\nZ,0.9,0\n",
        "z.csv": "zone,lon,lat\nwest,0,0\ntown,0.27,0\neast,0.9,0\n",
    }
    keys = {"network.nodes": "n.csv", "network.zones": "z.csv", "trips.mean_trip_km": 70}
    assert set(road(tmp_path, [30], keys, files=files).trips.drive_min) == {30, 70, 100}


@pytest.mark.parametrize("between", DRAWINGS)
@pytest.mark.parametrize("timing", ["clock", "paper"])
def test_candidates_cut_the_road_equally_and_a_plan_for_zones_is_valid(tmp_path, between, timing):
    keys = {"sites.every_km": 35, "plan.timing": timing, "network.step_min": 1}
    scenario = road(tmp_path, between, keys, trucks=4)
    assert scenario.sites.ids == ("A~Z#1", "A~Z#2")
    assert km_of_sites(scenario, between) == approx([100 / 3, 200 / 3])
    plan = solve(scenario)
    assert len(plan.rests) and check_plan(scenario, plan) == []


def test_unlisted_stops_stay_where_they_are(tmp_path):
    keys = {"sites.unlisted_bays_per_km": 2, "sites.at_nodes": False}
    few, *others = (km_of_sites(road(tmp_path, each, keys), each) for each in DRAWINGS)
    assert np.diff(few) == approx([25] * 3)
    assert all(other == approx(few) for other in others)


def test_a_node_that_is_passed_costs_no_leg_but_is_in_the_log(tmp_path):
    files = {"t.csv": "origin,destination,depart_min,buffer_min\nA,Z,0,0\n"}
    keys = {"trips.counts": None, "trips.mean_trip_km": None, "trips.file": "t.csv"}
    scenario = road(tmp_path, [3, 17], keys | NO_DELAY | {"sites.at_nodes": False}, files=files)
    assert len(scenario.legs.clock) == 1
    log = event_log(scenario, trips=["T1"], passes=True)
    assert log.query("event == 'pass'")[["node", "time_min"]].values.tolist() == [
        ["n3", 3],
        ["n17", 17],
    ]
    seen = []
    simulate(scenario, delays=lambda _, legs: seen.append(legs) or np.zeros(len(legs)))
    assert seen[0]["to"].tolist() == ["n3", "n17", "Z"]


def test_many_noisy_counts_are_met_as_well_as_their_mean_would_meet_them(tmp_path):
    trucks = np.random.default_rng(1).uniform(90, 110, 1000).round()
    fit = road(tmp_path, (np.arange(1, 1000) / 10).tolist(), {}, trucks).count_fit
    assert fit.rmse_share <= 1.05 * trucks.std() / trucks.mean()


def test_a_fit_that_does_not_converge_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("restarea.scenarios.counts.entropy._MOST_STEPS", 1)
    with pytest.raises(InputError, match="does not converge"):
        road(tmp_path, [37], {}, trucks=[100, 400])


def test_the_mean_length_cannot_inflate_trips_that_pass_no_count(tmp_path):
    """The counts need many short trips. Only the separate road C–D has long ones to spare."""
    keys = {"network": {"links": "l.csv", "gateways": ["C", "D"]}, "trips.counts": "c.csv"}

    def uncounted(ends, middle):
        files = {
            "l.csv": "from,to,length_km\nA,m,10\nm,n,10\nn,B,10\nC,D,20\n",
            "c.csv": f"from,to,trucks_each_way\nA,m,{ends}\nm,n,{middle}\nn,B,{ends}\n",
        }
        od = written(tmp_path, files, keys | {"trips.mean_trip_km": 30}).count_fit.od
        return od.query("origin == 'C'")["volume"].sum()

    assert uncounted(100, 2800) == approx(uncounted(900, 2000), rel=0.01)  # as many in all
