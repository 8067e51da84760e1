"""Files that have one meaning, however they are kept. None is refused, and none gets a warning."""

import pytest
from files import on_a_road

ENDS = "origin,destination"
AT = "-93.6,41.4"  # on the link from A to B


def read(folder, key, text, **keys):
    scenario = on_a_road(folder, key, "x.csv", text, trips__buffer_min=0, **keys)
    assert scenario.warnings == ()
    return scenario


@pytest.mark.parametrize(
    "text",
    [
        f"{ENDS},vehicle_class,trips\nA,D,Car,90\nA,D,SUT,2\nA,D,MUT,3",
        f"{ENDS},vehicle_class,trips\nA,D,All trucks,5\nA,D,Rigid,2\nA,D,Artic,3",
        f"{ENDS},fhwa_class,trips\nA,D,2,90\nA,D,4,9\nA,D,5,2\nA,D,9,3",
        f"{ENDS},commodity,trucks\nA,D,ore,2\nA,D,grain,3",
        f"{ENDS},period,trucks\nA,D,AM,1\nA,D,MD,1\nA,D,PM,1\nA,D,NT,2",
        f"{ENDS},light trucks,medium trucks,heavy trucks,total trucks\nA,D,1,1,3,5",
        f"{ENDS},SUT,MUT,trucks\nA,D,2,3,5",
        f"{ENDS},car,rigid,artic,total\nA,D,90,,5,95",
        f"{ENDS},trucks,truck_time,distance_km,cars\nA,D,5,95,120,40",
        f"{ENDS},trucks,\nA,D,5,checked",
        "出発地,到着地,車種,台数\nA,D,大型車,5\nA,D,普通車,70",
        "Destination,A,D\nA,0,0\nD,5,0",
        "To \\ From,A,D\nA,0,0\nD,5,0",
        "Rows are destinations\n,A,D\nA,0,0\nD,5,0",
        "着地/発地,A,D\nA,0,0\nD,5,0",
        "To,A,D\nFrom,,\nA,0,5\nD,0,0",
    ],
)
def test_five_trucks_from_a_to_d(tmp_path, text):
    assert read(tmp_path, "trips.od", text).trips.table["route"].tolist() == ["A B C D"] * 5


@pytest.mark.parametrize(
    ("header", "rows", "minutes"),
    [
        (
            "departure,status",
            ["6:00,Delivered", "7:00,Cancelled by shipper", "8:00,In transit"],
            [360, 480],
        ),
        ("departure,truck_id,goods", ["6:00,T7,water", "6:00,T7,salt", "6:00,T9,cars"], [360, 360]),
        ("departure,vehicle_type", ["6:00,Dry van", "7:00,Reefer"], [360, 420]),
        ("departure,vehicle", ["6:00,T7", "7:00,T9"], [360, 420]),
        ("departure,time", ["2026-06-15,06:20", "2026-06-16,11:45"], [380, 2145]),
        ("date,departure", ["25/09/01,21:40", "25/09/14,00:20"], [1300, 18_740]),
        ("date,departure", ["13/04/26,21:40", "14/04/26,00:20"], [1300, 1460]),
        ("date,departure", ["4/13/26,21:40", "4/14/26,00:20"], [1300, 1460]),
        ("date,departure", ["2026-04-01,21:40", "13/04/2026,00:20"], [1300, 17_300]),
        ("運行日,出発時刻", ["R8.4.30,9時半", "令和8年5月1日,午前0時5分"], [570, 1445]),
        ("出発日時", ["3月2日 午後3時", "3月3日(火) 午前7時30分"], [900, 1890]),
        ("departure", ["31 Dec 23:00", "1 Jan 01:00"], [1380, 1500]),
        ("departure", ["3/12 7:30", "3/13 8:30"], [450, 1950]),
        ("departure", ["0", "90", "480"], [0, 90, 480]),
        # The road is in Iowa, where the clocks go forward on 8 March.
        ("departure", ["2026-01-13T14:00:00Z", "2026-01-13 09:00 EST"], [480, 480]),
        ("departure", ["2026-03-07T14:00Z", "2026-03-08T14:00Z"], [480, 1980]),
        ("departure", ["1768312800", "1768316400"], [480, 540]),
        ("Departure (UTC)", ["2026-01-13 14:00"], [480]),
        ("date,departure", ["2026-01-13,14:00Z"], [480]),
        ("departure,tz", ["2026-01-13 07:00,America/Denver", "2026-01-13 07:00,CT"], [480, 420]),
        (
            "departure",
            ["Tue Jan 13 2026 15:00:00 GMT+0100 (CET)", "Tue Jan 13 09:00:00 CST 2026"],
            [480, 540],
        ),
    ],
)
def test_trips_leave_on_the_studys_clock(tmp_path, header, rows, minutes):
    text = f"{ENDS},{header}\n" + "".join(f"A,D,{row}\n" for row in rows)
    assert read(tmp_path, "trips.file", text).trips.depart_min.tolist() == minutes


