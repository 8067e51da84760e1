"""The kinds of result, which `sim` defines so that reports can present them."""

from ..sim import Comparison, Result, Sweep

__all__ = ["Comparison", "Result", "Sweep"]
