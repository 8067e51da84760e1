"""The feedback loop, sweeps, workers and the command line."""

import lazy_loader

__getattr__, __dir__, _ = lazy_loader.attach_stub(__name__, __file__)

__all__ = [
    "Comparison",
    "Result",
    "Sweep",
    "WorkerError",
    "calibrate",
    "compare",
    "read_result",
    "replay",
    "run",
    "save",
    "sweep",
]
