"""Commands that are killed, signalled or short of disk. Each test starts the processes it harms."""

import json
import os
import shlex
import signal
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from files import BUSY_ROADS, written

from restarea.optimize import check_plan, read_plan
from restarea.scenarios import init, load

pytestmark = [pytest.mark.posix, pytest.mark.slow]
QUICK = ["--set", "feedback.curve_points=0", "--set", "feedback.build_steps=0"]
LONG = ["--set", "sim.days=1e4"]


class Command:
    def __init__(self, folder, arguments, before):
        self.mark, self.said = uuid.uuid4().hex, ""
        program = f"from restarea.study.cli import main\n{before}\nmain()"
        self.process = psutil.Popen(
            [sys.executable, "-c", program, *arguments],
            cwd=folder,
            env=os.environ | {"RESTAREA_TEST": self.mark},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )

    def until(self, words):
        while words not in self.said:
            line = self.process.stderr.readline()
            assert line, self.said
            self.said += line
        return self

    def children(self, count):
        """The solver's comes first."""
        while len(found := self.process.children()) < count:
            assert self.process.poll() is None
            time.sleep(0.01)
        return sorted(found, key=lambda child: (child.create_time(), child.pid))

    def living(self):
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                found += [process] * (process.environ().get("RESTAREA_TEST") == self.mark)
        return found

    def end(self):
        """Its status, once it is known to have left no process and no traceback."""
        status, deadline = self.process.wait(120), time.monotonic() + 5
        while self.living() and time.monotonic() < deadline:
            time.sleep(0.05)
        assert self.living() == []
        self.said += self.process.stderr.read()
        assert "Traceback" not in self.said
        return int(status)


@pytest.fixture
def start(tmp_path):
    started = []
    init(tmp_path / "own")

    def command(*arguments, before=""):
        started.append(Command(tmp_path, [*arguments, "--out", "o"], before))
        return started[-1]

    yield command
    for process in (process for each in started for process in each.living()):
        process.kill()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def is_checked(folder):
    scenario = load(folder.parent / "own" if folder.name == "o" else folder.parents[1] / "own")
    plan = read_plan(folder, scenario)
    return len(plan.rests) > 0 and check_plan(scenario, plan) == []


@pytest.mark.long
def test_a_killed_worker_and_a_killed_solver_change_no_result(start, restarea, tmp_path):
    arguments = "run", "own", *QUICK, "--set", "sim.days=500", "--set", "feedback.rounds=1"
    command = start(*arguments, "--workers", "2")
    command.until("Planning").children(1)[0].kill()
    command.until("Round 0").children(3)[1].kill()
    command.until("Round 1").children(3)[-1].kill()  # it is idle while the solver works
    assert command.end() == restarea(*arguments, "--workers", 1, "--out", "calm").returncode == 0
    for name in "sites.csv", "rests.csv", "days.csv", "rounds.csv":
        assert Path("o", name).read_bytes() == Path("calm", name).read_bytes()


def test_a_task_that_kills_two_workers_is_reported_and_the_plan_is_kept(start, tmp_path):
    deadly = (
        "import os, restarea.study.workers as w\nw.run_packed = lambda *_: os.kill(os.getpid(), 9)"
    )
    command = start("run", "own", "--workers", "2", before=deadly)
    assert command.end() == 4
    assert "died twice" in command.said and "want of memory" in command.said
    assert is_checked(tmp_path / "o")


def test_a_solver_that_crashes_twice_is_reported(start, tmp_path):
    deadly = "import os, restarea.optimize.solver.milp as m\nm._solve = lambda *_: os.abort()"
    command = start("plan", "own", before=deadly)
    assert (command.end(), "solver died twice on one model: it crashed" in command.said) == (
        4,
        True,
    )
    assert not (tmp_path / "o").exists()


