import json

import networkx as nx
import pandas as pd
import pytest
from files import written
from small import line, trip_table

from restarea.scenarios import InputError, build, init, load


@pytest.fixture
def folder(tmp_path):
    return init(tmp_path / "own").parent


def test_other_settings_keep_the_trips_and_their_notes_until_the_file_changes(tmp_path):
    files = {"l.csv": "from,to,minutes\nA,B,60\nB,C,60", "t.csv": "from,to,depart\nA,C,08:00\n"}
    first = written(tmp_path, files, {"network.links": "l.csv", "trips.file": "t.csv"})
    second = first.with_settings({"sites.capacity": 7})
    assert second.trips is first.trips and "no buffer" in second.readings["t.csv"]
    assert (second.readings, second.inputs) == (first.readings, first.inputs)
    assert second.with_settings({"trips.buffer_min": 5}).trips.buffer_min.tolist() == [5]
    (tmp_path / "t.csv").write_text(files["t.csv"] + "C,A,09:00\n")
    assert len(second.with_settings({"sites.capacity": 8}).trips) == 2


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (
            "scenario.toml",
            "# capacity =",
            "capacty =",
            'line 17: unknown key "sites.capacty". Did you mean "sites.capacity"',
        ),
        (
            "scenario.toml",
            '"trips.csv"',
            '"trip.csv"',
            'trip.csv: there is no such file. Did you mean "trips.csv"',
        ),
        ("scenario.toml", "# on_time = 0.95", "on_time = 0 95", "line 26: not valid TOML"),
        (
            "trips.csv",
            "T3,Quarry",
            "T3,Quary",
            'trips.csv, line 4: origin "Quary" is not a node of links.csv. Did you mean "Quarry"',
        ),
        ("trips.csv", "360,15", "-360,15", 'trips.csv, line 2: depart_min "-360" is too low'),
        ("trips.csv", "T2,", "T1,", 'line 3: id "T1" is already on line 2'),
        ("links.csv", "Heath,25", "Heath,-25", 'links.csv, line 2: length_km "-25" is too low'),
        ("links.csv", "from,", "frm,", 'there is no column "from"'),
        ("candidates.csv", "lay-by,2", "lay-by,2.5", "has a fraction"),
    ],
)
def test_an_error_names_the_place_and_the_cause(folder, file, old, new, message):
    edit(folder / file, old, new)
    with pytest.raises(InputError) as error:
        load(folder)
    assert message in str(error.value)


def test_all_problems_are_reported_at_once(folder):
    edit(folder / "trips.csv", "T3,Quarry", "T3,Nowhere")
    edit(folder / "trips.csv", "360,15", "360,soon")
    edit(folder / "candidates.csv", "Ford,", "Fjord,")
    with pytest.raises(InputError) as error:
        load(folder)
    assert len(error.value.problems) == 3


def test_python_objects_give_the_same_scenario_as_files(folder):
    graph = nx.from_pandas_edgelist(pd.read_csv(folder / "links.csv"), "from", "to", True)
    built = build(graph, pd.read_csv(folder / "trips.csv"), pd.read_csv(folder / "candidates.csv"))
    pd.testing.assert_frame_equal(built.trips.table, load(folder).trips.table)
    assert built.trips.table["drive_min"][0] == pytest.approx(90 / 80 * 60)
    assert built.sites.capacity.tolist() == [2, 2, 3, 2, 3]


def test_ids_are_text(tmp_path):
    (tmp_path / "links.csv").write_text("from,to,minutes\n007,NA,5\nNA,7,5\n")
    (tmp_path / "trips.csv").write_text(
        "id,origin,destination,depart_min,buffer_min\n01,007,7,0,5\n"
    )
    (tmp_path / "s.toml").write_text('network.links = "links.csv"\ntrips.file = "trips.csv"')
    trip = load(tmp_path / "s.toml").trips.table.iloc[0]
    assert (trip["id"], trip["route"]) == ("01", "007 NA 7")


def test_a_trip_takes_the_fastest_route_unless_it_states_one():
    graph = nx.Graph()
    graph.add_weighted_edges_from([("A", "B", 2), ("B", "C", 2), ("A", "C", 5)], "minutes")
    trips = build(graph, trip_table([("A", "C", 0, 0), ("A", "C", 0, 0, {"route": "A C"})])).trips
    assert trips.table[["route", "drive_min"]].values.tolist() == [["A B C", 4], ["A C", 5]]


def test_geojson_lines_are_measured_clipped_and_merged(tmp_path):
    lines = [[[0, 0], [0.5, 0], [1, 0]], [[1.001, 0], [2, 0]], [[2, 0], [3, 0]]]
    features = [
        {"geometry": {"type": "LineString", "coordinates": c}, "properties": {}} for c in lines
    ]
    (tmp_path / "roads.geojson").write_text(json.dumps({"features": features}))
    (tmp_path / "s.toml").write_text(
        '[network]\nlinks = "roads.geojson"\nbbox = [-1, -1, 2.5, 1]\nmerge_m = '
        "200\n[trips]\nrandom = 3\nbuffer_min = 15"
    )
    network = load(tmp_path / "s.toml").network
    assert (len(network.ids), network.pieces) == (3, 1)
    assert network.km == pytest.approx(
        [111.319, 0.999 * 111.319], rel=1e-5
    )  # a degree of the equator


def test_the_split_network_has_a_node_for_each_step():
    network = line([3, 0.2, 2.5], [("A", "D", 0, 0)]).network
    assert network.split_nodes == len(network.split()) == 1 + 3 + 1 + 3
    assert nx.shortest_path(network.split(), "A", "B") == ["A", "A~B~1", "A~B~2", "B"]


def test_random_trips_are_seeded_and_can_spend_the_papers_buffer():
    scenario = load("tokyo", {"trips.buffer_min": None, "sites.rest_min": 15})
    trips = scenario.trips.table
    assert (trips["buffer_min"] == 15 * -(-trips["drive_min"] // 120)).all()
    assert set(trips["buffer_min"]) >= {15, 30}
    assert (15 * (trips["route"].str.count(" ") - 1) >= trips["buffer_min"]).all()
    assert trips.equals(scenario.with_settings({}).trips.table)
    assert not trips.equals(scenario.with_settings({"trips.seed": 2}).trips.table)


def test_tokyo_is_at_the_papers_scale_and_says_that_it_is_approximate():
    tokyo = load("tokyo")
    assert (len(tokyo.network.ids), tokyo.network.pieces) == (330, 1)
    assert tokyo.network.km.sum() == pytest.approx(1400, rel=0.03)
    assert "approximate" in tokyo.settings.note


def test_the_papers_networks_have_their_known_sizes(shared):
    small = load(shared / "cases/berman-10").network
    assert (len(small.ends), small.split_nodes) == (43, 180)
    kanto = load(shared / "cases/kanto-raw").network
    assert (len(kanto.ids), len(kanto.ends), kanto.split_nodes) == pytest.approx(
        (345, 370, 1470), rel=0.02
    )


@pytest.mark.parametrize(
    ("key", "value"), [("sim.days", 1), ("sim.max_days", 1), ("sites.access_min", 1441)]
)
def test_a_keys_own_limit_holds_where_its_type_has_a_wider_one(key, value):
    with pytest.raises(InputError, match=f"{key} is {value}, but it should be"):
        load("small", {key: value})
