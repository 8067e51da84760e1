"""A truck's scheduled stops. Its breaks and nights are entered in the calendars before all others.

Its rests are asked for on arrival, as in the paper.
"""

from ...scenarios import after_driving, after_stop, clock_with, kind_of_stay, may_drive
from .calendars import enter, has_room, strike_out
from .records import NOT_HELD, Record, Today
from .travel import TruckState, after_stay, at_departure, driven_to, spot_of


def hold_scheduled_stops(today: Today, trip: Record) -> None:
    """Enter each break and night, where there is room, at the time that today's delays give it."""
    bookings = today.bookings
    if not today.rule.pause or trip.first_booking == trip.end_booking:
        return
    _mark_breaks_and_nights(today, trip)
    progress = at_departure(today, trip)
    for booking in range(trip.first_booking, trip.end_booking):
        passing = today.passes[bookings.at[booking]]
        arrived = driven_to(today, trip, progress, spot_of(today, trip, bookings.at[booking]))
        begin = arrived.time + passing.way_in
        length = bookings.compulsory[booking]
        if length and has_room(today, passing.place, begin, length, False):
            enter(today, passing.place, begin, length)
            bookings.held[booking] = begin
        progress = after_stay(today, arrived, passing.way_in, bookings.stay[booking])


def next_booking(today: Today, trip: Record, at: int) -> int:
    """The first scheduled stop from this pass on, or `trip.end_booking`."""
    booking = trip.first_booking
    while booking < trip.end_booking and today.bookings.at[booking] < at:
        booking += 1
    return booking


def next_compulsory_booking(today: Today, trip: Record, at: int) -> int:
    booking = next_booking(today, trip, at)
    while booking < trip.end_booking and not today.bookings.compulsory[booking]:
        booking += 1
    return booking


def scheduled_after(today: Today, trip: Record, at: int) -> tuple[int, int]:
    """The time that the stops after this pass take: as breaks and nights, and as rests."""
    bookings = today.bookings
    compulsory = 0
    rests = 0
    for booking in range(next_booking(today, trip, at + 1), trip.end_booking):
        access = 2 * today.passes[bookings.at[booking]].way_in
        needed = bookings.compulsory[booking] + access if bookings.compulsory[booking] else 0
        compulsory += needed
        rests += bookings.stay[booking] + access - needed
    return compulsory, rests


def arrival_as_scheduled(
    today: Today, trip: Record, progress: TruckState, at: int, place: int
) -> TruckState:
    """The truck at the pass `place`, after whole rests at its scheduled stops from `at` on."""
    bookings = today.bookings
    for booking in range(next_booking(today, trip, at), next_booking(today, trip, place)):
        arrived = driven_to(today, trip, progress, spot_of(today, trip, bookings.at[booking]))
        way_in = today.passes[bookings.at[booking]].way_in
        if may_drive(arrived.clock) < way_in:
            break
        progress = after_stay(today, arrived, way_in, bookings.stay[booking])
    return driven_to(today, trip, progress, spot_of(today, trip, place))


def give_up_hold(today: Today, booking: int) -> None:
    bookings = today.bookings
    if bookings.held[booking] != NOT_HELD:
        place = today.passes[bookings.at[booking]].place
        strike_out(today, place, bookings.held[booking], bookings.compulsory[booking])
        bookings.held[booking] = NOT_HELD


def leave_schedule(today: Today, trip: Record) -> None:
    """A driver who misses a scheduled break or night chooses all later ones for himself.

    Their sites remain his scheduled sites for rests.
    """
    bookings = today.bookings
    for booking in range(trip.first_booking, trip.end_booking):
        give_up_hold(today, booking)
        bookings.compulsory[booking] = 0
        bookings.stay[booking] = today.passes[bookings.at[booking]].rest


def _mark_breaks_and_nights(today: Today, trip: Record) -> None:
    """A stay of a break's length is a mere rest if the truck would keep its limit without it."""
    rule, bookings = today.rule, today.bookings
    clock = clock_with(rule, trip.stretch, trip.day, trip.duty)
    next_needed = trip.end_booking
    for booking in range(trip.end_booking - 1, trip.first_booking - 1, -1):
        kind = kind_of_stay(rule, clock, bookings.stay[booking])
        if kind.ends_day:
            bookings.compulsory[booking] = rule.night
        elif kind.ends_stretch and _stretch_left(today, trip, booking, next_needed) < rule.margin:
            bookings.compulsory[booking] = rule.pause
        if bookings.compulsory[booking]:
            next_needed = booking


def _stretch_left(today: Today, trip: Record, skipped: int, until: int) -> int:
    """On a day with no delay, at the booking `until`, if no stay from `skipped` on is a break."""
    rule, bookings = today.rule, today.bookings
    clock = clock_with(rule, trip.stretch, trip.day, trip.duty)
    left = trip.drive
    for booking in range(trip.first_booking, trip.end_booking):
        passing = today.passes[bookings.at[booking]]
        clock = after_driving(clock, left - passing.left + passing.way_in)
        if booking == until:
            return clock.stretch
        if booking < skipped:
            clock = after_stop(rule, clock, kind_of_stay(rule, clock, bookings.stay[booking]))
        clock = after_driving(clock, passing.way_in)
        left = passing.left
    return clock.stretch - left
