"""Results to a folder, without harm to what else is in it."""

import json
import os
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from ..reports import Page, Reportable, page_of
from ..scenarios import InputError, Scenario, csv_text, geojson_text, settle, write_files
from ..sim import Calibration, Result

_SUMMARY, _REPORT = "summary.json", "report.html"


def save(result: Reportable, folder: str | os.PathLike[str], *, command: str | None = None) -> Path:
    """Write the tables, `summary.json` and the report, and return the report's path.

    Earlier results in the folder are replaced. `command` is shown as the way to repeat the run.
    """
    return write_all(result, result.tables(), page_of(result, command), Path(folder))


def write_all(
    result: Reportable,
    tables: Mapping[str, pd.DataFrame],
    page: Page,
    folder: Path,
    keep: Collection[str] = (),
) -> Path:
    """The files named in `keep` are left as they are."""
    files = {name: csv_text(table) for name, table in tables.items()} | {_REPORT: page.html()}
    if "sites.csv" in tables and result.scenario.network.lonlat is not None:
        files["sites.geojson"] = geojson_text(tables["sites.csv"])
    if isinstance(result, Calibration):
        files |= {"scenario.toml": text} if (text := result.scenario.as_toml(folder)) else {}
        if any(
            path.resolve() == (folder / name).resolve()
            for path in result.count_files
            for name in files
        ):
            raise InputError(
                f"{folder}: the counts in it would be overwritten. Choose another --out."
            )
    if keep or not isinstance(result, Result):  # no plan is replaced, so nothing is outdated
        keep = {*keep, *_written_earlier(folder) - {*files, _SUMMARY}}
    write_results(folder, result.scenario, files, result.summary(), keep)
    return folder / _REPORT


def write_results(
    folder: Path,
    scenario: Scenario,
    files: Mapping[str, str],
    summary: Mapping[str, Any],
    keep: Collection[str] = (),
) -> None:
    """These files and their summary, in place of all earlier results but those to `keep`."""
    summary = {**summary, "files": sorted({*files, *keep})}
    files = {name: text for name, text in files.items() if name not in keep}
    files[_SUMMARY] = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    check_folder(folder, scenario, files)
    outdated = sorted(_written_earlier(folder) - {*files, *keep})
    write_files(
        folder, files, [name for name in outdated if not _is_input(folder / name, scenario)]
    )


def summary_in(folder: Path) -> dict[str, Any]:
    """That of the results in the folder, or nothing."""
    try:
        settle(folder)
        return dict(json.loads((folder / _SUMMARY).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def remove_results(folder: Path, scenario: Scenario) -> None:
    """With the folder, unless it holds more."""
    for name in _written_earlier(folder):
        if not _is_input(folder / name, scenario):
            (folder / name).unlink(missing_ok=True)
    with suppress(OSError):
        folder.rmdir()


def check_folder(folder: Path, scenario: Scenario, names: Iterable[str]) -> None:
    """Raise an `InputError` if one of these files would replace anything but an earlier result."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(
            f"{nearest}: this is not a folder that can be written. Choose another --out."
        )
    ours = _written_earlier(folder)
    for path in (folder / name for name in names):
        if _is_input(path, scenario):
            raise InputError(
                f"{path}: this input would be overwritten. Choose another --out folder."
            )
        if path.exists() and path.name not in ours:
            raise InputError(
                f"{path}: this file is not from an earlier run, and would be overwritten. "
                "Move it, or choose another --out folder."
            )


def _is_input(path: Path, scenario: Scenario) -> bool:
    return path.exists() and any(file.exists() and path.samefile(file) for file in scenario.inputs)


def _written_earlier(folder: Path) -> set[str]:
    try:
        names = summary_in(folder)["files"]
        return {name for name in names if Path(name).name == name} | {_SUMMARY}
    except (LookupError, TypeError):
        return set()
