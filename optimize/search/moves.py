"""The inner loops of the search, compiled with numba.

A trip is rescheduled by a shortest path over its stays that still have a bay. One that stays
short pushes another out, which is rescheduled in turn: an ejection chain. Every change is
logged, so that a site can be opened or closed on trial.
"""

from functools import partial
from typing import Any

import numpy as np

from ...scenarios import Floats, Ints, compiled
from ..problem.schedules import DONE, START
from .board import NONE, Board

# Nothing here allocates. Without reference counting it compiles and runs several times faster.
_entry = partial(compiled, allocates=False)
# A number of another type, or a constant, would have its callee compiled a second time.
_wide: Any = np.int64


def _below(board: Board, limit: int) -> int:
    """A random whole number, by the Lehmer generator."""
    counters = board.counters[0]
    counters.random = counters.random * 48271 % 2147483647
    return counters.random % limit


def _occupy(board: Board, number: int, change: int) -> float:
    """Put a trip's path on the board, or take it off with -1. Returns the change in cost."""
    trip = board.trips[number]
    steps = board.steps
    slots = board.slots
    crowding = 0.0
    price = trip.price
    end = START
    for step in range(trip.path, trip.path + trip.length):
        stay = board.stays[steps[step].stay]
        price, end = stay.price, stay.target
        for at in range(stay.first, stay.last):
            slots[at].load += change
            if slots[at].twin != NONE:
                slots[slots[at].twin].load += change
                slots[slots[at].twin].of_twin += change
        for at in range(stay.near_first, stay.near_last):
            others = slots[at].near + min(change, 0)
            crowding += np.float64(slots[at].crowding) * others * others
            slots[at].near += change
        earlier = slots[stay.first].step
        if change > 0:
            steps[step].next, slots[stay.first].step = earlier, step
        elif earlier == step:
            slots[stay.first].step = steps[step].next
        else:
            while steps[earlier].next != step:
                earlier = steps[earlier].next
            steps[earlier].next = steps[step].next
    trip.short = trip.required and end != DONE
    trip.paid = price + crowding
    board.counters[0].cost += change * (price + crowding)
    return change * (price + crowding + trip.weight * board.ending[trip.state + end])


def _lift(board: Board, number: int) -> float:
    """Take a trip off the board, and log its path."""
    trip = board.trips[number]
    counters = board.counters[0]
    for step in range(trip.length):
        board.log[counters.logged + step] = board.steps[trip.path + step].stay
    counters.logged += trip.length + 2
    board.log[counters.logged - 2] = trip.length
    board.log[counters.logged - 1] = number
    return _occupy(board, number, -1)


def _undo(board: Board, logged: int) -> None:
    """Go back to when the log was this long."""
    counters = board.counters[0]
    while counters.logged > logged:
        number = _wide(board.log[counters.logged - 1])
        trip = board.trips[number]
        _occupy(board, number, -1)
        trip.length = board.log[counters.logged - 2]
        counters.logged -= trip.length + 2
        for step in range(trip.length):
            board.steps[trip.path + step].stay = board.log[counters.logged + step]
        _occupy(board, number, 1)


def _is_free(board: Board, option: int) -> bool:
    """Whether a stay has a bay throughout."""
    stay = board.stays[option]
    bays = board.sites[stay.site].bays
    for at in range(stay.first, stay.last):
        if board.slots[at].load + board.slots[at].taken >= bays:
            return False
    return bays > 0


def _crowding(board: Board, option: int) -> float:
    """What a stay would pay for the others near it."""
    stay = board.stays[option]
    charge = 0.0
    for at in range(stay.near_first, stay.near_last):
        slot = board.slots[at]
        charge += np.float64(slot.crowding) * slot.near * slot.near
    return charge


def _settle(board: Board, number: int) -> float:
    """Put a lifted trip back on its cheapest path through free bays.

    The stays that finish a path come last, and from the route's end, where prices are lowest. So
    most are ruled out before their slots are read.
    """
    trip = board.trips[number]
    labels = board.labels
    for state in range(trip.states):
        labels[state].distance = np.inf
        labels[state].via = NONE
    labels[START].distance = 0
    salt = _below(board, 1 << 30)
    best = trip.price + trip.weight * board.ending[trip.state + START]
    last = NONE
    count = trip.stop - trip.start
    finishing = 0
    for turn in range(2 * count):
        if turn < count:
            option = turn
        elif finishing:
            finishing -= 1
            option = labels[finishing].waiting
        else:
            break
        stay = board.stays[trip.start + option]
        if board.sites[stay.site].bays == 0:
            continue
        if turn < count:
            labels[option].before = labels[stay.source].via
            # Ties are broken at random. Always taking the first leaves gaps that nobody can use.
            tie = ((option + 1) * salt >> 12 & 1023) * 1e-10
            labels[option].reached = labels[stay.source].distance + tie
            if stay.target == DONE:
                labels[finishing].waiting = option
                finishing += 1
                continue
        total = labels[option].reached
        to_end = stay.price + trip.weight * board.ending[trip.state + stay.target]
        leads_on = stay.target != DONE and total < labels[stay.target].distance
        if (leads_on or total + to_end < best) and _is_free(board, trip.start + option):
            total += _crowding(board, trip.start + option)
            if total < labels[stay.target].distance:
                labels[stay.target].distance = total
                labels[stay.target].via = option
            if total + to_end < best:
                best = total + to_end
                last = option
    board.counters[0].work += count + 50

    trip.length = 0
    option = last
    while option != NONE:
        trip.length = trip.length + 1
        option = labels[option].before
    for step in range(trip.length - 1, -1, -1):
        board.steps[trip.path + step].stay = trip.start + last
        last = labels[last].before
    return _occupy(board, number, 1)


