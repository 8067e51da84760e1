"""A lower bound for cases in which the bays bind everywhere, where cuts and core come too slowly.

It approaches the LP bound of the compact model, which CBC takes many minutes to reach. The rows
that tie stays to open sites and to bays get prices. Each trip then takes its cheapest path on its
own, and a site takes the size that its prices pay for. The volume algorithm (Barahona and Anbil)
moves the prices, and any prices give a valid bound: on the cost, or under a budget on the losses.
"""

import numpy as np

from ...scenarios import Floats, Ints, compiled
from ..problem.objective import Objective
from ..problem.schedules import DONE, START
from ..problem.slots import find_slots
from ..problem.stays import AllStays
from ..solver.deadline import Deadline

_MEMORY = 0.015  # the newest subgradient's weight in the direction: more turns sooner, and zigzags
_MOST_STEPS, _SHORTEST_STEP = 4000, 1e-4  # where it stops; going on gains little bound for its time
_CLOSE_ENOUGH = 0.99  # of the plan's value: a gap that no decision turns on
_PATIENCE = 50  # steps without gain before the step is shortened: a higher bound, or a quicker one


class Lagrangian:
    def __init__(self, stays: AllStays, objective: Objective) -> None:
        if not isinstance(stays, AllStays) or (objective.budget and not stays.partial):
            raise TypeError("A bound on thinned stays does not hold for the whole problem.")
        problem, self.stays = stays.problem, stays
        # Leaving out the stays of a slot's twin only weakens the bound.
        self.slots = slots = find_slots(problem, stays.site, stays.begin, stays.length)._replace(
            twin=None
        )
        new_visit = stays.new_visit
        self.visit = np.cumsum(new_visit) - 1
        # A row for each visit of a trip to a site, then one for each slot. Each is at most the room
        # at the site's size. What that is worth is convex in the bays, so three sizes are enough.
        sizes = np.array([problem.least, problem.smallest, problem.bays])
        visited = stays.site[new_visit]
        self.site = np.append(visited, slots.site)
        self.room = np.hstack(
            [sizes[:, visited] > 0, (sizes[:, slots.site] - slots.taken).clip(0)]
        ).astype(float)
        self.budget = objective.budget
        self.ending = _ending(stays, objective)
        self.cost = (
            objective.budget_shares(sizes)
            if self.budget
            else objective.costs(slice(None), sizes).astype(float)
        )
        self.prices = np.zeros(len(self.site))
        self.step = 0.1
        self.bound, self.direction = self._evaluate(self.prices)

    def ascend(self, target: float, deadline: Deadline) -> float:
        """Raise the bound towards the value of a known plan, and return it."""
        stalled = 0
        scale = 1 / self.room[-1].clip(1) ** 2
        for _ in range(_MOST_STEPS):
            move = np.where((self.prices > 0) | (self.direction > 0), self.direction, 0) * scale
            size = float((move * self.direction).sum())
            if (
                deadline.passed()
                or size == 0
                or self.step < _SHORTEST_STEP
                or self.bound > min(target - 1, _CLOSE_ENOUGH * target)
            ):
                break
            prices = (self.prices + self.step * (target - self.bound) / size * move).clip(0)
            bound, excess = self._evaluate(prices)
            self.direction += _MEMORY * (excess - self.direction)
            stalled += 1
            if bound > self.bound:
                self.step = min(2, self.step * (1.1 if (excess * move).sum() > 0 else 1))
                self.prices = prices
                self.bound = bound
                stalled = 0
            elif stalled == _PATIENCE:
                self.step = 0.7 * self.step
                stalled = 0
        return self.bound

    def _evaluate(self, prices: Floats) -> tuple[float, Floats]:
        """The bound at these prices, and by how much each row is then exceeded."""
        stays = self.stays
        slots = self.slots
        visits = self.visit[-1] + 1
        held = np.append(0, np.cumsum(prices[visits:]))
        price = prices[self.visit] + held[slots.last] - held[slots.first]
        graph = stays.starts, stays.states, stays.source, stays.target
        chosen, paid = _cheapest_paths(*graph, price, self.ending)
        load = slots._replace(first=slots.first[chosen], last=slots.last[chosen]).load
        used = np.append(np.bincount(self.visit[chosen], minlength=visits), load)
        worth = np.array(
            [np.bincount(self.site, prices * room, self.cost.shape[1]) for room in self.room]
        )
        rate = _rate_of_budget(worth, self.cost) if self.budget else 1
        net = rate * self.cost - worth
        size = net.argmin(axis=0)
        # Large prices cancel, and their rounding must not lift the bound.
        rounding = 1e-9 * (1 + worth[-1].sum() + paid + np.abs(net.min(axis=0)).sum())
        bound = paid + net.min(axis=0).sum() - rate * bool(self.budget) - rounding
        return float(bound), used - self.room[size[self.site], np.arange(len(used))]


def _ending(stays: AllStays, objective: Objective) -> Floats:
    """By state, what is lost by getting no further. Without a budget, no trip that counts may."""
    first = stays.states[:-1]
    ending = np.full(len(stays.unspent), np.inf)
    if objective.budget:
        may_end = stays.legal.copy()
        may_end[first + START] = True
        ending[may_end] = objective.losses(stays.unspent, np.zeros_like(may_end))[may_end]
    ending[first + DONE] = ending[(first + START)[~objective.counted]] = 0
    return ending


@compiled
def _rate_of_budget(worth: Floats, share: Floats) -> float:
    """The least price of the whole budget at which the sites' best sizes keep to it."""
    low = 0.0
    high = 1 + 2 * worth.sum()
    for _ in range(40):
        rate = (low + high) / 2
        used = 0.0
        for site in range(worth.shape[1]):
            best = 0
            for size in range(1, len(worth)):
                if worth[size, site] - worth[best, site] > rate * (
                    share[size, site] - share[best, site]
                ):
                    best = size
            used += share[best, site]
        low, high = (rate, high) if used > 1 else (low, rate)
    return high


@compiled
def _cheapest_paths(
    starts: Ints, states: Ints, source: Ints, target: Ints, price: Floats, ending: Floats
) -> tuple[Ints, float]:
    distance = np.full(states[-1], np.inf)
    via = np.full(states[-1], -1)
    before = np.empty(len(price), np.int64)
    chosen = np.empty(len(price), np.int64)
    count = 0
    paid = 0.0
    for trip in range(len(starts) - 1):
        first = states[trip]
        distance[first + START] = 0
        for stay in range(starts[trip], starts[trip + 1]):
            here, there = first + source[stay], first + target[stay]
            if distance[here] + price[stay] < distance[there]:
                distance[there], via[there], before[stay] = (
                    distance[here] + price[stay],
                    stay,
                    via[here],
                )
        end = first
        for state in range(first, states[trip + 1]):
            if distance[state] + ending[state] < distance[end] + ending[end]:
                end = state
        stay = via[end]
        paid += distance[end] + ending[end] if ending[end] < np.inf else 0
        while stay >= 0:
            chosen[count], count, stay = stay, count + 1, before[stay]
    return chosen[:count], paid
