"""Workers on a Dask cluster."""

import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

import cloudpickle

from ..scenarios import InputError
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
                f'The scheduler has no worker. Start one with: dask worker "{address}"'
            ) from None

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._client.close(timeout=_CONNECT_S)

    def finish(self, job: Job, tasks: Sequence[Any]) -> Finished:
        key, upcoming = uuid.uuid4().hex, enumerate(tasks)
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
        """Dask itself would wait for ever, for a scheduler or for workers that are gone."""
        asked = staffed = time.monotonic()
        while not running.has_ready():
            time.sleep(_POLL_S)
            if (now := time.monotonic()) - asked > _ASK_EVERY_S:
                asked, staffed = now, now if self._threads() else staffed
            if now - staffed > 3 * _CONNECT_S:
                raise WorkerError(
                    f'The scheduler at "{self._address}" has lost all its workers. Start some, and '
                    "run again."
                )
        return next(running)

    def _threads(self) -> int:
        with self._connected():
            return sum(self._client.nthreads().values())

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
