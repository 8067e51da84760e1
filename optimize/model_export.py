"""A scenario's MIP as a file for another solver."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..scenarios import TICKS_PER_MIN, InputError, Scenario, readable, write_file
from .planner import objective_of, whole_model
from .problem.objective import Objective
from .solver import milp

_NAMES = [
    "x_S is 1 if site S is open, b_S is its bays where they are chosen, and enlarged_S is 1 if",
    "it gets more. drop_T is 1 if trip T takes no rest. Sites and trips are numbered below.",
]
_OF_THE_COMPACT_MODEL = "z_T_S_N is 1 if trip T rests at site S, in the model's stay number N."
_OF_THE_PAPER = "y_J_K_t and z_J_K_t are the paper's, for the J-th trip below at its K-th node."


def export_model(scenario: Scenario, path: str | os.PathLike[str]) -> Path:
    """Write the mixed-integer program that `solve` solves, for another solver to read.

    It is the compact model, or equations 7–22 if `plan.formulation` is "paper". Its objective is
    the cost in the scenario's own unit, plus a penalty for each trip that is not served, or under
    a budget for unspent buffer. Comments at the top of the file give that penalty, and the site or
    trip of each variable.

    Args:
        scenario: What to plan.
        path: The file to write. Its ending chooses the format: `.lp`, or `.mps` for free MPS.

    Returns:
        The path of the file.

    Raises:
        InputError: The ending is another, no trip needs a rest, or the model is too large.
    """
    path = Path(path)
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path}: a model is exported as LP or MPS. End the name in .lp or .mps.")
    objective = replace(objective_of(scenario), may_drop=True)
    if not objective.counted.any():
        raise InputError("No trip needs a rest and can get one, so there is no model to export.")
    model = whole_model(scenario, objective)
    unit = objective.problem.money.unit
    notes = [readable(note)[:200] for note in _notes(scenario, objective)]
    write_file(path, milp.text_of(model, unit, notes, is_lp=path.suffix.lower() == ".lp"))
    return path


def _notes(scenario: Scenario, objective: Objective) -> Iterator[str]:
    money = objective.problem.money
    currency = scenario.sites.currency or "the unit of the costs"
    loss = "trip that is not served"
    if objective.budget is not None:
        loss = f"{objective.loss_unit / TICKS_PER_MIN:g} min of buffer that is not spent"
    yield f"restarea: {scenario.name}"
    yield f"The objective is the cost in {currency},"
    yield f"plus {money.amount(objective.loss_value):.17g} for each {loss}."
    if objective.budget is not None:
        yield f"The rows of the budget count money in multiples of {money.amount(1):.17g}."
    yield from _NAMES
    yield _OF_THE_PAPER if scenario.settings.plan.formulation == "paper" else _OF_THE_COMPACT_MODEL
    for number, (site, name) in enumerate(
        zip(scenario.sites.ids, scenario.sites.names, strict=True)
    ):
        yield f"site {number}: {site}" + (f" ({name})" if name else "")
    yield "A trip that needs no rest, or that no plan can help, is not in the model."
    for number in np.flatnonzero(objective.counted).tolist():
        yield f"trip {number}: {scenario.trips.ids[number]}"
