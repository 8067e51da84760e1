"""Databases, matrices, feeds and simulators' networks, and files that are not what they seem."""

import contextlib
import gzip
import io
import json
import random
import shutil
import sqlite3
import struct

import h5py
import numpy as np
import pandas as pd
import pyarrow
import pyarrow.parquet
import pyogrio
import pyproj
import pytest
import shapely
from files import ROAD, answers, geojson, network_of, on_a_road, said

from restarea.scenarios import InputError

MATSIM = """<network><attributes>
<attribute name="coordinateReferenceSystem" class="java.lang.String">EPSG:25832</attribute>
</attributes><nodes><node id="A" x="500000" y="5540000"/><node id="D" x="536000" y="5540000"/>
</nodes><links>
<link id="1" from="A" to="D" length="36000" freespeed="20" permlanes="2" modes="car,ride">
<attributes><attribute name="type">motorway</attribute></attributes></link>
<link id="2" from="A" to="D" length="36000" freespeed="50" permlanes="1" modes="pt,rail"/>
</links></network>"""
SUMO = """<net version="1.9"><location netOffset="-500000,-5540000"
projParameter="+proj=utm +zone=32 +ellps=WGS84 +datum=WGS84 +units=m +no_defs"/>
<edge id=":A_0" function="internal"><lane id="i" speed="5" length="9"/></edge>
<edge id="1" from="A" to="D"><lane id="a" allow="pedestrian" speed="2" length="36000"/>
<lane id="b" disallow="pedestrian" speed="20" length="36000"/></edge>
<edge id="2" from="A" to="D"><lane id="c" allow="rail" speed="50" length="36000"/></edge>
<junction id="A" x="0" y="0"/><junction id="D" x="36000" y="0"/></net>"""
GROUP = """<groupOfParkingSpaces><parkingSpaceBasics><onlyAssignedParking><vehicleCharacteristics>
<vehicleType>{}</vehicleType></vehicleCharacteristics></onlyAssignedParking>
<parkingNumberOfSpaces>{}</parkingNumberOfSpaces></parkingSpaceBasics></groupOfParkingSpaces>"""
RECORD = """<parkingRecord id="{}"><parkingNumberOfSpaces>50</parkingNumberOfSpaces>
<parkingLocation><latitude>{}</latitude><longitude>-93.6</longitude></parkingLocation>{}
</parkingRecord>"""
DATEX = "<d2LogicalModel><parkingTable>{}</parkingTable></d2LogicalModel>".format(
    RECORD.format("x", 41.4, GROUP.format("car", 30) + GROUP.format("lorry", 8) * 2)
    + RECORD.format("y", 41.7, GROUP.format("car", 50))
    + RECORD.format("z", 42.0, "")
)
FEED = json.dumps(
    {
        "meta": {"links": [{"rel": "self"}]},
        "data": {
            "sites": [
                {
                    "siteId": "x",
                    "location": {"type": "Point", "coordinates": [-93.6, 41.4]},
                    "capacity": {"cars": 80, "trucks": 16},
                    "images": [{"name": "one"}, {"name": "two"}],
                }
            ]
        },
    }
)
VISUM = (
    "$VISION\n$NODE:NO;XCOORD;YCOORD\nA;9;50\nD;9;50.2\n$LINK:FROMNODENO;TONODENO;LENGTH\nA;D;23km"
)


def omx(matrices, **lookups):
    with h5py.File(file := io.BytesIO(), "w") as written:
        for name, matrix in matrices.items():
            written[f"data/{name}"] = matrix
        for name, zones in lookups.items():
            written[f"lookup/{name}"] = zones
    return file.getvalue()


def parquet(columns, geo=None):
    table = pyarrow.table(columns).replace_schema_metadata(geo and {"geo": json.dumps(geo)})
    pyarrow.parquet.write_table(table, file := io.BytesIO())
    return file.getvalue()


def database(path, driver):
    """With a layer of links and two of points, as a model's project has."""
    line = shapely.LineString([(-93.6, 41.2), (-93.6, 42.25)])
    layers = {
        "links": (line, {"a_node": "A", "b_node": "D", "minutes": 77.0}),
        "nodes": (shapely.Point(-93.6, 41.2), {"node_id": "A"}),
        "rest_areas": (shapely.Point(-93.6, 41.7), {"bays": 21.0}),
    }
    for layer, (shape, row) in layers.items():
        values = [
            np.array([v], dtype=object if isinstance(v, str) else float) for v in row.values()
        ]
        pyogrio.raw.write(
            path,
            shapely.to_wkb([shape]),
            values,
            list(row),
            layer=layer,
            driver=driver,
            geometry_type=shape.geom_type,
            crs="EPSG:4326",
            append=layer != "links",
        )


