"""How many days are replayed for each purpose.

A setting that the scenario states is kept. The rest follows the number of trucks, because a day of
many trucks is a large sample already.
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


class EffortParameters(NamedTuple):
    """The sizes of a study's samples. A larger one gives truer figures, and takes longer."""

    # Where sim.days is not set, days are added until the reduction is known to ± this.
    precision: float = 0.005
    # The fewest reported days. With few trucks a day's total is skewed, and Student's t needs more.
    floor: DayCount = DayCount(10_000, 3)
    # The days that tell how much days differ, and the most that are then reported.
    pilot: DayCount = DayCount(100_000, 3, 30)
    reported: DayCount = DayCount(600_000, 3)
    # Plans are chosen on days that have so many stops with no bay in all, within the next three.
    stops_to_choose: int = 300
    least_to_choose: DayCount = DayCount(20_000, 2, 64)
    to_see_crowding: DayCount = DayCount(50_000, 2, 5)
    most_to_choose: DayCount = DayCount(200_000, 2, 64)
    # The most days on which two layouts are compared.
    close_call: DayCount = DayCount(40_000, 2, 512)
    # The days that the capture model is measured on. Of each, so many trucks are probed, or this
    # share if that is more.
    surveyed: DayCount = DayCount(400_000, 1, 40)
    surveyed_trucks: int = 3000
    surveyed_share: float = 0.12
    # Beyond so many layers of that model, the light ones are sampled.
    layers: int = 40_000
    # The truck-days for the exchanges, and those for measuring a round's works one by one.
    to_exchange: int = 800_000
    to_measure_works: int = 800_000
    # Any day takes as long as so many trucks do, besides its own.
    trucks_of_any_day: int = 300
    # The days of the curve of lateness and of the booked days: enough for both of the first two,
    # or the third where sim.days is set.
    brief: DayCount = DayCount(5000, 2, 100)
    for_an_interval: DayCount = DayCount(100_000, 2, 3)
    booked: DayCount = DayCount(200_000, 2)
    # With more trucks a day, growth is sampled in two years and not in four.
    trucks_for_two_years: int = 10_000
    # With more trucks a day, the defaults of the feedback's counts shrink in proportion.
    many_trucks: int = 100_000


class VariantParameters(NamedTuple):
    """The smaller effort of a variant of the assumptions."""

    # Its share of the days that a study chooses on and surveys, and of the model's layers.
    share: float = 0.25
    # Its share of the work of the exchanges, which it has only with so few trucks a day.
    share_of_exchanges: float = 0.02
    trucks_for_exchanges: int = 200
    # With more trucks a day, the model's first answer stands.
    trucks_for_one_round: int = 5000
    # Its reported days, within these shares of the study's own.
    reported: DayCount = DayCount(8000, 2)
    shares_of_reported: tuple[float, float] = 0.05, 0.2
    # With more trucks a day it reports a single day, and variants run one at a time.
    very_many_trucks: int = 50_000


_STUDY = EffortParameters()
_VARIANT = VariantParameters()
_LEAST_COUNTS = {"rounds": 2, "curve_points": 1, "build_steps": 6}  # to which the defaults shrink


