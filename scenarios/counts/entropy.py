"""The volumes nearest to a start, by entropy, whose sums come close to some targets."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from ..arrays import Floats

_MOST_EXPONENT = 60  # keeps a trial step from overflowing
_MOST_STEPS, _MOST_HALVINGS = 100, 50  # one or two dozen steps do, and few need halving
_MOST_GRADIENTS = 2000  # conjugate ones, for one step; fewer make more steps necessary
_TOLERANCE = 1e-5  # of each equation, as a share of its terms


def nearest_volumes(
    start: Floats, sums: sparse.csr_array, targets: Floats, slack: Floats
) -> Floats | None:
    """Minimises Σ (x log(x / start) − x) + Σ (sums @ x − targets)² / (2 slack).

    The solution is x = start · exp(sumsᵀ y), where y minimises the smooth and convex
    Σ x − targets · y + Σ slack y² / 2, which has one variable for each target. Newton's method
    finds it. Returns None if that does not converge.
    """
    across, squares, sizes = sums.T.tocsr(), sums.power(2), abs(sums)

    def evaluate(y: Floats) -> tuple[float, Floats]:
        x = start * np.exp((across @ y).clip(max=_MOST_EXPONENT))
        return float(x.sum() - targets @ y + slack @ y**2 / 2), x

    y = np.zeros(len(targets))
    value, x = evaluate(y)
    for _ in range(_MOST_STEPS):
        gradient = sums @ x - targets + slack * y
        if (np.abs(gradient) <= _TOLERANCE * (sizes @ x + targets + slack)).all():
            return x
        step = _newton_step(sums, across, x, slack, squares @ x + slack, gradient)
        for _ in range(_MOST_HALVINGS):  # until it falls by enough, by Armijo's rule
            next_value, x = evaluate(y + step)
            if next_value <= value + 1e-4 * gradient @ step + 1e-13 * abs(value):
                break
            step /= 2
        y, value = y + step, next_value
    return None


def _newton_step(
    sums: sparse.csr_array,
    across: sparse.csr_array,
    x: Floats,
    slack: Floats,
    diagonal: Floats,
    gradient: Floats,
) -> Floats:
    """Solves (sums · diag(x) · sumsᵀ + diag(slack)) step = −gradient, roughly."""
    shape = (len(slack),) * 2
    curvature = LinearOperator(
        shape, lambda step: sums @ (x * (across @ step)) + slack * step, dtype=float
    )
    scaling = sparse.diags_array(1 / diagonal)
    return cg(curvature, -gradient, rtol=0.03, maxiter=_MOST_GRADIENTS, M=scaling)[0]