def _occupant(board: Board, slot: int) -> int:
    """A random one of the trips that hold a bay in a slot."""
    skip = _below(board, _wide(board.slots[slot].load))
    own = board.slots[slot].load - board.slots[slot].of_twin
    if skip >= own:
        skip = skip - own
        slot = board.slots[slot].twin + 0
    first = slot
    while True:
        step = board.slots[first].step
        while step != NONE:
            if board.stays[board.steps[step].stay].last > slot:
                if skip == 0:
                    return int(board.steps[step].trip)
                skip -= 1
            step = board.steps[step].next
        first -= 1


def _full_slot(board: Board, number: int) -> int:
    """A random full slot of an open site that keeps a trip from one of its stays."""
    trip = board.trips[number]
    seen = 0
    found = NONE
    for option in range(trip.start, trip.stop):
        stay = board.stays[option]
        bays = board.sites[stay.site].bays
        if bays:
            for slot in range(_wide(stay.first), stay.last):
                if board.slots[slot].load >= bays - board.slots[slot].taken > 0:
                    seen += 1
                    if _below(board, seen) == 0:
                        found = slot
    board.counters[0].work += trip.stop - trip.start
    return found


def _reschedule(board: Board, number: int, pushes: int) -> float:
    """Reschedule a trip, with a chain of at most so many pushes, cut where it did best."""
    counters = board.counters[0]
    change = _lift(board, number) + _settle(board, number)
    best = change
    logged = counters.logged
    for _ in range(pushes):
        # The other half of the log is kept for the trips that have no choice but to move.
        if not board.trips[number].short or 2 * counters.logged > len(board.log):
            break
        slot = _full_slot(board, number)
        if slot == NONE:
            break
        other = _occupant(board, slot)
        if other != number:
            change += _lift(board, number) + _lift(board, other)
            change += _settle(board, number) + _settle(board, other)
            if change <= best:
                best = change
                logged = counters.logged
            if board.trips[other].short:
                number = other
    _undo(board, logged)
    return best


def _may_gain(board: Board, at: int) -> bool:
    """Whether a visit has a free stay that is cheaper than its trip's path was when it took it."""
    visit = board.visits[at]
    paid = board.trips[visit.trip].paid
    for option in range(_wide(visit.start), visit.stop):
        stay = board.stays[option]
        price = stay.price if stay.target == DONE else 0
        if price < paid and _is_free(board, option) and price + _crowding(board, option) < paid:
            return True
    return False


@_entry
def reschedule(board: Board, trips: Ints, pushes: int) -> None:
    """Reschedule each trip in turn, unless it would be worse off."""
    for number in trips:
        board.counters[0].logged = 0
        if _reschedule(board, number, pushes) > 0:
            _undo(board, _wide(0))


@_entry
def place(board: Board) -> None:
    """Put every trip's path on an empty board."""
    for number in range(len(board.trips)):
        _occupy(board, number, 1)


@_entry
def add_gains(board: Board, trips: Ints, gains: Floats) -> None:
    """Add to each site what these trips would gain if they could end their rests there."""
    for number in trips:
        board.counters[0].logged = 0
        paid = -_lift(board, number)
        trip = board.trips[number]
        _occupy(board, number, 1)
        for option in range(trip.start, trip.stop):
            gains[board.stays[option].site] += max(0.0, paid - board.stays[option].price)
        board.counters[0].work += trip.stop - trip.start + 50


@_entry
def add_losses(board: Board, losses: Floats) -> None:
    """Add to each site what its trucks would lose if it closed, were every other bay free."""
    for number in range(len(board.trips)):
        trip = board.trips[number]
        if trip.length == 0 or trip.short:
            continue
        own = board.stays[board.steps[trip.path + trip.length - 1].stay].site
        best = trip.price + trip.weight * board.ending[trip.state + START]
        for option in range(trip.stop - 1, trip.start - 1, -1):
            stay = board.stays[option]
            if stay.site != own and board.sites[stay.site].bays:
                best = min(best, stay.price)
                if best <= trip.paid:
                    break
        losses[own] += max(0.0, best - trip.paid)
        board.counters[0].work += 10


@_entry
def resize(
    board: Board, sites: Ints, bays: Ints, scales: Floats, pushes: int, keep_below: float
) -> tuple[int, float]:
    """Try each change of a site's bays, and undo it unless its value is below `keep_below`.

    The value is the change in cost times the scale. Returns the first with the least, and that.
    """
    choice = NONE
    least = np.inf
    for trial in range(len(sites)):
        site = board.sites[sites[trial]]
        before = site.bays
        site.bays = bays[trial]
        board.counters[0].logged, change = 0, 0.0
        if site.bays > before:
            board.counters[0].work += site.stop - site.start
            for at in range(site.start, site.stop):
                number = _wide(board.visits[at].trip)
                if board.trips[number].short or _may_gain(board, at):
                    change += _reschedule(board, number, pushes)
        else:
            hopeless = least if keep_below == -np.inf else keep_below
            board.counters[0].work += site.last - site.first
            for slot in range(site.first, site.last):
                room = max(0, site.bays - board.slots[slot].taken)
                while board.slots[slot].load > room and change * scales[trial] < hopeless:
                    change += _reschedule(board, _occupant(board, slot), pushes)
        value = change * scales[trial]
        if value < least:
            choice = trial
            least = value
        if value >= keep_below:
            _undo(board, _wide(0))
            site.bays = before
    return choice, least
