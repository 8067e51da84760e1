"""The least reserve with which lateness rises by no more than a cap."""

from collections.abc import Callable

import numpy as np

from ...scenarios import Floats

_LEAST_RISK, _MOST_RISK = 1e-5, 0.95  # that a driver takes of being late
# Multiples of a guess at the risk that are tried: first widely, and then around the answer.
_WIDE, _NARROW = np.array([0.05, 0.4, 1, 3]), np.array([0.85, 1.15])


def on_time_within(cap: float, added: Callable[[Floats], Floats]) -> float:
    """`added` measures the rise for some values of `on_time`. It is about the risk itself."""
    risks = np.zeros(0)
    rises = np.zeros(0)
    guess = max(cap, 0.002)
    for multiples in _WIDE, _NARROW, _NARROW:
        tried = np.unique((guess * multiples).clip(_LEAST_RISK, _MOST_RISK))
        risks = np.append(risks, tried)
        rises = np.append(rises, added(1 - tried))
        order = np.argsort(risks)
        guess = _crossing(cap, risks[order], np.maximum.accumulate(rises[order]))
        if multiples is _NARROW and tried[0] <= guess <= tried[-1]:
            break
    return 1 - guess


def _crossing(cap: float, risks: Floats, rises: Floats) -> float:
    within = int(np.searchsorted(rises, cap, side="right"))
    if within == 0:
        return _LEAST_RISK
    if within == len(risks):
        return min(_MOST_RISK, risks[-1] * cap / rises[-1] if rises[-1] > 0 else 1)
    return float(np.interp(cap, rises[within - 1 : within + 1], risks[within - 1 : within + 1]))
