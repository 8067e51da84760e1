import json

import numpy as np
import pytest
from files import written
from small import NO_DELAY

from restarea.optimize import read_plan, solve
from restarea.reports import Result
from restarea.scenarios import InputError
from restarea.study import run, save

# A motorway from A to C, and a side road that ends just north of the middle of A–B.
FILES = {
    "l.csv": "from,to,length_km\nA,B,120\nB,C,40\nX,Y,50",
    "n.csv": "id,lon,lat\nA,0,0\nB,1,0\nC,1.3,0\nX,0.5,0.01\nY,0.5,0.4",
}
NETWORK = {"network.links": "l.csv", "network.nodes": "n.csv"}


def volumes(folder, table, **keys):
    return written(folder, FILES | {"od.csv": table}, NETWORK | {"trips": {"od": "od.csv"} | keys})


def trips(folder, table, **keys):
    return written(
        folder, FILES | {"t.csv": table}, NETWORK | {"trips": {"file": "t.csv"} | keys}
    ).trips.table


def sites(folder, table, **keys):
    settings = NETWORK | NO_DELAY | {"trips.file": "t.csv", "sites": {"file": "s.csv"} | keys}
    return written(
        folder,
        FILES | {"s.csv": table, "t.csv": "origin,destination,depart_min,buffer_min\nA,C,0,15"},
        settings,
    )


def test_a_list_and_a_matrix_give_the_same_trips(tmp_path):
    listed = volumes(tmp_path, "origin,destination,volume\nA,C,3\nC,A,2").trips.table
    assert listed["origin"].tolist() == list("AAACC")
    assert listed.equals(volumes(tmp_path, "Trucks a day\n,A,C\nA,,3\nC,2,0").trips.table)


@pytest.mark.parametrize(
    ("keys", "count", "last"),
    [
        ({}, 730, 1440),
        ({"od_per": "year"}, 2, 1440),
        ({"od_per": "hour"}, 730, 60),
        ({"od_per": "hour", "spread_min": 120}, 1460, 120),
        ({"sample_share": 0.1}, 73, 1440),
    ],
)
def test_volumes_count_their_period(tmp_path, keys, count, last):
    drawn = volumes(tmp_path, "origin,destination,volume\nA,C,730", **keys).trips
    assert len(drawn) == count
    assert drawn.depart_min.max() < last


def test_fractions_of_a_trip_are_drawn_without_bias(tmp_path):
    table = "origin,destination,volume\nA,C,0.25\nC,A,0.75"
    origins = [
        volumes(tmp_path, table, seed=seed).trips.table["origin"].item() for seed in range(100)
    ]
    assert origins.count("A") == pytest.approx(25, abs=10)


def test_departures_follow_the_profile_or_an_hour_column(tmp_path):
    drawn = volumes(tmp_path, "from,to,trucks\nA,C,2000", profile=[0] * 6 + [1, 3] + [0] * 16).trips
    assert np.bincount((drawn.depart_min // 60).astype(int))[6:] == pytest.approx(
        [500, 1500], abs=60
    )
    drawn = volumes(tmp_path, "from,to,hour,trucks\nA,C,5,1\nA,C,9,2").trips
    assert (drawn.depart_min // 60).tolist() == [5, 9, 9]


@pytest.mark.parametrize(
    ("keys", "buffer"), [({}, 15), ({"buffer_min": 7}, 7), ({"buffer_share": 0.2}, 24)]
)
def test_buffer_rules(tmp_path, keys, buffer):
    assert volumes(tmp_path, "from,to,trucks\nA,C,1", **keys).trips.buffer_min.tolist() == [buffer]


def test_a_sample_is_labelled(tmp_path):
    scenario = volumes(tmp_path, "from,to,trucks\nA,C,40", sample_share=0.1).with_settings(NO_DELAY)
    assert "a sample of 10% of the trucks" in save(run(scenario), tmp_path / "out").read_text()


@pytest.mark.parametrize(
    ("times", "minutes"),
    [
        (["7:30", "25:00:30", "90 min"], [450, 1500.5, 90]),
        (["12:10 AM", "1:05 pm"], [10, 785]),
        (["2026-03-01 23:00", "2026/3/2 01:00"], [1380, 1500]),
        (["28.02.2026 23:00", "01.03.2026 01:00"], [1380, 1500]),
        (["2/28/2026 11:00 PM", "3/1/2026 1:00 AM"], [1380, 1500]),
        (["2026-03-01T09:00+09:00", "2026-03-01T01:00Z"], [540, 600]),
    ],
)
def test_times_may_be_clock_times_or_dates(tmp_path, times, minutes):
    table = "origin,destination,departure,buffer\n" + "".join(
        f"A,C,{time},0:15\n" for time in times
    )
    assert trips(tmp_path, table)[["depart_min", "buffer_min"]].values.tolist() == [
        [m, 15] for m in minutes
    ]


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (["01/02/2026 7:00", "02/02/2026 7:00"], "day first or the month first"),
        (["2026-02-30 7:00", "2026-02-01 7:00"], "line 2"),
        (["2026-02-01 7:00", "7:00"], "is not a date"),
        (["7:75"], "is not a time"),
    ],
)
def test_unclear_times_are_refused(tmp_path, times, cause):
    with pytest.raises(InputError, match=cause):
        trips(
            tmp_path, "origin,destination,departure\n" + "".join(f"A,C,{time}\n" for time in times)
        )


