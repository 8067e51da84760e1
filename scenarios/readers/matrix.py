"""Volumes as a matrix or a pivot table: origins down the side, destinations along the top."""

import re
from bisect import bisect_left
from dataclasses import replace

import numpy as np
import pandas as pd

from ..errors import Findings, listing
from .conventions.columns import Columns, fold, in_words, words_of
from .conventions.meanings import PEAKS
from .conventions.words import DASHES
from .layout import (
    HEADER_WITHIN,
    CellGrid,
    Row,
    best_header,
    distinct,
    rows_within,
    under_header,
    width_of,
)
from .sheet import Sheet

_ORIGIN = r"(?:from|orig(?:ins?)?|von|quelle|出発地|発地|発)(?![a-z])"
_DESTINATION = r"(?:to|dest(?:inations?)?|nach|ziel|到着地|目的地|着地|着)(?![a-z])"
_IN_WORDS = re.compile(
    "rows?(?:_are)?_destination|columns?(?:_are)?_origin|destinations?_(?:in_rows|by_row|down)"
    "|origins?_(?:in_columns|by_column|across|along)"
)
_AN_END = rf"(?:{_ORIGIN}|{_DESTINATION})(?:_[a-z]+)?"


def list_or_matrix(grid: CellGrid, wanted: Columns, findings: Findings) -> Sheet:
    """A sheet with a row for each origin and destination, whichever way the grid has them."""
    rows = [cells for _, cells in grid.rows[:HEADER_WITHIN]]
    if _is_a_list(rows, wanted):
        return under_header(grid, wanted, findings)
    labels = 2 if max(map(width_of, rows)) > 3 else 1  # columns that may hold no destination
    counts = [len(distinct(cells[labels:])) for cells in rows]
    at = counts.index(max(counts))
    header = [cell.strip() for cell in rows[at][: width_of(rows[at])]]
    body = rows_within(grid, at + 1, len(header), findings)
    first = body[0][1] if body else ["0"]
    is_unlabelled = not first[0].strip() or re.fullmatch(_AN_END, fold(first[0]))
    if is_unlabelled and not any(map(_is_count, set(first) - DASHES)):
        body = body[1:]  # units, the side's own label, or the destinations again by name
    side, tops = _sides(header, [cells for _, cells in body])
    sides = [cells[side].strip() for _, cells in body]
    if not body or not tops or _is_a_list_after_all(header, side, tops, sides):
        return under_header(grid, wanted, findings)
    _reject_short_rows(grid, header, body, (side, tops), findings)
    if unused := [title for c, title in enumerate(header) if title and c not in (side, *tops)]:
        findings.note(grid.name, f"not used: {listing(unused)}")
    cells = np.array([cells for _, cells in body], dtype=object)
    across = len(tops)
    columns = {
        "origin": cells[:, side].repeat(across),
        "destination": np.tile(np.array(header, dtype=object)[tops], len(body)),
        "volume": [cell if cell.strip() else "0" for cell in cells[:, tops].ravel()],
    }
    corner = fold(" ".join(cell for cells in rows[: at + 1] for cell in cells[:2]))
    if {"zone", "zones", "taz"} & set(corner.split("_")):
        columns = {c if c == "volume" else f"{c}_zone": values for c, values in columns.items()}
    banner = [cell for cells in rows[:at] for cell in cells[side + 1 :]]
    turned = _destinations_down_the_side(
        [*(cells[side] for cells in rows[: at + 2] if side < len(cells))], at, banner
    )
    if turned:
        one, other, _ = columns
        columns[one], columns[other] = columns[other], columns[one]
    above = [cell for cells in rows[:at] for cell in distinct(cells)]
    columns[_volume_title([*above, header[side]])] = columns.pop("volume")
    findings.note(
        grid.name, f"a matrix with {'destinations' if turned else 'origins'} down the side"
    )
    lines = np.repeat([line for line, _ in body], across)
    sheet = grid.sheet(pd.DataFrame(columns, lines, dtype=object), at)
    return replace(sheet, captions=(*sheet.captions, header[side]), has_header=False)