@pytest.mark.parametrize("name", ["x.gdb", "x.gdb.zip", "bare.zip", "x.sqlite", "x.db"])
def test_a_database_gives_each_table_its_layer(tmp_path, name):
    if name.endswith("zip"):
        database(tmp_path / "inner.gdb", "OpenFileGDB")
        where = (tmp_path / "inner.gdb",) if name == "bare.zip" else (tmp_path, "inner.gdb")
        shutil.make_archive(tmp_path / name[:-4], "zip", *where)
    else:
        database(tmp_path / name, "OpenFileGDB" if name == "x.gdb" else "SQLite")
    scenario = on_a_road(tmp_path, "network.links", name, None, sites__file=name)
    assert (scenario.network.minutes[0, 0], scenario.sites.capacity.tolist()) == (77, [21])


def test_a_plain_table_of_sqlite(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "x.sqlite")) as connection:
        pd.DataFrame({"a": [1]}).to_sql("about", connection, index=False)
        pd.DataFrame({"o": ["A"], "d": ["D"], "trucks": [4]}).to_sql("od", connection, index=False)
    assert len(on_a_road(tmp_path, "trips.od", "x.sqlite", None).trips) == 4


def test_geoparquet_states_its_coordinate_system(tmp_path):
    line = shapely.LineString([(500_000, 5_540_000), (536_000, 5_540_000)])
    about = {"encoding": "WKB", "crs": pyproj.CRS(25832).to_json_dict()}
    file = parquet({"shape": [line.wkb]}, {"primary_column": "shape", "columns": {"shape": about}})
    assert network_of(tmp_path, {"l.parquet": file}).network.km == pytest.approx([36], abs=0.1)


def test_omx_has_its_origins_down_the_side_and_its_trucks_by_name(tmp_path):
    matrices = {"cars": np.full((2, 2), 90), "hgv_daily": [[0, 0], [3, 0]]}
    file = omx(matrices, zone=[b"A", b"C"], district=[1, 1])
    trips = on_a_road(tmp_path, "trips.od", "m.omx", file).trips.table
    assert trips["route"].tolist() == ["C B A"] * 3
    file = omx({"am": [[0, 1], [0, 0]], "pm": [[0, 2], [0, 0]]}, zone=[b"A", b"C"])
    with pytest.raises(InputError, match="its matrices are am, pm"):
        on_a_road(tmp_path, "trips.od", "m.omx", file)
    assert (
        len(
            on_a_road(
                tmp_path, "trips.od", "m.omx", file, trips__layer="pm", trips__spread_min=180
            ).trips
        )
        == 2
    )


def test_zones_are_tied_to_the_node_inside_them_or_else_the_nearest(tmp_path):
    boxes = {1: (-93.7, 41.1, -93.5, 41.6), 2: (-93.55, 41.85, -93.5, 41.95), 3: (-92, 42, -91, 43)}
    features = [
        {"type": "Feature", "properties": {"TAZ": n}, "geometry": shapely.box(*b).__geo_interface__}
        for n, b in boxes.items()
    ]
    (tmp_path / "z.geojson").write_text(json.dumps({"features": features}))
    text = "origin,destination,trucks\n1,2,1\n3,1,1\n"
    scenario = on_a_road(tmp_path, "trips.od", "od.csv", text, network__zones="z.geojson")
    assert scenario.trips.table["route"].tolist() == ["A B C", "D C B A"]
    assert '"../z.geojson"' in scenario.as_toml(tmp_path / "calibrated")
    assert ["nearest node to 1 zone" in each for each in scenario.warnings] == [True]


def test_datex_gives_the_lorries_spaces_and_says_where_it_cannot(tmp_path):
    with pytest.raises(InputError, match=r"which spaces are for lorries \(z\)") as error:
        on_a_road(tmp_path, "sites.file", "p.xml", DATEX)
    found = (
        on_a_road(tmp_path, "sites.file", "p.xml", DATEX, **each) for each in answers(error.value)
    )
    assert [each.sites.capacity.tolist() for each in found] == [[16, 0, 50], [16, 0, 0]]


