"""An outcome's table of corridors."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...scenarios import Floats, Ints, Volumes
from ..intervals import Moments, Scale
from ..outcome import UNAUTHORISED, with_interval
from .demand import CAUSES
from .use import CorridorUse

# The demand model of FHWA-RD-01-158, with its values for rural roads.
_SEASONAL_PEAK, _LONG_HAUL_SHARE = 1.15, 0.93
_SHORT_HAUL_PARKED, _LONG_HAUL_PARKED = 5 / 60, 0.783  # hours for each hour of driving
_SHORT_HAUL_PEAK, _LONG_HAUL_PEAK = 0.02, 0.09  # of a day's parking, the share in the peak hour


def corridor_table(
    use: CorridorUse,
    bays: Ints,
    peak: Moments,
    hours: Moments,
    causes: Moments,
    scales: Mapping[str, Scale],
) -> pd.DataFrame:
    """Those that have traffic or bays, indexed by their numbers. `bays` is by site."""
    own = use.shares @ bays
    demand = peak.interval(scales.get("peak", Scale()))
    mean, low, high = ((each - own).round(9).clip(0) for each in demand)
    columns = {"bays": own} | with_interval("peak_demand", demand)
    columns |= with_interval("deficit", (mean, low, high))
    columns |= with_interval(UNAUTHORISED, hours.interval(scales.get(UNAUTHORISED, Scale())))
    volumes = use.scenario.demand
    if isinstance(volumes, Volumes) and volumes.span >= 24 * 60:
        columns["fhwa_demand"] = _fhwa_demand(use.driving_hours)
    main_cause = np.array(CAUSES)[causes.total.reshape(len(CAUSES), -1).argmax(axis=0)]
    columns["cause"] = np.where(hours.total > 0, main_cause, "")
    in_use = use.driving_hours + own + peak.total + hours.total > 0
    return use.corridors.names.assign(**columns)[in_use]


def _fhwa_demand(driving_hours: Floats) -> Floats:
    short_haul = (1 - _LONG_HAUL_SHARE) * _SHORT_HAUL_PARKED * _SHORT_HAUL_PEAK
    long_haul = _LONG_HAUL_SHARE * _LONG_HAUL_PARKED * _LONG_HAUL_PEAK
    return driving_hours * _SEASONAL_PEAK * (short_haul + long_haul)
