"""The second experiment of Kakimoto and Shimakawa: Figures 4 to 7, and Table 2.

    python paper_large.py [SCENARIO or NETWORK FILE]

It writes paper_large.html. A scenario brings its own trips; a network gets 100 random ones.
"""

import sys
from pathlib import Path

import pandas as pd
import plotly.graph_objects as go

from restarea.optimize import solve
from restarea.reports import network_figure, peak_figure, sweep_figure, write_page
from restarea.scenarios import load
from restarea.study import sweep

BAYS, RESTS = [3, 4, 5, 6, 7, 100], [6, 9, 12, 15]
DRAW = {"random": 100, "start_min": 1, "spread_min": 0, "buffer_min": None}

# Trips are drawn once, for the shortest rest, so that every cell can serve the same ones.
settings = {"plan.timing": "paper", "sites.rest_min": min(RESTS)}
source = Path(sys.argv[1]) if sys.argv[1:] else None
if source is None:
    scenario = load("tokyo", settings | {"trips": DRAW})
elif source.is_file() and source.suffix != ".toml":
    network = {"network.links": str(source.resolve()), "name": source.name, "note": None}
    scenario = load("small", settings | network | {"trips": DRAW})
else:
    scenario = load(source, settings)
merging = {}
radii = [] if scenario.network.lonlat is None else [0, scenario.settings.network.merge_m or 2000]
for metres in radii:
    merged = scenario.with_settings(
        {"network.merge_m": metres, "trips": {"file": None, "random": 1}}
    )
    merging[f"Within {metres:,.0f} m: {len(merged.network.ids):,} nodes"] = network_figure(merged)
scenario = scenario.with_trips(scenario.trips.table).with_settings({"sites.rest_min": 15})

timed = sweep(scenario, {"sites.capacity": BAYS, "sites.rest_min": RESTS}, plan_only=True)
untimed = sweep(scenario, {"plan.model": ["ralm"], "sites.rest_min": RESTS}, plan_only=True)
sites = timed.table.pivot(index="sites.capacity", columns="sites.rest_min", values="sites")
findings = {
    "With plenty of bays, the RALMTD needs as many sites as the RALM": (
        sites.loc[100].tolist() == untimed.table["sites"].tolist()
    ),
    "Fewer bays never need fewer sites": (sites.diff().fillna(0) <= 0).all(axis=None),
    "Fewer bays need more sites somewhere": (sites.loc[3] > sites.loc[100]).any(),
    "Shorter rests need more sites": (sites[6] > sites[15]).all(),
}
columns = [
    "plan.model",
    "sites.capacity",
    "sites.rest_min",
    "sites",
    "bound",
    "status",
    "unserved",
    "seconds",
]
table = pd.concat([timed.table.assign(**{"plan.model": "ralmtd"}), untimed.table])[columns]


def peaks(changes: dict[str, object]) -> go.Figure:
    cell = scenario.with_settings(changes)
    return peak_figure(cell, solve(cell))


proven = (table["status"] == "optimal").sum()
text = [
    f"{proven} of {len(table)} plans are proven optimal, in {table['seconds'].sum():.1f} s in all."
]
text += [f"{finding}: {'yes' if holds else 'no'}." for finding, holds in findings.items()]
page = write_page(
    "paper_large.html",
    f"The paper's second experiment: {scenario.name}",
    text,
    {
        "Figure 4: the network": {
            "Nodes and links": network_figure(scenario),
            "Trucks on each link": network_figure(scenario, "traffic"),
        },
        "Figure 5: merging close nodes": merging,
        "Figure 6: the RALM beside the RALMTD": {
            "RALM": peaks({"plan.model": "ralm"}),
            "RALMTD with 100 bays": peaks({"sites.capacity": 100}),
        },
        "Figure 7: peak use by capacity": {
            f"{bays} bays": peaks({"sites.capacity": bays}) for bays in BAYS
        },
        "Table 2: sites and solving time": {
            "Sites": sweep_figure(timed),
            "Seconds": sweep_figure(timed, "seconds"),
            "Table 2": table,
        },
    },
    [
        "The paper's trips are unpublished, so its exact counts cannot be "
        "repeated. Its findings can.",
        *filter(None, [scenario.settings.note]),
    ],
)
print(*text, page, sep="\n")
