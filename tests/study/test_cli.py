import json
from pathlib import Path

import pandas as pd
import pytest

QUICK = "--set", "sim.days=5", "--set", "feedback.rounds=1", "--set", "feedback.curve_points=0"


@pytest.fixture
def own(restarea):
    assert restarea("init", "own").returncode == 0
    return Path("own/scenario.toml")


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_run_writes_a_report_and_a_final_plan_that_passes_its_check(restarea, own):
    done = restarea("run", own, *QUICK, "--log-day", 0)
    assert done.returncode == 0
    assert "late trucks" in done.stdout
    assert "Round 1" in done.stderr
    written = summary("results/own")
    assert written["format"] == 2
    assert written["network"] == {"nodes": 9, "links": 8, "split_nodes": 137}
    assert set(written["plan"]) >= {"status", "sites", "bound", "unserved", "seconds"}
    for name in "baseline", "first", "final":
        for measure in "on_street_hours", "late_share", "refusals":
            value = written[name][measure]
            assert value["low"] <= value["mean"] <= value["high"]
    hours = [written[name]["on_street_hours"]["mean"] for name in ("baseline", "final")]
    assert written["reduction"]["mean"] == pytest.approx(1 - hours[1] / hours[0])
    assert set(written["inputs"]) == {path.name for path in own.parent.iterdir()}
    assert len(pd.read_csv("results/own/sites.csv")) == written["final"]["sites"]
    assert {"report.html", "events.csv"} <= set(contents("results/own"))
    assert restarea("check", own, "--plan", "results/own").returncode == 0


def test_simulate_repeats_the_figures_of_the_run_that_made_the_plan(restarea, own):
    restarea("run", own, *QUICK, "--out", "a")
    assert restarea("simulate", own, "--plan", "a", *QUICK, "--out", "b").returncode == 0
    assert all(summary("a")[key] == summary("b")[key] for key in ("baseline", "final", "reduction"))
    assert not {"plan", "first"} & set(summary("b"))


def test_plan_writes_no_replay_figures_and_removes_those_of_an_earlier_run(restarea, own):
    restarea("run", own, *QUICK, "--out", "a")
    Path("a/notes.txt").write_text("mine")
    assert restarea("plan", own, "--out", "a").returncode == 0
    assert not {"baseline", "final", "reduction"} & set(summary("a"))
    assert set(contents("a")) == {
        "sites.csv",
        "rests.csv",
        "result.zip",
        "summary.json",
        "report.html",
        "notes.txt",
        "sites.geojson",
    }


def test_an_edited_plan_fails_its_check_but_can_be_replayed_in_place(restarea, own):
    restarea("run", own, *QUICK, "--out", "a")
    pd.read_csv("a/sites.csv")[1:].to_csv("a/sites.csv", index=False)
    edited = Path("a/sites.csv").read_bytes()
    checked = restarea("check", own, "--plan", "a")
    assert (checked.returncode, "which is not open" in checked.stdout) == (1, True)
    replayed = restarea("simulate", own, "--plan", "a", *QUICK, "--out", "a")
    assert (replayed.returncode, "fails its check" in replayed.stderr) == (0, True)
    assert Path("a/sites.csv").read_bytes() == edited
    assert Path("a/rounds.csv").exists()


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["run", "nowhere.toml"], "nowhere.toml"),
        (["run", "own", "--set", "sites.capacty=4"], "sites.capacity"),
        (["run", "own", "--set", "sites.rest_min=-3"], "sites.rest_min is -3"),
        (["run", "own", "--set", "sites.capacity"], "KEY=VALUE"),
        (["run", "own", "--workers", "0"], "at least 1"),
        (["run", "own", "--out", "own/links.csv"], "not a folder"),
        (["plan", "own", "--set", "trips.file=gone.csv"], "gone.csv"),
        (["simulate", "own", "--plan", "own"], "sites.csv"),
        (["init", "own"], "already holds"),
    ],
)
def test_bad_input_exits_2_and_is_named(restarea, own, arguments, named):
    done = restarea(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert named in done.stderr


def test_no_plan_in_time_exits_3_and_leaves_earlier_results(restarea, own):
    restarea("plan", own, "--out", "a")
    before = contents("a")
    done = restarea("plan", own, "--out", "a", "--set", "plan.time_limit_s=1e-9")
    assert (done.returncode, "does not mean that there is none" in done.stderr) == (3, True)
    assert contents("a") == before


@pytest.mark.parametrize("is_input", [True, False])
def test_a_users_own_sites_csv_is_never_overwritten(restarea, own, is_input):
    Path("own/sites.csv").write_text("node\nCross\n")
    before = contents("own")
    done = restarea("plan", own, "--out", "own", *["--set", "sites.file=sites.csv"] * is_input)
    assert (done.returncode, "would be overwritten" in done.stderr) == (2, True)
    assert contents("own") == before


def test_a_file_that_cannot_be_written_leaves_all_others_as_they_were(restarea, own):
    restarea("plan", own, "--out", "a")
    sites = Path("a/sites.csv").read_bytes()
    Path("a/report.html").unlink()
    Path("a/report.html").mkdir()
    assert restarea("plan", own, "--out", "a", "--set", "sites.rest_min=30").returncode == 2
    assert Path("a/sites.csv").read_bytes() == sites
    assert not list(Path("a").glob(".*"))
