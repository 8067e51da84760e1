"""The time that trucks stood beyond the bays, taken quickly from a day's calendars."""

from ...scenarios import ENDLESS, HOUR, compiled
from ..day.day import Day
from ..driver_rules.records import Calendars


def time_beyond_the_bays(day: Day) -> float:
    period = day.journeys.scenario.period
    begin, end = (0, period) if period else (-ENDLESS, ENDLESS)
    return float(_beyond(day.today.calendars, len(day.stops.layout.bays), begin, end))


@compiled
def _beyond(calendars: Calendars, sites: int, begin: int, end: int) -> float:
    total = 0.0
    for site in range(sites):
        first = calendars.first[site]
        for step in range(first, first + calendars.size[site] - 1):
            trucks = calendars.loads[step]
            time = max(calendars.times[step], begin)
            until = min(calendars.times[step + 1], end)
            while trucks and time < until:
                hour = time // HOUR
                length = min(until, (hour + 1) * HOUR) - time
                room = max(0.0, calendars.room[24 * site + hour % 24])
                total += max(0.0, trucks - room) * length
                time += length
    return total
