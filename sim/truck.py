"""A truck, as a SimPy process.

Trucks meet only at sites, so a truck waits for the shared clock only before it asks for a bay.
Until then it drives ahead on its own clock, as `driving/trip.py` describes.
"""

from collections.abc import Generator

import simpy

from .driving.calls import Trips

Process = Generator[simpy.Event, None, None]
_AFTER_SIMPYS_OWN = 2  # its events have the priorities 0 and 1


def truck(env: simpy.Environment, trips: Trips, number: int, rank: int) -> Process:
    today, drive_to_next_stop, ask_for_a_bay = trips
    while (arrival := drive_to_next_stop(today, number)) is not None:
        yield Turn(env, arrival, rank)
        ask_for_a_bay(today, number)


class Turn(simpy.Event):
    """A timeout until a moment. Of trucks that come at the same one, the lowest rank goes first."""

    _ok, _value = True, None

    def __init__(self, env: simpy.Environment, time: float, rank: int) -> None:
        self.env, self.callbacks = env, []
        env.schedule(self, rank + _AFTER_SIMPYS_OWN, time - env.now)  # type: ignore[arg-type]
