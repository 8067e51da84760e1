"""The first experiment of Kakimoto and Shimakawa: Figures 1 to 3, and Table 1.

    python paper_small.py [SCENARIO or NETWORK FILE]

It writes paper_small.html. A scenario brings its own trips; a network file gets ten random ones.
"""

import sys
from pathlib import Path

import pandas as pd

from restarea.optimize import model_sizes, solve
from restarea.reports import network_figure, step_figure, trip_figure, write_page
from restarea.scenarios import load

source = Path(sys.argv[1] if sys.argv[1:] else "small")
if source.is_file() and source.suffix != ".toml":
    scenario = load(
        "small", {"network.links": str(source.resolve()), "name": source.name, "note": None}
    )
else:
    scenario = load(source, {"plan.timing": "paper"})
plan = solve(scenario)

first, step = scenario.trips.depart_min.min(), scenario.network.step_min
steps = {f"Step {n + 1}": step_figure(scenario, plan, first + n * step) for n in range(6)}
paths = {f"Trip {trip}": trip_figure(scenario, plan, trip) for trip in plan.rests["trip"][:1]}
sizes = pd.DataFrame(model_sizes(scenario).items(), columns=["Model", "Binary variables"])
page = write_page(
    "paper_small.html",
    f"The paper's first experiment: {scenario.name}",
    [
        f"The RALMTD opens {len(plan.sites)} sites ({plan.status}), with "
        f"{len(plan.unserved)} of the trips unserved."
    ],
    {
        "Figure 1: the network": {
            "Nodes, and links with their steps": network_figure(scenario),
            "Split into steps": network_figure(scenario, "split"),
        },
        "Figure 2: trucks step by step": steps,
        "Figure 3: one truck's path": paths,
        "Table 1: the size of each model": {"Variables": sizes},
    },
    [
        "The paper's trips are unpublished, so its count of 7 sites cannot be repeated.",
        *filter(None, [scenario.settings.note]),
    ],
)
print(plan, page, sep="\n")
