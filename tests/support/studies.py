"""Seeded studies on roads of several hours, with few enough layouts to replay them all."""

import random
import tempfile
from itertools import product
from operator import le
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
from small import scenario_of

from restarea.optimize import read_plan
from restarea.study import compare

QUICK = {"feedback.curve_points": 0, "feedback.build_steps": 0, "feedback.sensitivity": False}
_RULES = [{}, *({"rules.preset": own, "rules.nights": False} for own in ("eu", "japan"))] + [
    {"rules.preset": preset, "rules.nights": True} for preset in ("eu", "eu", "us")
]


class Study(NamedTuple):
    graph: nx.Graph
    trips: list[tuple]
    sites: list[dict]
    settings: dict

    def scenario(self, changes=None):
        return scenario_of(self[:3], self.settings | (changes or {}))

    def layouts(self):
        """The bays by site of every layout that the budget allows."""
        budget = self.settings.get("plan.budget", np.inf)
        for bays in product(*map(_sizes, self.sites)):
            opened = {s["node"]: own for s, own in zip(self.sites, bays, strict=True) if own}
            new = len(opened) - sum(site["existing"] for site in self.sites)
            cost = sum(map(_cost, self.sites, bays))
            works = sum(own > _today(site) for site, own in zip(self.sites, bays, strict=True))
            limits = (self.settings.get(f"plan.max_{key}", np.inf) for key in ("sites", "works"))
            if cost <= budget and all(map(le, (new, works), limits)):
                yield opened


def study(seed):
    rng, graph = random.Random(f"study {seed}"), nx.Graph()
    nodes = "ABCDEFGH"[: rng.randint(6, 8)]
    for at, node in enumerate(nodes[1:]):
        minutes = rng.choice([10, 30, 60, 120, 200, 260])
        graph.add_edge(nodes[rng.choice([at, at, at, max(0, at - 2)])], node, minutes=minutes)
    inner = [node for node in nodes if graph.degree[node] > 1]
    sites = [_site(rng, node) for node in rng.sample(inner, min(len(inner), rng.randint(3, 4)))]
    settings = QUICK | rng.choice(_RULES) | {"sim.days": 16, "sim.seed": seed}
    settings |= {"sim.fresh_trips": rng.random() < 0.5, "sites.rest_min": rng.choice([15, 30])}
    settings |= rng.choice([{}, {}, {"sites.access_min": 4}, {"sites.overflow_share": 1}])
    limits = {"plan.budget": rng.randint(2, 14), "plan.max_sites": rng.randint(1, 2)}
    settings |= dict(rng.sample(list(limits.items()), rng.choice([1, 1, 2])))
    trips = _trips(rng, graph, settings.get("rules.nights", False))
    if rng.random() < 0.4:
        settings["plan.max_works"] = rng.randint(1, 2)
        for site in (site for site in sites if site["bay_cost"]):
            site |= {"min_added_bays": rng.choice([0, 2]), "enlarge_cost": rng.choice([0, 2])}
    if rng.random() < 0.3:
        settings["calibration.anchors"] = [
            {"site": site["node"]} | {kind: rng.choice([0.05, 1, 5]) for kind in ("short", "night")}
            for site in sites
        ]
    return Study(graph, trips, sites, settings)


def _site(rng, node):
    bays, sized = rng.randint(1, 3), rng.random() < 0.5
    return {"node": node, "existing": rng.random() < 0.3, "cost": rng.randint(2, 6)} | {
        "capacity": bays,
        "bay_cost": rng.randint(1, 2) * sized,
        "max_capacity": bays + rng.randint(1, 2) * sized,
    }


def _trips(rng, graph, nights):
    trips = []
    for _ in range(rng.randint(2, 4)):
        pairs = (rng.sample(sorted(graph), 2) for _ in range(3))
        ends = max(pairs, key=lambda ends: nx.shortest_path_length(graph, *ends))
        first, buffer = rng.randrange(300, 900), rng.choice([15, 30, 60, 90])
        for _ in range(rng.randint(2, 6)):
            behind = {"driven_today_min": rng.choice([0, 0, 200, 400]) * nights}
            trips.append((*ends, first + rng.randrange(90), buffer, behind))
    return trips


def _today(site):
    return site["capacity"] * site["existing"]


def _sizes(site):
    today = _today(site)
    if site["bay_cost"]:
        return [today, *range(today + (site.get("min_added_bays") or 1), site["max_capacity"] + 1)]
    return sorted({today, site["capacity"]})


def _cost(site, bays):
    if site["existing"]:
        added = bays - site["capacity"]
        return site["bay_cost"] * added + site.get("enlarge_cost", 0) * (added > 0)
    return site["cost"] + site["bay_cost"] * bays if bays else 0


def by_hand(scenario, bays):
    """A plan of these bays by site, with no schedule."""
    with tempfile.TemporaryDirectory() as folder:
        rows = "".join(f"{site},{count}\n" for site, count in bays.items())
        Path(folder, "sites.csv").write_text("site,capacity\n" + rows)
        Path(folder, "rests.csv").write_text("trip,site,node,start_min,end_min\n")
        return read_plan(folder, scenario)


def appraised(seed):
    """Keys with which the net present value is the value of one day's hours, less the cost."""
    rng = random.Random(f"appraisal {seed}")
    keys = {"years": 1, "days_per_year": 1, "discount_rate": 0}
    keys["value_per_hour"] = rng.choice([0.01, 0.5, 2, 5, 20])
    return {"appraisal": keys}


def hours_by_day(scenario, plans, besides=()):
    """Today's, and each plan's, all on the same days. `besides` are more measures to add."""
    found = compare(scenario, dict(enumerate(plans)), workers=1)
    kinds = ["on_street_hours", "shoulder_hours", "overflow_hours"]
    kinds = [*(kinds if scenario.rule.pause else kinds[:1]), *besides]
    outcomes = found.baseline, *found.outcomes.values()
    return [outcome.days.filter(kinds).sum(axis=1).to_numpy() for outcome in outcomes]


def is_at_least(gains, share, others):
    """Whether the daily gains are that share of the others, but for the noise of those days.

    A site that spares less than a minute a day is not built.
    """
    excess = gains - share * others
    return excess.mean() >= -3 * excess.std(ddof=1) / np.sqrt(len(excess)) - 0.02
