"""How the model is compiled. None of this changes a result."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba.extending import register_jitable

from ...scenarios import compiled

F = TypeVar("F", bound=Callable[..., Any])

# numba notices a change only to the file of the function that Python calls. So the compiled code
# is kept under a name that depends on all the files that it is made from.
_SOURCES = [*sorted(Path(__file__).parent.glob("*.py")), Path(__file__).parents[1] / "drivers.py"]
_EDITION = zlib.crc32(b"".join(path.read_bytes() for path in _SOURCES))


def step(function: F) -> F:
    """For a function that compiled code calls. It may not allocate, which makes it quicker."""
    return cast(F, register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function))


def entry(function: Callable[..., Any], allocates: bool = False) -> Any:
    """For a function that Python calls."""
    function.__qualname__ += f"_{_EDITION:x}"
    return compiled(function, _nrt=allocates, error_model="numpy")
