"""The fits to delivery records and to a roadside survey find the values that made their data."""

import numpy as np
import pandas as pd
import pytest
from files import BUSY_ROADS, on_a_road, written
from small import line

from restarea.reports import page_of
from restarea.reports.words.grounds import what_it_rests_on
from restarea.scenarios import Findings, InputError, load
from restarea.sim import event_log
from restarea.study import calibrate, save
from restarea.study.calibration.delivery_records import read_deliveries
from restarea.study.calibration.delivery_scores import outcomes
from restarea.study.calibration.survey import read_survey
from restarea.study.sensitivity.variants import variants_of

ROAD = {
    "links.csv": "from,to,length_km\nA,B,60\nB,C,200\nC,D,100\n",
    "od.csv": "origin,destination,volume\nA,B,1500\nA,C,1500\nD,A,1500\n",
    "sites.csv": "node\nB\n",
    "s.toml": 'network.links = "links.csv"\ntrips.od = "od.csv"\nsites.file = "sites.csv"',
}
HEADER = "departure,arrival,window_start,window_end,leave,miles\n"


def records(seed, scale, spread, windows, received, count=6000):
    """Of trucks that never rest, with the default delays. Nothing of restarea makes them."""
    rng = np.random.default_rng(seed)
    km = rng.choice([60, 260, 360], count)
    drive, depart = km * 60 / 80, rng.uniform(0, 90 * 1440, count)
    start = depart + drive + scale * 15 * np.ceil(drive / 120) * rng.lognormal(0, spread, count)
    arrival = depart + drive + rng.gamma(drive * 0.1**2 / 0.7, 0.7 / 0.1)
    leave = np.where(rng.random(count) < received, arrival, np.maximum(arrival, start) + 45)
    end = start + 180 * (rng.random(count) < windows)
    minutes = [depart, arrival, start, end, leave]
    moments = [pd.Timestamp("2026-01-05") + pd.to_timedelta(each, "min") for each in minutes]
    columns = zip(HEADER.split(","), moments, strict=False)
    return pd.DataFrame({name: each.round("s") for name, each in columns}).assign(distance_km=km)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "truth"), [(1, (1, 0.5, 0.3, 0.2)), (2, (4, 1, 0.6, 0.5)), (3, (2, 0, 0, 0.8))]
)
def test_known_buffers_windows_and_receivers_are_found_again(tmp_path, seed, truth):
    found = calibrate(written(tmp_path, ROAD), deliveries=records(seed, *truth), workers=1)
    trips, (scale, spread, windows, received) = found.scenario.settings.trips, truth
    assert trips.buffer_scale == pytest.approx(scale, rel=0.1)
    assert trips.buffer_spread == pytest.approx(spread, abs=0.1)
    assert trips.window_share == pytest.approx(windows, abs=0.03)
    assert trips.received_early_share == pytest.approx(received, abs=0.03)
    assert trips.window_min == 180 or not windows
    assert found.scenario.settings.sim.late_start_min <= 3
    varied = {variant.key for variant in variants_of(found.scenario, False)}
    assert "trips.street_share" in varied and "trips.buffer_scale" not in varied


def test_each_kind_of_faulty_record_is_left_out_and_named(tmp_path):
    def row(*times, miles=50):
        return ",".join(time and f"2026-03-{time}" for time in times) + f",{miles}\n"

    good = [row("02 08:00", f"02 10:{n:02}", "02 11:00", "02 12:00", "02 10:59") for n in range(60)]
    faulty = {
        "missing": row("02 08:00", "", "02 11:00", "02 12:00", ""),
        "ends before it starts": row("02 08:00", "02 10:00", "02 12:00", "02 11:00", ""),
        "is the same": good[0],
        "no later than it leaves": row("02 08:00", "02 07:00", "02 11:00", "02 12:00", ""),
        "72 hours": row("02 08:00", "02 10:00", "09 11:00", "09 12:00", ""),
        "typed in": row("02 08:00", "02 11:00", "02 11:00", "02 12:00", ""),
        "time zones": row("02 08:00", "02 10:00", "02 11:00", "02 12:00", "02 11:30", miles=500),
    }
    (path := tmp_path / "loads.csv").write_text(HEADER + "".join([*good, *faulty.values()]))
    read = read_deliveries(path, load("small"), Findings())
    assert (read.rows, len(read.table)) == (67, 61)
    for line_number, (cause, said) in enumerate(zip(faulty, read.treatment, strict=True), 62):
        assert cause in said and f"1 row of loads.csv (line {line_number})" in said
    assert outcomes(read.table)["wait_min"].sum() == sum(range(60)) + 60


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda table: table[:20], "20 usable deliveries"),
        (lambda table: table.drop(columns="arrival"), 'no column "arrival"'),
        (lambda table: table.rename(columns={"distance_km": "distance"}), "has no unit"),
    ],
)
def test_records_that_cannot_be_fitted_are_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        calibrate(load("small"), deliveries=change(records(1, 1, 1, 0.5, 0.5, 100)))


def test_a_table_of_trips_keeps_its_times_and_the_fit_can_be_saved(tmp_path):
    scenario = on_a_road(tmp_path, "trips.file", "t.csv", None)
    found = calibrate(scenario, deliveries=records(1, 1, 1, 0.5, 0.5, 2000), workers=1)
    assert list(found.deliveries.settings) == ["trips.received_early_share"]
    assert "are a table" in " ".join(page_of(found, None).caveats)
    save(found, tmp_path / "out")
    assert load(tmp_path / "out").settings.origin_of("trips.received_early_share") == "fitted"


