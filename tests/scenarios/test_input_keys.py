"""The keys that every input takes, and lists of files."""

import datetime
import json

import pandas as pd
import pytest
import shapely
from files import ROAD, geojson, on_a_road, written

from restarea.scenarios import InputError, load
from restarea.study import calibrate, readings_to_fit

ON_ROAD = {"network.links": "l.csv", "network.nodes": "n.csv"}
WITH_TRIPS = ON_ROAD | {"trips.file": "t.csv"}
# Monday 12 to Friday 16 January, at 02:00 UTC. That is the evening before in Iowa.
WEEK = "id,origin,destination,departure,tonnes\n" + "".join(
    f"{day},A,D,2026-01-{day}T02:00Z,{day}\n" for day in range(12, 17)
)


def points(*rows):
    features = [
        {"type": "Feature", "properties": own, "geometry": {"type": "Point", "coordinates": at}}
        for at, own in rows
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ({"tonnes": [12, 16]}, "12 16"),
        ({"tonnes": {"from": 15}}, "15 16"),
        ({"tonnes": {"from": 13, "to": 14}, "id": 14}, "14"),
        ({"departure": {"weekdays": ["Tue", "Wednesday"]}}, "14 15"),
        ({"depart_min": {"to": datetime.date(2026, 1, 12)}}, "12 13"),
        ({"departure": {"from": "2026-01-14 19:00", "weekdays": "Thu"}}, "16"),
        ({"departure": {"from": "19:00", "to": "04:00"}}, "12 13 14 15 16"),
    ],
)
def test_where_takes_lists_and_ranges_on_the_studys_clock(tmp_path, where, kept):
    scenario = on_a_road(tmp_path, "trips.file", "x.csv", WEEK, trips__where=where)
    assert " ".join(scenario.trips.ids) == kept


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"trips.where": {"tonnes": {"above": 1}}}, "takes from, to and weekdays"),
        ({"trips.where": {"departure": {"weekdays": ["Di"]}}}, "weekdays are written"),
        ({"trips.where": {"tonnes": {"weekdays": "Mon"}}, "trips.time_unit": "min"}, "no dates"),
        ({"trips.where": {"departure": {"from": "soon"}}}, "is not a time"),
        ({"trips.columns": {"origin": 3}}, "a column needs its header"),
        ({"trips.columns": {"tonns": False}}, 'unknown key "trips.columns.tonns"'),
        ({"trips.time_zone": "Iowa"}, '"Iowa" is not a time zone'),
        ({"network.nodes": {"fiel": "n.csv"}}, 'Did you mean "network.nodes.file"'),
        ({"network.nodes": 5}, "needs a file's name"),
        ({"sites.within.layer": "x"}, "names no file"),
        ({"calibration.counts.where.a": 1}, r"under \[calibrate.counts\]"),
    ],
)
def test_a_key_that_makes_no_sense_is_named(tmp_path, keys, cause):
    with pytest.raises(InputError, match=cause):
        written(tmp_path, ROAD | {"t.csv": WEEK}, WITH_TRIPS | keys)


def test_an_input_in_a_table_of_its_own(tmp_path):
    files = {
        "od.csv": "origin,destination,year,trucks\nA,D,2020,300\nD,A,2020,300",
        "i80.csv": "lon,lat,year,direction,S,C\n-93.6,41.4,2023,9,100,400\n-93.6,41.4,2019,9,1,1",
        "i35.json": points(([-93.6, 41.7], {"year": 2022, "S": 200, "C": 500})),
        "s.toml": """
            trips.od = "od.csv"
            [trips.counts]
            file = ["i80.csv", "i35.json"]
            columns = { trucks = ["S", "C"], direction = false }
            where = { year = { from = 2022 } }
        """,
    }
    scenario = written(tmp_path, ROAD | files, ON_ROAD)
    assert scenario.count_fit.links["counted"].tolist() == [250, 250, 350, 350]
    (tmp_path / "out").mkdir()
    (tmp_path / "out/scenario.toml").write_text(scenario.as_toml(tmp_path / "out"))
    assert load(tmp_path / "out").content_digest == scenario.content_digest


def test_public_and_private_sites_in_files_of_their_own(tmp_path):
    files = {
        "public.csv": "node;Plätze;state\nB;12;IA\nC;9;MO",
        "private.json": points(([-93.6, 41.7], {"truck_spaces": 150, "owner": "private"})),
    }
    sites = {"file": list(files), "existing": True, "columns": {"capacity": "Plätze"}}
    found = written(
        tmp_path, ROAD | files, WITH_TRIPS | {"sites": sites | {"where": {"state": "IA"}}}
    )
    assert (found.sites.built.tolist(), found.sites.is_private.tolist()) == ([12, 150], [0, 1])
    with pytest.raises(InputError, match='no column "stat" to filter by'):
        found.with_settings({"sites.where": {"stat": "IA"}})
    with pytest.raises(InputError, match='no column "Platz"'):
        found.with_settings({"sites.columns": {"capacity": "Platz"}})


