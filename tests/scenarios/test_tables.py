"""Headers, cells and layouts of the tables that planners keep."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pyogrio
import pytest
import shapely
from files import said, written

from restarea.scenarios import InputError

FILES = {
    "l.csv": "from,to,minutes\n1,2,50\n2,3,60\n3,4,70",
    "n.csv": "id,name,lon,lat,zone\n1,Port,5,45,3\n2,Mill,5,45.5,\n3,Ford,5,46,1\n4,Peak,5,46.5,2",
    "t.csv": "origin_node,destination,depart_min,buffer_min\n1,4,0,15",
}
KEYS = {"network.links": "l.csv", "network.nodes": "n.csv"}


def with_sites(folder, content, name="s.csv", **keys):
    return written(
        folder,
        FILES | {name: content},
        KEYS | {"trips.file": "t.csv", "sites": {"file": name} | keys},
    )


def with_trips(folder, content, name="t.csv", key="file", **keys):
    return written(folder, FILES | {name: content}, KEYS | {"trips": {key: name} | keys})


def workbook(*rows, merged=()):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("header", "cells", "costs"),
    [
        ("cost", ["2.400.000 €", "640.000 €"], [2_400_000, 640_000]),
        ("cost", ["€640.000", "€75.500"], [640_000, 75_500]),
        ("cost", ["640,000", "75,500"], [640_000, 75_500]),
        ("cost", ["640.000", "75.500"], [640_000, 75_500]),
        ("cost", ["1.234,50", "7,125"], [1234.5, 7.125]),
        ("cost", ["$1,234.50", "USD 7,125"], [1234.5, 7125]),
        ("cost", ["£1.2m", "£640k"], [1_200_000, 640_000]),
        ("cost", ["1.5億円", "8,000万円"], [150_000_000, 80_000_000]),
        ("cost", ["CHF 1'250'000.-", "CHF 90 000"], [1_250_000, 90_000]),
        ("cost", ["₹12,00,000", "₹ -"], [1_200_000, 0]),
        ("Cost (£m)", ["1.25", "0.8"], [1_250_000, 800_000]),
        ("Cost (£000s)", ["1250", "800"], [1_250_000, 800_000]),
        ("cost_eur", ["1250", "800"], [1250, 800]),
        ("Cost (2024 prices)", ["1250", "800"], [1250, 800]),
    ],
)
def test_money_is_settled_by_its_whole_column(tmp_path, header, cells, costs):
    table = f"node;{header}\n2;{cells[0]}\n3;{cells[1]}"
    assert with_sites(tmp_path, table).sites.cost.tolist() == costs


def test_an_unknown_cost_is_the_scenarios(tmp_path):
    table = "node,cost,existing\n2,700,\n3,,\n4,,yes"
    with pytest.raises(InputError, match=r"No cost is stated for 2 sites \(3, 1\)"):
        with_sites(tmp_path, table, at_nodes=True)
    scenario = with_sites(tmp_path, table, cost=40)
    assert (scenario.sites.cost.tolist(), scenario.warnings) == ([700, 40, 0], ())
    with pytest.raises(InputError, match="EUR, GBP"):
        with_sites(tmp_path, "node,cost\n2,£5\n3,€5")


@pytest.mark.parametrize(
    ("yes", "no"),
    [("✓", ""), ("X", "-"), ("Ja", "Nein"), ("○", "×"), ("✔️", "x"), ("Existing", "Proposed")],
)
def test_yes_and_no(tmp_path, yes, no):
    assert with_sites(tmp_path, f"node,Existing?\n2,{yes}\n3,{no}").sites.existing.tolist() == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    "header",
    [
        "Capacity (cars),Capacity (trucks)",
        "capacity,HGV spaces",
        "Car spaces,Lorry bays",
        "x1,Bays [no.]",
    ],
)
def test_the_bays_are_those_of_trucks(tmp_path, header):
    table = f"node,{header}\n2,120,17"
    assert with_sites(tmp_path, table).sites.capacity.tolist() == [17]


def test_totals_and_footnotes_are_no_sites_but_a_filling_station_is(tmp_path):
    table = "name,lon,lat,bays\nTotal,5,45.2,4\nOak,5,45.7,5\nGrand total:,10,90.9,9\n* made up"
    scenario = with_sites(tmp_path, table)
    assert scenario.sites.names == ("Total", "Oak")
    assert "1 row of totals (line 4)" in said(scenario)


@pytest.mark.parametrize(
    "table",
    [
        "lon,lat\n5°00′00″E,45°15′00″N",  # noqa: RUF001
        "lon,lat\nE 5,N45 15.0",
        "geom\nSRID=3857;POINT(556597.45 5660965.1)",
        "WKT\nPOINT Z (5 45.25 310)",
        "the_geom\n" + shapely.Point(5, 45.25).wkb_hex,
    ],
)
def test_points(tmp_path, table):
    assert with_sites(tmp_path, table).sites.positions[0] == pytest.approx([5, 45.25], abs=1e-4)


def test_a_kmz_file_with_folders(tmp_path):
    point = "<Point><coordinates>5,{1}</coordinates></Point>"
    mark = "<Folder><name>{0}</name><Placemark><name>{0}</name>" + point + "</Placemark></Folder>"
    marks = mark.format("Oak", 45.2) + mark.format("Elm", 45.7)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(
            "doc.kml",
            f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{marks}</Document></kml>',
        )
    assert with_sites(tmp_path, file.getvalue(), "s.kmz").sites.names == ("Oak", "Elm")


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "Rasthof Münchberg"), ("utf-8", "Żarska Wieś"), ("cp932", "足柄サービスエリア")],
)
def test_a_shapefile_that_does_not_state_its_encoding(tmp_path, encoding, name):
    point = np.array([shapely.Point(5, 45.2).wkb], object)
    pyogrio.raw.write(
        tmp_path / "s.shp",
        point,
        [np.array([name], object)],
        ["name"],
        crs="EPSG:4326",
        geometry_type="Point",
        encoding=encoding,
    )
    (tmp_path / "s.cpg").unlink()
    assert with_sites(tmp_path, (tmp_path / "s.shp").read_bytes(), "s.shp").sites.names == (name,)


def test_a_zip_of_several_files_gives_each_its_own(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, own in {"links": "l", "nodes": "n", "trips": "t", "../spare": "t"}.items():
            archive.writestr(f"{name}.csv", FILES[f"{own}.csv"])
    keys = dict.fromkeys(["network.links", "network.nodes", "trips.file"], "all.zip")
    assert written(tmp_path, {}, keys).trips.table["drive_min"].tolist() == [180]
    with pytest.raises(InputError, match=r"(?s)it holds links\.csv.*sites.layer"):
        written(tmp_path, {}, keys | {"sites.file": "all.zip"})


def test_a_table_with_no_header_is_told_so(tmp_path):
    with pytest.raises(InputError, match=r"first row \(1, 4, 480\) is not a header"):
        with_trips(tmp_path, "1,4,480\n2,4,500")


@pytest.mark.parametrize(
    ("header", "cells", "minutes", "warning"),
    [
        ("departure", ["0615", "1840"], [375, 1120], ""),
        ("depart_min", ["615", "1840", "2205"], [615, 1840, 2205], ""),
        ("Depart (s)", ["22500", "90"], [375, 1.5], ""),
        ("departure", ["1767247200000", "1767250800000"], [420, 480], "Unix milliseconds"),
        ("departure", ["46023.25", "46023.75"], [360, 1080], "day numbers"),
        ("departure", ["202601010615", "20260101T184000"], [375, 1120], ""),
        ("departure", ["1 Jan 2026 06:15", "Thu 1 January 2026 6:40 pm"], [375, 1120], ""),
        ("departure", ["2026年1月1日 6時15分", "2026/01/01 18:40"], [375, 1120], ""),
        ("departure", ["6h15", "18.40 Uhr", "7pm"], [375, 1120, 1140], ""),
        ("departure", ["23:00", "1900-01-01 02:00"], [1380, 1560], ""),
        (
            "departure",
            ["2026-01-01 06:15-05", "2026-01-01 07:15:00.000 -0500"],
            [735, 795],
            "Europe/Paris",
        ),
        (
            "departure",
            ["2026-01-02 01:00Z", "2026-01-01 09:00-08:00", "2026-01-01 10:00-08:00"],
            [1560, 1080, 1140],
            "Europe/Paris",
        ),
        ("Date,Start time", ["31/01/2026,22:00", "01/02/2026,0115"], [1320, 1515], ""),
    ],
)
def test_departures(tmp_path, header, cells, minutes, warning):
    table = f"o_node_id,d_node_id,buffer,{header}\n" + "".join(
        f"1,4,1h 15m,{cell}\n" for cell in cells
    )
    scenario = with_trips(tmp_path, table)
    assert scenario.trips.depart_min.tolist() == minutes
    assert set(scenario.trips.buffer_min) == {75}
    assert warning in said(scenario) if warning else not scenario.warnings


def test_a_workbook_with_two_header_rows_and_its_own_times(tmp_path):
    content = workbook(
        ["Origin", None, "Destination", None, "Departure", "Buffer"],
        ["lon", "lat", "lon", "lat", None, "hours"],
        [5, 45, 5, 46, datetime.time(6, 5), 0.5],
        [5, 45, 5, 46.5, datetime.timedelta(hours=26), datetime.timedelta(minutes=20)],
        merged=["A1:B1", "C1:D1", "E1:E2"],
    )
    trips = with_trips(tmp_path, content, "t.xlsx").trips.table
    assert trips[["depart_min", "buffer_min", "drive_min"]].values.round(6).tolist() == [
        [365, 30, 110],
        [1560, 20, 180],
    ]


def test_a_formula_with_no_value_is_refused_only_where_it_is_needed(tmp_path):
    rows = [["origin_node", "destination", "depart_min", "remark"], [1, 4, 5, "=C2*2"]]
    assert len(with_trips(tmp_path, workbook(*rows), "t.xlsx").trips) == 1
    with pytest.raises(InputError, match="row 3: depart_min is a formula with no saved value"):
        with_trips(tmp_path, workbook(*rows, [1, 4, "=C2+5"]), "t.xlsx")


@pytest.mark.parametrize(
    "table",
    [
        "Table 4. Trucks a day\nFrom \\ "
        'To,Port,Ford,Peak,All\nPort,–,"1,002",1,"1,003"\nPeak,2,..,,2\n'
        'All,2,"1,002",1,"1,005"\nNote: made up',
        ",,Destination,,\n,,PORT,FORD,PEAK\nOrigin,PORT,0,1002,1\n,PEAK,2,0,0",
        "Peak,Ford,Port,from,remark\n1,1002,0,Port,counted\n0,0,2,Peak,guessed",
        "from,to,trucks\n-,-,per day\nPort,Ford,1002\nPort,Peak,1\nPeak,Port,2",
        "Zone,1,2,3\n3,1002,1,0\n2,0,0,2",
        "to/from,Port,Peak\nFord,1002,0\nPeak,1,0\nPort,0,2",
        "from_zone,to_zone,Cars,HGV,Total\n3,1,5,1002,1007\n3,2,5,1,6\n2,3,5,2,7",
        "from,to,mode,trips\nPort,Ford,truck,1002\nPort,Ford,car,9\nPort,Peak,HGV,1\nPeak,Port,truck,2",
        "Origin,Destination,Sum of trucks\nPort,Ford,1002\n,Peak,1\nPort Total,,1003\nPeak,Port,2\n"
        "Peak Total,,2\nGrand Total,,1005",
        "o_node_id,d_node_id,Trucks per year\n1.0,3.0,365730\n1.0,4.0,365\n4.0,1.0,730",
    ],
)
def test_volumes_as_they_are_published(tmp_path, table):
    trips = with_trips(tmp_path, table, "od.csv", "od").trips.table
    assert trips.groupby(["origin", "destination"]).size().to_dict() == {
        ("1", "3"): 1002,
        ("1", "4"): 1,
        ("4", "1"): 2,
    }


def test_a_zone_is_never_taken_for_the_node_of_that_id(tmp_path):
    with pytest.raises(InputError, match='destination "4" is not a zone'):
        with_trips(tmp_path, "origin_zone,destination_zone,trucks\n1,2,1\n1,4,1", "od.csv", "od")


def test_missing_values_are_empty_in_any_optional_column(tmp_path):
    table = "node,capacity,existing,direction,taken\n2,-9999,NULL,<Null>,#N/A"
    assert with_sites(tmp_path, table).sites.table[["capacity", "existing"]].values.tolist() == [
        [3, False]
    ]
