"""Results to figures, tables and one HTML page."""

from .crowding import crowding_figure, occupancy_figure
from .decision import curve_figure, plans_figure, rounds_figure
from .maps import hot_spots_figure, map_figure
from .motion import motion_figure, path_figure
from .pages import write_report
from .result import Result

__all__ = [
    "Result",
    "crowding_figure",
    "curve_figure",
    "hot_spots_figure",
    "map_figure",
    "motion_figure",
    "occupancy_figure",
    "path_figure",
    "plans_figure",
    "rounds_figure",
    "write_report",
]
