"""No command starts its work if it might overwrite somebody's file."""

import json
from pathlib import Path

import pytest

from restarea.scenarios import init
from restarea.study import saving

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
    monkeypatch.setitem(saving._FILES, "sweep", ())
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
