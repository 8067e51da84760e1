"""What the benchmarks share: the cases, clocks, memory, and tables."""

import io
import os
import subprocess
import sys
import threading
import time
import zipfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from restarea.scenarios import Scenario, load
from restarea.study import run

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
RELEASE = "938655a"
# The cells and the settings of the paper's Table 2.
CELLS = {"sites.capacity": [3, 4, 5, 6, 7, 100], "sites.rest_min": [6, 9, 12, 15]}
PAPER = {"plan.timing": "paper", "sites.rest_min": 6, "plan.time_limit_s": 20}
_PRELUDE = """
from measure import case, timed
from restarea.optimize import solve
from restarea.sim import simulate
from restarea.study import run
"""


class Measured(NamedTuple):
    value: Any
    seconds: float
    gigabytes: float


def case(name: str, settings: Mapping[str, Any] | None = None) -> Scenario:
    return load(SHARED / "cases" / name, settings)


def redrawn(name: str, count: int, seed: int, settings: Mapping[str, Any]) -> Scenario:
    """A case's network with other trips, which then stay the same under other settings."""
    drawn = case(name, {"trips": {"file": None, "random": count, "seed": seed}, **settings})
    return drawn.with_trips(drawn.trips.table)


def run_at(commit: str | None, program: str, prelude: str = _PRELUDE) -> str:
    """What a program prints in a process of its own, with this commit's code or else today's."""
    paths = [ROOT / "benchmarks", *([_checkout(commit)] if commit else [])]
    paths += filter(None, [os.environ.get("PYTHONPATH")])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, paths))}
    command = [sys.executable, "-P", "-c", prelude + program]
    return subprocess.check_output(command, env=environment, text=True)


def command_at(commit: str | None, *arguments: object) -> None:
    """Run the `restarea` command, with this commit's code or else today's."""
    words = ["restarea", *map(str, arguments)]
    program = f"import sys; sys.argv = {words!r}; from restarea.study.cli import main; main()"
    run_at(commit, program, prelude="")


def _checkout(commit: str) -> Path:
    folder = ROOT / "build" / commit
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", "--format=zip", commit], cwd=ROOT)
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder / "restarea")
    return folder


def warm_up() -> None:
    """Compile, and start the solver's process, which no clock should include."""
    run(case("kanto-100", {"sites.capacity": 100, "sim.days": 2, "feedback.curve_points": 0}))


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def measured(work: Callable[[], Any], in_a_child: bool = False) -> Measured:
    """With the peak memory of all children together, and of this process if it does the work."""
    peak, done = 0, threading.Event()

    def watch() -> None:
        nonlocal peak
        while not done.wait(0.1):
            try:
                family = psutil.Process().children(recursive=True)
                family += [] if in_a_child else [psutil.Process()]
                peak = max(peak, sum(process.memory_info().rss for process in family))
            except psutil.NoSuchProcess:
                continue

    threading.Thread(target=watch, daemon=True).start()
    value, seconds = timed(work)
    done.set()
    return Measured(value, seconds, peak / 1e9)


def table(title: str, header: str, rows: Iterable[Iterable[object]]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    print(f"\n### {title}\n\n| {header} |\n|{' --- |' * (header.count('|') + 1)}", flush=True)
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
