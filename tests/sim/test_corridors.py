"""The shortage by corridor, against cases worked out by hand."""

import json

import networkx as nx
import pandas as pd
import pytest
from pytest import approx
from small import NO_DELAY, line, trip_table

from restarea.scenarios import build, load
from restarea.sim import simulate

EU = NO_DELAY | {"rules.preset": "eu"}
FIGURES = ["bays", "peak_demand", "deficit", "unauthorised_hours"]


def shortage(scenario):
    """Today's figures by corridor, where there are any."""
    table = simulate(scenario).corridors
    rows = zip(table["from"] + table["to"], table[FIGURES].round(6).values.tolist(), strict=True)
    return {name: figures for name, figures in rows if any(figures)}


def site(node, bays, **more):
    return {"node": node, "capacity": bays, "existing": True, **more}


def test_shoulder_hours_lie_where_they_happen_and_street_hours_on_the_way_in():
    scenario = line([200, 100, 100], [("A", "D", 0, 30)] * 10, settings=EU)
    assert shortage(scenario) == {"BC": [0, 10, 10, 7.5], "CD": [0, 10, 10, 5]}
    places = simulate(scenario).corridors["place"].tolist()  # 533 km make 7 corridors of 76 km
    assert (len(places), places[0], places[-1]) == (7, "A to km 76 of A–B", "km 57 of C–D to D")


def test_a_bay_that_is_freed_can_be_wanted_at_that_moment():
    trips = [("A", "D", depart, 0) for depart in (0, 45, 89, 200)]
    assert shortage(line([200, 100, 100], trips, settings=EU)) == {"BC": [0, 2, 2, 3]}


def test_a_truck_that_is_refused_twice_wants_one_bay_where_it_first_asked():
    """Of five trucks, two rest at B, one at C, and two wait on the street at D."""
    sites = [site("B", 2, rest_min=15), site("C", 1, rest_min=15)]
    scenario = line([60, 60, 60], [("A", "D", 0, 15)] * 5, sites, NO_DELAY)
    assert shortage(scenario) == {"BC": [2, 5, 3, 0], "CD": [1, 0, 0, 0.5]}


def test_a_site_is_shared_by_the_trucks_that_pass_it():
    """Three of four trucks at B go on to C. Nobody passes E, which has two ways out."""
    graph = nx.Graph()
    graph.add_edges_from(["AB", "BC", "BD", "DE", "EF"], minutes=10)
    trips = trip_table([("A", "C", 0, 0)] * 3 + [("C", "D", 0, 0)])
    sites = pd.DataFrame([site("B", 8), site("E", 3)])
    bays = {name: row[0] for name, row in shortage(build(graph, trips, sites, NO_DELAY)).items()}
    assert bays == {"BC": 6, "BF": 2 + 1.5, "FB": 1.5}


def test_hours_beyond_the_bays_lie_at_their_site():
    settings = EU | {"sites.overflow_share": 1}
    scenario = line([260, 5, 100], [("A", "D", 0, 0)] * 4, [site("B", 2)], settings)
    assert shortage(scenario) == {"AD": [2, 4, 2, 1.5]}  # from minute 243 to 304


def test_other_traffic_wants_its_bays_too():
    """It holds three of four bays from 02:00, while a truck that came at 01:50 is still there."""
    taken = " ".join("3" if hour == 2 else "0" for hour in range(24))
    sites = [site("B", 4, rest_min=15, taken=taken)]
    assert shortage(line([110, 60], [("A", "C", 0, 15)], sites, NO_DELAY)) == {"AC": [4, 4, 0, 0]}


def test_a_trip_that_drives_nowhere_waits_on_a_way_in():
    scenario = line([60], [("A", "B", 0, 0), ("A", "A", 0, 30)], settings=NO_DELAY)
    assert shortage(scenario) == {"BA": [0, 1, 1, 0.5]}


@pytest.fixture
def interstate(tmp_path):
    """Two lines of one road from Des Moines to Iowa City, and another road on to Cedar Rapids."""
    points = [-93.61, 41.6], [-92.6, 41.7], [-91.53, 41.66], [-91.66, 42]
    features = [
        {
            "type": "Feature",
            "properties": {"ref": road, "minutes": minutes},
            "geometry": {"type": "LineString", "coordinates": points[at : at + 2]},
        }
        for at, (road, minutes) in enumerate([("I-80", 50), ("I-80", 70), ("I-380", 30)])
    ]
    files = {
        "roads.geojson": json.dumps({"type": "FeatureCollection", "features": features}),
        "od.csv": "origin_lon,origin_lat,destination_lon,destination_lat,volume\n"
        "-93.61,41.6,-91.66,42,100\n",
        "scenario.toml": '[network]\nlinks = "roads.geojson"\n[trips]\nod = "od.csv"\n',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    return simulate(load(tmp_path, NO_DELAY)).corridors


def test_one_road_is_cut_into_equal_corridors_with_the_fhwas_demand(interstate):
    assert interstate["place"].tolist() == [
        "I-80 eastbound, Des Moines to 87 km east of Des Moines",
        "I-80 eastbound, 87 km east of Des Moines to Iowa City",
        "I-380 northbound, Iowa City to Cedar Rapids",
    ]
    # 100 trucks × 1.15 × 2 hours × (0.07 × 5/60 × 0.02 + 0.93 × 0.783 × 0.09)
    west, east, north = interstate["fhwa_demand"]
    assert [west + east, north] == approx([15.1004, 3.7751], abs=1e-4)
