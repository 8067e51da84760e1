"""How the program starts and ends. It imports next to nothing before it can take a signal."""

import _thread
import atexit
import gc
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO, cast

_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # with Python's 700, a tenth of the start is spent on them
_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]


def main() -> None:
    with _stoppable() as signals, _never_unread():
        try:
            _run()
        except BaseException as error:
            # A library that is interrupted as it loads may raise something else instead.
            if signals:
                _end(f"Stopped by {signals[0].name}.", 128 + signals[0])
            if isinstance(error, Exception):
                _explain(error)
            raise


def _run() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # another tenth would go on collecting what is about to end anyway
    from .commands import app

    app()


def _explain(error: Exception) -> None:
    """End the program, unless the error is a fault in it."""
    from .. import optimize, scenarios, study

    if isinstance(error, MemoryError):
        _end("Out of memory. Try --workers 1, or fewer trips or candidates.", 4)
    if isinstance(error, OSError):
        _end(f"The system refused: {error}. Check the free space and the permissions.", 4)
    statuses = {scenarios.InputError: 2, optimize.NoPlanError: 3}
    statuses |= {optimize.SolverError: 4, study.WorkerError: 4}
    if type(error) in statuses:
        _end(str(error), statuses[type(error)])


def _end(message: str, status: int) -> None:
    print(message, file=sys.stderr, flush=True)
    sys.exit(status)


class _Terminal:
    """A stream whose reader may leave, as `head` does. The work then goes on in silence."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack a name's letters

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
        return len(text)


@contextmanager
def _never_unread() -> Iterator[None]:
    out, err = (_Terminal(stream or io.StringIO()) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(cast(TextIO, out)), redirect_stderr(cast(TextIO, err)):
        yield


@contextmanager
def _stoppable() -> Iterator[list[signal.Signals]]:
    """Each signal that asks to stop acts as Ctrl-C does. Yields those that have come."""
    signals: list[signal.Signals] = []

    def stop(number: int, _: object) -> None:
        signals.append(signal.Signals(number))
        raise KeyboardInterrupt

    def swallowed(lost: "sys.UnraisableHookArgs") -> None:
        """An interrupt that lands in a destructor is raised again outside it."""
        if lost.exc_type is KeyboardInterrupt:
            threading.Timer(0.05, _thread.interrupt_main, signals[-1:]).start()
        else:
            hook(lost)

    heeded = [each for each in _SIGNALS if signal.getsignal(each) != signal.SIG_IGN]
    before = {each: signal.signal(each, stop) for each in heeded}
    hook = sys.unraisablehook
    sys.unraisablehook = swallowed
    try:
        yield signals
    finally:
        sys.unraisablehook = hook
        for each, handler in before.items():
            signal.signal(each, handler)
