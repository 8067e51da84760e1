"""What feedback adds to the one-shot plan as the delays grow. It writes a table and a figure.

Give "svg" or "pdf" as its argument to save the figure for a paper. That needs the extra `images`.
"""

import sys
from pathlib import Path

import plotly.graph_objects as go

from restarea.scenarios import load
from restarea.study import sweep

PLANS = {"baseline": "Today", "first": "One-shot plan", "final": "After feedback"}

scenario = load("small", {"sim.fresh_trips": False, "sim.days": 40, "sim.delay_variance": 0.1})
table = sweep(scenario, {"sim.delay_mean": [0.02, 0.05, 0.1, 0.2]}).table
print(table.filter(regex=r"^sim|_(hours|late_share)$").round(3).to_string(index=False))

figure = go.Figure(layout={"template": "simple_white"})
for plan, name in PLANS.items():
    hours = table[f"{plan}_hours"]
    interval = {"array": table[f"{plan}_hours_high"] - hours}
    figure.add_scatter(x=table["sim.delay_mean"], y=hours, error_y=interval, name=name)
figure.update_xaxes(title="Mean delay, as a share of the drive", tickformat=".0%")
figure.update_yaxes(title="On-street truck-hours a day", rangemode="tozero")

out = Path("results/feedback-gain")
out.mkdir(parents=True, exist_ok=True)
table.to_csv(out / "table.csv", index=False)
figure.write_html(out / "figure.html")
for ending in sys.argv[1:]:
    figure.write_image(out / f"figure.{ending}")
