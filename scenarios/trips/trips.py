"""Trips: who drives where, when, and with how much buffer."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Self

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Frozen, Ints, gather, ticks
from ..errors import InputError, counted, suggestion
from ..network.network import Network
from ..network.routes import Route, Routes, fastest_routes
from ..readers.cells.amounts import durations
from ..readers.cells.times import departures
from ..readers.limits import within_limit
from ..readers.table import Table
from ..readers.unused import name_telling_columns
from ..settings import TripSettings
from .days import ONE_DAY, Calendar, explain_days, find_days
from .ends import read_ends
from .rows import trucks_only, warn_of_several_trucks
from .rules import Rule

BEHIND = "driven_min", "driven_today_min", "duty_min"  # what a driver has done before a trip
BY_TRIP = "day", "origin", "destination", "depart_min", "buffer_min", *BEHIND


@dataclass(frozen=True, eq=False, repr=False)
class Trips(Frozen):
    """One entry a trip. A trip whose destination cannot be reached has an empty route."""

    network: Network
    ids: tuple[str, ...]
    origin: Ints
    destination: Ints
    depart_min: Floats
    buffer_min: Floats
    driven_min: Floats  # since its last break, when it leaves
    driven_today_min: Floats  # and since its last night
    duty_min: Floats
    route: Ints  # into `routes`
    routes: Routes
    day: Ints  # its number in the `calendar`
    calendar: Calendar = ONE_DAY

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'trip')}>"

    @property
    def dates(self) -> int:
        """How many whole days' trips these are."""
        return len(self.calendar.whole)

    @property
    def digest(self) -> str:
        """Equal for trips with the same ends, departures and shifts."""
        columns = [getattr(self, name) for name in ("origin", "destination", "depart_min", *BEHIND)]
        return hashlib.sha256(ticks(columns).astype("<i8").tobytes()).hexdigest()[:16]

    def chosen(self, trips: Ints, ids: Sequence[str] | None = None) -> Self:
        """These trips, as those of one day. Only their routes are kept."""
        used, route = np.unique(self.route[trips], return_inverse=True)
        starts, arcs = gather(self.routes.starts, used)
        return replace(
            self,
            ids=tuple(map(self.ids.__getitem__, trips.tolist()) if ids is None else ids),
            route=route,
            routes=Routes(starts, self.routes.arcs[arcs]),
            calendar=ONE_DAY,
            **{name: getattr(self, name)[trips] for name in BY_TRIP},
        )

    def left_at_start(self, rule: Rule) -> Ints:
        """Three rows: what remains of the longest drive, the day's driving and the duty."""
        today = np.maximum(self.driven_min, self.driven_today_min)
        behind = ticks([self.driven_min, today, np.maximum(today, self.duty_min)])
        return (np.array([[rule.limit], [rule.day], [rule.duty]]) - behind).clip(0)

    @property
    def routed(self) -> Bools:
        """Which trips can reach their destination."""
        return (np.diff(self.routes.starts)[self.route] > 0) | (self.origin == self.destination)

    @property
    def enters(self) -> Bools:
        """Which trips start at a gateway, part of the way through their trips and shifts."""
        return self.network.is_gateway[self.origin]

    @property
    def leaves(self) -> Bools:
        """Which trips end at a gateway. They are due nowhere inside, and have no buffer."""
        return self.network.is_gateway[self.destination]

    @property
    def table(self) -> pd.DataFrame:
        """One row a trip, with the columns of a trips file and `drive_min`."""
        network = self.network
        ids = np.array(network.ids, dtype=object)
        arcs = (self.routes[route] for route in range(len(self.routes)))
        nodes = [" ".join([*ids[network.tails[a[:1]]], *ids[network.heads[a]]]) for a in arcs]
        return pd.DataFrame(
            {
                "id": self.ids,
                "origin": ids[self.origin],
                "destination": ids[self.destination],
                "depart_min": self.depart_min,
                "buffer_min": self.buffer_min,
                "driven_min": self.driven_min,
                "drive_min": np.where(
                    self.routed, self.routes.minutes(network)[self.route], np.nan
                ),
                "route": np.array(nodes, dtype=object)[self.route],
            }
            | {
                name: getattr(self, name)
                for name in BEHIND[1:]
                if getattr(self, name).any() or self.enters.any()
            }
        )


def numbered(count: int) -> list[str]:
    return [f"T{number + 1}" for number in range(count)]


def default_buffers(drive_min: Floats, settings: TripSettings) -> Floats:
    """The buffers of trips that state none."""
    if settings.buffer_min is not None:
        buffers = np.full(len(drive_min), float(settings.buffer_min))
    elif settings.buffer_share is not None:
        buffers = (settings.buffer_share * drive_min).round(1)
    else:
        buffers = 15 * np.ceil(drive_min.round(6) / 120)
    return settings.buffer_scale * buffers


def make_trips(
    network: Network,
    ids: Sequence[str] | None,
    ends: tuple[Ints, Ints],
    paths: Sequence[Route | None],
    minutes: tuple[Floats, Floats | float],
    settings: TripSettings,
) -> Trips:
    """Trips from their origins and destinations, and departures and buffers (NaN if unstated)."""
    numbers: dict[Route, int] = {}
    route = np.array([numbers.setdefault(p or (), len(numbers)) for p in paths], dtype=np.int64)
    routes = Routes.of(list(numbers))
    within_limit("The trips", np.diff(routes.starts)[route].sum(), "legs of trips")
    ids = ids or numbered(len(route))
    depart, buffer = minutes
    default = default_buffers(routes.minutes(network)[route], settings)
    buffer = np.where(np.isnan(buffer), default, buffer) * ~network.is_gateway[ends[1]]
    none = np.zeros(len(route))
    day = np.zeros_like(route)
    return Trips(network, tuple(ids), *ends, depart, buffer, none, none, none, route, routes, day)


def read_trips(table: Table, network: Network, settings: TripSettings) -> Trips:
    """What is `BEHIND` a truck that enters at a gateway is NaN where its row does not say."""
    table = trucks_only(table, network)
    origin, destination = read_ends(table, network, settings)
    if not len(table):
        raise InputError(f"{table.name}: it holds no trips. Add a row below the header.")
    ids = table.ids("id", numbered(len(table)))
    name_telling_columns(table, "trips")
    warn_of_several_trucks(table)
    (depart, dated), buffer = departures(table), durations(table, "buffer_min")
    calendar, day = find_days(depart, dated=dated)
    explain_days(table, calendar, day)
    has_rule = settings.buffer_min is not None or settings.buffer_share is not None
    is_due = ~network.is_gateway[destination]
    if not has_rule and (unstated := int(np.isnan(buffer[is_due]).sum())):
        table.findings.warnings.append(
            f"{table.name}: no buffer_min for {counted(unstated, 'trip')}, so it is 15 minutes "
            "for each started 120 of driving."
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
    trips = make_trips(network, ids, (origin, destination), paths, (depart, buffer), settings)
    stated = (durations(table, column) for column in BEHIND)
    driven, today, duty = (np.where(trips.enters, own, np.nan_to_num(own)) for own in stated)
    return replace(
        trips,
        driven_min=driven,
        driven_today_min=today,
        duty_min=duty,
        day=day,
        calendar=calendar,
    )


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
    nodes, pending = [], ""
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
