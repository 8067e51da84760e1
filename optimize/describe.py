"""From the optimiser's numbering to a plan's tables, with a cause for each unserved trip."""

import numpy as np
import pandas as pd

from ..scenarios import Scenario
from ..scenarios.arrays import TICKS_PER_MIN, Bools, gather
from .plan import Plan, no_shortages
from .problem import Problem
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
        shortages=_shortages(sites, stays, rests, crowded_out),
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


def _shortages(sites: pd.DataFrame, stays: Stays, rests: Rests, trips: Bools) -> pd.DataFrame:
    """The spans in which `trips` would have rested at a site, had it not been full."""
    wanted = gather(stays.starts, np.flatnonzero(trips))[1]
    if not len(wanted):
        return no_shortages()
    frame = pd.DataFrame(
        {name: getattr(stays, name)[wanted] for name in ("site", "begin", "release", "trip")}
    )
    frame = frame[_meets_full_site(stays.problem, rests, frame)].sort_values(["site", "begin"])
    apart = (frame["site"].diff() != 0) | (frame["begin"] > frame["release"].shift())
    spans = frame.groupby(apart.cumsum()).agg(
        site=("site", "first"),
        begin=("begin", "min"),
        end=("release", "max"),
        trips=("trip", "nunique"),
    )
    spans = spans.sort_values("trips", ascending=False, kind="stable")
    return (
        sites.loc[spans["site"], ["site", "node"]]
        .reset_index(drop=True)
        .assign(
            start_min=spans["begin"].to_numpy() / TICKS_PER_MIN,
            end_min=spans["end"].to_numpy() / TICKS_PER_MIN,
            trips=spans["trips"].to_numpy(),
        )
    )


def _meets_full_site(problem: Problem, rests: Rests, wanted: pd.DataFrame) -> Bools:
    site, begin, release = (wanted[name].to_numpy() for name in ("site", "begin", "release"))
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
