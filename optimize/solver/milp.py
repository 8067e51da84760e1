"""What all the python-mip models share: choosing the solver, and reading its answer honestly."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple, Protocol

import mip
import numpy as np

from ...scenarios import Bools, Floats, InputError
from . import exact, process
from .deadline import Deadline
from .model_files import model_text

_SOLVERS = {
    "cbc": (mip.CBC, "pip install --force-reinstall mip cbcbox"),
    "highs": (mip.HIGHS, "pip install highsbox"),
    "gurobi": (mip.GUROBI, "install Gurobi with a licence, and set GUROBI_HOME"),
}
_Status = mip.OptimizationStatus
# Every variable is bounded, so "infeasible or unbounded" is the former.
_INFEASIBLE = _Status.INFEASIBLE, _Status.INT_INFEASIBLE, _Status.INF_OR_UNBD
_TOO_LARGE_FOR_THE_LICENCE = "error 10010"  # Gurobi's code
_SMALL = 1500  # nonzeros, below which preprocessing and cuts take longer than they save
_TO_REPLY_S = 0.3  # it is asked to stop this long before it is killed; less may lose its answer
_TO_START_S = 120  # a first start may have 600 MB of libraries scanned; more hides a hang longer
_GOOD_ENOUGH = 0.005  # the gap of a model that wants no bound: slightly better sites, or speed


class Built(NamedTuple):
    """What a formulation asks of the model that it has filled."""

    goal: mip.LinExpr  # to minimise: whole coefficients, of variables that are whole in a solution
    read: Callable[[], Any]  # the solution, from the solved model
    below: float = math.inf  # only smaller values of the goal are sought
    most_nodes: int | None = None  # if a good solution is enough, and no bound is wanted
    gap: float = _GOOD_ENOUGH  # at which it then stops


class Formulation(Protocol):
    """Fills an empty model."""

    def __call__(self, model: mip.Model) -> Built: ...


@dataclass(frozen=True)
class Answer:
    """`bound` is a proven lower bound on the objective: infinite if there is no solution."""

    bound: float = -math.inf
    objective: float = math.inf
    solution: Any = None
    timed_out: bool = False

    @property
    def finished(self) -> bool:
        return self.bound >= self.objective


def solve(formulation: Formulation, solver: str, deadline: Deadline) -> Answer:
    """Build and solve a model, and return by the deadline with whatever is known by then."""
    answer = Answer(timed_out=True)
    if not deadline.passed():
        with suppress(TimeoutError):
            answer = process.call(_solve, formulation, solver, deadline.at, deadline=deadline.at)
    if answer.timed_out:
        deadline.meet()
    return answer


@cache
def require(solver: str) -> None:
    """Wait until the solver has started, and raise an `InputError` if it is not installed."""
    try:
        process.call(_check, solver, deadline=time.monotonic() + _TO_START_S)
    except TimeoutError:
        raise process.SolverError(
            f"The MIP solver did not start within {_TO_START_S} s. A virus scanner or a licence "
            "server may be holding it up. Try again, or set another plan.solver."
        ) from None


def text_of(formulation: Formulation, unit: Fraction, notes: Sequence[str], is_lp: bool) -> str:
    """The model as an LP or an MPS file, whose objective is the goal times `unit`."""
    return process.call(_text_of, formulation, unit, notes, is_lp, deadline=math.inf)


def chosen(variables: list[mip.Var]) -> Bools:
    """Which of these binary variables are 1 in the solution."""
    return values(variables) > 0.5


def values(variables: list[Any]) -> Floats:
    return np.array([variable.x for variable in variables], dtype=float)


def _new_model(solver: str) -> mip.Model:
    if solver not in _SOLVERS:
        raise InputError(f'There is no solver "{solver}". Choose {", ".join(_SOLVERS)}.')
    name, way_out = _SOLVERS[solver]
    try:
        model = mip.Model(solver_name=name)
    except Exception as error:  # each interface fails in its own way
        if "licen" in str(error).lower():
            raise _refused_licence() from None
        raise InputError(
            f'plan.solver = "{solver}", but that solver is not installed. '
            f"Choose another, or {way_out}."
        ) from None
    model.verbose = 0
    model.threads = 1
    model.max_mip_gap = 0
    if solver == "highs":
        # Its presolve calls some of these models infeasible. mip 2 does not pass the switch on.
        model.preprocess = 0
        model.solver._set_string_option_value("presolve", "off")
    return model


def _refused_licence() -> InputError:
    return InputError(
        "Gurobi is installed, but it refuses its licence. Check that with gurobi_cl --license, "
        'or set plan.solver = "cbc".'
    )


def _run(model: mip.Model, seconds: float, most_nodes: int | None) -> Any:
    """With Gurobi, python-mip resets any limit that is not passed here."""
    try:
        return model.optimize(max_seconds=seconds, max_nodes=most_nodes or mip.INT_MAX)
    except mip.InterfacingError as error:
        if "licen" in str(error).lower():
            raise _refused_licence() from None
        if _TOO_LARGE_FOR_THE_LICENCE in str(error):
            raise InputError(
                f"A model of {model.num_cols:,} variables is too large for your Gurobi licence. "
                'Use a full licence, or set plan.solver = "cbc".'
            ) from None
        raise process.SolverError(
            f"The MIP solver failed ({error}). Set another plan.solver."
        ) from None


def _check(solver: str) -> None:
    _new_model(solver)


def _solve(formulation: Formulation, solver: str, deadline: float) -> Answer:
    """Where the solver's word cannot prove a solution, ask for a better one until there is none."""
    best = Answer()
    while True:
        model = _new_model(solver)
        built = formulation(model)
        below = min(built.below, best.objective)
        found = _optimise(model, built._replace(below=below), deadline)
        bound = max(best.bound, min(found.bound, below))
        if found.objective >= below:
            return replace(best, bound=bound, timed_out=found.timed_out)
        best = replace(found, bound=bound)
        if best.finished or best.timed_out or built.most_nodes:
            return best


