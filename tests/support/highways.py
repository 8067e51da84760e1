"""Seeded studies of a few hundred trucks on long roads, for the laws of where drivers park."""

import random
import tempfile
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from restarea.scenarios import load
from restarea.sim import Days, Layout, Simulator

_RULES = [{"rules.preset": own, "rules.nights": False} for own in ("eu", "japan")] + [
    {"rules.preset": preset, "rules.nights": True} for preset in ("eu", "japan", "us", "us")
]
_KM_A_MINUTE = 4 / 3


class Highway(NamedTuple):
    tables: dict[str, pd.DataFrame]  # by the key that names each file
    settings: dict

    def scenario(self, changes=None):
        with tempfile.TemporaryDirectory() as folder:
            for key, table in self.tables.items():
                table.to_csv(Path(folder, f"{key}.csv"), index=False)
            Path(folder, "scenario.toml").touch()
            files = {key: f"{key}.csv" for key in self.tables}
            return load(folder, files | self.settings | (changes or {}))


def _behaviour(rng, seed):
    settings = rng.choice(_RULES) | {"sim.seed": seed, "trips.seed": seed, "sim.days": 12}
    settings |= {"sites.overflow_share": rng.choice([0, 0, 0.5])}
    settings |= {"rules.split_break": settings["rules.preset"] != "us" and seed % 3 == 1}
    return settings | {"sites.access_min": rng.choice([0, 0, 4])}


def _links(graph):
    links = nx.to_pandas_edgelist(graph, "from", "to")
    return links.assign(length_km=links["minutes"] * _KM_A_MINUTE)


def network(seed):
    """A branching road with many routes, crowded sites of both kinds, and often a calibration."""
    rng, graph = random.Random(f"highway {seed}"), nx.Graph()
    nodes = [f"n{number}" for number in range(rng.randint(14, 22))]
    for at, node in enumerate(nodes[1:]):
        parent = nodes[at if rng.random() < 0.85 else rng.randint(0, at)]
        graph.add_edge(parent, node, minutes=rng.choice([15, 30, 45, 70]))
    pairs = [rng.sample(nodes, 2) for _ in range(30)]
    volumes = [(*pair, rng.randint(3, 25)) for pair in dict.fromkeys(map(tuple, pairs))]
    sites = [
        {"node": node, "existing": rng.random() < 0.5, "capacity": rng.choice([2, 5, 12])}
        | {"max_capacity": 500, "bay_cost": 1, "owner": rng.choice(["public", "private"])}
        for node in nodes
        if graph.degree[node] > 1
    ]
    settings = _behaviour(rng, seed) | {"sites.unlisted_bays_per_km": rng.choice([0, 0, 0.05])}
    settings |= {"sim.roadside_pull": rng.choice([0.0001, 0.05])}
    if rng.random() < 0.3:
        settings["network.gateways"] = [node for node in nodes if graph.degree[node] == 1][:2]
    if rng.random() < 0.5:
        settings["calibration.anchors"] = [
            {"site": site["node"], "others": [rng.choice([0, site["capacity"] + 1, 1])] * 24}
            | {kind: rng.choice([0.05, 0.3, 1, 5]) for kind in ("short", "night")}
            for site in sites
            if site["existing"]
        ]
    if seed % 4 == 3:
        settings |= {"trips.buffer_scale": 5, "trips.buffer_spread": 1, "trips.window_share": 0.5}
    tables = {
        "network.links": _links(graph),
        "trips.od": pd.DataFrame(volumes, columns=["origin", "destination", "volume"]),
        "sites.file": pd.DataFrame(sites),
    }
    return Highway(tables, settings)


def _stops_at(nodes, bays):
    return pd.DataFrame({"node": nodes, "capacity": bays, "existing": True, "owner": "private"})


