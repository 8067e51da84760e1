"""Array types, values that hold arrays, and ragged lists stored as one flat array with offsets."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]

# Planning and replay count whole milliseconds, so that "freed at t, taken at t" is exact.
TICKS_PER_MIN = 60_000
HOUR = 60 * TICKS_PER_MIN


class Frozen:
    """The base of a frozen dataclass whose arrays, cached ones included, cannot be written to."""

    def __init_subclass__(cls) -> None:
        for member in vars(cls).values():
            if isinstance(member, cached_property):
                member.func = lambda self, compute=member.func: _read_only(compute(self))  # type: ignore[misc]

    def __post_init__(self) -> None:
        self.__setstate__(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: _read_only(value) for name, value in state.items()})


def _read_only(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value = value.view()
        value.flags.writeable = False
    return value


def ticks(minutes: ArrayLike) -> Ints:
    """Minutes as whole ticks."""
    return np.rint(np.asarray(minutes, dtype=float) * TICKS_PER_MIN).astype(np.int64)


def offsets(sizes: ArrayLike) -> Ints:
    """Where each of several lists starts when they are laid end to end, then the total."""
    sizes = np.asarray(sizes)
    starts = np.zeros(sizes.size + 1, dtype=np.int64)
    np.cumsum(sizes, dtype=np.int64, out=starts[1:])
    return starts


def owners(starts: Ints) -> Ints:
    """For each item of a ragged list, the list that it belongs to."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def ranges(firsts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Runs of consecutive numbers laid end to end, as their offsets and the numbers."""
    starts = offsets(sizes)
    numbers = np.arange(starts[-1])
    numbers += np.repeat(firsts - starts[:-1], sizes)
    return starts, numbers


def gather(starts: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """Lay the chosen lists end to end. Returns their new offsets and their items' old positions."""
    return ranges(starts[chosen], starts[chosen + 1] - starts[chosen])


def running_total(values: NDArray[Any], starts: Ints) -> NDArray[Any]:
    """The cumulative sum within each list."""
    total = np.concatenate([np.zeros(1, values.dtype), np.cumsum(values)])
    return total[1:] - np.repeat(total[starts[:-1]], np.diff(starts))


def distinct_rows(rows: Ints) -> tuple[Ints, Ints]:
    """The different rows in order, and which of them each row is. Quicker than `np.unique`."""
    order = np.lexsort(rows.T[::-1])
    new = np.ones(len(rows), dtype=bool)
    new[1:] = (rows[order[1:]] != rows[order[:-1]]).any(axis=1)
    which = np.empty(len(rows), dtype=np.int64)
    which[order] = np.cumsum(new) - 1
    return rows[order[new]], which
