"""Reading and checking all of a scenario's sources."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .arrays import ticks
from .demand import read_demand, tables_of
from .errors import Findings, InputError, listing, readable, suggestion
from .input_keys import Section
from .inputs import files_of, section_source
from .network.network import Network
from .network.road_graph import build_network
from .network.zones import with_zones
from .readers.areas import read_area
from .readers.conventions.columns import fold
from .readers.conventions.counts import COUNT_COLUMNS, WAYS_OF_TRUCKS
from .readers.conventions.headers import (
    KINDS_OF_END,
    LINK_COLUMNS,
    NODE_COLUMNS,
    OD_COLUMNS,
    SITE_COLUMNS,
    TRIP_COLUMNS,
    ZONE_COLUMNS,
)
from .readers.formats.text import file_hash
from .readers.networks.graphs import roads_of_graph
from .readers.networks.network_file import read_roads
from .scenario import Scenario, Sources, TripsRead
from .settings import Settings, file_keys, validate
from .sites.area import kept_within
from .sites.site_sources import build_sites
from .sites.sites import Sites
from .sites.unlisted import with_unlisted_stops
from .trips.days import DAY_MIN
from .trips.year import ask_about_the_year
from .units import UsWording
from .workload import check_workload


def assemble(sources: Sources, earlier: Scenario | None = None) -> Scenario:
    """Read and check everything. The network and trips of `earlier` are kept if unchanged."""
    settings = validate(sources.values, sources.places, sources.label)
    try:
        return _assembled(sources, settings, earlier)
    except InputError as error:
        if settings.units != "us":
            raise
        raise InputError(*map(UsWording(), error.problems)) from None


def _assembled(sources: Sources, settings: Settings, earlier: Scenario | None) -> Scenario:
    findings = Findings()
    network = sites = None
    site_tables = []
    if earlier and _has_the_network(earlier, settings):
        network = earlier.network
        findings.take(earlier._of_network)
    else:
        with findings.collecting():
            network = _network(sources, settings, findings)
    of_network = Findings().take(findings)
    with findings.collecting():
        site_tables = tables_of(sources, settings, "sites", SITE_COLUMNS, network, findings)
    if network is not None:
        with findings.collecting():
            sites = build_sites(site_tables, network, settings, findings)
            for key in "network.within", "sites.within":
                if area := files_of(settings, key, sources.path):
                    sites = kept_within(sites, area, findings)
            _check_model(sites, settings)
    if earlier and earlier.network is network and _has_the_trips(earlier, sources, settings):
        findings.take(earlier._of_trips.findings)
        read: TripsRead | None = earlier._of_trips
    else:
        read = read_demand(sources, network, sites, settings, findings)
    _check_column_names(settings, sources, findings)
    if read and read.first_date is not None:
        ask_about_the_year(read.trips.calendar, read.first_date, settings.appraisal, findings)
    findings.raise_problems()
    assert network is not None and sites is not None and read is not None
    files = [path.resolve() for path in (sources.file, *findings.files) if path and path.is_file()]
    scenario = Scenario(
        name=settings.name or sources.name,
        settings=settings,
        network=network,
        sites=with_unlisted_stops(sites, settings),
        trips=read.trips,
        demand=read.demand,
        warnings=tuple(map(readable, [*sources.dropped, *findings.warnings])),
        readings=findings.readings,
        inputs={path: file_hash(path) for path in dict.fromkeys(files)},
        _sources=sources,
        _of_network=of_network,
        _of_trips=read,
        _assemble=assemble,
    )
    waits = check_workload(scenario)
    return replace(scenario, warnings=(*scenario.warnings, *waits)) if waits else scenario


def _network(sources: Sources, settings: Settings, findings: Findings) -> Network:
    section = settings.network
    links, nodes, zones = (
        files_of(settings, f"network.{name}", sources.path) for name in ("links", "nodes", "zones")
    )
    if links:
        roads = read_roads(links, nodes, section, findings)
    elif sources.graph is not None:
        keys = section_source(settings, "network.links")
        roads = roads_of_graph("the graph", sources.graph, keys, section, findings)
    else:
        raise InputError(f"{sources.label}: there is no network. Set network.links to its file.")
    outlines = files_of(settings, "network.within", sources.path)
    area = read_area(outlines, findings) if outlines else None
    network = build_network(roads, section, settings.rules.preset, area, findings)
    network = with_zones(network, zones, findings) if zones else network
    findings.settle_shared_keys()
    return network


def _has_the_network(earlier: Scenario, settings: Settings) -> bool:
    """The rule's preset says how fast trucks may drive."""
    before, now = ((_stated(s.network), s.rules.preset) for s in (earlier.settings, settings))
    return before == now and _files_unchanged(earlier, earlier._of_network)


