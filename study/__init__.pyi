# What other folders may use. Each name is imported when it is first asked for.
from .calibration.calibrating import calibrate as calibrate, readings_to_fit as readings_to_fit
from .comparing import compare as compare
from .result_file import read_result as read_result
from .results import Comparison as Comparison, Result as Result, Sweep as Sweep
from .running import replay as replay, run as run
from .saving import (
    Output as Output,
    claim_check as claim_check,
    save as save,
    save_check as save_check,
)
from .sweeping import sweep as sweep
from .tasks import WorkerError as WorkerError
from .unfinished import Unfinished as Unfinished
