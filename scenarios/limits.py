"""How large an input may be. Each limit is well above what a country needs."""

from .errors import InputError

MOST_MINUTES = 10_000_000  # 19 years: any time, in ticks, stays exact in a float
MOST_BAYS = 1_000_000
MOST_TRIPS = 5_000_000
MOST_CHARACTERS = 1000  # of a cell, unless it is a geometry, a route or a name

LIMITS = {
    "bytes": (500_000_000, "Clip or sample the data."),
    "bytes of OpenStreetMap or GIS data": (10_000_000_000, "Clip the data to your area."),
    "lines": (30_000_000, "Clip or sample the data."),
    "rows": (MOST_TRIPS, "Clip or sample the data."),
    "cells": (400_000_000, "Export only the columns or zones that are needed."),
    "empty cells": (30_000_000, "Delete stray cells far from the table, or give a list of pairs."),
    "levels of nesting": (64, "Export it again, or as a plain table."),
    "nodes": (2_000_000, "Keep only the main roads, or set network.bbox."),
    "pairs of close nodes": (50_000_000, "Lower it."),
    "split steps": (50_000_000, "Check the units of the links, or raise network.step_min."),
    "sites": (2_000_000, "Raise sites.every_km."),
    "sites on one route": (5000, "Raise sites.every_km, or merge nodes with network.merge_m."),
    "incidents on the route of one trip": (3000, "Lower it, or check the longest trip's times."),
    "incidents that one truck meets": (50, "Lower it or sim.incident_min."),
    "trips": (MOST_TRIPS, "Check trips.od_per, or set trips.sample_share."),
    "legs of trips": (200_000_000, "Set trips.sample_share, or merge nodes with network.merge_m."),
}


def within_limit(place: object, count: float, what: str) -> None:
    """Raise an `InputError` if there are more of `what` than its limit."""
    most, way_out = LIMITS[what]
    if not count <= most:
        raise InputError(
            f"{place}: that is {count:,.0f} {what}, and the limit is {most:,}. {way_out}"
        )
