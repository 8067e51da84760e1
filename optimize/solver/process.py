"""Runs the MIP solver in a process of its own.

A solver overruns its time limit on a large model, ignores Ctrl-C, prints, and can crash. In
another process it can be stopped at any moment, model building included, and takes nothing down
with it. Starting one takes about a second, so an idle one is kept for the next call.
"""

import atexit
import gc
import os
import time
from collections.abc import Callable
from concurrent.futures import wait
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar

from ..child import Child, Died

if TYPE_CHECKING:
    from ..plan import Plan

T = TypeVar("T")

_idle: dict[int, list[Child]] = {}  # by owner, since a fork copies this


class SolverError(RuntimeError):
    """The MIP solver crashed or gave up. `plan` is the best checked one by then, if any."""

    plan: "Plan | None" = None


def start_solver() -> None:
    """Have a process starting while the caller does other work."""
    _give_back(_take())


def call(function: Callable[..., T], *arguments: Any, deadline: float) -> T:
    """`function(*arguments)` in the solver's process, or a `TimeoutError` at the monotonic time.

    If that process dies, another tries once more.
    """
    with suppress(Died):
        return _call(function, arguments, deadline)
    try:
        return _call(function, arguments, deadline)
    except Died as cause:
        raise SolverError(
            f"The MIP solver died twice on one model: {cause}. Free some memory, plan fewer trips "
            "or candidates, or set another plan.solver."
        ) from None


def _call(function: Callable[..., T], arguments: tuple[Any, ...], deadline: float) -> T:
    child = _take()
    try:
        reply = child.submit(function, *arguments)
        # Short waits, since Windows delivers Ctrl-C only between them.
        while not wait([reply], min(0.2, max(0, deadline - time.monotonic()))).done:
            if time.monotonic() >= deadline:
                raise TimeoutError
    except BaseException:
        child.stop()
        raise
    _give_back(child)
    return reply.result()


def _take() -> Child:
    idle = _idle.setdefault(os.getpid(), [])
    with suppress(IndexError):  # another thread may take the last one
        while not (child := idle.pop()).alive:
            child.stop()
        return child
    return Child(_prepare, quiet=True)


def _give_back(child: Child) -> None:
    _idle[os.getpid()].append(child)


@atexit.register
def stop_solver() -> None:
    """Free the memory of its idle processes. Another is started when one is needed."""
    for child in _idle.pop(os.getpid(), []):
        child.stop()


def _prepare() -> None:
    import_module("...models.compact", __name__)  # and with it the solver, while the parent loads
    # A model that is collected in the middle of a cffi call deadlocks on cffi's own lock. So
    # garbage is collected only between requests, which freezing the libraries makes quick.
    gc.disable()
    gc.freeze()
