"""The feedback loop, sweeps, workers and the command line."""

from .comparing import compare
from .running import replay, run
from .saving import save
from .sweeping import sweep

__all__ = ["compare", "replay", "run", "save", "sweep"]