def listed_and_unlisted(seed):
    """One road with evenly spaced private stops of 50 bays, and the same with them unlisted."""
    rng = random.Random(f"unlisted {seed}")
    gap_km, trucks = rng.choice([25, 50]), rng.choice([300, 2500])
    stops = range(gap_km // 2, 1000, gap_km)
    ends = rng.sample(sorted(set(range(400, 1000)) - set(stops)), 10)
    graph = nx.Graph()
    for tail, head in pairwise(sorted([0, *stops, *ends, 1000])):
        graph.add_edge(f"n{tail}", f"n{head}", minutes=(head - tail) / _KM_A_MINUTE)
    volumes = pd.DataFrame({"destination": [f"n{km}" for km in ends]})
    volumes = volumes.assign(origin="n0", volume=trucks / len(ends))
    tables = {"network.links": _links(graph), "trips.od": volumes}
    settings = _behaviour(rng, seed) | {"sim.days": 4}
    return (
        Highway(tables | {"sites.file": _stops_at([f"n{km}" for km in stops], 50)}, settings),
        Highway(tables, settings | {"sites.unlisted_bays_per_km": 50 / gap_km}),
    )


def ring_and_stretch(seed):
    """A ring of 48 links with equal counts and stops, some links cut out of it, and their share."""
    rng = random.Random(f"ring {seed}")
    cut, bays = rng.choice([2, 4, 8]), rng.choice([0, 2, 5])
    settings = _behaviour(rng, seed) | {"trips.mean_trip_km": 300, "sim.days": 4}
    settings |= {"rules.nights": True}

    def road(links, settings):
        graph = nx.Graph()
        for link in range(links):  # each has a stop halfway along
            nx.add_path(graph, [f"n{link}", f"s{link}", f"n{(link + 1) % 48}"], minutes=15)
        tables = {"network.links": _links(graph)}
        tables["trips.counts"] = tables["network.links"][["from", "to"]].assign(trucks_each_way=300)
        if bays:
            tables["sites.file"] = _stops_at([f"s{link}" for link in range(links)], bays)
        return Highway(tables, settings)

    gateways = {"network.gateways": ["n0", f"n{cut}"], "sim.days": 20}
    return road(48, settings), road(cut, settings | gateways), cut / 48


def drawn_twice(seed):
    """Straight roads with counts and fixed sites: with few nodes, and with many at random."""
    rng = random.Random(f"drawn {seed}")
    middle = np.array([-30.0, 0.0])  # far from any town
    roads = [
        (f"end{at}", middle + rng.uniform(1.5, 3.5) * np.array([np.cos(angle), np.sin(angle)]))
        for at, angle in enumerate([0, 2, 4][: rng.choice([2, 3])])
    ]
    trucks = [rng.choice([300, 400, 500]) for _ in roads]
    sites = pd.DataFrame(
        [middle + share * (end - middle) for _, end in roads for share in (0.23, 0.52, 0.86)],
        columns=["lon", "lat"],
    ).assign(capacity=3, max_capacity=50, bay_cost=1, existing=True)
    settings = _behaviour(rng, seed) | {"trips.mean_trip_km": 250, "rules.nights": True}
    settings |= {"network.gateways": [name for name, _ in roads[: rng.choice([0, 1, 3])]]}
    settings |= {"sites.unlisted_bays_per_km": rng.choice([0, 0.05])}

    def drawn(most_nodes):
        nodes, links = {"middle": middle} | dict(roads), []
        for (name, end), count in zip(roads, trucks, strict=True):
            shares = sorted(rng.random() for _ in range(rng.randint(most_nodes // 2, most_nodes)))
            between = {
                f"{name}-{at}": middle + own * (end - middle) for at, own in enumerate(shares)
            }
            nodes |= between
            links += [(*ends, count) for ends in pairwise(["middle", *between, name])]
        counts = pd.DataFrame(links, columns=["from", "to", "trucks_each_way"])
        points = pd.DataFrame(nodes.values(), columns=["lon", "lat"]).assign(id=list(nodes))
        tables = {"network.links": counts[["from", "to"]], "network.nodes": points}
        return Highway(tables | {"trips.counts": counts, "sites.file": sites}, settings)

    return drawn(2), drawn(60)


def replayed(scenario, layouts=()):
    """The outcomes of today and of each of these arrays of bays, on the same unseen days."""
    simulator = Simulator(scenario, fresh=True)
    every = [simulator.layout(None), *(Layout.of_bays(scenario, bays) for bays in layouts)]
    return simulator.outcomes(every, Days.CHOOSING, scenario.settings.sim.days)


def without_a_bay(outcome):
    """By day, the hours of breaks and nights on the roadside and beyond the bays."""
    return outcome.days.filter(["shoulder_hours", "overflow_hours"]).sum(axis=1).to_numpy()


def with_more_bays(bays, site, added):
    return bays + added * (np.arange(len(bays)) == site)
