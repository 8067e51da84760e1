"""The main job: plan, replay, feed back."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from ..optimize import (
    Plan,
    SolverError,
    check_plan,
    first_plan,
    has_too_many_nights,
    schedule_at,
    without_schedule,
)
from ..scenarios import Dates, Scenario, counted, listing
from ..sim import DelayModel, Driver, Mapper, Result, street_left
from . import workers as pools
from .feedback.build_order import build_order
from .feedback.curves import curve_table
from .feedback.improving import improve
from .feedback.rounds import Rounds, Trial
from .feedback.targets import achieved, has_target, reach_target, shortfall
from .measuring import Measurer
from .progress import Progress


def run(
    scenario: Scenario,
    *,
    delays: DelayModel | None = None,
    driver: Driver | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    on_plan: Callable[[Plan], None] | None = None,
) -> Result:
    """Find the fewest sites, improve that plan from its replays, and measure it on other days.

    `delays` and `driver` are as in `restarea.sim.simulate`, and the baseline keeps its `first_free`
    drivers. `workers` is a number of local processes, and
    `scheduler` the address of a Dask cluster. The result depends on neither.

    `on_plan` is given the first plan and the final one as they are found, or the best so far if
    feedback is stopped. All are checked.
    """
    reporter, keep = Progress(progress), on_plan or (lambda _: None)
    with tracked_workers(workers, scheduler, reporter) as mapper:
        measurer = Measurer.of(scenario, delays, driver, mapper, reporter)
        first = None
        if not (measurer.unseen and has_too_many_nights(scenario)):
            reporter.say(f"Planning {counted(len(scenario.trips), 'trip')}")
            first = _first_plan(scenario)
            reporter.say(f"{counted(len(first.sites), 'site')}, {first.status}")
            keep(first)
            if first.interrupted:
                return Result(scenario, first, first)
        simulator = measurer.unseen or measurer.given
        rounds = Rounds(simulator, driver, _round_0(scenario, first), mapper, reporter)
        try:
            best, stopped, missed = _fed_back(rounds)
        except (KeyboardInterrupt, MemoryError, SolverError, pools.WorkerError):
            if on_plan and rounds.best is not rounds.first:
                on_plan(_with_schedule(rounds.best.plan, first, rounds, measurer))
            raise
        keep(final := _with_schedule(best.plan, first, rounds, measurer))
        result = measurer.result(final, first)
        if measurer.unseen:
            rounds.measure(best)
        rounds.on_time = result.on_time
        curve, (order, steps) = curve_table(rounds, best.plan), build_order(rounds, best.plan)
    return replace(
        result,
        rounds=rounds.table,
        stopped=stopped,
        target_missed=missed or _missed_on_fresh_days(result),
        later_timed_out=tuple(rounds.timed_out),
        curve=curve,
        build_order=order,
        steps=steps,
    )


def _fed_back(rounds: Rounds) -> tuple[Trial, str, str]:
    """The best plan, why feedback stopped, and why a target was missed, if one was."""
    (best, stopped), missed = improve(rounds), ""
    if has_target(rounds.scenario):
        best, missed = reach_target(rounds, best)
        met = f"The target was met with {counted(len(best.plan.sites), 'site')}."
        stopped += f" {missed or met}"
    if rounds.timed_out:
        stopped += f" The time limit cut short {listing(rounds.timed_out)}."
    return best, stopped, missed


def _first_plan(scenario: Scenario) -> Plan:
    """Where other days decide how a budget is spent, a proof for the given one is of no use."""
    return first_plan(
        scenario, prove=not (scenario.has_fresh_trips and scenario.settings.feedback.rounds)
    )


def _round_0(scenario: Scenario, first: Plan | None) -> Plan:
    """The first plan, unless that has seen dates which are to be reported. With none, today."""
    if first is None:
        sites = scenario.sites
        return without_schedule(scenario, np.maximum(sites.built, sites.forced * sites.capacity))
    if not (scenario.has_fresh_trips and isinstance(dates := scenario.demand, Dates)):
        return first
    return _first_plan(replace(scenario, trips=dates.on(dates.of(reported=False))))


def _with_schedule(plan: Plan, first: Plan | None, rounds: Rounds, measurer: Measurer) -> Plan:
    """Sites that were chosen for unseen days get a schedule for the given trips."""
    if first is None:
        return without_schedule(rounds.scenario, rounds.layout(plan).bays)
    if not measurer.unseen or (plan is first and not rounds.scenario.settings.feedback.rounds):
        return plan
    measurer.progress.say("Scheduling the given trips at those sites")
    pricing = partial(street_left, measurer.given.traffic, on_time=rounds.on_time)
    return schedule_at(
        rounds.scenario, plan if plan is first else replace(plan, rests=plan.rests[:0]), pricing
    )


def replay(
    scenario: Scenario,
    plan: Plan,
    *,
    delays: DelayModel | None = None,
    driver: Driver | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Result:
    """Measure a saved or edited plan beside the baseline. It need not pass its check."""
    reporter = Progress(progress)
    with tracked_workers(workers, scheduler, reporter) as mapper:
        result = Measurer.of(scenario, delays, driver, mapper, reporter).result(plan, None)
    return replace(result, faults=faults_of(scenario, plan))


def faults_of(scenario: Scenario, plan: Plan) -> tuple[str, ...]:
    """It is no fault of a plan that demand has grown since it was made."""
    faults = check_plan(scenario, plan)
    if faults and scenario.settings.trips.growth:
        faults = min(faults, check_plan(scenario.with_settings({"trips.growth": 0}), plan), key=len)
    return tuple(faults)


@contextmanager
def tracked_workers(
    workers: int | None, scheduler: str | None, progress: Progress
) -> Iterator[Mapper]:
    with pools.start(workers, scheduler) as pool:
        yield lambda job, tasks: progress.track(pool.map(job, tasks), len(tasks))


def _missed_on_fresh_days(result: Result) -> str:
    final, baseline = result.reported["final"], result.reported["baseline"]
    if not shortfall(result.scenario, final, baseline):
        return ""
    return (
        "The target was met on the days that the plan was chosen on, but is missed on fresh days, "
        f"where {achieved(final, baseline)}. Raise sim.days, or the target a little."
    )
