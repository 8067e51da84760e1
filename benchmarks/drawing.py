"""Iowa as it is, and with every link split in ten. Name `scenario` or `from-counts`, or none.

The fixed plan adds 25 bays to every existing site that may grow. The seconds and the memory are
those of the whole command `run`.
"""

import json
import sys
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from measure import ROOT, SHARED, command_at, measured, table
from shapely.ops import substring

from restarea.scenarios import Network, load
from restarea.sim import Layout, Simulator

OUT, IOWA = ROOT / "results/benchmarks", SHARED / "cases/iowa"
DAYS = 30


def split_links(network: Network, parts: int) -> Iterator[dict[str, str]]:
    for link, (tail, head) in enumerate(network.links[["from", "to"]].to_numpy()):
        nodes = [f"n{tail}", *(f"n{link}-{part}" for part in range(1, parts)), f"n{head}"]
        for part, ends in enumerate(pairwise(nodes)):
            line = substring(network.lines[link], part / parts, (part + 1) / parts, normalized=True)
            yield {
                "from": ends[0],
                "to": ends[1],
                "road": network.roads[link],
                "geometry": line.wkt,
            }


def redrawn(case: str, parts: int) -> Path:
    """A scenario file that is the case's, but for its network."""
    file, folder = IOWA / f"{case}.toml", OUT / f"iowa-{case}-in-{parts}"
    network = load(file).network
    folder.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(split_links(network, parts)).to_csv(folder / "links.csv", index=False)
    gateways = [f"n{network.ids[node]}" for node in np.flatnonzero(network.is_gateway)]
    own = f'[network]\nlinks = "links.csv"\nspeed_kmh = 105\ngateways = {json.dumps(gateways)}\n'
    rest = "[trips]" + file.read_text(encoding="utf-8").partition("[trips]")[2]
    for name in "od.csv", "truck-counts.csv", "sites.csv":
        rest = rest.replace(f'"{name}"', json.dumps(str(IOWA / name)))
    (folder / "scenario.toml").write_text(own + rest, encoding="utf-8")
    return folder


def rows(cases: list[str]) -> Iterator[list[object]]:
    for case, parts in ((case, parts) for case in cases for parts in (1, 10)):
        scenario = load(folder := redrawn(case, parts))
        sites, simulator = scenario.sites, Simulator(scenario, fresh=True)
        bays = np.minimum(sites.built + 25 * sites.existing, sites.max_capacity)
        layouts = [simulator.layout(None), Layout.of_bays(scenario, bays)]
        today, planned = simulator.outcomes(layouts, days=DAYS)
        hours = [each.daily("unauthorised_hours") for each in (today, planned)]
        _, seconds, gigabytes = measured(
            lambda own=folder: command_at(None, "run", own, "--out", own / "results"), True
        )
        yield [
            case,
            f"{len(scenario.network.ends):,}",
            *(
                f"{own.mean():,.0f} ± {2.05 * own.std(ddof=1) / DAYS**0.5:,.0f}"
                for own in (hours[0], hours[0] - hours[1])
            ),
            f"{today.corridors['deficit'].sum():,.0f}",
            f"{seconds:.0f}",
            f"{gigabytes:.1f}",
        ]


if __name__ == "__main__":
    header = "Case | Links | Hours today | Hours removed | Bays lacking | Seconds | GB"
    table("Iowa, drawn twice", header, rows(sys.argv[1:] or ["scenario", "from-counts"]))
