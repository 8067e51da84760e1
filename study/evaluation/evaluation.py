"""How a study judges plans: on which days, with which drivers and reserve, and against what.

Every job takes its figures from one `Evaluation`, so that none can disagree with another.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...optimize import Plan
from ...scenarios import Ints, Scenario, counted
from ...sim import (
    Days,
    DelayModel,
    Driver,
    Layout,
    Mapper,
    Outcome,
    Result,
    Simulator,
    Totals,
)
from ..progress import Progress, Stage
from .effort import Effort
from .reservations import booked

_TRUCKS_SHOWN = 400  # in the animation; more make the page larger and slower
_MOST_PASSES = 100_000  # of nodes by those trucks; with more, the log leaves them out
_RISKS = np.array([0.04, 0.2, 0.5, 1, 2, 4])  # on the curve, as multiples of the drivers' own


def evaluation_of(
    scenario: Scenario,
    delays: DelayModel | None = None,
    driver: Driver | None = None,
    mapper: Mapper = map,
    progress: Progress | None = None,
    turn: int = 0,
) -> "Evaluation":
    """One of a later `turn` is a variant's. It chooses on days of its own, and with less effort."""
    kind = UnseenDays if scenario.has_fresh_trips else GivenTrips
    simulator = Simulator(scenario, delays, scenario.has_fresh_trips, turn)
    return kind(simulator, driver, mapper, progress or Progress(shown=False))


class Evaluation:
    """Plans are chosen on one series of days, and reported on another."""

    def __init__(
        self, simulator: Simulator, driver: Driver | None, mapper: Mapper, progress: Progress
    ) -> None:
        self.simulator = simulator
        self.scenario = simulator.scenario
        self.screen = simulator.screen
        self.driver = driver
        self.mapper = mapper
        self.progress = progress
        self.effort = Effort(simulator)
        self.today = simulator.layout(None)
        self.days = 0  # those that are reported, once `report_on` has settled them

    def layout(self, plan: Plan) -> Layout:
        """With the study's drivers, and the reserve that they need at this plan's sites."""
        return self.simulator.layout(plan, self.driver, self.mapper)

    def without_works(self, layout: Layout, bays: Ints) -> Layout:
        """A plan's layout with fewer bays, just as `compare` would replay it."""
        if not bays.any():
            return self.today
        return self.simulator.punctual(replace(layout.with_bays(bays), on_time=None), self.mapper)

    def with_demand(self, factor: float) -> "Evaluation":
        """With so many times the trips, and the same delays, drivers and days."""
        if factor == 1:
            return self
        series = self.simulator.series
        scenario = self.scenario.with_settings({"trips.growth": self.scenario.growth_for(factor)})
        other = evaluation_of(
            scenario, series.model, self.driver, self.mapper, self.progress, series.turn
        )
        other.days = self.days
        return other

    def totals(self, layout: Layout, days: int, series: Days = Days.CHOOSING) -> Totals:
        return self.simulator.totals(layout, series, days, self.mapper)

    def to_choose(self, layout: Layout) -> Outcome:
        """On days that are not reported."""
        return self.simulator.outcomes([layout], Days.CHOOSING, self.effort.choosing, self.mapper)[
            0
        ]

    def report_on(self, layouts: Sequence[Layout]) -> None:
        """Settle how many days are reported: enough to know what each of these removes."""
        self.days = self.effort.to_report(self.today, layouts, self.mapper)

    def reported(self, layouts: Sequence[Layout], most_days: int | None = None) -> list[Outcome]:
        days = min(self.days, most_days or self.days)
        return self.simulator.outcomes(layouts, Days.REPORTED, days, self.mapper)

    def briefly(
        self, layouts: Sequence[Layout], final: Layout, days: int
    ) -> list[dict[str, float]]:
        """The main figures of each layout and its `days`, from only so many of the reported ones.

        Today and the final plan keep all their days, so each has one figure. Any other layout's is
        the final plan's, moved by their paired difference, since a few days may all be busy ones.
        """
        whole = {each.key: self.reported([each])[0] for each in (self.today, final)}
        rows = []
        for layout, brief in zip(layouts, self.reported(layouts, days), strict=True):
            outcome = whole.get(layout.key, brief)
            is_whole = len(outcome.days) == self.days
            figures = outcome.headline() if is_whole else outcome.headline_beside(whole[final.key])
            rows.append(figures | {"days": len(outcome.days)})
        return rows

    def result(self, plan: Plan, first: Plan | None) -> Result:
        """A plan beside today, with all that the report shows of the two."""
        raise NotImplementedError

    def layouts(self, plan: Plan, first: Plan | None) -> dict[str, Layout]:
        of_the_first = {"first": self.layout(first)} if first else {}
        return {"baseline": self.today} | of_the_first | {"final": self.layout(plan)}

    def _result_of(
        self,
        plan: Plan,
        first: Plan | None,
        outcomes: dict[str, Outcome],
        day: pd.DataFrame,
        baseline_day: pd.DataFrame,
    ) -> Result:
        return Result(
            self.scenario,
            plan,
            first,
            outcomes,
            day=day,
            baseline_day=baseline_day,
            own_delays=self.simulator.series.model is not None,
            own_driver=self.driver is not None,
            on_time=self.layout(plan).on_time,
        )

    def _with_lateness(self, result: Result, free: Layout, scheduled: Layout | None) -> Result:
        """With the curve of parking against lateness, for drivers with no schedule and with one."""
        settings = self.scenario.settings
        by_chance = self.simulator.traffic.delays.by_chance
        if not (settings.feedback.curve_points and free.is_open.any() and by_chance):
            return result
        self.progress.say("Replaying with more and less reserve", Stage.RESULT)
        risk = 1 - (free.on_time or settings.sim.on_time)
        layouts = {"unbooked": free} | ({"booked": scheduled} if scheduled else {})
        tried = {
            (name, 1 - own): layout if own == risk else replace(layout, on_time=1 - own)
            for name, layout in layouts.items()
            for own in np.unique((_RISKS * risk).clip(max=0.95))[::-1].tolist()
        }
        if scheduled and scheduled.on_time != free.on_time:
            tried["booked", 1 - risk] = replace(scheduled, on_time=1 - risk)
        own, *others = self.reported([free, *tried.values()], self.effort.brief)
        outcomes = dict(zip(tried, others, strict=True))
        final = free if result.is_of_unseen_days else scheduled or free
        shown = self.briefly(list(tried.values()), final, self.effort.brief)
        table = pd.DataFrame(
            {"trucks": name, "on_time": at} | figures
            for (name, at), figures in zip(tried, shown, strict=True)
        )
        curve = [outcomes[key] for key in sorted(outcomes, reverse=True) if key[0] == "booked"]
        return replace(result, lateness=table, booking_removes=own.removed_at_equal_lateness(curve))