def test_lists_of_links_trips_and_volumes(tmp_path):
    files = {
        "a.csv": "from,to,minutes\nA,B,30",
        "b.csv": "source;target;min\nB;D;7,5",
        "mon.csv": "origin,destination,departure\nA,D,2026-01-12 08:00",
        "tue.csv": "Departure,From,To\n13.01.2026 09:00,D,A",
        "sut.csv": ",A,D\nA,0,2\nD,0,0",
        "mut.csv": "origin,destination,trucks\nA,D,3",
        "year.csv": "origin,destination,trucks a year\nA,D,3",
    }
    keys = {"network.links": ["a.csv", "b.csv"], "trips.file": ["tue.csv", "mon.csv"]}
    scenario = written(tmp_path, files, keys)
    assert scenario.trips.table[["depart_min", "drive_min"]].values.tolist() == [
        [1980, 37.5],
        [480, 37.5],
    ]
    assert (
        len(scenario.with_settings({"trips": {"file": None, "od": ["sut.csv", "mut.csv"]}}).trips)
        == 5
    )
    with pytest.raises(InputError, match="differ in the unit of trucks a year"):
        scenario.with_settings({"trips": {"file": None, "od": ["mut.csv", "year.csv"]}})
    (tmp_path / "mon.csv").write_text(files["mon.csv"].replace("A,", "Q,"))
    with pytest.raises(InputError, match="line 2 of mon"):
        scenario.with_settings({})


def test_an_area_and_the_nodes_take_the_keys_too(tmp_path):
    def box(south, north):
        return shapely.box(-10_500_000, south, -10_300_000, north).wkt

    files = {
        "states.csv": f'st,shape\nIA,"{box(5e6, 5.12e6)}"\nMN,"{box(5.12e6, 5.3e6)}"',
        "n.csv": ROAD["n.csv"].replace("id,", "Knoten,") + "A,0,0\n",
    }
    within = {
        "file": "states.csv",
        "where": {"st": "IA"},
        "crs": 3857,
        "columns": {"geometry": "shape"},
    }
    keys = {"network.nodes.where.lat": {"from": 1}, "network.nodes.columns.id": "Knoten"}
    found = written(tmp_path, ROAD | files, WITH_TRIPS | keys | {"sites.within": within})
    assert found.sites.max_capacity.tolist() == [3, 3, 0, 0]


def test_the_line_for_a_file_that_takes_no_keys_from_its_section(tmp_path):
    files = {"area.csv": f'wkt\n"{shapely.box(-11e6, 5e6, -10e6, 6e6).wkt}"'}
    with pytest.raises(
        InputError, match=r'sites.within = \{ file = "area.csv", crs = "EPSG:3857" \}'
    ):
        written(tmp_path, ROAD | files, WITH_TRIPS | {"sites.within": "area.csv"})


def test_the_pages_of_a_download_are_whole_only_together(tmp_path):
    first = json.loads(geojson(([[0, 0], [1, 0]], {}))) | {"exceededTransferLimit": True}
    files = {"1.json": json.dumps(first), "2.json": geojson([[1, 0], [2, 0]])}
    keys = {"network.links": list(files), "trips.random": 1, "trips.buffer_min": 0}
    scenario = written(tmp_path, files, keys)
    assert len(scenario.network.ends) == 2
    with pytest.raises(InputError, match="cut short"):
        scenario.with_settings({"network.links": "1.json"})


def test_the_files_of_calibrate_are_named_in_the_scenario_or_given(tmp_path):
    rows = [(60, 63, "HGV"), (60, 69, "HGV")] * 10 + [(60, 200, "car")]
    drives = pd.DataFrame(rows, columns=["soll", "ist", "kind"])
    stated = {"columns": {"planned_min": "soll", "actual_min": "ist"}, "where": {"kind": "HGV"}}
    scenario = written(
        tmp_path, ROAD | {"d.csv": drives.to_csv()}, WITH_TRIPS | {"calibrate.times": stated}
    )
    named = scenario.with_settings({"calibrate.times.file": "d.csv"})
    fits = (
        calibrate(scenario, times=drives),
        calibrate(scenario, times=tmp_path / "d.csv"),
        calibrate(named),
    )
    assert [(fit.delays.mean, fit.delays.variance) for fit in fits] == [(0.1, 0.15)] * 3
    assert "where keeps 20 of 21 rows" in readings_to_fit(named)["d.csv"]
    with pytest.raises(InputError, match=r'calibrate.times.columns.planned_min = "\.\.\."'):
        calibrate(written(tmp_path, ROAD, WITH_TRIPS), times=tmp_path / "d.csv")
