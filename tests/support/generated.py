"""Seeded small scenarios that mix every feature, as plain values.

A new feature is one more function in `FEATURES`, and its words in `exhaustive.py`.
"""

import random
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
from exhaustive import Trip, candidates, money
from small import scenario_of

from restarea.scenarios import Scenario


class Generated(NamedTuple):
    seed: int
    features: list[str]
    graph: nx.Graph
    trips: list[tuple]
    sites: list[dict]
    settings: dict

    @property
    def case(self):
        return self.graph, self.trips, self.sites

    def scenario(self, changes=None) -> Scenario:
        return scenario_of(self.case, self.settings | (changes or {}))


def generate(seed, features=None):
    """A crowded tree of short links, with these features or else a random share of all."""
    rng = random.Random(seed)
    if features is None:
        features = [name for name, (_, share) in FEATURES.items() if _lot(rng, seed, name) < share]
    nodes, graph = "ABCDEFG"[: rng.randint(4, 7)], nx.Graph()
    for at, node in enumerate(nodes[1:]):
        parent = nodes[rng.choice([at, at, at, max(0, at - 1)])]
        graph.add_edge(parent, node, minutes=rng.randint(1, 4), km=1)
    sites = [_site(rng, node, node) for node in nodes if rng.random() < 0.85 or node == "B"]
    trips = []
    for _ in range(rng.randint(2, 4)):
        pairs = (rng.sample(nodes, 2) for _ in range(4))
        ends = max(pairs, key=lambda ends: nx.shortest_path_length(graph, *ends))
        trips.append((*ends, rng.randint(52, 56), rng.randint(0, 6), {"driven_min": 0}))
    made = Generated(seed, features, graph, trips, sites, {"sim.days": 4, "sim.seed": seed})
    for name, (add, _) in FEATURES.items():
        if name in features:
            add(rng, made)
    return made


def _lot(rng, seed, name):
    """Some features have lots of their own, so that a seed's scenario is otherwise the same."""
    own = name in ("daily_limits", "several_days", "gateways", "pull", "works", "windows")
    return (random.Random(f"{name} {seed}") if own else rng).random()


def _site(rng, name, node):
    bays, rest, cost = rng.choice([1, 1, 2]), rng.randint(1, 5), rng.randint(1, 4)
    return {"id": name, "node": node, "capacity": bays, "rest_min": rest, "cost": cost}


def twins(rng, made):
    node = rng.choice(made.sites)["node"]
    made.sites.append(_site(rng, f"{node}2", node))


def existing(rng, made):
    for site in made.sites:
        site["existing"] = rng.random() < 0.3


def forced(rng, made):
    for site in made.sites[1:]:
        site |= rng.choice([{}, {}, {}, {"forbidden": True}, {"forced": True}])
        if "budget" in made.features:
            site.pop("forced", None)


def taken(rng, made):
    for site in made.sites:
        site["taken"] = f"{rng.randint(0, 1)} {rng.randint(0, 2)}" + " 0" * 22


def bays(rng, made):
    for site in made.sites:
        site |= {
            "bay_cost": rng.randint(0, 3),
            "max_capacity": site["capacity"] + rng.randint(0, 2),
        }


def sides(rng, made):
    for site in made.sites:
        if rng.random() < 0.4:
            site["direction"] = rng.choice(sorted(made.graph[site["node"]]))


def along_links(rng, made):
    for ends in rng.sample(list(made.graph.edges), 2):
        made.graph.edges[ends].update(minutes=rng.choice([2, 4, 6]), km=2)
    site = _site(rng, "", "")
    made.settings.update({f"sites.{key}": site[key] for key in ("capacity", "rest_min", "cost")})
    made.settings.update(
        {"sites.bay_cost": 0, "sites.every_km": 1, "sites.one_side": rng.random() < 0.3}
    )
    bare = sorted(set(made.graph) - {listed["node"] for listed in made.sites})
    made.sites.extend(made.sites[0] | {"id": n, "node": n, "forbidden": True} for n in bare)
    for listed in made.sites[len(made.sites) - len(bare) :]:  # or the spacing would add them
        listed.pop("direction", None)
    for listed in made.sites:
        listed.setdefault("max_capacity", listed["capacity"])


