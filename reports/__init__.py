"""Results to figures, tables and one HTML page."""

import lazy_loader

__getattr__, __dir__, _ = lazy_loader.attach_stub(__name__, __file__)

__all__ = [
    "Calibration",
    "Comparison",
    "Result",
    "Sweep",
    "comparison_figure",
    "crowding_figure",
    "curve_figure",
    "hot_spots_figure",
    "lateness_figure",
    "map_figure",
    "motion_figure",
    "network_figure",
    "occupancy_figure",
    "path_figure",
    "peak_figure",
    "plans_figure",
    "rounds_figure",
    "shortage_figure",
    "step_figure",
    "sweep_figure",
    "tornado_figure",
    "trip_figure",
    "write_check",
    "write_page",
    "write_report",
]
