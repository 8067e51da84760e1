"""The volumes nearest to a start, by entropy, whose sums come close to some targets."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from ..arrays import Floats

# Newton's method crawls where targets contradict each other, unless it starts near the solution.
# So it first solves looser problems roughly, with the slack multiplied by each of these.
_LOOSENINGS = 3.0 ** np.arange(6, 0, -1)
_ROUGHLY, _TOLERANCE = 1e-2, 1e-5  # of each equation, as a share of its terms
_MOST_STEPS, _MOST_HALVINGS = 200, 50  # a dozen steps usually do, and few need halving
_MOST_GRADIENTS = 300  # conjugate ones, for one step; fewer make more steps necessary
_MOST_EXPONENT = 60  # keeps a trial step from overflowing


def nearest_volumes(
    start: Floats, sums: sparse.csr_array, targets: Floats, slack: Floats
) -> Floats | None:
    """Minimises Σ (x log(x / start) − x) + Σ (sums @ x − targets)² / (2 slack).

    Returns None if that does not converge.
    """
    dual = _Dual(start, sums, targets)
    for loosening in _LOOSENINGS:
        dual.descend(loosening * slack, _ROUGHLY)
    return dual.volumes(dual.y) if dual.descend(slack, _TOLERANCE) else None


class _Dual:
    """The solution is x = start · exp(sumsᵀ y), with one variable in y for each target.

    That y minimises the smooth and convex Σ x − targets · y + Σ slack y² / 2.
    """

    def __init__(self, start: Floats, sums: sparse.csr_array, targets: Floats) -> None:
        self.start = start
        self.sums = sums
        self.targets = targets
        self.across = sums.T.tocsr()
        self.squares = sums.power(2)
        self.sizes = abs(sums)
        self.y: Floats = np.zeros(len(targets))

    def volumes(self, y: Floats) -> Floats:
        return self.start * np.exp((self.across @ y).clip(max=_MOST_EXPONENT))

    def descend(self, slack: Floats, tolerance: float) -> bool:
        """Take Newton steps from the present y. Returns whether they have converged."""
        for _ in range(_MOST_STEPS):
            x = self.volumes(self.y)
            gradient = self.sums @ x - self.targets + slack * self.y
            if (np.abs(gradient) <= tolerance * (self.sizes @ x + abs(self.targets) + slack)).all():
                return True
            self.y = self.y + self._damped(self._newton_step(x, slack, gradient), slack, gradient)
        return False

    def _newton_step(self, x: Floats, slack: Floats, gradient: Floats) -> Floats:
        """Solves (sums · diag(x) · sumsᵀ + diag(slack)) step = −gradient, roughly."""

        def curved(step: Floats) -> Floats:
            return self.sums @ (x * (self.across @ step)) + slack * step

        curvature = LinearOperator((len(slack),) * 2, curved, dtype=float)
        scaling = sparse.diags_array(1 / (self.squares @ x + slack))
        return cg(curvature, -gradient, rtol=0.1, maxiter=_MOST_GRADIENTS, M=scaling)[0]

    def _damped(self, step: Floats, slack: Floats, gradient: Floats) -> Floats:
        """The step, halved until the objective falls by enough. That is Armijo's rule."""

        def objective(y: Floats) -> float:
            return float(self.volumes(y).sum() - self.targets @ y + slack @ y**2 / 2)

        now = objective(self.y)
        rounding = 1e-13 * abs(now)
        for _ in range(_MOST_HALVINGS):
            if objective(self.y + step) <= now + 1e-4 * gradient @ step + rounding:
                break
            step = step / 2
        return step
