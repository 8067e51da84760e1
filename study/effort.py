"""How many days are replayed for each purpose. A day of many trucks is a large sample already."""

from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from ..scenarios import Floats
from ..sim import Days, Layout, Mapper, Simulator

_PRECISION = 0.005  # half of the interval of the headline's reduction, where sim.days is not set
# The fewest reported days. With few trucks a day's total is skewed, and Student's t needs more.
_FEWEST_TRUCK_DAYS, _FEWEST_DAYS = 10_000, 3
# The screened days that tell how much days differ. Fewer are quicker, and may misjudge it.
_PILOT_TRUCK_DAYS, _MOST_PILOT_DAYS = 300_000, 30
# Enough to tell two plans apart. More choose better, and slow every round.
_CHOOSING_TRUCK_DAYS, _MOST_CHOOSING_DAYS, _CHOOSING_DAYS_AT_LEAST = 20_000, 2000, 16
_ENOUGH_CHOOSING_DAYS, _MOST_CHOOSING_TRUCK_DAYS = 5, 50_000  # to see where sites are crowded
# Narrower intervals, or speed: for the curve of lateness, that of cost, and days that are booked.
_BRIEF_TRUCK_DAYS, _MOST_BRIEF_DAYS = 5000, 100
_CURVE_TRUCK_DAYS, _BOOKED_TRUCK_DAYS = 60_000, 200_000


class Effort:
    def __init__(self, simulator: Simulator) -> None:
        self._simulator, self._series = simulator, simulator.series
        self._settings = settings = simulator.scenario.settings.sim
        self._is_stated = "days" in settings.model_fields_set or bool(settings.precision_hours)
        most = min(_MOST_CHOOSING_DAYS, max(settings.days, _CHOOSING_DAYS_AT_LEAST))
        fewest = self._days_of(_MOST_CHOOSING_TRUCK_DAYS, 2, _ENOUGH_CHOOSING_DAYS)
        self.choosing = self._whole_turns(self._days_of(_CHOOSING_TRUCK_DAYS, fewest, most))
        self.brief = self._days_of(_BRIEF_TRUCK_DAYS, _FEWEST_DAYS, _MOST_BRIEF_DAYS)
        self.curve = self._days_of(_CURVE_TRUCK_DAYS, _FEWEST_DAYS, settings.max_days)
        self.booked = self.brief
        if self._is_stated:
            self.booked = self._days_of(_BOOKED_TRUCK_DAYS, 2, settings.max_days)
        self._fewest = self._days_of(_FEWEST_TRUCK_DAYS, _FEWEST_DAYS, settings.days)

    def to_report(self, today: Layout, layouts: Sequence[Layout], mapper: Mapper) -> int:
        """As the scenario states, or else enough to know each layout's reduction.

        That is judged on other days, since a rule that looked at the reported ones would stop
        whenever they happened to agree, and so make their interval too narrow.
        """
        most, screen = self._settings.days, self._simulator.screen
        if self._is_stated or self._series.dates(Days.REPORTED) or self._fewest == most:
            return self._simulator.all_days(layouts[-1], mapper)
        days = self._days_of(_PILOT_TRUCK_DAYS, _FEWEST_DAYS, _MOST_PILOT_DAYS)
        hours = [[screen.hours(each, day + 1) for each in (today, *layouts)] for day in range(days)]
        before, *after = hours[-1]  # each day is drawn once for all layouts
        return max(days_for_precision(before, own, self._fewest, most) for own in after)

    def beside_unseen_days(self, layout: Layout, mapper: Mapper) -> int:
        """For the given trips, where they are not the headline."""
        return self._simulator.all_days(layout, mapper) if self._is_stated else self._fewest

    def _days_of(self, truck_days: float, fewest: int, most: int) -> int:
        return int(min(most, max(fewest, truck_days // max(1, self._series.trucks))))

    def _whole_turns(self, days: int) -> int:
        """Each date of a table comes as often as any other."""
        dates = self._series.dates(Days.CHOOSING)
        return max(2, days // dates * dates or dates) if dates else days


def days_for_precision(before: Floats, after: Floats, fewest: int, most: int) -> int:
    """From a sample of paired days, by the delta method."""
    if not before.any():
        return most
    left = after.sum() / before.sum()
    spread = (after - left * before).std(ddof=1) / before.mean()
    days = np.arange(fewest, most + 1)
    too_few = stdtrit(days - 1, 0.975) * spread / np.sqrt(days) > _PRECISION
    return min(most, fewest + int(too_few.sum()))
