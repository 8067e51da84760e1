"""The sizes that each site could have, and how useful each would be."""

from typing import NamedTuple

import numpy as np

from ...scenarios import Floats, Ints
from ..problem.problem import Problem
from .loads import refused

_LEVELS = 14  # more follow Erlang's curve closer, and give the MIP more rows


class Sizes(NamedTuple):
    """By site and level. Between two levels, usefulness is taken to be linear."""

    bays: Ints
    useful: Floats


def usefulness(load: Floats, taken: Floats, today: Ints, bays: Ints) -> Floats:
    """The share of today's refusals that so many bays would end. A closed site refuses all."""
    return (1 - refused(load, bays - taken) / refused(load, today - taken).clip(1e-9)).clip(0) * (
        bays > today
    )


def sizes_of(problem: Problem, load: Floats, taken: Floats) -> Sizes:
    """From the least that is of any use, to the most that the load could fill."""
    today = problem.least
    first = np.where(problem.sized, np.maximum(today, (today == 0) + np.floor(taken)), problem.bays)
    first = np.minimum(problem.rounded_up(first.astype(np.int64)), problem.bays)
    last = np.clip(np.ceil(load + 5 * np.sqrt(load) + taken + 2), first, problem.bays)
    shares = np.linspace(0, 1, _LEVELS) ** 1.5
    more = np.maximum(np.rint(np.outer(last - first, shares)), np.arange(_LEVELS))
    bays = np.minimum(first[:, None] + more, last[:, None]).astype(np.int64)
    return Sizes(bays, usefulness(load[:, None], taken[:, None], today[:, None], bays))