def test_datex_counts_spaces_for_any_vehicle_and_none_that_are_prohibited(tmp_path):
    banned = GROUP.replace("onlyAssigned", "prohibited").format("lorry", 38)
    record = RECORD.format("x", 41.4, banned + GROUP.format("anyVehicle", 12))
    text = f"<d2LogicalModel>{record}</d2LogicalModel>"
    assert on_a_road(tmp_path, "sites.file", "p.xml", text).sites.capacity.tolist() == [12]


def test_omx_passes_over_skims_and_its_code_for_no_value(tmp_path):
    file = io.BytesIO(
        omx({"truck_time": np.full((2, 2), 90), "od": [[0, 4], [999, 0]]}, no=[b"A", b"C"])
    )
    with h5py.File(file, "r+") as opened:
        opened["data/od"].attrs["NA"] = 999
    assert len(on_a_road(tmp_path, "trips.od", "m.omx", file.getvalue()).trips) == 4


@pytest.mark.parametrize("modes", ["funicular", "bus,artificial", "ride"])
def test_a_matsim_link_is_closed_unless_it_has_cars_or_trucks(tmp_path, modes):
    text = MATSIM.replace("pt,rail", modes).replace('"50"', '"Infinity"')
    assert on_a_road(tmp_path, "network.links", "n.xml", text).trips.drive_min.tolist() == [30]


def test_visum_in_german_with_zones_transport_systems_and_a_projection(tmp_path):
    """Zone 2 is at node 1. Only trains and cars may take the two short cuts."""
    text = f"""$VISION
$NETZ:MASSSTAB;PROJEKTIONSDEFINITION
1;{pyproj.CRS(32632).to_wkt("WKT1_ESRI")}
$VSYS:CODE;NAME;TYP
P;Pkw;IV
L;Lkw;IV
RE;Zug;OV
$KNOTEN:NR;XKOORD;YKOORD
1;500000;5650000
2;520000;5665000
3;540000;5650000
$BEZIRK:NR;XKOORD;YKOORD
2;500000;5650100
1;540000;5650100
$STRECKE:NR;VONKNOTNR;NACHKNOTNR;VSYSSET;LAENGE;V0IV
1;1;2;P,L;25km;60km/h
2;2;3;P,L;25km;60km/h
3;1;3;RE;40km;60km/h
4;1;3;P;41km;60km/h
$ANBINDUNG:BEZNR;KNOTNR;RICHTUNG;VSYSSET;LAENGE
2;1;Q;P,L;0,1km
1;3;Z;P,L;0,1km
"""
    (tmp_path / "od.csv").write_text("from,to,trucks\n2,1,1")
    scenario = on_a_road(
        tmp_path, "network.links", "v.net", text, trips__file=None, trips__od="od.csv"
    )
    assert scenario.trips.drive_min == pytest.approx([50], abs=0.2)
    assert scenario.network.lonlat[0] == pytest.approx([9, 51.0016], abs=1e-4)


def test_a_geopackage_has_its_key_as_a_column_in_any_folder(tmp_path):
    point, values = shapely.to_wkb([shapely.Point(-93.6, 41.4)]), [np.array([77]), np.array([4])]
    options = {"geometry_type": "Point", "crs": "EPSG:4326", "layer_options": {"FID": "id"}}
    pyogrio.raw.write(tmp_path / "p.gpkg", point, values, ["id", "bays"], **options)
    (folder := tmp_path / "final!").mkdir()
    assert on_a_road(
        folder, "sites.file", "p!.gpkg", (tmp_path / "p.gpkg").read_bytes()
    ).sites.ids == ("77",)


def test_a_line_of_one_point_is_passed_over(tmp_path):
    lines = [shapely.LineString([(0, 0), (1, 0)]).wkb, struct.pack("<BII2d", 1, 2, 1, 1, 0)]
    options = {"geometry_type": "LineString", "crs": "EPSG:4326"}
    pyogrio.raw.write(tmp_path / "l.gpkg", np.array(lines, object), [], [], **options)
    for files in (
        {"l.gpkg": (tmp_path / "l.gpkg").read_bytes()},
        {"l.json": geojson([[0, 0], [1, 0]], [[1, 0]])},
    ):
        assert "1 row with no line (feature 2)" in said(network_of(tmp_path, files))


def test_the_records_of_nested_json_are_found(tmp_path):
    sites = on_a_road(tmp_path, "sites.file", "p.json", FEED).sites
    assert (sites.ids, sites.capacity.tolist()) == (("x",), [16])


