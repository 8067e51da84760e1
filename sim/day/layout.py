"""A plan as the replay needs it: its bays, its schedule, and who drives."""

import hashlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from ...optimize import Plan
from ...scenarios import Bools, Floats, Frozen, InputError, Ints, Scenario, listing, ticks
from ..drivers import Driver

_NONE = np.zeros(0, dtype=np.int64)
_ROUNDING = 60  # ticks by which a saved time may be off


@dataclass(frozen=True, eq=False)
class Layout(Frozen):
    """What the replay needs of a plan."""

    is_open: Bools
    bays: Ints
    scheduled: Ints  # trip × number of sites + site
    lengths: Ints  # of those that a rule makes longer or shorter than the site's rest; else 0
    driver: Driver | str  # the user's own, or the name of one
    # On a thinned day, each site has this share of its room, and a part of a bay to `spare`.
    share: float = 1
    spare: Floats | float = 0
    on_time: float | None = None  # its drivers' reserve, if not `sim.on_time`
    # Makes the schedule of an unseen day, from that day's `Traffic`: trips, sites and lengths.
    booking: Callable[[Any], tuple[Ints, Ints, Ints]] | None = None

    @classmethod
    def of(cls, scenario: Scenario, plan: Plan | None, driver: Driver | None = None) -> Self:
        """Without a plan it is today: existing sites, and no schedule."""
        sites = scenario.sites
        if plan is None:
            return cls.of_rests(scenario, sites.built, _NONE, _NONE, _NONE, driver)
        _numbers(plan.sites["site"], sites.ids)  # it refuses an unknown one
        bays = sites.bays_of(plan.sites)
        rests = plan.rests[:0] if plan.of_another_draw else plan.rests
        trip = _numbers(rests["trip"], scenario.trips.ids)
        site = _numbers(rests["site"], sites.ids)
        length = ticks(rests["end_min"] - rests["start_min"])
        return cls.of_rests(scenario, bays, trip, site, length, driver)

    @classmethod
    def of_bays(cls, scenario: Scenario, bays: Ints, on_time: float | None = None) -> Self:
        """With no schedule."""
        bays = bays * (scenario.sites.max_capacity > 0)
        return cls(bays > 0, bays, _NONE, _NONE, "first_free", on_time=on_time)

    @classmethod
    def of_rests(
        cls,
        scenario: Scenario,
        bays: Ints,
        trip: Ints,
        site: Ints,
        length: Ints,
        driver: Driver | None = None,
    ) -> Self:
        if driver is not None and not callable(driver):
            raise InputError(
                f"driver is {driver!r}, but must be a function from an offer to the minutes to "
                "stay. To choose a built-in one by its name, set sim.drivers."
            )
        bays = bays * (scenario.sites.max_capacity > 0)
        named = scenario.settings.sim.drivers
        lengths = _lengths_under_rule(scenario, trip, site, length)
        layout = cls(bays > 0, bays, trip * len(bays) + site, lengths, driver or named)
        return layout.unscheduled() if layout.driver == "first_free" else layout

    @cached_property
    def key(self) -> Hashable:
        """Equal for layouts whose replays are, if their users' drivers are the same object."""
        digest = hashlib.blake2b()
        for part in self.bays, self.scheduled, self.lengths, np.asarray(self.spare, dtype=float):
            digest.update(part.tobytes())
        driver = self.driver if isinstance(self.driver, str) else id(self.driver)
        if isinstance(driver, str) and not (len(self.scheduled) or self.booking):
            driver = "first_free"  # as any built-in one is with no schedule
        return digest.digest(), driver, self.share, self.on_time, self.booking

    def carried(self, own: Scenario, other: Scenario) -> Self:
        """For a variant of its scenario. A trip keeps its schedule if the variant has that trip."""
        if other is own:
            return self
        bays = other.sites.with_listed(self.bays)
        carried = self.with_bays(bays)
        if not len(self.scheduled):
            return carried
        trip, site = np.divmod(self.scheduled, len(self.bays))
        found = pd.Index(other.trips.ids).get_indexer(pd.Index(own.trips.ids))[trip]
        site = pd.Index(other.sites.ids).get_indexer(pd.Index(own.sites.ids))[site]
        kept = (found >= 0) & (site >= 0)
        for name in "origin", "destination":
            kept &= getattr(other.trips, name)[found] == getattr(own.trips, name)[trip]
        scheduled = (found * len(bays) + site)[kept]
        return replace(carried, scheduled=scheduled, lengths=self.lengths[kept])

    def with_bays(self, bays: Ints) -> Self:
        """A truck whose schedule then names a closed site drives as if it had none."""
        return replace(self, bays=bays, is_open=bays > 0)

    def unscheduled(self) -> Self:
        return replace(self, scheduled=_NONE, lengths=_NONE, booking=None)

    def with_rests(self, scenario: Scenario, trip: Ints, site: Ints, length: Ints) -> Self:
        """A booked day has drivers who keep to their schedules."""
        return replace(
            self,
            scheduled=trip * len(self.bays) + site,
            lengths=_lengths_under_rule(scenario, trip, site, length),
            driver="plan" if self.driver == "first_free" else self.driver,
        )


def _lengths_under_rule(scenario: Scenario, trip: Ints, site: Ints, length: Ints) -> Ints:
    """A break is taken in full, and a stop that the plan cuts short for a break is kept so."""
    pause = scenario.rule.pause
    if not pause:
        return np.zeros_like(length)
    longest = ticks(scenario.sites.rest_min)[site].clip(pause)
    length = np.where(abs(length - pause) <= _ROUNDING, pause, length)
    if night := scenario.rule.night:
        is_night = length >= night - _ROUNDING
        longest, length = (np.where(is_night, longest.clip(night), v) for v in (longest, length))
    is_break = length >= pause
    others = np.bincount(trip, is_break)[trip] - is_break
    return np.where((others > 0) & (length > 0), np.minimum(length, longest), longest * is_break)


def _numbers(names: "pd.Series[str]", known: tuple[str, ...]) -> Ints:
    numbers = pd.Index(known, dtype=object).get_indexer(pd.Index(names))
    if (numbers < 0).any():
        raise InputError(
            f"The plan names a {names.name} that the scenario does not have: "
            f"{listing(list(names[numbers < 0].unique()))}. Use the plan's own scenario."
        )
    return numbers.astype(np.int64)
