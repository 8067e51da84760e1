"""A user's program, written against release b00d6b0. Its argument is a folder to write to.

It has had no change but the changelog's upgrade steps. Each figure follows from the road: 600
minutes need a break of 45 minutes and a night of 660, and with no delay the 30 minutes of buffer
are left over.
"""

import sys
from pathlib import Path

import networkx as nx
import pandas as pd

from restarea.optimize import check_plan, read_plan, solve
from restarea.reports import map_figure, write_check
from restarea.scenarios import build
from restarea.sim import event_log, simulate
from restarea.study import compare, replay, run, save, sweep

out = Path(sys.argv[1])
road = nx.Graph()
nx.add_path(road, ["Port", "Vale", "Moor"], minutes=250)
road.add_edge("Moor", "Town", minutes=100)
trips = pd.DataFrame(
    {
        "origin": "Port",
        "destination": "Town",
        "depart_min": ["2026-06-01 06:00", "2026-06-02 06:00"],
        "buffer_min": 30,
    }
)
settings = {
    "rules": {"preset": "eu", "nights": True},
    "sites": {"rest_min": 30, "access_min": 0},
    "sim": {"days": 2, "delay_mean": 0, "delay_variance": 0},
    "feedback": {"rounds": 1, "curve_points": 0},
}
scenario = build(road, trips, pd.DataFrame({"node": ["Vale", "Moor"]}), settings)
write_check(scenario, out / "check.html")

today = simulate(scenario)
assert today.measures["on_street_hours"].mean == 0.5
assert today.measures["shoulder_hours"].mean == 11.75

plan = solve(scenario)
assert (list(plan.sites["site"]), check_plan(scenario, plan)) == (["Vale", "Moor"], [])
assert simulate(scenario, plan).difference(today, "shoulder_hours").mean == -11.75
assert "shoulder" not in set(event_log(scenario, plan, day=0)["event"])

plans = []
result = run(scenario, workers=1, on_plan=plans.append)
assert plans and result.outcomes["final"].measures["nights"].mean == 1
assert result.outcomes["baseline"].measures["shoulder_nights"].mean == 1
assert map_figure(result).data
save(result, out / "run")

saved = read_plan(out / "run", scenario)
hasty = replay(scenario, saved, driver=lambda offer: 0, workers=1)
assert hasty.outcomes["final"].measures["shoulder_hours"].mean == 0
assert compare(scenario, {"saved": saved}, workers=1).table["shoulder_hours"].item() == 0
cells = sweep(scenario, {"sites.capacity": [1, 2]}, plan_only=True, workers=1).table
assert list(cells["sites"]) == [2, 2]
