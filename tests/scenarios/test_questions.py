"""Where a file has two readings it is refused, and each line of TOML that is printed settles it."""

import io

import openpyxl
import pytest
from files import UNSET, answers, geojson, on_a_road

from restarea.scenarios import InputError, init, load
from restarea.study import sweep

ENDS = "origin,destination"
TRIP = f"{ENDS},depart_min\nA,D,0\n"
AT = "-93.6,41.4"  # on the link from A to B
WITH_COUNTS = {"trips__file": None, "trips__od": "od.csv"}


def trips(scenario):
    return len(scenario.trips)


def routed(scenario):
    return int(scenario.trips.routed.sum())


def leaving(scenario):
    return scenario.trips.depart_min.round(3).tolist()


def minutes(scenario):
    return round(scenario.trips.drive_min[0], 1)


def bays(scenario):
    return scenario.sites.built.sum()


def costs(scenario):
    return scenario.sites.cost.tolist(), scenario.sites.bay_cost.tolist()


def counted(scenario):
    return scenario.count_fit.links["counted"].sum()


def departures(*cells, header="departure"):
    return f"{ENDS},{header}\n" + "".join(f"A,D,{cell}\n" for cell in cells)


def hiding_row_2(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.active.row_dimensions[2].hidden = book.active.row_dimensions[9].hidden = True
    book.save(file := io.BytesIO())
    return file.getvalue()


# The key, its file, further keys, a figure, and that figure under each answer in turn.
CASES = {
    "years of volumes": (
        "trips.od", f"{ENDS},horizon,trucks\nA,D,2030,4\nA,D,2050,7", {}, trips, [4, 7]),
    "dates of volumes": (
        "trips.od", f"{ENDS},surveyed,trucks\nA,D,03/02/2026,4\nA,D,04/02/2026,7", {},
        trips, [4, 7]),
    "a whole beside its part": (
        "trips.od", f"{ENDS},slice,trucks\nA,D,24h,9\nA,D,peak,2", {}, trips, [9]),
    "unknown parts": (
        "trips.od", f"{ENDS},grp,trucks\nA,D,1,4\nA,D,2,7", {}, trips, [11, 4, 7]),
    "unknown classes": (
        "trips.od", f"{ENDS},class,trips\nA,D,HGV,4\nA,D,X2,7\nA,D,car,90", {}, trips, [11, 4]),
    "further classes of truck": (
        "trips.od", f"{ENDS},heavy,medium trucks,total\nA,D,3,2,90", {}, trips, [3, 5]),
    "a total of unknown classes": (
        "trips.od", f"{ENDS},c1,c2,total\nA,D,3,2,5\nB,D,1,1,2", {}, trips, [7, 7]),
    "an hour": ("trips.od", f"{ENDS},trucks_per_hour\nA,D,5", {}, trips, [120, 5]),
    "a peak": ("trips.od", f"{ENDS},period,trucks\nA,D,AM peak,5", {}, trips, [5]),
    "a peak in the banner": ("trips.od", "PM trucks\n,A,D\nA,0,5\nD,1,0", {}, trips, [6]),
    "a year's trucks": ("trips.od", f"{ENDS},trucks\nA,D,73000", {}, trips, [200, 73_000]),
    "hidden rows": (
        "trips.od", hiding_row_2(["o", "d", "trucks"], ["A", "D", 2], ["B", "D", 5]), {},
        trips, [5, 7]),
    "hours or minutes": (
        "trips.file", departures(6.5, 25.25), {}, leaving, [[6.5, 25.25], [390, 1515]]),
    "seconds or minutes": ("trips.file", departures(27_000), {}, leaving, [[27_000], [450]]),
    "times with no colon": (
        "trips.file", departures(615, 1840), {}, leaving, [[615, 1840], [375, 1120]]),
    "a number among times": (
        "trips.file", departures("06:00", 7.5), {}, leaving, [[360, 7.5], [360, 450]]),
    "day or month first": (
        "trips.file", departures("01/02/2026 7:00", "02/02/2026 7:00"), {}, leaving,
        [[420, 1860], [420, 45_060]]),
    "dates under an unknown header": (
        "trips.file", departures("8:00,2026-05-18", "9:00,2026-05-19", header="departure,tag"), {},
        leaving, [[480, 1980], [480, 540]]),
    "UTC with no date": ("trips.file", departures("14:00Z"), {}, leaving, [[840]]),
    "a buffer in hours": (
        "trips.file", departures("8:00,0.5", header="departure,buffer"), {},
        lambda s: s.trips.buffer_min[0], [0.5, 30]),
    "a buffer under another name": (
        "trips.file", departures("8:00,40", header="departure,slack"), {},
        lambda s: s.trips.buffer_min[0], [40, 15]),
    "several trucks in a row": (
        "trips.file", departures("8:00,3", "9:00,2", header="departure,Vehicles"), {},
        trips, [5, 2]),
    "rows of one order": (
        "trips.file", departures("8:00,7", "8:00,7", "8:00,9", header="departure,Load No"), {},
        trips, [2, 3]),
    "a flag for cancelled": (
        "trips.file", departures("8:00,Y", "9:00,N", header="departure,is_cancelled"), {},
        trips, [1, 2]),
    "ids beside other points": (
        "trips.file", "origin,origin_lon,origin_lat,destination,depart_min\nC,-93.6,41.2,D,0", {},
        minutes, [90, 30]),
    "closed sites": (
        "sites.file", "node,bays,state\nB,10,In use\nC,20,Closed\nA,5,", {}, bays, [15, 15]),
    "codes for a status": ("sites.file", "node,bays,status\nB,10,E", {"sites__existing": UNSET},
        bays,
        [10, 0]),
    "days of the week": (
        "trips.file", departures("8:00,Mon", "9:00,Wed", header="departure,day"), {},
        leaving, [[480, 3420], [480, 540]]),
    "pairs on different dates": (
        "trips.od", f"{ENDS},date,trucks\nA,D,2026-03-02,4\nB,D,2026-03-03,7", {}, trips,
        [4, 7, 11]),
    "a count on a ramp": (
        "trips.counts", f"lon,lat,type,trucks\n{AT},Main,600\n-93.6,41.7,Ramp,400", WITH_COUNTS,
        counted, [600, 1000]),
    "years of sites": (
        "sites.file", f"lon,lat,year,bays\n{AT},2019,10\n{AT},2024,14", {}, bays, [10, 14, 24]),
    "blank bays": ("sites.file", "node,bays\nB,120\nC,", {}, bays, [140]),
    "bays under an unknown header": (
        "sites.file", "node,Mile_Post,Anz\nB,7,14\nC,33,18", {}, bays, [32, 40]),
    "too many bays": ("sites.file", "node,bays\nB,4800", {}, bays, [4800]),
    "a site beside an exit": (
        "sites.file", f"lon,lat,bays\n{AT},20\n-93.59,41.7,150", {}, bays, [170, 20]),
    "a side under an unknown header": (
        "sites.file", "node,bays,Carriageway\nB,5,North\nC,5,South", {},
        lambda s: len(s.sites.serves), [2, 0]),
    "a price under an unknown header": (
        "sites.file", 'node,Estimated price\nB,"$2,000,000"', {"sites__existing": False},
        costs, [([2e6], [0]), ([1], [0])]),
    "one price missing": (
        "sites.file", "node,cost\nB,700\nC,TBC", {"sites__existing": False},
        costs, [([700, 700], [0, 0])]),
    "a budget with no prices": (
        "sites.file", "node\nB", {"sites__existing": False, "plan__budget": 2.5e6},
        costs, [([2e6], [0])]),
    "an appraisal with no prices": (
        "sites.file", "node\nB", {"sites__existing": False, "appraisal__value_per_hour": 40},
        costs, [([2e6], [0])]),
    "free bays": (
        "sites.file", "node,bays,max_bays\nB,1,20", {"plan__budget": 5e5}, costs, [([0], [1e5])]),
    "times with nothing to check them": (
        "network.links", "from,to,time\nA,D,30", {}, minutes, [30, 1800, 0.5]),
    "minutes that are seconds": (
        "network.links", "from,to,km,minutes\nA,D,40,1800", {}, minutes, [30, 1800]),
    "a car's times": ("network.links", "from,to,km,minutes\nA,D,135,60", {}, minutes, [90, 60]),
    "one link too fast": (
        "network.links", "from,to,km,minutes\nA,B,70,60\nB,D,9,1", {}, minutes, [66]),
    "low speeds": (
        "network.links", "from,to,km,speed\nA,D,90,25", {}, minutes, [216, 134.2, 60]),
    "blank speeds": (
        "network.links", "from,to,km,kmh\nA,B,9,90\nB,C,8,\nC,D,8,\nD,E,8,", {}, minutes, [18]),
    "a speed under an unknown header": (
        "network.links", "from,to,km,AvgSpeed\nA,D,40,60", {}, minutes, [40, 30]),
    "periods of links": (
        "network.links", "from,to,tod,minutes\nA,D,AM,50\nA,D,NT,40", {}, minutes, [50, 40, 40]),
    "T and F": (
        "network.links", "from,to,minutes,oneway\nA,B,5,F\nB,D,5,T", {}, routed, [1, 0]),
    "unknown directions": (
        "network.links", "from,to,minutes,dir\nD,A,5,7", {}, routed, [0, 1]),
    "some rows for the way back": (
        "network.links", "from,to,minutes\nA,B,5\nB,A,5\nC,B,5\nC,D,5", {}, routed, [0, 1]),
    "a link under construction": (
        "network.links", "from,to,minutes,LIFE\nA,B,30,\nB,D,30,\nA,D,9,Under construction", {},
        minutes, [60, 9]),
    "a ban in words": (
        "network.links", "from,to,minutes,remark\nA,B,30,\nB,D,30,ok\nA,D,9,No trucks", {},
        minutes, [60, 9]),
    "footways": (
        "network.links", "from,to,minutes,category\nA,B,30,road\nB,D,30,road\nA,D,9,footway", {},
        minutes, [60, 9]),
    "one-way links in words": (
        "network.links", "from,to,minutes,FLOW\nA,B,30,Two way\nD,B,30,One way",
        {}, routed, [0, 1]),
    "a long drive with no night": (
        "network.links", "from,to,minutes\nA,D,600", {"rules__preset": "eu"},
        lambda s: bool(s.rule.night), [True, False]),
    "a station's unknown rows": (
        "trips.counts", f"lon,lat,grp,trucks\n{AT},1,100\n{AT},2,500", WITH_COUNTS,
        counted, [600, 500, None, 300]),
    "a station's half day": (
        "trips.counts", f"lon,lat,hour,trucks\n{AT},7,500\n{AT},8,700", WITH_COUNTS,
        counted, [600]),
    "a count of 0": (
        "trips.counts", f"lon,lat,trucks\n{AT},600\n-93.6,41.7,0", WITH_COUNTS,
        lambda s: len(s.count_fit.links), [2, 4]),
    "a count far from the road": (
        "trips.counts", f"lon,lat,trucks\n{AT},600\n-93.57,41.4,40", WITH_COUNTS,
        counted, [600, 320]),
    "a total that is not its classes": (
        "trips.counts", f"lon,lat,trucks,rigid,artic\n{AT},400,200,400", WITH_COUNTS,
        counted, [400, 600]),
    "the same AADT in both directions": (
        "trips.counts",
        "from,to,truck_aadt\nA,B,500\nB,A,500\nB,C,520\nC,B,520\nC,D,540\nD,C,540",
        WITH_COUNTS, counted, [1560, 3120]),
}  # fmt: skip


@pytest.mark.parametrize(("key", "text", "keys", "figure", "right"), CASES.values(), ids=CASES)
def test_each_answer_gives_its_own_reading(tmp_path, key, text, keys, figure, right):
    (tmp_path / "od.csv").write_text(f"{ENDS},trucks\nA,D,300\nD,A,300")
    keys = keys | ({"trips__od_per": "day"} if key == "trips.counts" else {})
    with pytest.raises(InputError) as error:
        on_a_road(tmp_path, key, "x.dat", text, **keys)
    offered = answers(error.value)
    assert len(offered) == len(right)
    for answer, value in zip(offered, right, strict=True):
        if value is not None:
            assert figure(on_a_road(tmp_path, key, "x.dat", text, **keys | answer)) == value


@pytest.mark.parametrize(
    ("lines", "figure", "right"),
    [
        ([[[0, 0], [0.5, 0]], [[0.5007, 0], [1, 0]]], routed, [1, 0]),
        ([[[0, 0], [0.5, 0]], [[0.4, 0.001], [1, 0]]], routed, [1, 0]),
        (
            [[[0, 0], [0.5, 0]], [[0.5007, 0], [1, 0]], [[0, 0], [0.5, 0.5], [1, 0]]],
            lambda s: round(minutes(s)),
            [83, 118],
        ),
    ],
    ids=["end to end", "end to side", "with a way round"],
)
def test_a_near_miss_that_cuts_a_route_is_asked_about(tmp_path, lines, figure, right):
    def loaded(**answer):
        (tmp_path / "ends.csv").write_text("o_lon,o_lat,d_lon,d_lat,depart_min\n0,0,1,0,0")
        keys = {"trips__file": "ends.csv", **answer}
        return on_a_road(tmp_path, "network.links", "l.geojson", geojson(*lines), **keys)

    with pytest.raises(InputError, match="m short of another") as error:
        loaded()
    assert [figure(loaded(**answer)) for answer in answers(error.value)] == right


def test_roads_that_are_truly_apart_are_not(tmp_path):
    (tmp_path / "ends.csv").write_text("o_lon,o_lat,d_lon,d_lat,depart_min\n0,0,1,0,0")
    lines = geojson([[0, 0], [0.4, 0]], [[0.6, 0], [1, 0]])
    assert (
        routed(on_a_road(tmp_path, "network.links", "l.json", lines, trips__file="ends.csv")) == 0
    )


def test_the_numbers_of_a_layers_nodes_are_not_taken_for_the_users_own(tmp_path):
    (tmp_path / "ids.csv").write_text(f"{ENDS},depart_min\n1,2,0")
    arguments = tmp_path, "network.links", "l.json", geojson([[0, 0], [1, 0]])
    with pytest.raises(InputError, match="numbered from west to east") as error:
        on_a_road(*arguments, trips__file="ids.csv")
    assert routed(on_a_road(*arguments, trips__file="ids.csv", **answers(error.value)[1])) == 1


def test_an_answer_keeps_the_filters_that_there_are(tmp_path):
    text = f"{ENDS},year,scenario,trucks\nA,D,2030,a,1\nA,D,2030,b,2\nA,D,2050,a,4\nA,D,2050,b,8"
    with pytest.raises(InputError) as error:
        on_a_road(tmp_path, "trips.od", "x.csv", text, trips__where={"year": 2050})
    assert answers(error.value)[1] == {"trips__where": {"year": 2050, "scenario": "b"}}


@pytest.mark.parametrize(
    ("key", "text", "keys", "cause"),
    [
        ("trips.od", ",A,B,C\nA,,0,1\nB,0,,1\nC,0", {}, "line 4 has fewer cells"),
        ("trips.od", ",A,D,Total\nA,0,5,5\nTotal,4,5,9", {}, "add up to 5, but its total is 9"),
        ("trips.od", "1,2,5\n2,1,4", {}, "is not a header"),
        ("trips.od", "Start,Ende,Anzahl\nA,D,5\nB,D,4", {}, 'no column "origin"'),
        ("trips.od", f"{ENDS},mode,trips\nA,D,car,5", {}, "is car trucks"),
        ("trips.file", departures("2026-06-15", "2026-06-16"), {}, "no time of day"),
        ("trips.file", departures("2026-06-15 07:00 XYT"), {}, 'zone "xyt" is not known'),
        (
            "trips.file",
            f"{ENDS},truck_id,depart\nA,D,7,8:00\nA,C,7,8:00",
            {},
            "several destinations",
        ),
        ("trips.counts", f"lon,lat,Truck\n{AT},1\n-93.6,41.7,0", WITH_COUNTS, "is a flag"),
        ("sites.file", "lon,lat,bays\n41.4,-73.6,5", {}, "not swapped"),
        ("sites.file", "node;cost\nB;7,125", {}, "could be 7125 or 7.125"),
        (
            "sites.file",
            "node,Cost (£m)\nB,2",
            {"sites__existing": False, "plan__budget": 5},
            "in full",
        ),
        ("network.links", "from,to,km\nA,D,42000", {}, "usual link would be 42,000 km"),
        ("network.links", "from,to,minutes,max_weight\nA,B,9,\nB,D,9,7.5", {}, "may close links"),
        (
            "trips.od",
            f"{ENDS},trucks\nA,D,50",
            {"trips__sample_share": 0.1, "appraisal__value_per_hour": 40},
            "benefits of a sample",
        ),
    ],
)
def test_what_no_key_can_settle_names_its_cause(tmp_path, key, text, keys, cause):
    (tmp_path / "od.csv").write_text(f"{ENDS},trucks\nA,D,300")
    with pytest.raises(InputError, match=cause):
        on_a_road(tmp_path, key, "x.csv", text, **keys)


@pytest.mark.parametrize("year", ["2062", "2016", "0226"])
def test_a_mistyped_year_is_blamed_on_its_own_row(tmp_path, year):
    text = departures("2026-03-02 07:00", f"{year}-03-02 08:00", "2026-03-02 09:00")
    with pytest.raises(InputError) as error:
        on_a_road(tmp_path, "trips.file", "x.csv", text)
    assert [problem.split(":")[0] for problem in error.value.problems] == ["x.csv, line 3"]


def test_a_new_scenario_sets_no_key_that_answers_a_question(tmp_path):
    stated = load(init(tmp_path)).settings.model_dump(exclude_unset=True)
    assert {key for section in stated.values() for key in section} == {"links", "nodes", "file"}


@pytest.mark.parametrize(
    ("vary", "plan_only"),
    [
        ({"sites.capacity": [1, 50]}, False),
        ({"trips.buffer_min": [5, 50], "sim.seed": [1, 2]}, False),
        ({"network.speed_kmh": [60, 90]}, False),
        ({"sim.incident_min": [10, 60]}, False),
        ({"sim.on_time": [0.5, 0.9]}, True),
    ],
)
def test_a_sweep_of_a_key_with_no_effect_is_refused(tmp_path, vary, plan_only):
    scenario = on_a_road(tmp_path, "sites.file", "x.csv", "node,bays\nB,1")
    with pytest.raises(InputError, match=f"{next(iter(vary))} would change no cell"):
        sweep(scenario, vary, plan_only=plan_only, workers=1)