def large_money(rng, made):
    """Costs of many digits, which differ in the last of them or in all."""
    unit = 10 ** rng.choice([6, 9, 12])
    noise = rng.choice([3, 1000, unit])
    for site in made.sites:
        for key in sorted({"cost", "bay_cost"} & set(site)):
            site[key] = site[key] and site[key] * unit + rng.randrange(noise)
    if "sites.cost" in made.settings:
        made.settings["sites.cost"] *= unit


def budget(rng, made):
    """Often the cost of some sites exactly, or the least amount less."""
    some = rng.sample(made.sites, rng.randint(0, min(3, len(made.sites))))
    cost = sum(money(site["cost"]) + money(site.get("bay_cost", 0)) for site in some)
    limits = {
        "plan.budget": max(0, int(cost) - rng.choice([0, 1])) * rng.choice([1, 1, 1, 10]),
        "plan.max_sites": rng.randint(0, 4),
    }
    made.settings.update(rng.sample(list(limits.items()), rng.choice([1, 1, 2])))


def rules(rng, made):
    for trip in made.trips:
        trip[4]["driven_min"] = rng.randint(0, 2)
    made.settings["rules.max_drive_min"] = rng.randint(4, 8)
    made.settings["rules.break_min"] = rng.randint(2, 3)
    made.settings["rules.margin_min"] = rng.choice([0, 0, 1])


def access(rng, made):
    usual = rng.choice([None, 1, 2])
    for site in made.sites:
        site["access_min"] = usual or rng.randint(0, 2)


