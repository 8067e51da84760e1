"""Results to a folder, without harm to what else is in it."""

import hashlib
import json
import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from ..reports import Page, Reportable, check_page, page_of, workbook_of
from ..scenarios import (
    InputError,
    Scenario,
    bytes_of,
    csv_text,
    geojson_text,
    held,
    settle,
    write_file,
    write_files,
)
from ..sim import Calibration, Result, event_log

_SUMMARY, _REPORT, _CHECK, _OD = "summary.json", "report.html", "check.html", "estimated_od.csv"
_WORKBOOK = "results.xlsx"
_PLAN_FILES = "sites.csv", "rests.csv", "unserved.csv", "shortages.csv"
_REPLAY_FILES = (
    *("days.csv", "streets.csv", "site_use.csv", "occupancy.csv"),
    *("corridors.csv", "lateness.csv", "appraisal.csv", _WORKBOOK),
)
# All that each command may write, besides the summary, the report, the map of the sites
# and the volumes that were estimated from counts.
_FILES = {
    "plan": _PLAN_FILES,
    "simulate": (*_PLAN_FILES, *_REPLAY_FILES),
    "run": (
        *(*_PLAN_FILES, *_REPLAY_FILES),
        *("rounds.csv", "curve.csv", "curve_works.csv", "build_order.csv", "sensitivity.csv"),
        "smaller_budgets.csv",
    ),
    "sweep": ("sweep.csv",),
    "compare": ("compare.csv",),
    "calibrate": (
        *("predicted.csv", "regions.csv", "by_hour.csv", "counted.csv", "validation.csv"),
        *("delays.csv", "delivery_scores.csv", "deliveries_by_length.csv", "roadside_fit.csv"),
        "scenario.toml",
    ),
}


@dataclass(frozen=True)
class Output:
    """A folder in which a command's files were checked before its work. It can write no others."""

    folder: Path
    names: frozenset[str]
    keep: frozenset[str]  # the plan that is replayed in its own folder
    log_day: int | None

    @classmethod
    @contextmanager
    def claim(
        cls,
        folder: Path,
        scenario: Scenario,
        command: str,
        *,
        log_day: int | None = None,
        plan: Path | None = None,
        counts: Iterable[Path | None] = (),
    ) -> Iterator[Self]:
        """Hold the folder. Raises an `InputError` if an input or a user's file is in the way."""
        names = {*_FILES[command], _SUMMARY, _REPORT}
        if "sites.csv" in names and scenario.network.lonlat is not None:
            names.add("sites.geojson")
        if "sites.csv" in names and scenario.count_fit:
            names.add(_OD)
        if log_day is not None:
            names.add("events.csv")
        in_place = plan is not None and folder.exists() and folder.samefile(plan)
        keep = {name for name in _PLAN_FILES if in_place and (folder / name).exists()}
        with held(folder):
            _check_folder(folder, scenario, sorted(names - keep))
            _check_counts(folder, filter(None, counts), names)
            yield cls(folder, frozenset(names), frozenset(keep), log_day)

    def write(self, result: Reportable, page: Page) -> Path:
        """Write the result, and return the report's path."""
        files = _files_of(result, page, self.folder)
        if self.log_day is not None and isinstance(result, Result):
            files["events.csv"] = csv_text(event_log(result.scenario, result.plan, self.log_day))
        unclaimed = files.keys() - self.names
        assert not unclaimed, f"{sorted(unclaimed)} must be listed in _FILES"
        return _write_all(result, files, self.folder, self.keep)


def save(result: Reportable, folder: str | os.PathLike[str], *, command: str | None = None) -> Path:
    """Write the tables, `summary.json` and the report, in place of earlier results.

    Args:
        result: From `run`, `replay`, `sweep`, `compare` or `calibrate`.
        folder: Where to write. The folder is made if needed.
        command: A command line that the report shows as the way to repeat the run.

    Returns:
        The path of the report.

    Raises:
        InputError: An input or a file of your own would be overwritten, another command is using
            the folder, or it cannot be written.
    """
    files = _files_of(result, page_of(result, command), Path(folder))
    with held(Path(folder)):
        return _write_all(result, files, Path(folder))


