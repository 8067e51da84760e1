"""A replayed day as a shipper would record it."""

import numpy as np
import pandas as pd

from ...scenarios import TICKS_PER_MIN
from ..day.day import Day


def deliveries(day: Day) -> pd.DataFrame:
    """The minutes of each trip that ends inside the study area. Unloading takes no time."""
    journeys = day.journeys
    times = {
        "departure": day.today.trips["start"],
        "arrival": day.arrival,
        "window_start": journeys.due,
        "window_end": journeys.deadline,
        "leave": day.arrival + day.waits,
        "drive_min": journeys.scenario.drive[journeys.trips],
    }
    own = np.flatnonzero(journeys.is_due[: journeys.counted])
    return pd.DataFrame({name: each[own] / TICKS_PER_MIN for name, each in times.items()})
