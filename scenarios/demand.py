"""A scenario's trips from their source: a table, volumes, counts or a random draw."""

from typing import NamedTuple

import numpy as np

from .counts.link_counts import link_counts
from .counts.od_estimation import estimate
from .counts.sources import read_counts
from .errors import Findings, InputError
from .inputs import files_of, section_source, study_clock
from .network.gaps import ask_about_gaps
from .network.network import Network
from .readers.conventions.columns import Columns
from .readers.conventions.headers import OD_COLUMNS, TRIP_COLUMNS
from .readers.file_lists import joined
from .readers.files import frame_table, read_table, read_tables
from .readers.matrix import list_or_matrix
from .readers.table import Table
from .scenario import Sources, TripsRead
from .settings import Settings
from .sites.sites import Sites
from .trips.beyond import mean_beyond_min
from .trips.checks import ask_about_nights, check_routes
from .trips.demand import demand_of, grown
from .trips.drawn import RandomTrips, Volumes
from .trips.ends import with_ends_named
from .trips.od_table import read_volumes
from .trips.shifts import with_shifts, with_unstated_shifts
from .trips.trip_table import read_trips
from .trips.windows import with_drawn_windows, with_stated_windows


class _Tables(NamedTuple):
    trips: Table | None = None
    od: Table | None = None
    counts: Table | None = None
    counts_are_in_network: bool = False


def read_demand(
    sources: Sources,
    network: Network | None,
    sites: Sites | None,
    settings: Settings,
    findings: Findings,
) -> TripsRead | None:
    """The given trips, and where those of other days come from. None after a problem."""
    own = Findings()
    read = None
    own.problems = findings.problems
    with own.collecting():
        tables = _tables(sources, settings, network, own)
        own.settle_shared_keys()
        if network is not None:
            read = _trips(tables, network, sites, settings, own)
    findings.take(own)
    return read


def _trips(
    tables: _Tables, network: Network, sites: Sites | None, settings: Settings, findings: Findings
) -> TripsRead | None:
    section = settings.trips
    fit = clock = first_date = None
    volumes = None if tables.od is None else read_volumes(tables.od, network, section)
    if tables.counts is not None:
        counts = link_counts(tables.counts, network, section, tables.counts_are_in_network)
        volumes, fit = estimate(*counts, network, volumes, settings)
    drawn: Volumes | RandomTrips | None = volumes
    if section.random and sites is not None and not findings.problems:
        drawn = RandomTrips(sites, section)
    if drawn is not None:
        trips = drawn.given()
    elif tables.trips is not None:
        trips, times = read_trips(tables.trips, network, section)
        clock, first_date = times.clock, times.first_date
    else:
        return None
    beyond_min = mean_beyond_min(trips, settings, findings)
    rng = np.random.default_rng([section.seed, 3])
    if drawn:
        trips = with_drawn_windows(with_shifts(trips, settings, beyond_min, rng), settings, rng)
    elif not findings.problems:
        trips = with_unstated_shifts(trips, settings, beyond_min, rng)
        trips = with_stated_windows(trips, times, settings)
    names = [table.name for table in (tables.trips, tables.od, tables.counts) if table is not None]
    if names and not findings.problems:
        pairs = volumes if volumes is not None and tables.counts is None else trips
        ask_about_gaps(network, pairs.origin, pairs.destination, settings.network, findings)
        check_routes(trips, names[0], findings)
    ask_about_nights(trips, settings.rules, findings)
    draw = trips.digest if drawn else None  # before the growth, as saved plans still fit after it
    trips = grown(trips, section) if section.growth else trips
    return TripsRead(
        settings,
        trips,
        drawn or demand_of(trips),
        beyond_min,
        fit,
        findings,
        draw,
        clock,
        first_date,
    )


def _tables(
    sources: Sources, settings: Settings, network: Network | None, findings: Findings
) -> _Tables:
    section = settings.trips
    if section.has_volumes:
        return _volume_tables(sources, settings, network, findings)
    if section.random:
        return _Tables()
    tables = tables_of(sources, settings, "trips", TRIP_COLUMNS, network, findings)
    if not tables:
        raise InputError(
            f"{sources.label}: there are no trips. Set trips.file, trips.random or trips.od, "
            "or trips.counts."
        )
    table = joined(tables)
    if section.buffer_spread or section.window_share:
        raise InputError(
            f"{sources.label}: trips.buffer_spread and trips.window_share are for drawn trips. "
            f"Remove them, and give {table.name} the columns buffer_min, or window_start and "
            "window_end."
        )
    return _Tables(trips=table)


def _volume_tables(
    sources: Sources, settings: Settings, network: Network | None, findings: Findings
) -> _Tables:
    clock = study_clock(settings, network)
    od, counts = (
        files_of(settings, f"trips.{key}", sources.path, clock) for key in ("od", "counts")
    )
    od = list(map(with_ends_named, od))
    volumes = read_table(od, OD_COLUMNS, findings, list_or_matrix) if od else None
    if not counts:
        return _Tables(od=volumes)
    links = files_of(settings, "network.links", sources.path)
    return _Tables(None, volumes, *read_counts(counts, links, findings))


def tables_of(
    sources: Sources,
    settings: Settings,
    section: str,
    known: Columns,
    network: Network | None,
    findings: Findings,
) -> list[Table]:
    """From the files of "trips" or "sites", or else from the DataFrame of that name."""
    key = f"{section}.file"
    clock = study_clock(settings, network)
    if files := files_of(settings, key, sources.path, clock):
        tables = read_tables(list(map(with_ends_named, files)), known, findings)
        findings.settle_shared_keys()
        return tables
    if (frame := getattr(sources, section)) is None:
        return []
    keys = with_ends_named(section_source(settings, key, clock))
    return [frame_table(section, frame, known, keys, findings)]
