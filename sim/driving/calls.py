"""The compiled steps of a trip, as Python calls them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from numba import typeof

from ...scenarios import TICKS_PER_MIN, Floats
from ..drivers import Driver, Offer
from . import trip as steps
from .compiling import entry
from .records import OWN, Today


@entry
def set_out(today: Today, first_request: Floats) -> None:
    """Drive each truck as far as it gets alone, and give the time by then. Most need no more."""
    for trip in today.trips:
        asks = trip.driver == OWN or steps.drive_to_next_stop(today, trip)
        first_request[trip.number] = trip.now if asks else float("inf")


@entry
def _drive_to_next_stop(today: Today, number: int) -> float | None:
    trip = today.trips[number]
    return trip.now if steps.drive_to_next_stop(today, trip) else None


@entry
def _ask_for_a_bay(today: Today, number: int) -> None:
    steps.ask_for_a_bay(today, today.trips[number])


@entry
def _drive_to_next_site(today: Today, number: int) -> tuple[Any, ...] | None:
    trip = today.trips[number]
    if not steps.drive_to_next_site(today, trip):
        return None
    return (
        today.stops[trip.stop].site,
        trip.now / TICKS_PER_MIN,
        trip.rest_min,
        trip.in_hand_min,
        trip.scheduled,
        trip.end_stop - trip.stop - 1,
        trip.to_make_up,
        trip.break_due,
    )


@entry
def _decide(today: Today, number: int, minutes: float) -> float | None:
    trip = today.trips[number]
    steps.decide(today, trip, minutes)
    return trip.now if trip.stay else None


class Trips(NamedTuple):
    """What a truck can do, by its number. A drive gives the time of its next request, if any."""

    today: Today
    drive_to_next_stop: Callable[[Today, int], float | None]
    ask_for_a_bay: Callable[[Today, int], None]


def built_in(today: Today) -> Trips:
    return Trips(today, _typed(_drive_to_next_stop, today, 0), _typed(_ask_for_a_bay, today, 0))


def driven_by(driver: Driver, today: Today, trips: list[str], sites: tuple[str, ...]) -> Trips:
    """With a user's driver, who is asked at each open site."""
    to_next_site, decide = _typed(_drive_to_next_site, today, 0), _typed(_decide, today, 0, 0.0)

    def drive_to_next_stop(today: Today, number: int) -> float | None:
        while facts := to_next_site(today, number):
            offer = Offer(trips[number], sites[facts[0]], *facts[1:])
            if (arrival := decide(today, number, driver(offer))) is not None:
                return float(arrival)
        return None

    return built_in(today)._replace(drive_to_next_stop=drive_to_next_stop)


_TYPED: dict[Any, Any] = {}


def _typed(function: Any, *arguments: object) -> Any:
    """Finding the arguments' types takes numba longer than the call, so it is done once."""
    if function not in _TYPED:
        _TYPED[function] = function.compile(tuple(map(typeof, arguments)))
    return _TYPED[function]
