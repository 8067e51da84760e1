"""Every combination of some settings."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..optimize import Constraints, Plan, constrained, solve
from ..scenarios import InputError, Scenario, counted, csv_text, write_file
from ..sim import Result, Sweep, describe_plan, with_interval
from . import workers as pools
from .fingerprint import code_fingerprint
from .pipeline import replay, run
from .progress import Progress

_MOST_CELLS = 10_000  # all are held in memory, and more are likelier a slip than a wish
_OF_EVERY_CELL = "sites", "bound", "status", "seconds", "cost", "unserved"
_COMPARED = "baseline", "first", "final", "unscheduled"
_HEADLINE_ALONE = {"curve_points": 0, "build_steps": 0, "sensitivity": False}

# Keys whose whole effect is on the network, the sites or the given trips.
_DEFAULTS = {
    *(
        f"sites.{key}"
        for key in ("capacity", "capacity_scale", "max_capacity", "rest_min", "access_min", "owner")
    ),
    *(f"sites.{key}" for key in ("cost", "bay_cost", "enlarge_cost", "existing", "one_side")),
    *(f"trips.{key}" for key in ("buffer_min", "buffer_share", "buffer_scale")),
    *(f"trips.{key}" for key in ("start_min", "spread_min", "profile")),
    "network.speed_kmh",
}
# Keys that have no effect without another.
_NEEDS = {
    "sim.slow_day_delay": "sim.slow_day_share",
    "sim.incident_min": "sim.incidents_per_day",
    "sim.incident_sd_min": "sim.incidents_per_day",
    "trips.window_min": "trips.window_share",
    "rules.sleeper_share": "rules.nights",
    "rules.shift_end_min": "rules.nights",
}
_ALSO_PLANNED = "sim.search_min", "sim.delay_mean", "sim.fresh_trips"  # they shape drawn trips

Row = dict[str, Any]


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[Any]],
    *,
    plan_only: bool = False,
    plan: Plan | None = None,
    constraints: Constraints | None = None,
    resume: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Sweep:
    """Run a scenario for every combination of some keys' values. Each combination is a cell.

    Args:
        scenario: What to study, from `load` or `build`.
        vary: The values of each key, as in `{"sites.capacity": [2, 3]}`.
        plan_only: Whether to stop each cell at its first plan, with no replay.
        plan: A plan that every cell replays, in place of finding its own.
        constraints: A function that adds linear rows of your own to every cell. See
            `restarea.optimize.solve`.
        resume: A folder in which cells are saved as they end. One that is found there with the same
            inputs is not run again.
        workers: How many local processes to use. By default all cores, for a long job. The result
            does not depend on it.
        scheduler: The address of a Dask cluster, to run there instead.
        progress: Whether to show progress on standard error.

    Returns:
        A table with a row for each cell. A cell that fails is marked so, and the others go on.

    Raises:
        InputError: A key is unknown, or there are too many cells.
    """
    if plan is not None and (plan_only or constraints):
        raise InputError(
            "A sweep of one fixed plan solves nothing. Leave out plan_only and constraints."
        )
    combinations = _combinations(vary)
    cells = [scenario.with_settings(each | {"feedback": _HEADLINE_ALONE}) for each in combinations]
    job = _SweepJob(plan_only, plan)
    reporter = Progress(progress)
    _refuse_idle_keys(combinations, cells, job)
    found: dict[int, Row | Exception] = {}
    for number, cell in enumerate(cells):
        try:
            cells[number] = constrained(cell, constraints)
        except InputError as error:
            found[number] = error
    store = _Store(resume, job)
    stored = {
        n: row for n, cell in enumerate(cells) if n not in found and (row := store.find(cell))
    }
    found |= stored
    left = [number for number in range(len(cells)) if number not in found]
    reporter.say(f"Running {counted(len(left), 'cell')}; {len(stored):,} already done")
    with reporter, pools.start(workers, scheduler) as pool:
        for task, row in reporter.track(pool.finish(job, [cells[n] for n in left]), len(left)):
            found[left[task]] = row
            if not isinstance(row, Exception):
                store.keep(cells[left[task]], row)
    table = _table(combinations, [found[number] for number in range(len(cells))])
    same_trips = all(_same_trips(cell, cells[0]) for cell in cells[1:])
    return Sweep(scenario, tuple(vary), table, len(stored), same_trips)


def _table(combinations: list[Row], found: list[Row | Exception]) -> pd.DataFrame:
    """If every cell has failed, the first one's error is raised."""
    errors = [each for each in found if isinstance(each, Exception)]
    if len(errors) == len(found):
        raise errors[0]
    rows = (
        {"status": "failed", "error": str(each) or type(each).__name__}
        if isinstance(each, Exception)
        else each
        for each in found
    )
    blank = dict.fromkeys(_OF_EVERY_CELL)
    table = pd.DataFrame(keys | blank | row for keys, row in zip(combinations, rows, strict=True))
    return table.astype(
        {name: "Int64" for name in ("sites", "unserved", "first_sites") if name in table}
    )


