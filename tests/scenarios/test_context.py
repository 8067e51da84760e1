"""What titles, footnotes and other columns say of a column is used, or is asked about."""

import pytest
from files import answers, on_a_road

from restarea.scenarios import InputError
from restarea.study import readings_to_fit

ENDS = "origin,destination"
COUNTS = {"trips__file": None, "trips__od": "od.csv", "trips__od_per": "day"}


def read(folder, key, text, **keys):
    (folder / "od.csv").write_text(f"{ENDS},trucks\nA,D,300\nD,A,300")
    return on_a_road(folder, key, "x.csv", text, **keys | (COUNTS if key == "trips.counts" else {}))


def volume(cell, above="", below="", header="trips"):
    return f"{above}\n{ENDS},{header}\nA,D,{cell}\n{below}"


def counted(scenario):
    return scenario.count_fit.links["counted"].tolist()


@pytest.mark.parametrize(
    "text",
    [
        volume("70,per week", header="trucks,unit"),
        volume("0.01,1000 trucks/day", header="volume,unit"),
        volume(3650, "Annual truck trips 2022"),
        volume(70, "Trucks/week"),
        volume(3.65, below="Note: thousands of trips per year"),
        volume(0.1, "Unit: 100 vehicles"),
        volume(10, "Annual average daily trucks"),
        volume(10, "Annual Freight Report 2022"),
        volume(10, "Truck volumes, week of May 5"),
        volume(10, "Thousand Oaks trucks over 3.5 tonnes"),
        volume(10, below="Source: Annual truck flows in thousands"),
        volume(10, below="Note: trucks grow by 2% per year. Updated monthly"),
        volume(10, below="Note: the port handles 2 million trucks per year"),
        volume(10, "Annual truck trips", header="trucks per day"),
        volume(10, "Freight in thousand tonnes", header="trucks"),
        volume("10,500", header="Traffic_flow_trucks_2019,Traffic_flow_tons_2019"),
        "(単位:百台/日)\n発/着,A,D\nA,0,0.1\nD,0,0",
        "単位:1000台/年\n発/着,A,D\nA,0,3.65\nD,0,0",
        "Trips per week\n,A,D\nA,0,70\nD,0,0",
    ],
)
def test_ten_trucks_a_day(tmp_path, text):
    assert len(read(tmp_path, "trips.od", text).trips) == 10


def test_a_named_header_keeps_its_unit(tmp_path):
    text = volume(3650, header="Lkw/Jahr")
    assert len(read(tmp_path, "trips.od", text, trips__columns={"volume": "Lkw/Jahr"}).trips) == 10


@pytest.mark.parametrize(
    ("caption", "cost"),
    [
        ("Note: costs in thousands of dollars", 2000),
        ("Note: all prices in £m", 2_000_000),
        ("※ 単位:百万円", 2_000_000),
        ("Note: the budget is $5 million", 2),
        ("Note: traffic in thousands", 2),
    ],
)
def test_a_footnote_scales_costs_and_never_bays(tmp_path, caption, cost):
    text = f"node,bays,cost\nB,20,2\n{caption}"
    sites = read(tmp_path, "sites.file", text, sites__existing=False).sites.table
    assert sites[["capacity", "cost"]].to_numpy().tolist() == [[20, cost]]


def test_the_manuals_own_headers_are_believed(tmp_path):
    assert read(tmp_path, "sites.file", "node,capacity\nB,3000").sites.built.sum() == 3000
    assert len(read(tmp_path, "trips.od", volume(60_000, header="volume")).trips) == 60_000
    with pytest.raises(InputError, match="more than a motorway"):
        read(tmp_path, "trips.od", ",A,D\nA,0,60000\nD,0,0")


