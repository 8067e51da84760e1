"""The one way to run work in another process. The solver and the workers both use it.

The pools of loky and of the standard library cannot be started by a daemon process, which a Dask
worker is. They wait for ever on a worker that is killed while it replies, and their workers outlive
a parent that is killed. Here each side alone holds its ends of two pipes, so it sees the other die.
"""

import gc
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import IO, Any, TypeVar

import cloudpickle

T = TypeVar("T")


class Died(Exception):
    """A child ended before it had replied. Its text is the likely cause."""


class Child:
    """Runs one function at a time. It does not import the user's script."""

    def __init__(self, prepare: Callable[[], None] | None = None, quiet: bool = False) -> None:
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        with _ctrl_c_blocked():
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL if quiet else None,
                env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            )
        assert self._process.stdin and self._process.stdout
        self._requests, self._replies = self._process.stdin, self._process.stdout
        with suppress(OSError):
            _send(self._requests, cloudpickle.dumps(prepare))

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def submit(self, function: Callable[..., T], *arguments: Any) -> Future[T]:
        """The future ends with the result, with what the function raised, or with `Died`."""
        reply: Future[T] = Future()
        request = cloudpickle.dumps((function, arguments))
        threading.Thread(target=self._exchange, args=(request, reply), daemon=True).start()
        return reply

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in self._requests, self._replies:
            with suppress(OSError):
                pipe.close()

    def _exchange(self, request: bytes, reply: Future[Any]) -> None:
        try:
            _send(self._requests, request)
            answer = pickle.load(self._replies)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            reply.set_exception(Died(_likely_cause(self._process.wait())))
            return
        try:
            succeeded, value = pickle.loads(answer)
        except Exception as error:
            succeeded = False
            value = error
        (reply.set_result if succeeded else reply.set_exception)(value)


def serve() -> None:
    """The child's side: answer requests until the parent goes away."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what is printed must not mix with the replies
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(_detached_input(), requests), daemon=True).start()
    try:
        if prepare := pickle.loads(requests.get()):
            prepare()
        while True:
            if not gc.isenabled():
                gc.collect()
            _send(replies, _answer(requests.get()))
    except OSError:
        os._exit(1)


def _detached_input() -> IO[bytes]:
    """The pipe of requests, under another descriptor than 0, which gets the null device.

    Windows serialises calls on a pipe. NumPy and CBC touch descriptor 0 as they load, and would
    wait for ever on the thread that reads it (NumPy issue 24290).
    """
    pipe = os.fdopen(os.dup(0), "rb")
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    return pipe


def _answer(request: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(request)
        return cloudpickle.dumps((True, function(*arguments)))
    except Exception as error:
        error.add_note(f"In another process:\n{traceback.format_exc()}")
        return cloudpickle.dumps((False, error))
    finally:
        sys.stdout.flush()


def _listen(source: IO[bytes], requests: queue.SimpleQueue[bytes]) -> None:
    try:
        while True:
            requests.put(pickle.load(source))
    finally:
        os._exit(0)  # also in the middle of some work


def _send(pipe: IO[bytes], message: bytes) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _likely_cause(status: int) -> str:
    if status == -9:
        return "it was killed, most likely for want of memory"
    if status < 0:
        return f"it crashed or was stopped: {signal.strsignal(-status)}"
    return f"it ended itself with the status {status}"


@contextmanager
def _ctrl_c_blocked() -> Iterator[None]:
    """A child inherits this, and so prints no traceback while it starts. Windows cannot do it."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
