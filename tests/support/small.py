"""Scenarios small enough to work out by hand."""

import random
from itertools import pairwise

import networkx as nx
import pandas as pd

from restarea.scenarios import build

NO_DELAY = {"sim.delay_mean": 0, "sim.delay_variance": 0, "sim.days": 2}
MILD = {"sim.delay_mean": 0.08, "sim.delay_variance": 0.15}  # for which known figures hold


def line(minutes, trips, sites=None, settings=None):
    """A two-way road A, B, C … Each trip is (origin, destination, departure, buffer[, more])."""
    graph = nx.Graph()
    for (tail, head), time in zip(pairwise("ABCDEFGHIJKL"), minutes, strict=False):
        graph.add_edge(tail, head, minutes=time)
    return build(graph, trip_table(trips), None if sites is None else pd.DataFrame(sites), settings)


def trip_table(trips):
    names = "origin", "destination", "depart_min", "buffer_min"
    table = pd.DataFrame(
        {"id": f"T{n}", **dict(zip(names, trip, strict=False)), **(trip[4] if trip[4:] else {})}
        for n, trip in enumerate(trips, 1)
    )
    if "after_leaving" in table:  # the window, in minutes from the departure
        after = pd.DataFrame(list(table.pop("after_leaving")))
        table[["window_start", "window_end"]] = after.add(table["depart_min"], axis=0)
    return table


def rests_of(plan):
    return list(
        plan.rests[["trip", "site", "start_min", "end_min"]].itertuples(index=False, name=None)
    )


def random_case(seed, most_trips=5):
    """A random tree with short links, unequal sites and crowded trips, as plain values."""
    rng = random.Random(seed)
    nodes = "ABCDEFG"[: rng.randint(4, 7)]
    graph = nx.Graph()
    for at, node in enumerate(nodes[1:]):
        graph.add_edge(nodes[rng.choice([at, at, max(0, at - 1)])], node, minutes=rng.randint(1, 3))
    sites = [
        {"node": node, "capacity": rng.choice([1, 1, 2]), "rest_min": rng.randint(1, 4)}
        for node in nodes
        if rng.random() < 0.85 or node == "B"
    ]
    trips = []
    for _ in range(rng.randint(2, most_trips)):
        ends = max(
            (rng.sample(nodes, 2) for _ in range(3)),
            key=lambda e: nx.shortest_path_length(graph, *e),
        )
        trips.append((*ends, rng.randint(0, 3), rng.randint(0, 6)))
    return graph, trips, sites


def scenario_of(case, settings=None):
    graph, trips, sites = case
    return build(graph, trip_table(trips), pd.DataFrame(sites), settings)
