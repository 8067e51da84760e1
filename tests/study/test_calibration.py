"""Calibration finds the parameters that made the counts, and says where it fails."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from files import BUSY_ROADS, ROADS, written
from small import NO_DELAY
from studies import by_hand

from restarea.scenarios import InputError, load
from restarea.sim import Simulator
from restarea.study import calibrate, compare, replay, save
from restarea.study.calibration import job
from restarea.study.calibration.cross_validation import splits_of
from restarea.study.calibration.sensor_faults import cleaned
from restarea.study.calibration.trials import Trials

pytestmark = pytest.mark.slow

QUICK = {"sim.days": 30, "sim.seed": 7}


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr("restarea.study.calibration.trials._MOST_DAYS", 4)


@pytest.fixture
def only_the_whole_fit(monkeypatch):
    """With no fit to a part of the counts."""
    monkeypatch.setattr(job, "splits_of", lambda *counts: splits_of(*counts)[:1])


@pytest.fixture
def untested(only_the_whole_fit, quick):
    """Both of those."""


def today(scenario, changes=None):
    simulator = Simulator(scenario.with_settings(QUICK | (changes or {})), fresh=True)
    return simulator.outcomes([simulator.layout(None)])[0]


def by_hour(outcome):
    """As a series of counts, by the replay's own tables."""
    spans = outcome.occupancy.assign(trucks=lambda t: t["trucks"] + t["taken"])
    hours = spans.groupby(["site", spans["start_min"] // 60])["trucks"].mean().reset_index()
    return hours.assign(time=[f"2026-03-02 {hour:02.0f}:30" for hour in hours.pop("start_min")])


def counted(scenario, truth):
    """The mean trucks from 01:30 to 01:40, by the replay's own tables."""
    occupancy = today(scenario, truth | {"sim.days": 12}).occupancy
    return occupancy.query("start_min == 90")[["site", "trucks"]]


@pytest.mark.parametrize(("sleepers", "overflow"), [(0.8, 0.5)])
@pytest.mark.long
def test_known_parameters_are_found_again(tmp_path, quick, sleepers, overflow):
    scenario = written(tmp_path, BUSY_ROADS)
    counts = counted(scenario, {"rules.sleeper_share": sleepers, "sites.overflow_share": overflow})
    counts = counts.assign(trucks=counts["trucks"].mask(counts["site"] == "72"))[1:]
    found = calibrate(scenario, counts, "01:35", workers=1)
    fitted = found.scenario.settings
    assert (fitted.rules.sleeper_share, fitted.sites.overflow_share) == pytest.approx(
        (sleepers, overflow), abs=0.13
    )
    model, guess = found.scores["cell_error"]
    assert model < guess / 2

    page = save(found, tmp_path / "out/deep").read_text()
    assert (fitted.sites.unlisted_bays_per_km, fitted.sim.search_min) == (
        0,
        pytest.approx(60, abs=15),
    )
    assert "better than the" in page and "off the network" in page
    predicted = pd.read_csv(tmp_path / "out/deep/predicted.csv", dtype={"site": str}).set_index(
        "site"
    )
    assert (len(predicted), list(predicted)) == (25, ["capacity", "trucks", "observed"])
    assert predicted.index[predicted["observed"].isna()].tolist() == ["01", "72", "far"]
    assert predicted["trucks"]["72"] == pytest.approx(15, abs=1.5)  # a missing count is not 0
    assert load(tmp_path / "out/deep").settings.sites.overflow_share == fitted.sites.overflow_share


def test_the_level_of_other_traffic_is_found_again(tmp_path, untested):
    """With next to no trucks of its own, a site of 10 bays that has 6 trucks is 60% taken."""
    shape = [0.2] * 6 + [0.1] * 18
    settings = {"rules.nights": False, "sites.taken_share": shape, "trips.sample_share": 0.01}
    counts = pd.DataFrame({"site": [f"{n}1" for n in ROADS], "trucks": 6})
    fitted = calibrate(written(tmp_path, BUSY_ROADS, settings), counts, "01:35", workers=1)
    shares = fitted.scenario.settings.sites.taken_share
    assert (shares[0], shares[12]) == pytest.approx((0.6, 0.3), abs=0.06)


def test_the_command_gives_the_plain_guess_beside_the_model(restarea, tmp_path, quick, monkeypatch):
    monkeypatch.setattr("restarea.study.calibration.trials._TRUCK_DAYS", 1)
    written(tmp_path, BUSY_ROADS | {"od.csv": BUSY_ROADS["od.csv"].replace("5\n", "\n")})
    Path("c.csv").write_text(
        "Site ID;Count\n" + "".join(f"{n}{k};12\n" for n in ROADS for k in (1, 2, 3))
    )
    done = restarea(
        "calibrate", "s.toml", "--counts", "c.csv", "--at", "1:30", "--workers", 1, "--out", "o"
    )
    assert (done.returncode, "the 0% of a plain guess" in done.stdout) == (0, True)
    assert (
        json.loads(Path("o/summary.json").read_text())["calibration"]["scores"]["plain_guess"][
            "cell_error"
        ]
        == 0
    )


@pytest.mark.parametrize(
    ("table", "at", "cause"),
    [
        ("id,trucks\n11,3", "25:00", "as in 01:30"),
        ("id,trucks\n111,4", "01:00", 'line 2: site "111" is not an existing site'),
        ("id,trucks\n11,3\n11,4", "01:00", "already on line 2"),
        ("id,trucks\n11,-3", "01:00", "must be from 0 to"),
        ("id,trucks\n11,3", None, "Add a column time, or give --at"),
        ("id,date,trucks\n11,2026-03-02,3", None, "Add a column time, or give --at"),
        ("id,time,trucks\n11,01:00,3\n11,soon,4", None, 'line 3: time "soon"'),
        ("id,time,trucks\n11,01:00,3\n11,02:00,4", "05:00", "No count is of the hour of 05:00"),
        ("id,trucks\nfar,3\n11,", "01:00", "counts no site"),
    ],
)
def test_bad_counts_are_refused_before_any_replay(tmp_path, table, at, cause):
    with pytest.raises(InputError, match=cause):
        calibrate(written(tmp_path, BUSY_ROADS | {"c.csv": table}), tmp_path / "c.csv", at)


def test_germanys_study_has_every_site_under_its_own_id(shared):
    sites = load(
        Path(__file__).parents[2] / "benchmarks/germany-nights.toml", {"trips.sample_share": 1e-4}
    ).sites
    feed = pd.read_csv(shared / "data/germany-truck-parking/sites.csv", dtype={"id": str})
    assert sorted([*sites.ids, *sites.off_network["id"]]) == sorted(feed["id"])
    assert sites.built.sum() + sites.off_network["capacity"].sum() == 46_037


@pytest.mark.long
def test_unlisted_stops_and_the_end_of_the_shifts_are_found_again(tmp_path, only_the_whole_fit):
    """More unlisted stops look much like fewer sleepers, so this takes all of a fit's days."""
    sizes = "".join(
        f"{n}{k},{0.35 * k:.2f},{n},{(8, 40, 200)[(n + k) % 3]},public\n"
        for n in ROADS
        for k in (2, 3)
    )
    scenario = written(tmp_path, BUSY_ROADS | {"s.csv": "id,lon,lat,capacity,owner\n" + sizes})
    truth = {"sites.unlisted_bays_per_km": 1.5, "rules.shift_end_min": 1230}
    found = calibrate(scenario, by_hour(today(scenario, truth)), workers=1)
    fitted = found.scenario.settings
    assert fitted.sites.unlisted_bays_per_km == pytest.approx(1.5, rel=0.25)
    assert fitted.rules.shift_end_min == pytest.approx(1230, abs=20)
    assert fitted.rules.sleeper_share == pytest.approx(0.5, abs=0.1)
    assert [fitted.origin_of(key) for key in (*truth, "sites.overflow_share", "rules.nights")] == [
        *("fitted", "fitted", "default", "given")
    ]
    changed = found.scenario.with_settings({"rules.shift_end_min": 9}).settings
    assert changed.origin_of("rules.shift_end_min") == "given"


def test_the_anchored_scenario_matches_each_site_and_still_forecasts(tmp_path, untested):
    """In truth more drivers sleep on the road, and a site loses half of its own to a neighbour."""
    new = "".join(f"new{n},0.85,{n},15,no\n" for n in ROADS)
    sites = "".join(
        f"{n}{k},{0.35 * k:.2f},{n},{12 + 6 * n},yes\n" for n in ROADS[:4] for k in (2, 3)
    )
    files = BUSY_ROADS | {
        "s.csv": "id,lon,lat,capacity,existing\n" + sites + new[: new.index("new4")]
    }
    volumes = {
        "od.csv": "from,to,trucks\n" + "".join(f"A{n},B{n},{300 + 150 * n}\n" for n in ROADS[:4])
    }
    hidden = {"rules.sleeper_share": 0.65, "calibration.anchors": [{"site": "12", "night": 0.5}]}
    truth = written(tmp_path, files | volumes, hidden)
    base = today(truth, {"sim.days": 60})
    found = calibrate(written(tmp_path, files | volumes), by_hour(base), workers=1)
    save(found, tmp_path / "out")
    fitted = load(tmp_path / "out")
    counts, own = (
        by_hour(each).query("time == '2026-03-02 01:30'") for each in (base, today(fitted))
    )
    assert (own["trucks"] - counts["trucks"]).abs().sum() < 0.1 * counts["trucks"].sum()

    again = by_hour(today(fitted, {"sim.seed": 1, "sim.days": 12})).set_index(["site", "time"])
    cells = found.counted.query("test == 'fitted_sites'")
    assert cells["model"].tolist() == pytest.approx(again["trucks"].tolist(), abs=1)

    def changes(scenario):
        plan = by_hand(scenario, dict(scenario.sites.table[["site", "capacity"]].values))
        built = compare(scenario.with_settings(QUICK), {"all": plan}, workers=1)
        outcomes = built.baseline, built.outcomes["all"], today(scenario, {"trips.growth": 0.2})
        before, *after = (each.measures["unauthorised_hours"].mean for each in outcomes)
        return [hours - before for hours in after]

    assert changes(fitted) == pytest.approx(changes(truth), rel=0.25)


def four_roads(folder, bays, settings):
    files = {
        "l.csv": "from,to,minutes\n" + "".join(f"A{n},B{n},30\nB{n},C{n},30\n" for n in range(4)),
        "od.csv": "from,to,trucks\n" + "".join(f"A{n},C{n},400\n" for n in range(4)),
        "s.csv": "node,capacity,existing\n"
        + "".join(f"B{n},{b},yes\n" for n, b in enumerate(bays)),
    }
    keys = {"network.links": "l.csv", "trips.od": "od.csv", "sites.file": "s.csv"}
    return written(folder, files, keys | NO_DELAY | settings)


def test_nothing_that_is_left_out_enters_its_own_prediction(tmp_path, quick):
    scenario = four_roads(tmp_path, [20, 20, 20, 300], {"sites.taken_share": [0.5] * 24})

    def left_out(own, last):
        rows = [
            (f"B{n}", f"2026-03-0{day} 12:30", (last if day == 4 else own) if n == 3 else 6 + n)
            for n in range(4)
            for day in (2, 3, 4)
        ]
        counts = pd.DataFrame(rows, columns=["site", "time", "trucks"])
        cells = calibrate(scenario, counts, workers=1).counted.query("site == 'B3'")
        return cells.set_index("test")[["model", "plain_guess"]]

    first, other_site, other_date = left_out(100, 100), left_out(250, 250), left_out(100, 250)
    assert first.loc["left_out_sites"].equals(other_site.loc["left_out_sites"])
    assert first.loc["left_out_dates"].equals(other_date.loc["left_out_dates"])
    assert first["plain_guess"]["left_out_sites"] == pytest.approx(300 * 21 / 60)
    assert [each["model"]["fitted_sites"] for each in (first, other_site, other_date)] == (
        pytest.approx([100, 250, 150], rel=0.05)
    )


def test_what_the_counts_cannot_tell_stays_and_the_page_says_so(tmp_path, quick):
    """With no rule nobody must stop, so nobody squeezes in."""
    scenario, fits = four_roads(tmp_path, [4] * 4, {"sites.overflow_share": 0.3}), []
    counts = pd.DataFrame({"site": ["B0"], "trucks": [1]})
    found = calibrate(scenario, counts, "12:00", workers=1, on_fit=fits.append)
    assert found.scenario.settings.sites.overflow_share == 0.3
    page = save(found, tmp_path / "out").read_text()
    assert "so it stays as it was" in page and "1 site with 1 truck is too little" in page
    assert fits[-1].settings.calibration.anchors == found.scenario.settings.calibration.anchors
    assert (found.scenario.sites.constants == 1).all()  # no rest goes by pull


def test_only_a_scenario_that_is_not_calibrated_is_called_so(tmp_path):
    scenario = four_roads(tmp_path, [4] * 4, {"sim.days": 2})
    pages = (
        save(replay(own, by_hand(own, {"B0": 4}), workers=1), tmp_path / "out").read_text()
        for own in (scenario, scenario.with_settings({"calibration.counts": "parked.csv"}))
    )
    assert ["is not calibrated" in page for page in pages] == [True, False]


def test_trucks_that_pass_no_site_are_no_reason_to_thin_its_bays(tmp_path, monkeypatch):
    monkeypatch.setattr("restarea.study.calibration.trials._MOST_TRUCKS", 800)
    shares = (
        Trials(four_roads(tmp_path, bays, {})).thinned().share for bays in ([9, 9, 0, 0], [9] * 4)
    )
    assert list(shares) == [1, 0.5]


def test_a_sensors_faults_are_mended_and_named():
    sites = pd.DataFrame(
        {"site": ["A", "B", "C"], "name": ["", "Bee", ""], "capacity": [20, 40, 9]}
    )
    hours = np.arange(72)
    usual = 8 + 6 * np.cos(hours * np.pi / 12)
    a, b, c = usual.copy(), usual + 8 * (hours // 24), usual / 2
    a[[5, 6, 7, 8]], c[24:48] = [np.nan, -3, 23, 999], 4
    series = [
        pd.DataFrame({"row": row, "date": hours // 24, "minute": hours % 24 * 60, "trucks": trucks})
        for row, trucks in enumerate((a, b, c))
    ]
    readings = pd.concat([*series, series[0][:1].assign(trucks=10)], ignore_index=True)
    usable, said = cleaned(readings, sites)
    assert usable["trucks"][usable["row"] == 0][[0, 6, 7]].tolist() == [12, 0, 23]
    assert usable["row"].value_counts().sort_index().tolist() == [70, 72, 48]
    starts = ["1 reading left blank", "1 reading repeating", "24 readings left out, as the sensor"]
    starts += ["1 reading left out, as far", "1 reading below", "1 reading above"]
    starts += ["The lowest reading of the day drifts at 1 site, by up to 16", "Gaps of 26 hours"]
    assert [text[: len(start)] for text, start in zip(said, starts, strict=True)] == starts
    assert said[-2].endswith(": Bee.")
