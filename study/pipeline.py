"""The main job: plan, replay, feed back."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ..optimize import (
    Budget,
    Constraints,
    Plan,
    SolverError,
    check_plan,
    constrained,
    first_plan,
    without_schedule,
)
from ..scenarios import Dates, Scenario, counted, listing
from ..sim import DelayModel, Driver, Mapper, Result, using_threads
from . import workers as pools
from .appraisal.appraiser import Appraiser
from .evaluation.evaluation import Evaluation, evaluation_of
from .programme.build_order import Programme, ranked
from .programme.rounds import Rounds, shortfall
from .programme.search import Search
from .programme.smaller_budgets import with_smaller_budgets
from .programme.tables import with_programme
from .programme.targets import achieved, reach_target
from .programme.valuation import Valuation
from .progress import Progress, Stage
from .sensitivity.sensitivity import with_sensitivity
from .tasks import WorkerError

_MOST_TRIPS_FOR_A_START = 5000  # with more, a first plan that is only a start takes too long
_MANY_TRIPS = 300  # their study is sure to take longer than workers take to start


def run(
    scenario: Scenario,
    *,
    constraints: Constraints | None = None,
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
        constraints: A function that adds linear rows of your own, which every plan then keeps. See
            `restarea.optimize.solve`.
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
        InputError: The settings or the constraints cannot be met, or the solver is not installed.
        NoPlanError: Time ran out before any plan was found.
        SolverError: The solver crashed twice, or did not start.
        WorkerError: A task killed two workers, or the cluster was lost.
    """
    _check_last_year(scenario)
    own = constrained(scenario, constraints)
    reporter = Progress(progress, _usual_times(scenario))
    with tracked_workers(own, workers, scheduler, reporter) as mapper:
        valuation = Valuation(evaluation_of(own, delays, driver, mapper, reporter))
        result = _study(valuation, on_plan or (lambda _: None))
    return replace(result, scenario=scenario, own_constraints=len(own.site_rows))


def _study(valuation: Valuation, keep: Callable[[Plan], None]) -> Result:
    evaluation, scenario = valuation.evaluation, valuation.evaluation.scenario
    if first := _first_plan(valuation):
        keep(first)
        if first.interrupted:
            return Result(scenario, first, first)
    search = Search(Rounds(valuation, _start(valuation, first)))
    try:
        stopped, missed = _fed_back(search)
    except (KeyboardInterrupt, MemoryError, SolverError, WorkerError):
        if search.rounds.best is not search.rounds.first:
            keep(search.finished(first))
        raise
    keep(final := search.finished(first))
    result = evaluation.result(final, first)
    result = replace(
        _with_ranked_list(result, search),
        rounds=search.rounds.table,
        stopped=stopped,
        target_missed=_missed_on_reported_days(result, missed),
        later_timed_out=tuple(search.rounds.timed_out),
    )
    limits = search.limits
    if scenario.settings.feedback.has_target and not scenario.settings.plan.has_budget:
        limits = Budget.of(final)._replace(works=math.inf)
    return with_sensitivity(result, evaluation, search.sites, limits)


def _check_last_year(scenario: Scenario) -> None:
    """Before any work is done, since it may have too many trips."""
    if (factor := scenario.settings.appraisal.last_years_demand) > 1:
        scenario.with_settings({"trips.growth": scenario.growth_for(factor)})


def _first_plan(valuation: Valuation) -> Plan | None:
    """The RALMTD's plan for the given trips. For unseen days it is a start, and needs no proof."""
    scenario, progress = valuation.evaluation.scenario, valuation.evaluation.progress
    is_a_start = scenario.has_fresh_trips and scenario.settings.feedback.rounds > 0
    sets_the_limits = not (scenario.settings.plan.has_budget or valuation.is_appraised)
    if is_a_start and not sets_the_limits and len(scenario.trips) > _MOST_TRIPS_FOR_A_START:
        return None
    progress.say(f"Planning {counted(len(scenario.trips), 'trip')}", Stage.FIRST_PLAN)
    plan = first_plan(scenario, prove=not is_a_start)
    progress.say(f"{counted(len(plan.sites), 'site')}, {plan.status}", Stage.FIRST_PLAN)
    return plan


