"""Workers on a Dask cluster."""

import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib import import_module
from itertools import islice
from typing import Any

import cloudpickle

from ..scenarios import InputError
from .fingerprint import code_fingerprint
from .tasks import Finished, Job, WorkerError, Workers, run_packed

_CONNECT_S = 10  # longer suits a slow network, and keeps a mistyped address waiting
_AHEAD = 4  # tasks queued for each thread: more keep it busy, and pile up results
_POLL_S, _ASK_EVERY_S = 0.01, 1  # for a result, and whether the cluster is still there


class Cluster(Workers):
    """Each task travels with all that it needs, so workers need no shared disk."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                'A scheduler needs Dask. Run: pip install "restarea[cluster]"'
            ) from None
        self._dask: Any = distributed
        self._address = address
        try:
            self._client = self._dask.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f'No Dask scheduler answers at "{address}" ({error}). Start one '
                "with: dask scheduler"
            ) from None
        try:
            self._client.wait_for_workers(1, timeout=3 * _CONNECT_S)
        except TimeoutError:
            self._client.close()
            raise InputError(
                f'The scheduler has no running worker. Start one with: dask worker "{address}"'
            ) from None
        self._check_versions()

    def _check_versions(self) -> None:
        """A worker with other code would give other figures, or fail in strange ways."""

        def installed() -> str:  # it travels by value, since the worker may lack this module
            try:
                return str(import_module("restarea.study.fingerprint").code_fingerprint())
            except ImportError:
                return "none, or an earlier release"

        with self._connected():
            found = self._client.run(installed)
        if others := {worker: own for worker, own in found.items() if own != code_fingerprint()}:
            self._client.close()
            worker, own = min(others.items())
            raise InputError(
                f"The worker at {worker} has another restarea ({own}) than this machine "
                f"({code_fingerprint()}). Install the same one everywhere, and restart the workers."
            )

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._client.close(timeout=_CONNECT_S)

    def finish(self, job: Job, tasks: Sequence[Any]) -> Finished:
        key = uuid.uuid4().hex
        upcoming = enumerate(tasks)
        running = self._dask.as_completed(loop=self._client.loop)
        numbers: dict[str, int] = {}

        def submit(function: Callable[..., Any], *arguments: Any) -> Any:
            with warnings.catch_warnings(), self._connected():
                warnings.filterwarnings("ignore", "Sending large graph")
                return self._client.submit(function, *arguments, pure=False)

        def feed(count: int) -> None:
            for number, task in islice(upcoming, count):
                future = submit(run_packed, key, packed, task)
                numbers[future.key] = number
                running.add(future)

        # As a task's result, and not scattered data, the job is made again if its worker dies.
        packed = submit(bytes, cloudpickle.dumps(job))
        feed(_AHEAD * max(1, self._threads()))
        while numbers:
            future = self._next(running)
            try:
                result = future.result()
            except (self._dask.KilledWorker, CancelledError) as error:
                self._threads()
                result = WorkerError(
                    "The cluster lost a task, most likely for want of memory on its workers: "
                    f"{error}"
                )
            except Exception as error:
                result = error
            feed(1)
            yield numbers.pop(future.key), result

    def _next(self, running: Any) -> Any:
        """Dask itself would wait for ever, for a scheduler or workers that are gone or paused."""
        asked = staffed = time.monotonic()
        while not running.has_ready():
            time.sleep(_POLL_S)
            if (now := time.monotonic()) - asked > _ASK_EVERY_S:
                asked = now
                staffed = now if self._threads() else staffed
            if now - staffed > 3 * _CONNECT_S:
                raise WorkerError(
                    f'The scheduler at "{self._address}" has lost all its workers, or they have '
                    "paused for want of memory. Start some with more --memory-limit, and run again."
                )
        return next(running)

    def _threads(self) -> int:
        """Of the workers that can work. One that is short of memory pauses, perhaps for ever."""
        with self._connected():
            workers = self._client.scheduler_info(n_workers=-1)["workers"].values()
        return sum(worker["nthreads"] for worker in workers if worker["status"] == "running")

    @contextmanager
    def _connected(self) -> Iterator[None]:
        lost = WorkerError(
            f'The Dask scheduler at "{self._address}" was lost. Start it again, or leave out '
            "--scheduler."
        )
        if self._client.status != "running":
            raise lost
        try:
            yield
        except OSError:
            raise lost from None
