"""Whether a calibrated scenario forecasts a change, on made-up truths that it was not told."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from measure import table

from restarea.scenarios import Scenario, load
from restarea.sim import Outcome, Simulator
from restarea.study import calibrate

ROADS, DAYS = range(4), 150
VOLUMES = [300, 450, 600, 750]
# What the truth has that the scenario lacks: settings, volumes, and sites that are not listed.
TRUTHS = {
    "More drivers sleep on the road": ({"rules.sleeper_share": 0.7}, VOLUMES, []),
    "Fewer do, and they squeeze in": (
        {"rules.sleeper_share": 0.4, "sites.overflow_share": 0.3},
        VOLUMES,
        [],
    ),
    "They look for a place for 100 minutes": ({"sim.search_min": 100}, VOLUMES, []),
    "There are unlisted stops everywhere": ({"sites.unlisted_bays_per_km": 0.5}, VOLUMES, []),
    "Two roads have a site that is not listed": ({}, VOLUMES, [1, 3]),
    "Every road has a fifth more trucks": ({}, [360, 540, 720, 900], []),
    "Each road's volume is 7% to 20% off": ({}, [240, 500, 560, 860], []),
}


def scenario(folder: Path, settings: dict, volumes: list[int], hidden: list[int]) -> Scenario:
    """Four roads of two hours, each with two sites and a candidate between them."""
    rows = {
        "links": ["from,to,minutes"]
        + [f"{a}{n},{b}{n},{m}" for n in ROADS for a, b, m in ("AH5", "HB1", "BN1", "NC2", "CD3")],
        "od": ["from,to,trucks"] + [f"A{n},D{n},{volumes[n]}" for n in ROADS],
        "sites": ["node,capacity,existing"]
        + [f"{at}{n},{12 + 6 * n},yes" for n in ROADS for at in "BC"]
        + [f"N{n},15,no" for n in ROADS]
        + [f"H{n},8,yes" for n in hidden],
    }
    rows["links"][1:] = [f"{row}0" for row in rows["links"][1:]]
    for name, lines in rows.items():
        (folder / f"{name}.csv").write_text("\n".join(lines))
    (folder / "scenario.toml").write_text("")
    keys = {"network.links": "links.csv", "trips.od": "od.csv", "sites.file": "sites.csv"}
    return load(folder, keys | {"rules": {"preset": "eu", "nights": True}} | settings)


def replayed(scenario: Scenario, changes: dict | None = None) -> Outcome:
    simulator = Simulator(scenario.with_settings(changes or {}), fresh=True)
    today = simulator.layout(None)
    if changes is None:
        today = today.of_bays(scenario, scenario.sites.capacity)
    return simulator.outcomes([today], days=DAYS)[0]


def changes(scenario: Scenario) -> list[float]:
    """In unauthorised hours a day: with the candidates built, and with a fifth more trucks."""
    before, *after = (
        replayed(scenario, each).measures["unauthorised_hours"].mean
        for each in ({}, None, {"trips.growth": 0.2})
    )
    return [hours - before for hours in after]


def counts(truth: Scenario) -> pd.DataFrame:
    spans = replayed(truth, {"sim.seed": 7}).occupancy.query("site.str[0] != 'H'")
    hours = spans.groupby(["site", spans["start_min"] // 60])["trucks"].mean().reset_index()
    return hours.assign(time=[f"{hour:02.0f}:30" for hour in hours.pop("start_min")])


def rows() -> Iterator[list[str]]:
    for name, differences in TRUTHS.items():
        with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
            truth = scenario(Path(one), *differences)
            fitted = calibrate(scenario(Path(other), {}, VOLUMES, []), counts(truth)).scenario
            pairs = zip(changes(truth), changes(fitted), strict=True)
            yield [
                name,
                *(f"{true:+.0f}, {own:+.0f} ({own / true - 1:+.0%})" for true, own in pairs),
            ]


if __name__ == "__main__":
    header = "The truth differs in this | New sites: true, forecast | A fifth more: true, forecast"
    table("The change in unauthorised hours a day", header, rows())
