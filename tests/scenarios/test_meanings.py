"""Files whose other columns or headers change their meaning. Each is read, or refused."""

import json

import pandas as pd
import pytest
from files import geojson, network_of, on_a_road

from restarea.scenarios import InputError


def volumes(folder, text, **settings):
    return on_a_road(folder, "trips.od", "od.csv", text, **settings)


def sites(folder, text, **settings):
    return on_a_road(folder, "sites.file", "p.csv", text, **settings)


def links(folder, text, **settings):
    return on_a_road(folder, "network.links", "x.csv", text, **settings)


def drive_min(scenario):
    return scenario.trips.table["drive_min"].item()


# An unused column may change the meaning.


@pytest.mark.parametrize(
    "text",
    [
        "from,to,minutes,hgv_ban\nA,B,30,0\nB,D,30,0\nA,D,10,1\n",
        "from,to,minutes,Truck Access\nA,B,30,yes\nB,D,30,\nA,D,10,no\n",
        "from,to,minutes,facility_type\nA,B,30,Freeway\nB,D,30,Ramp\nA,D,10,Light Rail\n",
        'from,to,minutes,modes\nA,B,30,"car,freight"\nB,D,30,"car,freight"\nA,D,10,"pt,bike"\n',
        "from,to,minutes,cost,reverse_cost\nA,B,30,1,1\nD,B,30,-1,1\nA,D,10,-1,1\n",
    ],
)
def test_a_closed_link_is_not_driven(tmp_path, text):
    assert drive_min(links(tmp_path, text)) == 60


@pytest.mark.parametrize(("levels", "nodes"), [((1, 1, 0, 0), 6), ((1, 0, 0, 0), 5)])
def test_roads_on_two_levels_do_not_meet_unless_one_would_end_in_the_air(tmp_path, levels, nodes):
    arms = [9.9, 50], [10.1, 50], [10, 49.9], [10, 50.1]
    lines = [
        ([arm, [10, 50]], {"f_zlev": 0, "t_zlev": level})
        for arm, level in zip(arms, levels, strict=True)
    ]
    assert len(network_of(tmp_path, {"l.geojson": geojson(*lines)}).network.ids) == nodes


def test_a_clean_file_with_many_columns_gets_no_warning(tmp_path):
    text = "id,node,bays,county,year_built,toilets\n1,B,10,Polk,1968,yes\n2,B,20,Story,1999,no\n"
    assert sites(tmp_path, text).warnings == ()
    text = "from,to,minutes,lanes,surface,year\nA,B,30,2,asphalt,2020\nB,D,30,3,concrete,2021\n"
    assert links(tmp_path, text).warnings == ()
    assert (
        volumes(tmp_path, "origin,destination,year,trucks\nA,D,2024,3\nB,D,2024,1").warnings == ()
    )


# A header's words are its unit.


@pytest.mark.parametrize(
    ("title", "value", "trucks"),
    [
        ("trucks_thousands", 0.012, 12),
        ("Trips ('000)", 0.012, 12),
        ('"Trucks (1,000 per year)"', 3.65, 10),
        ("Monthly trucks", 365, 12),
        ("annual_truck_trips", 730, 2),
        ("Trucks (annual average daily)", 7, 7),
        ("Trucks (24 h)", 7, 7),
    ],
)
def test_a_header_is_converted(tmp_path, title, value, trucks):
    assert len(volumes(tmp_path, f"origin,destination,{title}\nA,D,{value}\n").trips) == trucks


@pytest.mark.parametrize(
    ("title", "named"),
    [
        ("Flow (t)", "tonnes"),
        ("truck_tons", "tonnes"),
        ("Demand (TEU)", "containers"),
        ("Volume (PCU)", "passenger car units"),
        ("Trucks (%)", "a percentage"),
        ("Trucks (per quarter)", "quarter"),
    ],
)
def test_a_header_that_cannot_be_converted_is_refused_by_name(tmp_path, title, named):
    with pytest.raises(InputError, match=named):
        volumes(tmp_path, f"origin,destination,{title}\nA,D,40\n")


def test_the_banner_of_a_matrix_is_its_header(tmp_path):
    matrix = ",A,B,D\nA,0,0,0.002\nB,0,0,0.001\n"
    assert len(volumes(tmp_path, "Truck trips in thousands\n" + matrix).trips) == 3
    with pytest.raises(InputError, match="tonnes"):
        volumes(tmp_path, "Road freight (tonnes)\n" + matrix)


def test_trucks_are_taken_before_tonnes_and_totals(tmp_path):
    text = "origin,destination,Volume (tonnes),Vehicles (daily)\nA,D,400,20\n"
    assert len(volumes(tmp_path, text).trips) == 20
    text = "origin,destination,total,rigid,artic\nA,D,400,2,3\n"
    assert len(volumes(tmp_path, text).trips) == 5


@pytest.mark.parametrize(
    ("title", "cell", "bays"),
    [("HGV", 12, 12), ("No. of lorry spots", 12, 12), ("Truck Parking", "Yes", 90)],
)
def test_the_bays_for_trucks_are_taken_beside_the_total(tmp_path, title, cell, bays):
    scenario = sites(tmp_path, f"node,spaces,{title}\nB,90,{cell}\n")
    assert scenario.sites.capacity.tolist() == [bays]


