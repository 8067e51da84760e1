"""Volumes from counts in two states, scored on roads whose counts were left out.

Both directions of a road between two junctions are left out together, since a count says nearly
all about the next segment. The error is the root mean square, over the mean count.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from measure import SHARED, table

from restarea.scenarios import Scenario, load

CASES = {"Iowa": SHARED / "cases/iowa/from-counts.toml", "Kentucky": SHARED / "cases/kentucky"}
FOLDS = 5


def volumes_by_arc(scenario: Scenario, counts: pd.DataFrame) -> np.ndarray:
    """Fitted to these counts alone."""
    with tempfile.TemporaryDirectory() as folder:
        counts[["from", "to", "counted"]].to_csv(file := Path(folder, "counts.csv"), index=False)
        columns = {"from": "from", "to": "to", "trucks": "counted"}
        volumes = scenario.with_settings(
            {"trips.counts": str(file), "trips.columns": columns}
        ).demand
    routes = volumes.routes
    trucks = volumes.expected[routes.route] * routes.driven
    return np.bincount(routes.arcs, trucks, len(scenario.network.tails))


def rows() -> Iterator[list[object]]:
    for name, path in CASES.items():
        scenario = load(path)
        network, counts = scenario.network, scenario.count_fit.links
        ends = zip(*(counts[end].map(network.index) for end in ("from", "to")), strict=True)
        arcs, stretches = np.array([network.arc_between[pair] for pair in ends]), network.stretches
        junctions = np.sort(stretches.ends[stretches.holding(arcs)[0]])
        road = np.unique(junctions, axis=0, return_inverse=True)[1]
        fold = np.random.default_rng(0).permutation(road.max() + 1)[road] % FOLDS
        counted, left_out, plain = counts["counted"].to_numpy(), *np.zeros((2, len(counts)))
        for is_out in (fold == number for number in range(FOLDS)):
            left_out[is_out] = volumes_by_arc(scenario, counts[~is_out])[arcs[is_out]]
            plain[is_out] = counted[~is_out].mean()
        errors = (
            np.sqrt(((own - counted) ** 2).mean()) / counted.mean() for own in (left_out, plain)
        )
        yield [
            name,
            len(counts),
            road.max() + 1,
            f"{scenario.count_fit.rmse_share:.0%}",
            *(f"{own:.0%}" for own in errors),
        ]


if __name__ == "__main__":
    header = "State | Counts | Roads | Fitted | Left out | Plain guess"
    table("Volumes from counts in two states", header, rows())
