"""When the counted sites fill and empty, beside when the modelled ones do."""

import numpy as np

from ...scenarios import Floats
from .counts import Counts
from .trials import Parked

_FEWEST_HOURS = 12  # of the day, to tell the time of its peak
_CLEAR_WAVE = 0.05  # of the counted trucks; a day that is flatter has no such time


def lag_min(counts: Counts, parked: Parked) -> float | None:
    """By how long the counted nights lag behind the modelled ones, if the counts can tell."""
    breaks, nights, rests = parked.by_kind
    modelled = counts.modelled(nights, np.zeros_like(nights))
    observed = counts.trucks - counts.modelled(breaks + rests, parked.others)
    seen, own = (_daily_wave(counts, trucks) for trucks in (observed, modelled))
    is_flat = min(abs(seen), abs(own)) < _CLEAR_WAVE * max(1, counts.trucks.sum())
    if is_flat or len(set(counts.hour)) < _FEWEST_HOURS:
        return None
    return float(np.angle(seen / own)) * 720 / np.pi


def _daily_wave(counts: Counts, trucks: Floats) -> complex:
    """The first harmonic, whose angle is the time of its crest."""
    mean = np.bincount(counts.row, trucks)[counts.row] / np.bincount(counts.row)[counts.row]
    return complex((trucks - mean) @ np.exp(2j * np.pi * counts.minute / 1440))
