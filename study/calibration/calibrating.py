"""The job: try parameters in the replay, fit them, and score the fit where it has not looked."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...scenarios import Bools, Findings, Floats, Ints, Scenario
from ...sim import Calibration, Mapper, Scale, mean_of, with_interval
from ..progress import Progress
from ..running import tracked_workers
from .counts import counted_sites, minute_of
from .scoring import regions_of, scores_of, units_of
from .surface import Box, Surface
from .trials import Parameter, Trial, Trials, parameters_of

# The stages, the trials of each for up to three parameters, and the share of the last stage's range
# that the next keeps: a closer fit, or a quicker one.
_STAGES, _TRIALS, _NARROWING = 3, 14, 0.55
_FINAL_TRIALS = 6  # of each fit, for its prediction: less noise, or speed


def calibrate(
    scenario: Scenario,
    counts: str | os.PathLike[str] | pd.DataFrame,
    at: str,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    on_fit: Callable[[Scenario], None] | None = None,
) -> Calibration:
    """Fit how drivers behave to the trucks that were counted at a time of day, such as "01:30".

    `counts` has a `site` and its `trucks` in each row. A missing one is not taken as 0. `on_fit` is
    given the best scenario so far after each stage.
    """
    findings, reporter, parameters = Findings(), Progress(progress), parameters_of(scenario)
    minute = minute_of(at)
    sites = counted_sites(scenario, counts, findings)
    with tracked_workers(scenario, workers, scheduler, reporter) as mapper:
        fit = _Fit(scenario, sites, parameters, minute, mapper)
        for stage in range(_STAGES):
            reporter.say(f"Trying parameters in the replay, stage {stage + 1} of {_STAGES}")
            fit.narrow(stage)
            best = fit.best(sites["observed"].notna().to_numpy())
            if on_fit:
                on_fit(scenario.behaving(fit.settings(best)))
        reporter.say("Replaying the fits that leave a region out")
        counted, by_region = fit.left_out()
        reporter.say("Replaying the fitted scenario")
        runs = fit.replay(np.tile(best, (_FINAL_TRIALS, 1)), 30 + 60 * np.arange(24))
    values = fit.values(best)
    return Calibration(
        scenario=scenario.with_settings(fit.settings(best)),
        at=at,
        parameters=pd.DataFrame(
            {
                "key": p.key,
                "meaning": p.meaning,
                "before": p.value_in(scenario),
                "fitted": values[p.key],
            }
            | {"lowest": min((own[p.key] for own in by_region), default=np.nan)}
            | {"highest": max((own[p.key] for own in by_region), default=np.nan)}
            for p in parameters
        ),
        sites=sites.assign(trucks=fit.everywhere(runs[:, :, 0].mean(axis=0))),
        left_out=counted,
        scores=scores_of(counted) if by_region else pd.DataFrame(),
        by_hour=_by_hour(runs[:, :, 1:], scenario.sites.built),
        replayed_share=fit.trials.share,
        warnings=tuple(findings.warnings),
        count_files=tuple(findings.files),
    )


class _Fit:
    """Points are the parameters scaled to run from 0 to 1. Trucks are by the scenario's sites."""

    def __init__(
        self,
        scenario: Scenario,
        sites: pd.DataFrame,
        parameters: list[Parameter],
        minute: float,
        mapper: Mapper,
    ) -> None:
        self.scenario, self.sites, self.parameters = scenario, sites, parameters
        self.trials, self.minute, self.mapper = Trials.of(scenario), minute, mapper
        self.number, self.built = sites["number"].to_numpy(), scenario.sites.built
        self.usual = np.array(
            [(p.value_in(scenario) - p.low) / (p.high - p.low) for p in parameters]
        )
        self.points, self.trucks = (
            np.zeros((0, len(parameters))),
            np.zeros((0, len(scenario.sites))),
        )
        self.box = Box(np.zeros(len(parameters)), np.ones(len(parameters)))

    def values(self, point: Floats) -> dict[str, float]:
        pairs = zip(self.parameters, point.tolist(), strict=True)
        return {
            p.key: round(p.low + share * (p.high - p.low), 2 if p.high < 10 else 0)
            for p, share in pairs
        }

    def settings(self, point: Floats) -> dict[str, Any]:
        values = self.values(point)
        return {p.key: p.setting(self.scenario, values[p.key]) for p in self.parameters}

    def replay(self, points: Floats, other_minutes: ArrayLike = ()) -> Floats:
        """By point, site and time, of which that of the count is the first."""
        minutes = np.append(self.minute, other_minutes)
        tasks = [
            Trial(number, self.settings(point), minutes)
            for number, point in enumerate(points, len(self.points))
        ]
        runs = np.array(list(self.mapper(self.trials, tasks)))
        self.points, self.trucks = (
            np.vstack([self.points, points]),
            np.vstack([self.trucks, runs[:, :, 0]]),
        )
        return runs

    def narrow(self, stage: int) -> None:
        if stage:
            self.box = self.box.around(
                self.best(self.sites["observed"].notna().to_numpy()), _NARROWING
            )
        self.replay(self.box.spread(_TRIALS * max(1, len(self.parameters) - 2), stage))

    def best(self, among: Bools) -> Floats:
        """The point that fits these counted sites."""
        sites = self.sites[among & (self.number >= 0)]
        surface = Surface.of(self.box, self.points, self.trucks[:, sites["number"]])
        observed, bays = (sites[column].to_numpy(float) for column in ("observed", "capacity"))
        return surface.best(units_of(sites), observed, bays, self.usual)

    def everywhere(self, trucks: Floats) -> Floats:
        """By existing site. One that is off the network is as full as the others are on average."""
        usual = trucks.sum() / max(1, self.built.sum()) * self.sites["capacity"].to_numpy(float)
        return np.where(self.number >= 0, trucks[self.number], usual)

    def left_out(self) -> tuple[pd.DataFrame, list[dict[str, float]]]:
        """The counted sites as the replay of the other regions' fit has them, and those fits."""
        seen = self.sites["observed"].notna().to_numpy()
        counted = self.sites[seen].assign(model=np.nan, plain_guess=np.nan)
        counted["region"] = regions_of(counted)
        splits = [(own, counted.drop(own.index)) for _, own in counted.groupby("region")]
        if not all(((rest["number"] >= 0) & (rest["capacity"] > 0)).any() for _, rest in splits):
            return counted, []
        points = [self.best(self.sites.index.isin(rest.index)) for _, rest in splits]
        for (own, rest), point in zip(splits, points, strict=True):
            trucks = self.replay(np.tile(point, (_FINAL_TRIALS, 1)))[:, :, 0].mean(axis=0)
            counted.loc[own.index, "model"] = self.everywhere(trucks)[own.index]
            counted.loc[own.index, "plain_guess"] = (
                own["capacity"] * rest["observed"].sum() / rest["capacity"].sum()
            )
        return counted, list(map(self.values, points))


def _by_hour(runs: Floats, bays: Ints) -> pd.DataFrame:
    """In the middle of each hour: all trucks, and the mean share of a site's bays in use."""
    fullness = (runs.mean(axis=0)[bays > 0] / bays[bays > 0, None]).clip(max=1).mean(axis=0)
    return pd.DataFrame(
        {"hour": hour}
        | with_interval("trucks", mean_of(runs[:, :, hour].sum(axis=1), Scale()))
        | {"occupied_share": fullness[hour]}
        for hour in range(24)
    )
