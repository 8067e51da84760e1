"""Whole commands with default settings, on a real state or country. Name some cases, or none.

Each runs in a process of its own. The memory is that of all its processes together.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from measure import RELEASE, ROOT, SHARED, command_at, measured, run_at, table

OUT, IOWA = ROOT / "results/benchmarks", SHARED / "cases/iowa"
ONE_DAY = """
from restarea.sim import Simulator
simulator = Simulator(case("iowa"), fresh=True)
today = simulator.layout(None)
simulator.outcomes([today], series=1, days=2)
print(timed(lambda: simulator.outcomes([today], days=3))[1] / 3)
"""


def ten_times_iowa() -> list[object]:
    """Its trucks, its bays and its budget."""
    OUT.mkdir(parents=True, exist_ok=True)
    sites = pd.read_csv(IOWA / "sites.csv")
    sites[["capacity", "max_capacity"]] *= 10
    sites.to_csv(path := OUT / "ten-times-the-bays.csv", index=False)
    changes = {"trips.growth": 9, "sites.file": path, "sites.max_capacity": 1000}
    changes |= {"sites.cost": 20_000_000, "plan.budget": 300_000_000}
    return [IOWA, *(part for key in changes for part in ("--set", f"{key}={changes[key]}"))]


CASES = {
    "iowa": lambda: [IOWA],
    "iowa-from-counts": lambda: [IOWA / "from-counts.toml"],
    "ten-times-iowa": ten_times_iowa,
    "uk-full": lambda: [SHARED / "cases/uk-full"],
    "germany-nights": lambda: [Path(__file__).with_name("germany-nights.toml")],
}


def whole_runs(names: list[str]) -> Iterator[list[object]]:
    for name in names:
        arguments = ["run", *CASES[name](), "--out", OUT / name]
        _, seconds, gigabytes = measured(
            lambda own=arguments: command_at(None, *own), in_a_child=True
        )
        summary = json.loads((OUT / name / "summary.json").read_bytes())
        mean, _, high = (100 * each for each in summary["headline"]["reduction"].values())
        today, final = (summary[plan]["late_share"] for plan in ("baseline", "final"))
        yield [
            f"`{name}`",
            f"{summary['trips']:,}",
            f"{seconds:.0f}",
            f"{gigabytes:.1f}",
            summary["days"],
            f"{mean:.1f} ± {high - mean:.1f}",
            "{low:.0%} to {high:.0%}".format(**summary["range"]),
            f"{100 * today['mean']:.1f} → {100 * final['mean']:.1f}",
        ]


def one_day() -> Iterator[list[object]]:
    then, now = (float(run_at(commit, ONE_DAY)) for commit in (RELEASE, None))
    yield [f"{then:.2f}", f"{now:.2f}", f"{now / then:.2f}"]


if __name__ == "__main__":
    run_at(None, "import measure; measure.warm_up()")
    table("One replayed day of Iowa", f"Seconds of {RELEASE} | Now | Ratio", one_day())
    header = "Case | Trucks a day | Seconds | GB | Days | Removed, % | Range | Late, %"
    table("A whole run", header, whole_runs(sys.argv[1:] or list(CASES)))