def _has_the_trips(earlier: Scenario, sources: Sources, settings: Settings) -> bool:
    """Whether all that they are made from is the same. Random ones depend on the sites too."""
    read = earlier._of_trips
    before, now = (
        (
            _stated(each.trips),
            each.rules,
            each.sim.search_min,
            each.sim.usual_delay * each.rules.rule.pause,
        )
        for each in (read.settings, settings)
    )
    return (
        before == now
        and not settings.trips.random
        and earlier._sources.trips is sources.trips
        and _files_unchanged(earlier, read.findings)
    )


def _stated(section: Section) -> dict[str, Any]:
    """A key that is set to its default overrides what a file says, and an unset key does not."""
    return section.model_dump(exclude_unset=True)


def _files_unchanged(earlier: Scenario, findings: Findings) -> bool:
    read = {path.resolve() for path in findings.files} & earlier.inputs.keys()
    return all(path.is_file() and file_hash(path) == earlier.inputs[path] for path in read)


def _check_column_names(settings: Settings, sources: Sources, findings: Findings) -> None:
    """A name that is set to false may also be a header of some file."""
    of_trips = [*TRIP_COLUMNS.headers, *OD_COLUMNS.headers, *COUNT_COLUMNS.headers]
    known = {
        "network": [*LINK_COLUMNS.headers, *NODE_COLUMNS.headers, *ZONE_COLUMNS.headers],
        "sites": list(SITE_COLUMNS.headers),
        "trips": list(dict.fromkeys([*of_trips, *KINDS_OF_END, *WAYS_OF_TRUCKS])),
    }
    for section, columns in known.items():
        stated = [section_source(settings, f"{section}.file")]
        for key in (key for key in file_keys() if key.startswith(f"{section}.")):
            with suppress(InputError):  # it was said when the file was to be read
                stated += files_of(settings, key, sources.path)
        names = {name: own for source in stated for name, own in source.keys.columns.items()}
        findings.problems += [
            f'{sources.label}: unknown key "{section}.columns.{name}". '
            + suggestion(name, columns, f"The columns are {', '.join(columns)}.")
            for name, own in names.items()
            if name not in columns and not (own is False and fold(name) in findings.headers)
        ]


def _check_model(sites: Sites, settings: Settings) -> None:
    step = settings.network.step_min
    if settings.plan.model == "ralm" and (
        sites.bay_cost.any() or (sites.max_capacity > sites.capacity).any()
    ):
        raise InputError(
            'plan.model = "ralm" ignores bays, so it cannot choose them. Remove '
            "bay_cost and max_capacity."
        )
    if settings.plan.timing == "paper" and settings.rules.rule.pause % ticks(step):
        raise InputError(
            f'plan.timing = "paper" needs a break of whole steps of {step:g} min. '
            "Change rules.break_min."
        )
    if settings.plan.timing == "paper" and (sites.access.any() or settings.rules.nights):
        raise InputError('plan.timing = "paper" knows no access time or nights. Use "clock".')
    if settings.rules.nights and sites.rest_min.max(initial=0) >= DAY_MIN:
        raise InputError(
            "With rules.nights the day repeats, so each rest_min must be less than 1,440."
        )
    uneven = np.flatnonzero(ticks(sites.rest_min) % ticks(step))
    if settings.plan.timing == "paper" and len(uneven):
        raise InputError(
            f'plan.timing = "paper" needs each rest_min to be whole steps of {step:g} min, and it '
            f"is not at {listing([sites.ids[site] for site in uneven])}. "
            "Change rest_min or network.step_min."
        )
