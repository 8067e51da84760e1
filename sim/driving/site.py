"""A rest area, which admits a truck or refuses it. Nobody queues.

A site keeps the times at which its trucks leave, the latest first. So it is full at a moment if
the time at the place of its last bay is later still. A bay that is freed at a moment can be taken.
"""

import math

from ...scenarios import HOUR
from .compiling import step
from .records import Record, Today


@step
def is_full(today: Today, site: Record, time: float, urgency: float) -> bool:
    """Drivers with no choice squeeze in beyond the bays, as far as their urgency takes them."""
    return taken_until(today, site, room_at(site, time) + urgency * site.overflow) > time


@step
def admit(today: Today, site: Record, time: float, stay: float) -> None:
    leaving, place = today.leaving[site.first : site.end], 0
    while leaving[place] > time:  # the place of a truck that has gone
        place += 1
    while place and leaving[place - 1] < time + stay:
        leaving[place] = leaving[place - 1]
        place -= 1
    leaving[place] = time + stay


@step
def room_at(site: Record, time: float) -> float:
    """The bays that other traffic leaves."""
    return site.room[hour_of(time) % 24]


@step
def hour_of(time: float) -> int:
    """In a tenth of the time that `//` takes with floats."""
    return math.floor(time / HOUR)


@step
def taken_until(today: Today, site: Record, bays: float) -> float:
    """Until when its present trucks fill so many bays."""
    if bays < 1:
        return math.inf
    last = site.first + int(bays) - 1
    return today.leaving[last] if last < site.end else -math.inf
