"""Every combination of some settings."""

import json
import os
from collections.abc import Iterable, Mapping
from functools import partial
from importlib.metadata import version
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..optimize import solve
from ..scenarios import InputError, Scenario, counted, write_file
from ..sim import Sweep, describe_plan, with_interval
from . import workers as pools
from .progress import Progress
from .running import run

_MOST_CELLS = 10_000  # all are held in memory, and more are likelier a slip than a wish
_METHOD = 6  # raised when a cell's figures change their meaning, so that old ones are run again
_FIRST = "sites", "bound", "status", "seconds", "cost", "unserved"
_HEADLINE_ALONE = {"curve_points": 0, "build_steps": 0, "sensitivity": False}

# Keys whose whole effect is on the network, the sites or the given trips.
_DEFAULTS = {
    *(f"sites.{key}" for key in ("capacity", "max_capacity", "rest_min", "access_min", "owner")),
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
    reporter, combinations = Progress(progress), _combinations(vary)
    cells = [scenario.with_settings(each | {"feedback": _HEADLINE_ALONE}) for each in combinations]
    _refuse_idle_keys(combinations, cells, plan_only)
    store = _Store(resume, plan_only)
    rows = {number: row for number, cell in enumerate(cells) if (row := store.find(cell))}
    left = [number for number in range(len(cells)) if number not in rows]
    reporter.say(f"Running {counted(len(left), 'cell')}; {len(rows):,} already done")
    errors = []
    with reporter, pools.start(workers, scheduler) as pool:
        finished = pool.finish(partial(_run_cell, plan_only=plan_only), [cells[n] for n in left])
        for task, row in reporter.track(finished, len(left)):
            if isinstance(row, Exception):
                errors.append(row)
                row = {"status": "failed", "error": str(row) or type(row).__name__}
            else:
                store.keep(cells[left[task]], row)
            rows[left[task]] = row
    if len(errors) == len(cells):
        raise errors[0]
    blank = dict.fromkeys(_FIRST)
    table = pd.DataFrame(changes | blank | rows[n] for n, changes in enumerate(combinations))
    table = table.astype(
        {name: "Int64" for name in ("sites", "unserved", "final_sites") if name in table}
    )
    same_trips = all(_same_trips(cell, cells[0]) for cell in cells[1:])
    return Sweep(scenario, tuple(vary), table, len(cells) - len(left), same_trips)


def _combinations(vary: Mapping[str, Iterable[Any]]) -> list[Row]:
    values = {key: list(own) for key, own in vary.items()}
    if not values or not all(values.values()):
        raise InputError("A sweep needs a key with values, as in --vary sites.capacity=2,3.")
    if (count := np.prod([float(len(own)) for own in values.values()])) > _MOST_CELLS:
        raise InputError(
            f"That makes {count:,.0f} cells, and the limit is {_MOST_CELLS:,}. Vary less."
        )
    return [dict(zip(values, chosen, strict=True)) for chosen in product(*values.values())]


def _refuse_idle_keys(combinations: list[Row], cells: list[Scenario], plan_only: bool) -> None:
    """A key that cannot change any cell would pass for one that makes no difference."""
    for key in combinations[0]:
        if len({repr(own[key]) for own in combinations}) > 1 and (
            why := _why_idle(key, combinations, cells, plan_only)
        ):
            raise InputError(f"{key} would change no cell, as {why}. Vary another key.")


def _why_idle(key: str, combinations: list[Row], cells: list[Scenario], plan_only: bool) -> str:
    if (
        plan_only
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


def _run_cell(scenario: Scenario, plan_only: bool) -> Row:
    result = None if plan_only else run(scenario, workers=1)
    first = solve(scenario) if result is None else result.first
    assert first is not None
    if first.interrupted:
        raise KeyboardInterrupt
    row = describe_plan(first) | {
        "timed_out": bool(result.timed_out if result else first.timed_out)
    }
    if result is None:
        return row
    headline = result.headline
    assert headline
    return (
        row
        | {"final_sites": len(result.plan.sites)}
        | result.reported["final"].headline()
        | with_interval("baseline_hours", headline.baseline)
        | with_interval("reduction", headline.reduction)
        | {"days": len(result.reported["final"].days)}
    )


def _same_trips(one: Scenario, other: Scenario) -> bool:
    if one.trips is other.trips:
        return True
    names = ["origin", "destination", "depart_min", "buffer_min", "driven_min", "route"]
    first, second = (each.trips.table.filter([*names, "window_end"]) for each in (one, other))
    return first.equals(second)


class _Store:
    """A file for each finished cell, named by everything that its result depends on."""

    def __init__(self, folder: str | os.PathLike[str] | None, plan_only: bool) -> None:
        self._folder = folder
        self._ending = f"-{_METHOD}-{'plan' if plan_only else 'run'}-{version('restarea')}.json"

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
