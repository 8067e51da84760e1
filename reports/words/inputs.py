"""What was read."""

from collections.abc import Mapping

import numpy as np

from ...scenarios import CountFit, Network, Scenario, counted, listing
from .numbers import clock, number


def understood(scenario: Scenario, troubles: Mapping[str, list[str]]) -> list[tuple[str, str]]:
    """What was read, as headings and sentences. `troubles` names trips by what is wrong."""
    network, sites, trips = scenario.network, scenario.sites.listed, scenario.trips
    one_way = int(np.isinf(network.minutes[:, 1]).sum())
    length = "" if np.isnan(network.km).any() else f"{number(network.km.sum())} km and "
    return [
        (
            "Network",
            f"{counted(len(network.ids), 'node')} and {counted(len(network.ends), 'link')} "
            f"({one_way:,} one-way) in {_parts(network)}; {length}"
            f"{number(network.minutes[:, 0].sum())} min of road; "
            f"{network.split_nodes:,} split nodes"
            + ("; no coordinates" if network.lonlat is None else ""),
        ),
        *scenario.readings.items(),
        ("Units", network.units),
        (
            "Sites",
            f"{len(sites):,} with {counted(sites.capacity.sum(), 'bay')}, "
            f"{sites.existing.sum():,} of them existing",
        ),
        (
            "Trips",
            f"{len(trips):,}, leaving from {clock(trips.depart_min.min())} to "
            f"{clock(trips.depart_min.max())}, with "
            f"{number(trips.buffer_min.sum() / 60)} hours of buffer, "
            "which is time to spare for delays",
        ),
        *([] if scenario.count_fit is None else _of_counts(scenario.count_fit, len(network.ends))),
        ("Days", _days(scenario)),
        *(
            (f"Trips with {trouble}", f"{len(ids):,}" + (f" ({listing(ids)})" if ids else ""))
            for trouble, ids in troubles.items()
        ),
    ]


def _parts(network: Network) -> str:
    """Those within which every node can reach every other."""
    sizes = np.bincount(network.part)
    if len(sizes) == 1:
        return "1 piece, in which every node can reach every other"
    largest = listing([f"{size:,}" for size in sorted(sizes, reverse=True)], 3)
    parts = f"{len(sizes):,} parts (of {largest} nodes)"
    return f"{parts}, in each of which every node can reach every other"


def _of_counts(fit: CountFit, links: int) -> list[tuple[str, str]]:
    with_counts = {frozenset(ends) for ends in fit.links[["from", "to"]].to_numpy()}
    return [
        (
            "Counts",
            f"on {len(with_counts):,} of {counted(links, 'link')}, with a mean of "
            f"{number(fit.links['counted'].mean())} trucks a day each way; no route can carry "
            f"{fit.uncarried_share:.1%} of the counted truck-km",
        ),
        (
            "Fit to the counts",
            f"RMSE {fit.rmse_share:.0%} of the mean count; GEH under 5 for {fit.geh_share:.0%} of "
            "the counts, in an hour with a tenth of the day's trucks",
        ),
        (
            "Estimated volumes",
            f"{number(fit.trips)} trips a day, with a mean length of {number(fit.mean_trip_km)} km",
        ),
    ]


def _days(scenario: Scenario) -> str:
    """What was taken for a day."""
    trips, calendar = scenario.trips, scenario.trips.calendar
    repeats = ", which repeats" if scenario.period else ""
    if calendar.worth == 1:
        return f"all trips are those of one day{repeats}"
    text = f"{counted(trips.dates, 'whole day')} from {clock(calendar.start_min)}{repeats}"
    if empty := calendar.whole[-1] - calendar.whole[0] + 1 - trips.dates:
        text += f", not counting {counted(empty, 'day')} between them with few trips or none"
    if outside := int((~calendar.is_whole(trips.day)).sum()):
        text += f"; {counted(outside, 'trip')} on stray or partly covered days"
    return f"{text}; totals of the given trips are divided by {round(calendar.worth, 3):g}"
