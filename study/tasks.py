"""What all kinds of workers share: a job, its tasks, and their results."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Self

import cloudpickle

Job = Callable[[Any], Any]
Finished = Iterator[tuple[int, Any]]  # a task's number, and its result or the exception it raised

_loaded: dict[str, Job] = {}  # in a worker: the job that it last unpacked


class WorkerError(RuntimeError):
    """A task could not be run: its workers died, or the cluster was lost."""


class Workers:
    """Runs tasks in this process. The other kinds differ only in `finish`."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def finish(self, job: Job, tasks: Sequence[Any]) -> Finished:
        """Run `job(task)` for each task, and yield them as they end. A failure stops no other."""
        for number, task in enumerate(tasks):
            try:
                result = job(task)
            except Exception as error:
                result = error
            yield number, result

    def map(self, job: Job, tasks: Sequence[Any]) -> Iterator[Any]:
        """The results in the order of the tasks. Raises the first failure."""
        early, following = {}, 0
        for number, result in self.finish(job, tasks):
            if isinstance(result, Exception):
                raise result
            early[number] = result
            while following in early:
                yield early.pop(following)
                following += 1


def run_packed(key: str, packed: bytes, task: Any) -> Any:
    """In a worker: run a task, and keep its job for the next one."""
    job = _loaded.get(key)
    if job is None:
        _loaded.clear()
        job = _loaded[key] = cloudpickle.loads(packed)
    return job(task)
