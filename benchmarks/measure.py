"""What the benchmarks share: the cases, clocks, memory, and tables."""

import threading
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from restarea.optimize import solve
from restarea.scenarios import Scenario, load

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"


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


def warm_up() -> None:
    """Compile the search and start the solver's process, which no clock should include."""
    solve(case("kanto-100", {"sites.capacity": 100}))


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def measured(work: Callable[[], Any]) -> Measured:
    """With the peak memory of this process and all its children together."""
    peak, done = 0, threading.Event()

    def watch() -> None:
        nonlocal peak
        while not done.wait(0.1):
            try:
                family = [psutil.Process(), *psutil.Process().children(recursive=True)]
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
