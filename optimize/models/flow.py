"""Bounds from rest as a flow through the day. They list no stays, so a case of any size has them.

At each site a price of 1 is spread over the spans of the day, and each trip takes the schedule that
pays least, as if every site were open and had room. A bay can collect no more than 1, so what the
trips pay is a bound on all bays together. Any prices give a valid bound, and it rises as they move
to the spans that are fullest: at first alike at all sites, and then to each site's own peak.

Spare bays at one site do not help at another. So each site's prices are also given a weight, which
falls where today's bays suffice. The bound is then on the weighted sum of the bays, and so on those
that must be added where they bind.

Time at rest is counted in a unit that divides every stay. A trip that has none is left out.
"""

import math
from typing import NamedTuple

import numpy as np

from ...scenarios import Bools, Floats, Ints, compiled
from ..problem.problem import Problem
from ..solver.deadline import Deadline

# More of each gives a higher bound, later: the spans, the moves of their prices, the trips that
# each move is based on, and the units of buffer that a trip may have.
_SPANS, _MOVES, _SAMPLE, _MOST_UNITS = 96, 50, 10_000, 64
_RATE, _MEMORY = 0.6, 0.5  # of a move, and of the newest load: more is quicker, and overshoots
# One site's load in a sample is noisier than that of all, so its moves are more and smaller.
_OWN_MOVES, _OWN_SAMPLE, _OWN_RATE, _OWN_MEMORY = 100, 30_000, 0.1, 0.05
_WEIGHT_RATE = 0.1  # of a site's weight: more is quicker, and swings


class LeastBays(NamedTuple):
    """In any plan that serves all that can be served, Σ weight · bays is at least `least`."""

    weights: Floats  # by site
    least: float


def least_bays(problem: Problem, deadline: Deadline) -> list[LeastBays]:
    flow = _Flow(problem, problem.possible)
    if not len(flow.trips):
        return []
    for _ in range(_MOVES):
        if deadline.passed():
            return []
        flow.move_prices(math.inf)
    found = [LeastBays(np.ones(len(problem.bays)), math.ceil(flow.paid_by_all(math.inf)))]
    flow.part_sites()
    for _ in range(_OWN_MOVES * (1 + 2 * problem.built.any())):
        if deadline.passed():
            break
        flow.move_own_prices()
    return [*found, LeastBays(flow.mean_prices.sum(axis=1), flow.paid_by_all(math.inf))]


def least_unspent(problem: Problem, trips: Bools, bays: float, deadline: Deadline) -> float:
    """The ticks of these trips' buffers that so many bays in all must leave unspent."""
    flow = _Flow(problem, trips)
    fine = 2 / flow.edges[-1]  # for each of those ticks
    for move in range(_MOVES if len(flow.trips) else 0):
        if deadline.passed():
            return 0
        fine *= (1 + 1 / (3 + move)) ** np.sign(bays - flow.move_prices(fine))
    return max(0, (flow.paid_by_all(fine) - bays) / fine)


