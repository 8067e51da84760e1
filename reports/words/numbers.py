"""Numbers, shares and times as they are read."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from ...sim import Estimate

TOO_FEW = "too few events for an interval"
_SIGNS = {"GBP": "£", "EUR": "€", "USD": "$", "JPY": "¥", "INR": "₹", "KRW": "₩"}


def number(value: float) -> str:
    """With as many decimals as are worth reading."""
    if float(value).is_integer() or abs(value) >= 1000:
        return f"{value:z,.0f}"
    return f"{value:.1f}" if abs(value) >= 100 else f"{value:z.2f}"


def some(mean: float, noun: str) -> str:
    """A mean number of things, as in "0.5 trucks", "1 truck" or "1,250 trucks"."""
    shown = (
        f"{mean:z,.0f}"
        if abs(mean) >= 9.95
        else f"{float(f'{mean:.1g}' if mean < 1 else f'{mean:.1f}'):zg}"
    )
    return with_noun(shown, noun)


def with_noun(figure: str, noun: str) -> str:
    return f"{figure} {noun}{'s' * (figure != '1')}"


def percent(value: float) -> str:
    return f"{value:z.1%}"


def about(estimate: "Estimate", share: bool = False) -> str:
    """The mean, with no more digits than its interval supports."""
    return _rounding(estimate, share)(estimate.mean)


def interval(estimate: "Estimate", share: bool = False) -> str:
    form = _rounding(estimate, share)
    return TOO_FEW if estimate.high == np.inf else f"{form(estimate.low)} to {form(estimate.high)}"


def roughly(spread: "Estimate", share: bool = False) -> tuple[str, str]:
    """A figure and its range over the variants. However wide that is, it keeps two digits."""
    half = min(spread.high - spread.low, abs(spread.mean) / 5.01 or np.inf) / 2
    form = _rounding(spread._replace(low=spread.mean - half, high=spread.mean + half), share)
    return form(spread.mean), f"{form(spread.low)} to {form(spread.high)}"


def _rounding(estimate: "Estimate", share: bool) -> Callable[[float], str]:
    """To the first digit of half the interval. The mean keeps at least one."""
    mean, half = (100**share * abs(x) for x in (estimate.mean, (estimate.high - estimate.low) / 2))
    if not 0 < half < np.inf:
        return percent if share else number
    decimals = min(-math.floor(math.log10(min(half, mean or half))), 1 if share else 2)
    decimals = max(decimals, 0) if share else decimals
    return lambda x: f"{round(100**share * x, decimals):z,.{max(0, decimals)}f}" + "%" * share


def money(amount: float, currency: str = "", digits: int = 4) -> str:
    """Such as "£19.95m", "CHF 450,000" or "20 million"."""
    if amount < 0:
        return f"−{money(-amount, currency, digits)}"
    sign = _SIGNS.get(currency, currency)
    short = float(f"{amount:.{digits}g}")
    before = sign + "\xa0" * sign[-1:].isalpha()
    for size, letters, word in (
        (1e12, "tn", "trillion"),
        (1e9, "bn", "billion"),
        (1e6, "m", "million"),
    ):
        if abs(short) >= size:
            return f"{before}{short / size:,.10g}" + (letters if sign else f"\xa0{word}")
    return before + (number(amount) if digits > 3 else f"{short:,.10g}")


def clock(minute: float) -> str:
    """ "07:30", and from the second day on "07:30 +1d"."""
    day, minute = divmod(round(minute), 1440)
    return f"{minute // 60:02}:{minute % 60:02}" + (f" +{day}d" if day else "")
