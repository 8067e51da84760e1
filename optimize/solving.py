"""Scenario to checked plan."""

import os
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..scenarios import InputError, Scenario
from . import milp, solver_process
from .bound_and_search import bound_and_search
from .checker import verified
from .compact import Compact
from .describe import describe
from .equations import Equations
from .plan import NoPlanError, Plan
from .problem import make_problem
from .search import compile_moves
from .solution import Best, Objective, Rests
from .stays import list_stays


def solve(scenario: Scenario) -> Plan:
    """The plan that serves as many trips as can be served, at the least cost.

    At the time limit or on Ctrl-C it returns the best plan so far, with the status "feasible".
    Raises `NoPlanError` if there is none by then.
    """
    settings = scenario.settings.plan
    solver_process.start_early()
    if settings.formulation == "search":
        compile_moves()
    started = time.time()
    deadline = started + settings.time_limit_s
    problem = make_problem(scenario)
    stays = list_stays(problem)
    best, interrupted = Best(Objective(problem, stays.possible)), False
    try:
        if not stays.possible.any():
            best.offer(Rests.none(problem.fixed))
            best.raise_bound(best.value)
        elif settings.formulation == "search":
            bound_and_search(stays, best, settings.solver, deadline)
        else:
            _solve_whole(scenario, best, deadline)
    except KeyboardInterrupt:
        if best.rests is None:
            raise
        interrupted = True
    if best.rests is None or (not len(best.rests.trip) and not best.proven):
        raise NoPlanError(settings.time_limit_s)

    # The bound counts dropped trips first. It says something about cost only once they match.
    above_drops = best.bound - best.drops * best.objective.drop_value
    plan = describe(scenario, stays, best.rests, "bays" if above_drops >= 0 else "not found")
    bound = plan.cost if best.proven else above_drops * problem.cost_unit
    plan = replace(
        plan,
        status="optimal" if best.proven else "feasible",
        bound=bound if above_drops >= 0 else None,
        seconds=time.time() - started,
        interrupted=interrupted,
    )
    return verified(scenario, plan)


def export_model(scenario: Scenario, path: str | os.PathLike[str]) -> Path:
    """Write the scenario's MIP to an `.lp` or `.mps` file.

    It is the compact model, or equations 7–22 if `plan.formulation` is "paper".
    """
    problem = make_problem(scenario)
    objective = Objective(problem, list_stays(problem).possible)
    if not objective.possible.any():
        raise InputError("No trip needs a rest and can get one, so there is no model to export.")
    return milp.write(_whole_model(scenario, objective), Path(path))


def _whole_model(scenario: Scenario, objective: Objective) -> milp.Formulation:
    trips = np.flatnonzero(objective.possible)
    if scenario.settings.plan.formulation == "paper":
        return Equations.of(scenario, objective, trips)
    return Compact(objective, trips)


def _solve_whole(scenario: Scenario, best: Best, deadline: float) -> None:
    """One MIP for all trips. If that is proven infeasible, another that may leave trips out."""
    for may_drop in (False, True):
        model = _whole_model(scenario, replace(best.objective, may_drop=may_drop))
        answer = milp.solve(model, scenario.settings.plan.solver, deadline)
        if answer.solution is not None:
            best.offer(answer.solution)
        best.raise_bound(answer.bound if may_drop else min(answer.bound, best.objective.drop_value))
        if answer.bound < np.inf:
            return