@pytest.mark.parametrize(
    ("stop", "stage"),
    [("SIGINT", "Round 0"), ("SIGTERM", "Replaying"), ("SIGKILL", "Round 0")],
)
def test_a_stopped_run_leaves_a_checked_plan_and_no_process(start, restarea, tmp_path, stop, stage):
    stop = signal.Signals[stop]
    days = LONG if stage == "Round 0" else ["--set", "sim.precision_hours=1e-9", *QUICK]
    command = start("run", "own", "--workers", "2", *days).until(stage)
    command.children(3)
    (os.killpg if stop == signal.SIGINT else os.kill)(command.process.pid, stop)  # as Ctrl-C does
    assert command.end() == (-9 if stop == signal.SIGKILL else 128 + stop)
    assert is_checked(tmp_path / "o")
    assert json.loads(Path("o/summary.json").read_bytes())["unfinished"]
    if stop == signal.SIGTERM:
        advice, last = command.said.splitlines()[-2:]
        way_on = shlex.split(advice.partition(": restarea ")[2])
        assert last == "Stopped by SIGTERM."
        assert restarea(*way_on, "--set", "sim.max_days=100").returncode == 0


@pytest.mark.parametrize("loading", ["typer", "numpy", "pandas"])
def test_ctrl_c_while_the_libraries_load_prints_no_traceback(start, tmp_path, loading):
    hook = (
        "import os, sys\nsys.addaudithook(lambda event, about: event == 'import' and "
        f"about[0].startswith('{loading}.') and os.killpg(0, 2))"
    )
    command = start("run", "own", before=hook)
    assert (command.end(), command.said.strip()) == (130, "Stopped by SIGINT.")
    assert not (tmp_path / "o").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux sets another process's limits")
def test_a_full_disk_leaves_the_earlier_results_whole(start, restarea, tmp_path):
    restarea("plan", "own", "--out", "o", "--set", "plan.max_sites=1")
    earlier = contents(tmp_path / "o")
    command = start("run", "own", *QUICK, "--set", "sim.days=2")
    command.until("Planning").process.rlimit(psutil.RLIMIT_FSIZE, (2_000_000, 2_000_000))
    assert command.end() == 2
    assert "report.html: cannot be written (File too large). Free some space" in command.said
    assert contents(tmp_path / "o") == earlier
    assert {path.name for path in Path("o").iterdir()} == {*earlier, "unfinished"}
    assert is_checked(tmp_path / "o/unfinished")
    restarea("plan", "own", "--out", "o")
    assert not Path("o/unfinished").exists()


def test_a_disk_that_is_full_already_is_found_before_any_work(start):
    command = start("run", "own")
    command.process.rlimit(psutil.RLIMIT_FSIZE, (2_000_000, 2_000_000))
    assert (command.end(), "Planning" in command.said) == (2, False)
    assert "o: cannot be written (File too large). Free some space" in command.said


def test_a_stopped_calibration_leaves_its_best_fit(start, tmp_path):
    written(tmp_path, BUSY_ROADS | {"c.csv": "site,trucks\n71,20\n72,20\n"})
    quick = "import restarea.study.calibration.trials as t\nt._TRUCK_DAYS = 1"
    command = start("calibrate", "s.toml", "--counts", "c.csv", "--at", "1:30", before=quick)
    command.until("Anchoring").process.terminate()
    assert (command.end(), "restarea run o/scenario.toml" in command.said) == (143, True)
    assert load(tmp_path / "o").settings.sites.overflow_share > 0.5  # 20 trucks in 10 bays


@pytest.mark.parametrize("name", ["plan", "run"])
def test_ctrl_c_in_the_first_solve_keeps_the_finished_results(start, restarea, tmp_path, name):
    restarea("run", "own", "--out", "o", *QUICK, "--set", "sim.days=2")
    earlier = contents(tmp_path / "o")
    stopped = (
        "import os, time, restarea.optimize.planner as s\n"
        "def until(best, search, real=s._until_stopped):\n"
        "    return real(best, lambda: (search(), os.killpg(0, 2), time.sleep(60)))\n"
        "s._until_stopped = until"
    )
    assert start(name, "own", before=stopped).end() == 130
    assert contents(tmp_path / "o") == earlier
    assert is_checked(tmp_path / "o/unfinished")


def test_a_second_command_into_one_folder_is_refused_until_the_first_has_ended(start, restarea):
    first = start("run", "own", "--workers", "1", *LONG).until("Planning")
    for second in "plan", "check":
        done = restarea(second, "own", "--out", "o")
        assert (done.returncode, "another restarea command is writing" in done.stderr) == (2, True)
    first.process.kill()
    first.end()
    assert restarea("plan", "own", "--out", "o").returncode == 0
    assert list(Path("o").glob(".*")) == []
