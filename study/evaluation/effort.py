"""How much is replayed for each purpose. A day of many trucks is a large sample already.

Whatever the scenario states holds. The rest follows the number of trucks.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ...scenarios import HOUR, Floats
from ...sim import Days, Layout, Mapper, Simulator


class DayCount(NamedTuple):
    """As many days as have so many trucks together, within two limits."""

    truck_days: float
    fewest: int
    most: int = 1_000_000


_PRECISION = 0.005  # half of the interval of the headline's reduction, where sim.days is not set
# Each of these gives truer figures or better plans if it is larger, and takes longer.
_FLOOR = DayCount(10_000, 3)  # with few trucks a day's total is skewed, and Student's t needs more
_PILOT = DayCount(100_000, 3, 30)  # the screened days that tell how much days differ
_REPORTED = DayCount(600_000, 3)  # the most, where sim.days is not set
# Plans are chosen on days that have so many stops with no bay in all, within these two counts.
_STOPS_TO_CHOOSE = 300
_LEAST_TO_CHOOSE, _MOST_TO_CHOOSE = DayCount(20_000, 2, 64), DayCount(200_000, 2, 64)
_TO_SEE_CROWDING = DayCount(50_000, 2, 5)
_CLOSE_CALL = DayCount(40_000, 2, 512)  # the most days on which two layouts are compared
_LAYERS = 40_000  # of the capture model, beyond which the light ones are sampled
_SURVEYED = DayCount(400_000, 1, 40)
_SURVEYED_TRUCKS, _SURVEYED_SHARE = 3000, 0.12  # of each of those days, whichever is more
# The work of the exchanges, in truck-days. A small day costs more than its trucks.
_TO_EXCHANGE, _TRUCKS_OF_ANY_DAY = 800_000, 300
_TO_MEASURE_WORKS = 800_000  # and that of a round, to measure its works one by one
_OF_A_VARIANT, _EXCHANGES_OF_A_VARIANT = 0.25, 0.02  # as shares of those days and that work
# A variant has exchanges only up to the first number of trucks, and two rounds up to the second.
_FEW_TRUCKS, _TRUCKS_FOR_ONE_ROUND = 200, 5000
_BRIEF, _FOR_AN_INTERVAL = DayCount(5000, 2, 100), DayCount(100_000, 2, 3)
_BOOKED = DayCount(200_000, 2)
_VARIANT = DayCount(8000, 2)
_SHARES_FOR_A_VARIANT = 0.05, 0.2  # of the reported days
_VERY_MANY_TRUCKS = 50_000  # on a day; a variant of more is screened on a single day
# Beyond so many trucks a day, these keys' defaults shrink in proportion, down to the least here.
_MANY_TRUCKS, _LEAST = 100_000, {"rounds": 2, "curve_points": 1, "build_steps": 6}


class Effort:
    """`choosing`, `brief` and `booked` are numbers of days."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator
        self._series = simulator.series
        self._settings = sim = simulator.scenario.settings.sim
        self._is_stated = "days" in sim.model_fields_set or bool(sim.precision_hours)
        self._floor = min(sim.days, self._days(_FLOOR))
        self.brief = self._days(_BRIEF, _FOR_AN_INTERVAL)
        self.booked = self._days(_BOOKED) if self._is_stated else self.brief
        self.rounds, self.curve_points, self.build_steps = map(self._count, _LEAST)
        self.is_a_variant = self._series.turn > 0
        self.days_to_exchange: float = _TO_EXCHANGE // (self._series.trucks + _TRUCKS_OF_ANY_DAY)
        self.surveyed_trucks = max(_SURVEYED_TRUCKS, _SURVEYED_SHARE * self._series.trucks)
        self.layers = int(_LAYERS * (_OF_A_VARIANT if self.is_a_variant else 1))
        # The years of growth on which plans are chosen.
        self.years = 2 if self._series.trucks > 10_000 else 4
        if self.is_a_variant:
            is_small = self._series.trucks <= _FEW_TRUCKS
            is_large = self._series.trucks > _TRUCKS_FOR_ONE_ROUND
            self.rounds = 1 if is_large else min(2, max(1, self.rounds))
            self.days_to_exchange *= _EXCHANGES_OF_A_VARIANT * is_small

    @cached_property
    def choosing(self) -> int:
        """`sim.days` plays no part in it. A few long stops with no bay need more days than many."""
        every_site = self._simulator.scenario.sites.max_capacity
        if not self._series.by_chance(Layout.of_bays(self._simulator.scenario, every_site)):
            return 2
        fewest = self._days(_LEAST_TO_CHOOSE, _TO_SEE_CROWDING)
        most = self._days(_MOST_TO_CHOOSE)
        days = fewest
        if most > fewest and (rule := self._simulator.scenario.rule).pause:
            day = self._simulator.screen.day(self._simulator.layout(None), Days.CHOOSING, 0)
            stops = int((day.losses.parking >= (rule.night or rule.pause) / HOUR).sum())
            days = int(np.clip(_STOPS_TO_CHOOSE / max(1, stops), fewest, most))
        if self.is_a_variant:
            return self._whole_turns(max(1, round(_OF_A_VARIANT * days)))
        return max(2, self._whole_turns(days))

    @property
    def looks(self) -> list[int]:
        """The days of each look at an exchange: a first, the usual, and those of a close call."""
        looks = [max(min(2, self.choosing), self.choosing // 4), self.choosing]
        while 2 * looks[-1] <= self._days(_CLOSE_CALL) and not self.is_a_variant:
            looks.append(2 * looks[-1])
        return looks

    @property
    def works_to_measure(self) -> int:
        work = self.choosing * (self._series.trucks + _TRUCKS_OF_ANY_DAY)
        return 0 if self.is_a_variant else int(_TO_MEASURE_WORKS // work)

    @property
    def surveyed_days(self) -> int:
        days = self._days(_SURVEYED) * (_OF_A_VARIANT if self.is_a_variant else 1)
        return self._whole_turns(min(self.choosing, max(1, round(days))))

    def to_report(self, today: Layout, layouts: Sequence[Layout], mapper: Mapper) -> int:
        """As the scenario states, or else enough days to know each layout's reduction.

        That is judged on other days, since a rule that looked at the reported ones would stop
        whenever they happened to agree, and so make their interval too narrow.
        """
        simulator = self._simulator
        most = min(self._settings.days, self._days(_REPORTED))
        if self._is_stated or self._series.dates(Days.REPORTED):
            return simulator.all_days(layouts[-1], mapper)
        if self._floor >= most:
            return most
        before, *after = (
            simulator.totals(layout, Days.CHOOSING, self._days(_PILOT), mapper).parking
            for layout in (today, *layouts)
        )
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
        days = max(2, self.choosing // 3, round(np.clip(self._days(_VARIANT), fewest, most)))
        return 1 if self.is_very_large else min(reported, days)

    def _days(self, *samples: DayCount) -> int:
        """Enough for each of them."""
        trucks = max(1, self._series.trucks)
        return max(int(np.clip(total // trucks, fewest, most)) for total, fewest, most in samples)

    def _whole_turns(self, days: int) -> int:
        """Each date of a table comes as often as any other."""
        dates = self._series.dates(Days.CHOOSING)
        return (days // dates * dates or dates) if dates else days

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
