"""Scenario to checked plan."""

import os
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..scenarios import InputError, Scenario
from ..scenarios.arrays import ticks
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

_TINY = 250  # stays; the whole MIP of so few is solved before a search has got going


def solve(scenario: Scenario) -> Plan:
    """The plan that serves as many trips as can be served, at the least cost.

    At the time limit or on Ctrl-C it returns the best plan so far, with the status "feasible".
    Raises `NoPlanError` if there is none by then.
    """
    settings = scenario.settings.plan
    solver_process.start_early()
    started = time.time()
    problem = make_problem(scenario)
    stays = list_stays(problem)
    searching = settings.formulation == "search" and len(stays) > _TINY
    whole = not searching and stays.possible.any()
    if whole:
        _whole_model(scenario, Objective(problem, stays.possible))  # it may refuse
    started += _warm_up(settings.solver, searching)
    deadline = started + settings.time_limit_s
    best, interrupted = Best(Objective(problem, stays.possible)), False
    try:
        if searching:
            bound_and_search(stays, best, settings.solver, deadline)
        elif whole:
            _solve_whole(scenario, best, deadline)
        else:
            best.offer(Rests.none(problem.fixed))
            best.raise_bound(best.value)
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


def model_sizes(scenario: Scenario) -> dict[str, int]:
    """The binary variables of each model. The first three are those of the paper's Table 1."""
    problem, legs = make_problem(scenario), scenario.legs
    step, sites = ticks(scenario.network.step_min), len(scenario.sites)
    drive = np.append(0, legs.steps)[legs.starts[problem.route + 1]]
    horizon = int(
        (drive + (problem.depart + problem.buffer + problem.rest.max(initial=0)) // step).max()
    )
    return {
        "LSCM": sites,
        "RALM": sites,
        "RALMTD, equations 7–22": sites
        + problem.trips * horizon * (sites + scenario.network.split_nodes),
        "RALMTD, compact": sites + len(list_stays(problem)),
    }


def _warm_up(solver: str, searching: bool) -> float:
    """Do what takes time only once in a process, which the limit leaves out. Returns that time."""
    started = time.time()
    if searching:
        compile_moves()
    milp.require(solver)
    return time.time() - started


def _whole_model(scenario: Scenario, objective: Objective) -> milp.Formulation:
    trips = np.flatnonzero(objective.possible)
    if scenario.settings.plan.formulation == "paper":
        return Equations.of(scenario, objective, trips)
    return Compact(objective, trips)


def _solve_whole(scenario: Scenario, best: Best, deadline: float) -> None:
    """One MIP for all trips. If that is proven infeasible, another that may leave trips out."""
    for may_drop in (True,) if scenario.settings.plan.formulation == "search" else (False, True):
        model = _whole_model(scenario, replace(best.objective, may_drop=may_drop))
        answer = milp.solve(model, scenario.settings.plan.solver, deadline)
        if answer.solution is not None:
            best.offer(answer.solution)
        best.raise_bound(answer.bound if may_drop else min(answer.bound, best.objective.drop_value))
        if answer.bound < np.inf:
            return
