"""The volumes nearest to a start, by entropy, whose sums come close to some targets."""

from functools import lru_cache

import numpy as np
import scipy
from scipy import sparse

from ..arrays import Floats

_MOST_EXPONENT = 60  # keeps a trial step from overflowing
_MOST_STEPS = 300  # a few dozen do, unless the counts contradict each other


def nearest_volumes(
    start: Floats, sums: sparse.csr_array, targets: Floats, slack: Floats
) -> Floats:
    """Minimises Σ (x log(x / start) − x) + Σ (sums @ x − targets)² / (2 slack).

    The solution is x = start · exp(sumsᵀ y), where y minimises the smooth and convex
    Σ x − targets · y + Σ slack y² / 2, which has one variable for each target.
    """
    # In these units each variable has a curvature of about 1, and the objective is about 1.
    size = start.sum()
    unit = np.sqrt(size / (np.maximum(sums.power(2) @ start, targets) + slack))
    scaled = sparse.csr_array(sums.multiply(unit[:, None]))
    across = scaled.T.tocsr()
    shares, wanted, ridge = start / size, targets * unit / size, slack * unit**2 / size

    @lru_cache(maxsize=1)  # one Newton step asks many times at the same point
    def volumes(y: bytes) -> Floats:
        return shares * np.exp((across @ np.frombuffer(y)).clip(max=_MOST_EXPONENT))

    def objective(y: Floats) -> tuple[float, Floats]:
        x = volumes(y.tobytes())
        return x.sum() - wanted @ y + ridge @ y**2 / 2, scaled @ x - wanted + ridge * y

    def curvature(y: Floats, step: Floats) -> Floats:
        return scaled @ (volumes(y.tobytes()) * (across @ step)) + ridge * step

    found = scipy.optimize.minimize(
        objective,
        np.zeros(len(targets)),
        jac=True,
        hessp=curvature,
        method="trust-ncg",
        options={"gtol": 1e-7, "maxiter": _MOST_STEPS},
    )
    return size * volumes(found.x.tobytes())
