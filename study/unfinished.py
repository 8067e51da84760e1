"""What a long command has found so far, kept on disk in case it does not finish."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Self

from ..optimize import Plan, SolverError
from ..scenarios import InputError, Scenario, csv_text
from ..sim import FORMAT
from .folder import Folder
from .shareable import command_line

_BESIDE_RESULTS = "unfinished"


class Unfinished:
    """It goes into the output folder, or below it if that holds finished results.

    If the block is left by a fault or a signal, it says how to go on.
    """

    def __init__(self, out: Path, scenario: Scenario, source: str, changes: Sequence[str]) -> None:
        earlier = Folder(out, scenario).summary
        self.folder = out / _BESIDE_RESULTS if earlier and not earlier.get("unfinished") else out
        self._out = out
        self._scenario = scenario
        self._advice = ""
        self._source = [source, *(part for change in changes for part in ("--set", change))]
        self._last: Plan | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if isinstance(error, SolverError) and error.plan:
            self.keep_plan(error.plan)
        if error or (self._last and self._last.interrupted):
            if self._advice:
                print(self._advice, file=sys.stderr)
        elif (beside := Folder(self._out / _BESIDE_RESULTS, self._scenario)).summary.get(
            "unfinished"
        ):
            beside.remove()

    def keep_plan(self, plan: Plan) -> None:
        if plan is self._last:
            return
        command = command_line("simulate", *self._source, "--plan", self.folder)
        self._keep(
            {name: csv_text(table) for name, table in plan.tables().items()},
            f"The best checked plan so far is in {self.folder}. To replay it and get its report: "
            f"{command}",
        )
        self._last = plan

    def keep_fit(self, fitted: Scenario) -> None:
        path = self.folder / "scenario.toml"
        self._keep(
            {"scenario.toml": fitted.as_toml(self.folder) or ""},
            f"The best fit so far, which has not been scored, is in {path}. To plan from it: "
            f"{command_line('run', path)}",
        )

    def _keep(self, files: dict[str, str], advice: str) -> None:
        """A run that cannot keep this goes on, since its results may yet be written."""
        summary = {"format": FORMAT, "name": self._scenario.name, "unfinished": True}
        try:
            Folder(self.folder, self._scenario).write(files, summary)
            self._advice = advice
        except InputError as error:
            print(f"Warning: the work so far is not saved. {error}", file=sys.stderr)
