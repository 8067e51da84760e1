"""The record of each stop, from which all measures are taken."""

from .records import OUTSIDE, SHOULDER, VISITS, Record, Today
from .travel import TruckState


def record_at_place(
    today: Today,
    trip: Record,
    arrived: TruckState,
    at: int,
    need: int,
    stays: tuple[int, int],
    way_in: int,
) -> None:
    """`stays` holds the stay that the truck got, and the one that it asked for."""
    place = today.passes[at].place
    _record(today, trip, arrived, (place, today.places[place].ground, need), stays, way_in)


def record_on_roadside(
    today: Today, trip: Record, arrived: TruckState, need: int, stay: int
) -> None:
    is_inside = today.driving[trip.origin] <= arrived.spot.driven <= today.driving[trip.destination]
    _record(today, trip, arrived, (-1, SHOULDER if is_inside else OUTSIDE, need), (stay, stay), 0)


def _record(
    today: Today,
    trip: Record,
    arrived: TruckState,
    what: tuple[int, int, int],
    stays: tuple[int, int],
    way_in: int,
) -> None:
    number = today.used[VISITS]
    today.used[VISITS] += 1
    if number < len(today.visits):
        place, ground, need = what
        stay, wanted = stays
        position, driven = arrived.spot
        driving_left = max(0, min(arrived.clock.day, arrived.clock.duty) - way_in)
        time = arrived.time + way_in
        row = trip.number, place, ground, need, time, stay, wanted, way_in, position, driven
        today.visits[number, :] = (*row, driving_left)
