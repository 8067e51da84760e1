"""What a day is. Every truck here waits half an hour on the street, so the hours are known."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from files import written
from small import NO_DELAY

from restarea.optimize import unservable
from restarea.reports import understood
from restarea.sim import Simulator

ROADS = "from,to,minutes\nA,B,20\nB,C,200\n"
KEYS = NO_DELAY | {"network.links": "l.csv", "trips.buffer_min": 30}
EU_NIGHTS = {"rules.preset": "eu", "rules.nights": True}


def shift(day, hour=7, count=24, every=20):
    return [1440 * day + 60 * hour + every * n for n in range(count)]


def dated(minute):
    return f"{datetime(2031, 5, 5) + timedelta(minutes=minute):%Y-%m-%d %H:%M}"


def table(folder, minutes, settings=None, header="depart", cell=dated):
    rows = f"from,to,{header}\n" + "".join(f"A,B,{cell(minute)}\n" for minute in minutes)
    keys = KEYS | {"trips.file": "t.csv"} | (settings or {})
    return written(folder, {"l.csv": ROADS, "t.csv": rows}, keys)


def volumes(folder, by_hour, settings=None):
    rows = "from,to,hour,trucks\n" + "".join(f"A,B,{h},{n}\n" for h, n in by_hour.items())
    keys = KEYS | {"trips.od": "od.csv", "sim.days": 60} | (settings or {})
    return written(folder, {"l.csv": ROADS, "od.csv": rows}, keys)


def today(scenario, fresh, model=None):
    simulator = Simulator(scenario, model, fresh=fresh)
    return simulator.outcomes([simulator.layout(None)])[0]


def hours(scenario, fresh):
    return today(scenario, fresh).measures["on_street_hours"].mean


def days_said(scenario):
    return dict(understood(scenario, unservable(scenario)))["Days"]


ALL_DAY = {"count": 24, "every": 60}
# The departures, the number of whole days of 24 trips, and the trips outside them.
TABLES = {
    "one night": (shift(0, 21), 1, 0),
    "a stray before": ([600, *shift(1)], 1, 1),
    "a stray between": ([*shift(0), 1500, *shift(2)], 2, 1),
    "strays weeks away": ([*shift(0), *shift(1), 40_000, 40_010, 90_000], 2, 3),
    "partial ends": ([*shift(0)[15:], *shift(1), *shift(2), *shift(3)[:12]], 2, 21),
    "a day and a morning": ([*shift(0), *shift(1)[:10]], 1, 10),
    "night shifts": ([*shift(0, 20), *shift(1, 20), *shift(2, 20)], 3, 0),
    "night shifts and strays": ([180, *shift(0, 20), *shift(1, 20), 4200], 2, 2),
    "a weekend": ([t for day in (0, 1, 4, 5) for t in shift(day)], 4, 0),
    "nights and a weekend": ([t for day in (0, 3, 4) for t in shift(day, 23)], 3, 0),
    "midnight to midnight": ([t for day in (0, 1) for t in shift(day, 0, **ALL_DAY)], 2, 0),
    "noon to noon": ([t for day in (0, 1) for t in shift(day, 12, **ALL_DAY)], 2, 0),
    "a day and a half": (shift(0, 6, 36, 60), 1, 12),
    "dawn and dusk": ([t for d in (0, 1, 2) for h in (4, 21) for t in shift(d, h, 12, 1)], 3, 0),
    "an evening, then a morning": ([*shift(0, 17, every=1), *shift(1, 9, every=1)], 2, 0),
}


@pytest.mark.parametrize("nights", [{}, EU_NIGHTS], ids=["", "nights"])
@pytest.mark.parametrize("name", TABLES)
def test_only_whole_days_count_and_no_trip_is_lost(tmp_path, name, nights):
    minutes, whole, outside = TABLES[name]
    scenario = table(tmp_path, minutes, nights)
    assert (len(scenario.trips), scenario.trips.dates) == (len(minutes), whole)
    assert scenario.has_fresh_trips == (whole > 1)
    for fresh in {False, scenario.has_fresh_trips}:
        outcome = today(scenario, fresh)
        assert outcome.measures["on_street_hours"].mean == pytest.approx(12)
        assert outcome.streets["on_street_hours"].sum() == pytest.approx(12)
    warned = [text for text in scenario.warnings if "stray" in text]
    assert [f"hold {outside} trip" in text for text in warned] == [True] * bool(outside)
    assert ("on stray or partly covered days" in days_said(scenario)) == bool(outside)


def test_check_says_where_days_begin_and_which_lines_are_outside_them(tmp_path):
    scenario = table(tmp_path, [*shift(0, 20), *shift(2, 20), 30_000])
    assert days_said(scenario) == (
        "2 whole days from 12:00, not counting 1 day between them with few trips or none; "
        "1 trip on stray or partly covered days; totals of the given trips are divided by 2.042"
    )
    assert "line 50" in scenario.warnings[0]


def test_a_quiet_day_is_a_day(tmp_path):
    scenario = table(tmp_path, [*shift(0), *shift(1), *shift(2, count=6, every=90)])
    assert (scenario.trips.dates, hours(scenario, False)) == (3, pytest.approx(9))


@pytest.mark.parametrize(
    ("header", "cell"),
    [("depart_min", str), ("depart (h)", lambda m: m / 60), ("depart", lambda m: f"{m // 60}:00")],
)
def test_days_need_no_dates(tmp_path, header, cell):
    minutes = [t for day in range(5) for t in shift(day, count=8, every=60)]
    scenario = table(tmp_path, minutes, EU_NIGHTS, header, cell)
    assert (scenario.trips.dates, scenario.period) == (5, 0)
    assert (hours(scenario, False), hours(scenario, True)) == pytest.approx((4, 4))


def test_a_day_repeats_under_nights_in_spite_of_a_stray(tmp_path):
    assert table(tmp_path, [*shift(0), 20_000], EU_NIGHTS).period == 24 * 3_600_000


@pytest.mark.parametrize("hour", [0, 23])
def test_a_copy_for_growth_stays_on_the_day_of_its_original(tmp_path, hour):
    minutes = [t for day in range(4) for t in shift(day, hour, 12, 5)]
    scenario = table(tmp_path, minutes, {"trips.growth": 1})
    assert today(scenario, True).days["on_street_hours"].tolist() == [12, 12]
    assert scenario.unseen_day(0, 0).trips.depart_min.min() >= 0


def test_a_reported_day_may_have_other_hours_and_longer_trips(tmp_path):
    rows = "from,to,depart\n" + f"A,B,{dated(600)}\n" * 3 + f"A,C,{dated(2400)}\n" * 3
    scenario = written(tmp_path, {"l.csv": ROADS, "t.csv": rows}, KEYS | {"trips.file": "t.csv"})
    outcome = today(scenario, True)
    assert outcome.streets.groupby("node")["on_street_hours"].sum().to_dict() == {"C": 1.5}
    assert outcome.measures["on_street_peak"].mean == 3


def test_resampled_days_leave_strays_out_and_give_each_truck_its_own_id(tmp_path):
    scenario = table(tmp_path, [*shift(0, 23, every=2), 50_000], {"sim.days": 30})
    days = [scenario.unseen_day(0, day).trips for day in range(30)]
    assert all(len(set(day.ids)) == len(day) and day.depart_min.max() < 1470 for day in days)
    outcome = today(scenario, True, lambda _, legs: 0.5 * legs["minutes"])
    waited = np.mean([len(day) for day in days]) * 20 / 60
    assert outcome.streets["on_street_hours"].sum() == pytest.approx(waited)


@pytest.mark.parametrize("nights", [{}, EU_NIGHTS | {"rules.sleeper_share": 0}])
@pytest.mark.parametrize(
    ("by_hour", "days"),
    [
        ({9: 30, 33: 10}, 2),
        ({24 * day + hour: 10 for day in range(7) for hour in (6, 15)}, 7),
        ({24 * day + hour: 10 for day in range(5) for hour in (23, 25)}, 5),
        ({22: 10, 26: 10}, 1),
        ({8: 29, 32: 28, 56: 3}, 3),
    ],
)
def test_volumes_by_hour_are_cut_into_days_too(tmp_path, by_hour, days, nights):
    scenario = volumes(tmp_path, by_hour, nights)
    assert (scenario.trips.dates, bool(scenario.period)) == (days, bool(nights) and days == 1)
    assert hours(scenario, False) == pytest.approx(10)
    assert scenario.typical_day()[1].sum() == pytest.approx(20)
    _, low, high = today(scenario, True).measures["on_street_hours"]
    assert 7 < low < 10 < high < 13


def test_volumes_that_run_into_the_next_morning_are_one_whole_day(tmp_path):
    scenario = volumes(tmp_path, dict.fromkeys(range(30), 0.5))
    assert (scenario.trips.dates, scenario.typical_day()[1].sum()) == (1, pytest.approx(12))
    assert "hold 3 trips" in scenario.warnings[0]


@pytest.mark.parametrize("drawn", [{"trips.random": 144}, {"trips.od": "od.csv"}])
def test_trips_that_are_drawn_over_three_days_are_three_days(tmp_path, drawn):
    files = {"l.csv": ROADS, "od.csv": "from,to,trucks per hour\nA,B,2\n"}
    scenario = written(
        tmp_path, files, KEYS | drawn | {"trips.spread_min": 4320, "sites.rest_min": 30}
    )
    typical, weights = scenario.typical_day()
    assert (hours(scenario, False), weights.sum()) == pytest.approx((24, 48))
    assert typical.trips.depart_min.max() < 1440
