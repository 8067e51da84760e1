"""What all kinds of workers share: a job, its tasks, and their results."""

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Self

import cloudpickle

Job = Callable[[Any], Any]
Finished = Iterator[tuple[int, Any]]  # a task's number, and its result or the exception it raised

# In a worker, the job that it last unpacked. Jobs keep caches, so a Dask thread has its own.
_loaded = threading.local()
_WORTH_TIDYING_S = 1  # after a task this long, collecting garbage takes a small share of the time
_last_task_s = 0.0


class WorkerError(RuntimeError):
    """A task could not be run: its workers died, or the cluster was lost."""


class Workers:
    """Runs tasks in this process. The other kinds differ only in `finish`."""

    cores = 1  # that this process may use while no task is running

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def finish(self, job: Job, tasks: Sequence[Any]) -> Finished:
        """Run `job(task)` for each task, and yield them as they end. A failure stops no other."""
        for number, task in enumerate(tasks):
            try:
                result = _run(job, task)
            except Exception as error:
                result = error
            yield number, result

    def map(self, job: Job, tasks: Sequence[Any]) -> Iterator[Any]:
        """The results in the order of the tasks. Raises the first failure."""
        early = {}
        following = 0
        for number, result in self.finish(job, tasks):
            if isinstance(result, Exception):
                raise result
            early[number] = result
            while following in early:
                yield early.pop(following)
                following += 1


def run_packed(key: str, packed: bytes, task: Any) -> Any:
    """In a worker: run a task, and keep its job for the next one."""
    if getattr(_loaded, "key", None) != key:
        _loaded.key = _loaded.job = None  # first, so that it never holds two
        _loaded.job = cloudpickle.loads(packed)
        _loaded.key = key
    return _run(_loaded.job, task)


def _run(job: Job, task: Any) -> Any:
    """Long tasks and their jobs leave large arrays in cycles, and Python counts only objects."""
    global _last_task_s
    if _last_task_s > _WORTH_TIDYING_S:
        free_memory()
    started = time.monotonic()
    result = job(task)
    _last_task_s = time.monotonic() - started
    return result


def free_memory() -> None:
    """Collect garbage, and have Linux's allocator hand back what it would keep for later."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
