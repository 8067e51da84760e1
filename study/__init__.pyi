# What other folders may use. Each name is imported when it is first asked for.
from .calibration.job import calibrate as calibrate, readings_to_fit as readings_to_fit
from .comparison import compare as compare
from .output import (
    Output as Output,
    claim_check as claim_check,
    save as save,
    save_check as save_check,
)
from .parameter_sweep import sweep as sweep
from .pipeline import replay as replay, run as run
from .result_file import read_result as read_result
from .results import Comparison as Comparison, Result as Result, Sweep as Sweep
from .tasks import WorkerError as WorkerError
from .unfinished import Unfinished as Unfinished
