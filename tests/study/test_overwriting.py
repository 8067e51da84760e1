"""No command starts its work if it might overwrite somebody's file."""

import errno
import json
import subprocess
import sys
from pathlib import Path

import pytest

from restarea.scenarios import init
from restarea.study import output

QUICK = ["--set", "sim.days=2", "--set", "feedback.rounds=1", "--set", "feedback.curve_points=2"]
# Each command's options, and the function that does its work.
COMMANDS = {
    "run": (["--log-day", 0], "study.run"),
    "plan": ([], "optimize.solve"),
    "simulate": (["--plan", "saved", "--log-day", 0], "study.replay"),
    "sweep": (["--vary", "sim.seed=1", "--plan-only"], "study.sweep"),
    "compare": (["--plan", "saved"], "study.compare"),
    "calibrate": (
        ["--counts", "counts.csv", "--at", "06:30", "--set", "sites.existing=true"],
        "study.calibrate",
    ),
}


@pytest.fixture
def command(restarea):
    init("own")
    Path("counts.csv").write_text("site,trucks\nCross,1\n")
    Path("saved").mkdir()
    Path("saved/sites.csv").write_text("site,capacity\nCross,2\n")
    Path("saved/rests.csv").write_text("trip,site,node,start_min,end_min\n")
    return lambda name, out: restarea(name, "own", "--out", out, *QUICK, *COMMANDS[name][0])


@pytest.mark.parametrize("name", COMMANDS)
def test_every_file_that_a_command_writes_is_refused_before_its_work(command, name, monkeypatch):
    assert command(name, "first").returncode == 0
    written = json.loads(Path("first/summary.json").read_bytes())["files"]
    monkeypatch.setattr(f"restarea.{COMMANDS[name][1]}", lambda *_, **__: pytest.fail("it began"))
    for number, file in enumerate([*written, "summary.json"]):
        mine = Path(f"out{number}", file)
        mine.parent.mkdir()
        mine.write_text("my own")
        done = command(name, mine.parent)
        assert (done.returncode, f"{mine}: this file is not" in done.stderr) == (2, True)
        assert (list(mine.parent.iterdir()), mine.read_text()) == ([mine], "my own")


def test_a_file_that_was_not_checked_cannot_be_written(command, monkeypatch):
    monkeypatch.setitem(output._FILES, "sweep", ())
    with pytest.raises(AssertionError, match="must be listed"):
        command("sweep", "out")
    assert not Path("out/sweep.csv").exists()


def test_a_file_that_the_command_never_writes_is_no_obstacle(command):
    Path("out").mkdir()
    Path("out/days.csv").write_text("my own")
    assert command("plan", "out").returncode == 0


def test_check_replaces_only_its_own_page(restarea):
    assert [restarea("check", "small", "--out", "a").returncode for _ in range(2)] == [0, 0]
    Path("a/check.html").write_text("my own")
    done = restarea("check", "small", "--out", "a")
    assert (done.returncode, done.stdout, Path("a/check.html").read_text()) == (2, "", "my own")


@pytest.mark.posix
@pytest.mark.parametrize("name", ["check", "run"])
@pytest.mark.parametrize(
    ("out", "cause"),
    [("link", "a link to nothing"), ("link/a", "a link to nothing"), ("file", "not a folder")],
)
def test_a_place_that_is_no_folder_is_refused_at_once(restarea, name, out, cause):
    Path("link").symlink_to("nowhere")
    Path("file").touch()
    done = restarea(name, "small", "--out", out)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert cause in done.stderr


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_another_studys_results_are_kept_even_if_it_has_the_same_name(restarea):
    for district, bays in ("north", 2), ("south", 3):
        text = init(district).read_text()
        Path(district, "study.toml").write_text(f"# {bays} depots\n{text}")
    assert restarea("plan", "north/study.toml").returncode == 0
    before = contents("results/study")
    done = restarea("plan", "south/study.toml")
    assert (done.returncode, "another study" in done.stderr) == (2, True)
    assert contents("results/study") == before


def test_a_study_that_is_edited_or_moved_may_replace_its_own_results(restarea, monkeypatch):
    toml = init("here/own")
    assert restarea("plan", toml, "--out", "here/out").returncode == 0
    toml.write_text(f"# second thoughts\n{toml.read_text()}")
    Path("here").rename("there")
    monkeypatch.chdir("there")
    assert restarea("plan", "own", "--out", "out").returncode == 0


def test_an_edited_plan_survives_a_replay_in_place_and_then_a_run(restarea):
    init("own")
    restarea("plan", "own", "--out", "out")
    sites = Path("out/sites.csv")
    sites.write_bytes(edited := sites.read_bytes() + b"\n")
    assert restarea("simulate", "own", "--plan", "out", "--out", "out", *QUICK).returncode == 0
    done = restarea("run", "own", "--out", "out", *QUICK)
    assert (done.returncode, "has been changed" in done.stderr) == (2, True)
    assert sites.read_bytes() == edited


def test_an_outdated_file_is_deleted_only_if_nobody_has_changed_it(command):
    command("run", "out")
    Path("out/days.csv").write_text("with my notes")
    assert command("plan", "out").returncode == 0
    assert Path("out/days.csv").exists() and not Path("out/rounds.csv").exists()


def test_a_run_into_a_calibrations_folder_keeps_its_scenario(command):
    command("calibrate", "out")
    before = Path("out/scenario.toml").read_bytes()
    assert command("run", "out").returncode == 0
    assert Path("out/scenario.toml").read_bytes() == before


def test_a_workbook_that_is_blocked_during_a_run_costs_nothing(command, monkeypatch):
    from restarea.study import run

    def blocked(*arguments, **named):
        Path("out/results.xlsx").write_text("saved from Excel")
        return run(*arguments, **named)

    command("run", "out")
    monkeypatch.setattr("restarea.study.run", blocked)
    done = command("run", "out")
    assert (done.returncode, "the new one is results-2.xlsx" in done.stderr) == (0, True)
    assert Path("out/results.xlsx").read_text() == "saved from Excel"
    assert Path("out/results-2.xlsx").read_bytes().startswith(b"PK")


def test_an_output_that_fails_costs_none_of_the_others(command, monkeypatch):
    monkeypatch.setattr(output, "workbook_of", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        command("run", "out")
    assert {"report.html", "days.csv", "result.zip"} < set(contents("out"))


@pytest.mark.posix
@pytest.mark.parametrize("cause", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_drive_with_no_locks_can_be_written_even_after_a_kill(restarea, monkeypatch, cause):
    def no_locks(*_):
        raise OSError(cause, "no locks here")

    Path("out").mkdir()
    Path("out/.restarea-lock").write_text("1\nanother-machine\n")
    monkeypatch.setattr("fcntl.flock", no_locks)
    assert restarea("plan", "small", "--out", "out").returncode == 0


@pytest.mark.parametrize("words", [("init", "new"), ("run", "small", "--out", "new")])
def test_a_full_disk_is_found_at_once_and_leaves_nothing(restarea, monkeypatch, words):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    done = restarea(*words)
    assert (done.returncode, len(done.stderr.splitlines()), Path("new").exists()) == (2, 1, False)
    assert "Free some space" in done.stderr


@pytest.mark.posix
@pytest.mark.slow
def test_a_terminal_that_nobody_reads_costs_nothing(tmp_path):
    words = [Path(sys.executable).with_name("restarea"), "run", "small", "--out", tmp_path, *QUICK]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        process.stdout.close()
    assert process.returncode == 0 and (tmp_path / "report.html").exists()
