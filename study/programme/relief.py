"""Which corridors each work relieves."""

from itertools import pairwise

import numpy as np
import pandas as pd

from ...sim import UNAUTHORISED, Corridors
from .build_order import Programme

_TELLING = 0.02  # of a corridor's hours today, and of what the step removes; less may be chance


def relief_of(programme: Programme) -> pd.DataFrame:
    """`site`, `corridor`, `place` and `hours_removed`. In a group, the nearest work is credited."""
    scenario = programme.evaluation.scenario
    corridors = Corridors(scenario.network)
    hours = [
        outcome.corridors[UNAUTHORISED].reindex(range(len(corridors)), fill_value=0).to_numpy()
        for outcome in programme.evaluation.reported(programme.stages)
    ]
    rows = []
    for step, (before, after) in zip(programme.steps, pairwise(hours), strict=True):
        removed = before - after
        least = _TELLING * np.maximum(hours[0], removed.clip(0).sum())
        for corridor in np.flatnonzero(removed > least).tolist():
            apart = np.hypot(
                *(scenario.sites.positions[list(step)] - corridors.middles[corridor]).T
            )
            site = scenario.sites.ids[step[apart.argmin()]]
            place = corridors.names["place"][corridor]
            rows.append((site, corridor, place, removed[corridor]))
    relief = pd.DataFrame(rows, columns=["site", "corridor", "place", "hours_removed"])
    return relief.sort_values("hours_removed", ascending=False, kind="stable", ignore_index=True)
