"""A reservation system: each unseen day is scheduled afresh with the RALMTD."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...optimize import can_schedule, rests_at
from ...scenarios import Ints, Scenario
from ...sim import Layout, Traffic, street_left

_MOST_STAYS = 3_000_000  # on a day; more take minutes for each
_PRICING_DAYS = 12  # better stops, or quicker days


def booked(scenario: Scenario, layout: Layout) -> Layout | None:
    """The same sites with reservations. None if there is nothing to schedule, or too much."""
    if not can_schedule(scenario, layout.bays, _MOST_STAYS):
        return None
    return replace(layout, booking=_Booking(tuple(layout.bays.tolist()), layout.on_time))


@dataclass(frozen=True)
class _Booking:
    bays: tuple[int, ...]
    on_time: float | None

    def __call__(self, traffic: Traffic) -> tuple[Ints, Ints, Ints]:
        rigid = traffic.scenario.settings.sim.drivers == "rigid"
        pricing = partial(
            street_left, traffic, on_time=self.on_time, most_days=_PRICING_DAYS, rigid=rigid
        )
        rests = rests_at(traffic.scenario, np.array(self.bays), pricing)
        return rests.trip, rests.site, rests.length
