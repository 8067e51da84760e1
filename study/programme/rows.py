"""The rows of a build order. Each is a step, or one work of a step that was replayed as a group."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...scenarios import Ints
from .build_order import Programme, Step


class Row(NamedTuple):
    sites: Step
    step: int  # of the programme, from 0
    share: float  # of that step's gain
    so_far: float  # the same, with the rows before it
    bays: Ints  # of all sites, after it


def rows_of(programme: Programme) -> Iterator[Row]:
    bays = programme.stages[0].bays
    for number, step in enumerate(programme.steps):
        groups = [(site,) for site in step] if programme.parts else [step]
        gains = np.array([max(1e-9, programme.parts.get(own[0], 1)) for own in groups])
        shares = gains / gains.sum()
        for sites, share, so_far in zip(groups, shares, [*np.cumsum(shares)[:-1], 1], strict=True):
            bays = bays.copy()
            bays[list(sites)] = programme.final.bays[list(sites)]
            yield Row(sites, number, float(share), float(so_far), bays)


def figures_after(row: Row, by_stage: pd.DataFrame) -> "pd.Series[float]":
    """Those of its stage, or within a group on the line from the stage before."""
    before = by_stage.iloc[row.step]
    after = by_stage.iloc[row.step + 1]
    return after if row.so_far == 1 else (1 - row.so_far) * before + row.so_far * after
