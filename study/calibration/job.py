"""The job: fit the delays, the deliveries, and then where drivers park, and score each fit."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...reports import poor_verdict
from ...scenarios import PARKED_COLUMNS, Findings, InputError, Scenario, counted, listing, readable
from ...sim import Calibration, DelayFit, Mapper
from ..pipeline import tracked_workers
from ..progress import Progress, Stage
from .counts import Counts
from .cross_validation import (
    ALTERNATIVE,
    Fold,
    alternatives_among,
    fit_all,
    splits_of,
    without_anchors,
)
from .delays import fit_delays
from .deliveries import MEANINGS as OF_DELIVERIES, fit_deliveries, scored_fit
from .delivery_records import Records, read_deliveries
from .parameters import UNLISTED
from .readings import Data, can_be_fitted, existing_sites, minute_of, read_counts, table_from
from .roadside import PULL, beside_the_survey, fit_roadside
from .sensor_faults import cleaned
from .site_constants import LEAST_CONSTANT
from .survey import RoadsideSurvey, read_survey
from .tables import tables_of
from .trials import Trials

_MEANINGS = OF_DELIVERIES | {
    "sim.delay_mean": "Mean of the delay, for each minute driven",
    "sim.delay_variance": "Variance of the delay, for each minute driven",
    PULL: "Pull of the roadside, where a public site of 50 bays has 1",
    UNLISTED.key: UNLISTED.meaning,
}
_CALIBRATED_BEFORE = (
    "The scenario was calibrated before, and its parameters have seen those counts. So the tests "
    "below may flatter it. For a fair test, calibrate the original."
)
_MOST_TURNS = 3  # between the deliveries and the places; more match both closer, and take longer
_TOO_FULL = 0.25  # of a site's count; the means of two fortnights can differ by half as much


def calibrate(
    scenario: Scenario,
    counts: Data | None = None,
    at: str | None = None,
    *,
    times: Data | None = None,
    deliveries: Data | None = None,
    roadside: Data | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    on_fit: Callable[[Scenario], None] | None = None,
) -> Calibration:
    """Fit a scenario to counts of parked trucks, driving times, deliveries, or several of them.

    Args:
        scenario: What to study, from `load` or `build`.
        counts: A file or a DataFrame with a `site`, its `trucks` and a `time` in each row. A
            missing count is not taken as 0. This and the other data may instead be named in the
            scenario, under `[calibrate]`, where their `columns` and `where` go too.
        at: The time of day of counts that state none, as in "01:30". For a series, it only picks
            the hour that the tables by site show, in place of the fullest.
        times: A file or a DataFrame with `planned_min` and `actual_min` for each drive.
        deliveries: The same with `departure`, `arrival`, `window_start` and `window_end` for each
            load. `leave`, and a distance or a driving time, are optional.
        roadside: The same with the `trucks` on ramps and shoulders at a `time`, at a point or on a
            stretch `from` one node `to` another.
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
    given = scenario
    findings = Findings()
    status = Progress(progress, {Stage.BEHAVIOUR: 1, Stage.ANCHORS: 1})
    delays, records, survey, counted_sites = _read(
        scenario, counts, at, times, deliveries, roadside, findings
    )
    if not (delays or records or survey or counted_sites):
        raise InputError(
            "There is nothing to fit to. Give --counts, --times, --deliveries or --roadside."
        )
    if delays:
        scenario = _as_fitted(scenario, delays.settings, delays.settings)
    with tracked_workers(scenario, workers, scheduler, status) as mapper:
        places = _ParkingFit(counted_sites, survey, mapper, status, on_fit)
        found = _with_deliveries(scenario, records, places) if records else places.fitted(scenario)
    loads = found.deliveries
    keys = [key for fit in (delays, loads) if fit for key in fit.settings] + [PULL] * bool(survey)
    if not counted_sites and found.scenario.settings.sites != given.settings.sites:
        keys.append(UNLISTED.key)
    rows = [*found.parameters.to_dict("records"), *_other_parameters(given, keys, found.scenario)]
    found = replace(
        found,
        parameters=pd.DataFrame(rows),
        warnings=tuple(map(readable, [*findings.warnings, *found.warnings])),
        count_files=tuple(findings.files),
        readings=findings.readings,
        delays=delays,
        roadside=beside_the_survey(Trials(found.scenario), survey) if survey else pd.DataFrame(),
    )
    if not (counted_sites or records):  # an earlier verdict on those still holds
        return found
    verdict = {"calibration.verdict": poor_verdict(found)}
    return replace(found, scenario=found.scenario.behaving(verdict))


class _CountedSites(NamedTuple):
    name: str
    splits: list[Fold]
    treatment: list[str]
    dates: int
    at: str
    minute: float


def readings_to_fit(scenario: Scenario) -> dict[str, str]:
    """How the files that a scenario names under `[calibrate]` are read."""
    findings = Findings()
    _read(scenario, None, None, None, None, None, findings)
    return findings.readings


