"""A scenario's trips from their source: a table, volumes, counts or a random draw."""

from typing import NamedTuple

import numpy as np

from .counts.combining import link_counts
from .counts.estimating import estimate
from .counts.sources import (
    are_the_links,
    at_their_links,
    counts_sheet,
    counts_table,
    names_only_links,
)
from .errors import Findings, InputError
from .network.network import Network
from .readers.columns import Columns, fold
from .readers.conventions.headers import OD_COLUMNS, TRIP_COLUMNS
from .readers.files import read_sheet, read_table
from .readers.matrix import list_or_matrix
from .readers.sheet import Sheet
from .readers.table import Table
from .scenario import Sources, TripsRead
from .settings import Settings, SiteSettings, TripSettings
from .sites.sites import Sites
from .trips.beyond import mean_beyond_min
from .trips.checks import check_routes
from .trips.demand import demand_of, grown
from .trips.drawn import RandomTrips, Volumes, read_volumes
from .trips.reading import read_trips
from .trips.shifts import with_shifts, with_unstated_shifts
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
    own, read = Findings(), None
    own.problems = findings.problems
    with own.collecting():
        tables = _tables(sources, settings, own)
        if network is not None:
            read = _trips(tables, network, sites, settings, own)
    findings.take(own)
    return read


def _trips(
    tables: _Tables, network: Network, sites: Sites | None, settings: Settings, findings: Findings
) -> TripsRead | None:
    section, fit = settings.trips, None
    volumes = None if tables.od is None else read_volumes(tables.od, network, section)
    if tables.counts is not None:
        counts = link_counts(tables.counts, network, section.snap_m, tables.counts_are_in_network)
        volumes, fit = estimate(tables.counts, counts, network, volumes, settings)
    drawn: Volumes | RandomTrips | None = volumes
    if section.random and sites is not None and not findings.problems:
        drawn = RandomTrips(sites, section)
    if drawn is not None:
        trips = drawn.given()
    elif tables.trips is not None:
        trips, times = read_trips(tables.trips, network, section)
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
        check_routes(trips, names[0], findings)
    draw = trips.digest if drawn else None  # before the growth, as saved plans still fit after it
    trips = grown(trips, section) if section.growth else trips
    return TripsRead(settings, trips, drawn or demand_of(trips), beyond_min, fit, findings, draw)


def _tables(sources: Sources, settings: Settings, findings: Findings) -> _Tables:
    section = settings.trips
    if section.has_volumes:
        return _volume_tables(sources, settings, findings)
    if section.random:
        return _Tables()
    table = table_of(sources, "trips", section, TRIP_COLUMNS, findings)
    if table is None:
        raise InputError(
            f"{sources.label}: there are no trips. Set trips.file, trips.random or trips.od, "
            "or trips.counts."
        )
    if section.buffer_spread or section.window_share:
        raise InputError(
            f"{sources.label}: trips.buffer_spread and trips.window_share are for drawn trips. "
            f"Remove them, and give {table.name} the columns buffer_min, or window_start and "
            "window_end."
        )
    return _Tables(trips=table)


def _volume_tables(sources: Sources, settings: Settings, findings: Findings) -> _Tables:
    section, links, sheets = settings.trips, settings.network.links, {}
    wanted, in_network = OD_COLUMNS.renamed(section.columns), False
    if section.od:
        unfiltered = section.model_copy(update={"where": {}})
        path = sources.path(section.od)
        sheets["od"] = read_sheet(path, wanted, unfiltered, findings, list_or_matrix)
    if section.counts:
        path = sources.path(section.counts)
        in_network = links is not None and are_the_links(path, sources.path(links), settings)
        sheets["counts"] = counts_sheet(path, in_network, settings, findings)
    sheets = _filtered(sheets, section)
    od = sheets["od"].table(wanted, findings, section.crs) if section.od else None
    if not section.counts:
        return _Tables(od=od)
    counts = counts_table(sheets["counts"], in_network, settings, findings)
    if links is not None and names_only_links(counts):
        of_links = counts_sheet(sources.path(links), True, settings, Findings())
        counts = at_their_links(counts, of_links, settings)
    return _Tables(None, od, counts, in_network)


def _filtered(sheets: dict[str, Sheet], section: TripSettings) -> dict[str, Sheet]:
    """Each filter of `where` is for the sheets that have its column. One of them must."""
    for column, values in section.where.items():
        having = {n: s for n, s in sheets.items() if fold(column) in map(fold, s.frame.columns)}
        sheets = sheets | {n: s.where({column: values}) for n, s in (having or sheets).items()}
    return sheets


def table_of(
    sources: Sources,
    what: str,
    section: SiteSettings | TripSettings,
    wanted: Columns,
    findings: Findings,
) -> Table | None:
    """From the section's file, or else the DataFrame of that name among the sources."""
    if section.file is not None:
        return read_table(sources.path(section.file), wanted, section, findings)
    if (frame := getattr(sources, what)) is None:
        return None
    sheet = Sheet(what, frame, "row").where(section.where)
    return sheet.table(wanted.renamed(section.columns), findings, section.crs)
