"""Numbers, shares and times as they are read."""

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from ...sim import Estimate

TOO_FEW = "too few events for an interval"


def number(value: float) -> str:
    """With as many decimals as are worth reading."""
    if float(value).is_integer() or abs(value) >= 1000:
        return f"{value:z,.0f}"
    return f"{value:.1f}" if abs(value) >= 100 else f"{value:z.2f}"


def percent(value: float) -> str:
    return f"{value:z.1%}"


def interval(estimate: "Estimate", share: bool = False) -> str:
    form = percent if share else number
    return TOO_FEW if estimate.high == np.inf else f"{form(estimate.low)} to {form(estimate.high)}"


def clock(minute: float) -> str:
    """ "07:30", and from the second day on "07:30 +1d"."""
    day, minute = divmod(round(minute), 1440)
    return f"{minute // 60:02}:{minute % 60:02}" + (f" +{day}d" if day else "")
