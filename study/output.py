"""Results to a folder, without harm to what else is in it."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple, Self

from ..reports import Page, Reportable, check_page, page_of, workbook_of
from ..scenarios import (
    InputError,
    Scenario,
    bytes_of,
    check_writable,
    csv_text,
    geojson_text,
    held,
    write_file,
)
from ..sim import Calibration, Result, event_log
from .folder import CHECK, ESTIMATED_OD, SUMMARY, Folder, digest_of
from .result_file import RESULT_FILE, result_file

_REPORT, _WORKBOOK = "report.html", "results.xlsx"
_PLAN_FILES = "sites.csv", "rests.csv", "unserved.csv", "shortages.csv"
_REPLAY_FILES = (
    *("days.csv", "streets.csv", "site_use.csv", "occupancy.csv"),
    *("corridors.csv", "lateness.csv", "appraisal.csv", _WORKBOOK, RESULT_FILE),
)
# All that each command may write, besides the summary, the report, the map of the sites
# and the volumes that were estimated from counts.
_FILES = {
    "plan": (*_PLAN_FILES, RESULT_FILE),
    "simulate": (*_PLAN_FILES, *_REPLAY_FILES),
    "run": (
        *(*_PLAN_FILES, *_REPLAY_FILES),
        *("rounds.csv", "curve.csv", "curve_works.csv", "build_order.csv", "sensitivity.csv"),
        *("smaller_budgets.csv", "relief.csv"),
    ),
    "sweep": ("sweep.csv",),
    "compare": ("compare.csv",),
    "calibrate": (
        *("predicted.csv", "regions.csv", "by_hour.csv", "counted.csv", "validation.csv"),
        *("delays.csv", "delivery_scores.csv", "deliveries_by_length.csv", "roadside_fit.csv"),
        "scenario.toml",
    ),
}


Makers = dict[str, Callable[[], str | bytes]]  # by file name, what makes its content


class Written(NamedTuple):
    report: Path
    page: Page
    notes: list[str]  # about files that had to take another name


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
        names = {*_FILES[command], SUMMARY, _REPORT}
        if "sites.csv" in names and scenario.network.lonlat is not None:
            names.add("sites.geojson")
        if "sites.csv" in names and scenario.count_fit:
            names.add(ESTIMATED_OD)
        if log_day is not None:
            names.add("events.csv")
        in_place = plan is not None and folder.exists() and folder.samefile(plan)
        keep = {name for name in _PLAN_FILES if in_place and (folder / name).exists()}
        with held(folder):
            Folder(folder, scenario).check(sorted(names - keep))
            _check_counts(folder, filter(None, counts), names)
            check_writable(folder)
            yield cls(folder, frozenset(names), frozenset(keep), log_day)

    def write(self, result: Reportable, command: str) -> Written:
        """A file that was opened or changed since the claim stays. The new one gets a number."""
        pages: list[Page] = []
        makers = _makers_of(result, command, self.folder, pages)
        if self.log_day is not None and isinstance(result, Result):
            log = partial(event_log, result.scenario, result.plan, self.log_day)
            makers["events.csv"] = lambda: csv_text(log())
        unclaimed = makers.keys() - self.names
        assert not unclaimed, f"{sorted(unclaimed)} must be listed in _FILES"
        files, faults = _made(makers)
        folder = Folder(self.folder, result.scenario)
        blocked = [name for name in files if name not in self.keep and folder.obstacle(name)]
        others = {name: _free_name(self.folder / name) for name in blocked}
        files = {others.get(name, name): content for name, content in files.items()}
        _write_all(result, files, faults, folder, self.keep)
        notes = [
            f"{name} was open or changed, so the new one is {others[name]}." for name in others
        ]
        return Written(self.folder / others.get(_REPORT, _REPORT), pages[0], notes)


def save(result: Reportable, folder: str | os.PathLike[str], *, command: str | None = None) -> Path:
    """Write the tables, `summary.json` and the report, in place of the study's earlier ones.

    Args:
        result: From `run`, `replay`, `sweep`, `compare`, `calibrate` or `read_result`.
        folder: Where to write. The folder is made if needed.
        command: A command line that the report shows as the way to repeat the run.

    Returns:
        The path of the report.

    Raises:
        InputError: An input, a file that you have changed or another study's result would be
            overwritten, another command is using the folder, or it cannot be written.
    """
    path = Path(folder)
    files, faults = _made(_makers_of(result, command, path, []))
    with held(path):
        _write_all(result, files, faults, Folder(path, result.scenario))
    return path / _REPORT


@contextmanager
def claim_check(folder: Path) -> Iterator[None]:
    """A page has no summary that lists it, so an earlier one is known by its title."""
    path = folder / CHECK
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
        table = bytes_of(ESTIMATED_OD, csv_text(fit.od))
        Folder(folder, scenario).check([ESTIMATED_OD])
        write_file(folder / ESTIMATED_OD, table)
        written.append((ESTIMATED_OD, f"SHA-256 {digest_of(table)}…"))
    write_file(folder / CHECK, check_page(scenario, written).html())
    return folder / CHECK


def _makers_of(result: Reportable, command: str | None, folder: Path, pages: list[Page]) -> Makers:
    """The page is added to `pages` as it is made."""

    def report() -> str:
        pages.append(page_of(result, command))
        return pages[0].html()

    tables = result.tables()
    scenario = result.scenario
    makers: Makers = {name: partial(csv_text, table) for name, table in tables.items()}
    makers[_REPORT] = report
    if isinstance(result, Result):
        makers[RESULT_FILE] = partial(
            result_file, replace(result, command=command or result.command)
        )
    if isinstance(result, Result) and result.outcomes:
        makers[_WORKBOOK] = partial(workbook_of, result)
    if "sites.csv" in tables and scenario.network.lonlat is not None:
        makers["sites.geojson"] = partial(geojson_text, tables["sites.csv"])
    if "sites.csv" in tables and scenario.count_fit:
        makers[ESTIMATED_OD] = partial(csv_text, scenario.count_fit.od)
    if isinstance(result, Calibration) and (text := scenario.as_toml(folder)):
        makers["scenario.toml"] = lambda: text
    return makers


def _made(makers: Makers) -> tuple[dict[str, str | bytes], list[Exception]]:
    """One output that fails costs none of the others."""
    files = {}
    faults = []
    for name, make in makers.items():
        try:
            files[name] = make()
        except Exception as error:
            error.add_note(f"So {name} was not written. The other results were.")
            faults.append(error)
    return files, faults


def _write_all(
    result: Reportable,
    files: Mapping[str, str | bytes],
    faults: list[Exception],
    folder: Folder,
    keep: Collection[str] = (),
) -> None:
    """The files named in `keep` are left as they are. The first fault is raised afterwards."""
    if isinstance(result, Calibration):
        _check_counts(folder.path, result.count_files, files)
    if keep or not isinstance(result, Result):  # no plan is replaced, so nothing is outdated
        keep = {*keep, *set(folder.summary.get("files", ())) - set(files)}
    folder.write(files, result.summary(), keep)
    if faults:
        raise faults[0]


def _free_name(path: Path) -> str:
    others = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(other.name for other in others if not os.path.lexists(other))


def _check_counts(folder: Path, counts: Iterable[Path], names: Iterable[str]) -> None:
    if {path.resolve() for path in counts} & {(folder / name).resolve() for name in names}:
        raise InputError(f"{folder}: the counts in it would be overwritten. Choose another --out.")