@pytest.mark.parametrize("text", [MATSIM, SUMO], ids=["MATSim", "SUMO"])
def test_a_simulators_network_is_in_metres_and_has_no_railway(tmp_path, text):
    scenario = on_a_road(tmp_path, "network.links", "n.xml.gz", gzip.compress(text.encode()))
    assert (scenario.network.minutes.tolist(), scenario.warnings) == ([[30, np.inf]], ())
    assert scenario.network.lonlat[0] == pytest.approx([9, 50.01], abs=0.01)


def workbook():
    pd.read_csv(io.StringIO(ROAD["l.csv"])).to_excel(file := io.BytesIO(), index=False)
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("x.csv", workbook),
        ("x.xls", ROAD["l.csv"].encode),
        ("x.csv", lambda: gzip.compress(ROAD["l.csv"].encode())),
        ("x", lambda: parquet({"from": ["A"], "to": ["D"], "minutes": [90]})),
        ("x.txt", lambda: geojson(([[0, 0], [1, 0]], {"from": "A", "to": "D", "minutes": 90}))),
    ],
)
def test_a_file_is_known_by_its_content(tmp_path, name, content):
    assert on_a_road(tmp_path, "network.links", name, content()).trips.table["drive_min"][0] == 90


@pytest.mark.parametrize("name", ["p.csv", "p.json", "p.dat"])
@pytest.mark.parametrize(
    ("content", "what"),
    [
        (b"%PDF-1.7\n\xe2\xe3\x00", "a PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(99), "Excel workbook"),
        (b"<!DOCTYPE html>\n<html><body>Not found", "a web page"),
        ('<?xml version="1.0"?><sites><a b="1" c="2"/></sites>'.encode("utf-16"), "XML"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n", "Git LFS"),
        (random.Random(1).randbytes(5000), "binary"),
        (MATSIM.encode(), "road network"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named_without_advice_on_text(tmp_path, name, content, what):
    with pytest.raises(InputError, match=what) as error:
        on_a_road(tmp_path, "sites.file", name, content)
    assert not any(word in str(error.value) for word in ("UTF-8", "quot"))


SAMPLES = {
    "matsim": ("network.links", MATSIM.encode),
    "sumo": ("network.links", SUMO.encode),
    "visum": ("network.links", VISUM.encode),
    "datex": ("sites.file", DATEX.encode),
    "feed": ("sites.file", FEED.encode),
    "parquet": ("trips.od", lambda: parquet({"o": ["A"], "d": ["D"], "trucks": [2]})),
    "years": ("trips.od", b"o,d,year,rigid,artic\nA,D,2024,1,2\nB,D,2025,1,\n".strip),
    "zones": ("network.zones", b'taz,wkt\n1,"POLYGON((-94 41,-93 41,-93 42,-94 41))"\n'.strip),
}
NOISE = [
    b"",
    b"0",
    b"-",
    b"e9",
    b'"',
    b",",
    b";",
    b"\n",
    b"<",
    b"[]",
    b"null",
    b"\xff",
    b"\0",
    b"$",
]


def damaged(data, rng):
    for _ in range(rng.randint(1, 3)):
        at, other = (rng.randrange(len(data) + 1) for _ in range(2))
        noise = rng.choice([*NOISE, data[other : other + 30]])
        data = data[:at] + noise + data[at + rng.choice([0, 1, 1, 3, 20]) :]
    return data


@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gives_a_result_or_a_clear_error(tmp_path, name, trials=40):
    key, content = SAMPLES[name]
    for seed in range(trials):
        with contextlib.suppress(InputError):
            scenario = on_a_road(tmp_path, key, "x.dat", damaged(content(), random.Random(seed)))
            assert (scenario.legs.clock >= 0).all()


def test_nothing_is_built_outside_the_agencys_area(tmp_path):
    (tmp_path / "state.csv").write_text(f'wkt\n"{shapely.box(-94, 41, -93, 41.7).wkt}"\n')
    text = "node,bays,max_bays,existing\nA,2,9,no\nB,2,9,yes\nC,2,9,yes\nD,2,9,no\n"
    scenario = on_a_road(tmp_path, "sites.file", "p.csv", text, sites__within="state.csv")
    assert '"../state.csv"' in scenario.as_toml(tmp_path / "calibrated")
    sites = scenario.sites
    assert (sites.max_capacity.tolist(), sites.built.tolist()) == ([9, 9, 2, 0], [0, 2, 2, 0])
    with pytest.raises(InputError, match="holds no polygon"):
        on_a_road(tmp_path, "sites.file", "p.csv", text, sites__within="n.csv")