class _Flow:
    def __init__(self, problem: Problem, chosen: Bools) -> None:
        self.problem = problem
        self.rng = np.random.default_rng(0)
        breaks = problem.must_break
        # A stay of a trip with breaks may be cut to what is left of its buffer.
        self.unit = int(np.gcd.reduce([*problem.rest, problem.pause, *set(problem.buffer[breaks])]))
        plain = not (problem.access.any() or problem.rule.night or problem.lag)
        fits = (problem.buffer > 0) & (problem.buffer <= _MOST_UNITS * self.unit)
        fits &= problem.leeway == 0  # or its stays could come later than any that are priced
        self.trips = np.flatnonzero(chosen & fits & plain)
        self.depart = problem.depart - problem.depart.min()
        last = (self.depart + problem.drive[problem.route] + problem.buffer)[self.trips]
        self.edges = np.arange(_SPANS + 1) * ((last.max(initial=0) + self.unit) // _SPANS + 1)
        # By row and span. Until they are parted, all sites have the first row.
        self.prices: Floats = np.full((1, _SPANS), 1 / _SPANS)
        self.weights: Floats = np.ones((1, 1))  # by row
        self.load = np.zeros_like(self.prices)
        self.row = np.zeros_like(problem.pass_site)
        self.mean_prices = self.prices.copy()  # of the last moves, which swing around the best

    def paid_by_all(self, fine: float) -> float:
        return self._pay(self.trips, self.mean_prices, fine)[0] * (1 - 1e-9)

    def _pay(self, trips: Ints, prices: Floats, fine: float) -> tuple[float, Floats]:
        """What these trips pay in prices and fines, and the bays that they hold in each span."""
        problem = self.problem
        load = np.zeros(prices.shape)
        paid = _cheapest(
            (
                problem.passes,
                problem.rest[problem.pass_site],
                problem.pass_at,
                self.row,
                problem.drive,
            ),
            (problem.route[trips], self.depart[trips], problem.buffer[trips], problem.reach[trips]),
            (self.unit, problem.pause, problem.stretch),
            (np.pad(prices.cumsum(axis=1), ((0, 0), (1, 0))), int(self.edges[1]), fine),
            load,
        )
        return paid, load / self.edges[1]

    def move_prices(self, fine: float) -> float:
        """Towards the spans that a sample of the trips fills most. Returns the bays paid for."""
        load = self._sampled_load(_SAMPLE, fine)
        bays = float(self._collected(load).sum())
        self.load += _MEMORY * (load - self.load)
        fullness = self.load / (self._collected(self.load) + 1e-12)
        self._raise(_RATE * fullness.clip(0, 2), _MEMORY / 5)
        return bays

    def part_sites(self) -> None:
        """Give each site prices of its own, none of them so low that it cannot recover."""
        self.row, sites = self.problem.pass_site, len(self.problem.bays)
        self.prices = np.tile(0.95 * self.mean_prices + 0.05 / _SPANS, (sites, 1))
        self.weights = np.ones((sites, 1))
        self.mean_prices, self.load = self.prices.copy(), self._sampled_load(_OWN_SAMPLE, math.inf)

    def move_own_prices(self) -> None:
        load = self._sampled_load(_OWN_SAMPLE, math.inf)
        self.load += _OWN_MEMORY * (load - self.load)
        built = self.problem.built[:, None]
        excess = (self._collected(load) - built) / (built + 1)
        self.weights = (self.weights * np.exp(_WEIGHT_RATE * excess.clip(-1, 1))).clip(1e-3, 1)
        self._raise(_OWN_RATE * (load / (self._collected(self.load) + 1)).clip(0, 4), _OWN_MEMORY)

    def _sampled_load(self, size: int, fine: float) -> Floats:
        sample = self.rng.choice(self.trips, min(size, len(self.trips)), replace=False)
        return (
            self._pay(np.sort(sample), self.weights * self.prices, fine)[1]
            * len(self.trips)
            / len(sample)
        )

    def _collected(self, load: Floats) -> Floats:
        return (load * self.prices).sum(axis=1, keepdims=True)

    def _raise(self, powers: Floats, memory: float) -> None:
        self.prices *= np.exp(powers)
        self.prices /= self.prices.sum(axis=1, keepdims=True)
        self.mean_prices += memory * (self.weights * self.prices - self.mean_prices)


@compiled
def _cheapest(
    roads: tuple[Ints, Ints, Ints, Ints, Ints],
    trips: tuple[Ints, Ints, Ints, Ints],
    rule: tuple[int, int, int],
    prices: tuple[Floats, int, float],
    load: Floats,
) -> float:
    """What the trips pay on their cheapest schedules, whose stays are added to the load."""
    passes, rests, pass_at, rows, drive = roads
    route, depart, buffer, reach = trips
    _, span, fine = prices
    unit = rule[0]
    total = 0.0
    for trip in range(len(route)):
        own = slice(passes[route[trip]], passes[route[trip] + 1])
        end = drive[route[trip]]
        # How far it may drive from its start, and after a break at each place.
        limits = np.append(reach[trip], pass_at[own][: (end > reach[trip]) * len(rests)] + rule[2])
        units = -(-buffer[trip] // unit)
        paid, via, stays = _sweep(
            rests[own], pass_at[own], rows[own], limits, depart[trip], units, rule, prices
        )
        best = fine * buffer[trip]
        stay = -1
        for since in np.flatnonzero(limits >= end):
            for rested in range(1, units + 1):
                left = buffer[trip] - rested * unit
                price = paid[since, rested] + (fine * left if left > 0 else 0)
                if price < best:
                    best = price
                    stay = via[since, rested]
        total += best if best < np.inf else 0
        while stay >= 0:
            stay, row, begin, leave = stays[stay]
            for at in range(begin // span, (leave - 1) // span + 1):
                load[row, at] += min(leave, (at + 1) * span) - max(begin, at * span)
    return total


@compiled
def _sweep(
    rests: Ints,
    pass_at: Ints,
    rows: Ints,
    limits: Ints,
    depart: int,
    units: int,
    rule: tuple[int, int, int],
    prices: tuple[Floats, int, float],
) -> tuple[Floats, Ints, list[tuple[int, int, int, int]]]:
    """One trip's least price and last stay, by the place of its last break and the units rested.

    Each stay is listed with the one before it, its row of prices, its beginning and its end.
    """
    unit, pause, _ = rule
    paid = np.full((len(limits), units + 1), np.inf)
    via = np.full((len(limits), units + 1), -1)
    paid[0, 0] = 0
    breaks = len(limits) > 1
    stays = [(-1, 0, 0, 0)]
    for place, at in enumerate(pass_at):
        row = rows[place]
        longest = (max(rests[place], pause) if breaks else rests[place]) // unit
        for before in range(units - 1, -1, -1):
            begin = depart + at + before * unit
            most = min(longest, units - before)
            for length in range(1 if breaks else most, most + 1):
                leave = begin + length * unit
                price = _price_until(leave, row, prices) - _price_until(begin, row, prices)
                for since in range(min(place + 1, len(limits))):
                    state = (
                        place + 1 if breaks and length * unit >= pause else since,
                        before + length,
                    )
                    if at <= limits[since] and paid[since, before] + price < paid[state]:
                        paid[state] = paid[since, before] + price
                        via[state] = len(stays)
                        stays.append((via[since, before], row, begin, leave))
    return paid, via, stays


@compiled
def _price_until(time: int, row: int, prices: tuple[Floats, int, float]) -> float:
    until, span, _ = prices
    at = time // span
    return until[row, at] + (until[row, at + 1] - until[row, at]) * (time / span - at)
