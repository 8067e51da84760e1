# What other folders may use. Each name is imported when it is first asked for.
from .figures.decision import (
    comparison_figure as comparison_figure,
    curve_figure as curve_figure,
    lateness_figure as lateness_figure,
    plans_figure as plans_figure,
    rounds_figure as rounds_figure,
)
from .figures.investment import tornado_figure as tornado_figure
from .figures.maps import hot_spots_figure as hot_spots_figure, map_figure as map_figure
from .figures.motion import motion_figure as motion_figure, path_figure as path_figure
from .figures.occupancy import (
    crowding_figure as crowding_figure,
    occupancy_figure as occupancy_figure,
)
from .figures.paper import (
    network_figure as network_figure,
    peak_figure as peak_figure,
    step_figure as step_figure,
    trip_figure as trip_figure,
)
from .figures.shortage import shortage_figure as shortage_figure
from .figures.sweep import sweep_figure as sweep_figure
from .pages.check import check_page as check_page, write_check as write_check
from .pages.decision import for_notebook as for_notebook
from .pages.layout import Page as Page
from .pages.report import (
    page_of as page_of,
    write_page as write_page,
    write_report as write_report,
)
from .results import (
    Calibration as Calibration,
    Comparison as Comparison,
    Reportable as Reportable,
    Result as Result,
    Sweep as Sweep,
)
from .words.calibration import poor_verdict as poor_verdict
from .words.inputs import understood as understood
from .workbook.sheets import workbook_of as workbook_of