class Effort:
    """The effort of one study. `choosing`, `brief` and `booked` are numbers of days."""

    def __init__(self, simulator: Simulator) -> None:
        sim, trucks = simulator.scenario.settings.sim, simulator.trucks
        self._simulator = simulator
        self._series = simulator.series
        self._settings = sim
        self._is_stated = "days" in sim.model_fields_set or bool(sim.precision_hours)
        self._floor = min(sim.days, self._days(_STUDY.floor))
        self.is_a_variant = self._series.turn > 0
        self._share = _VARIANT.share if self.is_a_variant else 1
        self.brief = self._days(_STUDY.brief, _STUDY.for_an_interval)
        self.booked = self._days(_STUDY.booked) if self._is_stated else self.brief
        self.rounds, self.curve_points, self.build_steps = map(self._count, _LEAST_COUNTS)
        self.days_to_exchange: float = _STUDY.to_exchange // (trucks + _STUDY.trucks_of_any_day)
        self.surveyed_trucks = max(_STUDY.surveyed_trucks, _STUDY.surveyed_share * trucks)
        self.layers = int(_STUDY.layers * self._share)
        self.years = 2 if trucks > _STUDY.trucks_for_two_years else 4
        if self.is_a_variant:
            most_rounds = 1 if trucks > _VARIANT.trucks_for_one_round else 2
            self.rounds = min(most_rounds, max(1, self.rounds))
            has_exchanges = trucks <= _VARIANT.trucks_for_exchanges
            self.days_to_exchange *= _VARIANT.share_of_exchanges * has_exchanges

    @cached_property
    def choosing(self) -> int:
        """The days on which plans are compared. `sim.days` plays no part in them.

        Where long stops with no bay are rare, more days are needed to see them.
        """
        every_site = self._simulator.scenario.sites.max_capacity
        if not self._series.by_chance(Layout.of_bays(self._simulator.scenario, every_site)):
            return 2
        fewest = self._days(_STUDY.least_to_choose, _STUDY.to_see_crowding)
        most = self._days(_STUDY.most_to_choose)
        days = fewest
        if most > fewest and (rule := self._simulator.scenario.rule).pause:
            day = self._simulator.screen.day(self._simulator.layout(None), Days.CHOOSING, 0)
            stops = int((day.losses.parking >= (rule.night or rule.pause) / HOUR).sum())
            days = int(np.clip(_STUDY.stops_to_choose / max(1, stops), fewest, most))
        if self.is_a_variant:
            return self._whole_turns(max(1, round(_VARIANT.share * days)))
        return max(2, self._whole_turns(days))

    @property
    def looks(self) -> list[int]:
        """The days of each look at an exchange: a first, the usual, and those of a close call."""
        looks = [max(min(2, self.choosing), self.choosing // 4), self.choosing]
        while 2 * looks[-1] <= self._days(_STUDY.close_call) and not self.is_a_variant:
            looks.append(2 * looks[-1])
        return looks

    @property
    def works_to_measure(self) -> int:
        work = self.choosing * (self._series.trucks + _STUDY.trucks_of_any_day)
        return 0 if self.is_a_variant else int(_STUDY.to_measure_works // work)

    @property
    def surveyed_days(self) -> int:
        days = self._days(_STUDY.surveyed) * self._share
        return self._whole_turns(min(self.choosing, max(1, round(days))))

    def to_report(self, today: Layout, layouts: Sequence[Layout], mapper: Mapper) -> int:
        """Return the days that the scenario states, or enough to know each layout's reduction.

        That is judged on other days, since a rule that looked at the reported ones would stop
        whenever they happened to agree, and so make their interval too narrow.
        """
        simulator = self._simulator
        most = min(self._settings.days, self._days(_STUDY.reported))
        if self._is_stated or self._series.dates(Days.REPORTED):
            return simulator.all_days(layouts[-1], mapper)
        if self._floor >= most:
            return most
        before, *after = (
            simulator.totals(layout, Days.CHOOSING, self._days(_STUDY.pilot), mapper).parking
            for layout in (today, *layouts)
        )
        return max(days_for_precision(before, own, self._floor, most) for own in after)

    def beside_unseen_days(self, layout: Layout, mapper: Mapper) -> int:
        """The days of the given trips, where those are not the headline."""
        if self._is_stated:
            return self._simulator.all_days(layout, mapper)
        return min(
            self._settings.days, self._days(_STUDY.floor._replace(fewest=2), _STUDY.for_an_interval)
        )

    @property
    def is_very_large(self) -> bool:
        return self._series.trucks > _VARIANT.very_many_trucks

    def for_a_variant(self, reported: int) -> int:
        """The days on which each variant of the assumptions is replayed."""
        fewest, most = (share * reported for share in _VARIANT.shares_of_reported)
        days = max(
            2, self.choosing // 3, round(np.clip(self._days(_VARIANT.reported), fewest, most))
        )
        return 1 if self.is_very_large else min(reported, days)

    def _days(self, *samples: DayCount) -> int:
        """The number of days that is enough for each of these samples."""
        trucks = max(1, self._series.trucks)
        return max(int(np.clip(total // trucks, fewest, most)) for total, fewest, most in samples)

    def _whole_turns(self, days: int) -> int:
        """Round the days so that each date of a table comes as often as any other."""
        dates = self._series.dates(Days.CHOOSING)
        return (days // dates * dates or dates) if dates else days

    def _count(self, key: str) -> int:
        feedback = self._simulator.scenario.settings.feedback
        count: int = getattr(feedback, key)
        if key in feedback.model_fields_set or self._series.trucks <= _STUDY.many_trucks:
            return count
        return max(_LEAST_COUNTS[key], round(count * _STUDY.many_trucks / self._series.trucks))


def days_for_precision(before: Floats, after: Floats, fewest: int, most: int) -> int:
    """Estimate the days that give the reduction its precision, by the delta method."""
    if not before.any():
        return most
    left = after.sum() / before.sum()
    spread = (after - left * before).std(ddof=1) / before.mean()
    days = np.arange(fewest, most + 1)
    too_few = stdtrit(days - 1, 0.975) * spread / np.sqrt(days) > _STUDY.precision
    return min(most, fewest + int(too_few.sum()))
