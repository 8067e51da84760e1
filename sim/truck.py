"""A truck's journey, as a SimPy process. This is the definition of the model.

`compiled_replay.py` is its twin, and gives the same events faster. The rules that both follow are
in `driver_rules/`.
"""

from collections.abc import Generator, Sequence

import simpy

from ..scenarios import TICKS_PER_MIN
from .driver_rules.calendars import free_bays
from .driver_rules.long_wait import NO_WAIT, offer_with, plan_wait
from .driver_rules.next_stop import after_passing, choose_place, must_use_roadside, next_stop
from .driver_rules.offers import Prospect, offer_at
from .driver_rules.records import Record, Today
from .driver_rules.stays import pull_in, pull_over, skip, stay_wanted
from .driver_rules.travel import after_stay, at_departure, driven_to, end_of, real_time, spot_of
from .drivers import Driver, Offer

Process = Generator[simpy.Event, None, None]


class Truck:
    """One trip on one day. Times are ticks, and `at` numbers the open places along its route."""

    def __init__(
        self,
        env: simpy.Environment,
        today: Today,
        trip: Record,
        driver: Driver,
        name: str,
        place_ids: Sequence[str],
    ) -> None:
        self.env = env
        self.today = today
        self.trip = trip
        self.driver = driver
        self.name = name
        self.place_ids = place_ids
        self.progress = at_departure(today, trip)  # when and where it last set out
        self.stop = next_stop(today, trip, self.progress, trip.first_pass)  # a break or a night
        self.wait = NO_WAIT  # where it will spend the hours that it has to spare
        self.to_make_up = 0  # refused rests of its schedule
        self.arrival = 0

    def journey(self) -> Process:
        today, trip = self.today, self.trip
        yield self.until(self.progress.time)
        for at in range(trip.first_pass, trip.end_pass):
            yield from self.use_roadside_before(at)
            yield from self.come_to_place(at)
        yield from self.use_roadside_before(trip.end_pass)
        self.arrival = driven_to(today, trip, self.progress, end_of(today, trip)).time
        yield self.until(self.arrival)
        if not trip.is_taken_early:  # it waits for its window, on the street or in a yard
            yield self.until(max(self.arrival, real_time(today, trip.due)))

    def come_to_place(self, at: int) -> Process:
        """Drive to an open place, and stop there if the rule demands it or the driver wishes to."""
        today, trip = self.today, self.trip
        arrived = driven_to(today, trip, self.progress, spot_of(today, trip, at))
        yield self.until(arrived.time)

        if at == self.stop.search_from:
            self.stop = choose_place(today, trip, self.progress, self.stop, at)
        self.wait = plan_wait(today, trip, arrived, self.stop, at, self.wait)
        offer = offer_with(self.wait, offer_at(today, trip, arrived, self.stop, at), self.stop, at)
        wanted = stay_wanted(today, self.stop, offer, self.ask_driver(at, offer))

        if wanted:
            stay = pull_in(today, trip, arrived, self.stop, at, wanted)  # 0 if it is refused
            self.count_refusals(offer, stay)
            self.progress = after_stay(today, arrived, today.passes[at].way_in, stay)
            self.stop = after_passing(today, trip, self.progress, self.stop, at, stay)
            yield self.until(self.progress.time)
        elif offer.scheduled:
            skip(today, trip, arrived, at)
            self.stop = after_passing(today, trip, self.progress, self.stop, at, 0)

    def use_roadside_before(self, at: int) -> Process:
        """Take the breaks and nights for which no place was found before this one."""
        today, trip = self.today, self.trip
        while must_use_roadside(today, trip, self.progress, self.stop, at):
            arrived = pull_over(today, trip, self.progress, self.stop)
            yield self.until(max(arrived.time, int(self.env.now)))
            self.progress = after_stay(today, arrived, 0, self.stop.kind.length)
            yield self.until(self.progress.time)
            self.stop = next_stop(today, trip, self.progress, at)

    def ask_driver(self, at: int, offer: Prospect) -> float:
        """The minutes that he wishes to stay."""
        passing = self.today.passes[at]
        begin = int(self.env.now) + passing.way_in
        rest = round(offer.rest_min * TICKS_PER_MIN) or passing.rest
        return self.driver(
            Offer(
                trip=self.name,
                site=self.place_ids[passing.place],
                time_min=self.env.now / TICKS_PER_MIN,
                rest_min=offer.rest_min,
                in_hand_min=offer.in_hand_min,
                scheduled=offer.scheduled,
                sites_ahead=self.trip.end_pass - at - 1,
                to_make_up=self.to_make_up,
                break_due=offer.break_due,
                scheduled_later_min=offer.scheduled_later_min,
                free_bays=free_bays(self.today, passing.place, begin, begin + rest),
            )
        )

    def count_refusals(self, offer: Prospect, stay: int) -> None:
        if offer.scheduled and not stay:
            self.to_make_up += 1
        elif stay and self.to_make_up and not offer.scheduled:
            self.to_make_up -= 1

    def until(self, time: int) -> simpy.Timeout:
        """Of trucks that are due at one moment, the one that left first goes first."""
        return _RankedTimeout(self.env, time - self.env.now, self.trip.rank)


class _RankedTimeout(simpy.Timeout):
    """SimPy's own timeouts fire in the order of their making, which the twin could not follow."""

    def __init__(self, env: simpy.Environment, delay: float, rank: int) -> None:
        self.env = env
        self.callbacks = []
        self._delay = delay
        self._ok = True
        self._value = None
        env.schedule(self, simpy.events.EventPriority(simpy.events.NORMAL + rank), delay)
