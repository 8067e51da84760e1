"""Every published network, unmodified, to a checked plan."""

import json
import re
import subprocess
import sys
import xml.etree.ElementTree as ET
from itertools import pairwise
from pathlib import Path

import networkx as nx
import pandas as pd
import pyogrio
import pytest
import shapely
from files import geojson, written
from pyproj import Geod

from restarea.optimize import check_plan, solve
from restarea.scenarios import load

RECIPES = Path(__file__).parent / "recipes"

# Nodes, links between distinct pairs of them, and km (or minutes, where there are no lengths).
SIZES = {
    "arterials": (220, 340, 408.2),
    "berman": (25, 43, 198),
    "de": (419, 545, 14_119),
    "japan": (2631, 2672, 12_943),
    "kanto": (346, 371, 1496),
    "lima": (2232, 3224, 1859),
    "massachusetts": (74, 129, 1771),
    "sioux-falls": (24, 38, 157),
    "streets": (220, 293, 31.83),
    "uk": (159, 188, 5467),
}
EXTRACTS = {
    "bautzen": "bautzen.osm",
    "bayreuth": "north-bayreuth.osm.gz",
    "zurich": "zrh-center-bigroads.osm.pbf",
}
TRUE_QUIRKS = "it states no truck bays"


@pytest.mark.parametrize("recipe", sorted(path.stem for path in RECIPES.iterdir()))
def test_a_short_scenario_takes_each_network_to_a_checked_plan(shared, recipe):
    path = RECIPES / f"{recipe}.toml"
    assert len(path.read_text().splitlines()) <= 20
    scenario = load(path)
    network = scenario.network
    if recipe not in EXTRACTS:
        total = network.minutes[:, 0].sum() if recipe == "berman" else network.km.sum()
        assert (len(network.ids), len(network.ends)) == SIZES[recipe][:2]
        assert total == pytest.approx(SIZES[recipe][2], rel=0.002)
    assert [text for text in scenario.warnings if not re.search(TRUE_QUIRKS, text)] == []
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
    network = load(RECIPES / "lima.toml", {"network.length_unit": None}).network
    assert network.km.sum() == pytest.approx(SIZES["lima"][2], rel=0.002)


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


def roads_by_gdal(path):
    """The open main roads as a graph of vertices, from another reader's lines and tags."""
    gzipped = "/vsigzip/" * (path.suffix == ".gz")
    about, _, lines, values = pyogrio.raw.read(f"{gzipped}{path}", "lines")
    fields, graph, earth = (
        dict(zip(about["fields"], values, strict=True)),
        nx.DiGraph(),
        Geod(ellps="WGS84"),
    )
    for line, kind, tags in zip(lines, fields["highway"], fields["other_tags"], strict=True):
        tags = dict(re.findall(r'"(.*?)"=>"(.*?)"', tags or ""))
        closed = tags.get("hgv", tags.get("motor_vehicle", tags.get("access"))) in ("no", "private")
        if (
            closed
            or re.fullmatch("[123]", tags.get("maxheight", ""))
            or not re.fullmatch("(motorway|trunk|primary)(_link)?", kind or "")
        ):
            continue
        implied = kind == "motorway" or tags.get("junction") == "roundabout"
        way = tags.get("oneway", "yes" if implied else "no")
        for a, b in pairwise(map(tuple, shapely.get_coordinates(shapely.from_wkb(line)).round(7))):
            arcs = [(a, b)] * (way != "-1") + [(b, a)] * (way != "yes")
            graph.add_edges_from(arcs, km=earth.inv(*a, *b)[2] / 1000)
    return graph


@pytest.mark.parametrize("recipe", EXTRACTS)
def test_an_extract_has_the_distances_that_gdal_and_networkx_find(shared, recipe):
    theirs = roads_by_gdal(shared / "data/osm" / EXTRACTS[recipe])
    network = load(RECIPES / f"{recipe}.toml").network
    spots = list(map(tuple, network.lonlat.round(7)))
    ours = nx.DiGraph()
    ours.add_nodes_from(spots)
    for (tail, head), arc in network.arc_between.items():
        ours.add_edge(spots[tail], spots[head], km=network.km[arc // 2])
    assert network.km.sum() == pytest.approx(theirs.to_undirected().size("km"), rel=0.01)
    for start in spots[:: len(spots) // 15]:
        found, right = (
            nx.single_source_dijkstra_path_length(g, start, weight="km") for g in (ours, theirs)
        )
        assert found == pytest.approx(
            {spot: right[spot] for spot in spots if spot in right}, abs=0.02
        )
    assert (60 * network.km / network.minutes[:, 0]).max() <= 90.001


@pytest.mark.parametrize(
    ("folder", "count"),
    [("inputs", 65), ("agency-files", 40), ("count-files", 14), ("trip-files", 10)],
)
def test_the_shared_cases_are_all_read_rightly(shared, folder, count):
    command = [
        sys.executable,
        shared / "cases/inputs/check.py",
        "--strict",
        shared / "cases" / folder,
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, f"{count} of {count} right\n")
