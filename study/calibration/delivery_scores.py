"""Recorded and replayed deliveries side by side."""

import numpy as np
import pandas as pd

from ...sim import with_interval

EARLY, WITHIN, LATE, WAIT = "early_share", "within_share", "late_share", "wait_min"
_LENGTHS = {"Under 2 h": 120, "2 to 5 h": 300, "5 to 10 h": 600, "Over 10 h": np.inf}  # of driving
_FEWEST_IN_A_CLASS = 30


def outcomes(table: pd.DataFrame) -> pd.DataFrame:
    """By delivery. Its wait ends when its window starts or its truck leaves, whichever is first."""
    arrival, start = table["arrival"], table["window_start"]
    is_early = arrival < start
    is_late = arrival > table["window_end"]
    wait = (np.fmin(start, table["leave"]) - arrival).clip(0)
    return pd.DataFrame({EARLY: is_early, WITHIN: ~is_early & ~is_late, LATE: is_late, WAIT: wait})


def scored(test: str, recorded: pd.DataFrame, replayed: pd.DataFrame) -> pd.DataFrame:
    sources = {"observed": recorded, "model": replayed}
    return pd.DataFrame(
        {"test": test, "source": name} | _means(own) for name, own in sources.items()
    )


def by_length(recorded: pd.DataFrame, replayed: pd.DataFrame) -> pd.DataFrame:
    """For each class of driving time that the records have."""
    rows = []
    shortest = 0.0
    for driving, longest in _LENGTHS.items():
        for source, table in ("observed", recorded), ("model", replayed):
            own = table[table["drive_min"].between(shortest, longest, inclusive="left")]
            if len(own) < _FEWEST_IN_A_CLASS:
                break
            rows.append({"driving": driving, "source": source} | _means(own))
        shortest = longest
    return pd.DataFrame(rows)


def _means(table: pd.DataFrame) -> dict[str, float]:
    """With 95% intervals that take the deliveries to be independent."""
    row: dict[str, float] = {"deliveries": len(table)}
    for name, values in outcomes(table).astype(float).items():
        mean = values.mean()
        half = 1.96 * values.sem()
        high = mean + half if name == WAIT else min(1, mean + half)
        row |= with_interval(str(name), (mean, max(0, mean - half), high))
    return row