def _read(
    scenario: Scenario,
    counts: Data | None,
    at: str | None,
    times: Data | None,
    deliveries: Data | None,
    roadside: Data | None,
    findings: Findings,
) -> tuple[DelayFit | None, Records | None, RoadsideSurvey | None, _CountedSites | None]:
    """Each of the four that is given, or that the scenario names."""

    def has(name: str, data: Data | None) -> bool:
        named = scenario.settings.value_of(f"calibrate.{name}")
        return data is not None or bool(getattr(named, "file", named))

    return (
        fit_delays(scenario, times, findings) if has("times", times) else None,
        read_deliveries(deliveries, scenario, findings) if has("deliveries", deliveries) else None,
        read_survey(roadside, at, scenario, findings) if has("roadside", roadside) else None,
        _read_counts(scenario, counts, at, findings) if has("counts", counts) else None,
    )


def _read_counts(
    scenario: Scenario, counts: Data | None, at: str | None, findings: Findings
) -> _CountedSites:
    sites = existing_sites(scenario)
    table = table_from(scenario, "counts", counts, PARKED_COLUMNS, findings)
    readings = read_counts(table, at, sites)
    usable, treatment = cleaned(readings, sites)
    if not can_be_fitted(usable, sites):
        raise InputError(*treatment, "That leaves no count to fit to. Add counts of other sites.")
    splits = splits_of(readings, sites)
    minute = _minute_shown(splits[0].scored, at)
    name = "a table" if isinstance(counts, pd.DataFrame) else table.name
    at = at or f"{minute // 60:02.0f}:{int(minute % 60):02}"
    return _CountedSites(name, splits, treatment, usable["date"].nunique(), at, minute)


@dataclass(frozen=True)
class _ParkingFit:
    """Fits where drivers park: to counts at sites, to a survey, to both, or to neither."""

    counts: _CountedSites | None
    survey: RoadsideSurvey | None
    mapper: Mapper
    status: Progress
    on_fit: Callable[[Scenario], None] | None

    def fitted(self, scenario: Scenario) -> Calibration:
        if self.survey:
            self.status.say("Fitting the roadside to the survey")
            settings = fit_roadside(Trials(scenario), self.survey, {}, self.counts is None)
            scenario = _as_fitted(scenario, settings, settings)
        if self.counts:
            return _to_counts(scenario, self.counts, self)
        none = pd.DataFrame()
        return Calibration(scenario, "", none, none, none, none, none)


def _with_deliveries(scenario: Scenario, records: Records, places: _ParkingFit) -> Calibration:
    """Long waits fill bays, and free bays shorten the waits, so the two are fitted in turns.

    Each fit of the places starts from the given scenario, so that its tests stay fair.
    """
    latest = scenario
    for _ in range(_MOST_TURNS):
        places.status.say("Fitting buffers and windows to the deliveries")
        fits = fit_deliveries(Trials(latest).thinned(), records, places.mapper)
        found = places.fitted(_as_fitted(scenario, fits[0], fits[0]))
        latest = found.scenario
        places.status.say("Replaying the deliveries")
        loads = scored_fit(Trials(latest).thinned(), records, fits)
        if loads.is_close or not (places.counts or places.survey) or not scenario.draws_trips:
            break
    return replace(found, deliveries=loads)


def _to_counts(scenario: Scenario, counts: _CountedSites, places: _ParkingFit) -> Calibration:
    survey, on_fit = places.survey, places.on_fit
    warnings = [_CALIBRATED_BEFORE] if scenario.settings.calibration.counts else []
    start = without_anchors(scenario)
    trials = Trials(start)
    thinned = trials.thinned()

    def keep(settings: dict[str, Any]) -> None:
        if on_fit:
            on_fit(start.with_settings(settings))

    fits = fit_all(trials, thinned, counts.splits, survey, places.mapper, places.status, keep)
    seen = counts.splits[0].training.on_the_network
    settings = fits[0].settings | {
        "calibration.counts": counts.name,
        "calibration.counted_bays": int(seen.sites["capacity"].iloc[np.unique(seen.row)].sum()),
        "calibration.alternatives": alternatives_among(fits),
    }
    fits = [fit for fit in fits if fit.split.test != ALTERNATIVE]
    fitted = _as_fitted(start, settings, sorted(fits[0].behaviour.told) + [PULL] * bool(survey))
    tables = tables_of(start, fitted, fits, counts.minute)
    return Calibration(
        scenario=fitted,
        at=counts.at,
        replayed_share=thinned.share,
        treatment=tuple(counts.treatment),
        dates=counts.dates,
        warnings=(*warnings, *_of_sites_too_full(tables["sites"])),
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


def _other_parameters(
    before: Scenario, keys: Iterable[str], after: Scenario
) -> Iterator[dict[str, Any]]:
    for key in keys:
        yield (
            {"key": key, "meaning": _MEANINGS[key]}
            | {"before": before.settings.value_of(key), "fitted": after.settings.value_of(key)}
            | {"lowest": np.nan, "highest": np.nan, "told": True}
        )
