"""Progress on standard error: one bar in a terminal, and plain lines in a log."""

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
_A_STEP = 0.45  # of what is left of a stage, as nobody knows how many steps it will take


class Stage(Enum):
    """The parts of a run, in order."""

    FIRST_PLAN = auto()
    ROUNDS = auto()
    RESULT = auto()
    BUILD_ORDER = auto()
    CURVE = auto()
    SENSITIVITY = auto()


class Progress:
    """`stages` has the usual time of each, in any unit. With none, each step is the whole bar."""

    def __init__(self, shown: bool, stages: Mapping[Stage, float] | None = None) -> None:
        self._shown, self._stages = shown, stages or {}
        self._started = self._since = self._said = time.monotonic()
        self._text, self._done, self._step = "Preparing", 0.0, (0.0, 0.0)
        self._bar: bars.Progress | None = None
        self._ended = threading.Event()

    def __enter__(self) -> Self:
        if self._shown and sys.stderr.isatty():
            columns = bars.BarColumn(20), bars.TextColumn("{task.description}", markup=False)
            self._bar = bars.Progress(*columns, console=Console(stderr=True), transient=True)
            self._bar.add_task("", total=1)
            self._bar.start()
        if self._shown:
            threading.Thread(target=self._keep_showing, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        if self._bar:
            self._bar.stop()

    def say(self, text: str, stage: Stage | None = None) -> None:
        """Begin a step."""
        if stage and stage in self._stages:
            first, last = self._span_of(stage)
            first = max(first, self._step[1])
            self._step = first, first + _A_STEP * (last - first)
        else:
            self._step, self._since = (0, 1), time.monotonic()
        self._text, self._done = text, self._step[0]
        if not self._bar:
            self._line(text)

    def track(self, items: Iterable[T], total: int) -> Iterator[T]:
        """Yield the items, which are the work of the present step."""
        first, last = self._step
        for count, item in enumerate(items, 1):
            self._done = max(self._done, first + (last - first) * count / total)
            yield item

    def _span_of(self, stage: Stage) -> tuple[float, float]:
        times = list(self._stages.values())
        place = list(self._stages).index(stage)
        return sum(times[:place]) / sum(times), sum(times[: place + 1]) / sum(times)

    def _keep_showing(self) -> None:
        while not self._ended.wait(_BAR_EVERY_S):
            if self._bar:
                self._bar.update(self._bar.task_ids[0], completed=self._done, description=self._now)
            elif time.monotonic() - self._said >= _LINE_EVERY_S:
                self._line(f"  {self._now}")

    @property
    def _now(self) -> str:
        if not _TELLING <= self._done < 1:
            return self._text
        left = (time.monotonic() - self._since) * (1 - self._done) / self._done
        time_left = f"{left / 60:,.0f} min" if left >= 100 else f"{5 * (left // 5 + 1):.0f} s"
        return f"{self._done:.0%} done, about {time_left} left. {self._text}"

    def _line(self, text: str) -> None:
        self._said = time.monotonic()
        if self._shown:
            print(f"[{self._said - self._started:5.1f} s] {text}", file=sys.stderr, flush=True)
