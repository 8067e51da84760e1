"""`result.zip`, from which a saved `Result` is had again.

The names of the classes below and of their fields are part of format 2. A new field needs a
default, and any other change a migration here. `tests/released` holds a file that must still open.
"""

import json
import os
import warnings
import zipfile
import zlib
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NoReturn, cast

import pandas as pd

from ..optimize import Plan
from ..scenarios import (
    STORED_KINDS,
    InputError,
    Scenario,
    StoredScenario,
    from_archive,
    settle,
    to_archive,
    unguarded,
)
from ..sim import FORMAT, Appraisal, Estimate, Outcome, Result, Scale

RESULT_FILE = "result.zip"
_KINDS = *STORED_KINDS, Plan, Outcome, Appraisal, Estimate, Scale
_TEXTS = "trip", "site", "node", "name", "cause", "detail", "place", "sites", "direction"
_LACKS = (
    "{}: these results are of format 1, which holds only the plan. It lacks the scenario and the "
    "outcomes, so there is no headline and no figure. To get those, replay the plan: "
    "restarea simulate SCENARIO --plan {}"
)


def result_file(result: Result) -> bytes:
    parts = {each.name: getattr(result, each.name) for each in fields(result)}
    with_corridors = {
        id(own): replace(own, _corridors=own.corridors) for own in result.outcomes.values()
    }
    parts["outcomes"] = {name: with_corridors[id(own)] for name, own in result.outcomes.items()}
    parts["scenario"] = StoredScenario.of(result.scenario)
    return to_archive(parts, _KINDS)


def read_result(folder: str | os.PathLike[str]) -> Result:
    """Read the result of `run`, `replay` or `plan` that was saved in a folder.

    No input file is needed, and nothing is simulated.

    Args:
        folder: Where it was saved.

    Returns:
        The result, from which every figure and the report can be drawn again. One of format 1 has
        only its `plan`, and a warning says so.

    Raises:
        InputError: The folder holds no such result, or it is damaged or from a later release.
    """
    folder = Path(folder)
    settle(folder)
    try:
        written_as = json.loads((folder / "summary.json").read_bytes())["format"]
    except (OSError, ValueError, LookupError, TypeError):
        raise InputError(f"{folder}: it has no summary.json. Name a folder of results.") from None
    if written_as == 1 and (folder / "sites.csv").is_file():
        return _of_format_1(folder)
    if written_as not in (1, FORMAT):
        raise InputError(f"{folder}: its format is {written_as}. Upgrade restarea to read it.")
    if not (folder / RESULT_FILE).is_file():
        raise InputError(
            f"{folder}: it has no {RESULT_FILE}, which only a finished run, simulate or plan "
            "writes. Read its CSV files instead."
        )
    try:
        parts = from_archive(folder / RESULT_FILE, _KINDS)
        return Result(**parts | {"scenario": parts["scenario"].restored()})
    except (OSError, ValueError, LookupError, TypeError, zipfile.BadZipFile, zlib.error):
        raise InputError(
            f"{folder / RESULT_FILE}: it is damaged. Run the scenario again."
        ) from None


class _NoScenario:
    def __init__(self, why: str) -> None:
        self._why = why

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(name) if name.startswith("_") else InputError(self._why)


class _PlanAlone(Result):
    @property
    def sites(self) -> pd.DataFrame:
        return self.plan.sites

    def __repr__(self) -> str:
        return f"<Result of format 1: {self.plan}>"


def _of_format_1(folder: Path) -> Result:
    def table(name: str, columns: list[str]) -> pd.DataFrame:
        if not (folder / name).is_file():
            return pd.DataFrame(columns=columns)
        as_text: Any = dict.fromkeys(_TEXTS, unguarded)
        return pd.read_csv(folder / name, converters=as_text)

    plan = Plan(
        table("sites.csv", []),
        table("rests.csv", ["trip", "site", "node", "start_min", "end_min"]),
        table("unserved.csv", ["trip", "cause", "detail"]),
        table("shortages.csv", ["site", "start_min", "end_min", "trips"]),
    )
    warnings.warn(lacks := _LACKS.format(folder, folder), stacklevel=3)
    return _PlanAlone(cast(Scenario, _NoScenario(lacks)), plan, faults=(lacks,))