@pytest.mark.slow
def test_a_shippers_later_months_are_predicted(shared, tmp_path):
    loads = pd.read_csv(shared / "data/us-deliveries/deliveries.csv", parse_dates=[0, 1, 2, 3, 5])
    is_later = loads["departure"] >= "2020-10-01"
    fitted = calibrate(written(tmp_path, ROAD), deliveries=loads[~is_later], workers=1).scenario
    log = event_log(fitted, None).pivot_table("time_min", "trip", "event")
    later, ends = loads[is_later], log.dropna(subset="arrive")
    wait = later[["window_start", "leave"]].min(axis=1) - later["arrival"]
    assert ends["late"].notna().mean() == pytest.approx(
        (later["arrival"] > later["window_end"]).mean(), abs=0.06
    )
    assert (ends["received"] - ends["arrive"]).fillna(0).mean() == pytest.approx(
        (wait.dt.total_seconds() / 60).clip(0).mean(), rel=0.25
    )


def surveyed(scenario, days=3):
    """The trucks on each link's shoulder at 02:00, from the event logs of some days."""
    network, counts = scenario.network, {}
    for day in range(days):
        log = event_log(scenario.unseen_day(0, day), None, day)
        log["until"] = log.groupby("trip")["time_min"].shift(-1)
        stops = log[log["event"] == "shoulder"]
        there = stops[(120 - stops["time_min"]) % 1440 < stops["until"] - stops["time_min"]]
        for node in there["node"]:
            link = tuple(node.split("~")[:2])
            counts[link] = counts.get(link, 0) + 1 / days
    rows = [
        (*ends, counts.get(ends, 0))
        for ends in network.links[["from", "to"]].itertuples(False, None)
    ]
    # The log does not say which way a truck was going, so one way gets all and the other none.
    rows += [(head, tail, 0) for tail, head, _ in rows]
    return pd.DataFrame(rows, columns=["from", "to", "trucks"]).assign(time="02:00")


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "pull"), [(11, 0.3), (12, 1), (13, 4)])
@pytest.mark.long
def test_a_known_pull_of_the_roadside_is_found_again(tmp_path, seed, pull):
    scenario = written(tmp_path, BUSY_ROADS, {"sites.unlisted_bays_per_km": 5, "trips.growth": 3})
    survey = surveyed(scenario.with_settings({"sim.roadside_pull": pull, "sim.seed": seed}))
    assert survey["trucks"].sum() > 15  # with fewer, chance alone moves the model's total by 10%
    found = calibrate(scenario, roadside=survey, workers=1)
    assert found.scenario.settings.sim.roadside_pull == pytest.approx(pull, rel=0.35)
    assert found.roadside["model"].sum() == pytest.approx(survey["trucks"].sum(), rel=0.15)
    assert "sim.roadside_pull" not in {each.key for each in variants_of(found.scenario, False)}
    assert "on a survey" in what_it_rests_on(found.scenario)[0]


def test_an_empty_stretch_counts_and_one_that_was_not_surveyed_does_not():
    """Two trucks stand on B to C from 06:00 to 07:00, and none on C to B."""
    rule = {"rules.max_drive_min": 60, "rules.break_min": 60, "sim.delay_mean": 0}
    scenario = line([40, 40], [("A", "C", 300, 0)] * 2, None, rule)
    rows = [("B", "C", 2, "06:30"), ("C", "B", 0, "06:30"), ("A", "B", None, "06:30")]
    rows += [("A", "C", 1, "07:00")]
    survey = pd.DataFrame(rows, columns=["from", "to", "trucks", "time"])
    cells = calibrate(scenario, roadside=survey, workers=1).roadside
    assert cells[["place", "observed", "model"]].to_numpy().tolist() == [
        ["B to C", 2, 2],
        ["C to B", 0, 0],
        ["A to C", 1, 1],
    ]


def test_the_points_of_one_link_are_added_up_and_dates_are_averaged():
    scenario = load("tokyo", {"rules.preset": "japan"})
    ends = scenario.network.positions[scenario.network.ends[0]]
    rows = [
        (*(ends[0] + share * (ends[1] - ends[0])), trucks, f"2026-03-0{day} 02:00")
        for day, share, trucks in [(1, 0.4, 3), (1, 0.6, 1), (2, 0.4, 6), (2, 0.6, 0)]
    ]
    table = pd.DataFrame(rows, columns=["lon", "lat", "trucks", "time"])
    assert read_survey(table, None, scenario, Findings()).cells["observed"].tolist() == [5]


@pytest.mark.parametrize(
    ("settings", "row", "cause"),
    [
        ({}, {"node": "B"}, "no driving-time rule"),
        ({"rules.preset": "eu"}, {"node": "B", "trucks": None}, "holds no count"),
        ({"rules.preset": "eu"}, {}, "nothing says where it is"),
        ({"rules.preset": "eu"}, {"from": "B", "to": "B"}, "no road leads from B to B"),
        ({"rules.preset": "eu"}, {"node": "X"}, '"X" is not a node'),
    ],
)
def test_a_survey_that_cannot_be_used_is_refused(settings, row, cause):
    scenario = line([40, 40], [("A", "C", 300, 0)], None, settings)
    with pytest.raises(InputError, match=cause):
        calibrate(scenario, roadside=pd.DataFrame([{"trucks": 1, "time": "02:00"} | row]))
