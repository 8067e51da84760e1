"""The kinds of result that have a page."""

from ..sim import Calibration, Comparison, Result, Sweep

__all__ = ["Calibration", "Comparison", "Reportable", "Result", "Sweep"]

Reportable = Result | Sweep | Comparison | Calibration
