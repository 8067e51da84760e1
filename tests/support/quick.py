"""Two savings of a tenth each, for a process that handles thousands of tiny scenarios."""

import gc

import pandas as pd


def speed_up():
    """The commands that tests start still have Arrow's strings and their own collector."""
    pd.set_option("mode.string_storage", "python")
    gc.freeze()
    gc.set_threshold(50_000)
