"""Each trip's stops and the bays that they hold, laid out for numba as the search's board is."""

import math
from typing import NamedTuple

import numpy as np

from ...scenarios import ENDLESS, HOUR, TICKS_PER_MIN, Ints, offsets
from ..problem.problem import Problem
from ..search.board import NONE, Records, grid_for, records

_DAY = 24 * HOUR
_MOST_CELLS = 30_000_000  # of all sites: more widen the stays less, and take more memory
_COARSER_CELLS = [minutes * TICKS_PER_MIN for minutes in (1, 2, 5, 15, 60)]
_MOST_STATES = 20_000  # of one search: more find a rare path, and take longer to give up
_BUCKETS = 1021  # a prime, as the times that are hashed are mostly whole minutes


class Ledger(NamedTuple):
    terms: Records  # one record: the rule, the timing and the counters
    sites: Records
    passes: Records
    trips: Records
    stops: Records  # those of a trip start at its `path`
    saved: Records  # the stops that each trip had when it was last lifted
    # The bays held at each site in each cell of time, other traffic's included. A stay holds every
    # cell that it touches. The cells span whole days, and then start again.
    load: Ints
    # Scratch space of the search for one trip.
    places: Records  # the open sites on its route
    states: Records
    buckets: Ints  # a hash table of the states, each bucket a linked list


def lay_out(problem: Problem) -> Ledger:
    """A ledger with every site closed and no trip scheduled."""
    cell, cells = _cells(problem)
    paths = offsets(_most_stops(problem))
    stops = _numbers(paths[-1], site=0, begin=0, length=0)
    return Ledger(
        terms=_numbers(
            1,
            **problem.rule._asdict(),
            lag=problem.lag,
            cell=cell,
            least_access=problem.access.min(initial=ENDLESS),
            most_access=problem.access.max(initial=0),
            # Any breaks and nights, with their access, take a multiple of this.
            grain=math.gcd(problem.pause, problem.rule.night, *problem.access.tolist()),
            proving=0,  # whether a search must try every path
            places=0,
            states=0,
            work=0,  # stays looked at: a clock that reads the same on every machine
        ),
        sites=_numbers(len(problem.bays), bays=0, rest=problem.rest, access=problem.access),
        passes=_numbers(len(problem.pass_site), site=problem.pass_site, at=problem.pass_at),
        trips=_trips(problem, paths),
        stops=stops,
        saved=stops.copy(),
        load=np.take(problem.taken.astype(np.int32), np.arange(cells) * cell // HOUR % 24, axis=1),
        places=_numbers(
            np.diff(problem.passes).max(initial=0),
            site=0,
            at=0,
            ahead=0,  # the most time that stops by day can take, from here on
        ),
        states=_states(),
        buckets=np.full(_BUCKETS, NONE),
    )


def _numbers(size: int, **fields: object) -> Records:
    return records(size, **{name: ("i8", values) for name, values in fields.items()})


def _trips(problem: Problem, paths: Ints) -> Records:
    route, buffer = problem.route, problem.buffer
    return _numbers(
        problem.trips,
        first=problem.passes[route],
        last=problem.passes[route + 1],
        end=problem.drive[route],
        depart=problem.depart,
        buffer=buffer,
        # A trip with breaks and no buffer is one whose route cannot take its buffer.
        time=np.where(buffer > 0, problem.most_time, ENDLESS // 2),
        leeway=problem.leeway * (buffer > 0),  # of that time, which no path with a cut stay uses
        reach=problem.limits[:, 0],
        day=problem.limits[:, 1],
        duty=problem.limits[:, 2],
        must_break=problem.must_break,
        nights=problem.forced[1],
        path=paths[:-1],
        stops=0,
        rested=0,  # access included
        saved_stops=0,
        gave_up=0,  # its last search ended before it had tried every path
    )


def _states() -> Records:
    """A state is a truck as it leaves a stop, with the stays that it has yet to try from there."""
    return _numbers(
        _MOST_STATES,
        place=0,
        begin=0,
        length=0,
        before=0,  # the state from which it made this stop
        stops=0,
        rested=0,
        nights=0,  # that it may still take
        only_breaks=0,  # a stay was cut short, and the time that is left is for breaks and nights
        reach=0,  # the points of the route at which its three limits run out
        day=0,
        duty=0,
        owed=0,  # a lower bound on the time for the breaks and nights to come
        next_place=0,
        next_option=0,
        bucket=0,
        next_in_bucket=0,
    )


def _most_stops(problem: Problem) -> Ints:
    """By trip. Its last stop may outlast its time, and one other may be cut short."""
    places = np.diff(problem.passes)[problem.route]
    shortest = max(1, min(problem.rest.min(initial=ENDLESS), problem.pause or ENDLESS))
    by_time = problem.most_time // shortest + 2
    return np.where(problem.buffer > 0, np.minimum(places, by_time), places) * problem.needy


def _cells(problem: Problem) -> tuple[int, int]:
    """The length of a cell, and how many a site has. Too few waste bays, and never overfill one."""
    span = problem.period or _span(problem)
    most = _MOST_CELLS // max(1, len(problem.bays))
    finest = max(1000, grid_for(int(np.median(problem.rest)) if len(problem.rest) else HOUR))
    cell = next((cell for cell in (finest, *_COARSER_CELLS) if span // cell <= most), HOUR)
    days = max(1, min(span, most * cell) // _DAY)
    return cell, days * _DAY // cell


def _span(problem: Problem) -> int:
    """Whole days that hold every stay."""
    allowed = problem.buffer + problem.leeway
    standing = np.where(problem.buffer > 0, allowed, problem.on_offer * problem.must_break)
    last = (problem.depart + problem.drive[problem.route] + standing).max(initial=0)
    overrun = max(problem.spends.max(initial=0), problem.pause) + problem.lag
    return (int(last + overrun - problem.depart.min(initial=last)) // _DAY + 1) * _DAY
