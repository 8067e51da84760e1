"""The volumes nearest to a start, by entropy, whose sums come close to some targets."""

import numpy as np
import scipy
from scipy import sparse

from ..arrays import Floats

_MOST_EXPONENT = 60  # keeps a trial step from overflowing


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

    def volumes(y: Floats) -> Floats:
        return shares * np.exp((across @ y).clip(max=_MOST_EXPONENT))

    def objective(y: Floats) -> tuple[float, Floats]:
        x = volumes(y)
        return x.sum() - wanted @ y + ridge @ y**2 / 2, scaled @ x - wanted + ridge * y

    options = {"maxiter": 5000, "ftol": 1e-14, "gtol": 1e-8, "maxcor": 30}
    found = scipy.optimize.minimize(
        objective, np.zeros(len(targets)), jac=True, method="L-BFGS-B", options=options
    )
    return size * volumes(found.x)
