"""Compiling with numba, once after installing if there is a folder to keep the result in.

The rules of the model are plain Python functions. A loop that needs speed is marked `@compiled`,
and every function that it calls is compiled with it. Python can still run those functions as they
stand, and with `NUMBA_DISABLE_JIT=1` it runs the loops too.
"""

import bisect
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import numpy as np
from numba import config, njit
from numba.core.caching import FunctionCache
from numba.extending import overload, register_jitable

_registered: set[FunctionType] = set()


def compiled(function: Callable[..., Any], allocates: bool = True) -> Any:
    """Compile a function, and the plain functions that it calls. Define those before it.

    They may not allocate arrays or lists, which spares numba from counting references.
    """
    if config.DISABLE_JIT:
        return _with_record_arrays(function)
    helpers = _functions_called_by(function)
    for helper in helpers - _registered:
        register_jitable(_nrt=False, error_model="numpy")(helper)
    _registered.update(helpers)
    # numba notices only a change to the function's own file, so the name covers all else.
    function.__qualname__ += f"_{_checksum(function, helpers):x}"
    # Without the GIL other threads run on, so that a worker can end with its parent.
    options: dict[str, Any] = {"nogil": True, "_nrt": allocates}
    dispatcher = njit(**options)(function)
    with suppress(RuntimeError):  # no folder can be written
        dispatcher._cache = _ForgivingCache(function)
    return dispatcher


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A cache only saves time. So a damaged one is emptied, and a full disk is no error."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # a broken pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)


def _checksum(loop: Any, helpers: set[FunctionType]) -> int:
    """Of the helpers' files, and of each constant, record and compiled function that is named."""
    files = {helper.__code__.co_filename for helper in helpers}
    named = {
        f"{name}={_described(function.__globals__.get(name))}"
        for function in (loop, *helpers)
        for name in _names_in(function.__code__)
    }
    sources = b"".join(Path(file).read_bytes() for file in sorted(files))
    return zlib.crc32(sources + "".join(sorted(named)).encode())


def _described(value: Any) -> str:
    if isinstance(value, int | float | tuple | np.generic | np.dtype | np.ndarray):
        return repr(value)
    if isinstance(value, type):
        return repr((getattr(value, "_fields", ()), getattr(value, "_field_defaults", ())))
    return str(value.py_func.__qualname__) if hasattr(value, "py_func") else ""


def _functions_called_by(function: Any) -> set[FunctionType]:
    """This project's functions that it calls, directly or through others."""
    project = __name__.partition(".")[0]
    found = set[FunctionType]()
    unread = [function]
    while unread:
        caller = unread.pop()
        for name in _names_in(caller.__code__):
            callee = caller.__globals__.get(name)
            is_ours = isinstance(callee, FunctionType) and callee.__module__.startswith(project)
            if is_ours and callee not in found and not hasattr(callee, "is_intrinsic"):
                found.add(callee)
                unread.append(callee)
    return found


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _with_record_arrays(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compiled code reads a record's fields as attributes. Python needs a record array for that."""

    def readable(value: Any) -> Any:
        if isinstance(value, tuple) and hasattr(value, "_make"):
            return value._make(map(readable, value))
        has_fields = isinstance(value, np.ndarray) and value.dtype.names
        return value.view(np.recarray) if has_fields else value

    return lambda *arguments: function(*map(readable, arguments))


@overload(bisect.bisect_right, jit_options={"_nrt": False})
def _bisect_right(a: Any, x: Any, lo: Any, hi: Any) -> Any:
    """numba lacks the standard library's binary search."""

    def search(a: Any, x: Any, lo: Any, hi: Any) -> Any:
        while lo < hi:
            middle = (lo + hi) // 2
            if x < a[middle]:
                hi = middle
            else:
                lo = middle + 1
        return lo

    return search
