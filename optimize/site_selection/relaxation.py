"""A bound on the capture model, and the sites that are worth the MIP's time.

Each layer gets a price between 0 and its hours. A site is then worth the prices of the layers that
it serves, and the best sites for a budget are a knapsack. Any prices give a valid bound. A layer's
price falls while it is served too often, and rises while it is not served.
"""

import numpy as np

from ...scenarios import Floats, Ints
from .budget import Spending
from .capture import CaptureModel

_FIRST_STRIDE, _LAST_STRIDE = 0.2, 0.005  # by which a price moves, as a share of the layer's hours
_MEMORY = 6  # the choices of about the last sixth of the steps are averaged


def relax(model: CaptureModel, spending: Spending, sizes: Ints, steps: int) -> tuple[float, Floats]:
    """The bound on the gain less the prices of the works, and how often each site was chosen.

    `sizes` has a row for each size that a site may have, with its least first.
    """
    sites, hours, stops = model.layers
    by_site = sites.T.tocsr()
    relieved = model.relief.T.tocsr()
    hours = model.factor * hours
    served = model.share_served(sizes)
    shares = spending.objective.budget_shares(sizes)
    besides = model.other_effects(sizes) - spending.prices(sizes)
    besides[(shares > 1 + 1e-9) & ~spending.problem.sized] = -np.inf
    prices = hours / 2
    chosen = np.zeros(len(by_site.indptr) - 1)
    bound = np.inf
    for stride in np.geomspace(_FIRST_STRIDE, _LAST_STRIDE, steps):
        worth = by_site @ prices
        value, size = _knapsack((worth + relieved @ worth) * served + besides, shares)
        bound = min(bound, float((hours - prices) @ stops) + value)
        chosen += _MEMORY / steps * ((size > 0) - chosen)
        lacking = stops - sites @ model.with_relief(served[size, np.arange(len(size))])
        prices = (prices + stride * hours * lacking.clip(-2, 1)).clip(0, hours)
    return float(bound), chosen


def _knapsack(values: Floats, shares: Floats) -> tuple[float, Ints]:
    """A bound on the value within the budget, and each site's size at the budget's shadow price."""
    gains = values - values[0]
    low = 0.0
    high = float((gains / shares.clip(1e-6)).max(initial=0))
    able = np.flatnonzero(gains.max(axis=0) > 0)
    gains = gains[:, able]
    spent = shares[:, able]
    columns = np.arange(len(able))
    for _ in range(12):
        price = (low * high) ** 0.5 if low else high / 16
        is_over = spent[(gains - price * spent).argmax(axis=0), columns].sum() > 1
        low, high = (price, high) if is_over else (low, price)
    net = values - low * shares
    return float(net.max(axis=0).sum() + low), net.argmax(axis=0)
