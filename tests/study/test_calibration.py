"""Calibration finds the parameters that made the counts, and says where it fails."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from files import BUSY_ROADS, ROADS, written

from restarea.scenarios import InputError, load
from restarea.sim import Simulator
from restarea.study import calibrate, save
from restarea.study.calibration.surface import disagreement


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr("restarea.study.calibration.trials._TRUCK_DAYS", 1)


def counted(scenario, truth):
    """The mean trucks from 01:30 to 01:40, by the replay's own tables."""
    simulator = Simulator(
        scenario.with_settings(truth | {"sim.days": 12, "sim.seed": 7}), fresh=True
    )
    occupancy = simulator.outcomes([simulator.layout(None)])[0].occupancy
    return occupancy.query("start_min == 90")[["site", "trucks"]]


@pytest.mark.parametrize(("sleepers", "overflow"), [(0.8, 0.5)])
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
    assert "does not beat the model" in page and "off the network" in page
    predicted = pd.read_csv(tmp_path / "out/deep/predicted.csv", dtype={"site": str}).set_index(
        "site"
    )
    assert (len(predicted), list(predicted)) == (25, ["capacity", "trucks", "observed"])
    assert predicted.index[predicted["observed"].isna()].tolist() == ["01", "72", "far"]
    assert predicted["trucks"]["72"] == pytest.approx(15, abs=1.5)  # a missing count is not 0
    assert load(tmp_path / "out/deep").settings.sites.overflow_share == fitted.sites.overflow_share


def test_the_level_of_other_traffic_is_found_again(tmp_path, quick):
    """With next to no trucks of its own, a site of 10 bays that has 6 trucks is 60% taken."""
    shape = [0.2] * 6 + [0.1] * 18
    settings = {"rules.nights": False, "sites.taken_share": shape, "trips.sample_share": 0.01}
    counts = pd.DataFrame({"site": [f"{n}1" for n in ROADS], "trucks": 6})
    fitted = calibrate(written(tmp_path, BUSY_ROADS, settings), counts, "01:35", workers=1)
    shares = fitted.scenario.settings.sites.taken_share
    assert (shares[0], shares[12]) == pytest.approx((0.6, 0.3), abs=0.06)


def test_the_command_says_so_where_the_plain_guess_wins(restarea, tmp_path, quick, monkeypatch):
    monkeypatch.setattr("restarea.study.calibration.calibrating._STAGES", 1)
    written(tmp_path, BUSY_ROADS | {"od.csv": BUSY_ROADS["od.csv"].replace("5\n", "\n")})
    Path("c.csv").write_text(
        "Site ID;Count\n" + "".join(f"{n}{k};12\n" for n in ROADS for k in (1, 2, 3))
    )
    done = restarea(
        "calibrate", "s.toml", "--counts", "c.csv", "--at", "1:30", "--workers", 1, "--out", "o"
    )
    assert (done.returncode, "and so beats the model" in done.stdout) == (0, True)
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
        ("id,trucks\n11,3\n111,4", "01:00", 'line 3: site "111" is not an existing site'),
        ("id,trucks\n11,3\n11,4", "01:00", "already on line 2"),
        ("id,trucks\n11,-3", "01:00", "too low"),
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


def test_a_prediction_with_the_pattern_agrees_better_than_a_flat_one_with_less_error():
    """For counts of 1 and 2 a bay, the errors are 0.25 and 0.36, the variances 0.25 and 1.46."""
    bays = np.array([1e6, 1e6])
    flat, steep = disagreement(np.array([[1.5, 1.5], [0.4, 2.6]]) * bays, [1, 2] * bays, bays)
    assert (flat, steep) == pytest.approx((0.25 / 0.25, 0.36 / 1.46), abs=1e-4)
