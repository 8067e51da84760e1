# What other folders may use. Each name is imported when it is first asked for.
from .calibration.calibrating import calibrate as calibrate
from .comparing import compare as compare
from .results import Comparison as Comparison, Result as Result, Sweep as Sweep
from .running import replay as replay, run as run
from .saving import check_folder as check_folder, save as save, write_all as write_all
from .sweeping import sweep as sweep
from .unfinished import Unfinished as Unfinished
from .workers import WorkerError as WorkerError
