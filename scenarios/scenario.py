"""A scenario, and the sources that it is made from."""

import hashlib
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from datetime import tzinfo
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
import tomli_w
from scipy import sparse

from .arrays import HOUR, Bools, Floats, Frozen, Ints, ticks
from .counts.fit import CountFit
from .errors import Findings
from .input_keys import Input, Section, renamed_files
from .inputs import files_of, section_source, study_clock
from .network.network import Network
from .network.routes import TimedRoutes
from .readers.input_file import InputFile, with_own_keys
from .rules import Rule
from .settings import Settings, file_keys, known_keys, overlay, validate
from .sites.other_traffic import minutes_from, other_traffic_at
from .sites.rows import NO_ROWS, SiteRows
from .sites.sites import Sites
from .trips.demand import Demand, Resampled
from .trips.drawn import RandomTrips, Volumes
from .trips.legs import Legs, cut_legs
from .trips.shifts import with_shifts
from .trips.trips import Trips, default_buffers, time_of_stops
from .trips.windows import with_drawn_windows
from .units import UsWording, in_metric

if TYPE_CHECKING:
    import networkx as nx

_OF_RECEIVERS = "received_early_share", "street_share"  # keys that hold for any trips
_TRIPS = 9  # sets their generators apart from those of the delays


@dataclass(frozen=True, eq=False)
class Sources:
    """What a scenario is made from. Data given here stands in for the file that a key names."""

    name: str
    values: Mapping[str, Any] = field(default_factory=dict)
    file: Path | None = None
    places: Mapping[str, str] = field(default_factory=dict)  # where each key was written
    graph: "nx.Graph[Any] | None" = None
    trips: pd.DataFrame | None = None
    sites: pd.DataFrame | None = None
    dropped: tuple[str, ...] = ()  # a note on each of the file's keys that no longer exists

    @property
    def label(self) -> str:
        return self.file.name if self.file else "settings"

    def changed(self, changes: Mapping[str, Any]) -> "Sources":
        typed = [f"{key}={value}" for key, value in changes.items()]
        changes = in_metric(changes, known_keys())
        places = {key: place for key, place in self.places.items() if key not in changes}
        places |= {key: text for key, text in zip(changes, typed, strict=True) if "." in key}
        return replace(self, values=overlay(self.values, changes), places=places)

    def path(self, name: str) -> Path:
        return (self.file.parent if self.file else Path()) / name.replace("\\", "/")


class TripsRead(NamedTuple):
    """Kept for the scenarios that are made from this one, as reading and routing take long."""

    settings: Settings
    trips: Trips
    demand: Demand
    beyond_min: float  # the mean drive beyond a gateway
    count_fit: CountFit | None
    findings: Findings
    draw: str | None
    clock: tzinfo | None = None  # on which a table's times are, if they name zones
    first_date: int | None = None  # of a table with dates, in days since 1970


