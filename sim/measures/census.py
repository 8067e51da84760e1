"""The trucks at each site at given times of a day, as a count on the ground would find them."""

import numpy as np

from ...scenarios import Floats, Scenario, ticks
from ..day.layout import Layout
from ..day.replay import replay
from ..day.traffic import Traffic
from ..delays.draws import Days


def census(scenario: Scenario, layout: Layout, series: Days, day: int, minutes: Floats) -> Floats:
    """By site and time, other traffic left out."""
    traffic = Traffic(
        scenario.unseen_day(series, day) if scenario.has_fresh_trips else scenario, None
    )
    stops = traffic.stops(layout)
    played = replay(traffic.delays.draw(series, day), stops, float(ticks(minutes).max() + 1))
    site, end = stops.site[played.stop], played.time + played.stay
    return np.column_stack(
        [
            np.bincount(site[(played.time <= at) & (at < end)], minlength=len(scenario.sites))
            for at in ticks(minutes)
        ]
    ).astype(float)