@contextmanager
def claim_check(folder: Path) -> Iterator[None]:
    """A page has no summary that lists it, so an earlier one is known by its title."""
    path = folder / _CHECK
    with held(folder):
        is_ours = path.is_file() and "· restarea</title>".encode() in path.read_bytes()
        if os.path.lexists(path) and not is_ours:
            raise InputError(
                f"{path}: this file is not from an earlier check, and would be overwritten. "
                "Move it, or choose another --out folder."
            )
        yield


def save_check(scenario: Scenario, folder: Path) -> Path:
    """Write the page of what was read, and any estimated volumes. Returns the page's path."""
    written = []
    if fit := scenario.count_fit:
        table = bytes_of(_OD, csv_text(fit.od))
        _check_folder(folder, scenario, [_OD])
        write_file(folder / _OD, table)
        written.append((_OD, _digest(table)))
    write_file(folder / _CHECK, check_page(scenario, written).html())
    return folder / _CHECK


def _files_of(result: Reportable, page: Page, folder: Path) -> dict[str, str | bytes]:
    tables = result.tables()
    files: dict[str, str | bytes] = {name: csv_text(table) for name, table in tables.items()}
    files[_REPORT] = page.html()
    if isinstance(result, Result) and result.outcomes:
        files[_WORKBOOK] = workbook_of(result)
    if "sites.csv" in tables and result.scenario.network.lonlat is not None:
        files["sites.geojson"] = geojson_text(tables["sites.csv"])
    if "sites.csv" in tables and (fit := result.scenario.count_fit):
        files[_OD] = csv_text(fit.od)
    if isinstance(result, Calibration) and (text := result.scenario.as_toml(folder)):
        files["scenario.toml"] = text
    return files


def _write_all(
    result: Reportable, files: Mapping[str, str | bytes], folder: Path, keep: Collection[str] = ()
) -> Path:
    """The files named in `keep` are left as they are."""
    if isinstance(result, Calibration):
        _check_counts(folder, result.count_files, files)
    if keep or not isinstance(result, Result):  # no plan is replaced, so nothing is outdated
        keep = {*keep, *_written_earlier(folder) - {*files, _SUMMARY}}
    write_results(folder, result.scenario, files, result.summary(), keep)
    return folder / _REPORT


def write_results(
    folder: Path,
    scenario: Scenario,
    files: Mapping[str, str | bytes],
    summary: Mapping[str, Any],
    keep: Collection[str] = (),
) -> None:
    """These files and their summary, in place of all earlier results but those to `keep`."""
    summary = {**summary, "files": sorted({*files, *keep})}
    files = {name: text for name, text in files.items() if name not in keep}
    files[_SUMMARY] = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    _check_folder(folder, scenario, files)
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


def _check_folder(folder: Path, scenario: Scenario, names: Iterable[str]) -> None:
    """Raise an `InputError` if one of these files would replace anything but an earlier result."""
    ours = _written_earlier(folder) | _written_by_check(folder)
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


def _check_counts(folder: Path, counts: Iterable[Path], names: Iterable[str]) -> None:
    if {path.resolve() for path in counts} & {(folder / name).resolve() for name in names}:
        raise InputError(f"{folder}: the counts in it would be overwritten. Choose another --out.")


def _is_input(path: Path, scenario: Scenario) -> bool:
    return path.exists() and any(file.exists() and path.samefile(file) for file in scenario.inputs)


def _written_by_check(folder: Path) -> set[str]:
    """A check has no summary. Its page holds the digest of the table that it wrote."""
    try:
        digest = _digest((folder / _OD).read_bytes())
        return {_OD} if digest.encode() in (folder / _CHECK).read_bytes() else set()
    except OSError:
        return set()


def _digest(content: bytes) -> str:
    return f"SHA-256 {hashlib.sha256(content).hexdigest()[:16]}…"


def _written_earlier(folder: Path) -> set[str]:
    try:
        names = summary_in(folder)["files"]
        return {name for name in names if Path(name).name == name} | {_SUMMARY}
    except (LookupError, TypeError):
        return set()
