"""From the optimiser's numbering to a plan's tables, with a cause for each unserved trip."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...scenarios import TICKS_PER_MIN, Bools, Ints, Scenario
from ..plan import Plan
from .problem import Problem, make_problem
from .rests import Rests
from .slots import find_slots
from .stays import Stays

CAUSES = {
    "bays": "the bays on its route cannot hold everyone, even with every site open",
    "not found": "no schedule with a bay for it was found in time; there may be one",
    "no schedule": "the plan has none, as its sites leave less parking when drivers choose freely",
    "budget": "",  # of these four, the detail is what each trip lacks at the open sites
    "constraints": "",
    "not worth it": "",
    "other days": "",
}


class Wanted(NamedTuple):
    """What stands in for the stays where they are not listed: one path for each unserved trip."""

    problem: Problem
    trip: Ints
    site: Ints
    begin: Ints
    length: Ints
    has_no_path: Bools  # by trip: its limits keep it from spending its buffer, at any sites


def describe(scenario: Scenario, stays: Stays | Wanted, rests: Rests, cause: str) -> Plan:
    """The plan, without status or bound. `cause` is why trips with enough sites were left out."""
    problem = stays.problem
    sites = scenario.sites
    rested = rests.rested(problem)
    unserved = (
        problem.needy & (rested < _owed(scenario, problem).clip(1))
    ) | ~scenario.trips.routed
    columns = {
        "trip": np.array(scenario.trips.ids, dtype=object)[rests.trip],
        "site": np.array(sites.ids, dtype=object)[rests.site],
        "node": np.array(sites.nodes, dtype=object)[rests.site],
        "start_min": rests.begin / TICKS_PER_MIN,
        "end_min": (rests.begin + rests.length) / TICKS_PER_MIN,
    }
    if problem.pause:
        columns["break"] = rests.length >= problem.pause
    if problem.rule.night:
        columns["night"] = rests.length >= problem.rule.night
    has_no_path = stays.has_no_path if isinstance(stays, Wanted) else np.zeros_like(unserved)
    is_open = np.flatnonzero((rests.bays > 0) | sites.existing)
    return Plan(
        sites=sites.with_bays(is_open, np.minimum(rests.bays, sites.max_capacity)[is_open]),
        rests=pd.DataFrame(columns),
        unserved=_unserved(scenario, problem, unserved, has_no_path, cause, is_open),
        shortages=_shortages(
            scenario, stays, rests, problem.possible & (rested < problem.buffer.clip(1))
        ),
    )


def unservable(scenario: Scenario) -> dict[str, list[str]]:
    """The trips that no plan can serve, by what is wrong with their routes."""
    trips = scenario.trips
    ids = np.array(scenario.trips.ids, dtype=object)
    problem = make_problem(scenario)
    short = trips.routed & (problem.on_offer < _owed(scenario, problem)) & ~problem.too_far
    troubles = {
        "no route": ~trips.routed,
        "no site": short & (problem.on_offer == 0),
        "too few sites": short & (problem.on_offer > 0),
    } | ({"a gap too long": problem.too_far} if problem.pause else {})
    return {trouble: ids[marked].tolist() for trouble, marked in troubles.items()}


def _owed(scenario: Scenario, problem: Problem) -> Ints:
    return scenario.slack - problem.crumb[problem.route]


def _unserved(
    scenario: Scenario,
    problem: Problem,
    unserved: Bools,
    has_no_path: Bools,
    cause: str,
    is_open: Ints,
) -> pd.DataFrame:
    trips, nodes, routed = scenario.trips, scenario.network.ids, scenario.trips.routed
    owed = _owed(scenario, problem)
    at_the_open_sites = _judge_of_open_sites(problem, is_open, owed)

    def explain(trip: int) -> tuple[str, str]:
        origin, destination = nodes[trips.origin[trip]], nodes[trips.destination[trip]]
        if not routed[trip]:
            return "no route", f'no road leads from "{origin}" to "{destination}"'
        if problem.too_far[trip]:
            own = problem.passes_of(problem.route[trip])
            names = [
                origin,
                *map(scenario.sites.called, problem.pass_site[own]),
                destination,
            ]
            gaps = np.diff([0, *problem.pass_at[own], problem.drive[problem.route[trip]]])
            allowed = np.append(problem.reach[trip], np.full(len(gaps) - 1, problem.stretch))
            if not (gaps > allowed).any():
                return (
                    "gap too long",
                    "no choice of its sites keeps the limits, with access and nights",
                )
            at = int((gaps > allowed).argmax())
            return "gap too long", (
                f'from "{names[at]}" to "{names[at + 1]}" is '
                f"{gaps[at] / TICKS_PER_MIN:.6g} min with no "
                f"site between, and it may drive {allowed[at] / TICKS_PER_MIN:g}"
            )
        if origin == destination:
            return "too few sites", "it ends where it starts, so it passes none"
        if problem.on_offer[trip] < owed[trip]:
            return "too few sites", (
                "the sites between its ends offer "
                f"{problem.on_offer[trip] / TICKS_PER_MIN:g} min of rest, "
                f"and it has {scenario.slack[trip] / TICKS_PER_MIN:g} min to spend"
            )
        if has_no_path[trip]:
            return "too few sites", "no choice of its sites spends its buffer and keeps the limits"
        return cause, CAUSES[cause] or at_the_open_sites(trip)

    rows = [(trips.ids[trip], *explain(trip)) for trip in np.flatnonzero(unserved).tolist()]
    return pd.DataFrame(
        np.array(rows, dtype=object).reshape(-1, 3), columns=["trip", "cause", "detail"]
    )


def _judge_of_open_sites(problem: Problem, opened: Ints, owed: Ints) -> Callable[[int], str]:
    """What a trip lacks in a plan that could have served it with other sites."""
    is_open = np.isin(problem.pass_site, opened)
    offered = problem.offer_at(is_open)

    @cache
    def gaps_of(route: int) -> Ints:
        own = problem.passes_of(route)
        return np.diff([0, *problem.pass_at[own][is_open[own]], problem.drive[route]])

    def judge(trip: int) -> str:
        first, *later = gaps_of(problem.route[trip])
        if not later:
            return "no open site lies on the way"
        if problem.pause and (first > problem.reach[trip] or max(later) > problem.stretch):
            return "the open sites on the way are too far apart for the breaks"
        if offered[trip] < owed[trip]:
            return "too few open sites lie on the way"
        return "the open sites on the way are full"

    return judge


def _shortages(
    scenario: Scenario, stays: Stays | Wanted, rests: Rests, trips: Bools
) -> pd.DataFrame:
    """The spans in which `trips` would have rested at a site, had it not been full."""
    problem = stays.problem
    wanted = np.flatnonzero(trips[stays.trip])
    if len(wanted):
        site, begin, length = (
            np.append(getattr(rests, name), getattr(stays, name)[wanted])
            for name in ("site", "begin", "length")
        )
        slots = find_slots(problem, site, begin, length)
        count = len(rests.site)
        load = slots._replace(first=slots.first[:count], last=slots.last[:count]).load
        bays = np.where(rests.bays > 0, rests.bays, problem.bays)
        full = np.append(0, np.cumsum(load + slots.taken >= bays[slots.site]))
        wanted = wanted[full[slots.last[count:]] > full[slots.first[count:]]]
    wanted = wanted[np.lexsort((stays.begin[wanted], stays.site[wanted]))]
    site, begin = stays.site[wanted], stays.begin[wanted]
    release = begin + stays.length[wanted] + problem.lag
    line = site * (release.max(initial=0) + 1)
    release = np.maximum.accumulate(line + release) - line
    opens = (np.diff(site, prepend=-1) != 0) | (begin > np.roll(release, 1))
    span = np.cumsum(opens) - 1
    counts = np.bincount(np.unique(span * len(trips) + stays.trip[wanted]) // len(trips))
    order = np.argsort(-counts, kind="stable")
    return pd.DataFrame(
        {
            "site": np.array(scenario.sites.ids, dtype=object)[site[opens][order]],
            "start_min": begin[opens][order] / TICKS_PER_MIN,
            "end_min": release[np.roll(opens, -1)][order] / TICKS_PER_MIN,
            "trips": counts[order],
        }
    )
