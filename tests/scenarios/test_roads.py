"""The roads that a truck may drive, where trips and sites join them, and misreads that show."""

import random
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from files import geojson, network_of, said, written

from restarea.optimize import check_plan, solve
from restarea.scenarios import InputError, build

M = 1 / 111_000  # about a metre, in degrees at the equator


def osm(nodes, *ways, more=""):
    """Nodes are by id, as lon, lat and perhaps tags. A way is its nodes and its tags."""

    def tagged(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    parts = [
        f'<node id="{n}" lon="{lon:.7f}" lat="{lat:.7f}">{tagged(dict(*tags))}</node>'
        for n, (lon, lat, *tags) in nodes.items()
    ]
    for number, (refs, tags) in enumerate(ways, 1):
        parts += [
            f'<way id="{number}">',
            *(f'<nd ref="{n}"/>' for n in refs),
            tagged(tags),
            "</way>",
        ]
    return f'<osm version="0.6">{"".join(parts)}{more}</osm>'


def driven(folder, files, trips, header="origin,destination", **keys):
    table = f"{header},depart_min,buffer_min\n" + "".join(f"{row},0,15\n" for row in trips)
    return written(
        folder,
        files | {"t.csv": table},
        {"network.links": next(iter(files)), "trips.file": "t.csv"} | keys,
    )


def routes(scenario):
    return scenario.trips.table["route"].tolist()


TRUNK, MOTORWAY, RAMP = (
    {"highway": "trunk"},
    {"highway": "motorway"},
    {"highway": "motorway_link", "oneway": "yes"},
)
POINTS = "o_lon,o_lat,d_lon,d_lat"


@pytest.mark.parametrize("format", ["osm", "geojson"])
@pytest.mark.parametrize(
    ("tags", "out", "back"),
    [
        ({}, True, True),
        ({"vehicle": "private"}, False, False),
        ({"motor_vehicle": "no", "hgv": "designated"}, True, True),
        ({"hgv:backward": "no"}, True, False),
        ({"hgv": "destination"}, False, False),
        ({"maxweight": "20 st"}, False, False),
        ({"maxweight": "80000 lbs"}, True, True),
        ({"maxweightrating:hgv": "12"}, False, False),
        ({"maxheight": "11'6&quot;"}, False, False),
        ({"maxheight": "default", "maxlength": "18.75"}, True, True),
        ({"oneway": "yes", "oneway:hgv": "no"}, True, True),
        ({"oneway": "reversible"}, False, False),
        ({"junction": "roundabout"}, True, False),
    ],
)
def test_tags_decide_whether_a_truck_takes_the_direct_road(tmp_path, format, tags, out, back):
    nodes, ways = (
        {1: (0, 0), 2: (0.3, 0), 3: (0.15, 0.1)},
        [([1, 2], TRUNK | tags), ([1, 3], TRUNK), ([3, 2], TRUNK)],
    )
    lines = [
        ([nodes[n] for n in refs], {k: v.replace("&quot;", '"') for k, v in own.items()})
        for refs, own in ways
    ]
    content = osm(nodes, *ways) if format == "osm" else geojson(*lines)
    found = driven(tmp_path, {f"l.{format}": content}, ["0,0,0.3,0", "0.3,0,0,0"], POINTS)
    assert [route.count(" ") == 1 for route in routes(found)] == [out, back]


def test_a_local_road_serves_those_who_have_no_other_way_and_a_bollard_nobody(tmp_path):
    nodes = {
        1: (0, 0),
        2: (0.1, 0),
        3: (0.2, 0),
        4: (0.3, 0),
        5: (0.4, 0, {"barrier": "bollard"}),
        6: (0.5, 0),
        7: (0.6, 0),
    }
    content = osm(
        nodes, ([1, 2], TRUNK), ([2, 3], TRUNK | {"access": "delivery"}), ([3, 4, 5, 6, 7], TRUNK)
    )
    scenario = driven(tmp_path, {"l.osm": content}, ["1,3", "1,7"])
    assert routes(scenario) == ["1 2 3", ""]
    assert scenario.trips.table["drive_min"][0] == pytest.approx(22.264 / 80 * 60, rel=1e-4)


@pytest.mark.parametrize(
    ("tags", "keys", "kmh"),
    [
        ({"maxspeed": "70 mph"}, {}, 90),
        ({"maxspeed": "70 mph"}, {"max_speed_kmh": 105}, 105),
        ({"maxspeed": "75 mph", "maxspeed:hgv": "65 mph"}, {}, 104.6),
        ({"maxspeed": "FR:urban"}, {}, 50),
        ({"maxspeed": "100;70"}, {}, 70),
    ],
)
def test_a_truck_drives_at_its_own_speed(tmp_path, tags, keys, kmh):
    network = network_of(
        tmp_path, {"l.osm": osm({1: (0, 0), 2: (1, 0)}, ([1, 2], TRUNK | tags))}, **keys
    ).network
    assert 60 * network.km[0] / network.minutes[0, 0] == pytest.approx(kmh, abs=0.1)


def test_a_rest_area_of_several_outlines_counts_once_with_its_truck_bays(tmp_path):
    corners = {11: (0.1, 30 * M), 12: (0.103, 30 * M), 13: (0.103, 200 * M), 14: (0.1, 200 * M)}
    park = {"amenity": "parking"}
    nodes = (
        {1: (0, 0), 2: (0.3, 0)}
        | corners
        | {
            21: (0.101, 90 * M, {"highway": "services", "name": "Oak"}),
            22: (0.1012, 60 * M, park | {"access": "no", "hgv": "yes", "capacity": "31"}),
            23: (0.102, 60 * M, park | {"capacity": "200", "capacity:hgv": "6"}),
            24: (0.102, 150 * M, park | {"capacity": "90"}),
            25: (0.104, 60 * M, park | {"capacity:hgv": "50"}),
            31: (0.2, 50 * M, {"highway": "rest_area", "capacity:hgv": "no"}),
        }
    )
    members = "".join(f'<member type="way" ref="{way}" role="outer"/>' for way in (2, 3))
    relation = f'<relation id="9">{members}<tag k="highway" v="services"/></relation>'
    content = osm(nodes, ([1, 2], TRUNK), ([11, 12, 13], {}), ([13, 14, 11], {}), more=relation)
    sites = network_of(tmp_path, {"l.osm": content}).sites.table.query("existing")
    assert sites[["site", "name", "capacity"]].values.tolist() == [["relation/9", "Oak", 37]]


def dual_carriageway(more_nodes=(), *more_ways):
    """East from 1 to 4, west 40 m north of that from 5 to 8, and a turn at each end."""
    nodes = {n + 1: (0.1 * n, 0) for n in range(4)} | {8 - n: (0.1 * n, 40 * M) for n in range(4)}
    ways = [(pair, MOTORWAY) for pair in pairwise([1, 2, 3, 4, 5, 6, 7, 8, 1])]
    return {"l.osm": osm(nodes | dict(more_nodes), *ways, *more_ways)}


def test_a_trip_starts_on_the_carriageway_that_spares_it_a_turn(tmp_path):
    trips = [
        f"0.1,{60 * M},0.2,{60 * M}",
        f"0.2,{-20 * M},0.1,{-20 * M}",
        f"0.1,{40 * M},0.2,{40 * M}",
    ]
    assert routes(driven(tmp_path, dual_carriageway(), trips, POINTS)) == [
        "2 3",
        "6 7",
        "7 8 1 2 3 4 5 6",
    ]


def test_a_trip_passes_over_a_detached_piece(tmp_path):
    files = dual_carriageway({21: (0, -900 * M), 22: (0.002, -900 * M)}, ([21, 22], TRUNK))
    scenario = driven(tmp_path, files, [f"0,{-910 * M},0.2,0"], POINTS)
    assert routes(scenario) == ["1 2 3"]
    assert "do not connect" in said(scenario)


@pytest.mark.parametrize(
    ("north_m", "direction", "served"),
    [
        (-150, "", ["T1"]),
        (100, "", ["T2"]),
        (100, "EB", ["T1"]),
        (25, "", ["T1", "T2"]),
        (-150, "both", ["T1", "T2"]),
        (200, "", ["T2"]),
    ],
)
def test_a_site_joins_the_carriageways_that_make_it_usable(tmp_path, north_m, direction, served):
    """A slip road that rejoins lies to the south, and a detached track to the north."""
    nodes = {21: (0.12, -120 * M), 22: (0.18, -120 * M)}
    nodes |= {31: (0.149, 210 * M), 32: (0.151, 210 * M)}
    files = dual_carriageway(
        nodes, ([2, 21], RAMP), ([21, 22], RAMP), ([22, 3], RAMP), ([31, 32], TRUNK)
    )
    files["s.csv"] = f"lon,lat,direction\n0.15,{north_m * M},{direction}"
    scenario = driven(tmp_path, files, ["1,4", "5,8"], **{"sites.file": "s.csv"})
    plan = solve(scenario)
    assert (plan.rests["trip"].tolist(), check_plan(scenario, plan)) == (served, [])


def test_a_truck_that_passes_both_sides_of_a_site_rests_there_once(tmp_path):
    files = dual_carriageway() | {"s.csv": f"lon,lat,rest_min\n0.15,{20 * M},10"}
    assert solve(driven(tmp_path, files, ["1,8"], **{"sites.file": "s.csv"})).unserved[
        "trip"
    ].tolist() == ["T1"]


@pytest.mark.parametrize("seed", range(25))
def test_no_shortest_route_runs_further_than_the_spacing_without_a_candidate(seed):
    rng = random.Random(seed)
    graph = nx.random_labeled_tree(25, seed=seed)
    graph.add_edges_from(rng.sample(range(25), 2) for _ in range(seed % 6))
    nx.set_edge_attributes(
        graph, {edge: rng.choice([1, 4, 9, 17, 45]) * rng.random() for edge in graph.edges}, "km"
    )
    settings = {
        "trips.random": 200,
        "trips.buffer_min": 0,
        "sites.every_km": 20,
        "sites.at_nodes": False,
    }
    scenario = build(
        graph, settings=settings | {"network.speed_kmh": 60, "sites.one_side": seed % 2 == 1}
    )
    legs = scenario.legs
    for first, after in pairwise(legs.starts):
        km = legs.clock[first:after] / 60_000
        assert np.diff([0, *km[legs.site[first:after] >= 0], km[-1]]).max() <= 20.001
    assert len(scenario.sites) < (1 + seed % 2) * (graph.size("km") / 7 + 3)


def test_centroids_are_passed_by_no_route_and_have_no_site_near(tmp_path):
    files = {
        "l.csv": "from,to,km,link_type\nA,B,90,road\nZ,A,40,Centroid connector\nZ,B,40,connector",
        "n.csv": "id,taz\nA,\nB,\nZ,7",
        "s.csv": "node\nZ",
    }
    keys = {"network.nodes": "n.csv", "sites": {"file": "s.csv", "every_km": 30, "at_nodes": True}}
    scenario = driven(tmp_path, files, ["A,B", "Z,B"], **keys)
    assert (routes(scenario), scenario.sites.ids) == (["A B", "Z B"], ("A", "B", "A~B#1", "A~B#2"))
    assert "1 site at a zone's centroid" in scenario.warnings[0]


def test_the_names_of_ends_are_ids_only_if_each_is_one_place(tmp_path):
    def ids(*names):
        lines = [([[at, 0], [at + 1, 0]], {"from": a, "to": b}) for at, (a, b) in enumerate(names)]
        return network_of(tmp_path, {"l.geojson": geojson(*lines)}).network.ids

    assert ids((9, 5), (5, 7), (7, 2)) == ("9", "5", "7", "2")
    assert ids(("Ash", "Elm"), ("Elm", "Oak"), ("Oak", "Ash")) == ("1", "2", "3", "4")
    assert ids((1, 99), (101, 199), (201, 299)) == ("1", "2", "3", "4")


def test_lines_that_run_together_meet_where_they_join_and_part(tmp_path):
    shared = [[1, 0], [2, 0], [3, 0]]
    lines = geojson([[0, 1], *shared, [4, 1]], [[0, -1], *shared, [4, -1]])
    scenario = driven(tmp_path, {"l.geojson": lines}, ["0,1,4,-1"], POINTS)
    assert (len(scenario.network.ids), routes(scenario)[0].count(" ")) == (6, 3)


@pytest.mark.parametrize(
    ("files", "trips", "warning"),
    [
        (
            {"l.csv": "from,to,minutes\nA,B,5\nC,D,5"},
            ["A,B", "A,D"],
            "1 of its 2 trips have no route. The network is in 2 pieces",
        ),
        ({"l.csv": "from,to,minutes,oneway\nA,B,5,1"}, ["B,A"], "One-way links"),
        (
            {"l.csv": "from,to\nA,B\nB,C", "n.csv": "id,lon,lat\nA,0,0\nB,1,0\nC,0,0.1"},
            ["A,C"],
            "straight line",
        ),
        (
            {"l.csv": "from,to,km\nA,B,12", "n.csv": "id,x,y\nA,0,0\nB,12,0"},
            ["A,B"],
            "has no coordinates",
        ),
        ({"l.csv": "from,to,minutes\nA,B,0.2"}, ["A,B"], "usual trip would be 12 seconds"),
    ],
)
def test_what_is_odd_but_has_one_reading_gets_a_warning(tmp_path, files, trips, warning):
    scenario = driven(
        tmp_path, files, trips, **({"network.nodes": "n.csv"} if "n.csv" in files else {})
    )
    assert warning in " ".join(scenario.warnings)


def test_what_would_be_mostly_nonsense_is_refused(tmp_path):
    with pytest.raises(InputError, match="9 of its 12 trips have no route"):
        driven(tmp_path, {"l.csv": "from,to,minutes\nA,B,5\nC,D,5"}, ["A,B"] * 3 + ["A,D"] * 9)
    with pytest.raises(InputError, match=r"80,000\.0 km/h"):
        driven(tmp_path, {"l.csv": "from,to,km,speed\nA,B,5,80000"}, ["A,B"])


def test_a_ferry_serves_those_who_have_no_other_way(tmp_path):
    nodes = {1: (0, 0), 2: (0.1, 0), 3: (0.2, 0), 4: (0.3, 0), 5: (0.15, 0.5)}
    ways = [([1, 2], TRUNK), ([2, 3], {"route": "ferry"}), ([3, 4], TRUNK)]
    across = driven(tmp_path, {"l.osm": osm(nodes, *ways)}, ["1,4"])
    assert across.trips.drive_min[0] == pytest.approx(11.132 * 60 * (2 / 80 + 1 / 20), rel=1e-4)
    by_land = osm(nodes, *ways, ([2, 5], TRUNK), ([5, 3], TRUNK))
    assert routes(driven(tmp_path, {"l.osm": by_land}, ["1,4"])) == ["1 2 5 3 4"]
