"""Germany's nights: when the sites fill, and where the next bays go.

Its argument is the folder that `restarea calibrate` wrote for `germany-nights.toml`.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from feedback import shown
from measure import SHARED, measured, table

from restarea.scenarios import load
from restarea.sim import UNAUTHORISED
from restarea.study import run, save

DATA = SHARED / "data" / "germany-truck-parking"
HOURS = "shoulder_hours", "overflow_hours", "on_street_hours"


def fall_and_rise(by_hour: pd.Series) -> list[str]:
    """When it passes halfway between its least and its most. A value is of its hour's middle."""
    level = by_hour.to_numpy() - (by_hour.min() + by_hour.max()) / 2
    before = np.flatnonzero(level[:-1] * level[1:] < 0)
    minutes = 60 * (before + 0.5 + level[before] / (level[before] - level[before + 1]))
    return [f"{each // 60:02.0f}:{int(each % 60):02}" for each in minutes]


def timing(folder: Path) -> Iterator[list[object]]:
    counted = pd.read_csv(DATA / "occupancy-by-hour.csv")["occupied_percent"]
    yield ["Counted", *fall_and_rise(counted)]
    yield ["Predicted", *fall_and_rise(pd.read_csv(folder / "by_hour.csv")["occupied_share"])]


def places(added: pd.DataFrame) -> Iterator[list[object]]:
    """The squares of a degree that get most."""
    squares = added.groupby([added["lat"] // 1, added["lon"] // 1])["bays"].agg(["size", "sum"])
    for (lat, lon), (sites, bays) in squares.nlargest(8, "sum").iterrows():
        yield [f"{lat:.0f}° N, {lon:.0f}° E", sites, bays]
    yield ["Everywhere", len(added), added["bays"].sum()]


def next_bays(folder: Path) -> None:
    scenario = load(folder / "scenario.toml")
    result, seconds, gigabytes = measured(lambda: run(scenario))
    save(result, folder / "next-bays")
    today, final = result.outcomes["baseline"], result.outcomes["final"]
    table(
        f"A day: {seconds:.0f} s, {gigabytes:.1f} GB",
        "Measure | Today | With the bays | Paired change",
        (
            [
                name,
                *map(
                    shown,
                    (today.measures[name], final.measures[name], final.difference(today, name)),
                ),
            ]
            for name in (*HOURS, "nights", "shoulder_nights", "late_trucks")
        ),
    )
    print(f"\nRemoved of all three: {shown(final.reduction(today, UNAUTHORISED), 100)}%")
    added = result.plan.sites.query("added_bays > 0").rename(columns={"added_bays": "bays"})
    added[["site", "lon", "lat", "bays"]].to_csv(folder / "next-bays.csv", index=False)
    table("Where the bays go", "Square from | Sites | Bays", places(added))


if __name__ == "__main__":
    calibrated = Path(sys.argv[1])
    table("Occupancy passes halfway", "Source | Falling | Rising", timing(calibrated))
    next_bays(calibrated)