def _combinations(vary: Mapping[str, Iterable[Any]]) -> list[Row]:
    values = {key: list(own) for key, own in vary.items()}
    if not values or not all(values.values()):
        raise InputError("A sweep needs a key with values, as in --vary sites.capacity=2,3.")
    if (count := np.prod([float(len(own)) for own in values.values()])) > _MOST_CELLS:
        raise InputError(
            f"That makes {count:,.0f} cells, and the limit is {_MOST_CELLS:,}. Vary less."
        )
    return [dict(zip(values, chosen, strict=True)) for chosen in product(*values.values())]


def _refuse_idle_keys(combinations: list[Row], cells: list[Scenario], job: "_SweepJob") -> None:
    """A key that cannot change any cell would pass for one that makes no difference."""
    for key in combinations[0]:
        if len({repr(own[key]) for own in combinations}) > 1 and (
            why := _why_idle(key, combinations, cells, job)
        ):
            raise InputError(f"{key} would change no cell, as {why}. Vary another key.")


def _why_idle(key: str, combinations: list[Row], cells: list[Scenario], job: "_SweepJob") -> str:
    if job.plan is not None and key.startswith(("plan.", "feedback.")):
        return "the plan is fixed"
    if (
        job.plan_only
        and key.startswith(("sim.", "feedback.", "appraisal."))
        and key not in _ALSO_PLANNED
    ):
        return "only the replay reads it"
    if key in _NEEDS and not any(cell.settings.value_of(_NEEDS[key]) for cell in cells):
        return f"{_NEEDS[key]} is not set"
    if key not in _DEFAULTS:
        return ""
    contents: dict[str, set[str]] = {}
    for own, cell in zip(combinations, cells, strict=True):
        contents.setdefault(repr(own | {key: None}), set()).add(cell.content_digest)
    if any(len(each) > 1 for each in contents.values()):
        return ""
    return "it holds only where a file states nothing, and no site, link or trip takes it"


@dataclass(frozen=True)
class _SweepJob:
    plan_only: bool
    plan: Plan | None

    def __call__(self, cell: Scenario) -> Row:
        if self.plan is not None:
            return _row_of(replay(cell, self.plan, workers=1)) | {"status": "fixed"}
        result = (
            Result(cell, first := solve(cell), first) if self.plan_only else run(cell, workers=1)
        )
        if result.plan.interrupted:
            raise KeyboardInterrupt
        return _row_of(result)

    @property
    def name(self) -> str:
        if self.plan is None:
            return "plan" if self.plan_only else "run"
        text = "".join(map(csv_text, self.plan.tables().values())) + str(self.plan.of_another_draw)
        return hashlib.sha256(text.encode()).hexdigest()[:16]


def _row_of(result: Result) -> Row:
    """The size and the cost are the final plan's. Only a first plan has a proof."""
    final = describe_plan(result.plan)
    row = describe_plan(result.first) if result.first else final
    row |= {name: final[name] for name in ("sites", "cost", "unserved")}
    row |= {"timed_out": bool(result.timed_out)}
    if not result.outcomes:
        return row
    today, outcome = result.outcomes["baseline"], result.outcomes["final"]
    row |= outcome.headline() | with_interval("reduction", outcome.reduction(today))
    if result.first:
        row |= {"first_sites": len(result.first.sites), "first_cost": result.first.cost}
    for name in filter(result.outcomes.__contains__, _COMPARED):
        own = result.outcomes[name]
        row |= with_interval(f"{name}_hours", own.measures[own.measure])
        row |= with_interval(f"{name}_late_share", own.measures["late_share"])
    return row | {"days": len(outcome.days)}


def _same_trips(one: Scenario, other: Scenario) -> bool:
    if one.trips is other.trips:
        return True
    names = ["origin", "destination", "depart_min", "buffer_min", "driven_min", "route"]
    first, second = (each.trips.table.filter([*names, "window_end"]) for each in (one, other))
    return first.equals(second)


class _Store:
    """A file for each finished cell, named by everything that its result depends on."""

    def __init__(self, folder: str | os.PathLike[str] | None, job: _SweepJob) -> None:
        self._folder = folder
        self._ending = f"-{job.name}-{code_fingerprint()}.json"

    def find(self, cell: Scenario) -> Row | None:
        try:
            return json.loads(self._path(cell).read_bytes()) if self._folder else None
        except (OSError, ValueError):
            return None

    def keep(self, cell: Scenario, row: Row) -> None:
        if self._folder:
            write_file(self._path(cell), json.dumps(row))

    def _path(self, cell: Scenario) -> Path:
        return Path(self._folder or "", cell.fingerprint[:24] + self._ending)
