"""Plan to outcome: delays, drivers, the SimPy replay and its statistics."""

from .outcome import Outcome
from .simulator import event_log, simulate
from .statistics import Estimate

__all__ = ["Estimate", "Outcome", "event_log", "simulate"]
