"""Results to figures, tables and one HTML page."""

from .comparison import Comparison, comparison_figure
from .crowding import crowding_figure, occupancy_figure
from .decision import curve_figure, plans_figure, rounds_figure
from .maps import hot_spots_figure, map_figure
from .motion import motion_figure, path_figure
from .pages import write_page, write_report
from .paper import network_figure, peak_figure, step_figure, trip_figure
from .result import Result
from .sweep import Sweep, sweep_figure

__all__ = [
    "Comparison",
    "Result",
    "Sweep",
    "comparison_figure",
    "crowding_figure",
    "curve_figure",
    "hot_spots_figure",
    "map_figure",
    "motion_figure",
    "network_figure",
    "occupancy_figure",
    "path_figure",
    "peak_figure",
    "plans_figure",
    "rounds_figure",
    "step_figure",
    "sweep_figure",
    "trip_figure",
    "write_page",
    "write_report",
]
