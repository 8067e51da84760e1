import json
import runpy
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import restarea.scenarios
from restarea.scenarios import InputError, init, load
from restarea.study import run, sweep

EXAMPLES = Path(restarea.scenarios.__file__).parent / "examples"


def test_the_sweep_proves_all_24_known_optima_and_the_papers_findings(restarea, shared):
    case = shared / "cases/kanto-100"
    varied = "--vary", "sites.rest_min=15,12,9,6", "--vary", "sites.capacity=3,4,5,6,7,100"
    done = restarea(
        "sweep", case, "--set", "plan.timing=paper", *varied, "--plan-only", "--out", "a"
    )
    assert done.returncode == 0
    table = pd.read_csv("a/sweep.csv")
    assert table.columns[:6].tolist() == [
        "sites.rest_min",
        "sites.capacity",
        "sites",
        "bound",
        "status",
        "seconds",
    ]
    assert table.iloc[:, :3].values.tolist() == pd.read_csv(case / "optima.csv").values.tolist()
    assert (table["status"] == "optimal").all()
    assert table["bound"].equals(table["sites"])
    ralm = sweep(
        load(case, {"plan.model": "ralm"}), {"sites.rest_min": [15, 12, 9, 6]}, plan_only=True
    )
    assert ralm.table["sites"].tolist() == table[table["sites.capacity"] == 100]["sites"].tolist()


def test_a_cell_gives_what_a_run_with_its_settings_gives():
    scenario = load("small", {"sim.days": 4, "feedback.rounds": 1, "feedback.curve_points": 0})
    row = sweep(scenario, {"sim.delay_mean": [0.02]}).table.iloc[0]
    result = run(scenario.with_settings({"sim.delay_mean": 0.02}))
    assert row["reduction"] == result.reduction.mean


def test_a_sweep_leaves_a_plan_in_its_folder_alone(restarea):
    restarea("plan", "small", "--out", "a")
    assert (
        restarea(
            "sweep", "small", "--vary", "sites.capacity=3", "--plan-only", "--out", "a"
        ).returncode
        == 0
    )
    assert restarea("check", "small", "--plan", "a").returncode == 0


@pytest.mark.slow
@pytest.mark.long
def test_the_demos_script_writes_a_small_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("restarea.scenarios.load", lambda name: load(name, {"sim.days": 4}))
    result = runpy.run_path(str(EXAMPLES / "tokyo.py"))["result"]
    assert result.first.status == "optimal"
    assert result.rounds["on_street_hours"].min() < 0.9 * result.rounds["on_street_hours"][0]
    assert Path("report.html").stat().st_size < 10_000_000


def test_a_bad_value_stops_the_sweep_before_it_starts():
    with pytest.raises(InputError, match=r"sites\.capacity is -1"):
        sweep(load("small"), {"sites.capacity": [1, -1]})


def test_a_cell_that_fails_is_reported_and_the_others_go_on(restarea):
    done = restarea(
        "sweep", "small", "--vary", "plan.time_limit_s=1e-9,60", "--plan-only", "--out", "a"
    )
    assert (done.returncode, "failed: No plan was found" in done.stderr) == (0, True)
    assert pd.read_csv("a/sweep.csv")["status"].tolist() == ["failed", "optimal"]


def test_cells_are_run_again_once_an_input_has_changed(tmp_path):
    file = init(tmp_path)

    def resumed():
        vary = {"sites.rest_min": [15, 30]}
        return sweep(load(file), vary, plan_only=True, resume=tmp_path / "cells").resumed

    assert [resumed(), resumed()] == [0, 2]
    with (tmp_path / "trips.csv").open("a") as trips:
        trips.write("T11,Port,City,0,15\n")
    assert resumed() == 0


@pytest.mark.slow
def test_a_killed_sweep_resumes_without_repeating_finished_cells(restarea, tmp_path):
    arguments = ["sweep", "small", "--vary", "trips.seed=1,2,3,4,5,6", "--workers", "1"]
    arguments += ["--set", "sim.days=12", "--set", "feedback.rounds=0"]
    program = [sys.executable, "-c", "from restarea.study.cli import main; main()"]
    with subprocess.Popen([*program, *arguments, "--out", "killed"]) as process:
        while len(list(tmp_path.glob("killed/.cells/*.json"))) < 2 and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    assert not Path("killed/sweep.csv").exists()
    finished = {path: path.stat().st_mtime_ns for path in tmp_path.glob("killed/.cells/*.json")}
    for out in "killed", "whole":
        assert restarea(*arguments, "--out", out).returncode == 0
    assert (
        json.loads(Path("killed/summary.json").read_text())["sweep"]["resumed"]
        == len(finished)
        >= 2
    )
    assert all(path.stat().st_mtime_ns == written for path, written in finished.items())
    tables = [
        pd.read_csv(f"{out}/sweep.csv").drop(columns="seconds") for out in ("killed", "whole")
    ]
    pd.testing.assert_frame_equal(*tables)


@pytest.mark.parametrize(
    ("script", "network", "expected"),
    [
        ("paper_small", None, "optimal"),
        ("paper_small", "cases/berman-10/scenario.toml", "11 sites, optimal"),
        ("paper_small", "cases/berman-10/links.csv", "optimal"),
        ("paper_large", None, "28 of 28 plans are proven"),
    ],
)
def test_the_papers_experiments_run(
    request, tmp_path, monkeypatch, capsys, script, network, expected
):
    monkeypatch.chdir(tmp_path)
    given = [str(request.getfixturevalue("shared") / network)] if network else []
    monkeypatch.setattr(sys, "argv", [script, *given])
    runpy.run_path(str(EXAMPLES / f"{script}.py"), run_name="__main__")
    printed = capsys.readouterr().out
    assert expected in printed
    assert ": no." not in printed  # each of the paper's findings holds
    assert "Table" in Path(f"{script}.html").read_text()
