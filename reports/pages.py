"""One HTML file for any kind of result."""

import os
from pathlib import Path

from ..scenarios.writing import write_files
from .result import Result
from .run_page import run_page
from .wording import answer, caveats

Reportable = Result


def write_report(
    result: Reportable, path: str | os.PathLike[str], *, command: str | None = None
) -> Path:
    """Write a report that works offline. `command` is shown as the way to repeat the run."""
    write_files({Path(path): render(result, command)})
    return Path(path)


def render(result: Reportable, command: str | None) -> str:
    return run_page(result, command).html()


def in_words(result: Reportable) -> tuple[list[str], list[str]]:
    """The answer and its caveats, as the page begins."""
    return answer(result), caveats(result)