@dataclass(frozen=True, eq=False, repr=False)
class Scenario(Frozen):
    """What is asked: a network, its sites and trips, and the settings. Use `load` or `build`."""

    name: str
    settings: Settings
    network: Network
    sites: Sites
    trips: Trips
    demand: Demand
    warnings: tuple[str, ...]
    readings: Mapping[str, str]  # in words, how each file was read
    inputs: Mapping[Path, str]  # the SHA-256 of each file read
    _sources: Sources
    _of_network: Findings
    _of_trips: TripsRead
    _assemble: "Callable[[Sources, Scenario], Scenario]"  # makes another, reusing parts of this one
    has_legs_by_link: bool = False  # as a user's delay model needs them
    site_rows: SiteRows = NO_ROWS  # a user's constraints, for as long as one job lasts

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {self.network}, {self.sites}, {self.trips}>"

    @property
    def file(self) -> Path | None:
        """The scenario file that it was loaded from."""
        return self._sources.file

    @cached_property
    def wording(self) -> Callable[[str], str]:
        """What puts a sentence into the units and the words of its reader."""
        if self.settings.units != "us":
            return str
        network, sites = self.network, self.sites
        texts = self.name, self.settings.note or "", *self.readings, *self.input_hashes
        of_roads = *network.ids, *network.places.names.values(), *set(network.roads)
        return UsWording(
            [*texts, *of_roads, *sites.ids, *sites.names, *sites.off_network["name"].dropna()]
        )

    @property
    def count_fit(self) -> CountFit | None:
        """The volumes that were estimated from `trips.counts`, and how well they fit."""
        return self._of_trips.count_fit

    @property
    def beyond_min(self) -> float:
        """The mean drive beyond a gateway."""
        return self._of_trips.beyond_min

    @cached_property
    def legs(self) -> Legs:
        """Incidents block the ends of links, so with them a leg ends at every node."""
        at_nodes = self.has_legs_by_link or self.settings.sim.incidents_per_day > 0
        return cut_legs(self.trips.routes, self.sites, at_nodes)

    @cached_property
    def timed_routes(self) -> TimedRoutes:
        return self.trips.routes.timed(self.network.minutes)

    @cached_property
    def rule(self) -> Rule:
        return self.settings.rules.rule

    @cached_property
    def drive(self) -> Ints:
        """By trip, the ticks of driving with no delay."""
        return self.legs.at_ends(self.legs.clock)[self.trips.route]

    def slack_with(self, drive: Ints) -> Ints:
        """By trip, the ticks of its buffer and of the stops that so much driving needs."""
        stops = time_of_stops(self.rule, self.trips.left_at_start(self.rule), drive)
        return ticks(self.trips.buffer_min) + stops

    @cached_property
    def slack(self) -> Ints:
        """By trip, the ticks that it may stand on a day with no delay, for which plans are made."""
        return self.slack_with(self.drive)

    @cached_property
    def most_standing(self) -> Ints:
        """By trip, the ticks that it may stand on such a day before it is late."""
        until_end = self.trips.until_window_min + self.trips.window_min
        in_window = ticks(np.nan_to_num(until_end)) - self.drive
        return np.where(np.isnan(until_end), self.slack, np.maximum(self.slack, in_window))

    @cached_property
    def street_share(self) -> Floats:
        """By trip, of its wait: as it states, or else its destination's zone, or else the key."""
        by_node = np.full(len(self.network.ids), float(self.settings.trips.street_share))
        of_zones = self.network.places.street_shares
        by_node[list(of_zones)] = list(of_zones.values())
        own = self.trips.street_share
        return np.where(np.isnan(own), by_node[self.trips.destination], own)

    @property
    def period(self) -> int:
        """The ticks after which its trips come again, or 0 if each day starts empty."""
        return 24 * HOUR if self.rule.night and self.trips.calendar.is_one_day else 0

    @property
    def has_fresh_trips(self) -> bool:
        """Whether sites are chosen for, and judged on, unseen days."""
        stated = self.settings.sim.fresh_trips
        return not isinstance(self.demand, Resampled) if stated is None else stated

    @property
    def sized_sites(self) -> Bools:
        """Those whose bays a plan chooses. Any other open site has all that it may.

        Free bays at an existing site are a choice only where enlarging it counts for something.
        """
        sites = self.sites
        are_limited = self.settings.plan.max_works is not None
        counts = sites.existing & ((sites.cost > 0) | are_limited)
        return (sites.max_capacity > sites.built) & ((sites.bay_cost > 0) | counts)

    def other_traffic(self, bays: Ints) -> Ints:
        """By site and hour of the day, its trucks at sites with so many bays.

        Where the day repeats, they too fill a site beyond its bays as far as drivers do.
        """
        overflow = self.settings.sites.overflow_share * bool(self.period)
        return other_traffic_at(self.sites, bays, overflow, self._near_min)

    def within_reach_of_others(self, homes: Ints) -> Bools:
        """By each of these sites, the sites to which its other traffic would move."""
        return np.isfinite(minutes_from(self.sites, homes, self._near_min))

    @property
    def _near_min(self) -> float:
        """Other traffic looks half a search each way from its home."""
        return self.settings.sim.search_min / 2

    @property
    def draws_trips(self) -> bool:
        return isinstance(self.demand, Volumes | RandomTrips)

    @property
    def assumes_buffers(self) -> bool:
        """Whether most trips have a buffer that follows from the keys, and not from a table."""
        trips = self.trips
        usual = default_buffers(trips.drive_min, self.settings.trips)
        is_usual = ((trips.buffer_min == usual) | self.draws_trips) & (usual > 0)
        is_usual = is_usual[trips.is_due]
        return bool(2 * is_usual.sum() > len(is_usual))

    @property
    def draws_shifts(self) -> bool:
        """Whether it is drawn anew for each day who needs a night, and when."""
        return self.settings.rules.nights and self.draws_trips and self.has_fresh_trips

    def growth_for(self, factor: float) -> float:
        """The `trips.growth` that gives so many times its trips."""
        return (1 + self.settings.trips.growth) * factor - 1

    def unseen_day(self, series: int, day: int) -> "Scenario":
        """With the trips of another day. Series 0 is the one that is reported."""
        rng = np.random.default_rng([self.settings.sim.seed, series, day, _TRIPS])
        return self._on(self.demand.day(rng, day, series == 0), rng)

    def typical_day(self) -> "tuple[Scenario, Floats]":
        """With trips that stand for all unseen days, and how often a day each comes."""
        rng = np.random.default_rng([self.settings.trips.seed, _TRIPS])
        trips, weights = self.demand.typical(rng)
        return self._on(trips, rng), weights

    def _on(self, trips: Trips, rng: np.random.Generator) -> "Scenario":
        if self.draws_trips:
            trips = with_shifts(trips, self.settings, self.beyond_min, rng)
            trips = with_drawn_windows(trips, self.settings, rng)
        return replace(self, trips=trips)

    @property
    def input_hashes(self) -> dict[str, str]:
        """`inputs` by file name, with no folder, as results are passed on."""
        hashes: dict[str, str] = {}
        for path, digest in self.inputs.items():
            is_repeated = path.name in hashes
            hashes[path.name + f" ({len(hashes) + 1})" * is_repeated] = digest
        return hashes

    @cached_property
    def fingerprint(self) -> str:
        """Equal for scenarios of equal settings and content, that of their unseen days included."""
        return hashlib.sha256(
            (self.settings.model_dump_json() + self.content_digest).encode()
        ).hexdigest()

    @cached_property
    def content_digest(self) -> str:
        """The same without the settings that only later steps read."""
        digest = hashlib.sha256()
        seen: set[int] = set()
        for part in (self.network, self.sites, self.trips, self.demand, self.site_rows):
            for content in _content(part, seen):
                digest.update(content)
        return digest.hexdigest()

    @property
    def draw(self) -> str | None:
        """A digest of the given trips if they were drawn. A schedule fits only its own draw."""
        return self._of_trips.draw

    def with_settings(self, changes: Mapping[str, Any]) -> "Scenario":
        """Make a copy of this scenario with other settings.

        Args:
            changes: Keys to set, dotted or nested, as in `{"sites.capacity": 4}`.

        Returns:
            The new scenario.

        Raises:
            InputError: A key or its value cannot be used.
        """
        changed = self._assemble(self._sources.changed(changes), self)
        return replace(changed, site_rows=self.site_rows) if self.site_rows else changed

    def with_trips(self, trips: pd.DataFrame) -> "Scenario":
        """Make a copy of this scenario with other trips.

        Args:
            trips: A table with the columns of a trips file. Give `scenario.trips.table` to keep
                drawn trips the same under other settings.

        Returns:
            The new scenario.

        Raises:
            InputError: The table cannot be used.
        """
        stated = self.settings.trips.model_dump(exclude_unset=True)
        values = {
            **self._sources.values,
            "trips": {k: stated[k] for k in _OF_RECEIVERS if k in stated},
        }
        return self._assemble(replace(self._sources, values=values, trips=trips.copy()), self)

    def behaving(self, changes: Mapping[str, Any]) -> "Scenario":
        """`with_settings` for keys that change no network, site or given trip. It reads no file."""
        sources = self._sources.changed(changes)
        settings = validate(sources.values, sources.places, sources.label)
        return replace(self, settings=settings, _sources=sources)

    def files_to_fit(self, name: str, given: Path | None) -> list[InputFile]:
        """Those of `calibrate.counts` or its like. A `given` file replaces them, not their keys."""
        key = f"calibrate.{name}"
        of_study = study_clock(self.settings, self.network)

        def clock() -> tzinfo | None:
            return of_study() or self._of_trips.clock

        if given is None:
            return files_of(self.settings, key, self._sources.path, clock)
        source = section_source(self.settings, key, clock)
        stated = self.settings.value_of(key)
        return [
            replace(
                with_own_keys(source, stated) if isinstance(stated, Input) else source, path=given
            )
        ]

    def as_toml(self, folder: Path) -> str | None:
        """A scenario file to be kept in this folder. None if some of its data is in no file."""
        sources = self._sources
        values = self.settings.model_dump(exclude_unset=True, exclude_none=True)
        if any(data is not None for data in (sources.graph, sources.trips, sources.sites)):
            return None

        def from_folder(name: str) -> str:
            return _relative(sources.path(name).resolve(), folder.resolve())

        for section, key in (name.split(".") for name in file_keys()):
            if named := values.get(section, {}).get(key):
                values[section][key] = renamed_files(named, from_folder)
        return tomli_w.dumps({"name": self.name} | values)


def _content(value: Any, seen: set[int]) -> Iterator[bytes]:
    """All that a value holds, whatever the order of its sets. Shared parts come only once."""
    if isinstance(value, Section):
        return  # it is among the settings
    if is_dataclass(value):
        if id(value) not in seen:
            seen.add(id(value))
            for each in (each for each in fields(value) if each.compare):
                yield from _content(getattr(value, each.name), seen)
    elif isinstance(value, np.ndarray):
        yield repr(value.tolist()).encode() if value.dtype == object else value.tobytes()
    elif isinstance(value, sparse.csr_array):
        yield from (part.tobytes() for part in (value.data, value.indices, value.indptr))
    elif isinstance(value, pd.DataFrame):
        yield value.to_csv().encode()
    elif isinstance(value, Mapping):
        for key in sorted(value):
            yield repr(key).encode()
            yield from _content(value[key], seen)
    else:
        yield repr(sorted(value) if isinstance(value, set | frozenset) else value).encode()


def _relative(path: Path, base: Path) -> str:
    on_same_drive = path.anchor == base.anchor
    return Path(os.path.relpath(path, base) if on_same_drive else path).as_posix()
