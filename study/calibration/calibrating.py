"""The job: fit the delays, then the drivers and each site, and score what the fit has not seen."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...scenarios import Findings, InputError, Scenario, counted, listing, readable
from ...sim import Calibration, DelayFit
from ..progress import Progress
from ..running import tracked_workers
from .anchoring import LEAST_CONSTANT
from .cleaning import cleaned
from .counts import Counts
from .delays import fit_delays
from .fitting import fit_all, splits_of, without_anchors
from .readings import Source, can_be_fitted, existing_sites, minute_of, read_counts
from .tables import tables_of
from .trials import Trials

_TOO_FULL = 0.25  # of a site's count; the means of two fortnights can differ by half as much


def calibrate(
    scenario: Scenario,
    counts: Source | None = None,
    at: str | None = None,
    *,
    times: Source | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    on_fit: Callable[[Scenario], None] | None = None,
) -> Calibration:
    """Fit a scenario to counts of parked trucks, to measured driving times, or to both.

    Args:
        scenario: What to study, from `load` or `build`.
        counts: A file or a DataFrame with a `site`, its `trucks` and a `time` in each row. A
            missing count is not taken as 0.
        at: The time of day of counts that state none, as in "01:30". For a series, it only picks
            the hour that the tables by site show, in place of the fullest.
        times: A file or a DataFrame with `planned_min` and `actual_min` for each drive.
        workers: How many local processes to use. By default all cores, for a long job. The result
            does not depend on it.
        scheduler: The address of a Dask cluster, to run there instead.
        progress: Whether to show progress on standard error.
        on_fit: A function that is given the best scenario so far after each stage.

    Returns:
        The fitted scenario, with its scores beside those of a plain guess.

    Raises:
        InputError: A table cannot be used, or there is nothing to fit to.
        WorkerError: A task killed two workers, or the cluster was lost.
    """
    if counts is None and times is None:
        raise InputError("There is nothing to fit to. Give --counts, --times, or both.")
    findings, given = Findings(), scenario
    delays = None if times is None else fit_delays(scenario, times, findings)
    if delays:
        scenario = _as_fitted(scenario, delays.settings, delays.settings)
    if counts is None:
        none = pd.DataFrame()
        found = Calibration(scenario, "", none, none, none, none, none)
    else:
        running = workers, scheduler, Progress(progress)
        found = _to_counts(scenario, counts, at, findings, running, on_fit)
    rows = [*found.parameters.to_dict("records"), *(_rows(delays, given) if delays else ())]
    return replace(
        found,
        parameters=pd.DataFrame(rows),
        warnings=tuple(map(readable, findings.warnings)),
        count_files=tuple(findings.files),
        delays=delays,
    )


def _to_counts(
    scenario: Scenario,
    counts: Source,
    at: str | None,
    findings: Findings,
    running: tuple[int | None, str | None, Progress],
    on_fit: Callable[[Scenario], None] | None,
) -> Calibration:
    sites = existing_sites(scenario)
    readings = read_counts(counts, at, sites, findings)
    usable, treatment = cleaned(readings, sites)
    if not can_be_fitted(usable, sites):
        raise InputError(*treatment, "That leaves no count to fit to. Add counts of other sites.")
    splits = splits_of(readings, sites)
    minute = _minute_shown(splits[0].scored, at)
    if scenario.settings.calibration.counts:
        findings.warnings.append(
            "The scenario was calibrated before, and its parameters have seen those counts. So "
            "the tests below may flatter it. For a fair test, calibrate the original."
        )
    start = without_anchors(scenario)
    trials = Trials(start)
    thinned = trials.thinned()

    def keep(settings: dict[str, Any]) -> None:
        if on_fit:
            on_fit(start.with_settings(settings))

    with tracked_workers(start, *running) as mapper:
        fits = fit_all(trials, thinned, splits, mapper, running[-1], keep)
    name = "a table" if isinstance(counts, pd.DataFrame) else Path(counts).name
    settings = fits[0].settings | {"calibration.counts": name}
    fitted = _as_fitted(start, settings, sorted(fits[0].behaviour.told))
    tables = tables_of(start, fitted, fits, minute)
    findings.warnings += _of_sites_too_full(tables["sites"])
    return Calibration(
        scenario=fitted,
        at=at or f"{minute // 60:02.0f}:{int(minute % 60):02}",
        replayed_share=thinned.share,
        treatment=tuple(treatment),
        dates=usable["date"].nunique(),
        **tables,
    )


def _of_sites_too_full(sites: pd.DataFrame) -> list[str]:
    """No stop is invented to take such a site's trucks."""
    has_least_pull = sites[["night", "short"]].min(axis=1) <= LEAST_CONSTANT
    excess = sites["trucks"] - sites["observed"]
    names = sites["name"].where(sites["name"] != "", sites["site"])
    too_full = names[has_least_pull & (excess > 2 + _TOO_FULL * sites["observed"])].tolist()
    if not too_full:
        return []
    return [
        f"The model has too many trucks at {counted(len(too_full), 'site')}, even with the lowest "
        f"pull: {listing(too_full)}. Drivers there probably use a stop nearby that the inventory "
        "lacks. Add it to the sites, and calibrate again."
    ]


def _minute_shown(counts: Counts, at: str | None) -> float:
    """That of the count, or else the middle of the readings in the fullest hour."""
    if at is None:
        return float(np.median(counts.minute[counts.hour == np.nanargmax(counts.fullness)]))
    if minute_of(at) // 60 not in counts.hour:
        raise InputError(f"No count is of the hour of {at}. Leave out --at, or give another time.")
    return minute_of(at)


def _as_fitted(scenario: Scenario, changes: Mapping[str, Any], told: Collection[str]) -> Scenario:
    """With these changes, and a record of the keys that data has now fixed."""
    earlier = scenario.settings.calibration.fitted
    values = {each.key: each.value for each in earlier}
    values |= {key: changes.get(key, scenario.settings.value_of(key)) for key in told}
    record = [{"key": key, "value": value} for key, value in values.items()]
    return scenario.with_settings({**changes, "calibration.fitted": record})


def _rows(delays: DelayFit, before: Scenario) -> Iterator[dict[str, Any]]:
    for (key, value), what in zip(delays.settings.items(), ("Mean", "Variance"), strict=True):
        yield (
            {"key": key, "meaning": f"{what} of the delay, for each minute driven"}
            | {"before": before.settings.value_of(key), "fitted": value}
            | {"lowest": np.nan, "highest": np.nan, "told": True}
        )
