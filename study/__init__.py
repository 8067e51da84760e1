"""The feedback loop, sweeps, workers and the command line."""

from .running import replay, run
from .saving import save

__all__ = ["replay", "run", "save"]
