"""Trips: who drives where, when, and with how much buffer."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Frozen, Ints, ticks
from ..errors import counted
from ..limits import within_limit
from ..network.network import Network
from ..network.routes import Routes
from ..rules import Rule
from ..settings import TripSettings
from .days import ONE_DAY, Calendar

BEHIND = "driven_min", "driven_today_min", "duty_min"  # what a driver has done before a trip
_RECEIVING = "until_window_min", "window_min", "street_share"
BY_TRIP = "day", "origin", "destination", "depart_min", "buffer_min", *BEHIND, *_RECEIVING


@dataclass(frozen=True, eq=False, repr=False)
class Trips(Frozen):
    """One entry a trip. A trip whose destination cannot be reached has an empty route.

    One that begins or ends part way along a link has that link's outer node as its end.
    """

    network: Network
    ids: tuple[str, ...]
    origin: Ints
    destination: Ints
    depart_min: Floats
    buffer_min: Floats
    driven_min: Floats  # since its last break, when it leaves
    driven_today_min: Floats  # and since its last night
    duty_min: Floats
    until_window_min: Floats  # from its departure; NaN if it is due when its buffer is spent
    window_min: Floats
    street_share: Floats  # NaN if the trip states none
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
        return replace(
            self,
            ids=tuple(map(self.ids.__getitem__, trips.tolist()) if ids is None else ids),
            route=route,
            routes=self.routes.chosen(used),
            calendar=ONE_DAY,
            **{name: getattr(self, name)[trips] for name in BY_TRIP},
        )

    def left_at_start(self, rule: Rule) -> Ints:
        """Three rows: what remains of the longest drive, the day's driving and the duty."""
        today = np.maximum(self.driven_min, self.driven_today_min)
        behind = ticks([self.driven_min, today, np.maximum(today, self.duty_min)])
        return (np.array([[rule.limit], [rule.day], [rule.duty]]) - behind).clip(0)

    @property
    def drive_min(self) -> Floats:
        return self.routes.minutes(self.network)[self.route]

    @property
    def routed(self) -> Bools:
        """Which trips can reach their destination."""
        return (np.diff(self.routes.starts)[self.route] > 0) | (self.origin == self.destination)

    @property
    def enters(self) -> Bools:
        """Which trips start at a gateway, part of the way through their trips and shifts."""
        return self.network.is_gateway[self.origin] & (self.routes.undriven[self.route, 0] == 0)

    @property
    def leaves(self) -> Bools:
        """Which trips end at a gateway. They are due nowhere inside, and have no buffer."""
        return self.network.is_gateway[self.destination] & (
            self.routes.undriven[self.route, 1] == 0
        )

    @property
    def is_due(self) -> Bools:
        """Which trips reach a destination inside the study."""
        return self.routed & ~self.leaves

    @property
    def table(self) -> pd.DataFrame:
        """One row a trip, with the columns of a trips file and `drive_min`."""
        network = self.network
        ids = np.array(network.ids, dtype=object)
        arcs = (self.routes[route] for route in range(len(self.routes)))
        nodes = [" ".join([*ids[network.tails[a[:1]]], *ids[network.heads[a]]]) for a in arcs]
        start = self.depart_min + self.until_window_min
        receiving = {
            "window_start": start,
            "window_end": start + self.window_min,
            "street_share": self.street_share,
        }
        return pd.DataFrame(
            {
                "id": self.ids,
                "origin": ids[self.origin],
                "destination": ids[self.destination],
                "depart_min": self.depart_min,
                "buffer_min": self.buffer_min,
                "driven_min": self.driven_min,
                "drive_min": np.where(self.routed, self.drive_min, np.nan),
                "route": np.array(nodes, dtype=object)[self.route],
            }
            | {
                name: getattr(self, name)
                for name in BEHIND[1:]
                if getattr(self, name).any() or self.enters.any()
            }
            | {name: values for name, values in receiving.items() if np.isfinite(values).any()}
        )


def stops_needed(rule: Rule, left: Ints, drive: Ints) -> Ints:
    """The fewest nights and breaks if any spot will do. `left` is as `Trips.left_at_start`."""
    if not rule.pause:
        return np.zeros((2, len(drive)), dtype=np.int64)
    from .open_road import count_stops  # numba is slow to import

    return count_stops(rule, left, np.array(drive))


def time_of_stops(rule: Rule, left: Ints, drive: Ints) -> Ints:
    nights, breaks = stops_needed(rule, left, drive)
    return breaks * rule.pause + nights * rule.night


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
    routing: tuple[Routes, Ints],
    minutes: tuple[Floats, Floats | float],
    settings: TripSettings,
) -> Trips:
    """Trips from their ends, the routes and each one's number, and departures and buffers.

    A buffer that is not stated is NaN.
    """
    routes, route = routing
    within_limit("The trips", np.diff(routes.starts)[route].sum(), "legs of trips")
    ids = ids or numbered(len(route))
    depart, buffer = minutes
    default = default_buffers(routes.minutes(network)[route], settings)
    buffer = np.where(np.isnan(buffer), default, buffer)
    none = np.zeros(len(route))
    unstated = np.full(len(route), np.nan)
    behind, receiving = (none, none, none), (unstated, none, unstated)
    day = np.zeros_like(route)
    trips = Trips(
        network, tuple(ids), *ends, depart, buffer, *behind, *receiving, route, routes, day
    )
    return replace(trips, buffer_min=buffer * ~trips.leaves)
