"""Runs the MIP solver in a process of its own.

A solver overruns its time limit on a large model, ignores Ctrl-C, prints, and can crash. In
another process it can be stopped at any moment, model building included, and takes nothing down
with it. Starting one takes about a second, so an idle one is kept for the next call.
"""

import atexit
import gc
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from importlib import import_module
from typing import IO, Any, TypeVar

T = TypeVar("T")

_idle: dict[int, list["subprocess.Popen[bytes]"]] = {}  # by owner, since a fork copies this


class SolverError(RuntimeError):
    """The MIP solver crashed or gave up."""


def start_solver() -> None:
    """Have a process starting while the caller does other work."""
    _give_back(_take())


def call(function: Callable[..., T], *arguments: Any, deadline: float) -> T:
    """`function(*arguments)` in the solver's process, or a `TimeoutError` at the monotonic time."""
    process = _take()
    reply: Future[tuple[bool, Any]] = Future()
    request = pickle.dumps((function, arguments))
    threading.Thread(target=_exchange, args=(process, request, reply), daemon=True).start()
    try:
        while not reply.done():
            try:
                reply.exception(timeout=min(0.2, max(0, deadline - time.monotonic())))
            except TimeoutError:  # short waits, since Windows delivers Ctrl-C only between them
                if time.monotonic() >= deadline:
                    raise
        succeeded, value = reply.result()
    except BaseException:
        _stop(process)
        raise
    _give_back(process)
    if not succeeded:
        raise value
    return value


def _take() -> "subprocess.Popen[bytes]":
    idle = _idle.setdefault(os.getpid(), [])
    with suppress(IndexError):  # another thread may take the last one
        while (process := idle.pop()).poll() is not None:
            _stop(process)
        return process
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
    )


def _give_back(process: "subprocess.Popen[bytes]") -> None:
    _idle[os.getpid()].append(process)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()


@atexit.register
def _stop_idle() -> None:
    for process in _idle.pop(os.getpid(), []):
        _stop(process)


def _exchange(process: "subprocess.Popen[bytes]", request: bytes, reply: "Future[Any]") -> None:
    assert process.stdin and process.stdout
    try:
        process.stdin.write(request)
        process.stdin.flush()
        reply.set_result(pickle.load(process.stdout))
    except (EOFError, OSError, pickle.UnpicklingError):
        reply.set_exception(SolverError(f"The MIP solver crashed (exit status {process.wait()})."))


def serve() -> None:
    """The other side: answer requests until the parent goes away."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what the solver prints must not mix with the replies
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, requests), daemon=True).start()
    import_module("...models.compact", __name__)  # and with it the solver, while the parent loads
    # A model that is collected in the middle of a cffi call deadlocks on cffi's own lock. So
    # garbage is collected only between requests, which freezing the libraries makes quick.
    gc.disable()
    gc.freeze()
    while True:
        gc.collect()
        function, arguments = requests.get()
        try:
            reply = True, function(*arguments)
        except Exception as error:
            reply = False, error
        replies.write(pickle.dumps(reply))
        replies.flush()


def _listen(source: IO[bytes], requests: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            requests.put(pickle.load(source))
    finally:
        os._exit(0)  # also in the middle of a solve
