"""Files whose other columns or headers change their meaning. Each is read, or asked about."""

import io
import json
import re
import tomllib

import openpyxl
import pandas as pd
import pytest
from files import geojson, network_of, on_a_road

from restarea.scenarios import Findings, InputError
from restarea.study.calibration.readings import existing_sites, read_counts


def volumes(folder, text, **settings):
    return on_a_road(folder, "trips.od", "od.csv", text, **settings)


def sites(folder, text, **settings):
    return on_a_road(folder, "sites.file", "p.csv", text, **settings)


def links(folder, text, **settings):
    return on_a_road(folder, "network.links", "x.csv", text, **settings)


def drive_min(scenario):
    return scenario.trips.table["drive_min"].item()


def advised(message):
    """The `where` line of a message, as a setting."""
    key, value = re.search(r"(\w+\.where) = (\{.*\})", message).groups()
    return {key.replace(".", "__"): tomllib.loads(f"v = {value}")["v"]}


# An unused column may change the meaning.


@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("Forecast Year", (2030, 2050)),
        ("horizon", (2030, 2050)),
        ("scenario", ("base", "high")),
        ("surveyed", ("03/02/2026", "04/02/2026")),
        ("day_type", ("Sunday", "Tuesday")),
        ("slice", ("24h", "peak")),
    ],
)
def test_alternatives_are_never_added_and_the_advice_settles_it(tmp_path, title, values):
    text = f"origin,destination,{title},trucks\nA,D,{values[0]},4\nA,D,{values[1]},7\n"
    with pytest.raises(InputError, match=f'differ in "{title}".*lines 2, 3') as error:
        volumes(tmp_path, text)
    settled = volumes(tmp_path, text, **advised(str(error.value)))
    assert (len(settled.trips), settled.warnings) == (4, ())


@pytest.mark.parametrize("title", ["commodity", "sctg2", "period"])
def test_parts_are_added_with_a_warning_that_its_advice_ends(tmp_path, title):
    text = f"row_id,origin,destination,{title},trucks\n1,A,D,1,4\n2,A,D,2,7\n3,B,D,1,1\n"
    scenario = volumes(tmp_path, text)
    (warning,) = (each for each in scenario.warnings if "differ" in each)
    assert (len(scenario.trips), f'"{title}"' in warning) == (12, True)
    assert not any(
        "differ" in each for each in volumes(tmp_path, text, **advised(warning)).warnings
    )


def test_sites_and_links_that_repeat_name_their_column(tmp_path):
    with pytest.raises(InputError, match=r'a site and differ in "year".*sites\.where'):
        sites(tmp_path, "lon,lat,year,bays\n-93.6,41.5,2019,10\n-93.6,41.5,2024,14\n")
    text = "from,to,tod,minutes\nA,D,AM,50\nA,D,NT,40\n"
    assert 'a link and differ in "tod"' in links(tmp_path, text).warnings[0]
    assert drive_min(links(tmp_path, text, **advised(links(tmp_path, text).warnings[0]))) == 50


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


@pytest.mark.parametrize(
    ("title", "usual", "odd"),
    [
        ("LIFECYCLE", "In service", "Under construction"),
        ("category", "road", "footway"),
        ("remark", "", "No trucks"),
        ("FLOW", "Two way", "One way"),
        ("max_weight_t", "", "7.5"),
        ("truck_access", "all", "local only"),
    ],
)
def test_a_column_that_may_close_links_is_named(tmp_path, title, usual, odd):
    scenario = links(tmp_path, f"from,to,minutes,{title}\nA,B,30,{usual}\nB,D,30,{odd}\n")
    assert [f'"{title}"' in each for each in scenario.warnings] == [True]


def test_the_advice_on_a_status_leaves_out_those_sites(tmp_path):
    text = "node,bays,state\nB,10,Open\nC,20,Closed\n"
    scenario = sites(tmp_path, text, **advised(sites(tmp_path, text).warnings[0]))
    assert (scenario.sites.capacity.tolist(), scenario.warnings) == ([10], ())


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


def parked(folder, name, content, at="02:00"):
    existing = existing_sites(sites(folder, "id,node,bays\nb,B,40\nc,C,20\n"))
    (folder / name).write_text(content)
    return read_counts(folder / name, at, existing, findings := Findings()), findings.warnings


@pytest.mark.parametrize(
    "text",
    [
        "site,vehicles,HGVs\nb,99,10\nc,99,15",
        "site,vehicles,Lorries (parked)\nb,99,10\nc,99,15",
        "site,Observed (%)\nb,25\nc,75",
        "site,occupancy\nb,0.25\nc,0.75",
        "site,count\nb,25%\nc,75%",
        "site,Count (free spaces)\nb,30\nc,5",
        "site,vacant,capacity\nb,40,50\nc,5,",
        "site,vehicle_type,count\nb,car,70\nb,lorry,10\nc,lorry,15",
    ],
)
def test_parked_trucks_are_read_by_their_header(tmp_path, text):
    assert parked(tmp_path, "c.csv", text)[0]["trucks"].tolist() == [10, 15]


