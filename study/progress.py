"""Progress on standard error: one bar in a terminal, and plain lines in a log."""

import math
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from enum import Enum, auto
from typing import Self, TypeVar

from rich import progress as bars
from rich.console import Console

T = TypeVar("T")

_LINE_EVERY_S, _BAR_EVERY_S = 10, 0.5  # often enough to show life, and not to flood a log
_TELLING = 0.05  # the share of the work after which the time left is worth a guess
_A_START = 1e-9  # rich measures its speed from the first progress that it is told of


class Stage(Enum):
    """The parts of a run, and then those of a calibration."""

    FIRST_PLAN = auto()
    ROUNDS = auto()
    RESULT = auto()
    BUILD_ORDER = auto()
    CURVE = auto()
    SENSITIVITY = auto()
    BEHAVIOUR = auto()
    ANCHORS = auto()


# A stage of several steps does not know how many it will take, so each gets this share of the rest.
_SHARE_OF_A_STEP = {Stage.ROUNDS: 0.3, Stage.RESULT: 0.4, Stage.BUILD_ORDER: 0.6}


class Progress:
    """One bar for a whole job.

    `stages` has the usual time of each stage, in any unit. A job with none is a single step.
    """

    def __init__(self, shown: bool, stages: Mapping[Stage, float] | None = None) -> None:
        self._shown = shown
        self._stages = stages or {}
        self._started = self._said = time.monotonic()
        self._text = "Preparing"
        self._step = (0.0, 0.0 if stages else 1.0)  # the shares of the work that it lies between
        self._ended = threading.Event()
        self._in_a_terminal = shown and sys.stderr.isatty()
        self._bar = bars.Progress(
            bars.BarColumn(20),
            bars.TextColumn("{task.description}", markup=False),
            console=Console(stderr=True),
            transient=True,
            speed_estimate_period=math.inf,
        )
        self._bar.add_task("", total=1)
        (self._task,) = self._bar.tasks
        self._reach(_A_START)

    def __enter__(self) -> Self:
        if self._in_a_terminal:
            self._bar.start()
        if self._shown:
            threading.Thread(target=self._keep_showing, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        if self._in_a_terminal:
            self._bar.stop()

    def say(self, text: str, stage: Stage | None = None) -> None:
        """Begin a step. One of no known stage is counted as a part of the step before it."""
        if stage and stage in self._stages:
            first, last = self._span_of(stage)
            first = max(first, self._step[1])
            self._step = first, first + _SHARE_OF_A_STEP.get(stage, 1) * max(0, last - first)
            self._reach(first)
        self._text = text
        if not self._in_a_terminal:
            self._line(text)

    def track(self, items: Iterable[T], total: int) -> Iterator[T]:
        """Yield the items, which are the work of the present step."""
        first, last = self._step
        for count, item in enumerate(items, 1):
            self._reach(first + (last - first) * count / total)
            yield item

    def _reach(self, done: float) -> None:
        self._bar.update(self._task.id, completed=max(done, self._task.completed))

    def _span_of(self, stage: Stage) -> tuple[float, float]:
        times = list(self._stages.values())
        place = list(self._stages).index(stage)
        return sum(times[:place]) / sum(times), sum(times[: place + 1]) / sum(times)

    def _keep_showing(self) -> None:
        while not self._ended.wait(_BAR_EVERY_S):
            if self._in_a_terminal:
                self._bar.update(self._task.id, description=self._now)
            elif time.monotonic() - self._said >= _LINE_EVERY_S:
                self._line(f"  {self._now}")

    @property
    def _now(self) -> str:
        done, left = self._task.completed, self._task.time_remaining
        if left is None or not _TELLING <= done < 1:
            return self._text
        time_left = f"{left / 60:,.0f} min" if left >= 100 else f"{5 * (left // 5 + 1):.0f} s"
        return f"{done:.0%} done, about {time_left} left. {self._text}"

    def _line(self, text: str) -> None:
        self._said = time.monotonic()
        if self._shown:
            print(f"[{self._said - self._started:5.1f} s] {text}", file=sys.stderr, flush=True)
