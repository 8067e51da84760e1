"""The records in nested JSON, such as the sites of a truck parking feed."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd
from shapely.geometry import shape

from ...limits import within_limit
from ..conventions.columns import Columns

Record = dict[str, Any]
_Path = tuple[str, ...]
_LABELLED = re.compile(r"([^\d:]{1,40}): *(\d+)")  # as in "LKW Stellplätze: 16"


def records_in(document: Any, wanted: Columns, name: str) -> pd.DataFrame | None:
    """The list of objects that has most of the wanted columns, at whatever depth it lies.

    Each record also has the values of the objects around it, such as the time of a snapshot.
    """
    lists: dict[_Path, list[Record]] = defaultdict(list)
    own_keys: dict[_Path, set[str]] = defaultdict(set)
    for path, around, own in _walk(document, (), {}, name):
        lists[path].append(around | own)
        own_keys[path] |= own.keys()

    def fit(path: _Path) -> tuple[int, int, int]:
        keys = own_keys[path], {key for record in lists[path] for key in record}
        named, with_outer = (len(wanted.locate(sorted(each))) for each in keys)
        return named, with_outer, len(lists[path])

    return frame_of(lists[max(lists, key=fit)], name) if lists else None


def frame_of(records: list[Record], name: str) -> pd.DataFrame:
    width = len({key for record in records for key in record})
    within_limit(name, len(records) * width - sum(map(len, records)), "empty cells")
    return pd.DataFrame(records, range(1, len(records) + 1), dtype=object)


def flattened(record: Record, name: str) -> Record:
    """An inner value keeps its own key, unless that is taken: then it is `outer_inner`."""
    if not any(isinstance(value, dict | list) for value in record.values()):
        return record
    leaves = dict(_leaves(record, (), name))
    uses = Counter(path[-1] for path in leaves)
    return {
        path[-1] if uses[path[-1]] == 1 and not _is_qualified(path) else "_".join(path): value
        for path, value in leaves.items()
    }


def _is_qualified(path: _Path) -> bool:
    """Whether the outer key says what is meant, as in {"capacity": {"trucks": 12}}."""
    return len(path) > 1 and bool(re.search("(?i)capacity|spaces|origin|destination", path[-2]))


def _walk(
    value: Any, path: _Path, around: Record, name: str
) -> Iterator[tuple[_Path, Record, Record]]:
    """Each object's place, the values of the objects around it, and its own."""
    if isinstance(value, list):
        within_limit(name, len(path) + 1, "levels of nesting")
        for item in value:
            yield from _walk(item, (*path, "") if isinstance(item, list) else path, around, name)
    elif isinstance(value, dict):
        own = flattened(value, name)
        yield path, around, own
        for key, inner in _lists_in(value, ()):
            yield from _walk(inner, (*path, *key), around | own, name)


def _lists_in(record: Record, path: _Path) -> Iterator[tuple[_Path, list[Any]]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _lists_in(value, (*path, key))
        elif _holds_records(value):
            yield (*path, key), value


def _holds_records(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(item, dict) for item in value)


def _leaves(value: Any, path: _Path, name: str) -> Iterator[tuple[_Path, Any]]:
    within_limit(name, len(path), "levels of nesting")
    if isinstance(value, dict) and path and {"type", "coordinates"} <= value.keys():
        yield ("geometry",), shape(value).wkt
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield from _leaves(inner, (*path, key), name)
    elif not isinstance(value, list):
        yield path, value
    elif not _holds_records(value):
        yield path, [own for item in value for _, own in _leaves(item, (*path, ""), name)]
        for found in (_LABELLED.fullmatch(item) for item in value if isinstance(item, str)):
            if found:
                yield (*path, found[1]), found[2]
