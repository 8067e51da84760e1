"""The layouts next to one, in order of what its measured shortage promises."""

import heapq
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...scenarios import Floats, Ints
from ..problem.objective import Objective
from .loads import refused

_MOST_FILLED = 8  # sites that share what a step leaves of the budget


class Change(NamedTuple):
    site: int
    bays: int


class Steps:
    def __init__(
        self, objective: Objective, shortage: Callable[[Ints], tuple[Floats, Floats]]
    ) -> None:
        """The objective has the budget."""
        self._objective, self._problem, self._shortage = objective, objective.problem, shortage
        self._tried: set[tuple[Change | None, int]] = set()

    def around(self, bays: Ints) -> Iterator[Ints]:
        """Each cut is tried with each way to spend. The less either promises, the later they come.

        A pair that was tried from another layout comes last, as it will hardly do better here.
        """
        unmet, held = self._shortage(bays)
        cuts = [None, *self._cuts(bays, held)]
        turns = [(1 + place / 2, place, 0) for place in range(len(cuts))]
        spending = [self._after(bays, cut, unmet) for cut in cuts]
        tried_before = []
        while turns:
            _, place, done = heapq.heappop(turns)
            if step := next(spending[place], None):
                heapq.heappush(turns, ((1 + place / 2) * (done + 2), place, done + 1))
                if (pair := (cuts[place], step[0])) in self._tried:
                    tried_before.append(step[1])
                else:
                    self._tried.add(pair)
                    yield step[1]
        yield from tried_before

    def _after(self, bays: Ints, cut: Change | None, unmet: Floats) -> Iterator[tuple[int, Ints]]:
        """The layouts that follow from a cut, each with a number for the way that it spends."""
        if cut:
            bays = _with(bays, cut)
            unmet, _ = self._shortage(bays)
        additions = [
            each for each in self._additions(bays, unmet) if not cut or each.site != cut.site
        ]
        for place, addition in enumerate(additions):
            more, number = _with(bays, addition), addition.bays * len(bays) + addition.site
            yield number, self._filled(more, unmet, {addition.site, cut.site if cut else -1})
            if cut and place == 0:
                yield -1, bays
        if cut:
            yield -1, bays

    def _filled(self, bays: Ints, unmet: Floats, changed: set[int]) -> Ints:
        """With what is left spent on more bays at other open sites."""
        if self._objective.budget and self._objective.budget.cost == np.inf:
            return bays
        may_grow = (bays > 0) & self._problem.sized & ~np.isin(np.arange(len(bays)), list(changed))
        for _ in range(_MOST_FILLED if may_grow.any() else 0):
            if (addition := next(self._additions(bays, unmet, may_grow), None)) is None:
                break
            bays, may_grow[addition.site] = _with(bays, addition), False
        return bays

    def _additions(
        self, bays: Ints, unmet: Floats, allowed: np.ndarray | bool = True
    ) -> Iterator[Change]:
        """What the budget affords of all that a site's shortage needs, of half, and of one bay."""
        problem, most = self._problem, self._affordable(bays)
        sites = np.flatnonzero((most > bays) & unmet.any(axis=1) & allowed)
        now, unmet = bays[sites], unmet[sites]
        blocked = (problem.taken[sites] - now[:, None]).clip(
            0
        )  # new bays go to other traffic first
        needed = np.ceil(unmet + 2 * np.sqrt(unmet) + blocked * (unmet > 0)).max(axis=1, initial=1)
        whole = np.minimum(needed, most[sites] - now).astype(np.int64)
        added = np.array([whole, -(-whole // 2), np.ones_like(whole)])
        added = np.where(problem.sized[sites], added, most[sites] - now)
        added = problem.rounded_up(now + added, sites) - now
        gain = (unmet * (1 - refused(unmet, added[:, :, None] - blocked))).sum(axis=2)
        price = self._objective.costs(sites, now + added) - self._objective.costs(sites, now)
        return _in_order(
            sites,
            now + added,
            -gain / self._weight(price, now == 0, now == problem.built[sites], gain),
        )

    def _cuts(self, bays: Ints, held: Floats) -> Iterator[Change]:
        """All that was built at a site, half of it, and one bay."""
        problem = self._problem
        sites = np.flatnonzero(bays > problem.least)
        now, held, taken = bays[sites], held[sites], problem.taken[sites]
        whole = now - problem.least[sites]
        cut = np.where(problem.sized[sites], [whole, -(-whole // 2), np.ones_like(whole)], whole)
        kept = np.maximum(now - cut, np.minimum(problem.smallest[sites], now - 1))
        cut = now - problem.rounded_down(np.where(cut == whole, now - cut, kept), sites)
        room: Floats = (now[:, None] - taken).astype(float)
        loss = (held * (refused(held, room - cut[:, :, None]) - refused(held, room))).sum(axis=2)
        price = self._objective.costs(sites, now) - self._objective.costs(sites, now - cut)
        return _in_order(
            sites, now - cut, loss / self._weight(price, now == cut, cut == whole, loss)
        )

    def _weight(
        self, price: Ints, is_a_site: np.ndarray, is_a_work: np.ndarray, like: Floats
    ) -> Floats:
        """What a change takes of the budget: money where that is limited, and else a site.

        Where works are limited, each takes its equal part of the money too.
        """
        budget = self._objective.budget
        assert budget
        weight = price.astype(float) if budget.cost < np.inf else is_a_site
        if budget.works < np.inf:
            part = budget.cost / max(1, budget.works) if budget.cost < np.inf else 1
            weight = weight + part * is_a_work
        return np.broadcast_to(weight, like.shape).astype(float).clip(0.5)

    def _affordable(self, bays: Ints) -> Ints:
        """By site, the most bays that it can have if no other changes."""
        problem, objective = self._problem, self._objective
        assert objective.budget
        costs, left = (
            objective.costs(slice(None), bays),
            objective.budget.less(objective.used(bays)),
        )
        fixed, each = (prices.astype(float) for prices in objective.prices)
        money = float(left.cost) + costs.astype(float) - fixed
        most = problem.built + np.floor(np.minimum(money / each.clip(1), problem.bays))
        whole = objective.costs(slice(None), problem.bays) - costs <= left.cost
        most = np.where(whole, problem.bays, np.where(problem.sized, most, 0)).astype(np.int64)
        is_allowed = objective.may_grow(bays, left) & (most >= problem.smallest)
        return np.where(is_allowed, np.minimum(most, problem.bays), 0)


def _with(bays: Ints, change: Change) -> Ints:
    changed = bays.copy()
    changed[change.site] = change.bays
    return changed


def _in_order(sites: Ints, bays: Ints, ranks: Floats) -> Iterator[Change]:
    """Each once. `bays` and `ranks` have a row for each size, and a column for each site."""
    order = np.argsort(ranks.ravel(), kind="stable")
    changes = zip(
        np.tile(sites, len(bays))[order].tolist(), bays.ravel()[order].tolist(), strict=True
    )
    return map(Change._make, dict.fromkeys(changes))
