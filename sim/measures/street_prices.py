"""What each possible last stop would leave on the street: the prices of feedback."""

import numpy as np

from ...scenarios import TICKS_PER_MIN, Floats, Ints
from ..day.traffic import Traffic
from ..delays.draws import Days

# Stops times days, and the days: truer prices, or a quicker start to feedback.
_PRICED_VALUES, _FEWEST_PRICING_DAYS, _MOST_PRICING_DAYS = 20_000_000, 3, 1000


def street_left(
    traffic: Traffic,
    trips: Ints,
    legs: Ints,
    rest: Ints,
    on_time: float | None = None,
    most_days: int = _MOST_PRICING_DAYS,
    aside: Ints | int = 0,
    rigid: bool = False,
) -> tuple[Floats, Floats]:
    """The mean minutes on the street if a trip's last stop is after a leg of its route.

    `rest` is the most that its stops can have taken by the time it is back on the road there, and
    `aside`, by trip, what other stops take. A `rigid` driver takes all of it, however late.
    Also returns the minutes of every trip with no stop. A trip that leaves by a gateway has none.
    """
    journeys, clock, scenario = traffic.journeys, traffic.delays.clock, traffic.scenario
    everyone = np.arange(journeys.counted)
    truck = np.searchsorted(journeys.trips[everyone], trips)
    access = scenario.sites.access[scenario.legs.site[legs]]
    legs = legs + (journeys.starts[:-1] - scenario.legs.starts[journeys.route])[truck]
    for_delay = journeys.slack - scenario.slack  # the stops that only the usual delay brings
    aside = (aside + for_delay)[journeys.trips[everyone]]
    due = journeys.due[everyone] - aside
    latest = np.inf if rigid else traffic.reserve.latest_leave(legs, on_time) - aside[truck]
    size = max(1, len(legs), len(journeys.leg))
    days = int(np.clip(_PRICED_VALUES // size, _FEWEST_PRICING_DAYS, most_days))
    days = days if traffic.delays.by_chance else 1
    after_stop = np.zeros(len(legs))
    without = np.zeros(len(scenario.trips))
    for day in range(days):
        road = traffic.delays.draw(Days.PRICING, day)
        there = road.without_rests(truck, legs + 1)
        end = road.without_rests(everyone, journeys.starts[everyone + 1])
        now = clock.to_real(there)
        leave = clock.to_road(now + np.minimum(latest - now, rest) * (latest - now > access))
        after_stop += (due[truck] - clock.to_real(leave + end[truck] - there)).clip(0)
        without[journeys.trips[everyone]] += (due - clock.to_real(end)).clip(0)
    not_taken_early = 1 - scenario.settings.trips.received_early_share
    on_street = not_taken_early * scenario.street_share * ~scenario.trips.leaves
    after_stop *= on_street[trips]
    without *= on_street
    return after_stop / days / TICKS_PER_MIN, without / days / TICKS_PER_MIN
