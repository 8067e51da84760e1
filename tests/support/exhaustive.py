"""The optimum by trying every schedule of every trip. It uses nothing of restarea."""

import math
from itertools import pairwise, product

import networkx as nx


def optimum(case, settings):
    """The least loss, and then the least cost.

    A loss is an unserved trip, or under a budget a minute that is left unspent.
    """
    graph, trips, sites = case
    sites = {site["node"]: site for site in sites if not site.get("forbidden")}
    options = [sorted(schedules(graph, trip, sites, settings)) for trip in trips]
    best = (math.inf, 0)

    def extend(at, stays, loss):
        nonlocal best
        spent = cost(stays, sites, settings)
        if spent is None or (loss, spent) >= best:
            return
        if at == len(trips):
            best = loss, spent
            return
        for lost, schedule in options[at]:
            extend(at + 1, stays + schedule, loss + lost)

    extend(0, [], 0)
    return best


def schedules(graph, trip, sites, settings):
    """Every legal way to stop, as its loss and a list of (node, taken from, freed at)."""
    origin, destination, depart, buffer = trip[:4]
    lag = int(settings.get("plan.timing") == "paper")
    limit, pause = settings.get("rules.max_drive_min", 10**6), settings.get("rules.break_min", 0)
    stretch = limit - settings.get("rules.margin_min", 0)
    behind = trip[4]["driven_min"] if trip[4:] else 0
    route = nx.shortest_path(graph, origin, destination, weight="minutes")
    at = nx.single_source_dijkstra_path_length(graph, origin, weight="minutes")
    to_spend = buffer + pause * (math.ceil((behind + at[destination]) / limit) - 1)
    must_break = behind + at[destination] > stretch
    passed = [
        n
        for n, onward in pairwise(route[1:])
        if n in sites and sites[n].get("direction", onward) == onward
    ]
    choices = [
        {0, sites[n]["rest_min"], max(sites[n]["rest_min"], pause * must_break)} for n in passed
    ]
    if (
        must_break
        and sum(map(max, choices)) < to_spend
        and not {"plan.budget", "plan.max_sites"} & set(settings)
    ):
        to_spend = 0  # it can only be given its breaks
    by_minutes = "plan.budget" in settings or "plan.max_sites" in settings
    yield to_spend if by_minutes else 1, []
    for lengths in product(*choices):
        stops = [(node, length) for node, length in zip(passed, lengths, strict=True) if length]
        marks = [-behind, *(at[node] for node, length in stops if length >= pause), at[destination]]
        unspent = max(0, to_spend - sum(lengths))
        if all(b - a <= stretch for a, b in pairwise(marks)) and (by_minutes or not unspent):
            stays, delay = [], 0
            for node, length in stops:
                start = depart + at[node] + delay
                stays.append((node, start, start + length + lag))
                delay += length - lag
            yield unspent, stays


def cost(stays, sites, settings):
    """What these stays cost, or None if the bays or the budget do not allow them."""
    total = new = 0
    for node, site in sites.items():
        here = [(start, end) for at, start, end in stays if at == node]
        taken = [int(bays) for bays in site.get("taken", "0 0").split()]
        moments = {minute for start, end in here for minute in range(start, end)}
        bays = max(
            (sum(start <= t < end for start, end in here) + taken[t // 60] for t in moments),
            default=int(site.get("forced", False)),
        )
        if bays > site.get("max_capacity", site["capacity"]):
            return None
        if site.get("existing"):
            total += site.get("bay_cost", 0) * max(0, bays - site["capacity"])
        elif bays:
            total, new = total + site.get("cost", 1) + site.get("bay_cost", 0) * bays, new + 1
    within = total <= settings.get("plan.budget", total) and new <= settings.get(
        "plan.max_sites", new
    )
    return total if within else None
