import datetime

import networkx as nx
import numpy as np
import openpyxl
import pyogrio
import pytest
import shapely
from files import geojson, network_of, said, written

from restarea.scenarios import InputError, build

DEGREE_KM = 111.319  # along the equator
MERCATOR = [[0, 0], [111_319.49, 0]]


def times(scenario):
    """Minutes for each direction that can be driven."""
    links = scenario.network.links
    both = [*links[["from", "to", "minutes"]].values, *links[["to", "from", "back_minutes"]].values]
    return {a + b: round(minutes, 2) for a, b, minutes in both if minutes == minutes}


@pytest.mark.parametrize("name", ["roads.shp", "roads.gpkg", "roads.geojson"])
def test_lines_in_any_coordinate_system(tmp_path, name):
    line = np.array([shapely.LineString(MERCATOR).wkb], dtype=object)
    pyogrio.raw.write(
        tmp_path / name,
        line,
        [np.array([60])],
        ["speed_kmh"],
        crs="EPSG:3857",
        geometry_type="LineString",
    )
    network = network_of(tmp_path, {}, links=name).network
    assert network.lonlat.ravel() == pytest.approx([0, 0, 1, 0], abs=1e-6)
    assert network.minutes[0] == pytest.approx(DEGREE_KM, rel=1e-5)


def test_projected_lines_need_their_coordinate_system(tmp_path):
    files = {"roads.geojson": geojson(MERCATOR)}
    with pytest.raises(InputError, match=r"network\.crs"):
        network_of(tmp_path, files)
    assert network_of(tmp_path, files, crs=3857).network.km == pytest.approx(DEGREE_KM, rel=1e-5)


def test_ends_that_nearly_meet_are_joined_and_bridges_are_not(tmp_path):
    main, gap, side, bridge = (
        [[0, 0], [1, 0]],
        [[1.0003, 0], [2, 0]],
        [[0.5, 0.0002], [0.5, 1]],
        [[1.5, -1], [1.5, 1]],
    )
    files = {"roads.geojson": geojson(main, gap, side, bridge)}
    scenario = network_of(tmp_path, files)
    assert (len(scenario.network.ids), len(scenario.network.ends), scenario.network.pieces) == (
        7,
        5,
        2,
    )
    assert "joined 2 line ends" in said(scenario)
    assert network_of(tmp_path, files, join_m=0).network.pieces == 4


def test_parallel_links_loops_and_zero_lengths(tmp_path):
    scenario = network_of(
        tmp_path, {"l.csv": "from,to,minutes,oneway\nA,B,9,no\nA,B,4,yes\nB,B,3,no\nB,C,0,no\n"}
    )
    assert times(scenario) == {"AB": 4, "BA": 9, "BC": 0, "CB": 0}
    assert "line 4" in said(scenario)


def test_a_long_chain_of_close_nodes_is_not_collapsed(tmp_path):
    chain = [[[n / 1000, 0], [(n + 1) / 1000, 0]] for n in range(100)]
    scenario = network_of(tmp_path, {"roads.geojson": geojson(*chain)}, merge_m=200)
    assert len(scenario.network.ids) >= 30
    assert "chains up to 11.1 km" in said(scenario)


@pytest.mark.parametrize(
    ("table", "keys", "minutes"),
    [
        ("A_NODE,B_NODE,Length (mi),speed_mph\nA,B,30,60", {}, 30),
        ("source,target,length_m\nA,B,40000", {}, 30),
        ("from,to,travel_time\nA,B,0.5", {"time_unit": "h"}, 30),
        ("from,to,distance,speed\nA,B,45000,25", {"length_unit": "m", "speed_unit": "ms"}, 30),
        ("from,to,km,speed_kmh\nA,B,40,130", {"max_speed_kmh": 80}, 30),
        (
            "von,nach,Strecke\nA,B,40",
            {"columns": {"from": "von", "to": "nach", "length_km": "Strecke"}},
            30,
        ),
    ],
)
def test_columns_and_units(tmp_path, table, keys, minutes):
    assert times(network_of(tmp_path, {"l.csv": table}, **keys)) == {"AB": minutes, "BA": minutes}


def test_a_length_without_a_unit_is_settled_by_the_map_or_refused(tmp_path):
    files = {"l.csv": "from,to,length\nA,B,120000", "n.csv": "id,lon,lat\nA,0,0\nB,1,0"}
    with pytest.raises(InputError, match=r"network\.length_unit"):
        network_of(tmp_path, files)
    scenario = network_of(tmp_path, files, nodes="n.csv")
    assert (scenario.network.km[0], "lengths in m (" in scenario.network.units) == (120, True)


def test_a_workbook_holds_the_whole_scenario(tmp_path):
    book = openpyxl.Workbook()
    sheets = {
        "Roads": [["Our roads"], [], ["From", "To", "Minutes"], [1, "007", 2.5]],
        "Trips": [
            ["id", "origin", "destination", "departure", "buffer"],
            ["a", 1, "007", datetime.time(7, 30), 15],
        ],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "all.xlsx")
    trip = written(
        tmp_path, {}, {"network.links": "all.xlsx", "trips.file": "all.xlsx"}
    ).trips.table.iloc[0]
    assert trip[["route", "depart_min", "drive_min"]].tolist() == ["1 007", 450, 2.5]