def _optimise(model: mip.Model, built: Built, deadline: float) -> Answer:
    scale = exact.scale_of(built.goal)
    model.objective = mip.minimize(built.goal * (1 / scale))
    model.max_mip_gap_abs = 0.99 / scale
    if built.below < math.inf:
        exact.add_at_most(model, built.goal, int(built.below) - 1)
    if built.most_nodes:  # unlike a limit on time, it gives the same on each run
        model.max_mip_gap = built.gap
        model.cuts = 0
    if model.num_nz < _SMALL:
        model.preprocess = model.cuts = 0
    started = time.monotonic()
    seconds = max(0.01, deadline - started - max(_TO_REPLY_S, 0.05 * (deadline - started)))
    status = _run(model, seconds, built.most_nodes)
    used = (time.monotonic() - started) / seconds
    if status in _INFEASIBLE:
        # CBC also says this when the limit interrupts its preprocessing.
        return Answer(bound=math.inf) if used < 1 else Answer(timed_out=True)
    if status not in (_Status.OPTIMAL, _Status.FEASIBLE, _Status.NO_SOLUTION_FOUND):
        raise process.SolverError(f"The MIP solver ended with status {status.name}.")
    timed_out = status != _Status.OPTIMAL and (not built.most_nodes or used > 0.9)
    bound = _bound(model, status, scale)
    if status == _Status.NO_SOLUTION_FOUND:
        return Answer(bound, timed_out=timed_out)
    objective = exact.value_of(built.goal)
    return Answer(min(bound, objective), objective, built.read(), timed_out)


def _bound(model: mip.Model, status: Any, scale: float) -> float:
    """What the solver has proven, less what its tolerances leave in doubt."""
    bound = model.objective_value if status == _Status.OPTIMAL else model.objective_bound
    if bound is None or not abs(bound) < 1e19:
        return -math.inf
    if scale > 1:
        return math.floor((bound - 1 - 1e-6 * abs(bound)) * scale)
    return (
        round(bound) if status == _Status.OPTIMAL else math.ceil(bound - 1e-4 - 1e-9 * abs(bound))
    )


def _text_of(formulation: Formulation, unit: Fraction, notes: Sequence[str], is_lp: bool) -> str:
    model = _new_model("cbc")
    return model_text(model, formulation(model).goal, unit, notes, is_lp)