@pytest.mark.parametrize(
    ("keys", "minute"),
    [
        ({}, 840),
        ({"trips__time_zone": "UTC"}, 480),
        ({"trips__time_zone": "UTC", "network__time_zone": "Europe/Berlin"}, 900),
    ],
)
def test_a_files_zone_and_the_studys_can_be_stated(tmp_path, keys, minute):
    text = f"{ENDS},departure\nA,D,2026-01-13 14:00"
    assert read(tmp_path, "trips.file", text, **keys).trips.depart_min.tolist() == [minute]


@pytest.mark.parametrize(
    "text",
    [
        f'{ENDS},depart_min\n"41.2,-93.6","42.25, -93.6",0',
        "origin_id,origin_lon,origin_lat,destination,depart_min\ndepot 7,-93.6,41.2,D,0",
        "origin,origin_lon,origin_lat,destination,depart_min\nA,-93.601,41.2,D,0",
    ],
)
def test_the_ends_of_a_trip(tmp_path, text):
    assert read(tmp_path, "trips.file", text).trips.table["route"].tolist() == ["A B C D"]


@pytest.mark.parametrize(
    "text",
    [
        "node,bays,Type\nB,12,Existing\nC,30,Candidate",
        "node,bays,Phase\nB,12,In service\nC,30,Planned",
        "node,bays,Status\nB,12,Existing\nC,30,Proposed",
        "node,bays,status,year_built,milepost,price_per_night\nB,12,Open,1968,7,15",
        "名称,緯度,経度,駐車台数(小型),駐車台数(大型),上下区分,既設\n青沢,41.4,-93.6,80,12,上下共通,有",
        'name,"lat,lon",bays,existing\nOak,"41.4,-93.6",12,yes',
        'name,lon/lat,bays,existing\nOak,"(-93.6; 41.4)",12,yes',
    ],
)
def test_twelve_bays_exist(tmp_path, text):
    assert read(tmp_path, "sites.file", text, sites__existing=False).sites.built.sum() == 12


def test_japans_sides_are_towards_tokyo_and_away_from_it(tmp_path):
    (tmp_path / "j.csv").write_text("id,lon,lat\nA,137,35\nB,137.5,35\nC,138,35\nD,138.5,35")
    sites = read(tmp_path, "sites.file", "node,方向\nB,上り\nC,下り", network__nodes="j.csv").sites
    assert sites.table["direction"].tolist() == ["C", "B"]


@pytest.mark.parametrize(
    ("text", "keys", "minutes"),
    [
        ("from,to,km,travel_time\nA,D,40,1800", {}, 30),
        ("from,to,km,travel_time\nA,D,40,0.5", {}, 30),
        ("from,to,km,speed_limit\nA,D,45,130", {}, 30),
        ("from,to,km,speed_limit\nA,D,105,120", {"rules__preset": "us"}, 60),
        ("from,to,km,kmh\nA,D,45,100", {"rules__preset": "japan"}, 30),
        ("from,to,km,kmh\nA,D,50,100", {}, 30),
        ("from,to,km,speed\nA,D,50,27.78", {}, 30),
        ("from,to,km,last_edited_time,time_zone\nA,D,40,1700000000,-6", {}, 30),
    ],
)
def test_a_trucks_time_on_a_link(tmp_path, text, keys, minutes):
    found = read(tmp_path, "network.links", text, **keys).trips.drive_min[0]
    assert found == pytest.approx(minutes, abs=0.01)


