"""Whole commands with default settings, beside the last release. Name some cases, or none.

Each command runs in a process of its own. The memory is that of all its processes together.
"""

import json
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from unittest.mock import patch

import pandas as pd
from measure import RELEASE, ROOT, SHARED, Measured, command_at, measured, table

OUT, CASES_IN = ROOT / "results/benchmarks", SHARED / "cases"
IOWA = CASES_IN / "iowa"
Commands = list[list[object]]  # the last is a run, and gets its --out


def calibrated_iowa(out: Path) -> Commands:
    fitted = out.with_name(f"{out.name}-fit")
    return [
        ["calibrate", IOWA / "from-counts.toml", "--counts", IOWA / "parked.csv", "--out", fitted],
        ["run", fitted, "--set", "appraisal.value_per_hour=40"],
    ]


def ten_times_iowa(_: Path) -> Commands:
    """Its trucks, its bays and its budget."""
    OUT.mkdir(parents=True, exist_ok=True)
    sites = pd.read_csv(IOWA / "sites.csv")
    sites[["capacity", "max_capacity"]] *= 10
    sites.to_csv(path := OUT / "ten-times-the-bays.csv", index=False)
    changes = {"trips.growth": 9, "sites.file": path, "sites.max_capacity": 1000}
    changes |= {"sites.cost": 20_000_000, "plan.budget": 300_000_000}
    return [
        ["run", IOWA, *(part for key in changes for part in ("--set", f"{key}={changes[key]}"))]
    ]


def run_of(scenario: object) -> Callable[[Path], Commands]:
    return lambda _: [["run", scenario]]


CASES = {
    "tokyo": run_of("tokyo"),
    "tokyo-first": run_of("tokyo"),  # with nothing compiled yet
    "kanto-od": run_of(CASES_IN / "kanto-od/fixed.toml"),
    "kanto-10000": run_of(CASES_IN / "kanto-10000"),
    "iowa": run_of(IOWA),
    "iowa-calibrated": calibrated_iowa,
    "ten-times-iowa": ten_times_iowa,
    "uk-full": run_of(CASES_IN / "uk-full"),
    "germany-nights": run_of(Path(__file__).with_name("germany-nights.toml")),
}


def whole_run(name: str, commit: str | None) -> Measured:
    """Its value is the run's summary."""
    out = OUT / (commit or "now") / name
    *before, last = CASES[name](out)

    def work() -> object:
        for command in *before, [*last, "--out", out]:
            command_at(commit, *command)
        return json.loads((out / "summary.json").read_bytes())

    with tempfile.TemporaryDirectory() as empty:
        cache = {"NUMBA_CACHE_DIR": empty} if name.endswith("first") else {}
        with patch.dict(os.environ, cache):
            return measured(work, in_a_child=True)


def rows(names: list[str], with_release: bool) -> Iterator[list[object]]:
    for name in names:
        summary, seconds, gigabytes = whole_run(name, None)
        mean, _, high = (100 * each for each in summary["headline"]["reduction"].values())
        today, final = (summary[plan]["late_share"] for plan in ("baseline", "final"))
        then = whole_run(name, RELEASE) if with_release else None
        yield [
            f"`{name}`",
            f"{summary['trips']:,}",
            f"{seconds:.0f}",
            f"{gigabytes:.1f}",
            f"{seconds / then.seconds:.2f}, {gigabytes / then.gigabytes:.2f}" if then else "",
            f"{mean:.1f} ± {high - mean:.1f}",
            "{low:.0%} to {high:.0%}".format(**summary["range"]),
            f"{100 * today['mean']:.1f} → {100 * final['mean']:.1f}",
        ]


if __name__ == "__main__":
    names = [name for name in sys.argv[1:] if name != "--alone"] or list(CASES)
    with_release = "--alone" not in sys.argv
    for commit in None, *[RELEASE] * with_release:  # so that no clock includes compiling
        command_at(commit, "run", ROOT / "tests/released/nights", "--out", OUT / f"warm-{commit}")
    header = f"Case | Trucks a day | Seconds | GB | Both over {RELEASE}'s | Removed, % | Range"
    table("A whole run", f"{header} | Late, %", rows(names, with_release))