def test_graphml_from_osmnx(tmp_path):
    graph = nx.MultiDiGraph(crs="epsg:4326", created_with="OSMnx 2.0")
    for node, x in zip("ABC", ["0", "0.09", "0.18"], strict=True):
        graph.add_node(node, x=x, y="0")
    for ends, speed in ("AB", "['60', '100']"), ("BA", "50 mph"), ("BC", "signals"):
        graph.add_edge(*ends, osmid="1", length="10000", maxspeed=speed, oneway="False")
    graph.edges["B", "C", 0]["geometry"] = "LINESTRING (0.09 0, 0.13 0.001, 0.18 0)"
    nx.write_graphml(graph, tmp_path / "g.graphml")
    assert times(network_of(tmp_path, {}, links="g.graphml")) == {"AB": 10, "BA": 7.46, "BC": 7.5}


OSM = """<osm version="0.6">
<node id="1" lon="0" lat="0"/><node id="2" lon="0.1" lat="0"/><node id="3" lon="0.2" lat="0"/>
<node id="4" lon="0.3" lat="0"/><node id="5" lon="0.4" lat="0"/><node id="6" lon="0.5" lat="0"/>
<node id="7" lon="0.05" lat="0.001">
  <tag k="highway" v="rest_area"/><tag k="capacity:hgv" v="12"/></node>
<node id="8" lon="0.25" lat="0.001"/><node id="9" lon="0.251" lat="0.001"/>
<node id="10" lon="0.25" lat="0.002"/>
<way id="1"><nd ref="1"/><nd ref="2"/>
  <tag k="highway" v="motorway"/><tag k="maxspeed" v="60"/></way>
<way id="2"><nd ref="2"/><nd ref="3"/>
  <tag k="highway" v="trunk"/><tag k="maxspeed" v="30 mph"/></way>
<way id="3"><nd ref="3"/><nd ref="4"/>
  <tag k="highway" v="trunk_link"/><tag k="oneway" v="-1"/></way>
<way id="4"><nd ref="4"/><nd ref="5"/><nd ref="99"/>
  <tag k="highway" v="motorway"/><tag k="oneway" v="no"/></way>
<way id="5"><nd ref="5"/><nd ref="6"/>
  <tag k="highway" v="residential"/></way>
<way id="6"><nd ref="8"/><nd ref="9"/><nd ref="10"/><nd ref="8"/>
  <tag k="highway" v="services"/></way>
</osm>"""


def test_openstreetmap_classes_directions_speeds_and_rest_areas(tmp_path):
    scenario = network_of(tmp_path, {"map.osm": OSM})
    assert times(scenario) == {
        "12": 11.13,
        "23": 13.83,
        "32": 13.83,
        "43": 8.35,
        "45": 8.35,
        "54": 8.35,
    }
    assert "1 node that it does not hold" in said(scenario)
    assert scenario.sites.table.query("existing")[["site", "capacity"]].values.tolist() == [
        ["node/7", 12],
        ["way/6", 3],
    ]
    with pytest.raises(InputError, match="motorway, residential"):
        network_of(tmp_path, {"map.osm": OSM}, road_classes=["track"])


def test_gmns_takes_units_coordinates_and_zones_from_its_folder(tmp_path):
    files = {
        "link.csv": "from_node_id,to_node_id,directed,length,free_speed\n"
        "A,B,true,70,70\nB,C,false,70,35",
        "node.csv": "node_id,x_coord,y_coord,zone_id\nA,0,0,1\nB,111319,0,\nC,222638,0,2",
        "config.csv": "long_length,speed,crs\nmile,mph,3857",
        "demand.csv": "o_zone_id,d_zone_id,volume\n1,2,1",
    }
    scenario = written(tmp_path, files, {"network.links": ".", "trips.od": "demand.csv"})
    assert times(scenario) == {"AB": 60, "BC": 120, "CB": 120}
    assert scenario.trips.table["route"].tolist() == ["A B C"]
    assert len(scenario.inputs) == 5


def test_no_route_passes_through_a_tntp_zone(tmp_path):
    links = "".join(f"{a} {b} 9 1 {t} ;\n" for a, b, t in [(2, 1, 1), (1, 3, 1), (2, 3, 9)])
    files = {
        "n.tntp": "<NUMBER OF LINKS> 3\n<FIRST THRU NODE> 2\n" + links,
        "t.tntp": "Origin 2\n1 : 1; 3 : 1;\nOrigin 1\n3 : 1;",
    }
    trips = written(
        tmp_path,
        files,
        {"network.links": "n.tntp", "network.time_unit": "min", "trips.od": "t.tntp"},
    ).trips
    assert trips.table["route"].tolist() == ["2 1", "2 3", "1 3"]


@pytest.mark.parametrize("side", [4, 30])
def test_a_network_without_coordinates_is_laid_out_by_its_times(side):
    graph = nx.disjoint_union(nx.grid_2d_graph(side, side), nx.path_graph(2))
    nx.set_edge_attributes(graph, 1, "minutes")
    network = build(graph, settings={"trips.random": 1, "trips.buffer_min": 0}).network
    lengths = np.hypot(*np.diff(network.positions[network.ends], axis=1)[:, 0].T)
    corners = network.positions[[network.index["0"], network.index[str(side * side - 1)]]]
    assert np.hypot(*np.diff(corners, axis=0)[0]) > 0.9 * side * np.median(lengths)
