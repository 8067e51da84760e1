"""The location set covering model, LSCM: equations 1–3 of Kakimoto and Shimakawa.

(1) Minimise the sum of x[i], here weighted by cost. The paper prints "Maximize".
(2) For each demand j, the sum of x[i] over the sites that cover it is at least 1.
(3) Each x[i] is 0 or 1.

It is the RALM in which every rest and every buffer is 1, and is solved as that.
"""

from collections.abc import Hashable, Iterable, Mapping

from .cover import Cover
from .ralm import ralm


def lscm(
    covers: Mapping[Hashable, Iterable[Hashable]],
    *,
    costs: Mapping[Hashable, float] | None = None,
    solver: str = "cbc",
    time_limit_s: float = 60,
) -> Cover:
    """Solve the location set covering model: the cheapest sites that cover every demand.

    With x_i = 1 for an open site, it minimises Σ cost_i x_i, subject to Σ x_i ≥ 1 over the sites
    that cover each demand.

    Args:
        covers: For each demand, the sites that cover it.
        costs: The cost of each site. By default each costs 1.
        solver: The MIP solver: "cbc", "highs" or "gurobi".
        time_limit_s: Seconds after which the best solution so far is returned.

    Returns:
        The open sites, their cost, and whether that is proven least.

    Raises:
        InputError: Something cannot be covered even with every site open, or the solver is not
            installed.
        NoPlanError: Time ran out before any solution was found.
    """
    return ralm(covers, 1, 1, costs=costs, solver=solver, time_limit_s=time_limit_s)