def nights(rng, made):
    """Hours in place of minutes, so that some trips outlast their drivers' day."""
    made.settings.update({"rules.preset": "eu", "rules.nights": True})
    made.settings["network.time_unit"] = "min"  # though its links are then very slow
    made.settings.update(
        {"rules.max_drive_min": rng.randint(4, 8), "rules.break_min": rng.randint(1, 2)}
    )
    for at, (origin, destination, _, buffer, more) in enumerate(made.trips):
        more["driven_today_min"] = rng.randint(0, 7)
        more["duty_min"] = more["driven_today_min"] + rng.choice([0, 1, 4])
        made.trips[at] = origin, destination, 60 * rng.randrange(24), 60 * (buffer // 2), more
    links = (data for _, _, data in made.graph.edges.data())
    for values in (*(trip[4] for trip in made.trips), *made.sites, *links, made.settings):
        values.update(
            {key: 60 * values[key] for key in values if key.endswith(("_min", "minutes"))}
        )
    made.settings["sites.overflow_share"] = rng.choice([0, 0, 1])


def paper_timing(_, made):
    if not {"access", "nights"} & set(made.features):
        made.settings["plan.timing"] = "paper"


def solvers(rng, made):
    made.settings.update(rng.choice([{"plan.solver": "highs"}, {"plan.formulation": "compact"}]))


def drivers(rng, made):
    made.settings["sim.drivers"] = rng.choice(["plan", "first_free", "rigid"])
    made.settings["sim.ignore_share"] = rng.choice([0, 0, 0.3])


def incidents(rng, made):
    made.settings["sim.incidents_per_day"] = rng.choice([100, 300])
    made.settings.update({"sim.incident_min": 3, "sim.incident_sd_min": 1})


def other_delays(rng, made):
    sources = {
        "sim.late_start_min": rng.choice([1, 200]),
        "sim.congestion": [0.3, 0] * 12,
        "sim.delay_mean": 0.4,
        "sim.delay_variance": 1,
    }
    made.settings.update(rng.sample(list(sources.items()), 2))


def slow_days(_, made):
    made.settings["sim.slow_day_share"] = 0.3


def daily_limits(rng, made):
    if "nights" in made.features:
        drive = rng.randint(7, 10)
        hours = {"day_drive": drive, "duty": drive + rng.randint(0, 4), "night": rng.randint(8, 12)}
        made.settings.update({f"rules.{key}_min": 60 * each for key, each in hours.items()})
        if rng.random() < 0.5:
            del made.settings["rules.preset"]


def several_days(rng, made):
    """The last trips leave some days later: after a short gap, or weeks away."""
    first = rng.randint(1, len(made.trips) - 1)
    later = 1440 * rng.choice([2, 3, 20])
    for at, (origin, destination, depart, *more) in enumerate(made.trips[first:], first):
        made.trips[at] = origin, destination, depart + later, *more
    made.settings["sim.fresh_trips"] = False  # the laws that want unseen days ask for them


def gateways(rng, made):
    """Every row states its driver's shift, so only the trucks that leave are changed."""
    made.settings["network.gateways"] = rng.sample(sorted(made.graph), rng.randint(1, 2))


def pull(rng, made):
    """Kinds of site, and the constants of a calibration. `highways.py` has unlisted stops."""
    for site in made.sites:
        site["owner"] = rng.choice(["public", "private"])
    made.settings["sim.roadside_pull"] = rng.choice([0, 0.0001, 0.3])
    names = [{"owner": "private"}, {"site": rng.choice(made.sites)["id"]}]
    made.settings["calibration.anchors"] = [
        name | {kind: rng.choice([0.3, 1, 4]) for kind in ("short", "night")} for name in names
    ]


def works(rng, made):
    """Jobs of a least size, a fixed cost for enlarging, and a limit on their number."""
    unit = max(1, min(site["cost"] for site in made.sites) // 2)
    for site in made.sites:
        site["max_capacity"] = site.get("max_capacity", site["capacity"]) + rng.choice([0, 1, 2])
        site["enlarge_cost"] = unit * rng.choice([0, 1, 3])
        site["min_added_bays"] = rng.choice([0, 0, 2, 3]) * (not site.get("forced"))
    forced = sum(bool(site.get("forced")) and not site.get("existing") for site in made.sites)
    if rng.random() < 0.6:
        made.settings["plan.max_works"] = forced + rng.randint(0, 2)


def windows(rng, made):
    """Each window starts when its trip would have been due. Receivers take some of the waiting."""
    sites, unit = candidates(made.case, made.settings), 60 if "nights" in made.features else 1
    for trip in made.trips:
        own = Trip(made.graph, trip, sites, made.settings)
        start = own.drive + own.slack
        trip[4]["after_leaving"] = start, start + unit * rng.choice([0, 1, 3, 8])
        trip[4]["street_share"] = rng.choice([None, None, 0, 0.5])
    made.settings["trips.received_early_share"] = rng.choice([0, 0, 0.5])


def counted(seed):
    """A network with loops and one-way links, a known matrix, and the exact counts of some links.

    Gives the tables of links and of counts, and the matrix's mean trip length.
    """
    rng, graph = random.Random(f"counted {seed}"), nx.DiGraph()
    size = rng.randint(4, 30)
    for node in range(1, size):
        other, km = rng.randrange(max(0, node - 4), node), rng.uniform(5, 80)
        graph.add_edges_from([(node, other), (other, node)], length_km=km)
    for tail, head in (rng.sample(range(size), 2) for _ in range(size // 4)):
        if not graph.has_edge(head, tail):
            graph.add_edge(tail, head, length_km=rng.uniform(40, 150))
    trucks, trips, density = dict.fromkeys(graph.edges, 0), 0, rng.choice([0.1, 0.5, 1])
    for origin, paths in nx.all_pairs_dijkstra_path(graph, weight="length_km"):
        for destination, path in paths.items():
            if origin != destination and (rng.random() < density or not trips):
                trips += (volume := rng.lognormvariate(3, 1))
                trucks |= {ends: trucks[ends] + volume for ends in pairwise(path)}
    links = nx.to_pandas_edgelist(graph, "from", "to").assign(trucks=list(trucks.values()))
    share = rng.choice([0.5, 1])
    is_counted = [own == max(trucks.values()) or rng.random() < share for own in trucks.values()]
    counts = links[is_counted].drop(columns="length_km")
    mean_km = links["trucks"] @ links["length_km"] / trips
    return links.drop(columns="trucks"), counts.assign(direction="forward"), mean_km


# Each with the share of scenarios that have it. They are added in this order.
FEATURES = {
    add.__name__: (add, share)
    for add, share in [
        (twins, 0.15),
        (existing, 0.4),
        (forced, 0.25),
        (taken, 0.3),
        (bays, 0.4),
        (sides, 0.25),
        (along_links, 0.3),
        (large_money, 0.3),
        (budget, 0.4),
        (rules, 0.5),
        (access, 0.25),
        (nights, 0.2),
        (paper_timing, 0.2),
        (solvers, 0.3),
        (drivers, 0.5),
        (incidents, 0.08),
        (other_delays, 0.4),
        (slow_days, 0.02),
        (daily_limits, 0.5),
        (several_days, 0.15),
        (gateways, 0.2),
        (pull, 0.3),
        (works, 0.35),
        (windows, 0.3),
    ]
}
