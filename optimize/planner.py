"""Scenario to checked plan."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..scenarios import TICKS_PER_MIN, InputError, Scenario, ticks
from . import thresholds
from .checker import verified
from .constraints import Constraints, constrained
from .models.compact import Compact
from .models.ralmtd import Equations
from .paths.site_removal import site_by_paths
from .paths.timetable import compile_paths, wanted_by_the_unserved
from .plan import NoPlanError, Plan
from .problem.describe import Wanted, describe
from .problem.objective import Objective, budget_of, in_units
from .problem.problem import Problem, make_problem
from .problem.rests import Rests
from .problem.schedules import TooManyStays
from .problem.stays import Stays, count_stays, is_large, is_past_listing, list_stays, stays_at
from .search.best import Best
from .search.bound_and_search import BoundAndSearch
from .search.local import compile_moves
from .search.pool import pool_within_budget
from .search.within_budget import search_within_budget, spend_less_if_ample
from .solver import milp, process
from .solver.deadline import Deadline

# For each trip and each rest. More is safer on a slow machine, and idles a quick one.
_TO_CHECK_S = 15e-6


def solve(scenario: Scenario, *, constraints: Constraints | None = None) -> Plan:
    """Choose the sites and schedule every rest, for a day without delay.

    The plan serves as many trips as can be served, at the least cost. Under `plan.budget`,
    `plan.max_sites` or `plan.max_works` it leaves the least buffer unspent instead.

    Args:
        scenario: What to study, from `load` or `build`.
        constraints: A function that adds linear rows of your own. It is given a `mip.Model`, and a
            mapping from each site's id to its binary variable "is open".

    Returns:
        A checked plan. Its `status` is "optimal" if that is proven. At `plan.time_limit_s` or on
        Ctrl-C it is the best so far, with the status "feasible".

    Raises:
        InputError: The settings or the constraints cannot be met, or the solver is not installed.
        NoPlanError: Time ran out before any plan was found.
        SolverError: The solver crashed twice, or did not start.
    """
    return first_plan(constrained(scenario, constraints), prove=True)


def first_plan(scenario: Scenario, prove: bool) -> Plan:
    """Unless it is to `prove`, a plan under a budget is the search's, which takes far less time."""
    settings = scenario.settings.plan
    process.start_solver()
    started = time.monotonic()
    objective = objective_of(scenario)
    problem = objective.problem
    if settings.formulation == "paper" or not is_past_listing(problem):
        try:
            return _plan_from_stays(scenario, Best(objective), started, prove)
        except TooManyStays:
            if settings.formulation == "paper" or not problem.rule.night:
                raise
    return _plan_from_paths(scenario, Best(objective), started, prove)


def _plan_from_paths(scenario: Scenario, best: Best, started: float, prove: bool) -> Plan:
    settings = scenario.settings.plan
    problem = best.objective.problem
    started += _warm_up(settings.solver, compile_paths)
    deadline = Deadline(started + _time_to_search(problem, settings.time_limit_s))
    stopped = _until_stopped(best, lambda: site_by_paths(best, deadline, settings.solver, prove))
    assert best.rests is not None
    plan = _with_bounds(scenario, wanted_by_the_unserved(problem, best.rests), best)
    return _handed_over(scenario, plan, started, deadline, stopped)


def _plan_from_stays(scenario: Scenario, best: Best, started: float, prove: bool) -> Plan:
    settings = scenario.settings.plan
    problem, counted = best.objective.problem, best.objective.counted
    anything = bool(np.diff(problem.passes)[problem.route[counted]].any())
    searching = (
        anything and settings.formulation == "search" and count_stays(problem) > thresholds.TINY
    )
    if anything and not searching:
        whole_model(scenario, best.objective)  # it may refuse
    started += _warm_up(settings.solver, compile_moves if searching else None)
    deadline = Deadline(started + _time_to_search(problem, settings.time_limit_s))
    stays: Stays | None = None

    def search() -> None:
        nonlocal stays
        if not anything:
            best.offer(Rests.none(problem.least))
            best.raise_bound(best.value)
        elif not searching or deadline.passed():
            _solve_whole(scenario, best, deadline)
        elif best.objective.budget is None:
            method = BoundAndSearch(best, settings.solver, deadline)
            stays = method.stays
            method.run()
        else:
            stays = (
                stays_at(problem, pool_within_budget(best.objective))
                if is_large(problem)
                else list_stays(problem, partial=True)
            )
            search_within_budget(stays, best, settings.solver, deadline, thorough=prove)
            if prove:
                spend_less_if_ample(best, settings.solver, deadline)
            if (
                prove
                and len(stays) <= thresholds.MOST_FOR_WHOLE
                and not (best.proven or is_large(problem))
            ):
                _solve_whole(scenario, best, deadline)

    stopped = _until_stopped(best, search)
    if best.rests is None:
        raise NoPlanError(settings.time_limit_s)
    plan = _with_bounds(scenario, list_stays(problem) if stays is None else stays, best)
    return _handed_over(scenario, plan, started, deadline, stopped)


