"""The main job: plan, replay, feed back."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from ..optimize import Budget, Plan, SolverError, budget_of, check_plan
from ..scenarios import Scenario, counted, listing
from ..sim import DelayModel, Driver, Mapper, Result, with_a_first_plan
from . import workers as pools
from .feedback.build_order import build_order
from .feedback.curves import curve_of
from .feedback.improving import improve
from .feedback.rivals import drop_schedule_if_harmful, keep_today_if_better
from .feedback.rounds import Rounds
from .feedback.targets import achieved, has_target, reach_target, shortfall
from .investment.appraising import appraised, last_year_of
from .investment.sensitivity import with_sensitivity
from .judging.evaluation import Evaluation, UnseenDays, evaluation_of
from .optimisers.optimiser import Optimiser, Trial
from .optimisers.rescheduler import Rescheduler
from .optimisers.site_chooser import SiteChooser
from .progress import Progress, Stage
from .tasks import WorkerError

_MANY_TRIPS = 5000  # their replay is sure to take longer than workers take to start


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
    """Do a whole study: plan, replay, improve the plan from its replays, and measure it.

    The reported figures are from other days than those that the plan was chosen on.

    Args:
        scenario: What to study, from `load` or `build`.
        delays: Your own model of delay, in place of the gamma distribution. See
            `restarea.sim.simulate`.
        driver: Your own driver, in place of `sim.drivers`. See `restarea.sim.simulate`. Today's
            drivers stay as they are.
        workers: How many local processes to use. By default all cores, for a long job. The result
            does not depend on it.
        scheduler: The address of a Dask cluster, to run there instead.
        progress: Whether to show progress on standard error.
        on_plan: A function that is given the first plan and the final one as they are found, or the
            best so far if the run is stopped. All are checked.

    Returns:
        The final plan, its headline, the build order and everything else that the report shows.

    Raises:
        InputError: The settings cannot be met, or the solver is not installed.
        NoPlanError: Time ran out before any plan was found.
        SolverError: The solver crashed twice, or did not start.
        WorkerError: A task killed two workers, or the cluster was lost.
    """
    reporter, keep = Progress(progress, _usual_times(scenario)), on_plan or (lambda _: None)
    last_year = last_year_of(scenario)  # now, since it may have too many trips
    with tracked_workers(scenario, workers, scheduler, reporter) as mapper:
        evaluation = evaluation_of(scenario, delays, driver, mapper, reporter)
        optimiser = _optimiser_for(evaluation)
        if first := optimiser.first_plan():
            keep(first)
            if first.interrupted:
                return Result(scenario, first, first)
        rounds = Rounds(evaluation, optimiser, optimiser.round_0(first))
        try:
            best, stopped, missed = _fed_back(rounds)
        except (KeyboardInterrupt, MemoryError, SolverError, WorkerError):
            if on_plan and rounds.best is not rounds.first:
                on_plan(rounds.optimiser.scheduled(rounds.best.plan))
            raise
        keep(final := rounds.optimiser.scheduled(best.plan))
        result = evaluation.result(final, first)
        order = build_order(rounds, best)
        curve = curve_of(rounds, best, list(order.steps))
        result = replace(
            with_a_first_plan(result),
            rounds=rounds.table,
            stopped=stopped,
            target_missed=_missed_on_reported_days(result, missed),
            later_timed_out=tuple(rounds.timed_out),
            curve=curve.table,
            curve_works=curve.works,
            build_order=order.table,
            steps=order.steps,
        )
        result = appraised(result, evaluation, order.stages, last_year)
        budget = budget_of(scenario) or Budget.of(final)._replace(works=math.inf)
        if not evaluation.effort.is_very_large:
            return with_sensitivity(result, evaluation, budget)
    # Each variant of a very large study takes gigabytes, so they run in turn, with no workers.
    evaluation.progress = Progress(progress)
    with tracked_workers(scenario, 1, None, evaluation.progress) as evaluation.mapper:
        return with_sensitivity(result, evaluation, budget)


def _optimiser_for(evaluation: Evaluation) -> Optimiser:
    """The one that suits its days. It is replaced only if its schedule proves harmful."""
    return (
        SiteChooser(evaluation) if isinstance(evaluation, UnseenDays) else Rescheduler(evaluation)
    )


def _usual_times(scenario: Scenario) -> dict[Stage, float]:
    """Of each stage, for the progress bar."""
    feedback = scenario.settings.feedback
    return {
        Stage.FIRST_PLAN: 1,
        Stage.ROUNDS: 0.5 + min(3, feedback.rounds),
        Stage.RESULT: 2,
        Stage.BUILD_ORDER: min(3, feedback.build_steps / 5),
        Stage.CURVE: feedback.curve_points / 4,
        Stage.SENSITIVITY: 2 * feedback.sensitivity,
    }


def _fed_back(rounds: Rounds) -> tuple[Trial, str, str]:
    """The best plan, why feedback stopped, and why a target was missed, if one was."""
    (_, stopped), missed = improve(rounds), ""
    if drop_schedule_if_harmful(rounds):
        _, stopped = improve(rounds)
    if has_target(rounds.scenario):
        best, missed = reach_target(rounds, rounds.best)
        met = f"The target was met with {counted(len(best.plan.sites), 'site')}."
        stopped += f" {missed or met}"
        drop_schedule_if_harmful(rounds)
    if keep_today_if_better(rounds):
        stopped += " No plan left less parking than today's sites do, so nothing is built."
    if rounds.timed_out:
        stopped += f" The time limit cut short {listing(rounds.timed_out)}."
    return rounds.best, stopped, missed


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
    """Measure a saved or edited plan beside today. It need not pass its check.

    Args:
        scenario: What to study, from `load` or `build`.
        plan: A plan for this scenario, from `solve`, `read_plan` or a result.
        delays: Your own model of delay, in place of the gamma distribution. See
            `restarea.sim.simulate`.
        driver: Your own driver, in place of `sim.drivers`. See `restarea.sim.simulate`. Today's
            drivers stay as they are.
        workers: How many local processes to use. By default all cores, for a long job. The result
            does not depend on it.
        scheduler: The address of a Dask cluster, to run there instead.
        progress: Whether to show progress on standard error.

    Returns:
        The plan's figures, with no feedback, curve or build order.

    Raises:
        InputError: The plan does not fit the scenario.
        WorkerError: A task killed two workers, or the cluster was lost.
    """
    reporter, last_year = Progress(progress), last_year_of(scenario)
    with tracked_workers(scenario, workers, scheduler, reporter) as mapper:
        evaluation = evaluation_of(scenario, delays, driver, mapper, reporter)
        result = appraised(evaluation.result(plan, None), evaluation, [], last_year)
    return replace(result, faults=faults_of(scenario, plan))


def faults_of(scenario: Scenario, plan: Plan) -> tuple[str, ...]:
    """It is no fault of a plan that demand has grown since it was made."""
    faults = check_plan(scenario, plan)
    if faults and scenario.settings.trips.growth:
        faults = min(faults, check_plan(scenario.with_settings({"trips.growth": 0}), plan), key=len)
    return tuple(faults)


@contextmanager
def tracked_workers(
    scenario: Scenario, workers: int | None, scheduler: str | None, progress: Progress
) -> Iterator[Mapper]:
    with progress, pools.start(workers, scheduler, len(scenario.trips) > _MANY_TRIPS) as pool:
        yield lambda job, tasks: progress.track(pool.map(job, tasks), len(tasks))


def _missed_on_reported_days(result: Result, missed_before: str) -> str:
    """The reported figures decide, whatever the days that the plan was chosen on showed."""
    final, baseline = result.reported["final"], result.reported["baseline"]
    if not shortfall(result.scenario, final, baseline):
        return ""
    return missed_before or (
        "The target was met on the days that were used to choose the sites, but is missed on fresh "
        f"days, where {achieved(final, baseline)}. Simulate more days, or aim higher."
    )
