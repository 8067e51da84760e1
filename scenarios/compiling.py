"""Compiling with numba, once after installing if there is a folder to keep the result in."""

from collections.abc import Callable
from typing import Any

from numba import njit


def compiled(function: Callable[..., Any], **options: bool | str) -> Any:
    """It leaves other threads free to run, so that a worker can end with its parent."""
    try:
        return njit(cache=True, nogil=True, **options)(function)
    except RuntimeError:  # no folder can be written
        return njit(nogil=True, **options)(function)
