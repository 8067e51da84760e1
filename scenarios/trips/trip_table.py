"""A table of trips."""

from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from ..errors import InputError, counted, suggestion
from ..network.network import Network
from ..network.routes import Route, Routes, fastest_routes
from ..readers.cells.amounts import durations, shares
from ..readers.table import Table
from ..readers.unused import ask_about_unread
from ..settings import TripSettings
from .days import explain_days, find_days
from .ends import read_ends
from .rows import one_row_a_truck, trucks_only, without_cancelled
from .trips import BEHIND, Trips, make_trips, numbered
from .windows import TripTimes, read_trip_times


def read_trips(table: Table, network: Network, settings: TripSettings) -> tuple[Trips, TripTimes]:
    """What is `BEHIND` a truck that enters at a gateway is NaN where its row does not say.

    The windows are not yet applied, as the stops before them depend on that.
    """
    table = one_row_a_truck(without_cancelled(trucks_only(table, network)))
    origin, destination = read_ends(table, network, settings)
    if not len(table):
        raise InputError(f"{table.name}: it holds no trips. Add a row below the header.")
    ids = table.ids("id", numbered(len(table)))
    times = read_trip_times(table)
    buffer = durations(table, "buffer_min")
    has_rule = settings.buffer_min is not None or settings.buffer_share is not None
    matter = {"buffer_min": not has_rule, "date": not times.dated, "due": "window_end" not in table}
    ask_about_unread(table, *(column for column, does in matter.items() if does), *BEHIND)
    table.findings.raise_problems()
    table.note(counted(len(table), "trip"))
    depart = np.nan_to_num(times.of_its_day)
    calendar, day = find_days(depart, dated=times.dated)
    explain_days(table, calendar, day)
    needs_one = ~network.is_gateway[destination] & np.isnan(times.start + times.depart)
    if not has_rule and (unstated := int(np.isnan(buffer[needs_one]).sum())):
        table.note(
            f"{unstated:,} have no buffer, so it is 15 minutes for each started 120 of driving"
        )
    known = (origin >= 0) & (destination >= 0)
    paths = table.parsed(
        "route",
        lambda row, text: (
            _parse_route(text, network, origin[row], destination[row]) if known[row] else None
        ),
    )
    open_rows = np.flatnonzero(known & np.array([path is None for path in paths]))
    fastest = fastest_routes(network, origin[open_rows], destination[open_rows])
    for row, path in zip(open_rows.tolist(), fastest, strict=True):
        paths[row] = path
    trips = make_trips(
        network, ids, (origin, destination), Routes.distinct(paths), (depart, buffer), settings
    )
    stated = (durations(table, column) for column in BEHIND)
    driven, today, duty = (np.where(trips.enters, own, np.nan_to_num(own)) for own in stated)
    trips = replace(
        trips,
        street_share=shares(table, "street_share"),
        driven_min=driven,
        driven_today_min=today,
        duty_min=duty,
        day=day,
        calendar=calendar,
    )
    return trips, times


def _parse_route(text: str, network: Network, origin: int, destination: int) -> Route:
    nodes = [node for node, _ in groupby(_route_nodes(text.split(), network))]  # merged nodes
    if (nodes[0], nodes[-1]) != (origin, destination):
        raise ValueError(
            f'must run from "{network.ids[origin]}" to "{network.ids[destination]}". '
            "List both ends in it"
        )
    if len(set(nodes)) < len(nodes):
        again = next(node for node in nodes if nodes.count(node) > 1)
        raise ValueError(f'passes "{network.ids[again]}" twice. Split it into two trips')
    try:
        return tuple(map(network.arc_between.__getitem__, pairwise(nodes)))
    except KeyError as gap:
        tail, head = (network.ids[node] for node in gap.args[0])
        raise ValueError(
            f'goes from "{tail}" to "{head}", but no link does. '
            "List every node, or leave the route empty for the fastest"
        ) from None


def _route_nodes(words: list[str], network: Network) -> list[int]:
    """Node ids may hold spaces, so a word that is no node is joined to those that follow."""
    nodes = []
    pending = ""
    for word in words:
        pending = f"{pending} {word}" if pending else word
        if pending in network.index:
            nodes.append(network.index[pending])
            pending = ""
    if pending:
        word = pending.split()[0]
        hint = suggestion(word, network.index, "Separate node ids with spaces.")
        raise ValueError(f'has "{word}", which is not a node of {network.name}. {hint}'.rstrip("."))
    return nodes
