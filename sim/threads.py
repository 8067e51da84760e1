"""A speed trick, which changes no result: large days are replayed side by side in threads.

Compiled code releases Python's lock, and threads share the days that have been drawn.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Found = TypeVar("Found")

# With fewer trucks a day is mostly Python. With more, two days at once take too much memory.
_FEWEST_TRUCKS, _MOST_TRUCKS = 2000, 200_000
_MOST_THREADS = 4  # more would wait for the days to be drawn
_threads = ContextVar("threads", default=1)


@contextmanager
def using_threads(count: int) -> Iterator[None]:
    """Allow so many threads in this block. Elsewhere, as in a worker, there is one."""
    token = _threads.set(min(count, _MOST_THREADS))
    try:
        yield
    finally:
        _threads.reset(token)


def side_by_side(job: Callable[[Item], Found], days: Iterable[Item], trucks: float) -> list[Found]:
    """Return what `job` finds for each of these days, which have so many trucks each."""
    if _threads.get() == 1 or not _FEWEST_TRUCKS <= trucks <= _MOST_TRUCKS:
        return list(map(job, days))
    with ThreadPoolExecutor(_threads.get()) as pool:
        return list(pool.map(job, days))
