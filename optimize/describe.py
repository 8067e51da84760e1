"""From the optimiser's numbering to a plan's tables, with a cause for each unserved trip."""

import numpy as np
import pandas as pd

from ..scenarios import Scenario
from ..scenarios.arrays import TICKS_PER_MIN, Bools, Ints, gather
from .plan import Plan
from .solution import Rests
from .stays import Stays

CAUSES = {
    "bays": "the bays on its route cannot hold everyone, even with every site open",
    "not found": "no schedule with a bay for it was found in time; there may be one",
    "budget": "the plan has too few sites to serve every trip",
}


def describe(scenario: Scenario, stays: Stays, rests: Rests, cause: str) -> Plan:
    """The plan, without status or bound. `cause` is why trips with enough sites were left out."""
    problem, sites = stays.problem, scenario.sites.table
    ids = np.array(scenario.trips.ids, dtype=object)
    rested = np.bincount(rests.trip, problem.rest[rests.site], problem.trips)
    unserved = (rested < problem.buffer) | ~scenario.trips.routed
    crowded_out = unserved & stays.possible & (cause != "budget")
    return Plan(
        sites=sites[rests.is_open].reset_index(drop=True),
        rests=pd.DataFrame(
            {
                "trip": ids[rests.trip],
                "site": sites["site"].to_numpy()[rests.site],
                "node": sites["node"].to_numpy()[rests.site],
                "start_min": rests.begin / TICKS_PER_MIN,
                "end_min": (rests.begin + problem.rest[rests.site]) / TICKS_PER_MIN,
            }
        ),
        unserved=_unserved(scenario, unserved, stays.possible, cause),
        shortages=_shortages(scenario, stays, rests, crowded_out),
    )


def _unserved(scenario: Scenario, unserved: Bools, possible: Bools, cause: str) -> pd.DataFrame:
    trips, nodes, routed = scenario.trips, scenario.network.ids, scenario.trips.routed
    on_offer = scenario.legs.rest_on_offer(scenario.sites)[trips.route]

    def explain(trip: int) -> tuple[str, str]:
        if not routed[trip]:
            origin, destination = nodes[trips.origin[trip]], nodes[trips.destination[trip]]
            return "no route", f'no road leads from "{origin}" to "{destination}"'
        if not possible[trip]:
            return "too few sites", (
                f"the sites between its ends offer {on_offer[trip]:g} min of rest, "
                f"and its buffer is {trips.buffer_min[trip]:g} min"
            )
        return cause, CAUSES[cause]

    rows = [(trips.ids[trip], *explain(trip)) for trip in np.flatnonzero(unserved).tolist()]
    return pd.DataFrame(rows, columns=["trip", "cause", "detail"])


def _shortages(scenario: Scenario, stays: Stays, rests: Rests, trips: Bools) -> pd.DataFrame:
    """The spans in which `trips` would have rested at a site, had it not been full."""
    wanted = gather(stays.starts, np.flatnonzero(trips))[1]
    if len(wanted):
        wanted = wanted[_meets_full_site(stays, wanted, rests)]
    wanted = wanted[np.lexsort((stays.begin[wanted], stays.site[wanted]))]
    site, begin = stays.site[wanted], stays.begin[wanted]
    release = begin + stays.problem.rest[site] + stays.problem.lag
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


def _meets_full_site(stays: Stays, wanted: Ints, rests: Rests) -> Bools:
    problem = stays.problem
    site, begin, release = stays.site[wanted], stays.begin[wanted], stays.release[wanted]
    taken_release = rests.begin + problem.rest[rests.site] + problem.lag
    span = int(max(release.max(), taken_release.max(initial=0))) + 1
    begins, releases = (
        np.sort(rests.site * span + times) for times in (rests.begin, taken_release)
    )

    def is_full(moments: np.ndarray) -> Bools:
        load = np.searchsorted(begins, moments, "right") - np.searchsorted(
            releases, moments, "right"
        )
        return load >= problem.bays[moments // span]

    fills = begins[is_full(begins)]
    begin, release = site * span + begin, site * span + release
    return is_full(begin) | (np.searchsorted(fills, release) > np.searchsorted(fills, begin))
