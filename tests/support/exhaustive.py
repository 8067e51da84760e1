"""The optimum by trying every schedule of every trip. It uses nothing of restarea."""

from itertools import combinations

import networkx as nx


def optimum(case, paper=False):
    """The fewest unserved trips, and then the least cost."""
    graph, trips, sites = case
    sites = {site["node"]: site for site in sites}
    options = [list(schedules(graph, trip, sites, int(paper))) for trip in trips]
    best = (len(trips) + 1, 0)

    def extend(at, stays, unserved):
        nonlocal best
        value = (unserved, cost(stays, sites))
        if value >= best:
            return
        if at == len(trips):
            best = value
            return
        for schedule in options[at]:
            if all(
                peak(stays + schedule, node) <= sites[node]["capacity"] for node, _, _ in schedule
            ):
                extend(at + 1, stays + schedule, unserved)
        extend(at + 1, stays, unserved + 1)

    extend(0, [], 0)
    return best


def schedules(graph, trip, sites, lag):
    """Every way to spend the buffer, as lists of (node, taken from, freed at)."""
    origin, destination, depart, buffer = trip
    route = nx.shortest_path(graph, origin, destination, weight="minutes")
    passed = [node for node in route[1:-1] if node in sites]
    for count in range(len(passed) + 1):
        for stops in combinations(passed, count):
            if sum(sites[node]["rest_min"] for node in stops) < buffer:
                continue
            stays, delay = [], 0
            for node in stops:
                start = (
                    depart + nx.shortest_path_length(graph, origin, node, weight="minutes") + delay
                )
                stays.append((node, start, start + sites[node]["rest_min"] + lag))
                delay += sites[node]["rest_min"] - lag
            yield stays


def peak(stays, node):
    here = [(start, end) for at, start, end in stays if at == node]
    return max((sum(start <= moment < end for start, end in here) for moment, _ in here), default=0)


def cost(stays, sites):
    used = {node for node, _, _ in stays}
    return sum(sites[node].get("cost", 1) for node in used if not sites[node].get("existing"))
