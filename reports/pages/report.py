"""One HTML file for any kind of result."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
import plotly.graph_objects as go

from ...scenarios import fold, write_file
from ...sim import Calibration, Comparison, Sweep
from ..results import Reportable
from .calibration import calibration_page
from .comparison import comparison_page
from .layout import Block, Chart, Page, PageSection, PageTable
from .run import run_page
from .sweep import sweep_page


def write_report(
    result: Reportable, path: str | os.PathLike[str], *, command: str | None = None
) -> Path:
    """Write the report alone, as one HTML file that works offline.

    Args:
        result: From `run`, `replay`, `sweep`, `compare` or `calibrate`.
        path: The HTML file to write. It is replaced if it exists.
        command: A command line that the report shows as the way to repeat the run.

    Returns:
        The path of the report.

    Raises:
        InputError: The file cannot be written.
    """
    write_file(Path(path), page_of(result, command).html())
    return Path(path)


def write_page(
    path: str | os.PathLike[str],
    title: str,
    text: Sequence[str],
    sections: Mapping[str, Mapping[str, go.Figure | pd.DataFrame]],
    caveats: Sequence[str] = (),
) -> Path:
    """Write your own figures and tables as a page in the look of the reports.

    Args:
        path: The HTML file to write. It is replaced if it exists.
        title: The page's heading.
        text: The paragraphs below it.
        sections: For each section's heading, its Plotly figures and DataFrames by their titles.
        caveats: Sentences to set off as warnings.

    Returns:
        The path of the page.

    Raises:
        InputError: The file cannot be written.
    """

    def block(title: str, item: go.Figure | pd.DataFrame, half: bool) -> Block:
        if isinstance(item, pd.DataFrame):
            return PageTable(title, item, f"{fold(title)}.csv", list(item))
        return Chart(title, item, half=half)

    parts = [
        PageSection(heading, [block(name, item, len(items) > 1) for name, item in items.items()])
        for heading, items in sections.items()
    ]
    write_file(Path(path), Page(title, text, caveats, parts).html())
    return Path(path)


def page_of(result: Reportable, command: str | None) -> Page:
    if isinstance(result, Calibration):
        return calibration_page(result, command)
    if isinstance(result, Comparison):
        return comparison_page(result, command)
    return sweep_page(result, command) if isinstance(result, Sweep) else run_page(result, command)
