"""Each place's calendar of its bays. A bay that is freed at a moment can be taken at that moment.

Drivers enter their breaks and nights before they arrive, which a `simpy.Resource` cannot do.
"""

from bisect import bisect_right

from ...scenarios import ENDLESS, HOUR
from .records import CALENDAR_STEPS, Today


def free_until(today: Today, place: int, begin: int, end: int, squeezes: bool) -> int:
    """The first moment from `begin` at which the place is full, or `end` if that comes first.

    For a driver who `squeezes` in, it is full only when the room beyond its bays is taken too.
    """
    calendars = today.calendars
    own = today.places[place]
    first = calendars.first[place]
    last = first + calendars.size[place] - 1
    step = bisect_right(calendars.times, begin, first, last + 1) - 1
    time = begin
    while time < end:
        hour = time // HOUR
        room = calendars.room[24 * place + hour % 24] + own.overflow * squeezes
        if calendars.loads[step] + 1 > room:
            return time
        next_step = calendars.times[step + 1] if step < last else ENDLESS
        time = min(next_step, (hour + 1) * HOUR) if own.has_other_traffic else next_step
        if time == next_step:
            step += 1
    return end


def free_bays(today: Today, place: int, begin: int, end: int) -> int:
    """The fewest bays that are free at any moment from `begin` until `end`."""
    calendars = today.calendars
    first = calendars.first[place]
    after = first + calendars.size[place]
    steps = range(bisect_right(calendars.times, begin, first, after) - 1, after)
    fewest = ENDLESS
    for step in steps:
        start = max(begin, calendars.times[step])
        if start >= end:
            break
        stop = min(end, calendars.times[step + 1] if step + 1 < after else end)
        hours = min(24, (stop - 1) // HOUR + 1 - start // HOUR)  # the room repeats each day
        for hour in range(start // HOUR, start // HOUR + hours):
            fewest = min(fewest, calendars.room[24 * place + hour % 24] - calendars.loads[step])
    return max(0, int(fewest))


def has_room(today: Today, place: int, begin: int, length: int, squeezes: bool) -> bool:
    return free_until(today, place, begin, begin + length, squeezes) == begin + length


def enter(today: Today, place: int, begin: int, length: int) -> None:
    _add(today, place, begin, begin + length, 1)


def strike_out(today: Today, place: int, begin: int, length: int) -> None:
    _add(today, place, begin, begin + length, -1)


def _add(today: Today, place: int, begin: int, end: int, trucks: int) -> None:
    calendars = today.calendars
    if begin < end and not calendars.are_closed and _made_space(today, place):
        first = _step_at(today, place, begin)
        for step in range(first, _step_at(today, place, end)):
            calendars.loads[step] += trucks


def _step_at(today: Today, place: int, time: int) -> int:
    """The step that begins at this time. It is inserted if there is none."""
    calendars = today.calendars
    times, loads = calendars.times, calendars.loads
    end = calendars.first[place] + calendars.size[place]
    step = bisect_right(times, time, calendars.first[place], end)
    if times[step - 1] == time:
        return step - 1
    for moved in range(end, step - 1, -1):
        times[moved] = times[moved - 1]
        loads[moved] = loads[moved - 1]
    times[step] = time
    calendars.size[place] += 1
    return step


def _made_space(today: Today, place: int) -> bool:
    """Make space for two more steps, by moving the calendar to the unused end of the arrays."""
    calendars = today.calendars
    size = calendars.size[place]
    if size + 2 <= calendars.capacity[place]:
        return True
    capacity = 2 * size + 8
    first = today.used[CALENDAR_STEPS]
    today.used[CALENDAR_STEPS] += capacity
    if first + capacity > len(calendars.times):
        return False
    for step in range(size):
        calendars.times[first + step] = calendars.times[calendars.first[place] + step]
        calendars.loads[first + step] = calendars.loads[calendars.first[place] + step]
    calendars.first[place] = first
    calendars.capacity[place] = capacity
    return True
