"""What a schedule leaves undone, grouped by cause and place."""

import pandas as pd

from ...scenarios import called, listing, node_places
from ...sim import Result
from ..words.caveats import why_unserved
from ..words.numbers import clock
from .layout import PageTable

_MOST_PLACES, _MOST_SITES = 5, 20  # the files have them all


def unserved_table(result: Result) -> PageTable:
    """For each cause, the destinations with most such trips, where they are left to wait."""
    unserved, trips, network = result.plan.unserved, result.scenario.trips, result.scenario.network
    # A plan with no schedule, or with one for other trips, leaves none of these trips out of it.
    unserved = unserved[(unserved["cause"] != "no schedule") & (not result.plan.of_another_draw)]
    ends = trips.destination[pd.Index(trips.ids).get_indexer(unserved["trip"])]
    rows = []
    for cause, own in sorted(
        unserved.assign(end=ends).groupby(why_unserved(unserved)), key=lambda pair: -len(pair[1])
    ):
        top = own["end"].value_counts().index[:_MOST_PLACES]
        places = node_places(network, [network.ids[node] for node in top], with_ids=False)
        groups = [(place, own[own["end"] == node]) for node, place in zip(top, places, strict=True)]
        rows += [
            (
                str(cause).capitalize(),
                place,
                len(group),
                listing(list(group["trip"]), 3),
            )
            for place, group in [*groups, ("Elsewhere", own[~own["end"].isin(top)])]
            if len(group)
        ]
    frame = pd.DataFrame(rows, columns=["cause", "bound_for", "trips", "such_as"])
    return PageTable("Trips not served", frame, "unserved.csv", list(frame), whole=unserved)


def shortages_table(result: Result) -> PageTable:
    """Each site once, with its worst span."""
    shortages = result.plan.shortages
    worst = shortages.drop_duplicates("site")[:_MOST_SITES]
    frame = pd.DataFrame(
        {
            "label": called(result.scenario.sites, worst["site"]).tolist(),
            "times_full": worst["site"].map(shortages["site"].value_counts()).tolist(),
            "worst_time": [f"{clock(s.start_min)}–{clock(s.end_min)}" for s in worst.itertuples()],
            "trips_then": worst["trips"].tolist(),
        }
    )
    return PageTable(
        "Where bays are shortest", frame, "shortages.csv", list(frame), whole=shortages
    )
