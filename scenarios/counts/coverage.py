"""Counts as observations of the sections, along each of which the volume is constant."""

import numpy as np
import pandas as pd

from ..arrays import Floats
from .zones import Zoning

_POINT_KM = 1  # a station weighs as much as a count of a link of this length


def coverage(zoning: Zoning, counts: pd.DataFrame) -> pd.DataFrame:
    """A row for each `count` and each `way` that it is of, with its `trucks` and `km` there.

    A station counts the section in which it stands, and a link's count all that the link is in.
    """
    ways = zoning.ways
    counts = counts.assign(count=np.arange(len(counts)))
    stretches = zoning.sections.stretches
    link_km = np.diff(stretches.marks)[stretches.order]
    parts = pd.DataFrame(
        {"arc": ways.arcs, "way": ways.route, "km": ways.driven * link_km[ways.arcs // 2]}
    )
    stations = counts[counts["is_point"]]
    arcs, shares = stations["arc"].to_numpy(), stations["share"].to_numpy()
    way = zoning.sections.way_at(arcs, np.where(arcs % 2, 1 - shares, shares))
    covered = (
        counts[~counts["is_point"]].merge(parts, on="arc"),
        stations.assign(way=way, km=_POINT_KM),
    )
    return pd.concat([part for part in covered if len(part)], ignore_index=True)


def trucks_by_way(covered: pd.DataFrame) -> "pd.Series[float]":
    """The median of each way's counts, weighted by the kilometres that they are of."""
    ordered = covered.sort_values(["way", "trucks"], kind="stable")
    by_way = ordered.groupby("way")["km"]
    reached = (by_way.cumsum() / by_way.transform("sum")).round(9)
    lower, upper = (
        ordered[is_past].groupby("way")["trucks"].first()
        for is_past in (reached >= 0.5, reached > 0.5)
    )
    return (lower + upper) / 2


def mean_by_count(covered: pd.DataFrame, by_way: "pd.Series[float]") -> Floats:
    """For each count, the mean of these values over the ways that it is of."""
    count, km = covered["count"].to_numpy(), covered["km"].to_numpy()
    return np.bincount(count, by_way[covered["way"]].to_numpy() * km) / np.bincount(count, km)
