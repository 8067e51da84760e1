"""A scenario as it is kept beside a result: whole, but cut loose from its files."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Any, NoReturn

from .counts.fit import CountFit
from .errors import Findings, InputError
from .input_keys import renamed_files
from .network.nearby import NearestPoint
from .network.network import Network
from .network.places import Places
from .network.routes import Routes
from .scenario import Scenario, Sources, TripsRead
from .settings import Settings, TripSettings, file_keys
from .sites.sites import Sites
from .trips.days import Calendar
from .trips.demand import Dates, Demand, Resampled
from .trips.drawn import RandomTrips, Volumes
from .trips.trips import Trips


@dataclass(frozen=True, eq=False)
class StoredScenario:
    name: str
    settings: Settings
    network: Network
    sites: Sites
    trips: Trips
    demand: Demand
    warnings: tuple[str, ...]
    readings: Mapping[str, str]
    inputs: Mapping[str, str]  # each file's name and its SHA-256
    beyond_min: float
    count_fit: CountFit | None
    draw: str | None

    @classmethod
    def of(cls, scenario: Scenario) -> "StoredScenario":
        settings = without_folders(scenario.settings)
        demand = scenario.demand
        if isinstance(demand, Volumes | RandomTrips):
            demand = replace(demand, settings=settings.trips)
        return cls(
            scenario.name,
            settings,
            scenario.network,
            scenario.sites,
            scenario.trips,
            demand,
            scenario.warnings,
            scenario.readings,
            scenario.input_hashes,
            scenario.beyond_min,
            scenario.count_fit,
            scenario.draw,
        )

    def restored(self) -> Scenario:
        """It can be drawn, replayed and solved, but not be read again with other settings."""
        read = TripsRead(
            self.settings,
            self.trips,
            self.demand,
            self.beyond_min,
            self.count_fit,
            Findings(),
            self.draw,
        )
        return Scenario(
            name=self.name,
            settings=self.settings,
            network=self.network,
            sites=self.sites,
            trips=self.trips,
            demand=self.demand,
            warnings=self.warnings,
            readings=self.readings,
            inputs={Path(name): digest for name, digest in self.inputs.items()},
            _sources=Sources(self.name, self.settings.model_dump(exclude_unset=True)),
            _of_network=Findings(),
            _of_trips=read,
            _assemble=_refuse,
        )


STORED_KINDS = (
    *(
        StoredScenario,
        Settings,
        TripSettings,
        Network,
        Places,
        Routes,
        Sites,
        NearestPoint,
        CountFit,
    ),
    *(Trips, Calendar, Dates, Resampled, RandomTrips, Volumes),
)


def without_folders(settings: Settings) -> Settings:
    """Results are passed on, so each file keeps only its own name."""
    values = settings.model_dump(exclude_unset=True)
    for section, key in (name.split(".") for name in file_keys()):
        if named := values.get(section, {}).get(key):
            values[section][key] = renamed_files(named, lambda name: PureWindowsPath(name).name)
    return Settings.model_validate(values)


def _refuse(*_: Any) -> NoReturn:
    raise InputError(
        "This scenario was read from a result, which does not hold its files. "
        "To change its settings, load the scenario itself."
    )
