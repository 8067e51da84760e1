"""A bound on what any sites within a budget can spare, and the sites that are worth the MIP's time.

Each want gets a price for being granted. A site is then worth what its options exceed those
prices by, and the best sites for a budget are a knapsack, here filled with fractions. Any prices
give a valid bound, and subgradient steps lower it.
"""

from dataclasses import replace

import numpy as np

from ...scenarios import Floats, Ints
from ..problem.objective import Budget, Objective
from .savings import Savings
from .sizes import Sizes

_STEPS, _PATIENCE = 250, 8  # more give a lower bound and fewer sites, later
_MEMORY = 0.03  # the weight of the newest choice of sites in their average


def relax(
    savings: Savings, sizes: Sizes, objective: Objective, budget: Budget, effort: float
) -> tuple[float, Floats]:
    """The bound in minutes a day, and how much each site was chosen. `budget` is in cost units."""
    site, weight, gain = _increments(sizes, objective, budget)
    count, first = len(sizes.bays), savings.starts[:-1]
    prices, chosen = savings.minutes[first] / 2, np.zeros(count)
    bound, step, stalled = np.inf, 1.0, 0
    for _ in range(round(_STEPS * effort**0.5)):
        excess = (savings.minutes - prices[savings.want]).clip(0) * savings.scale
        worth = np.bincount(savings.site, excess, count)[site] * gain
        order = np.argsort(-worth / weight, kind="stable")
        part = np.empty(len(order))
        part[order] = ((1 - np.cumsum(weight[order])) / weight[order] + 1).clip(0, 1) * (
            worth[order] > 0
        )
        useful = np.bincount(site, part * gain, count)
        chosen += _MEMORY * (useful - chosen)
        value = float(prices @ savings.most + part @ worth)
        stalled = 0 if value < bound else stalled + 1
        bound, step = min(bound, value), step * (0.7 if stalled and not stalled % _PATIENCE else 1)
        over = (
            np.add.reduceat(useful[savings.site] * savings.scale * (excess > 0), first)
            - savings.most
        )
        move = over * savings.minutes[first] * ((prices > 0) | (over > 0))
        if not move.any():
            break
        prices = (prices + step * 0.03 * bound * move / (move @ over)).clip(0)
    return bound, np.maximum(chosen, 1e-3 * useful)


def _increments(sizes: Sizes, objective: Objective, budget: Budget) -> tuple[Ints, Floats, Floats]:
    """The steps along each site's concave hull: the site, its share of the budget, its use."""
    share = replace(objective, budget=budget).budget_shares(sizes.bays.T).T
    useful = np.where((share > 1 + 1e-9) & ~objective.problem.sized[:, None], 0, sizes.useful)
    opens = (useful / share.clip(1e-12)).argmax(axis=1)  # the level with most use for its cost
    reached = np.arange(share.shape[1]) >= opens[:, None]
    weight = np.diff(share * reached, prepend=0)
    gain = np.diff(np.maximum.accumulate(useful * reached, axis=1), prepend=0)
    site, level = np.nonzero(gain > 0)
    return site, weight[site, level].clip(1e-12), gain[site, level]
