"""The table that `trips.counts` names, which may be the network's own."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

from ..errors import Findings, InputError
from ..readers.conventions.columns import Columns, fold
from ..readers.conventions.counts import COUNT_COLUMNS
from ..readers.conventions.headers import LINK_COLUMNS
from ..readers.file_lists import joined
from ..readers.files import read_sheet
from ..readers.filters import filtered
from ..readers.formats.archives import unpacked
from ..readers.formats.kinds import OSM, FileKind, kind_of
from ..readers.input_file import InputFile
from ..readers.networks.graphs import edges_of, parse_graphml
from ..readers.networks.network_file import links_in
from ..readers.sheet import Sheet
from ..readers.table import Table
from .count_table import count_table

_OF_A_LINK = "from", "to", "geometry"
# In a table of links these say how one may be driven, or are not about the count.
_NOT_OF_A_LINK = "direction", "lon", "lat", "x", "y", "lat_lon", "vehicle", "hour", "lane", "date"


def read_counts(
    counts: Sequence[InputFile], links: Sequence[InputFile], findings: Findings
) -> tuple[Table, bool]:
    """The table, and whether all of it is from the network's own files."""
    tables = []
    own = [_among(links, source) for source in counts]
    for source, of_links in zip(counts, own, strict=True):
        if of_links:
            table = _of_the_network(source, of_links, findings)
        else:
            table = count_table(
                _sheet(source, COUNT_COLUMNS, findings), COUNT_COLUMNS, source, findings
            )
        tables.append(
            _at_their_links(table, links) if links and _names_only_links(table) else table
        )
    return joined(tables), all(own)


def _among(links: Sequence[InputFile], counts: InputFile) -> InputFile | None:
    """The network's file that the counts are a column of. GMNS's may be named by its folder."""
    path = links_in(counts.path).resolve()
    is_same = (
        links_in(own.path).resolve() == path and counts.keys.layer in (None, own.keys.layer)
        for own in links
    )
    return next(compress(links, is_same), None)


def _of_the_network(counts: InputFile, links: InputFile, findings: Findings) -> Table:
    """It has the rows that both its filters keep."""
    sheet = filtered(_sheet(links, LINK_COLUMNS, findings), COUNT_COLUMNS, counts, findings)
    known = COUNT_COLUMNS.without(*set(_NOT_OF_A_LINK) - counts.keys.columns.keys())
    keys = counts.keyed(
        columns=_ends_of(links) | counts.keys.columns, crs=counts.keys.crs or links.keys.crs
    )
    return count_table(replace(sheet, name=f"{sheet.name}, as counts"), known, keys, findings)


def _ends_of(links: InputFile) -> dict[str, Any]:
    return {column: own for column, own in links.keys.columns.items() if column in _OF_A_LINK}


def _sheet(source: InputFile, known: Columns, findings: Findings) -> Sheet:
    with unpacked(replace(source, path=links_in(source.path)), known, findings) as file:
        if (kind := kind_of(file.path)) in OSM:
            raise InputError(
                f"{source.path.name}: OpenStreetMap holds no counts. Give them in a table."
            )
        if kind is not FileKind.GRAPHML:
            return read_sheet(file, known, findings)
        edges = edges_of(file.path.name, parse_graphml(file.path, file.keys.encoding))
        return filtered(edges, known, file, findings)


def _names_only_links(table: Table) -> bool:
    places = "from", "geometry", "lon", "x"
    return "link" in table and table.geometries is None and not any(c in table for c in places)


def _at_their_links(table: Table, links: Sequence[InputFile]) -> Table:
    """The counts, each with the ends and the line of the network's row that has its link's id."""
    known = joined([_link_ids(source, table) for source in links])
    row_of = {link: row for row, link in enumerate(known.text("link")) if link}
    table.text("link", required=True)
    rows = table.lookup("link", row_of, f"a link of {known.name}")
    table.findings.raise_problems()
    places = {c: known.cells[c].to_numpy()[rows] for c in _OF_A_LINK if c in known}
    lines = None if known.geometries is None else known.geometries[rows]
    titles = {**table.titles, **{column: known.titles[column] for column in places}}
    return replace(
        table, cells=table.cells.assign(**places), titles=titles, geometries=lines, crs=known.crs
    )


def _link_ids(links: InputFile, counts: Table) -> Table:
    sheet = _sheet(links, LINK_COLUMNS, Findings())
    title = counts.titles["link"]
    if fold(title) not in map(fold, sheet.frame.columns):
        raise InputError(
            f'{counts.name}: it names links by "{title}", but {sheet.name} has no such column. '
            "Give both the same header, or give each count its nodes or its point."
        )
    known = COUNT_COLUMNS.without(*set(COUNT_COLUMNS.headers) - {"link", *_OF_A_LINK})
    return sheet.table(known, Findings(), links.keyed(columns=_ends_of(links) | {"link": title}))
