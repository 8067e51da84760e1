"""Frozen values to a zip file and back, with no pickle.

The file holds `content.json`, and a `.npy` file for each array of numbers. An object is its class's
name and its fields. Reading makes only the classes that it is told of, so a file can run no code.
"""

import io
import json
import zipfile
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pydantic import BaseModel

_CONTENT = "content.json"
_COLLECTIONS = {"list": list, "tuple": tuple, "frozenset": frozenset}


def to_archive(value: Any, kinds: Iterable[type]) -> bytes:
    writer = _Writer(kinds)
    buffer = io.BytesIO()
    content = json.dumps(writer.encoded(value), separators=(",", ":"))
    with zipfile.ZipFile(buffer, "w") as file:
        for name, data in ({_CONTENT: content} | writer.arrays).items():
            file.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED, compresslevel=1)
    return buffer.getvalue()


def from_archive(path: Path, kinds: Iterable[type]) -> Any:
    with zipfile.ZipFile(path) as file:
        return _Reader(file, kinds).decoded(json.loads(file.read(_CONTENT)))


class _Writer:
    """Anything but a number, a text or None becomes a list that begins with its kind."""

    def __init__(self, kinds: Iterable[type]) -> None:
        self.arrays: dict[str, bytes | str] = {}
        self._kinds = tuple(kinds)
        self._numbers: dict[
            int, tuple[int, Any]
        ] = {}  # of the objects so far, which are kept alive

    def encoded(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if value is None or isinstance(value, str | int | float):
            return value
        if type(value) in self._kinds:
            return self._object(value)
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, pd.DataFrame):
            return self._frame(value)
        if isinstance(value, shapely.Geometry):
            return ["geometry", shapely.to_wkb(value, hex=True)]
        if isinstance(value, Mapping):
            return ["dict", self._each(value), self._each(value.values())]
        if isinstance(value, Path):
            return ["path", value.as_posix()]
        if value is pd.NA:
            return ["na"]
        if type(value) in _COLLECTIONS.values():
            return [type(value).__name__, self._each(value)]
        raise TypeError(f"A {type(value).__name__} cannot be saved.")

    def _each(self, values: Iterable[Any]) -> list[Any]:
        return [each if type(each) is str else self.encoded(each) for each in values]

    def _object(self, value: Any) -> list[Any]:
        """One that several others share is written once."""
        if id(value) in self._numbers:
            return ["same", self._numbers[id(value)][0]]
        if isinstance(value, BaseModel):
            own = value.model_dump(mode="json", exclude_unset=True)
        elif is_dataclass(value):
            own = {each.name: self.encoded(getattr(value, each.name)) for each in fields(value)}
        else:
            own = {name: self.encoded(each) for name, each in value._asdict().items()}
        self._numbers[id(value)] = len(self._numbers), value
        return ["object", type(value).__name__, own]

    def _array(self, array: np.ndarray) -> list[Any]:
        if array.dtype == object:
            return ["objects", self._each(array.tolist())]
        name = f"{len(self.arrays)}.npy"
        buffer = io.BytesIO()
        np.save(buffer, array, allow_pickle=False)
        self.arrays[name] = buffer.getvalue()
        return ["array", name]

    def _frame(self, frame: pd.DataFrame) -> list[Any]:
        def column(values: "pd.Series[Any] | pd.Index[Any]") -> list[Any]:
            is_plain = isinstance(values.dtype, np.dtype)
            return [str(values.dtype), self._array(values.to_numpy(None if is_plain else object))]

        index = None if frame.index.identical(pd.RangeIndex(len(frame))) else column(frame.index)
        return ["frame", len(frame), index, {name: column(own) for name, own in frame.items()}]


class _Reader:
    def __init__(self, file: zipfile.ZipFile, kinds: Iterable[type]) -> None:
        self._file = file
        self._kinds = {kind.__name__: kind for kind in kinds}
        self._objects: list[Any] = []

    def decoded(self, value: Any) -> Any:
        match value:
            case ["object", name, own]:
                return self._object(self._kinds[name], own)
            case ["same", number]:
                return self._objects[number]
            case ["array", name]:
                return np.load(io.BytesIO(self._file.read(name)), allow_pickle=False)
            case ["objects", items]:
                return np.fromiter(map(self.decoded, items), object, len(items))
            case ["frame", rows, index, columns]:
                return self._frame(rows, index, columns)
            case ["geometry", text]:
                return shapely.from_wkb(text)
            case ["dict", keys, values]:
                return dict(zip(map(self.decoded, keys), map(self.decoded, values), strict=True))
            case ["path", text]:
                return Path(text)
            case ["na"]:
                return pd.NA
            case [kind, items]:
                return _COLLECTIONS[kind](map(self.decoded, items))
        return value

    def _object(self, kind: type, own: dict[str, Any]) -> Any:
        is_a_model = issubclass(kind, BaseModel)
        made = kind(**(own if is_a_model else {name: self.decoded(own[name]) for name in own}))
        self._objects.append(made)
        return made

    def _frame(self, rows: int, index: Any, columns: dict[str, Any]) -> pd.DataFrame:
        labels = (
            pd.RangeIndex(rows) if index is None else pd.Index(self.decoded(index[1]), index[0])
        )
        return pd.DataFrame(
            {
                name: pd.Series(self.decoded(own), labels, kind)
                for name, (kind, own) in columns.items()
            },
            labels,
        )
