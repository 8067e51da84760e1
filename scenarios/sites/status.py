"""Which sites exist, where an inventory says so by a status and not by yes and no."""

from dataclasses import replace

from ..errors import listing
from ..readers.conventions.columns import fold, words_of
from ..readers.conventions.meanings import NOT_IN_USE, OF_A_STATUS
from ..readers.conventions.words import MISSING, words
from ..readers.table import Table
from ..readers.unused import MOST_KINDS
from ..settings import SiteSettings

_EXISTS = words(
    "existing exists open operational operating active in_service in_operation in_use built "
    "current bestand 既存 既設 供用中 営業中"
)
_PLANNED = words(
    "proposed planned candidate potential new future geplant 新設 新規 候補 計画 計画中"
)
_SURE = words("existing proposed candidate 既設")  # these are a site's status under any header


def with_status(table: Table, section: SiteSettings) -> Table:
    """With the column `existing`, if another says that. Closed sites are asked about."""
    if "existing" in table or "existing" in table.source.passed_over:
        return table
    as_owner = {table.titles["owner"]: table.cells["owner"]} if "owner" in table else {}
    for title, cells in (table.unread | as_owner).items():
        values = [v for v in cells.unique().tolist()[:MOST_KINDS] if v.casefold() not in MISSING]
        folded = set(map(fold, values))
        is_called_so = OF_A_STATUS.intersection(words_of(title))
        if not (values and (is_called_so or folded & _SURE)):
            continue
        if folded <= _EXISTS | _PLANNED | NOT_IN_USE:
            return _as_existing(table, title, cells.tolist())
        if is_called_so - {"state"} and "existing" not in section.model_fields_set:
            table.ask(
                f'"{title}" may say which sites exist ({listing(values)}). Write Existing or '
                "Proposed in it, or say it for all.",
                {"sites.existing = true": "all exist", "sites.existing = false": "none does"},
            )
    return table


def _as_existing(table: Table, title: str, cells: list[str]) -> Table:
    kinds = {cell: fold(cell) for cell in sorted(set(cells))}
    closed = [cell for cell, kind in kinds.items() if kind in NOT_IN_USE - _PLANNED]
    if closed and not table.source.is_answered(title):
        choosing = table.source.choosing
        answers = {
            choosing(title, [cell for cell in kinds if cell not in closed]): "leave them out"
        }
        answers[choosing(title, list(kinds))] = "they are candidates"
        table.ask(f'by "{title}", some sites are {listing(closed)}.', answers)
    table.note(f'"{title}" says which sites exist')
    flags = {
        cell: "" if cell.casefold() in MISSING else str(kind in _EXISTS)
        for cell, kind in kinds.items()
    }
    unused = None if table.unused is None else table.unused.drop(columns=title, errors="ignore")
    return replace(
        table, cells=table.cells.assign(existing=[flags[c] for c in cells]), unused=unused
    )
