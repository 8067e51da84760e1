"""How much is replayed for each purpose. A day of many trucks is a large sample already.

Whatever the scenario states holds. The rest follows the number of trucks.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ...scenarios import Floats
from ...sim import Days, Layout, Mapper, Simulator


class Sample(NamedTuple):
    """As many days as have so many trucks together, within two limits."""

    truck_days: float
    fewest: int
    most: int = 1_000_000


_PRECISION = 0.005  # half of the interval of the headline's reduction, where sim.days is not set
# Each of these gives truer figures or better plans if it is larger, and takes longer.
_FLOOR = Sample(10_000, 3)  # with few trucks a day's total is skewed, and Student's t needs more
_PILOT = Sample(300_000, 3, 30)  # the screened days that tell how much days differ
_CHOOSING, _TO_SEE_CROWDING = Sample(20_000, 2, 2000), Sample(50_000, 2, 5)
_BRIEF, _FOR_AN_INTERVAL = Sample(5000, 2, 100), Sample(100_000, 2, 3)
_CURVE, _BOOKED = Sample(60_000, 2), Sample(200_000, 2)
_VARIANT = Sample(8000, 2)
_SHARES_FOR_A_VARIANT, _SHARE_TO_ORDER = (0.05, 0.2), 0.1  # of the reported days
_VERY_MANY_TRUCKS = 50_000  # on a day; a variant of more is screened on a single day
_CHOOSING_DAYS_ALLOWED = 16  # even where fewer are reported
# Beyond so many trucks a day, these keys' defaults shrink in proportion, down to the least here.
_MANY_TRUCKS, _LEAST = 100_000, {"rounds": 2, "curve_points": 5, "build_steps": 6}


class Effort:
    """`choosing`, `brief`, `curve` and `booked` are numbers of days."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator, self._series = simulator, simulator.series
        self._settings = sim = simulator.scenario.settings.sim
        self._is_stated = "days" in sim.model_fields_set or bool(sim.precision_hours)
        self._floor = min(sim.days, self._days(_FLOOR))
        allowed = max(sim.days, _CHOOSING_DAYS_ALLOWED)
        self.choosing = self._whole_turns(min(allowed, self._days(_CHOOSING, _TO_SEE_CROWDING)))
        self.brief = self._days(_BRIEF, _FOR_AN_INTERVAL)
        self.curve = self._days(_CURVE, _FOR_AN_INTERVAL)
        self.booked = self._days(_BOOKED) if self._is_stated else self.brief
        self.rounds, self.curve_points, self.build_steps = map(self._count, _LEAST)

    def to_report(self, today: Layout, layouts: Sequence[Layout], mapper: Mapper) -> int:
        """As the scenario states, or else enough days to know each layout's reduction.

        That is judged on other days, since a rule that looked at the reported ones would stop
        whenever they happened to agree, and so make their interval too narrow.
        """
        most, screen = self._settings.days, self._simulator.screen
        if self._is_stated or self._series.dates(Days.REPORTED) or self._floor == most:
            return self._simulator.all_days(layouts[-1], mapper)
        for days in range(1, self._days(_PILOT) + 1):  # so that each is drawn once for all layouts
            before, *after = (screen.hours(layout, days) for layout in (today, *layouts))
        return max(days_for_precision(before, own, self._floor, most) for own in after)

    def beside_unseen_days(self, layout: Layout, mapper: Mapper) -> int:
        """The days of the given trips, where those are not the headline."""
        if self._is_stated:
            return self._simulator.all_days(layout, mapper)
        return min(self._settings.days, self._days(_FLOOR._replace(fewest=2), _FOR_AN_INTERVAL))

    @property
    def is_very_large(self) -> bool:
        return self._series.trucks > _VERY_MANY_TRUCKS

    def for_a_variant(self, reported: int) -> int:
        """The days on which each variant of the assumptions is replayed."""
        fewest, most = (share * reported for share in _SHARES_FOR_A_VARIANT)
        return (
            1 if self.is_very_large else max(2, round(np.clip(self._days(_VARIANT), fewest, most)))
        )

    def to_order_works(self, reported: int) -> int:
        """Where the headline needs many days, so does the order."""
        return max(2, min(self.choosing, self.brief), round(_SHARE_TO_ORDER * reported))

    def _days(self, *samples: Sample) -> int:
        """Enough for each of them."""
        trucks = max(1, self._series.trucks)
        return max(int(np.clip(total // trucks, fewest, most)) for total, fewest, most in samples)

    def _whole_turns(self, days: int) -> int:
        """Each date of a table comes as often as any other."""
        dates = self._series.dates(Days.CHOOSING)
        return max(2, days // dates * dates or dates) if dates else days

    def _count(self, key: str) -> int:
        feedback = self._simulator.scenario.settings.feedback
        count: int = getattr(feedback, key)
        if key in feedback.model_fields_set or self._series.trucks <= _MANY_TRUCKS:
            return count
        return max(_LEAST[key], round(count * _MANY_TRUCKS / self._series.trucks))


def days_for_precision(before: Floats, after: Floats, fewest: int, most: int) -> int:
    """From a sample of paired days, by the delta method."""
    if not before.any():
        return most
    left = after.sum() / before.sum()
    spread = (after - left * before).std(ddof=1) / before.mean()
    days = np.arange(fewest, most + 1)
    too_few = stdtrit(days - 1, 0.975) * spread / np.sqrt(days) > _PRECISION
    return min(most, fewest + int(too_few.sum()))