# The road is in Iowa, and takes 90 minutes. Each trip has its departure, buffer and window.
@pytest.mark.parametrize(
    ("header", "row", "right"),
    [
        ("date,time,AM/PM", "2024-03-14,3:00,PM", [900, 0, 0]),
        ("Ship Date,Ship Time", "3/14/2024,8:00 AM", [480, 0, 0]),
        ("departure", "14/03/2024 08h30", [510, 0, 0]),
        ("Departure (ET)", "2024-03-14 08:00", [420, 0, 0]),
        ("Departure (EST)", "2024-07-14 08:00", [420, 0, 0]),
        ("Departure (CST)", "2024-07-14 08:00", [480, 0, 0]),
        ("Departure (est)", "2024-07-14 08:00", [480, 0, 0]),
        ("Departure (UTC-5)", "2024-01-14 08:00", [420, 0, 0]),
        ("departure,utc_offset", "2024-03-14 08:00,-4", [420, 0, 0]),
        ("departure,Origin TZ", "2024-03-14 08:00,ET", [420, 0, 0]),
        ("departure,due,dest_timezone", "2024-03-14 08:00,2024-03-14 13:00,ET", [480, 150, 0]),
        (
            "pickup_date,pickup_time,delivery_date,delivery_time",
            "2024-03-14,08:00,2024-03-15,08:00",
            [480, 1350, 0],
        ),
        ("departure,Delivery Appt", "08:00,13:00", [480, 210, 0]),
        ("departure,Delivery Window", "08:00,12:00-14:00", [480, 150, 120]),
        ("出発時刻,到着指定時刻", "22:00,翌3:00", [1320, 210, 0]),
        ("departure,cancelled_at", "8:00,\nA,D,9:00,2024-03-13 12:00", [480, 0, 0]),
        ("departure,cancel_date", "8:00,2024-03-13", [480, 0, 0]),
    ],
)
def test_times_are_completed(tmp_path, header, row, right):
    trips = read(tmp_path, "trips.file", f"{ENDS},{header}\nA,D,{row}", trips__buffer_min=0).trips
    assert [*trips.depart_min, *trips.buffer_min, *trips.window_min] == right


def test_a_date_in_three_columns_and_a_zone_in_a_title(tmp_path):
    text = f"All times are Eastern\n{ENDS},year,month,day,departure\n"
    text += "A,D,2024,3,31,08:00\nA,D,2024,4,1,09:00"
    assert read(tmp_path, "trips.file", text).trips.depart_min.tolist() == [420, 1920]


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("from,to,AADT,Truck %\nA,B,20000,0.8", [80, 80]),
        ("from,to,AADT,Truck %\nA,B,2000,0.12", [120, 120]),
        ("from,to,direction,trucks\nA,B,NB,200\nA,B,SB,400\nA,B,Both,600", [200, 400]),
        ("from,to,trucks,duration_hours\nA,B,600,24", [300, 300]),
        ("from,to,truck_aadt,duration_hours\nA,B,600,48", [300, 300]),
        ("from,to,昼間12時間大型車交通量,24時間大型車交通量\nA,B,400,600", [300, 300]),
        ("Trucks per week\nfrom,to,trucks\nA,B,4200", [300, 300]),
    ],
)
def test_counts(tmp_path, text, right):
    assert counted(read(tmp_path, "trips.counts", text)) == right


@pytest.mark.parametrize(
    ("header", "row", "minutes"),
    [
        ("length,length_unit,speed_kmh", "50,mi,80.4672", [60, 60]),
        ("miles,SPD_LMT", "55,55", [60, 60]),
        ("length_km,Fahrzeit_min", "70,75", [75, 75]),
        ("minutes,大型車通行止", "70,\nA,D,9,○", [70, 70]),
    ],
)
def test_links(tmp_path, header, row, minutes):
    network = read(tmp_path, "network.links", f"from,to,{header}\nA,D,{row}").network
    assert network.minutes.ravel().tolist() == pytest.approx(minutes)


def test_a_one_way_link_needs_no_time_back(tmp_path):
    text = "from,to,FT_MINUTES,TF_MINUTES,ONEWAY\nA,D,60,-1,FT"
    assert read(tmp_path, "network.links", text).network.minutes.tolist() == [[60, float("inf")]]


@pytest.mark.parametrize(
    "text",
    [
        "node,bays,direction\nB,20,NB\nB,15,SB",
        "node,bays,direction\nB,20,Nord\nB,15,Süd",
        "name,node,bays\nAmes NB,B,20\nAmes SB,B,15",
        "id,node,大型車マス数,route\n1,B,20,I-35 NB\n2,B,15,I-35 SB",
    ],
)
def test_the_two_sides_of_a_site(tmp_path, text):
    sites = read(tmp_path, "sites.file", text).sites.table
    assert sites[["capacity", "direction"]].to_numpy().tolist() == [[20, "C"], [15, "A"]]


def trips(scenario):
    return len(scenario.trips)


def both_ways(scenario):
    return sum(counted(scenario))