def _start(valuation: Valuation, first: Plan | None) -> Plan:
    """The first plan, unless that has seen dates which are to be reported. With none, today."""
    scenario = valuation.evaluation.scenario
    if first is None:
        return without_schedule(scenario, valuation.spending.cheapest)
    if not (scenario.has_fresh_trips and isinstance(dates := scenario.demand, Dates)):
        return first
    seen = replace(scenario, trips=dates.on(dates.of(reported=False)))
    return first_plan(seen, prove=not scenario.settings.feedback.rounds)


def _with_ranked_list(result: Result, search: Search) -> Result:
    effort = search.rounds.evaluation.effort
    programme = _in_one_step(search.rounds.evaluation, result.plan)
    if not programme.steps:
        return result
    if most_steps := effort.build_steps or effort.curve_points:
        programme = ranked(programme, search.sites.model, most_steps)
    result = with_programme(result, programme)
    return with_smaller_budgets(result, programme, search) if effort.curve_points else result


def _in_one_step(evaluation: Evaluation, plan: Plan) -> Programme:
    scenario = evaluation.scenario
    final = evaluation.layout(plan)
    works = tuple(np.flatnonzero(final.bays > scenario.sites.built).tolist())
    appraiser = Appraiser(evaluation) if scenario.settings.appraisal.value_per_hour else None
    return Programme(evaluation, appraiser, final, [works] if works else [])


def _usual_times(scenario: Scenario) -> dict[Stage, float]:
    """Of each stage, for the progress bar."""
    feedback = scenario.settings.feedback
    return {
        Stage.FIRST_PLAN: 0.3,
        Stage.ROUNDS: 0.3 + min(3, feedback.rounds),
        Stage.RESULT: 1.5,
        Stage.BUILD_ORDER: min(1, feedback.build_steps / 5),
        Stage.CURVE: min(0.3, feedback.curve_points),
        Stage.SENSITIVITY: 3.5 * feedback.sensitivity,
    }


def _fed_back(search: Search) -> tuple[str, str]:
    """Why the search stopped, and why a target was missed, if one was."""
    rounds = search.rounds
    stopped = search.improve()
    missed = ""
    if rounds.scenario.settings.feedback.has_target:
        missed = reach_target(search)
        met = f"The target was met with {counted(len(rounds.best.plan.sites), 'site')}."
        stopped += f" {missed or met}"
    search.drop_schedule_if_harmful()
    if search.keep_today_if_better():
        stopped += " No plan did better than today's sites do, so nothing is built."
    if rounds.timed_out:
        stopped += f" The time limit cut short {listing(rounds.timed_out)}."
    return stopped, missed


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
    reporter = Progress(progress, {Stage.RESULT: 1})
    _check_last_year(scenario)
    with tracked_workers(scenario, workers, scheduler, reporter) as mapper:
        evaluation = evaluation_of(scenario, delays, driver, mapper, reporter)
        result = evaluation.result(plan, None)
        whole = _in_one_step(evaluation, plan)
        if whole.appraiser and whole.steps:
            appraisal = whole.appraiser.appraisal(whole.benefits, plan.cost, None)
            result = replace(result, appraisal=appraisal)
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
    pool = pools.start(workers, scheduler, len(scenario.trips) > _MANY_TRIPS)
    with progress, pool, using_threads(pool.cores):
        yield lambda job, tasks: progress.track(pool.map(job, tasks), len(tasks))


def _missed_on_reported_days(result: Result, missed_before: str) -> str:
    """The reported figures decide, whatever the days that the plan was chosen on showed."""
    final, baseline = result.outcomes["final"], result.outcomes["baseline"]
    if not shortfall(result.scenario, final, baseline):
        return ""
    return missed_before or (
        "The target was met on the days that were used to choose the sites, but is missed on fresh "
        f"days, where {achieved(final, baseline)}. Simulate more days, or aim higher."
    )
