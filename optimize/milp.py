"""What all the python-mip models share: choosing the solver, and reading its answer honestly."""

import gzip
import math
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Protocol

import mip
import numpy as np

from ..scenarios import InputError
from ..scenarios.arrays import Bools, Floats
from ..scenarios.writing import write_files
from . import solver_process

_SOLVERS = {
    "cbc": (mip.CBC, "pip install --force-reinstall mip cbcbox"),
    "highs": (mip.HIGHS, "pip install highsbox"),
    "gurobi": (mip.GUROBI, "install Gurobi with a licence, and set GUROBI_HOME"),
}
_SMALL = 1500  # nonzeros
_TO_REPLY_S = 0.3  # the solver is asked to stop this long before it is stopped


class Formulation(Protocol):
    """Fills an empty model, whose objective must take whole values only.

    Returns a function that reads the solution from the solved model.
    """

    def __call__(self, model: mip.Model) -> Callable[[], Any]: ...


@dataclass(frozen=True)
class Answer:
    """`bound` is a proven lower bound on the objective: infinite if there is no solution."""

    bound: float = -math.inf
    objective: float = math.inf
    solution: Any = None

    @property
    def finished(self) -> bool:
        return self.bound >= self.objective


def solve(formulation: Formulation, solver: str, deadline: float) -> Answer:
    """Build and solve a model, and return by the deadline with whatever is known by then."""
    if time.time() >= deadline:
        return Answer()
    try:
        return solver_process.call(_solve, formulation, solver, deadline, deadline=deadline)
    except TimeoutError:
        return Answer()


@cache
def require(solver: str) -> None:
    """Wait until the solver has started, and raise an `InputError` if it is not installed."""
    solver_process.call(_check, solver, deadline=math.inf)


def write(formulation: Formulation, path: Path) -> Path:
    """Write a model as LP or MPS, by the file's ending."""
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path}: a model is exported as LP or MPS. End the name in .lp or .mps.")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, "model" + path.suffix.lower())
        solver_process.call(_write, formulation, str(scratch), deadline=math.inf)
        (written,) = Path(folder).iterdir()  # CBC may add an ending and compress
        data = written.read_bytes()
    write_files({path: gzip.decompress(data) if written.suffix == ".gz" else data})
    return path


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
    except Exception:  # each interface fails in its own way
        raise InputError(
            f'plan.solver = "{solver}", but that solver is not installed. '
            f"Choose another, or {way_out}."
        ) from None
    model.verbose = 0
    model.threads = 1
    model.max_mip_gap = 0
    model.max_mip_gap_abs = 0.99
    return model


def _check(solver: str) -> None:
    _new_model(solver)


def _solve(formulation: Formulation, solver: str, deadline: float) -> Answer:
    model = _new_model(solver)
    read = formulation(model)
    if model.num_nz < _SMALL:
        model.preprocess = model.cuts = 0  # they would take longer than the search that they save
    left = deadline - time.time()
    seconds = max(0.01, left - max(_TO_REPLY_S, 0.05 * left))
    started = time.time()
    status = model.optimize(max_seconds=seconds)
    in_time = time.time() - started < seconds
    if status in (mip.OptimizationStatus.INFEASIBLE, mip.OptimizationStatus.INT_INFEASIBLE):
        # CBC also says this when the limit interrupts its preprocessing.
        return Answer(bound=math.inf) if in_time else Answer()
    if status == mip.OptimizationStatus.OPTIMAL:
        objective = round(model.objective_value)
        return Answer(objective, objective, read())
    if status not in (mip.OptimizationStatus.FEASIBLE, mip.OptimizationStatus.NO_SOLUTION_FOUND):
        raise solver_process.SolverError(f"The MIP solver ended with status {status.name}.")
    bound = model.objective_bound
    bound = math.ceil(bound - 1e-4) if bound is not None and abs(bound) < 1e19 else -math.inf
    if status == mip.OptimizationStatus.NO_SOLUTION_FOUND:
        return Answer(bound)
    return Answer(bound, round(model.objective_value), read())


def _write(formulation: Formulation, path: str) -> None:
    model = _new_model("cbc")
    formulation(model)
    model.write(path)