# The key, its file, a figure, and that figure under each answer in turn.
QUESTIONS = [
    ("trips.od", volume(730, "Annual extract"), trips, [2, 730]),
    ("trips.od", volume(70, "Weekly extract"), trips, [70]),
    ("trips.od", volume("2,15.5", header="trips,expansion_factor"), trips, [31, 2]),
    ("trips.od", volume("70,per week\nB,D,3,per day", header="trips,unit"), trips, [10, 3]),
    ("trips.od", volume("10,5", header="loaded_trucks,empty_trucks"), trips, [5, 15]),
    ("trips.file", f"{ENDS},depart,vehicle_type\nA,D,8:00,Van\nA,D,9:00,Reefer", trips, [2, 1]),
    ("trips.file", f"{ENDS},depart,Hours Driven Since Break\nA,D,8:00,2.5",
     lambda s: s.trips.driven_min[0], [150, 0]),
    ("trips.file", f"{ENDS},depart,Consignee Appt\nA,D,8:00,13:00",
     lambda s: s.trips.buffer_min[0], [210, 15]),
    ("trips.counts", "from,to,trucks,count_duration_hours\nA,B,600,48", both_ways, [600]),
    ("trips.counts", "from,to,start_date,end_date,trucks\nA,B,2023-05-15,2023-05-21,600",
     both_ways, [600]),
    ("trips.counts", "from,to,year,trucks\nA,B,2022,600\nA,B,2095,800", both_ways, [600, 800]),
    ("trips.counts", "from,to,trucks_2022,trucks_2095\nA,B,600,800", both_ways, [600, 800]),
    ("trips.counts", "from,to,year,trucks,type\nA,B,2019,600,Actual\nA,B,2022,800,Forecast",
     both_ways, [600, 800]),
    ("trips.counts", "from,to,date,trucks,qc\nA,B,2023-05-15,600,ok\nA,B,2023-05-16,200,invalid",
     both_ways, [600, 400]),
    ("trips.counts", "from,to,Class 2,Class 5,Class 9,Total\nA,B,900,200,400,1500",
     both_ways, [600]),
    ("sites.file", "node,bays,Date Closed\nB,20,\nC,15,2019-06-30",
     lambda s: s.sites.built.sum(), [20, 35]),
    ("network.links", "from,to,km,AB_FinalSpeed,BA_FinalSpeed\nA,D,84,84,63",
     lambda s: s.network.minutes.round().tolist(), [[[60, 80]], None]),
]  # fmt: skip


@pytest.mark.parametrize(("key", "text", "figure", "right"), QUESTIONS)
def test_each_answer_gives_its_own_reading(tmp_path, key, text, figure, right):
    with pytest.raises(InputError) as error:
        read(tmp_path, key, text)
    for answer, value in zip(answers(error.value), right, strict=True):
        if value is not None:
            assert figure(read(tmp_path, key, text, **answer)) == value


@pytest.mark.parametrize(
    ("key", "text", "keys", "cause"),
    [
        ("trips.od", volume("70,tonnes", header="volume,unit"), {}, "holds tonnes"),
        ("trips.od", volume("7,PM,3", header="hour,AM/PM,trips"), {}, "clock of 24 hours"),
        (
            "trips.counts",
            "from,to,昼間12時間大型車交通量\nA,B,400",
            {"trips__columns": {"trucks": "昼間12時間大型車交通量"}},
            r"a period \(12h\)",
        ),
    ],
)
def test_what_cannot_be_converted_is_refused(tmp_path, key, text, keys, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, key, text, **keys)


def test_files_of_two_years_are_not_added_up(tmp_path):
    names = ["od_2019.csv", "od_2045.csv"]
    for name, trucks in zip(names, (10, 15), strict=True):
        (tmp_path / name).write_text(volume(trucks))
    with pytest.raises(InputError) as error:
        on_a_road(tmp_path, "trips.od", names, None)
    assert answers(error.value) == [{"trips__od": name} for name in names]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("site,time,occupancy\nB,02:00,90", "far above the bays"),
        ("site,time,trucks_in,trucks_out\nB,02:00,5,2", 'no column "trucks"'),
    ],
)
def test_what_is_no_number_of_parked_trucks_is_refused(tmp_path, text, cause):
    (tmp_path / "p.csv").write_text(text)
    scenario = read(tmp_path, "sites.file", "node,bays\nB,20", calibrate__counts="p.csv")
    with pytest.raises(InputError, match=cause):
        readings_to_fit(scenario)
