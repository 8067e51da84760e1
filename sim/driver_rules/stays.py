"""Stopping: at a place, which may refuse a rest, or on the roadside. Nobody queues."""

from ...scenarios import TICKS_PER_MIN
from .calendars import enter, free_until
from .next_stop import NextStop
from .offers import Prospect
from .records import COMPULSORY, REFUSED, SKIPPED, SQUEEZED, VOLUNTARY, Record, Today
from .travel import TruckState, driven_to_limit
from .visits import record_at_place, record_on_roadside


def stay_wanted(today: Today, stop: NextStop, offer: Prospect, minutes: float) -> int:
    """The stay that a driver's answer comes to, or 0 if it is not worth a stop.

    A break or night is taken in full whatever he answers, and a whole scheduled rest always is.
    """
    stay = round(minutes * TICKS_PER_MIN)
    if offer.break_due:
        return max(stay, stop.kind.length)
    is_whole = offer.scheduled and minutes >= offer.rest_min
    return stay if stay >= today.habits.shortest_stay or is_whole else 0


def pull_in(
    today: Today, trip: Record, arrived: TruckState, stop: NextStop, at: int, wanted: int
) -> int:
    """Take a bay, and return the stay that the truck gets. It is 0 if the truck is refused.

    A break or night has its bay already. A rest gets only time that nobody has entered.
    """
    place, way_in = today.passes[at].place, today.passes[at].way_in
    begin = arrived.time + way_in
    entered = 0
    need = VOLUNTARY
    if stop.bay.at == at:
        entered = stop.kind.length
        need = SQUEEZED if stop.bay.squeezes else COMPULSORY
    stay = free_until(today, place, begin + entered, begin + wanted, False) - begin
    if not entered and stay < min(wanted, today.habits.shortest_stay):
        record_at_place(today, trip, arrived, at, need, (REFUSED, wanted), way_in)
        return 0
    enter(today, place, begin + entered, stay - entered)
    record_at_place(today, trip, arrived, at, need, (stay, wanted), way_in)
    return stay


def skip(today: Today, trip: Record, arrived: TruckState, at: int) -> None:
    """Drive past a scheduled site."""
    record_at_place(today, trip, arrived, at, VOLUNTARY, (SKIPPED, 0), 0)


def pull_over(today: Today, trip: Record, progress: TruckState, stop: NextStop) -> TruckState:
    """Drive to the limit, and return the truck as it comes to stand on the roadside there."""
    arrived = driven_to_limit(today, trip, progress)
    record_on_roadside(today, trip, arrived, COMPULSORY, stop.kind.length)
    return arrived
