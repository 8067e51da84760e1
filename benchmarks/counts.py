"""Volumes from Germany's truck counts: the error on links that were left out of the fit.

The counted links are dealt into folds. Each fold is predicted from the stations of all others.
The estimate's constants were chosen on the errors of half of the links, so the other half is also
scored alone.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from measure import SHARED, table, timed

from restarea.scenarios import Scenario, load
from restarea.scenarios.network.nearby import Nearby

DATA = SHARED / "data"
FOLDS, SCORED_WITHIN_M = 5, 2000
MATRIX = {"trips.od": str(DATA / "europe-trucks/DE/traffic.csv"), "trips.od_per": "year"}
STARTS = {
    "Trips of 150 km": {"trips.mean_trip_km": 150},
    "Trips of 180 km": {"trips.mean_trip_km": 180},
    "Trips of 250 km": {"trips.mean_trip_km": 250},
    "Speth's matrix": MATRIX,
}


def estimated(stations: pd.DataFrame, settings: dict[str, object]) -> Scenario:
    with tempfile.TemporaryDirectory() as folder:
        stations.to_csv(Path(folder, "counts.csv"), index=False)
        Path(folder, "scenario.toml").touch()
        network = {"links": str(DATA / "europe-trucks/DE/graph.graphml"), "length_unit": "km"}
        trips = {"counts": "counts.csv", "sample_share": 0.01}
        return load(folder, {"network": network, "trips": trips} | settings)


def link_volumes(scenario: Scenario) -> np.ndarray:
    """Both ways together. The estimate is routed here again, by NetworkX."""
    graph, links = nx.Graph(), scenario.network.links
    for link, (tail, head, minutes) in enumerate(links[["from", "to", "minutes"]].to_numpy()):
        graph.add_edge(tail, head, weight=minutes, link=link)
    volumes = np.zeros(len(links))
    for origin, own in scenario.count_fit.od.groupby("origin"):
        paths = nx.single_source_dijkstra_path(graph, origin)
        beyond = dict.fromkeys(paths, 0) | dict(zip(own["destination"], own["volume"], strict=True))
        for *_, before, node in sorted(paths.values(), key=len, reverse=True)[:-1]:
            volumes[graph[before][node]["link"]] += beyond[node]
            beyond[before] += beyond[node]
    return volumes


def rows() -> Iterator[list[object]]:
    stations = pd.read_csv(DATA / "germany-truck-counts/stations.csv")
    network = estimated(stations, STARTS["Trips of 180 km"]).network
    spots = [own[0] for own in Nearby(network).spots(stations[["lon", "lat"]].to_numpy())]
    link, metres = np.array([(spot.link, spot.metres) for spot in spots]).T
    is_scored = (metres <= SCORED_WITHIN_M) & (link >= 0)
    counts = stations["trucks_per_day"][is_scored].groupby(link[is_scored].astype(int)).median()
    folds = np.array_split(np.random.default_rng(0).permutation(counts.index), FOLDS)

    untuned = counts[np.random.default_rng(5).permutation(counts.index)[1::2]]

    def errors(volumes: np.ndarray) -> Iterator[str]:
        for own in counts, untuned:
            yield f"{np.sqrt(((volumes[own.index] - own) ** 2).mean()) / own.mean():.0%}"

    mean = np.full(len(network.ends), counts.mean())
    yield [f"The mean count of {len(counts)} links", "", *errors(mean), "", ""]
    for name, settings in STARTS.items():
        left_out = np.zeros(len(network.ends))
        for fold in folds:
            left_out[fold] = link_volumes(estimated(stations[~np.isin(link, fold)], settings))[fold]
        scenario, seconds = timed(lambda settings=settings: estimated(stations, settings))
        fit = scenario.count_fit
        yield [
            name,
            f"{fit.rmse_share:.0%}",
            *errors(left_out),
            round(fit.mean_trip_km),
            round(seconds),
        ]


if __name__ == "__main__":
    header = "Start | Links fitted | Links left out | The other half | Mean trip, km | Seconds"
    table("Counts", header, rows())
