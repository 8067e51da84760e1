"""The schedules that one trip could follow, as a small graph.

Trucks stop only to rest, so the time at which one reaches a site follows from how long it has
rested so far. That, and how far it may drive before a break, is its state. A stay leads from one
state to another, and a schedule is a path of stays, in route order, from START to DONE.

Under a driving-time rule a stay may be a break or a night, and a path never takes longer than its
truck has time for. The last stay holds its bay in full, as any does, though the truck leaves when
its time is up. An earlier one is cut short if that leaves just the time for the breaks that follow.
A trip with breaks and a window has time until that ends, and is served once its buffer is spent.
A stay is still cut short only so that the truck arrives as its window starts.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...scenarios import ENDLESS, NO_RULE, InputError, Ints, Rule
from .limits import FREE, Course, Limits
from .problem import Problem

START, DONE = 0, 1
_GRAPHS_KEPT = 2048  # speed, or memory
_MOST_STAYS_A_TRIP = 200_000  # more take over a second to list, for each kind of trip


class TooManyStays(InputError):
    """They cannot be listed. A schedule may still be found without a list."""


class StayKind(NamedTuple):
    """All that a trip's graph depends on. Places are positions among its route's passes."""

    rests: tuple[int, ...]  # by place; 0 where it does not stop
    access: tuple[int, ...]
    buffer: int
    leeway: int
    route: int  # -1 if no limit can matter, so that many routes share the graph
    limits: Limits


class _State(NamedTuple):
    rested: int  # access included
    delay: int
    limits: Limits
    only_breaks: bool  # a stay was cut short, and the time that is left is for breaks and nights


class Graph(NamedTuple):
    arcs: Ints  # rows of: place, source, target, delay by its beginning, length
    unspent: list[int]  # the buffer left in each state
    legal: list[bool]  # whether a schedule may end in it: no break is still to come
    depth: int  # the most stays on a path


def kind_of(problem: Problem, route: int, buffer: int, leeway: int, limits: Limits) -> StayKind:
    sites = problem.pass_site[problem.passes_of(route)]
    rests, access = (tuple(each[sites].tolist()) for each in (problem.rest, problem.access))
    return StayKind(rests, access, buffer, leeway, -1 if limits == FREE else route, limits)


def make_graph(kind: StayKind, problem: Problem, partial: bool, frugal: bool) -> Graph:
    if kind.route < 0:
        return _graph_with_no_limit(kind, problem.lag, partial)
    course = problem.course(kind.route, np.array(kind.rests) > 0)
    return _graph(_StopFinder(kind, problem.lag, course, problem.rule, frugal), partial)


@lru_cache(maxsize=_GRAPHS_KEPT)
def _graph_with_no_limit(kind: StayKind, lag: int, partial: bool) -> Graph:
    """The cells of a sweep and the unseen days of a run have many of the same."""
    return _graph(_StopFinder(kind, lag, None, NO_RULE, frugal=False), partial)


def _graph(stops: "_StopFinder", partial: bool) -> Graph:
    kind, buffer = stops.kind, stops.kind.buffer
    number = {_State(0, 0, kind.limits, False): START}
    unspent = [buffer, 0]
    legal = [not stops.pause, True]
    arcs = []
    for place, rest in enumerate(kind.rests if buffer or stops.pause else ()):
        for state, source in sorted(number.items(), reverse=True) if rest else ():
            if state.rested + stops.ahead[place] < buffer and not partial:
                break  # from here the buffer can no longer be spent
            for length, then in stops.at(place, state):
                target = DONE if then is None else number.setdefault(then, len(unspent))
                if then is not None and target == len(unspent):
                    unspent.append(max(0, buffer - then.rested))
                    legal.append(stops.arrives(then.limits) and not then.only_breaks)
                arcs.append((place, source, target, state.delay + kind.access[place] // 2, length))
        if len(arcs) > _MOST_STAYS_A_TRIP:
            raise TooManyStays(
                f"One trip could rest in over {_MOST_STAYS_A_TRIP:,} ways. "
                "Round the sites' rest_min and access_min to whole minutes, or use fewer sites."
            )
    # Going backwards, keep the stays after which a path can end, and count the longest path.
    depth = {state: 0 for state, fine in enumerate(legal) if state == DONE or (partial and fine)}
    kept = []
    for arc in reversed(arcs):
        if arc[2] in depth:
            depth[arc[1]] = max(depth.get(arc[1], 0), depth[arc[2]] + 1)
            kept.append(arc)
    return Graph(
        np.array(kept[::-1], dtype=np.int64).reshape(-1, 5), unspent, legal, depth.get(START, 0)
    )


class _StopFinder:
    """The stops that one kind of trip may make. One that needs a break may take any stop as one.

    If `frugal`, only a stop that saves a later one. A trip with breaks and no buffer is one whose
    route cannot take its buffer, so it has time for every stop.
    """

    def __init__(
        self, kind: StayKind, lag: int, course: Course | None, rule: Rule, frugal: bool
    ) -> None:
        self.kind = kind
        self.lag = lag
        self.course = course
        self.frugal = frugal
        self.pause = 0 if self.arrives(kind.limits) else rule.pause
        nights = self.course.least(-1, kind.limits).nights if self.course else 0
        self.night = rule.night if nights else 0
        time = kind.buffer + min(kind.access, default=0) + kind.leeway
        self.time = time if kind.buffer else ENDLESS // 2
        most = (r and max(r, self.pause) + a for r, a in zip(kind.rests, kind.access, strict=True))
        self.ahead = list(accumulate(reversed(list(most)), initial=nights * self.night))[:0:-1]
        self.later = self._totals_after_each_place() if self.pause and kind.buffer else None

    def arrives(self, limits: Limits) -> bool:
        return self.course is None or self.course.arrives(limits)

    def at(self, place: int, state: _State) -> Iterator[tuple[int, _State | None]]:
        """Each length of a stay here, and the state that follows: None if the trip is served."""
        course = self.course
        access = self.kind.access[place]
        most = self.time - state.rested - access  # for the stay
        if most <= 0 or (course and not course.reaches(place, state.limits)):
            return
        for length, cut in self._lengths(place, most, state):
            left = most - self.kind.leeway * cut
            rested = state.rested + length + access
            limits = course.after(place, min(length, left), state.limits) if course else FREE
            if course and not self._is_of_use(course, place, length, cut, state, limits):
                continue
            if self.arrives(limits) and (length >= left if cut else rested >= self.kind.buffer):
                yield length, None
            elif not course or course.least(place, limits).time <= left - length:
                limits = course.rounded(limits, left - length) if course else FREE
                yield length, _State(rested, state.delay + length + access - self.lag, limits, cut)

    def _is_of_use(
        self, course: Course, place: int, length: int, cut: bool, state: _State, limits: Limits
    ) -> bool:
        if (length < self.pause and not self.kind.buffer) or (
            cut and not state.only_breaks and course.arrives(limits)
        ):
            return False
        longer = length > self.kind.rests[place]
        if not longer or not (self.frugal or length == self.night):
            return True
        before = course.least(place - 1, state.limits)
        after = course.least(place, limits)
        return after.nights < before.nights if length == self.night else after.time < before.time

    def _lengths(self, place: int, left: int, state: _State) -> list[tuple[int, bool]]:
        """Each with whether only breaks and nights may follow it."""
        rest = self.kind.rests[place]
        until_window = left - self.kind.leeway
        left = until_window if state.only_breaks else left
        whole = [stay for stay in (self.pause, self.night) if 0 < stay <= left]
        if state.only_breaks:
            return sorted({(stay if stay < left else max(stay, rest), True) for stay in whole})
        if (
            state.limits == FREE
            and state.rested + rest + self.kind.access[place] >= self.kind.buffer > 0
        ):
            return [(rest, False)]
        longest = max(rest, self.pause)
        cuts = (until_window - total for total in self.later[place]) if self.later else ()
        lengths = {cut: True for cut in cuts if 0 < cut < longest}
        return sorted(
            (
                lengths | dict.fromkeys([rest, *(max(rest, s) for s in whole), longest], False)
            ).items()
        )

    def _totals_after_each_place(self) -> list[set[int]]:
        """The times that some breaks and nights at later places can take together."""
        totals: list[set[int]] = [set()]
        for rest, access in zip(self.kind.rests[:0:-1], self.kind.access[:0:-1], strict=True):
            stops = [access + stay for stay in (self.pause, self.night) if stay and rest]
            more = {total + stop for total in (0, *totals[-1]) for stop in stops}
            totals.append(totals[-1] | {total for total in more if total < self.time})
        return totals[::-1]
