"""The model beside answers that it did not produce, each with a plain guess."""

from collections.abc import Iterator
from math import factorial

import networkx as nx
import numpy as np
import pandas as pd
from feedback import shown
from measure import SHARED, table
from scipy import stats

from restarea.optimize import solve
from restarea.scenarios import build, load
from restarea.sim import simulate
from restarea.study import calibrate


def sites_of_the_paper() -> Iterator[list[object]]:
    scenario = load(SHARED / "cases/berman-10")
    without_bays = len(solve(scenario.with_settings({"plan.model": "ralm"})).sites)
    for bays in 1, 2, 100:
        yield [
            bays,
            len(solve(scenario.with_settings({"sites.capacity": bays})).sites),
            without_bays,
        ]


def with_no_sites() -> Iterator[list[object]]:
    """A truck waits max(0, buffer − delay), and the delay is gamma."""
    scenario = load(SHARED / "cases/kanto-100", {"sim.days": 1000})
    mean, variance = scenario.settings.sim.delay_mean, scenario.settings.sim.delay_variance
    minutes, buffer = scenario.trips.table[["drive_min", "buffer_min"]].to_numpy().T
    delay, sized = (
        stats.gamma(mean**2 / variance * minutes + n, 0, variance / mean) for n in (0, 1)
    )
    waits = buffer * delay.cdf(buffer) - mean * minutes * sized.cdf(buffer)
    found, usual = simulate(scenario).measures, buffer - mean * minutes
    hours = (f"{each.sum() / 60:.2f}" for each in (waits, usual.clip(0)))
    yield ["Truck-hours on the street", shown(found["on_street_hours"]), *hours]
    late = (f"{100 * each.mean():.2f}" for each in (delay.sf(buffer), usual < 0))
    yield ["Late trucks, %", shown(found["late_share"], 100), *late]


def at_one_site() -> Iterator[list[object]]:
    """Poisson arrivals are refused as Erlang's loss formula says."""
    graph = nx.Graph([("A", "B", {"minutes": 5}), ("B", "C", {"minutes": 5})])
    for bays, erlangs in (3, 2.5), (8, 8):
        times = np.random.default_rng(bays).exponential(15 / erlangs, 30_000).cumsum()
        trips = pd.DataFrame({"origin": "A", "destination": "C", "depart_min": times})
        site = pd.DataFrame([{"node": "B", "capacity": bays, "existing": True}])
        keys = {"sim.delay_mean": 0, "sim.delay_variance": 0, "sim.days": 2, "trips.buffer_min": 15}
        refused = simulate(build(graph, trips, site, keys)).measures["refusal_rate"].mean
        terms = [erlangs**busy / factorial(busy) for busy in range(bays + 1)]
        shares = refused, terms[-1] / sum(terms), max(0, 1 - bays / erlangs)
        yield [f"Refused at {bays} bays, load {erlangs}, %", *(f"{100 * s:.1f}" for s in shares)]


def delays() -> Iterator[list[object]]:
    """The plain guess keeps the same share of any drive in reserve, the 95th percentile of all."""
    drives = pd.concat(map(pd.read_csv, sorted((SHARED / "data/taiwan-trip-times").glob("*.csv*"))))
    fit = calibrate(load("small"), times=drives).tables()["delays.csv"]
    ratio = drives["actual_min"] / drives["planned_min"]
    beyond = (ratio > ratio.quantile(0.95)).groupby(
        np.digitize(drives["planned_min"], [22, 45, 90, 150])
    )
    for row, guess in zip(fit.itertuples(), beyond.mean(), strict=True):
        yield [f"{row.planned_min:.0f}", f"{row.exceeded_share:.1%}", f"{guess:.1%}"]


if __name__ == "__main__":
    table("The 25-node network", "Bays | Sites | Ignoring bays", sites_of_the_paper())
    header = "Figure | Replay | Closed form | Plain guess"
    table("Closed forms", header, [*with_no_sites(), *at_one_site()])
    table("Drives beyond the 95% reserve", "Minutes | Model | Plain guess", delays())
