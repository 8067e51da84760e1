"""The sheet that `trips.counts` names, which may be the network's own."""

from dataclasses import replace
from pathlib import Path

from ..errors import Findings, InputError
from ..readers.columns import fold
from ..readers.conventions.counts import COUNT_COLUMNS
from ..readers.conventions.headers import LINK_COLUMNS
from ..readers.files import read_sheet
from ..readers.formats.archives import unpacked
from ..readers.formats.kinds import OSM, Kind, kind_of
from ..readers.networks.choosing import links_in
from ..readers.networks.graphs import edges_of, parse_graphml
from ..readers.sheet import Sheet
from ..readers.table import Table
from ..settings import FileSection, Settings
from .reading import count_table

_OF_A_LINK = "from", "to", "geometry"
# In a table of links these say how one may be driven, or are not about the count.
_NOT_OF_A_LINK = "direction", "lon", "lat", "x", "y", "vehicle", "hour", "lane"


def are_the_links(counts: Path, links: Path, settings: Settings) -> bool:
    """Whether the counts are a column of the network's own table. GMNS's may be named by folder."""
    one, other = (links_in(path).resolve() for path in (counts, links))
    return one == other and settings.trips.layer in (None, settings.network.layer)


def counts_sheet(path: Path, is_network: bool, settings: Settings, findings: Findings) -> Sheet:
    """With all its rows, but for those that `network.where` leaves out of the network's file."""
    section: FileSection = settings.trips.model_copy(update={"where": {}})
    wanted = COUNT_COLUMNS.renamed(_mapping(is_network, settings))
    if is_network:  # then the same sheet or layer is found
        section, wanted = settings.network, LINK_COLUMNS.renamed(settings.network.columns)
    with unpacked(links_in(path), wanted, section, findings) as (file, section):
        if (kind := kind_of(file)) in OSM:
            raise InputError(f"{path.name}: OpenStreetMap holds no counts. Give them in a table.")
        if kind is Kind.GRAPHML:
            return edges_of(file.name, parse_graphml(file, section.encoding)).where(section.where)
        return read_sheet(file, wanted, section, findings)


def counts_table(sheet: Sheet, is_network: bool, settings: Settings, findings: Findings) -> Table:
    wanted, crs = COUNT_COLUMNS, settings.trips.crs
    mapping = _mapping(is_network, settings)
    if is_network:
        wanted = wanted.without(*set(_NOT_OF_A_LINK) - set(mapping))
        crs = crs or settings.network.crs
    return count_table(sheet, wanted, mapping, crs, findings)


def names_only_links(table: Table) -> bool:
    places = "from", "geometry", "lon", "x"
    return "link" in table and table.geometries is None and not any(c in table for c in places)


def at_their_links(table: Table, links: Sheet, settings: Settings) -> Table:
    """The counts, each with the ends and the line of the network's row that has its link's id."""
    mapping = _mapping(True, settings) | {"link": table.titles["link"]}
    if fold(mapping["link"]) not in map(fold, links.frame.columns):
        raise InputError(
            f'{table.name}: it names links by "{mapping["link"]}", but {links.name} has no such '
            "column. Give both the same header, or give each count its nodes or its point."
        )
    wanted = COUNT_COLUMNS.without(*set(COUNT_COLUMNS.headers) - {"link", *_OF_A_LINK})
    known = links.table(wanted.renamed(mapping), Findings(), settings.network.crs)
    row_of = {link: row for row, link in enumerate(known.text("link")) if link}
    table.text("link", required=True)
    rows = table.lookup("link", row_of, f"a link of {links.name}")
    table.findings.raise_problems()
    places = {c: known.cells[c].to_numpy()[rows] for c in _OF_A_LINK if c in known}
    lines = None if known.geometries is None else known.geometries[rows]
    return replace(table, cells=table.cells.assign(**places), geometries=lines, crs=known.crs)


def _mapping(is_network: bool, settings: Settings) -> dict[str, str]:
    of_links = {c: t for c, t in settings.network.columns.items() if is_network and c in _OF_A_LINK}
    return of_links | {
        c: t for c, t in settings.trips.columns.items() if c in COUNT_COLUMNS.headers
    }