def _is_a_list(rows: list[list[str]], wanted: Columns) -> bool:
    """A matrix has at most a banner that names the ends, or places that are called O and D."""
    at = best_header(rows, wanted)[1]
    header = rows[at]
    ends = {column.partition("_")[0] for column in wanted.locate(header)}
    labels = {cells[0].strip() for cells in rows[at + 1 :]}
    recur = len(labels & distinct(header[1:])) > 1
    return bool(wanted.mapped.intersection(wanted.locate(header))) or (
        len(distinct(header)) > 2 and {"origin", "destination"} <= ends and not recur
    )


def _sides(header: list[str], body: list[list[str]]) -> tuple[int, list[int]]:
    """The column of the origins, and those of the volumes. Others hold names or remarks."""
    columns = [{cells[at].strip() for cells in body} - {""} for at in range(len(header))]
    wordy = [at for at, own in enumerate(columns) if own and not any(map(_is_count, own))]
    labels = {*wordy, *(at for at, title in enumerate(header) if not title)}
    if not any(columns[at] & set(header) for at in labels):
        labels.add(0)
    side = max(sorted(labels), key=lambda at: (len(columns[at] & set(header)), len(columns[at])))
    tops = [at for at, title in enumerate(header) if at not in labels or title in columns[side]]
    return side, [at for at in tops if at != side]


def _is_count(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+\d.,eE' ]*\d", cell.strip())) or cell.strip() in DASHES


def _is_a_list_after_all(header: list[str], side: int, tops: list[int], sides: list[str]) -> bool:
    """A matrix has places of one sort on both axes, each once, and no place in its corner."""
    titles = [header[at] for at in tops]
    corner = header[side]
    is_a_row = len(header) == 3 and ((corner.isdecimal() and corner != "0") or corner in sides)
    if is_a_row or (len(header) == 3 and len(set(sides)) < len(sides)):
        return True
    if set(titles) & set(sides):
        return False
    names_an_end = any(re.match(f"{_ORIGIN}|{_DESTINATION}", in_words(top)) for top in titles)
    is_numbered = all(map(str.isdecimal, sides))
    has_other_places = len(header) == 3 and len(tops) == 1 and bool(corner)
    return (
        names_an_end or has_other_places or (is_numbered and not re.search(r"\d", "".join(titles)))
    )


def _reject_short_rows(
    grid: CellGrid,
    header: list[str],
    body: list[Row],
    axes: tuple[int, list[int]],
    findings: Findings,
) -> None:
    """Where a matrix writes out its zeros, a row that ends early has lost cells."""
    side, tops = axes
    if not any(cells[at].strip() == "0" for _, cells in body for at in tops):
        return
    short = [
        line
        for line, cells in body
        if any(
            header[at] != cells[side].strip() for at in tops[bisect_left(tops, width_of(cells)) :]
        )
    ]
    if short:
        findings.problems.append(
            f"{grid.name}: {grid.row_word} {listing(short, 3)} has fewer cells than the header, "
            "though the matrix writes out its zeros. Fill them in."
        )


def _volume_title(banners: list[str]) -> str:
    """With the peak that the text above the matrix names."""
    said = [word for text in banners for word in words_of(text[:200])]
    peaks = [word for word in said if word in PEAKS]
    return f"volume ({' '.join(peaks)})" if peaks else "volume"


def _destinations_down_the_side(labels: list[str], at: int, banner: list[str]) -> bool:
    """As the corner says, or a banner that calls the columns origins, or a title in words.

    `labels` is the top of the side's column, whose cell `at` is the corner.
    """
    corner, below = (fold(" ".join(labels[row : row + 1])) for row in (at, at + 1))
    if _IN_WORDS.search(fold(" ".join(labels[:at] + banner))):
        return True
    if re.fullmatch(f"{_DESTINATION}(?:_[a-z]+)?_{_ORIGIN}(?:_[a-z]+)?", corner):
        return True
    if re.match(_ORIGIN, corner) or re.fullmatch(_ORIGIN, below):
        return False
    ends = {bool(re.match(_ORIGIN, fold(c))) for c in banner if re.fullmatch(_AN_END, fold(c))}
    return ends == {True} if ends else bool(re.match(_DESTINATION, corner))
