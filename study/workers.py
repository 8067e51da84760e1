"""One way to run many tasks: in this process, in local processes, or on a Dask cluster."""

import time
import uuid
from collections import deque
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from importlib import import_module
from typing import Any, Self

import cloudpickle
import loky

from ..optimize import Child, Died
from ..scenarios import InputError
from .cluster import Cluster
from .tasks import Finished, Job, WorkerError as WorkerError, Workers, run_packed

_WORTH_STARTING_S = 5  # of work in all, before processes are started that nobody asked for
_POLL_S = 0.2  # Windows delivers Ctrl-C only between waits
_MOST_A_CORE = 4  # more processes only fill the memory
_DIED_TWICE = (
    "A worker died twice on one task: {}. Try fewer --workers, since each holds its own copy of "
    "the scenario."
)


class Processes(Workers):
    """Local processes. A task whose process dies runs once more, in a new one.

    A job that `needs_all_memory` stops them, and runs its tasks in turn in this process.
    """

    def __init__(self, count: int, when_worthwhile: bool) -> None:
        self.cores = count
        self._hesitant = when_worthwhile
        self._spent = 0.0  # on the tasks that it has run itself
        self._jobs: dict[Child, str] = {}  # the key of the job that each process holds

    def __enter__(self) -> Self:
        """Processes that are sure to be needed start now, while this one makes its first plan."""
        if not self._hesitant:
            self._jobs = {Child(_import_the_replay): "" for _ in range(self.cores)}
        return self

    def __exit__(self, *_: object) -> None:
        for child in list(self._jobs):
            self._stop(child)

    def finish(self, job: Job, tasks: Sequence[Any]) -> Finished:
        if getattr(job, "needs_all_memory", False):
            self.__exit__()
            yield from super().finish(job, tasks)
            return
        waiting = deque(range(len(tasks)))
        started = time.monotonic() - self._spent
        before = self._spent
        while waiting and self._hesitant:
            number = waiting.popleft()
            yield number, next(super().finish(job, [tasks[number]]))[1]
            self._spent = time.monotonic() - started
            whole = before + (self._spent - before) / (number + 1) * len(tasks)
            self._hesitant = whole < _WORTH_STARTING_S
        if waiting:
            yield from self._farm_out(cloudpickle.dumps(job), tasks, waiting)

    def _farm_out(self, packed: bytes, tasks: Sequence[Any], waiting: deque[int]) -> Finished:
        key = uuid.uuid4().hex
        lost_once = set()
        running: dict[Future[Any], tuple[Child, int]] = {}
        while waiting or running:
            while waiting and len(running) < self.cores:
                child = self._idle({busy for busy, _ in running.values()})
                number = waiting.popleft()
                job = b"" if self._jobs.get(child) == key else packed
                self._jobs[child] = key
                running[child.submit(run_packed, key, job, tasks[number])] = child, number
            for future in wait(running, _POLL_S, FIRST_COMPLETED).done:
                (child, number) = running.pop(future)
                error = future.exception()
                if error:
                    self._jobs[child] = ""  # it may not have been able to unpack it
                if not isinstance(error, Died):
                    yield number, error or future.result()
                elif number in lost_once:
                    yield number, WorkerError(_DIED_TWICE.format(error))
                else:
                    lost_once.add(number)
                    waiting.appendleft(number)

    def _idle(self, busy: set[Child]) -> Child:
        for child in self._jobs.keys() - busy:
            if child.alive:
                return child
            self._stop(child)
        return Child()

    def _stop(self, child: Child) -> None:
        child.stop()
        del self._jobs[child]


def _import_the_replay() -> None:
    import_module(".pipeline", __package__)


def start(workers: int | None, scheduler: str | None, at_once: bool = False) -> Workers:
    """`workers=None` uses every core, `at_once` or when the work turns out long enough."""
    if workers is not None and workers < 1:
        raise InputError(f"workers is {workers}, but it must be at least 1.")
    if scheduler is not None:
        return Cluster(scheduler)
    cores = loky.cpu_count()  # it knows a container's quota
    count = min(workers or cores, _MOST_A_CORE * cores)
    return Workers() if count == 1 else Processes(count, when_worthwhile=not (workers or at_once))
