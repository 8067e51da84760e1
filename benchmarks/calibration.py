"""`restarea calibrate` on the parked trucks of two states and of Germany. Name some cases, or none.

The scenario that it writes is replayed on days of another seed, and scored against the counts.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from measure import ROOT, SHARED, command_at, measured, table

from restarea.scenarios import load
from restarea.sim import Simulator

OUT, IOWA = ROOT / "results/benchmarks", SHARED / "cases/iowa"
KENTUCKY = SHARED / "cases/kentucky"
PARKED = "--counts", IOWA / "parked.csv"
GERMAN = "--counts", SHARED / "data/germany-truck-parking/night-count-south.csv", "--at", "01:38"
CASES = {
    "iowa": ((IOWA, *PARKED), (2, 14), 10),
    "iowa-from-counts": ((IOWA / "from-counts.toml", *PARKED), (2, 14), 10),
    "kentucky": ((KENTUCKY, "--counts", KENTUCKY / "parked.csv"), (2, 14), 10),
    "germany": ((Path(__file__).with_name("germany-nights.toml"), *GERMAN), (1,), 2),
}


def replayed_error(folder: Path, hours: tuple[int, ...], days: int) -> Iterator[float]:
    simulator = Simulator(load(folder, {"sim.seed": 1000}), fresh=True)
    spans = simulator.outcomes([simulator.layout(None)], days=days)[0].occupancy
    trucks = (spans["trucks"] + spans["taken"]).groupby([spans["start_min"] // 60, spans["site"]])
    counted = pd.read_csv(folder / "counted.csv", dtype={"site": str})
    for hour in hours:
        seen = counted.query("test == 'fitted_sites' and hour == @hour").set_index("site")
        errors = (trucks.mean()[hour] - seen["observed"]).dropna()
        yield errors.abs().sum() / seen["observed"][errors.index].sum()


def rows(names: list[str]) -> Iterator[list[object]]:
    for name in names:
        (arguments, hours, days), folder = CASES[name], OUT / f"{name}-calibrated"
        _, seconds, gigabytes = measured(
            lambda a=arguments, f=folder: command_at(None, "calibrate", *a, "--out", f), True
        )
        tests = pd.read_csv(folder / "validation.csv").set_index(["hour", "test"])
        for hour, error in zip(hours, replayed_error(folder, hours, days), strict=True):
            scores = (
                f"{test} {own.model_error:.1%} ({own.plain_guess_error:.1%})"
                for test, own in tests.loc[hour].iterrows()
            )
            yield [
                name,
                hour,
                f"{error:.1%}",
                "; ".join(scores),
                f"{seconds:.0f}",
                f"{gigabytes:.1f}",
            ]


if __name__ == "__main__":
    header = "Case | Hour | Replayed again | The model (the plain guess) | Seconds | GB"
    table("Summed errors of the sites, over their total", header, rows(sys.argv[1:] or list(CASES)))