def hours(label, trucks=25, per_hour=1):
    return "".join(f"{AT},{label(n / per_hour)},{trucks}\n" for n in range(24 * per_hour))


@pytest.mark.parametrize(
    "text",
    [
        f"lon,lat,Truck,AADT_Singl,AADT_Combi\n{AT},2,120,480",
        f"lon,lat,dir,lane,trucks\n{AT},N,1,170\n{AT},N,2,130\n{AT},S,1,165\n{AT},S,2,135",
        f"lon,lat,lane,trucks\n{AT},0,600\n{AT},1,400\n{AT},2,200",
        f"lon,lat,lane,trucks\n{AT},1,400\n-93.60,41.400,2,200",
        f"station,lon,lat,lane,trucks\n7,,,1,400\n7,{AT},2,100\n7,-93.6001,41.4,3,100",
        f"lon,lat,date,trucks\n{AT},13/05/2004,100\n{AT},13/05/2024,600",
        f"lon,lat,lane,trucks\n{AT},All,600\n{AT},1,400",
        f"lon,lat,fhwa_class,volume\n{AT},2,9000\n{AT},5,100\n{AT},9,500",
        f"lon,lat,date,trucks\n{AT},2025-05-13,500\n{AT},2025-05-14,700",
        f"lon,lat,YR,trucks\n{AT},2024,600\n{AT},2019,900",
        "lon,lat,hour,trucks\n" + hours(lambda h: f"{h + 1:.0f}"),
        "lon,lat,time,trucks\n" + hours(lambda h: f"{h:02.0f}:00-{h + 1:02.0f}:00"),
        "lon,lat,time,trucks_per_hour\n"
        + hours(lambda h: f"{h // 1:.0f}:{h % 1 * 60:02.0f}", 25, 4),
        "lon,lat,start_time,trucks\n"
        + hours(lambda h: f"2025-05-13T{h:02.0f}:00Z", 20)
        + hours(lambda h: f"2025-05-14T{h:02.0f}:00Z", 30),
        f"lon,lat,dir,FacilType,truck_aadt\n{AT},N,2,600\n{AT},S,2,600",
        f"lon,lat,AADT,truck_aadt\n{AT},5200,600\n-93.6,41.7,5300,0",
        f"lon,lat,route,truck_aadt\n{AT},Interstate 35,600\n-93.601,41.41,SR 14,40",
    ],
)
def test_600_trucks_a_day_are_counted(tmp_path, text):
    (tmp_path / "od.csv").write_text(f"{ENDS},trucks\nA,D,300\nD,A,300")
    (tmp_path / "r.csv").write_text("from,to,minutes,road\nA,B,30,I-35\nB,C,30,I-35\nC,D,30,I-35")
    keys = {"trips__file": None, "trips__od": "od.csv", "network__links": "r.csv"}
    fit = read(tmp_path, "trips.counts", text, **keys).count_fit
    assert fit.links["counted"].tolist() == [300, 300]


def test_check_says_what_was_taken_and_gives_totals(tmp_path):
    text = "Node ID,Spaces,Rest (h),surveyor\nB,4,0.5,us\nC,6,1,us"
    assert read(tmp_path, "sites.file", text).readings["x.csv"] == (
        'read "Node ID" as node, "Spaces" as capacity, "Rest (h)" as rest_min; not used: surveyor; '
        "rest_min is in h; 2 sites, of which 2 exist, with 10 bays"
    )
    text = f"{ENDS},Trucks a week\nA,D,70\nB,D,14"
    assert "84 trucks per week in 2 rows" in read(tmp_path, "trips.od", text).readings["x.csv"]