class GivenTrips(Evaluation):
    """Every day has the scenario's trips, and they follow the plan's schedule."""

    def result(self, plan: Plan, first: Plan | None) -> Result:
        final = self.layout(plan)
        self.report_on([final])
        layouts = self.layouts(plan, first) | {"unscheduled": self.free(final)}
        result = self._result_of(plan, first, self.replayed(layouts), *self.logs(final))
        scheduled = final if len(final.scheduled) else None
        return self._with_lateness(result, layouts["unscheduled"], scheduled)

    def replayed(self, layouts: dict[str, Layout]) -> dict[str, Outcome]:
        days = counted(self.days, "day")
        self.progress.say(f"Replaying the given trips over {days}", Stage.RESULT)
        return dict(zip(layouts, self.reported(list(layouts.values())), strict=True))

    def logs(self, layout: Layout) -> list[pd.DataFrame]:
        """The events of the same few trucks on the first day, with this layout and today."""
        trips = self.scenario.trips
        shown = np.random.default_rng(0).permutation(np.flatnonzero(trips.routed))[:_TRUCKS_SHOWN]
        names = [trips.ids[trip] for trip in shown]
        passes = np.diff(trips.routes.starts)[trips.route[shown]].sum() <= _MOST_PASSES
        return [
            self.simulator.log(layout, 0, names, passes),
            self.simulator.log(self.today, 0, names, passes=False),
        ]

    def free(self, layout: Layout) -> Layout:
        """Its sites, with drivers who follow no schedule."""
        return self.simulator.punctual(layout.unscheduled(), self.mapper)


class UnseenDays(Evaluation):
    """Each day has trips of its own, and nobody has a schedule."""

    @cached_property
    def given(self) -> GivenTrips:
        """A result shows those too, as its schedule is for them."""
        simulator = Simulator(self.scenario, self.simulator.series.model)
        return GivenTrips(simulator, self.driver, self.mapper, self.progress)

    def result(self, plan: Plan, first: Plan | None) -> Result:
        final = self.layout(plan)
        self.report_on([final])
        days = counted(self.days, "unseen day")
        self.progress.say(f"Replaying today and the plan on {days}", Stage.RESULT)
        layouts = self.layouts(plan, first) | {"unscheduled": final}
        outcomes = dict(zip(layouts, self.reported(list(layouts.values())), strict=True))
        if booking := booked(self.scenario, final):
            self.progress.say("Scheduling each day, as a reservation system would", Stage.RESULT)
            booking = self.simulator.punctual(booking, self.mapper)
            (outcomes["booked"],) = self.reported([booking], self.effort.booked)
        given = self.given
        layouts = self.given.layouts(plan, first)
        given.days = given.effort.beside_unseen_days(layouts["final"], self.mapper)
        outcomes |= {f"given_{name}": own for name, own in given.replayed(layouts).items()}
        result = self._result_of(plan, first, outcomes, *given.logs(given.free(layouts["final"])))
        return self._with_lateness(result, final, booking)
