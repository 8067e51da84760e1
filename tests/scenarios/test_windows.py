"""Due times and windows as tables state them, and the buffers and windows of drawn trips."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from files import written

from restarea.scenarios import InputError, build, load

US = {"rules.preset": "us", "rules.nights": True}


def road(rows, minutes=100, settings=None):
    graph = nx.Graph([("A", "B", {"minutes": minutes / 2}), ("B", "C", {"minutes": minutes / 2})])
    trips = pd.DataFrame(rows).assign(origin="A", destination="C")
    return build(graph, trips, None, settings)


def times(scenario):
    columns = ["depart_min", "buffer_min", "window_start", "window_end"]
    return scenario.trips.table[columns].to_numpy().tolist()


@pytest.mark.parametrize(
    "row",
    [
        {"depart_min": 420, "window_start": 600, "window_end": 660},
        {"depart": "07:00", "Window Start": "10:00", "WINDOW_END": "11:00 am"},
        {"depart (h)": 7, "window_start": 10, "window_end": 11},
        {"date": "2026-03-01", "depart": "07:00", "earliest": "10:00", "latest": "11:00"},
        {
            "departure": "1.3.2026 7:00",
            "window_start": "1.3.2026 10:00",
            "window_end": "1.3.2026 11:00",
        },
    ],
)
def test_a_departure_and_a_window_leave_the_buffer_between_them(row):
    scenario = road([row])
    assert (times(scenario), scenario.warnings) == ([[420, 80, 600, 660]], ())


def test_dates_of_all_columns_count_from_one_midnight():
    row = {"departure": "2026-03-01 23:00", "due": "2026-03-02 01:00"}
    assert times(road([row])) == [[1380, 20, 1500, 1500]]


def test_a_departure_is_worked_back_through_driving_stops_and_buffer():
    """1,000 minutes of driving need a break and a night: 1,000 + 30 + 600 + 45 before 06:00."""
    assert times(road([{"due": "10:00", "buffer_min": 20}])) == [[480, 20, 600, 600]]
    ((depart, _, due, _),) = times(road([{"due": "06:00", "buffer_min": 45}], 1000, US))
    assert (due - depart, due % 1440, depart) == (1675, 360, 125)


def test_a_day_of_due_times_is_one_day_however_early_its_trips_leave():
    rows = [{"due": f"{hour}:00", "buffer_min": 30 * (24 - hour)} for hour in range(24)]
    trips = road(rows, 600).trips
    assert (trips.dates, trips.calendar.worth, trips.depart_min.min()) == (1, 1, 120)


def test_unseen_days_keep_the_times_of_day_of_a_table_of_due_dates():
    rows = [{"due": f"2026-03-0{day} {hour}:00"} for day in (1, 2, 3, 4) for hour in range(24)]
    table = road(rows, 200).unseen_day(0, 0).trips.table
    assert sorted(table["window_start"] % 1440) == [60 * hour for hour in range(24)]
    assert (table["window_start"] - table["depart_min"] == 230).all()


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"window_start": "22:00", "window_end": "02:00"}, "ends before it starts.*26:00"),
        ({"window_start": "22:00"}, "only one end"),
        ({"depart": "23:00", "due": "06:00"}, "due before it leaves"),
        ({"due": "06:00", "window_start": "06:00", "window_end": "07:00"}, "both due and a window"),
        ({"buffer_min": 5}, "no departure, due time or window"),
        ({"due": "06:00", "street_share": 25}, "street_share .* at most 1"),
    ],
)
def test_times_that_cannot_be_meant_are_refused_by_their_row(row, cause):
    with pytest.raises(InputError, match=f"row 1: .*{cause}"):
        road([{"due": "08:00"}, row])


def test_the_street_share_is_the_trips_or_else_the_zones_or_else_the_keys(tmp_path):
    zones = [
        {"type": "Feature", "properties": {"zone_id": name, "street_share": share}}
        | {"geometry": {"type": "Point", "coordinates": [lon, 50]}}
        for name, share, lon in [("west", None, 8), ("east", "40%", 9)]
    ]
    files = {
        "links.csv": "from,to,minutes\nA,B,60\n",
        "nodes.csv": "id,lon,lat\nA,8,50\nB,9,50\n",
        "zones.geojson": json.dumps({"type": "FeatureCollection", "features": zones}),
        "trips.csv": "origin,destination,depart_min,street_share\nA,B,0,0.1\nA,B,0,\nB,A,0,\n",
        "scenario.toml": "",
    }
    keys = {"network": {"links": "links.csv", "nodes": "nodes.csv", "zones": "zones.geojson"}}
    keys |= {"trips.file": "trips.csv", "trips.street_share": 0.7}
    assert written(tmp_path, files, keys).street_share.tolist() == [0.1, 0.4, 0.7]


def test_drawn_buffers_are_lognormal_and_a_share_has_windows():
    keys = {"buffer_min": 30, "buffer_spread": 0.8, "window_share": 0.4, "window_min": 90}
    scenario = load("tokyo", {"trips": keys | {"random": 4000}})
    for table in scenario.trips.table, scenario.unseen_day(0, 3).trips.table:
        logarithms, lengths = (
            np.log(table["buffer_min"]),
            table["window_end"] - table["window_start"],
        )
        assert np.exp(logarithms.median()) == pytest.approx(30, rel=0.06)
        assert logarithms.std() == pytest.approx(0.8, abs=0.03)
        assert lengths.notna().mean() == pytest.approx(0.4, abs=0.025)
        assert lengths.dropna().to_numpy() == pytest.approx(90)


def test_a_table_of_drawn_trips_gives_the_same_trips_again():
    rule = {"rules.max_drive_min": 60, "rules.break_min": 20}
    scenario = load("tokyo", rule | {"trips.window_share": 0.5, "trips.street_share": 0.3})
    again = scenario.with_trips(scenario.trips.table)
    pd.testing.assert_frame_equal(again.trips.table, scenario.trips.table)
    assert again.settings.trips.street_share == 0.3


def test_keys_of_drawn_trips_are_refused_beside_a_table():
    with pytest.raises(InputError, match="for drawn trips"):
        road([{"depart_min": 0}], settings={"trips.window_share": 0.5})
