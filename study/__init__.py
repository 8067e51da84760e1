"""The feedback loop, sweeps, workers and the command line."""

from .running import replay, run
from .saving import save
from .sweeping import sweep

__all__ = ["replay", "run", "save", "sweep"]
