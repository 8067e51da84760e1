"""The trucks at each site at given times of a day, as a count on the ground would find them."""

import numpy as np

from ...scenarios import Floats, ticks
from ..day.layout import Layout
from ..day.replay import replay
from ..day.series import Drawn


def census(day: Drawn, layout: Layout, minutes: Floats) -> Floats:
    """By site and time, other traffic left out."""
    stops = day.traffic.stops(layout)
    played = replay(day.road, stops, float(ticks(minutes).max() + 1))
    site, end = stops.site[played.stop], played.time + played.stay
    return np.column_stack(
        [
            np.bincount(site[(played.time <= at) & (at < end)], minlength=len(layout.bays))
            for at in ticks(minutes)
        ]
    ).astype(float)
