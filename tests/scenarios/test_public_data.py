"""Every published network, unmodified, to a checked plan."""

import json
import xml.etree.ElementTree as ET
from pathlib import Path

import pandas as pd
import pytest
from files import geojson, written

from restarea.optimize import check_plan, solve
from restarea.scenarios import load

RECIPES = Path(__file__).parent / "recipes"

# Nodes, links between distinct pairs of them, and km (or minutes, where there are no lengths).
SIZES = {
    "arterials": (220, 340, 408.2),
    "bautzen": (44, 47, 3.9),
    "bayreuth": (160, 165, 37.9),
    "berman": (25, 43, 198),
    "de": (419, 545, 14_119),
    "japan": (2631, 2672, 12_943),
    "kanto": (346, 371, 1496),
    "lima": (2232, 3224, 1859),
    "massachusetts": (74, 129, 1771),
    "sioux-falls": (24, 38, 157),
    "streets": (220, 293, 31.83),
    "uk": (159, 188, 5467),
    "zurich": (590, 617, 132.1),
}


@pytest.mark.parametrize("recipe", sorted(path.stem for path in RECIPES.iterdir()))
def test_a_short_scenario_takes_each_network_to_a_checked_plan(shared, recipe):
    path = RECIPES / f"{recipe}.toml"
    assert len(path.read_text().splitlines()) <= 20
    scenario = load(path)
    network, (nodes, links, length) = scenario.network, SIZES[recipe]
    assert (len(network.ids), len(network.ends)) == (nodes, links)
    total = network.minutes[:, 0].sum() if recipe == "berman" else network.km.sum()
    assert total == pytest.approx(length, rel=0.002)
    plan = solve(scenario)
    assert len(plan.rests) >= 20
    assert check_plan(scenario, plan) == []


def undirected_total(frame, tail, head, length):
    pairs = [frozenset(pair) for pair in zip(frame[tail], frame[head], strict=True)]
    return frame[length].astype(float).groupby(pairs, sort=False).min().sum()


def test_lengths_are_those_that_the_files_state_when_read_another_way(shared):
    data = shared / "data"
    edges = ET.parse(data / "europe-trucks/DE/graph.graphml").findall(".//{*}edge")
    german = pd.DataFrame(
        edge.attrib | {"km": edge.find("{*}data[@key='d2']").text} for edge in edges
    )
    lima = pd.read_csv(data / "gmns-lima/link.csv")
    lines = json.loads((data / "japan-expressways/highway_path.geojson").read_bytes())["features"]
    stated = {
        "de": undirected_total(german, "source", "target", "km"),
        "lima": undirected_total(lima, "from_node_id", "to_node_id", "length") * 0.0003048,
        "japan": sum(line["properties"]["length"] for line in lines),
    }
    assert stated == pytest.approx({name: SIZES[name][2] for name in stated}, rel=0.02)
    in_feet = {"network.columns.length_km": "Length", "network.length_unit": "ft"}
    assert load(RECIPES / "streets.toml", in_feet).network.km.sum() == pytest.approx(
        31.83, rel=0.001
    )


def test_limas_feet_are_noticed(shared):
    warnings = load(RECIPES / "lima.toml", {"network.length_unit": None}).warnings
    assert 'They fit network.length_unit = "ft"' in warnings[0]


def test_kanto_has_its_58_service_and_parking_areas(shared):
    assert len(load(RECIPES / "kanto.toml").sites) == 58


def test_germany_has_569_000_trucks_a_day(shared):
    assert len(load(RECIPES / "de.toml", {"trips.sample_share": 0.01}).trips) == pytest.approx(
        5690, abs=5
    )


def test_the_us_inventory_reads_whole(shared, tmp_path):
    sites = {"file": str(shared / "data/us-truck-parking/Truck_Stop_Parking.csv"), "snap_m": 1e7}
    settings = {"network.links": "us.geojson", "trips.random": 1, "trips.buffer_min": 0}
    settings["sites"] = sites | {"columns": {"capacity": "Number_of", "name": "NHS_Rest_S"}}
    found = written(tmp_path, {"us.geojson": geojson([[-122, 38], [-75, 40]])}, settings).sites
    assert (len(found), found.capacity.sum(), found.names[0]) == (
        1915,
        39_803,
        "Grand Bay Welcome Center",
    )