# What was read is checked against the world.


@pytest.mark.parametrize(("lon", "lat", "kmh"), [(-1.5, 52.5, 80.47), (10, 50, 50)])
def test_a_bare_limit_is_in_the_unit_of_its_country(tmp_path, lon, lat, kmh):
    line = [[lon, lat], [lon, lat + 0.5]], {"speed_limit": 50}
    (link,) = network_of(tmp_path, {"l.geojson": geojson(line)}).network.links.itertuples()
    assert 60 * link.length_km / link.minutes == pytest.approx(kmh, abs=0.01)


def test_plane_coordinates_do_not_replace_stated_lengths(tmp_path):
    files = {"l.csv": "from,to,km\nA,B,0.12\nB,C,0.1\n", "n.csv": "id,x,y\nA,1,1\nB,2,1\nC,2,2\n"}
    assert network_of(tmp_path, files, nodes="n.csv").network.km.tolist() == [0.12, 0.1]
    files = {"l.csv": "from,to,km\nA,B,1100\n", "n.csv": "id,x,y\nA,1.1,1\nB,1.11,1\n"}
    assert network_of(tmp_path, files, nodes="n.csv").network.km.tolist() == [1100]


def test_a_matrix_may_leave_out_its_last_diagonal(tmp_path):
    assert len(volumes(tmp_path, ",A,B,C\nA,,0,1\nB,0,,1\nC,0,1,\n").trips) == 3


@pytest.mark.parametrize("direction", ["EB/WB", "North and South", "n-s", "Northbound, Southbound"])
def test_two_opposite_directions_are_both(tmp_path, direction):
    assert sites(tmp_path, f'node,bays,direction\nB,5,"{direction}"\n').sites.serves == {}


# Tiny files in the forms of published ones.


def test_the_freight_analysis_framework_holds_tonnes(tmp_path):
    with pytest.raises(InputError, match='"tons_2022" holds tonnes'):
        volumes(tmp_path, "dms_orig,dms_dest,dms_mode,sctg2,tons_2022\nA,D,1,2,80.5\n")


def test_european_truck_flows_need_only_their_year(tmp_path):
    header = (
        "ID_origin_region,ID_destination_region,Traffic_flow_trucks_2019,Traffic_flow_tons_2019"
    )
    keys = {"trips__columns": {"volume": "Traffic_flow_trucks_2019"}, "trips__od_per": "year"}
    assert len(volumes(tmp_path, f"{header}\nA,D,1825,24820\n", **keys).trips) == 5


def test_british_counts_by_year_and_direction(tmp_path):
    rows = pd.DataFrame(
        {"year": [2022, 2023, 2023], "direction_of_travel": list("NNS"), "all_HGVs": [90, 40, 60]}
    ).assign(count_point_id=7, longitude=-93.6, latitude=41.7, LGVs=500, all_motor_vehicles=9000)
    keys = {"trips__file": None, "trips__mean_trip_km": 70}
    scenario = on_a_road(tmp_path, "trips.counts", "c.csv", rows.to_csv(index=False), **keys)
    assert sorted(scenario.count_fit.links["counted"]) == [40, 60]


def test_the_autobahns_rest_areas_have_their_bays_in_sentences(tmp_path):
    area = {
        "identifier": "DE-1",
        "coordinate": {"lat": "41.5", "long": "-93.6"},
        "description": ["PKW Stellplätze: 44", "LKW Stellplätze: 17"],
        "lorryParkingFeatureIcons": [{"description": "WC"}, {"description": "Picknick"}],
    }
    found = on_a_road(tmp_path, "sites.file", "p.json", json.dumps({"parking_lorry": [area]})).sites
    assert (found.ids, found.capacity.tolist()) == (("DE-1",), [17])


def test_a_visum_network(tmp_path):
    text = """$VISION
* Table: Version block
$VERSION:VERSNR;FILETYPE;LANGUAGE;UNIT
13;Net;ENG;KM

$NODE:NO;XCOORD;YCOORD
1;9.0;50.0
2;9.0;50.27

$LINK:NO;FROMNODENO;TONODENO;TSYSSET;LENGTH;V0PRT
1;1;2;CAR,HGV;30,0km;60km/h
1;2;1;;30,0km;0km/h
"""
    (link,) = network_of(tmp_path, {"v.net": text}).network.links.fillna(0).to_numpy().tolist()
    assert link == ["1", "2", 30, 0, 30]


def test_a_rule_by_weight_holds_only_without_other_conditions(tmp_path):
    def minutes(condition):
        tags = {"highway": "trunk", "maxspeed": "80", "maxspeed:conditional": f"40 @ {condition}"}
        line = [[0, 0], [0.719, 0]], tags
        return round(network_of(tmp_path, {"l.geojson": geojson(line)}).network.minutes[0, 0])

    conditions = "weight>3.5", "(weight > 60)", "(weight>3.5 AND 22:00-06:00)"
    assert list(map(minutes, conditions)) == [120, 60, 60]