def _until_stopped(best: Best, search: Callable[[], None]) -> BaseException | None:
    """Search, and return the Ctrl-C or the solver's failure that came after a first plan."""
    try:
        search()
    except (KeyboardInterrupt, process.SolverError) as error:
        if best.rests is None:
            raise
        return error
    return None


def _handed_over(
    scenario: Scenario,
    plan: Plan,
    started: float,
    deadline: Deadline,
    stopped: BaseException | None,
) -> Plan:
    """The checked plan. If the solver failed, its error is raised with the plan on it."""
    plan = verified(scenario, plan)
    seconds = time.monotonic() - started
    plan = replace(plan, seconds=seconds, interrupted=bool(stopped), timed_out=deadline.met)
    if isinstance(stopped, process.SolverError):
        stopped.plan = plan
        raise stopped
    return plan


def model_sizes(scenario: Scenario) -> dict[str, int]:
    """Count the binary variables that each model would have, as in the paper's Table 1.

    Args:
        scenario: What to study, from `load` or `build`.

    Returns:
        The count by the model's name.

    Raises:
        InputError: The possible stays are too many to list.
    """
    problem = make_problem(scenario)
    sites = len(scenario.sites)
    ends = (
        problem.depart + problem.drive[problem.route] + problem.buffer + problem.rest.max(initial=0)
    )
    horizon = int(ends.max() // ticks(scenario.network.step_min))
    return {
        "LSCM": sites,
        "RALM": sites,
        "RALMTD, equations 7–22": sites
        + problem.trips * horizon * (sites + scenario.network.split_nodes),
        "RALMTD, compact": sites + len(list_stays(problem)),
    }


def objective_of(scenario: Scenario) -> Objective:
    problem, budget = make_problem(scenario), budget_of(scenario)
    if budget is None:
        return Objective(problem)
    objective = Objective(problem, in_units(budget, problem), may_drop=True)
    if not objective.affords(problem.least):
        raise InputError(
            "The forced sites alone exceed plan.budget, plan.max_sites or plan.max_works. "
            "Raise it, or force fewer."
        )
    return objective


def _time_to_search(problem: Problem, limit: float) -> float:
    """The limit, less the time for the plan's tables and its check."""
    rests = problem.buffer.sum() / np.mean(problem.rest) if len(problem.rest) else 0
    return limit - min(limit / 2, _TO_CHECK_S * (problem.trips + rests))


def _warm_up(solver: str, compile_search: Callable[[], None] | None) -> float:
    """Do what takes time only once in a process, which the limit leaves out. Returns that time."""
    started = time.monotonic()
    if compile_search:
        compile_search()
    milp.require(solver)
    return time.monotonic() - started


def whole_model(scenario: Scenario, objective: Objective) -> milp.Formulation:
    trips = np.flatnonzero(objective.counted)
    if scenario.settings.plan.formulation == "paper":
        return Equations.of(scenario, objective, trips)
    return Compact(objective, trips)


def _solve_whole(scenario: Scenario, best: Best, deadline: Deadline) -> None:
    """One MIP for all trips. If that is proven infeasible, another that may leave trips out."""
    settings = scenario.settings.plan
    objective = best.objective
    for may_drop in (
        (True,) if objective.may_drop or settings.formulation == "search" else (False, True)
    ):
        answer = milp.solve(
            whole_model(scenario, replace(objective, may_drop=may_drop)), settings.solver, deadline
        )
        if answer.solution is not None:
            best.offer(answer.solution)
        best.raise_bound(answer.bound if may_drop else min(answer.bound, objective.loss_value))
        if answer.bound < np.inf:
            return


def _with_bounds(scenario: Scenario, stays: Stays | Wanted, best: Best) -> Plan:
    """The bound counts losses first. It says something about cost only once those are proven."""
    objective, rests = best.objective, best.rests
    assert rests is not None
    above_losses = best.bound - best.losses * objective.loss_value
    cause = "budget" if objective.budget else "bays" if above_losses >= 0 else "not found"
    if objective.problem.rows and not objective.budget and best.bound >= objective.loss_value:
        cause = "constraints"
    plan = describe(scenario, stays, rests, cause)
    bound = plan.cost if best.proven else objective.problem.money.amount(above_losses)
    plan = replace(
        plan,
        status="optimal" if best.proven else "feasible",
        bound=bound if above_losses >= 0 else None,
    )
    if objective.budget is None:
        return plan
    rested = rests.rested(objective.problem)
    unspent = (objective.problem.buffer - rested).clip(0).sum()
    avoidable = (best.losses - best.bound // objective.loss_value) * objective.loss_unit
    return replace(
        plan,
        unspent_min=unspent / TICKS_PER_MIN,
        unspent_bound_min=max(0, unspent - avoidable) / TICKS_PER_MIN,
    )