def test_trip_ends_may_be_coordinates(tmp_path):
    header = "origin_lon,origin_lat,dest_lon,dest_lat,depart_min\n"
    assert trips(tmp_path, header + "0.01,0,1.29,0.01,0")["route"].tolist() == ["A B C"]
    with pytest.raises(InputError, match="line 2: its origin is 22,115 m from the nearest node"):
        trips(tmp_path, header + "0,0.2,1.3,0,0")


def test_a_site_lands_on_the_nearest_link_and_not_at_the_nearest_node(tmp_path):
    scenario = sites(tmp_path, "id,lon,lat\nmid,0.5,0.003\nlost,0.8,0.2")
    assert scenario.sites.table[["site", "node"]].values.tolist() == [["mid", "A~B~45"]]
    assert "lost (22,115 m)" in scenario.warnings[0]
    assert solve(scenario).rests["start_min"].tolist() == pytest.approx([45], abs=0.01)


def test_a_direction_is_the_next_node_or_a_compass_word(tmp_path):
    table = "lon,lat,direction\n0.5,0,EB\n0.5,0,westbound\n0.5,0,B\n0.5,0,both"
    assert sites(tmp_path, table).sites.table["direction"].tolist() == ["B", "A", "B", ""]
    with pytest.raises(InputError, match='line 2: direction "N" is not a way'):
        sites(tmp_path, "lon,lat,direction\n0.5,0,N")
    placed = sites(tmp_path, "node\nB", every_km=60, one_side=True).sites.table
    assert placed["site"].tolist() == ["B", "A~B#1>B", "A~B#1>A"]


def test_rows_are_filtered_by_a_column(tmp_path):
    table = "node,Kind,open\nA,SA,TRUE\nB,pa,1\nC,IC,1\nX,PA,0"
    assert sites(tmp_path, table, where={"kind": ["SA", "PA"], "open": True}).sites.ids == (
        "A",
        "B",
    )
    with pytest.raises(InputError, match="Its values are sa, pa, ic"):
        sites(tmp_path, table, where={"kind": "JCT"})


def test_candidates_are_placed_along_long_links(tmp_path):
    placed = sites(tmp_path, "node\nB", every_km=50).sites.table
    assert placed["site"].tolist() == ["B", "A~B#1", "A~B#2"]
    assert placed["lon"].tolist() == pytest.approx([1, 1 / 3, 2 / 3])


@pytest.mark.parametrize("name", ["=1+1", "+x", "-3", "@a", "'=b", "007", "NA", "海老名", 'a,"b"'])
def test_ids_cannot_run_as_formulas_and_read_back_intact(tmp_path, name):
    scenario = sites(tmp_path, 'id,node\n"{}",B'.format(name.replace('"', '""').replace("'", "''")))
    plan = solve(scenario)
    save(Result(scenario, plan), tmp_path / "out")
    assert (tmp_path / "out/sites.csv").read_text().splitlines()[1][0] not in "=+-@"
    assert read_plan(tmp_path / "out", scenario).rests["site"].tolist() == [name]
    (point,) = json.loads((tmp_path / "out/sites.geojson").read_bytes())["features"]
    assert (point["properties"]["site"], point["geometry"]["coordinates"]) == (name, [1, 0])