def test_a_feed_of_free_bays_serves_as_counts_on_the_local_clock(tmp_path):
    def reading(site, free, trusted=True):
        return {"siteId": site, "reportedAvailable": free, "trustData": trusted, "open": True}

    feed = [
        {"timeStamp": "2026-01-15T08:30:00Z", "sites": [reading("b", "4"), reading("c", "Low")]},
        {"timeStamp": "2026-07-15T08:30:00Z", "sites": [reading("b", 9), reading("c", 1, False)]},
    ]
    readings, warnings = parked(tmp_path, "feed.json", json.dumps(feed), None)
    assert readings.dropna()[["minute", "trucks"]].to_numpy().tolist() == [[150, 36], [210, 31]]
    said = " ".join(warnings)
    assert all(words in said for words in ("America/Chicago", '"Low"', "not to be trusted"))


def test_the_states_of_datex_serve_as_counts(tmp_path):
    status = """<p:parkingRecordStatus><p:parkingRecordReference id="{}"/><p:parkingOccupancy>
        <p:{tag}>{}</p:{tag}></p:parkingOccupancy></p:parkingRecordStatus>"""
    states = status.format("b", 7, tag="parkingNumberOfOccupiedSpaces")
    states += status.format("c", 2, tag="parkingNumberOfVacantSpaces")
    text = f'<payload xmlns:p="http://datex2.eu/schema/3/parking">{states}</payload>'
    assert parked(tmp_path, "c.xml", text)[0]["trucks"].tolist() == [7, 18]


# What was read is checked against the world.


@pytest.mark.parametrize(
    ("speed", "minutes", "said"), [(27.78, 60, "m/s"), (29.06, 57.4, "m/s"), (25, 240, "none is")]
)
def test_a_bare_speed_is_checked(tmp_path, speed, minutes, said):
    scenario = links(tmp_path, f"from,to,length_km,speed\nA,D,100,{speed}\n")
    assert drive_min(scenario) == pytest.approx(minutes, abs=0.1)
    assert said in scenario.warnings[0]


@pytest.mark.parametrize(("lon", "lat", "kmh"), [(-1.5, 52.5, 96.56), (10, 50, 60)])
def test_a_bare_limit_is_in_the_unit_of_its_country(tmp_path, lon, lat, kmh):
    line = [[lon, lat], [lon, lat + 0.5]], {"speed_limit": 60}
    (link,) = network_of(tmp_path, {"l.geojson": geojson(line)}).network.links.itertuples()
    assert 60 * link.length_km / link.minutes == pytest.approx(kmh, abs=0.01)


def test_plane_coordinates_do_not_replace_stated_lengths(tmp_path):
    files = {"l.csv": "from,to,km\nA,B,0.12\nB,C,0.1\n", "n.csv": "id,x,y\nA,1,1\nB,2,1\nC,2,2\n"}
    assert network_of(tmp_path, files, nodes="n.csv").network.km.tolist() == [0.12, 0.1]
    files = {"l.csv": "from,to,km\nA,B,11000\n", "n.csv": "id,x,y\nA,1.1,1\nB,1.2,1\n"}
    assert network_of(tmp_path, files, nodes="n.csv").network.km.tolist() == [11000]


@pytest.mark.parametrize(
    ("read", "text", "said"),
    [
        (links, "from,to,km\nA,D,42000\n", "usual link would be 42,000 km"),
        (links, "from,to,minutes\nA,D,0.2\n", "usual trip would be 12 seconds"),
        (sites, "node,bays\nB,4800\n", "more than any real one"),
        (volumes, "origin,destination,trucks\nA,D,73000\n", "trips.od_per"),
    ],
)
def test_what_cannot_be_is_said(tmp_path, read, text, said):
    assert any(said in each for each in read(tmp_path, text).warnings)


# A default that fills many blanks is said.


def test_blank_bays_and_speeds_are_counted_unless_their_key_is_set(tmp_path):
    text = "node,bays\nA,\nB,12\nC,\n"
    assert "2 sites with no bays stated, so each has 3" in sites(tmp_path, text).warnings[0]
    assert sites(tmp_path, text, sites__capacity=8).warnings == ()
    text = "from,to,km,kmh\nA,B,9,90\nB,C,9,\nC,D,9,\nD,E,9,\n"
    assert "3 of its 4 links have no time and no speed" in links(tmp_path, text).warnings[0]
    assert links(tmp_path, text, network__speed_kmh=70).warnings == ()


def test_hidden_rows_are_said(tmp_path):
    book = openpyxl.Workbook()
    for row in ("origin", "destination", "trucks"), ("A", "D", 2), ("B", "D", 5):
        book.active.append(row)
    book.active.row_dimensions[2].hidden = book.active.row_dimensions[9].hidden = True
    book.save(file := io.BytesIO())
    scenario = on_a_road(tmp_path, "trips.od", "od.xlsx", file.getvalue())
    assert (len(scenario.trips), "1 hidden row" in scenario.warnings[0]) == (7, True)


@pytest.mark.parametrize(("last", "warnings"), [("C,0,1,", 0), ("C,0", 1)])
def test_a_matrix_row_is_short_unless_only_its_diagonal_is_missing(tmp_path, last, warnings):
    assert len(volumes(tmp_path, f",A,B,C\nA,,0,1\nB,0,,1\n{last}\n").warnings) == warnings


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


def test_the_advice_on_a_status_keeps_every_other_value(tmp_path):
    states = [*"abcdefg", "Closed"]
    text = "id,node,bays,state\n" + "".join(f"s{n},B,5,{own}\n" for n, own in enumerate(states))
    assert len(sites(tmp_path, text, **advised(sites(tmp_path, text).warnings[0])).sites) == 7
