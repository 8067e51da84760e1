"""Replays of today's sites, with the settings that a fit wants to try."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...scenarios import (
    Findings,
    Floats,
    Ints,
    Scenario,
    anchored,
    bays_taken,
    owners,
    with_unlisted_stops,
)
from ...sim import Census, Days, Layout, Roadside
from ..evaluation.evaluation import evaluation_of
from .counts import Counts
from .parameters import OTHERS
from .survey import RoadsideSurvey

# Of those that pass a site. More are thinned, with the bays: truer at small sites, or quicker.
_MOST_TRUCKS = 50_000
_TRUCK_DAYS, _MOST_DAYS = 25_000, 12  # for each trial: less noise, or speed


class Parked(NamedTuple):
    """Trucks are by listed site and hour of the day."""

    by_day: Floats  # by day first, and then as in a `Census`
    others: Ints
    places: Floats  # as in a `Census`, by day
    roadside: tuple[Roadside, ...]  # by day

    @property
    def by_kind(self) -> Floats:
        return self.by_day.mean(axis=0)

    @property
    def trucks(self) -> Floats:
        return self.by_kind.sum(axis=0)

    def beside(self, counts: Counts) -> Floats:
        return counts.modelled(self.trucks, self.others)

    def on_roadside(self, survey: RoadsideSurvey) -> Floats:
        """By cell of the survey."""
        return np.mean([survey.modelled(day) for day in self.roadside], axis=0)


@dataclass(frozen=True, eq=False)
class Trials:
    scenario: Scenario
    share: float = 1  # of the trucks and bays that are replayed

    def thinned(self) -> "Trials":
        scenario, trips = self.scenario, self.scenario.settings.trips
        at_a_site = np.append((scenario.sites.built > 0) & scenario.sites.is_listed, False)[
            scenario.legs.site
        ]
        passing = np.isin(scenario.trips.route, owners(scenario.legs.starts)[at_a_site]).sum()
        if passing <= _MOST_TRUCKS or not (trips.has_volumes and scenario.has_fresh_trips):
            return self
        share = _MOST_TRUCKS / passing
        return Trials(
            scenario.with_settings({"trips.sample_share": trips.sample_share * share}), share
        )

    def days(self, times: int = 1) -> int:
        """For a trial of so many times the usual size."""
        days = times * _TRUCK_DAYS // len(self.scenario.trips)
        return int(np.clip(days, 1, times**0.5 * _MOST_DAYS))

    def screened(self, changes: Mapping[str, Any], days: range) -> Parked:
        """In the screen, on days that are never reported."""
        scenario = self._with(changes)
        screen = evaluation_of(scenario).screen
        return self._parked(scenario, [screen.census(self._layout(scenario, n), n) for n in days])

    def replayed(self, changes: Mapping[str, Any], days: int) -> Parked:
        """On the first of the days that a run reports."""
        evaluation = evaluation_of(self._with(changes))
        found = [evaluation.simulator.census(evaluation.today, day) for day in range(days)]
        return self._parked(evaluation.scenario, found)

    def delivered(
        self, changes: Mapping[str, Any], days: int, series: Days = Days.CHOOSING
    ) -> pd.DataFrame:
        """The deliveries of some days. Drawn trips are drawn anew, with the tried buffers."""
        anew = {"sim.fresh_trips": True} if self.scenario.draws_trips else {}
        scenario = self._with({**changes, **anew})
        screen = evaluation_of(scenario).screen
        found = [screen.deliveries(self._layout(scenario, n), series, n) for n in range(days)]
        return pd.concat(found, ignore_index=True)

    def _parked(self, scenario: Scenario, days: list[Census]) -> Parked:
        trucks = np.array([day.trucks for day in days]) / self.share
        places = np.array([day.places for day in days]) / self.share
        roadside = (day.roadside._replace(days=day.roadside.days * self.share) for day in days)
        others = scenario.other_traffic(scenario.sites.built)[scenario.sites.is_listed]
        return Parked(trucks, others, places, tuple(roadside))

    def _with(self, changes: Mapping[str, Any]) -> Scenario:
        """As `with_settings`, but it reads no file, which a worker may not have."""
        scenario = self.scenario.behaving(changes)
        sites = self.scenario.sites.listed
        shares = changes.get(OTHERS.key)
        ids = list(sites.ids)
        taken = sites.taken if shares is None else bays_taken(sites.built, shares)
        constants, taken = anchored(ids, sites.is_private, taken, scenario.settings, Findings())
        sites = replace(sites, taken=taken, constants=constants)
        return replace(scenario, sites=with_unlisted_stops(sites, scenario.settings))

    def _layout(self, scenario: Scenario, day: int) -> Layout:
        """A thinned site's last bay is there on a share of the days, so that its mean is right."""
        today = Layout.of(scenario, None)
        if self.share == 1:
            return today
        lot = (np.random.default_rng(0).random(len(today.bays)) + day * (5**0.5 - 1) / 2) % 1
        spare = lot / (1 + scenario.settings.sites.overflow_share)
        return replace(today, share=self.share, spare=spare)
